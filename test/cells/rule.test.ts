import { expect, test } from "vitest";
import { type BenchOptions, bench, wave } from "../kernel/bench.js";

const RULES = "wire q; rule up -> q+ after 10ps; rule down -> q- after 5ps;";

test.for<[string, string, string, string, number, BenchOptions?]>([
  ["rises, holds and falls", "1@10 0@30", "1@50 0@60", "1@20 0@55", 0],
  ["heads for 'x while both guards are on", "1@10 0@50", "1@30", "1@20 x@35 0@55", 1],
  ["keeps that 'x if both end together", "1@10 0@50", "1@10 0@50", "x@15", 1],
  ["counts each overlap once", "1@10", "1@30 0@31 1@32 0@50", "1@20 x@37 1@60", 2],
  ["does so behind a runt as well", "1@10", "1@30 0@31 1@32 0@50", "1@20 m@35 x@40 1@60", 2, { hazards: "meta" }],
  ["keeps an 'x that two 'm guards may both leave alone", "1@10 m@50", "1@10 m@50", "x@15", 1],
])("a rule net %s", ([, up, down, output, interference, options]) => {
  const run = bench(wave("up", up) + wave("down", down) + RULES, options);
  expect([run.changes("q"), run.events.interference]).toEqual([output, interference]);
});

test("an upset during an overlap does not count it again", () => {
  const run = bench(`${wave("up", "1@10")} ${wave("down", "1@10")} ${RULES} inject seu(q, at = 12ps);`);
  expect([run.changes("q"), run.events.interference]).toEqual(["1@12 x@17", 1]);
});

test.for([
  ["1@10", "0@10", "1@40"],
  ["1@10", "1@10", "1@15"],
  ["1@10", "1@12", "1@40"],
])("the fastest rule that is on sets the delay: %s, %s", ([a, b, output]) => {
  const rules = "wire q; rule a -> q+ after 30ps; rule b -> q+ after 5ps;";
  expect(bench(wave("a", a) + wave("b", b) + rules).changes("q")).toBe(output);
});

test("rules that are equally fast on average give the same delay in either order", () => {
  const rules = ["rule a -> q+ after [10ps, 20ps];", "rule a -> q+ after 15ps;"];
  const [first, second] = [rules, rules.toReversed()].map((order) =>
    bench(`${wave("a", "1@0")} wire q; ${order.join(" ")}`, { delays: "min" }).changes("q"),
  );
  expect(second).toBe(first);
});
