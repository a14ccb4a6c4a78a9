import { expect, test } from "vitest";
import { PS, simulationOf } from "../support.js";

test("a process that sets a variable of its last condition still takes its next wait", () => {
  const source = 'test "t" { wire x; run { var v = 1; x <= 1; wait until x == v; v = 0; wait 5ps; } }';
  expect(simulationOf(source).run()).toMatchObject({ status: "pass", endTime: 5 * PS });
});
