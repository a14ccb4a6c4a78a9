import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PS } from "../support.js";
import { bench, wave } from "./bench.js";

describe("inertial", () => {
  test.for([
    ["a pulse as wide as the delay passes", "1@10 0@30", "20ps", "1@30 0@50", 0],
    ["a shorter one is a hazard", "1@10 0@29.999", "20ps", "", 1],
    ["rise and fall have their own delays", "1@10 0@50", "risefall(20ps, 5ps)", "1@30 0@55", 0],
    ["'m and 'x take the shorter", "m@10 1@50 x@100", "risefall(20ps, 5ps)", "m@15 1@70 x@105", 0],
    ["a third value replaces the event", "m@10 1@15", "20ps", "1@35", 0],
  ] as const)("%s", ([, input, delay, output, hazards]) => {
    const run = bench(`${wave("a", input)} wire y = a after ${delay};`);
    expect([run.changes("y"), run.events.hazard]).toEqual([output, hazards]);
  });

  test("an unchanged function value leaves the event alone", () => {
    expect(bench(`${wave("a", "1@10 0@20")} ${wave("b", "1@15")} wire y = a | b after 20ps;`).changes("y")).toBe(
      "1@30",
    );
  });

  test("a hazard goes by the channel's output, whatever a fault makes the net show", () => {
    const run = bench(`${wave("a", "1@10 0@15")} wire y = a after 20ps; inject stuck(y, 1, until = 100ps);`);
    expect([run.changes("y"), run.events.hazard]).toEqual(["1@0 0@100", 1]);
  });

  test.for([
    ["1@10 0@15", "m@30 0@50"],
    ["1@10 0@15 1@20 0@22 1@25", "m@30 1@50"],
  ])("under hazards = meta, %s delivers 'm and the gate is evaluated again", ([input, output]) => {
    const run = bench(`${wave("a", input)} wire y = a after 20ps;`, { hazards: "meta" });
    expect([run.changes("y"), run.events.hazard]).toEqual([output, 1]);
  });
});

describe("transport", () => {
  test.for([
    ["1@10 0@10.001 1@11", "transport(100ps)", "1@110 0@110.001 1@111"],
    ["1@10 0@11 1@12 0@200", "transport(100ps, spacing = 30ps)", "1@110 0@140 1@170 0@300"],
    ["1@10 0@11", "transport(risefall(100ps, 5ps))", "1@110 0@110.001"],
  ])("%s through %s", ([input, delay, output]) => {
    const run = bench(`${wave("a", input)} wire y = a after ${delay};`);
    expect([run.changes("y"), run.events.hazard]).toEqual([output, 0]);
  });

  test("any number of events may be in flight", () => {
    const run = bench("wire a = clock(2ps); wire y = delay(a, 10ns); run 15ns;");
    expect(run.trace("y")).toEqual(
      run.trace("a").flatMap(({ time, level }) => (time > 5000 * PS ? [] : [{ time: time + 10_000 * PS, level }])),
    );
  });

  test("a delayed write is a transport channel, and of undelayed ones the last wins", () => {
    const run = bench("wire y; run { y <= 1 after 20ps; y <= 0 after 5ps; wait 30ps; y <= 'x; y <= 1; }");
    expect(run.changes("y")).toBe("1@20 0@20.001 1@30");
  });
});

describe("involution", () => {
  const shapes = fc.record({
    up: fc.integer({ min: 8_000, max: 30_000 }),
    down: fc.integer({ min: 8_000, max: 30_000 }),
    pure: fc.nat(4_000),
    vth: fc.constantFrom(0.3, 0.5, 0.65),
  });
  type Shape = typeof shapes extends fc.Arbitrary<infer Value> ? Value : never;

  function through({ up, down, pure, vth }: Shape, times: number[], init = 0) {
    const input = times.map((time, at) => `${(init + at + 1) % 2}@${time / PS}`).join(" ");
    const delay = `involution(${up}fs, ${down}fs, pure = ${pure}fs, vth = ${vth})`;
    const run = bench(`${wave("a", input, init)} wire y = a after ${delay};`);
    expect(run.events.hazard).toBe(0);
    return run.trace("y").map(({ time }) => time);
  }

  test("it is a pure delay, an RC stage and a comparator, so short pulses shrink and then vanish", () => {
    const widths = fc.array(fc.integer({ min: 1_000, max: 40_000 }), { minLength: 1, maxLength: 8 });
    const property = fc.property(shapes, widths, (shape, gaps) => {
      const { up, down, pure, vth } = shape;
      const taus = [(up - pure) / -Math.log(1 - vth), (down - pure) / -Math.log(vth)];
      const times = gaps.map((_, at) => gaps.slice(0, at + 1).reduce((sum, gap) => sum + gap));
      const crossings: number[] = [];
      let voltage = 0;
      for (const [at, time] of times.entries()) {
        const [rail, tau] = [1 - (at % 2), taus[at % 2]];
        const next = rail + (voltage - rail) * Math.exp(-(gaps[at + 1] ?? Infinity) / tau);
        fc.pre(Math.abs(next - vth) > 1e-3);
        if (voltage < vth !== next < vth) crossings.push(time + pure + tau * Math.log((voltage - rail) / (vth - rail)));
        voltage = next;
      }
      // Each event is rounded to the femtosecond, and the next one starts from that.
      expect(through(shape, times)).toEqual(crossings.map((time) => expect.closeTo(time, -1.3)));
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test("−δ↑(−δ↓(T)) = T", () => {
    // Events of a pair that cancels cannot be seen, so δ↑ is read off a third event: by the identity, a fall at T after
    // a rise's output, taken back at once, leaves the channel as if it had not been there.
    const property = fc.property(shapes, fc.integer({ min: 0, max: 30_000 }), (shape, T) => {
      const fall = 1_000 + shape.up + T;
      const undisturbed = through(shape, [1_000, fall + 2]);
      const disturbed = through(shape, [1_000, fall, fall + 1, fall + 2]);
      expect(undisturbed[0]).toBe(1_000 + shape.up);
      expect(disturbed).toEqual(undisturbed.map((time) => expect.closeTo(time, -1.3)));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
