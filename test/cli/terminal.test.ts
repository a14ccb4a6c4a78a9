import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import { Progress } from "../../src/cli/progress.js";
import { BIN } from "../support.js";
import { OSCILLATOR, project } from "./designs.js";

const ESCAPE = "\x1b";
const CLEAR_LINE = `\r${ESCAPE}[K`;
const FILES = {
  "a.anet": 'test "t" { wire idle; run 1ns; }',
  "terminal.cjs": "process.stdout.isTTY = process.stderr.isTTY = true;",
};

function sim(preload: string[], env: Record<string, string>) {
  const options = { cwd: project(FILES).folder, env: { ...process.env, TERM: "xterm", NO_COLOR: "", ...env } };
  return promisify(execFile)(process.execPath, [...preload, BIN, "sim", "a.anet"], options);
}

test.each([
  ["on a terminal", true, true, {}],
  ["under NO_COLOR", false, true, { NO_COLOR: "1" }],
  ["on a dumb terminal", false, true, { TERM: "dumb" }],
  ["in a pipe", false, false, {}],
])("colour %s: %s", async (_, isColoured, isTerminal, env) => {
  const { stdout, stderr } = await sim(isTerminal ? ["--require", "./terminal.cjs"] : [], env);
  expect([stdout, stderr]).toEqual([expect.stringContaining("PASS"), expect.stringContaining("warning[unused]")]);
  expect([stdout.includes(ESCAPE), stderr.includes(ESCAPE)]).toEqual([isColoured, isColoured]);
});

test("a diagram is as wide as the terminal", async () => {
  const { folder } = project({ "a.anet": OSCILLATOR, "terminal.cjs": "process.stdout.columns = 57;" });
  const args = ["--require", "./terminal.cjs", BIN, "sim", "a.anet", "--waves"];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder });
  expect([56, 57]).toContain(/^q .*/m.exec(stdout)?.[0].length);
});

test("a design's text cannot steer the terminal", () => {
  const red = `"${ESCAPE}[31mred"`;
  const { stdout, stderr } = project({
    "a.anet": `test ${red} { wire idle; run { print(${red}); assert false, ${red}; } }`,
  }).run("test");
  expect([stdout, stderr]).toEqual([expect.stringContaining("[31mred"), expect.stringContaining("[31mred")]);
  expect(stdout + stderr).not.toContain(ESCAPE);
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** What the bar writes for work that is a quarter done at each of these times, in milliseconds, and then ends. */
function drawn(isTTY: boolean, times: number[]) {
  const written: string[] = [];
  const stream = { isTTY, columns: 80, write: (text: string) => written.push(text) };
  vi.spyOn(process, "stderr", "get").mockReturnValue(stream as never);
  vi.stubEnv("TERM", "xterm");
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const progress = new Progress();
  for (const time of times) {
    clock.mockReturnValue(time);
    progress.update(() => [0.25, "label"]);
  }
  progress.clear();
  return written;
}

test("the progress bar shows the share and the time left, and is wiped at the end", () => {
  const bar = `${"█".repeat(6)}${"░".repeat(18)} 25%, 6 s left  label`;
  expect(drawn(true, [2000, 2001])).toEqual([CLEAR_LINE + bar, CLEAR_LINE]);
  expect(drawn(true, [60_000, 3_600_000]).join("")).toMatch(/ 3 min left.* 3 h left/s);
});

test("there is no bar for short work, or off a terminal", () => {
  expect(drawn(true, [10, 200])).toEqual([]);
  expect(drawn(false, [2000])).toEqual([]);
});
