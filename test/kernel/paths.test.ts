import { expect, test } from "vitest";
import { diagnosticsOf, netlistOf, PS, simulationOf } from "../support.js";

function edgesOf(items: string, statements: string) {
  const simulation = simulationOf(
    `test "t" { wire a, b; ${items} run { a <= 0; b <= 0; wait 100ps; ${statements} wait 1ns; } }`,
  );
  simulation.run();
  return simulation
    .signal("y")
    .trace.map(({ time, level }) => `${level}@${time / PS}`)
    .join(" ");
}

test.each([
  [
    "the input that changed sets the delay",
    "a ^ b after paths(path(a, 10ps), path(b, risefall(20ps, 30ps)))",
    "a <= 1; wait 100ps; b <= 1;",
    "1@110 0@230",
  ],
  [
    "of inputs that change together, the fastest",
    "a | b after paths(path(a, 25ps), path(b, 15ps))",
    "a <= 1; b <= 1;",
    "1@115",
  ],
  [
    "a condition that holds beats a faster plain path",
    "a ^ b after paths(path(a, 10ps), path(a, 40ps, when = b), path(b, 5ps))",
    "a <= 1; wait 100ps; b <= 1; wait 100ps; a <= 0;",
    "1@110 0@205 1@340",
  ],
  [
    "a delay without an input serves the others",
    "a ^ b after paths(path(a, 10ps), 33ps)",
    "a <= 1; wait 100ps; b <= 1;",
    "1@110 0@233",
  ],
  [
    "a flip-flop has a path from its clock and one from its reset",
    "dff(1, a, reset = b) after paths(path(rise(a), 50ps), path(b, 20ps))",
    "a <= 1; wait 100ps; b <= 1;",
    "1@150 0@220",
  ],
  [
    "a cancelled event can deliver 'x",
    "a after inertial(20ps, hazard = 'x)",
    "a <= 1; wait 5ps; a <= 0;",
    "x@120 0@140",
  ],
])("%s", (_, gate, statements, edges) => {
  expect(edgesOf(`wire y = ${gate};`, statements)).toBe(edges);
});

test.each([
  ["paths()", "argument"],
  ["paths(path(a, transport(1ps)))", "delay"],
  ["path(a, 1ps)", "misplaced"],
  ["inertial(1ps, hazard = 1)", "delay"],
])("after %s is refused", (delay, code) => {
  expect(
    diagnosticsOf(() => netlistOf(`module M (in a, out y) { y = a after ${delay}; }`)).map((each) => each.code),
  ).toEqual([code]);
});
