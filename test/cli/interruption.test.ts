import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { linkSync, readdirSync, readFileSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { OutputFile } from "../../src/cli/files.js";
import { writeRunPage } from "../../src/cli/html.js";
import { PreparedJob } from "../../src/cli/job.js";
import { BIN, PS } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { OSCILLATOR, project } from "./designs.js";

/** `q` changes every 10 ns; `busy` keeps the file small for the time that the run takes. */
const ENDLESS = `test "endless" {
  wire q = !q after 10ns init 0, busy = !busy after 10ps init 0;
}`;

function start(source: string, args: string[], files = {}) {
  const { folder } = project({ "a.anet": source, ...files });
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (data) => {
    stdout += data;
  });
  let stderr = "";
  child.stderr.on("data", (data) => {
    stderr += data;
  });
  const ended = once(child, "close").then(([status]) => ({ status, stdout, stderr }));
  return { folder, child, ended };
}

async function untilWritten(file: string) {
  while (!statSync(file, { throwIfNoEntry: false })?.size) await setTimeout(10);
}

test.each([
  ["sim", ["SIGINT"]],
  ["test", ["SIGINT", "SIGINT"]],
  ["sim", ["SIGTERM"]],
] as const)("anet %s leaves a complete VCD and no pass after %j", async (command, signals) => {
  const flags = ["--until", "9s", "--vcd", "out.vcd", "--watch", "q", "--json"];
  const { folder, child, ended } = start(ENDLESS, [command, "a.anet", ...flags]);
  const file = join(folder, "out.vcd");
  await untilWritten(file);
  await setTimeout(100);
  for (const signal of signals) child.kill(signal);
  const { status, stdout } = await ended;

  const json = JSON.parse(stdout);
  const result = json.tests?.[0] ?? json;
  expect(status).toBe(130);
  expect(result).toMatchObject({ status: "fail", failures: [{ check: "until" }] });
  const vcd = readVcd(readFileSync(file, "utf8"));
  expect(vcd.endTime).toBe(result.endTime);
  expect(vcd.changes("endless/q")).toHaveLength(1 + Math.floor(result.endTime / (10_000 * PS)));
});

test("an interrupted suite reports what it has done and what it has not", async () => {
  const source = `test "first" { run 1ns; } ${ENDLESS} test "last" { run 1ns; }`;
  const { folder, child, ended } = start(source, ["test", "--until", "9s", "--jobs", "1", "--junit", "out.xml"]);
  await once(child.stdout, "data");
  child.kill("SIGINT");
  const { status, stdout } = await ended;
  expect(status).toBe(130);
  expect(stdout).toMatch(/PASS first.*STOP endless.*1 passed, 1 failed, 1 not reached\n$/s);
  expect(readFileSync(join(folder, "out.xml"), "utf8")).toMatch(/<\/testsuites>\n$/);
});

test("a reader that leaves early changes neither the status nor the VCD", async () => {
  const source = 'test "t" { run { for i in 0..5000 { print("a line of text, number", i); wait 1ps; } } }';
  const { folder, child, ended } = start(source, ["sim", "a.anet", "--vcd", "out.vcd"]);
  child.stdout.destroy();
  expect((await ended).status).toBe(0);
  expect(readVcd(readFileSync(join(folder, "out.vcd"), "utf8")).endTime).toBe(5000 * PS);
});

test("an instant that is allowed to go on and on can still be ended", async () => {
  const source = 'test "first" { run 1ns; } test "spin" { run { var n = 0; loop { n = 1 - n; } } }';
  const { child, ended } = start(source, ["test", "--max-rounds", "1000000000", "--jobs", "1"]);
  await once(child.stdout, "data");
  await setTimeout(200);
  child.kill("SIGTERM");
  await ended;
  expect(child.signalCode).toBe("SIGTERM");
});

test.each([
  ["a loop of gates", "wire a = !a init 0; run 1ns;"],
  ["a process that wakes itself", "wire a; run { loop { a <= !a; wait change(a); } }"],
])("%s is stopped inside its instant, with a report and a complete VCD", async (_, items) => {
  const flags = ["--max-rounds", "1000000000000", "--vcd", "out.vcd", "--watch", "idle", "--json"];
  const { folder, child, ended } = start(`test "t" { wire idle = 0; ${items} }`, ["sim", "a.anet", ...flags]);
  await untilWritten(join(folder, "out.vcd"));
  await setTimeout(100);
  child.kill("SIGHUP");
  const { status, stdout } = await ended;
  expect(status).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ status: "fail", endTime: 0, failures: [{ check: "until" }] });
  expect(readVcd(readFileSync(join(folder, "out.vcd"), "utf8")).changes("t/idle")).toHaveLength(1);
});

