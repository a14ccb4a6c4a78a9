import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { textCell } from "../../src/cli/campaign/csv.js";
import { BIN, ROOT } from "../support.js";
import { project } from "./designs.js";

const PAIR = { "pair.anet": readFileSync(join(ROOT, "test/cli/journal-v1/pair.anet"), "utf8") };
const CAMPAIGN = ["campaign", "pair.anet"];

test("stuck-at faults are classed, counted by net and instance, and replayed", () => {
  const { json, folder } = project(PAIR);
  const result = json(...CAMPAIGN, "--fault", "stuck", "--seed", "7", "--jobs", "1");
  // Each level of `y` fails a check, `kept` at 1 is other state, and the rest changes nothing.
  expect(result).toMatchObject({
    exit: 0,
    runs: 6,
    outcomes: { masked: 3, delayed: 0, latent: 1, wrong: 0, metastable: 0, deadlock: 0, check: 2 },
    checks: [
      { check: "high", runs: 1 },
      { check: "low", runs: 1 },
    ],
    instances: [{ instance: "dut", runs: 6 }],
    coverage: [
      { instance: "", faults: 6, detected: 2, unseen: 4 },
      { instance: "dut", faults: 6, detected: 2, unseen: 4 },
    ],
  });
  expect(result.nets.find(({ net }) => net === "dut.y")).toMatchObject({ runs: 2, outcomes: { check: 2 } });
  const { replay } = result.examples.find((example) => example.class === "check");
  expect(replay).toContain("--seed 7 --delays static");
  const script = `anet() { "$0" "$BIN" "$@"; }; ${replay} --json`;
  const { stdout } = spawnSync("sh", ["-c", script, process.execPath], { cwd: folder, env: { BIN }, encoding: "utf8" });
  expect(JSON.parse(stdout).failures).toMatchObject([{ check: "high" }]);
});

test("a grid has a row for each run, in order, and fails just where a pulse covers a check", () => {
  const { run, folder } = project(PAIR);
  const grid = ["--targets", "y", "--from", "5ps", "--to", "255ps", "--step", "10ps", "--width", "20ps"];
  expect(run(...CAMPAIGN, ...grid, "--csv", "runs.csv").status).toBe(0);
  const rows = readFileSync(join(folder, "runs.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));
  expect(rows.map((row) => [+row[0], +row[5]])).toEqual(
    Array.from({ length: 25 }, (_, at) => [at, 5000 + 10_000 * at]),
  );
  expect(rows.filter((row) => row[1] === "check").map((row) => +row[5])).toEqual([185_000, 195_000]);
});

test("results depend neither on threads, nor on forking, nor on how a range is written", () => {
  const { run, folder } = project(PAIR);
  const [first, second] = [
    ["--jobs", "1", "--width", "20ps..80ps", "--no-fork"],
    ["--jobs", "2", "--width", "[20ps, 80ps]"],
  ].map((flags) => {
    const { stdout } = run(...CAMPAIGN, "--runs", "12000", "--multiple", "2", "--csv", "runs.csv", "--json", ...flags);
    return [JSON.parse(stdout), readFileSync(join(folder, "runs.csv"), "utf8")];
  });
  expect(first[0].runs).toBe(12_000);
  expect(second[0]).toEqual(first[0]);
  expect(second[1] === first[1]).toBe(true);
});

test("a mode that draws for each event gets a hint", () => {
  expect(project(PAIR).run(...CAMPAIGN, "--runs", "1", "--delays", "random").stderr).toContain("--delays static");
});

test.each([
  ["--width", "80ps..20ps"],
  ["--step", "0ps"],
  ["--step", "1ps", "--runs", "5"],
  ["--shard", "3/2"],
  ["--vcd", "out.vcd"],
  ["--queue", "6379"],
  ["--inject", "stuck(y, 0)"],
])("%s %s is refused", (...flags) => {
  expect(project(PAIR).json(...CAMPAIGN, ...flags)).toMatchObject({ exit: 2, diagnostics: [{ code: "usage" }] });
});

test("names stay text in a spreadsheet", () => {
  const cells = ["a.b[0]", "=1+1", "-x", "@x", "007", "TRUE", 'a,"b"', ""].map(textCell);
  expect(cells).toEqual(["a.b[0]", "'=1+1", "'-x", "'@x", "'007", "'TRUE", '"a,""b"""', ""]);
});

test("the replay of a run that never ends stops by itself, also after a merge", () => {
  const { json, folder } = project({
    "t.anet": `test "t" {
      wire clk = clock(1ns), q = dff(1, clk) after 50ps init 0;
      run { wait 2ns; wait until q; }
    }`,
  });
  const { examples } = json("campaign", "t.anet", "--fault", "stuck", "--targets", "q", "--jobs", "1", "--out", "out");
  expect(json("merge", "out").examples).toEqual(examples);
  const { replay } = examples.find((example) => example.class === "deadlock");
  expect(replay).toContain("--until 20ns");
  const script = `anet() { exec "$0" "$BIN" "$@"; }; ${replay}`;
  expect(spawnSync("sh", ["-c", script, process.execPath], { cwd: folder, env: { BIN }, timeout: 20_000 }).status).toBe(
    3,
  );
});
