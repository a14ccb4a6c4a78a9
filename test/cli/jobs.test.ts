import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN } from "../support.js";
import { project } from "./designs.js";

// Workers start only once a command has lasted a while. So that they do on any machine, the main thread is held up
// whenever it pauses, until a worker has left its mark.
const WITNESS = `
  const { existsSync, writeFileSync } = require("node:fs");
  if (!require("node:worker_threads").isMainThread) writeFileSync("worker-started", "");
  else setInterval(() => {
    if (!existsSync("worker-started")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  }, 1).unref();`;

const SUITE = `
  test "spread" with (seeds = 60, pass = 0.9) {
    wire q = !q after [5ps, 15ps] init 0;
    run { wait 150ns; report edges = count(q); report draw = uniform(0, 1); print(last(q)); assert random(3) > 0; }
  }
  test "bad for some seeds" with (seeds = 100000000) {
    var mixed = [1, 1, 1, 1, 1, 1, 1, 1ns];
    wire q = !q after 10ps init 0;
    run { wait 150ns; report sum = mixed[random(8)] + 1; }
  }
  test "bad at once" { wire a = nowhere; run 1ns; }
  for n in 1..=8 { test "sweep" { wire idle, q = !q after n * [5ps, 15ps] init 0; run 150ns; } }`;

function runWith(jobs: number, args: string[], output: string) {
  const { folder } = project({ "a.anet": SUITE, "witness.cjs": WITNESS });
  const preload = jobs > 1 ? ["--require", "./witness.cjs"] : [];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...preload, BIN, ...args, "--jobs", `${jobs}`], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(existsSync(join(folder, "worker-started"))).toBe(jobs > 1);
  return { status, stdout, stderr, file: readFileSync(join(folder, output), "utf8") };
}

test("anet test gives the same bytes with any number of threads, errors included", () => {
  const [alone, shared] = [1, 3].map((jobs) => runWith(jobs, ["test", "--json", "--junit", "out.xml"], "out.xml"));
  expect(shared).toEqual(alone);
  expect(JSON.parse(alone.stdout)).toMatchObject({ passed: 8, failed: 1 });
  expect(alone.stderr).toMatch(/error\[unit\].*--seed \d+.*error\[unknown-name\].*warning\[unused\]/s);
});

test("anet sim gives the same summary and VCD with any number of threads", () => {
  const args = ["sim", "a.anet", "--test", "spread", "--vcd", "out.vcd"];
  const [alone, shared] = [1, 2].map((jobs) => runWith(jobs, args, "out.vcd"));
  expect(shared).toEqual(alone);
  expect(alone.stdout).toMatch(/of 60 seeds passed.*edges = \d+ to \d+, mean/s);
});

test("failures that workers find quote their own lines, in each of several files", () => {
  const tests = (name) =>
    `for n in 0..6 {\n test "${name}" { wire q = !q after 10ps init 0;\n run { wait 50ns; assert q == 2; } } } // ${name}`;
  const { folder } = project({ "a.anet": tests("a"), "b.anet": `\n${tests("b")}`, "witness.cjs": WITNESS });
  const [alone, shared] = [
    [BIN, "test", "--jobs", "1"],
    ["--require", "./witness.cjs", BIN, "test", "--jobs", "3"],
  ].map((args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" }).stdout);
  expect(existsSync(join(folder, "worker-started"))).toBe(true);
  expect(alone.match(/\| +run \{ wait/g)).toHaveLength(12);
  expect(shared).toBe(alone);
});

test("many threads bring no warning from Node", () => {
  const { run } = project({ "a.anet": 'test "t" { run 1ns; }' });
  expect(run("test", "--jobs", "64")).toMatchObject({ status: 0, stderr: "" });
});
