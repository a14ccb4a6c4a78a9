import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NS, PS, simulationOf } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { COIN, OSCILLATOR, project } from "./designs.js";

const sim = (source: string, ...flags: string[]) => project({ "a.anet": source }).json("sim", "a.anet", ...flags);
const summary = (source: string, ...flags: string[]) => project({ "a.anet": source }).run("sim", "a.anet", ...flags);

describe("--json and the exit status", () => {
  test("a pass is 0, and what is printed stays off standard output", () => {
    expect(sim(OSCILLATOR)).toEqual({
      exit: 0,
      stderr: "plain\n",
      status: "pass",
      seed: 1,
      endTime: NS,
      transitions: 100,
      failures: [],
      events: { hazard: 0, metastable: 0, interference: 0 },
      allowed: { hazard: 0, metastable: 0, interference: 0 },
      reports: { edges: 100, latest: NS },
      observations: [],
    });
  });

  test("a failed check is 1", () => {
    const failures = [{ check: "progress", time: NS, message: expect.any(String), source: "a.anet:13:12" }];
    expect(sim(OSCILLATOR, "-P", "LEAST=101")).toMatchObject({ exit: 1, status: "fail", failures });
  });

  test("bad input is 2", () => {
    const diagnostics = [{ code: "unit", location: { file: "a.anet", line: 1 } }];
    expect(sim('test "t" { run 1ns + 1; }')).toMatchObject({ exit: 2, status: "error", diagnostics });
  });

  test("--until before the end of a test is 3", () => {
    const stopped = { exit: 3, status: "fail", endTime: 995 * PS, failures: [{ check: "until" }] };
    expect(sim(OSCILLATOR, "--until", "995ps")).toMatchObject(stopped);
  });

  test("a module passes at --until", () => {
    const result = sim(OSCILLATOR, "--top", "Oscillator", "--until", "2ns", "-P", "D=0.5ns");
    expect(result).toMatchObject({ exit: 0, status: "pass", endTime: 2 * NS, transitions: 4 });
  });
});

describe("flags", () => {
  test("-P sets parameters, constants and bare strings, and --delays the mode", () => {
    const result = sim(OSCILLATOR, "-P", "D=[20ps, 40ps]", "-P", "SPAN=2ns", "-P", "LABEL=a=b", "--delays", "max");
    expect(result).toMatchObject({ stderr: "a=b\n", reports: { edges: 50 } });
  });

  test("--test chooses, and --inject adds each fault", () => {
    const source = `${OSCILLATOR} test "quiet" { wire a = 0, b = 0; run { wait 1ns; report at = [last(a), last(b)]; } }`;
    const faults = ["--inject", "set(a, at = 100ps, width = 40ps)", "--inject", "stuck(b, 1, at = 0.5ns);"];
    const result = sim(source, "--test", "quiet", ...faults);
    expect(result).toMatchObject({ transitions: 3, reports: { at: [140 * PS, 500 * PS] } });
  });

  test("--hazards and --init override the test's own", () => {
    const source = `test "t" with (hazards = "swallow", init = "declared") {
      wire a, y = a after 10ps, held = C(a, !a) after 1ps;
      run { a <= 1; wait 5ps; a <= 0; wait 6ps; report y = y == 'm; report held = held == 'x; }
    }`;
    expect(sim(source, "--hazards", "meta", "--init", "x").reports).toEqual({ y: 1, held: 1 });
  });

  test("--max-rounds ends an instant that would have settled", () => {
    const source = 'test "t" { wire a; run { for i in 0..500 { a <= !a; wait 0ps; } } }';
    expect(simulationOf(source).run().status).toBe("pass");
    expect(sim(source, "--max-rounds", "10")).toMatchObject({ exit: 1, failures: [{ check: "oscillation" }] });
  });

  test("--watch chooses the nets of the VCD, and --vcd-meta the look of 'm", () => {
    const { folder, run } = project({ "a.anet": `test "t" { wire a, b, c; run { wait 1ps; {a, b, c} <= 'm; } }` });
    run("sim", "a.anet", "--vcd", "a.vcd", "--watch", "a", "--watch", "c*", "--vcd-meta", "z");
    const vcd = readVcd(readFileSync(join(folder, "a.vcd"), "utf8"));
    expect(vcd.paths).toEqual(["t/a", "t/c"]);
    expect(vcd.changes("t/c").at(-1)).toEqual([PS, "z"]);
  });

  test("--watch without a file to write is pointed out", () => {
    const { status, stderr } = summary(OSCILLATOR, "--watch", "q");
    expect([status, stderr]).toEqual([0, expect.stringContaining("warning[unused]")]);
  });
});

