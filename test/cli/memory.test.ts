import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { addRun, BatchMerger, emptyBatch, Printout } from "../../src/cli/batch.js";
import { PreparedJob } from "../../src/cli/job.js";
import { meanOf } from "../../src/cli/outcome.js";
import { BIN, ROOT, scratchFolder } from "../support.js";

const HEAP = "--max-old-space-size=32";

function inSmallHeap(files: Record<string, string>, args: string[], preload: string[] = []) {
  const cwd = scratchFolder(files);
  const { status, stdout } = spawnSync(process.execPath, [HEAP, ...preload, BIN, ...args, "--json"], {
    cwd,
    timeout: 60_000,
  });
  return { exit: status, files: readdirSync(cwd), ...JSON.parse(stdout.toString()) };
}

function lines(count: number, line: (at: number) => string) {
  return Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");
}

const WIDE = "module M (in a) { wire y[60000]; for i in 0..60000 { y[i] = !a after 1ps; } }";
const FAST = 'test "t" { wire q = !q after 1ps init 0; run 1s; }';

test.each([
  ["convert a.anet -o out.json", () => ({ "a.anet": WIDE })],
  ["why a.anet q --at 300ns --all", () => ({ "a.anet": FAST })],
  ["check a.prs", () => ({ "a.prs": lines(60_000, (at) => `n${at} -> n${at + 1}-`) })],
  [
    "check a.v",
    () => ({ "a.v": `module m(input n0);\n${lines(60_000, (at) => `not (n${at + 1}, n${at});`)}endmodule` }),
  ],
  ["sim a.anet", () => ({ "a.anet": 'test "t" { var l = []; run { loop { push(l, now()); wait 1ps; } } }' })],
  ["sim --script a.cmd a.prs", () => ({ "a.cmd": lines(200_000, () => "set a 1"), "a.prs": "a -> y-" })],
  [
    "check --sdf a.sdf a.v",
    () => ({
      "a.sdf": `(DELAYFILE ${lines(120_000, () => '(CELL (CELLTYPE "I") (INSTANCE u) (DELAY (ABSOLUTE (IOPATH a y (1)))))')})`,
      "a.v": "module I(input a, output y); not (y, a); endmodule module top(input a, output y); I u(a, y); endmodule",
    }),
  ],
])("anet %s says where the heap has filled", (command, make) => {
  const files = make();
  expect(inSmallHeap(files, command.split(" "))).toMatchObject({
    exit: 2,
    files: Object.keys(files),
    diagnostics: [
      { code: "limit", message: expect.stringContaining("32 MB"), location: { file: Object.keys(files)[0] } },
    ],
  });
});

test.each([
  ["the command's thread", "workerData?.args"],
  ["a thread of its pool", "Array.isArray(workerData)"],
])("when %s runs out of memory unawares, that is a limit too", (_, condition) => {
  const leak = `const { workerData } = require("node:worker_threads");
    if (${condition}) setTimeout(() => { for (let kept; ; ) kept = [kept, new Array(1000).fill(0.5)]; }, 100);`;
  const files = { "a.anet": FAST, "leak.cjs": leak };
  const args = ["sim", "a.anet", "--seeds", "9999", "--until", "1us", "--jobs", "2", "--vcd", "out.vcd"];
  expect(inSmallHeap(files, args, ["--require", "./leak.cjs"])).toMatchObject({
    exit: 2,
    files: Object.keys(files),
    diagnostics: [{ code: "limit", message: "`anet sim` needs more than the 32 MB that Node allows it" }],
  });
});

test("the API refuses a signal that the heap cannot hold, but does not count garbage", () => {
  const script = `import { elaborate, load, simulate } from "${pathToFileURL(join(ROOT, "dist", "index.js"))}";
    const simulation = simulate(elaborate(load("a.anet", ${JSON.stringify(FAST)})));
    simulation.run(1e8);
    for (let turn = 0; turn < 5; turn++) console.log(simulation.signal("q").trace.length);
    simulation.run(2e9);
    try { simulation.signal("q"); } catch (error) { console.log(error.message); }`;
  const { stdout } = spawnSync(process.execPath, [HEAP, "--input-type=module", "-e", script], { encoding: "utf8" });
  expect(stdout).toMatch(/^(100000\n){5}a\.anet:1:\d+: error\[limit\]: a signal of 2,000,000 changes needs more/);
});

test("a file whose text the heap cannot hold is not decoded", () => {
  expect(inSmallHeap({ "a.anet": " ".repeat(80e6) }, ["check", "a.anet"])).toMatchObject({
    exit: 2,
    diagnostics: [{ code: "limit", message: expect.stringContaining("reading a.anet") }],
  });
});

test("a run keeps a bounded number of printed characters", () => {
  const printed = new Printout(7);
  for (let line = 0; line < 30; line++) printed.add("x".repeat(1e6));
  expect(printed.lines().slice(10)).toEqual(["(20 more lines; `anet sim --seed 7` shows them all)"]);
});

test("batches are summed in the order of their seeds, however they arrive, and their figures are not kept", () => {
  const reading = { files: { "a.anet": 'test "t" { run 1ps; }' } };
  const prepared = new PreparedJob({ file: "a.anet", reading, settings: { seed: 3 } });
  const result = prepared.start(3, undefined).run();
  // In any other order, the ones are not lost in rounding. Seed 7 is missing, as after an interruption.
  const values = { 3: 2 ** 53, 4: 1, 5: 1, 6: -(2 ** 53), 8: 5 };
  const merger = new BatchMerger(prepared);
  for (const seed of [8, 5, 4, 3, 6] as const) {
    const batch = emptyBatch(seed);
    addRun(batch, { ...result, seed, status: "fail", reports: { x: values[seed] }, printed: [] });
    merger.add(batch);
  }
  const { failed, figures } = merger.finish();
  expect(failed).toEqual([3, 4, 5, 6, 8]);
  expect([...figures.values()].map((figure) => [meanOf(figure), figure.values])).toEqual([[1, []]]);
});