test("a script is stopped inside an instant", async () => {
  const source = "module M (in a, out y) { y = !(a && y) init 1; }";
  const args = ["sim", "a.anet", "--script", "a.cmd", "--max-rounds", "1000000000000"];
  const { child, ended } = start(source, args, { "a.cmd": "set a 1\necho ready\ncycle\n" });
  await once(child.stdout, "data");
  await setTimeout(100);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stdout: expect.stringContaining("STOP M") });
});

test("printing waits for a reader that takes nothing, until a signal comes", async () => {
  const source = 'test "t" { wire q = 0; run { loop { print("a line of text at", now()); wait 1ps; } } }';
  const { folder, child, ended } = start(source, ["sim", "a.anet", "--vcd", "out.vcd"]);
  child.stdout.pause();
  await untilWritten(join(folder, "out.vcd"));
  await setTimeout(300);
  child.kill("SIGTERM");
  await once(child, "exit");
  child.stdout.resume();
  const { status, stdout } = await ended;
  expect(status).toBe(130);
  // The run has not got ahead of its reader.
  const lines = stdout.split("\n").length;
  expect(readVcd(readFileSync(join(folder, "out.vcd"), "utf8")).endTime / PS).toBeLessThanOrEqual(lines + 1);
});

test.each([
  ["check", "SIGINT"],
  ["verify", "SIGTERM"],
] as const)("anet %s, blocked on a pipe, ends by %s", async (command, signal) => {
  const pipe = join(project({}).folder, "pipe.anet");
  execFileSync("mkfifo", [pipe]);
  const { child, ended } = start("", [command, pipe]);
  const writer = await open(pipe, "w");
  onTestFinished(() => writer.close());
  child.kill(signal);
  await ended;
  expect(child.signalCode).toBe(signal);
});

test("a command that cannot finish says which file is incomplete, and leaves none that it has not begun", async () => {
  const source = 'test "spin" { wire q = 0; run { print("ready"); var n = 0; loop { n = 1 - n; } } }';
  const flags = ["--max-rounds", "1000000000", "--vcd", "out.vcd", "--html", "out.html"];
  const { folder, child, ended } = start(source, ["sim", "a.anet", ...flags]);
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect((await ended).stderr).toMatch(/^anet: interrupted before ".*out\.vcd" was complete\n$/);
  expect(child.signalCode).toBe("SIGINT");
  expect(readdirSync(folder).sort()).toEqual(["a.anet", "out.vcd"]);
});

/**
 * Has a command send itself SIGTERM when it calls this function of `node:fs` on a matching argument, and stall there for a
 * while. The end of the process is put off a little, so that whatever could still go wrong does.
 */
function signalledAt(name: string, milliseconds: number, args: string[], files: Record<string, string>, match = /./) {
  const preload = `const fs = require("node:fs");
    const stall = (time) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);
    const [original, kill] = [fs.${name}, process.kill];
    if (require("node:worker_threads").isMainThread) process.kill = (...args) => stall(100) && kill(...args);
    else fs.${name} = (...args) => {
      if (${match}.test(args[0]) && process.kill(process.pid, "SIGTERM")) stall(${milliseconds});
      return original(...args);
    };`;
  const { folder } = project(files);
  const hook = join(project({ "hook.cjs": preload }).folder, "hook.cjs");
  const run = () => spawnSync(process.execPath, ["--require", hook, BIN, ...args], { cwd: folder, encoding: "utf8" });
  return { folder, run, read: (file: string) => readFileSync(join(folder, file), "utf8") };
}

const FOREVER = Number.POSITIVE_INFINITY;
const UNTIDY = "const   A   =   1;\n\n\n\n";

test("fmt finishes the hard-linked file that it is writing, and begins no other", () => {
  const files = { "a.anet": UNTIDY, "b.anet": UNTIDY };
  const { folder, run, read } = signalledAt("truncateSync", 300, ["fmt", "."], files);
  for (const name of Object.keys(files)) linkSync(join(folder, name), join(folder, `${name}.link`));
  expect(run().signal).toBe("SIGTERM");
  expect([read("a.anet"), read("b.anet")]).toEqual(["const A = 1;\n", UNTIDY]);
});

