import { expect, test } from "vitest";
import { lanesOf } from "../../src/report/lanes.js";
import { MARK, Sketch } from "../../src/report/sketch.js";
import { axisOf } from "../../src/report/sketch-range.js";
import { NS, PS, simulationOf } from "../support.js";

function rowsOf(body: string, from: number, to: number, gap: number) {
  const simulation = simulationOf(`test "t" { ${body} }`);
  const { kernel } = simulation;
  const sketch = new Sketch(kernel, lanesOf(kernel.netlist), { from, to }, { columns: 11, gap });
  simulation.run();
  return sketch.rows;
}

test.each([
  [0, 11],
  [2, 1],
])("with a gap of %i, ten thousand edges become %i bursts, and none is lost", (gap, bursts) => {
  const [row] = rowsOf("wire a; a = !a after 1ps init 0; run 11ns;", 0, 10 * NS, gap);
  expect(row.bursts).toHaveLength(bursts);
  expect(row.bursts.reduce((sum, { count }) => sum + count, 0)).toBe(10_000);
});

test("a hazard is marked long after the hundred that a result lists", () => {
  // `a` falls at 20ps, 40ps and so on, each time before `y` could follow its rise.
  const [, y] = rowsOf("wire a, y; a = !a after 10ps init 0; y = a after 15ps; run 6ns;", 5 * NS, 5100 * PS, 0);
  expect([...y.marks].map((bits) => (bits & MARK.hazard ? "H" : " ")).join("")).toBe("H H H H H H");
});

test("a short 'm between two clean levels is kept", () => {
  const [row] = rowsOf("wire a; run { wait 5ns; a <= 'm; wait 1fs; a <= 1; wait 5ns; }", 0, 10 * NS, 2);
  expect(row.bursts).toMatchObject([{ count: 2, within: { shape: "meta" }, after: { shape: "high" } }]);
});

test("the labels of a narrow stretch late in a run differ", () => {
  const { unit, ticks } = axisOf({ from: 900 * NS, to: 900 * NS + 4 * PS }, 60);
  expect([unit, ...ticks.map(({ label }) => label)].join(" ")).toBe("ns 900.000 900.001 900.002 900.003 900.004");
});
