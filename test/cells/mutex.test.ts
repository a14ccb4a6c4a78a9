import fc from "fast-check";
import { expect, test } from "vitest";
import { bench, COPIES, expectShare, resolvingTime, wave } from "../kernel/bench.js";
import { PS } from "../support.js";

test.for([
  ["a waiting request is granted one delay after the fall", "1@100 0@300", "1@110", "1@140 0@340", "1@380", 0],
  ["a withdrawn request ends the contest", "1@100 0@200", "1@101", "", "1@240", 1],
  ["so does the later one", "1@100", "1@101 0@200", "1@240", "", 1],
  ["an unclean request counts as its last clean level", "1@100 m@200 0@300", "x@50 1@400", "1@140 0@340", "1@440", 0],
  ["requests to a busy mutex do not contest", "1@100 0@200 1@221", "1@220", "1@140 0@240", "1@280", 0],
] as const)("%s", ([, a, b, first, second, contests]) => {
  const run = bench(`${wave("a", a)} ${wave("b", b)} wire g[2] = mutex({b, a}, tau = 1ns) after 40ps;`);
  expect([run.changes("g[0]"), run.changes("g[1]"), run.events.metastable]).toEqual([first, second, contests]);
});

function contests(distance: number, timing = "") {
  const run = bench(`${wave("a", "1@100")} ${wave("b", `1@${100 + distance}`)} wire g[${COPIES}][2];
    for i in 0..${COPIES} { g[i] = mutex({b, a}${timing}) after 40ps; }`);
  return Array.from({ length: COPIES }, (_, at) => [0, 1].map((side) => run.trace(`g[${at}][${side}]`)));
}

test.for([0.001, 3, 9])("requests %f ps apart are granted one delay plus t after the first", (distance) => {
  const grants = contests(distance);
  const grant = [{ level: 1, time: 140 * PS + resolvingTime(10, 20, distance) }];
  expect(grants.map((both) => both.flat())).toEqual(grants.map(() => grant));
  expectShare(
    grants.map(([first]) => first.length > 0),
    0.5 + distance / 20,
  );
});

test.for([
  ["", 140 * PS + resolvingTime(10, 20, 0.0005)],
  [", window = 0ps", 140 * PS],
] as const)("a tie is fair: mutex(r%s)", ([timing, earliest]) => {
  const grants = contests(0, timing);
  expect(Math.min(...grants.flat(2).map(({ time }) => time))).toBeGreaterThanOrEqual(earliest);
  expectShare(
    grants.map(([first]) => first.length > 0),
    0.5,
  );
});

test("it never shows 'm and never raises both grants, whatever its requests, channel and mode", () => {
  const setting = fc.record({
    delay: fc.constantFrom(
      "10ps",
      "[10ps, 40ps]",
      "risefall(10ps, 50ps)",
      "risefall(50ps, 10ps)",
      "transport([10ps, 40ps], spacing = 15ps)",
      "involution(10ps, 10ps)",
      "involution(10ps, 30ps, pure = 1ps, vth = 0.3)",
    ),
    window: fc.constantFrom(0, 5, 20),
    pace: fc.constantFrom(3, 15, 60),
    fault: fc.constantFrom("", "inject slow(g[0], 25ps, when = a);", "inject set(a, 50ps, 1ns, 'm, when = b);"),
    delays: fc.constantFrom("random", "extremes", "corners", "min", "unbounded"),
    hazards: fc.constantFrom("swallow", "meta"),
    seed: fc.nat(),
  });
  let grants = 0;
  const property = fc.property(setting, ({ delay, window, pace, fault, ...options }) => {
    const run = bench(
      `wire a = noise(${pace}ps), b = noise(${pace}ps); wire g[2] = mutex({b, a}, window = ${window}ps) after ${delay};
      ${fault} always !(g[0] & g[1]), "exclusion"; run ${500 * pace}ps;`,
      options,
    );
    const levels = [...run.trace("g[0]"), ...run.trace("g[1]")].map(({ level }) => level);
    expect([run.failed, levels.filter((level) => typeof level !== "number")]).toEqual(["", []]);
    grants += levels.length / 2;
  });
  fc.assert(property, { seed: 1, numRuns: 120 });
  expect(grants).toBeGreaterThan(10 * 120);
});
