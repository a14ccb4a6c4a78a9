import { expect, test } from "vitest";
import { CORRECTIONS } from "../corrections.js";
import { atLeast, differences } from "./compare.js";
import { expectedOf } from "./pin.js";
import { wavesByName } from "./waves.js";

test.each([
  ["a new field", { a: 1 }, { a: 1, b: 2 }],
  ["a new field in a list", [{ a: 1 }], [{ a: 1, b: 2 }]],
  ["a new member of an open list", atLeast([{ a: 1 }]), atLeast([{ a: 2 }, { a: 1, b: 2 }])],
  ["rounding", 0.3, 0.1 + 0.2],
])("%s passes", (_, released, today) => {
  expect(differences(released, today)).toEqual([]);
});

test.each([
  ["a lost field", { a: { b: 0 } }, { a: {} }, "a.b: released 0, found nothing"],
  ["a femtosecond", { a: [9e15] }, { a: [9e15 + 1] }, "a[0]: released 9000000000000000, found 9000000000000001"],
  ["another real", { a: 0.5 }, { a: 0.500001 }, "a: released 0.5, found 0.500001"],
  ["another type", { a: 1 }, { a: "1" }, 'a: released 1, found "1"'],
  ["a longer list", { a: [] }, { a: [1] }, "a: 0 elements are pinned, found 1: [1]"],
  ["a lost member", { a: atLeast([1]) }, { a: atLeast([2]) }, "a: lacks 1, found [2]"],
])("%s fails", (_, released, today, line) => {
  expect(differences(released, today)).toEqual([line]);
});

test("a correction pins its own value, and must correct something", () => {
  const correcting = (field, value) => [{ case: "", field, value, reason: "" }];
  expect(differences({ a: [1] }, { a: [2] }, correcting("a[0]", 2))).toEqual([]);
  expect(differences({ a: [1] }, {}, correcting("a", undefined))).toEqual([]);
  expect(differences({ a: [1] }, { a: [1] }, correcting("a[0]", 2))).toEqual(["a[0]: corrected to 2, found 1"]);
  expect(differences({ a: 1 }, { a: 1 }, correcting("a", 1))).toEqual(["a: this correction corrects nothing"]);
  expect(differences({ a: 1 }, { a: 1 }, correcting("b", 2))).toEqual(["b: this correction corrects nothing"]);
});

test("each correction names a recorded case and gives a reason", () => {
  const stray = CORRECTIONS.filter((each) => {
    const [, group = "", name] = /^(\w+): (.*)$/.exec(each.case) ?? [];
    return !(name in expectedOf(group)) || each.reason === "";
  });
  expect(stray).toEqual([]);
});

test("waveforms notice one edge inside an instance, but not a further name or a net at rest", () => {
  const vcd = (more, time) => `$scope module top $end\n$scope module dut $end\n$var wire 1 ! y $end\n${more}
$upscope $end\n$upscope $end\n$enddefinitions $end\n#0\n0!\n${more && "0?\n"}#${time}\n1!\n`;
  const more = "$var wire 1 ! alias $end\n$var wire 1 ? idle $end";
  expect(wavesByName(vcd("", 5))).toEqual({ dut: "0@0 1@5" });
  expect(wavesByName(vcd(more, 5))).toEqual({ dut: "0@0 1@5" });
  expect(wavesByName(vcd(more, 6))).toEqual({ dut: "0@0 1@6" });
});