test.each([
  ["fmt", "a.anet"],
  ["convert", "m.anet", "-o", "out.v"],
])("anet %s leaves the old file and no draft", (...args) => {
  const files = { "a.anet": UNTIDY, "m.anet": "module M (in a, out y) { y = !a after 1ps; }", "out.v": "old" };
  const { folder, run, read } = signalledAt("renameSync", FOREVER, args, files);
  expect(run().signal).toBe("SIGTERM");
  expect(Object.fromEntries(readdirSync(folder).map((name) => [name, read(name)]))).toEqual(files);
});

test("a page that has been begun is written whole, and the result is still printed", () => {
  const args = ["sim", "a.anet", "--html", "out.html", "--json"];
  const { run, read } = signalledAt("ftruncateSync", 1000, args, { "a.anet": OSCILLATOR, "out.html": "old" });
  expect(JSON.parse(run().stdout).status).toBe("pass");
  expect(read("out.html")).toMatch(/<\/html>\n$/);
});

test("a command that is ended before its page has printed its result, and kept its VCD without remark", () => {
  const args = ["sim", "a.anet", "--vcd", "out.vcd", "--html", "out.html", "--json"];
  const { folder, run } = signalledAt("readFileSync", FOREVER, args, { "a.anet": OSCILLATOR }, /NOTICE/);
  const { signal, stdout, stderr } = run();
  expect([signal, JSON.parse(stdout).status, stderr]).toEqual(["SIGTERM", "pass", "plain\n"]);
  expect(readdirSync(folder).sort()).toEqual(["a.anet", "out.vcd"]);
});

test("after a signal, a page packs only the last changes", async () => {
  const reading = { files: { "a.anet": 'test "t" { wire q = !q after 1ps init 0; run 66ns; }' } };
  const prepared = new PreparedJob({ file: "a.anet", reading, settings: {} });
  const path = join(project({}).folder, "out.html");
  await writeRunPage(new OutputFile(path, { paths: [] }), prepared, { badge: "", seed: 1 }, { requested: true });
  const [, packed] = /id="data".*?>(.*?)</.exec(readFileSync(path, "utf8")) ?? [];
  expect(JSON.parse(gunzipSync(Buffer.from(packed, "base64")).toString()).from).toBe((66_001 - 2 ** 16) * PS);
});

const CAMPAIGN = ["campaign", "a.anet", "--runs", "3", "--jobs", "1", "--out", "runs"];

test("a campaign that is ended while it starts its journal leaves neither a draft nor its lock", () => {
  const { folder, run } = signalledAt("renameSync", FOREVER, CAMPAIGN, { "a.anet": OSCILLATOR });
  expect(run().signal).toBe("SIGTERM");
  expect(readdirSync(join(folder, "runs"))).toEqual([]);
});

test("a campaign finishes the entry that it is adding to its journal", () => {
  const { folder, run, read } = signalledAt("appendFileSync", 1000, CAMPAIGN, { "a.anet": OSCILLATOR });
  run();
  expect(readdirSync(join(folder, "runs"))).toEqual(["journal"]);
  expect(read("runs/journal")).toMatch(/"first":0,.*\n$/);
});

test("a campaign is stopped inside a run, reports the others, and does not count that one", async () => {
  // With `enable` stuck at 1, `y` oscillates without delay.
  const source = `test "t" { wire a, enable = a after 1ps, y = !(enable && y) init 1; run { a <= 0; wait 1ns; } }`;
  const flags = ["--fault", "stuck", "--targets", "enable", "--observe", "y", "--max-rounds", "1000000000000"];
  const { folder, child, ended } = start(source, [
    "campaign",
    "a.anet",
    ...flags,
    "--jobs",
    "1",
    "--out",
    "runs",
    "--json",
  ]);
  const journal = join(folder, "runs", "journal");
  await untilWritten(journal);
  while (!readFileSync(journal, "utf8").includes('"first"')) await setTimeout(10);
  const before = readFileSync(journal, "utf8");
  child.kill("SIGINT");
  const { status, stdout } = await ended;
  expect(status).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ runs: 1, planned: 2 });
  expect([readdirSync(join(folder, "runs")), readFileSync(journal, "utf8")]).toEqual([["journal"], before]);
});
