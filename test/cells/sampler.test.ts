import { describe, expect, test } from "vitest";
import { bench, COPIES, copies, expectExponential, expectShare, resolvingTime, wave } from "../kernel/bench.js";
import { PS } from "../support.js";

describe("ideal cells", () => {
  const INPUTS = `${wave("d", "1@100 0@250 1@450")} ${wave("clk", "1@100 0@200 1@300 0@400 1@500")}
    ${wave("r", "1@220 0@230")} ${wave("e", "1@400")}`;

  test.for([
    ["dff(d, clk", "1@510"],
    ['dff(d, clk, edge = "fall"', "1@210 0@410"],
    ['dff(d, clk, edge = "both"', "1@210 0@310 1@510"],
    ["dff(1, clk, enable = e", "1@510"],
    ["dff(1, clk, reset = r", "1@110 0@230 1@310"],
    ["dff(0, clk, set = r", "1@230 0@310"],
    ["dff(1, clk, set = r, reset = r", "1@110 0@230 1@310"],
    ["dff(0, clk, reset = r, to = 1", "1@230 0@310"],
    ["!dff(1, clk, reset = r", "1@230 0@310"],
    ["latch(d, clk", "1@110 0@310 1@510"],
    ["latch(d, clk, reset = r", "1@110 0@230 1@510"],
  ])("%s)", ([cell, output]) => {
    const run = bench(`${INPUTS} wire q = ${cell}, window = 0ps) after 10ps;`);
    expect([run.changes("q"), run.events.metastable]).toEqual([output, 0]);
  });

  test("only a clock's edges matter", () => {
    const run = bench(`${wave("clk", "m@10 0@20 m@30 1@40")} wire q = dff(1, clk) after 10ps;`);
    expect(run.changes("q")).toBe("1@50");
  });
});

describe.for([
  ["dff", wave("clk", "1@100 0@400 1@500")],
  ["latch", wave("clk", "0@100 1@500", 1)],
])("a %s that samples at 100 ps, with D = 40 ps and so W = 20 ps and τ = 10 ps", ([cell, clock]) => {
  const race = (data: string, more = "", inputs = "") =>
    copies(`${clock} ${wave("d", data)} ${inputs} run 450ps;`, `${cell}(d, clk${more}) after 40ps`);

  /** Every copy shows 'm from 140 ps for `duration`, and ends at `ideal` with this probability. */
  function expectRace({ traces, events }: ReturnType<typeof race>, duration: number, ideal: number, share: number) {
    expect(new Set(traces.map(([first, second]) => `${first.level} ${first.time} ${second.time}`))).toEqual(
      new Set([`m ${140 * PS} ${140 * PS + duration}`]),
    );
    expectShare(
      traces.map((trace) => trace[1].level === ideal),
      share,
    );
    expect(events).toMatchObject({ metastable: COPIES, hazard: 0 });
  }

  test.for([-9.999, -6, -0.001, 2, 8])(
    "data that changes %f ps from the edge follows the logarithmic law",
    (offset) => {
      const distance = Math.abs(offset);
      expectRace(race(`1@${100 + offset}`), resolvingTime(10, 20, distance), Number(offset < 0), 0.5 + distance / 20);
    },
  );

  test("window and tau can be given", () => {
    expectRace(race("1@70", ", window = 80ps, tau = 50ps"), resolvingTime(50, 80, 30), 1, 0.5 + 30 / 80);
  });

  test.for(["1@90", "1@110"])("the window is open at its ends: %s", (data) => {
    expect(race(data).events.metastable).toBe(0);
  });

  test("at Δ = 0, |Δ| is drawn from (0, 0.5 fs]", () => {
    const { traces } = race("1@100");
    // If |Δ| is uniform, what t exceeds its value at 0.5 fs by is exponential.
    const excess = traces.map(([from, to]) => to.time - from.time - resolvingTime(10, 20, 0.0005));
    expect(Math.min(...excess)).toBeGreaterThanOrEqual(0);
    expectExponential(excess, 10 * PS);
  });

  test("releasing reset is a data change if it alters the outcome", () => {
    const reset = wave("r", "0@97", 1);
    expectRace(race("1@0", ", reset = r", reset), resolvingTime(10, 20, 3), 1, 0.5 + 3 / 20);
    expect(race("0@0", ", reset = r", reset).events.metastable).toBe(0);
  });

  test("sampling 'm resolves after an exponential time, either way", () => {
    const { traces } = race("m@50");
    expectExponential(
      traces.map(([, { time }]) => time - 140 * PS),
      10 * PS,
    );
    expectShare(
      traces.map(([, { level }]) => level === 1),
      0.5,
    );
  });

  test("sampling 'x holds 'x", () => {
    const run = bench(`${clock} ${wave("d", "x@50 1@200")} wire q = ${cell}(d, clk) after 40ps;`);
    expect(run.changes("q")).toMatch(/^x@\d+ 1@540$/);
  });

  test.for([
    ["the next edge or a reopening", "", "m@140 1@540"],
    ["reset", ", reset = r", "m@140 0@340"],
    ["set", ", set = r", "m@140 1@340"],
    ["a reset that comes before the 'm shows", ", reset = early", "m@140 0@160"],
  ])("%s overrides the 'm", ([, control, output]) => {
    const inputs = clock + wave("d", "1@99") + wave("r", "1@300") + wave("early", "1@120");
    expect(bench(`${inputs} wire q = ${cell}(d, clk, tau = 1ns${control}) after 40ps;`).changes("q")).toBe(output);
  });
});

test("changing enable is a data change if it alters the outcome", () => {
  const inputs = wave("clk", "1@100") + wave("e", "1@103");
  const run = bench(`${inputs} wire q = dff(1, clk, enable = e) after 40ps, p = dff(0, clk, enable = e) after 40ps;`);
  expect(run.trace("q").map(({ time }) => time)).toEqual([140 * PS, 140 * PS + resolvingTime(10, 20, 3)]);
  expect(run.trace("p")).toEqual([]);
});

test("one stage fails at the rate W·f_clock·f_data·e^(−t/τ)", () => {
  const [window, tau, slack, period, dataInterval, cycles] = [20, 10, 15, 200, 1000, 100_000];
  const run = bench(
    `wire clk = clock(${period}ps); wire d = noise(${dataInterval}ps); var late = 0;
    wire q = dff(d, clk, window = ${window}ps, tau = ${tau}ps) after 40ps; wire probe = delay(clk, ${40 + slack}ps);
    on rise(probe) { if q == 'm { late = late + 1; } } run { wait ${cycles * period}ps; report late = late; }`,
    { watch: [] },
  );
  const expected = cycles * (window / dataInterval) * Math.exp(-slack / tau);
  expect(Math.abs(Number(run.reports.late) - expected)).toBeLessThan(4 * Math.sqrt(expected));
});
