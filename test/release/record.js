// Records the expected results of the release suite from a built checkout of the release:
//
//   git worktree add ../release bd059ae && (cd ../release && npm ci)
//   node test/release/record.js ../release [vitest's filters, such as `commands -t mtbf`]
//
// Only a new case needs this. Any other checkout is refused, and journals and frozen sources that exist are kept.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const [checkout, ...filters] = process.argv.slice(2);
if (!checkout) {
  console.error("usage: node test/release/record.js CHECKOUT [FILTER…]");
  process.exit(2);
}

const options = {
  cwd: fileURLToPath(new URL("../..", import.meta.url)),
  env: { ...process.env, ANET_RECORD_FROM: resolve(checkout) },
  stdio: "inherit",
};
const run = (...args) => spawnSync(process.execPath, args, options).status ?? 1;
const recorded = run("node_modules/vitest/vitest.mjs", "run", "--project", "release", ...filters);
const formatted = run("node_modules/@biomejs/biome/bin/biome", "format", "--write", "test/release/expected");
process.exitCode = recorded || formatted;
