import { defineConfig } from "vitest/config";

// Time limits only catch a hang; no test measures speed.
const testTimeout = 240_000;

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          // Loading the source anew for each file would take a quarter of the time.
          isolate: false,
          restoreMocks: true,
          unstubEnvs: true,
          include: ["test/**/*.test.ts"],
          exclude: ["test/designs/**", "test/peers/**", "test/corpus/**", "test/release/**"],
          testTimeout,
        },
      },
      { test: { name: "designs", include: ["test/designs/**/*.test.ts"], testTimeout } },
      {
        test: {
          name: "release",
          include: ["test/release/**/*.test.ts"],
          // Node loads the built package itself, as it does for users.
          server: { deps: { external: [/\/dist\//] } },
          testTimeout,
        },
      },
      { test: { name: "peers", include: ["test/peers/**/*.test.ts"], testTimeout, hookTimeout: testTimeout } },
      { test: { name: "corpus", include: ["test/corpus/**/*.test.ts"], testTimeout } },
    ],
  },
});
