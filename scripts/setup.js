// Makes a checkout ready to run: installs the dependencies if they are missing or stale, and builds.
// With --prepare it is part of an install, so only missing ones count. They are missing in `npm install -g GIT_URL`,
// where npm takes the clone's own install for a global one too and leaves out the tools that build it.
import { execFileSync, execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// Unless told otherwise, that install also links the global package to the clone, which npm then deletes.
const { npm_config_global: isGlobal, npm_config_install_links: copiesLinks } = process.env;
if (isGlobal === "true" && copiesLinks !== "true" && /[\\/]_cacache[\\/]tmp[\\/]git-clone/.test(process.cwd())) {
  console.error("npm needs one more flag to install from git globally: npm install -g --install-links GIT_URL");
  process.exit(1);
}

const areMissing = !["esbuild", "typescript"].every((name) => existsSync(`node_modules/${name}`));
const areStale = changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json");
if (areMissing || (areStale && !process.argv.includes("--prepare"))) {
  const here = "--prefix=. --global=false --location=project --dry-run=false";
  // Standard output may be npm's own, as in `npm pack --json`.
  execSync(`npm ci ${here} --include=dev --ignore-scripts --no-audit --no-fund`, { stdio: ["ignore", 2, 2] });
}
execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
