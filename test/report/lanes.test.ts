import { expect, test } from "vitest";
import { lanesOf } from "../../src/report/lanes.js";
import { readLane } from "../../src/report/lanes-text.js";
import { netlistOf } from "../support.js";

const netlist = netlistOf(`
module Copy (in a, out y) { y = a after 1ps; }
test "t" { wire a = 0; wire y, q[3], m[2][2], d_t[2], d_f[2], lone_t; copy: Copy(a, y); run 1ns; }`);
const shown = (patterns?: string[]) => lanesOf(netlist, patterns).map(({ path, kind }) => `${path} ${kind}`);

test("the test's own wires are the default, with rails paired", () => {
  expect(shown()).toEqual(["a scalar", "y scalar", "q bus", "m[0] bus", "m[1] bus", "d dual-rail", "lone_t scalar"]);
});

test("patterns give the order, and say whether a bus is split", () => {
  expect(shown(["copy.y", "q", "copy"])).toEqual(["copy.y scalar", "q bus", "copy.a scalar"]);
  expect(shown(["q[*]"])).toEqual(["q[0] scalar", "q[1] scalar", "q[2] scalar"]);
  expect(shown(["m[1]", "m[0][1]", "d_t"])).toEqual(["m[1] bus", "m[0][1] scalar", "d_t bus"]);
});

test.each([
  ["bus", [0, 1, 0, 1, 1], "word", "1A"],
  ["bus", [0, 2], "meta", "'m"],
  ["bus", [3, 2], "unknown", "'x"],
  ["dual-rail", [0, 0, 0, 0], "spacer", ""],
  ["dual-rail", [0, 1, 0, 0], "partial", ""],
  ["dual-rail", [0, 1, 1, 0], "word", "2"],
  ["dual-rail", [0, 1, 0, 1], "illegal", "!"],
] as const)("a %s with the levels %j is %s", (kind, levels, shape, text) => {
  expect(readLane(kind, levels)).toEqual({ shape, text });
});
