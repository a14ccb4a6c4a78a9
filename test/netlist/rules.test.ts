import { expect, test } from "vitest";
import { PS, simulationOf } from "../support.js";

const RULES = ["rule a -> q+ after [10ps, 40ps];", "rule b -> q+ after [10ps, 20ps];"];

// No guard is 1, so no rule sets the delay: the net's own channel does, which is that of its fastest rules.
test.each([[RULES], [RULES.toReversed()]])("of rules with one lower bound, the upper bound decides: %j", (rules) => {
  const source = `test "t" with (delays = "max") {
    wire a, b = 0, q; ${rules.join(" ")} rule 0 -> q- after 50ps;
    run { a <= 'm; wait change(q); }
  }`;
  expect(simulationOf(source).run().endTime).toBe(20 * PS);
});
