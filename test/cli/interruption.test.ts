import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { BIN, PS } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { project } from "./designs.js";

/** `q` changes every 10 ns; `busy` keeps the file small for the time that the run takes. */
const ENDLESS = `test "endless" {
  wire q = !q after 10ns init 0, busy = !busy after 10ps init 0;
}`;

function start(source: string, args: string[]) {
  const { folder } = project({ "a.anet": source });
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (data) => {
    stdout += data;
  });
  const ended = once(child, "close").then(([status]) => ({ status, stdout }));
  return { folder, child, ended };
}

test.each([
  ["sim", ["SIGINT"]],
  ["test", ["SIGINT", "SIGINT"]],
  ["sim", ["SIGTERM"]],
] as const)("anet %s leaves a complete VCD and no pass after %j", async (command, signals) => {
  const flags = ["--until", "9s", "--vcd", "out.vcd", "--watch", "q", "--json"];
  const { folder, child, ended } = start(ENDLESS, [command, "a.anet", ...flags]);
  const file = join(folder, "out.vcd");
  while (!statSync(file, { throwIfNoEntry: false })?.size) await setTimeout(10);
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
