import { defineConfig } from "vitest/config";

// Time limits only catch a hang; no test measures speed.
const testTimeout = 240_000;

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/peers/**"], testTimeout } },
      { test: { name: "peers", include: ["test/peers/**/*.test.ts"], testTimeout, hookTimeout: testTimeout } },
    ],
  },
});
