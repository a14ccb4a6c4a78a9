// Shows that time grows no faster than the input: node bench/growth.js [--scale S] [--anet BIN] [INPUT…]
// Each input is run at one size and at four times that, so a ratio near 4 is linear, and one near 16 quadratic.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { GROWING } from "./growth-inputs.js";

const FACTOR = 4;
/** Halfway between linear and quadratic. */
const GREATEST_RATIO = 8;
const TIMEOUT_MS = 120_000;
/** Processor time, of all threads, depends less than the clock does on what else the machine is doing. */
const METER = `if (require("node:worker_threads").isMainThread)
  process.on("exit", () => require("node:fs").writeFileSync("cpu.json", JSON.stringify(process.cpuUsage())));`;

function cpuSeconds(bin, { files, args, status: expected = 0 }) {
  const folder = mkdtempSync(join(tmpdir(), "anet-bench-"));
  try {
    for (const [name, text] of Object.entries({ ...files, "meter.cjs": METER }))
      writeFileSync(join(folder, name), text);
    const { status, stderr, error } = spawnSync(process.execPath, ["--require", "./meter.cjs", bin, ...args], {
      cwd: folder,
      encoding: "utf8",
      stdio: ["ignore", "ignore", "pipe"],
      maxBuffer: 1 << 28,
      timeout: TIMEOUT_MS,
      killSignal: "SIGKILL",
    });
    if (status !== expected) throw new Error(error?.code ?? `status ${status}: ${stderr.slice(0, 200).split("\n")[0]}`);
    const { user, system } = JSON.parse(readFileSync(join(folder, "cpu.json"), "utf8"));
    return (user + system) / 1e6;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const { values, positionals } = parseArgs({
  options: {
    scale: { type: "string", default: "1" },
    anet: { type: "string", default: fileURLToPath(new URL("../bin/anet.js", import.meta.url)) },
  },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(GROWING);
if (names.some((name) => !(name in GROWING)) || !(Number(values.scale) > 0)) {
  console.error(`usage: node bench/growth.js [--scale S] [--anet BIN] [${Object.keys(GROWING).join("|")}]…`);
  process.exit(2);
}
const bin = resolve(values.anet);
const startUp = cpuSeconds(bin, GROWING["tests-check"][1](1));
console.log(`Processor seconds, less ${startUp.toFixed(2)} of starting\n`);
console.log(`| input | n | at n | at ${FACTOR}n | ratio |\n|---|--:|--:|--:|--:|`);
for (const name of names) {
  const [size, inputOf] = GROWING[name];
  const n = Math.ceil(size * Number(values.scale));
  try {
    const [small, large] = [n, FACTOR * n].map((each) => cpuSeconds(bin, inputOf(each)) - startUp);
    console.log(`| ${name} | ${n} | ${small.toFixed(2)} | ${large.toFixed(2)} | ${(large / small).toFixed(1)} |`);
    if (large > GREATEST_RATIO * small) process.exitCode = 1;
  } catch (error) {
    console.log(`| ${name} | ${n} | ${error.message} | | |`);
    process.exitCode = 1;
  }
}
