// Bundles the sources into dist/. Chevrotain goes into the bundle, because loading its hundreds of small modules takes
// longer than most simulations; the other dependencies stay outside.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    worker: "src/cli/worker.ts",
    "campaign-thread": "src/cli/campaign/thread.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => name !== "chevrotain",
  ),
  metafile: true,
  logLevel: "warning",
});

// esbuild writes every top-level `const` as `var`. The engine cannot fold those, and would load each field offset of
// the hot loop from memory; so the constants of our own modules get their keyword back.
for (const path of Object.keys(metafile.outputs)) {
  const modules = readFileSync(path, "utf8").split(/^(?=\/\/ (?:src|\S*node_modules)\/)/m);
  const restored = modules.map((text) =>
    text.startsWith("// src/") ? text.replace(/^var (?=\[?[A-Z].* = )/gm, "const ") : text,
  );
  writeFileSync(path, restored.join(""));
}

const bundled = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(bundled)].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.replace(/^.*node_modules\//, "")}\n\n${readFileSync(join(folder, file), "utf8")}`;
});
writeFileSync("dist/THIRD-PARTY.txt", `These packages are part of the bundle.\n\n${licences.join("\n\n")}`);

if (!process.argv.includes("--no-types")) {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  execFileSync(process.execPath, [join(typescript, "bin", "tsc")], { stdio: "inherit" });
}
