import { expect, test } from "vitest";
import { elaborate, load } from "../../src/index.js";
import { diagnosticsOf, netlistOf, simulationOf } from "../support.js";

test("an error inside a function names the outermost call", () => {
  const source = 'fn f(s) = match s { "A": 1 };\nfn g(s) = f(s);\ntest "t" { const X = g("C"); run 1ns; }';
  const [{ location, notes }] = diagnosticsOf(() => netlistOf(source));
  expect(location?.line).toBe(1);
  expect(notes.flatMap((note) => note.location?.line ?? [])).toEqual([3]);
});

test("a failed requirement in an imported module leads back to the instance in each file", () => {
  const files = {
    "inner.anet": "module Leaf #(N) { require N > 3; }\nmodule Inner #(N) { leaf: Leaf#(N)(); }",
    "outer.anet": 'import "./inner.anet";\nmodule Outer #(N) { inner: Inner#(N)(); }',
    "top.anet": 'import "./outer.anet";\nmodule Mine { outer: Outer#(1)(); }\ntest "t" { mine: Mine(); run 1ns; }',
  };
  expect(diagnosticsOf(() => elaborate(load("top.anet", { files })))).toMatchObject([
    {
      code: "require",
      location: { file: "inner.anet", line: 1 },
      notes: [
        { message: "in `mine.outer.inner`, an instance of `Inner`", location: { file: "outer.anet", line: 2 } },
        { message: "in `mine.outer`, an instance of `Outer`", location: { file: "top.anet", line: 2, column: 15 } },
      ],
    },
  ]);
});

test("a failed requirement gives the values that it compared", () => {
  const [{ message }] = diagnosticsOf(() => netlistOf('test "t" #(N = 4, F = 1) { require N >= 3 * F + 2; }'));
  expect(message).toContain("N is 4, 3 * F + 2 is 5");
});

test("an error inside a module names the instance, and points at it and at the outermost one", () => {
  const source = `module Leaf #(D) (out y) { y = 1 after D; }
    module Pair #(D) { good: Leaf#(1ps)(_); bad: Leaf#(D)(_); }
    test "t" { for i in 0..2 { p: Pair#(i == 1 ? 20 : 20ps)(); } run 1ns; }`;
  const [{ location, notes }] = diagnosticsOf(() => netlistOf(source));
  const located = notes.filter((note) => note.location);
  expect(location?.line).toBe(1);
  expect(located.map((note) => note.location?.line)).toEqual([2, 3]);
  expect(located[0].message).toContain("p[1].bad");
});

test("an error in the connections of an instance belongs to the scope around it", () => {
  const source = 'module M (in a[2]) { wire b = a[0]; }\ntest "t" { wire w[3] = 0; m: M(w); run 1ns; }';
  const [{ code, notes }] = diagnosticsOf(() => netlistOf(source));
  expect(code).toBe("width");
  expect(notes.filter(({ message }) => message.includes("an instance of"))).toEqual([]);
});

test.each([
  ['test "t" with (delays = max) { run 1ns; }', '`"max"`'],
  ['test "t" { wire c = clock(1ns); on negedge(c) { } run 1ns; }', "`fall`"],
])("a spelling from elsewhere gets the right one: %s", (source, spelling) => {
  expect(diagnosticsOf(() => netlistOf(source))[0].notes[0]?.message).toContain(spelling);
});

test.each([
  ["module M (in a, out y) { assign y = a; }", "y = a & b"],
  ["module M (input a) {}", "`in` and `out`"],
  ['test "t" { run { var n = 0; n += 1; } }', "n = n + 1"],
  ["module M (in a, out y) { y = a after 10ps..20ps; }", "[10ps, 20ps]"],
  ["module M (in a) { assert a == 0; }", "always"],
])("a habit from another language gets advice: %s", (source, advice) => {
  expect(diagnosticsOf(() => netlistOf(source))[0].notes[0].message).toContain(advice);
});

test("a timeout under a running clock says what the awaited gate lacks", () => {
  const source = `test "t" {
    wire clk = clock(1ns), a = 1, b = 0;
    wire q = C(a, b) after 10ps;
    run { wait rise(q) within 5ns; }
  }`;
  const [{ check, notes }] = simulationOf(source).run().failures;
  expect([check, notes.map(({ message }) => message)]).toEqual(["timeout", ["q holds 0, waiting for b to rise"]]);
});

test("a port that inherits its direction may have an `init`", () => {
  const simulation = simulationOf("module M (in a, out b, c init 1) { b = a; c = C(a, 1) after 1ps; }");
  expect(simulation.signal("c").initial).toBe(1);
});
