import { expect, test } from "vitest";
import { anet, scratchFolder } from "../support.js";

test("over several seeds, a report that has no range says which seed it is from", () => {
  const folder = scratchFolder({
    "a.anet": 'test "t" with (seeds = 2) { run { report pair = [1, 2]; report one = 1; } }',
  });
  expect(anet(["sim", "a.anet"], folder).stdout).toContain("  pair = [1, 2] (seed 1)\n  one = 1\n");
});