describe("the summary", () => {
  test("gives the verdict, the time, the transitions and the reports", () => {
    expect(summary(OSCILLATOR)).toEqual({
      status: 0,
      stderr: "",
      stdout: "plain\nPASS swings\n  1ns simulated, 100 transitions, seed 1\n  edges = 100\n  latest = 1ns\n",
    });
  });

  test("lists the first hazards and metastable events with time, net and cause", () => {
    const { stdout } = summary(`test "t" {
      wire pulse, late = pulse after 10ps, clk, d, q = dff(d, clk) after 20ps;
      run { for i in 0..8 { pulse <= 1; wait 4ps; pulse <= 0; wait 96ps; } d <= 1; wait 1ps; clk <= 1; wait 1ns; }
    }`);
    expect(stdout).toMatch(/8 hazards \(not forbidden\), the first 5:\n +4ps +late: .*pulse.*a\.anet:2:\d+\n +104ps/);
    expect(stdout).not.toContain("504ps");
    expect(stdout).toMatch(/1 metastable event \(not forbidden\):\n +801ps +q: \S/);
  });

  test("says who waits for what in a deadlock", () => {
    const { status, stdout } = summary(`test "t" {
      wire left, right = 0, both = C(left, right) after 5ps;
      run { left <= 1; wait until both; }
    }`);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^FAIL t\n.*\n +deadlock at 0ps/);
    expect(stdout).toMatch(/both.*a\.anet:3:/);
    expect(stdout).toMatch(/right.*a\.anet:2:/);
  });
});

describe("seeds", () => {
  const seeds = Array.from({ length: 20 }, (_, at) => at + 1);
  const tails = seeds.filter((seed) => simulationOf(COIN, { seed }).run().status === "fail");
  const heads = seeds.filter((seed) => !tails.includes(seed));

  test("each goes as it does alone, and the result and the VCD are of the first that fails", () => {
    const { folder, json } = project({ "a.anet": COIN });
    const reports = { side: { min: 0, max: 1, mean: tails.length / 20 } };
    expect(json("sim", "a.anet", "--vcd", "a.vcd")).toMatchObject({
      exit: 1,
      seed: tails[0],
      seeds: { count: 20, passed: heads.length, failed: tails, reports },
    });
    expect(readVcd(readFileSync(join(folder, "a.vcd"), "utf8")).endTime).toBe(2 * NS);
  });

  test("--pass is met by exactly that share", () => {
    expect(sim(COIN, "--pass", `${heads.length / 20}`)).toMatchObject({ exit: 0, status: "pass", seed: heads[0] });
    expect(sim(COIN, "--pass", `${5 * heads.length + 1}%`)).toMatchObject({ exit: 1, status: "fail" });
  });

  test("--seeds counts up from --seed", () => {
    const failed = tails.filter((seed) => seed >= 11 && seed <= 18);
    expect(sim(COIN, "--seed", "11", "--seeds", "8").seeds).toMatchObject({ count: 8, failed });
  });

  test("the replay line of a failure runs just that seed", () => {
    const { run, json } = project({ "a.anet": COIN });
    const [, command] = /replay: anet (.*)/.exec(run("sim", "a.anet").stdout) ?? [];
    const replayed = json(...command.split(" "));
    expect(replayed).toMatchObject({ exit: 1, seed: tails[0] });
    expect(replayed.seeds).toBeUndefined();
  });

  test("constants that are drawn are drawn anew for each", () => {
    const source = 'const K = random(1000000); test "t" { run { report k = K; } }';
    const draws = [1, 2, 3].map((seed) => Number(simulationOf(source, { seed }).run().reports.k));
    expect(new Set(draws).size).toBe(3);
    expect(sim(source, "--seeds", "3").seeds.reports.k).toMatchObject({
      min: Math.min(...draws),
      max: Math.max(...draws),
    });
  });
});
