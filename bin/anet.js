#!/usr/bin/env node
// An `import` would also load the streams and promises of `node:fs`.
const { existsSync } = process.getBuiltinModule("node:fs");

const program = new URL("../dist/cli.js", import.meta.url);
if (existsSync(program)) {
  await import(program.href);
} else {
  console.error("anet is not built yet: run `npm install` in its folder");
  process.exitCode = 2;
}
