// Bundles the sources into dist/ with the dependencies that every command needs, because loading their many small
// modules takes longer than most simulations.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/supervisor/supervisor.ts",
    command: "src/cli/supervisor/thread.ts",
    worker: "src/cli/worker.ts",
    "campaign-thread": "src/cli/campaign/thread.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: ["tinypool", ...Object.keys(manifest.optionalDependencies)],
  // Commander is CommonJS, and requires Node's own modules. It needs `child_process` only for subcommands in other files.
  banner: { js: 'const require = (id) => (id === "node:child_process" ? {} : process.getBuiltinModule(id));' },
  // Chalk is told whether to colour, so it need not load `node:tty` to find out.
  alias: { "#supports-color": "./node_modules/chalk/source/vendor/supports-color/browser.js" },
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
  writeFileSync(path, inAscii(withBuiltinsFetched(withCopiesExported(restored.join("")))));
}

/** To `import` one of Node's modules loads all that it exports, such as the streams of `node:fs`. */
function withBuiltinsFetched(text) {
  return text.replace(
    /^import (\w+|\{[^}]*\}) from ("node:[\w/]+");$/gm,
    (_, names, module) => `const ${names.replaceAll(" as ", ": ")} = process.getBuiltinModule(${module});`,
  );
}

/** One other character, even in a comment, doubles the size of a module in memory and slows its loading. */
function inAscii(text) {
  return text.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The engine cannot fold an exported name either, so a chunk hands other chunks copies of its constants and functions. */
function withCopiesExported(text) {
  return text.replace(/^export \{\n((?: {2}[\w$]+,?\n)+)\};\n/m, (_, list) => {
    const names = list.match(/[\w$]+/g);
    const copies = names.map((name) => `const ${name}$copy = ${name};\n`).join("");
    return `${copies}export {\n${names.map((name) => `  ${name}$copy as ${name}`).join(",\n")}\n};\n`;
  });
}

// The code of the HTML page, which every page carries. ELK's worker goes in as it comes, only packed.
const page = await build({
  entryPoints: ["src/report/page/main.ts", "src/report/page/page.css"],
  outdir: "dist/page",
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2023",
  metafile: true,
  logLevel: "warning",
});
const elk = JSON.parse(readFileSync("node_modules/elkjs/package.json", "utf8"));
writeFileSync("dist/page/elk-worker.js.gz", gzipSync(readFileSync("node_modules/elkjs/lib/elk-worker.min.js")));
writeFileSync(
  "dist/page/NOTICE.txt",
  `This page contains code of elkjs ${elk.version}, copyright Kiel University and others, made available under the
Eclipse Public License 2.0 (https://www.eclipse.org/legal/epl-2.0) and without warranty. Its source is at
https://github.com/kieler/elkjs and https://github.com/eclipse-elk/elk. That licence does not cover the rest of the page.
`,
);

const bundled = Object.keys({ ...metafile.inputs, ...page.metafile.inputs }).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(bundled)].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.replace(/^.*node_modules\//, "")}\n\n${readFileSync(join(folder, file), "utf8")}`;
});
writeFileSync(
  "dist/THIRD-PARTY.txt",
  `These packages are part of the bundle. page/NOTICE.txt says where the source of elkjs is.\n\n${licences.join("\n\n")}`,
);

if (!process.argv.includes("--no-types")) {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  execFileSync(process.execPath, [join(typescript, "bin", "tsc")], { stdio: "inherit" });
}
