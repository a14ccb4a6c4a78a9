import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { NS, PS } from "../support.js";
import { type BenchOptions, bench, COPIES, copies, expectShare, wave } from "./bench.js";

const MODES = ["random", "extremes", "static", "corners", "min", "typ", "max", "unbounded"] as const;

/** By channel, the delays of its two events, in picoseconds. */
function drawn(delays: BenchOptions["delays"], delay = "[10ps, 20ps]") {
  const { traces } = copies(`${wave("a", "1@0 0@1000")} run 2ns;`, `a after ${delay}`, { delays });
  return traces.map(([rise, fall]) => [rise.time / PS, (fall.time - NS) / PS]);
}

function expectUniform(values: number[], least: number, most: number) {
  for (const share of [0, 0.1, 0.5, 0.9])
    expectShare(
      values.map((value) => value < least + share * (most - least)),
      share,
    );
  expect(Math.max(...values)).toBeLessThanOrEqual(most);
}

describe("delay modes", () => {
  test.for([
    ["min", 10],
    ["typ", 15],
    ["max", 20],
  ] as const)("%s", ([mode, delay]) => {
    expect(new Set(drawn(mode).flat())).toEqual(new Set([delay]));
  });

  test.for([
    [undefined, 1 / 10_001],
    ["static", 1],
  ] as const)("%s is uniform", ([mode, shareOfRepeats]) => {
    const delays = drawn(mode);
    expectUniform(
      delays.map(([rise]) => rise),
      10,
      20,
    );
    expectShare(
      delays.map(([rise, fall]) => rise === fall),
      shareOfRepeats,
    );
  });

  test.for([
    ["extremes", 0.5],
    ["corners", 1],
  ] as const)("%s takes one of the two ends", ([mode, shareOfRepeats]) => {
    const delays = drawn(mode);
    expect(new Set(delays.flat())).toEqual(new Set([10, 20]));
    expectShare(
      delays.map(([rise]) => rise === 10),
      0.5,
    );
    expectShare(
      delays.map(([rise, fall]) => rise === fall),
      shareOfRepeats,
    );
  });

  test("random reaches both ends", () => {
    expect(new Set(drawn("random", "[1000fs, 1002fs]").flat())).toEqual(new Set([1, 1.001, 1.002]));
  });

  test.for(["[10ps, 20ps]", "15ps", "transport(15ps)"])("unbounded scales %s log-uniformly, by up to 30", (delay) => {
    const delays = drawn("unbounded", delay).flat();
    expectUniform(
      delays.map((each) => Math.log(each / 15) / Math.log(30)),
      -1,
      1,
    );
  });

  test("unbounded stops at half the cell's window, and leaves zero delays alone", () => {
    const options = { delays: "unbounded" } as const;
    const { traces } = copies(wave("clk", "1@0"), "dff(1, clk, window = 16ps) after 10ps", options);
    expect(Math.min(...traces.map(([{ time }]) => time))).toBe(8 * PS);
    expect(bench(`${wave("a", "1@5")} wire y = C(a, a);`, options).changes("y")).toBe("1@5");
  });

  test("the mode governs <=, and never wait, clock or noise", () => {
    const items = `wire c = clock(100ps, jitter = 5ps); wire n = noise(50ps); wire w, y;
      process { wait [10ps, 20ps]; w <= 1; } process { y <= 1 after [10ps, 20ps]; }`;
    const runs = MODES.map((delays) => bench(items, { delays }));
    for (const net of ["c", "n", "w"]) expect(new Set(runs.map((run) => run.changes(net))).size).toBe(1);
    expect(runs.slice(4, 7).map((run) => run.changes("y"))).toEqual(["1@10", "1@15", "1@20"]);
  });

  test.for(MODES)("under %s, channels keep their order and their bounds", (delays) => {
    const unit = fc.constantFrom(1, PS, NS, 1e9);
    const property = fc.property(unit, fc.nat(50), fc.nat(50), fc.nat(9), fc.nat(), (scale, low, range, gap, seed) => {
      const [least, most, spacing] = [(low + 1) * scale, (low + 1 + range) * scale, gap * scale + 1];
      const [lowest, highest] =
        delays === "unbounded" ? [(least + most) / 60 - 1, (least + most) * 15 + 1] : [least, most];
      const bounds = `[${least}fs, ${most}fs]`;
      const run = bench(
        `wire source = noise(${20 * scale}fs); wire a = source & !stop; wire stop;
        wire pure = a after transport(${bounds}, spacing = ${spacing}fs); wire inert = a after ${bounds};
        run { wait ${600 * scale}fs; stop <= 1; wait ${4000 * scale}fs; }`,
        { delays, seed },
      );
      const [sent, delivered] = [run.trace("a"), run.trace("pure")];
      expect(delivered.map(({ level }) => level)).toEqual(sent.map(({ level }) => level));
      const outOfBounds = delivered.filter(({ time }, at) => {
        const queued = (delivered[at - 1]?.time ?? -Infinity) + spacing;
        return time < Math.max(sent[at].time + lowest, queued) || time > Math.max(sent[at].time + highest, queued);
      });
      const unexplained = run.trace("inert").filter(({ time, level }) => {
        const cause = sent.findLast((change) => change.time < time);
        return cause?.level !== level || time - cause.time < lowest || time - cause.time > highest;
      });
      expect([outOfBounds, unexplained]).toEqual([[], []]);
      expect(run.trace("inert").length + 2 * run.events.hazard).toBe(sent.length);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

describe("randomness", () => {
  const DRAWERS = `wire ring = !ring after [10ps, 20ps] init 0; wire n = noise(30ps); wire c = clock(50ps, jitter = 9ps);
    wire q = dff(n, c) after [10ps, 20ps]; wire far = delay(n, [5ps, 9ps]);
    wire p; process { loop { wait [5ps, 50ps]; p <= random(2) after [1ps, 3ps]; } }`;
  const changes = (items: string, options: BenchOptions = {}) => {
    const run = bench(items, options);
    return ["ring", "n", "c", "q", "far", "p"].map(run.changes);
  };

  test("the seed is 1 by default, and another changes every stream", () => {
    const first = changes(DRAWERS);
    expect(changes(DRAWERS, { seed: 1 })).toEqual(first);
    for (const seed of [2, 2 ** 32 + 1])
      expect(changes(DRAWERS, { seed }).filter((each, at) => each === first[at])).toEqual([]);
  });

  test.for([
    ["a probe", "var k = 0; on change(ring) { k = k + random(5); } always count(q) >= 0;"],
    ["unrelated gates", "wire other = noise(7ps); wire y = other ^ ring after [1ps, 1us];"],
    ["a fault elsewhere", "wire y = ring after [1ps, 2ps]; inject drive(y, noise(5ps));"],
    ["faults that change nothing", "inject slow(ring, 0ps); inject stuck(q, 1, when = n == 'x);"],
  ])("adding %s changes no other draws", ([, addition]) => {
    expect(changes(`${addition} ${DRAWERS}`)).toEqual(changes(DRAWERS));
  });

  test("instances of one module draw apart", () => {
    const modules = "module Buffer (in a, out y) { wire inner = a after [1ps, 1ns]; y = inner; }";
    const run = bench(`${wave("a", "1@0")} wire y[${COPIES}]; for i in 0..${COPIES} { b: Buffer(a, y[i]); }`, {
      modules,
    });
    expectUniform(
      Array.from({ length: COPIES }, (_, at) => run.trace(`y[${at}]`)[0].time),
      PS,
      NS,
    );
  });
});
