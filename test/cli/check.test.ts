import { expect, test } from "vitest";
import { OSCILLATOR, project } from "./designs.js";

const NESTED = `
  module Leaf (in a, out y) { wire n = !a after 1ps; y = C(a, n) after 1ps init 0; }
  module Pair (in a, out y) { wire mid; l: Leaf(a, mid); r: Leaf(mid, y); }
  test "t" { wire a; pair: Pair(a, _); run { a <= 1; assert false; } }`;

test("--stats counts by instance, each with what is inside it, and nothing is run", () => {
  const { json, run } = project({ "a.anet": NESTED });
  const leaf = { module: "Leaf", nets: 2, gates: 1, cells: 1, processes: 0 };
  const instances = [
    { instance: "", nets: 5, gates: 2, cells: 2, processes: 1 },
    { instance: "pair", module: "Pair", nets: 4, gates: 2, cells: 2, processes: 0 },
    { instance: "pair.l", ...leaf },
    { instance: "pair.r", ...leaf },
  ];
  expect(json("check", "a.anet", "--stats")).toMatchObject({ exit: 0, status: "pass", checked: [{ instances }] });
  expect(run("check", "a.anet", "--stats").stdout).toMatch(
    /nets +gates +cells +processes\nt +5 +2 +2 +1\n +pair: Pair +4/,
  );
});

test("modules that no test uses are checked too, and every mistake is shown on its line", () => {
  const { run } = project({ "a.anet": "module A (out y) { y = nowhere; }\nmodule B (out y[2]) { y = 7; }\n" });
  const { status, stdout, stderr } = run("check", "a.anet");
  expect([status, stdout]).toEqual([2, "2 errors, 0 warnings\n"]);
  expect(stderr).toMatch(/^a\.anet:1:24: error\[unknown-name\]: .*\n.*y = nowhere; }\n +\| {24}\^{7}\n/m);
  expect(stderr).toMatch(/^a\.anet:2:\d+: error\[/m);
});

test("warnings and notes leave the status 0, and a module that needs parameters is named", () => {
  const { json } = project({
    "a.anet": "module A (in a, in b, out y) { wire idle; y = C(a, b) after 1ps; }\nmodule B #(N) (in a[N]) {}",
  });
  const { exit, diagnostics, unchecked } = json("check", "a.anet");
  expect([exit, unchecked]).toEqual([0, ["B"]]);
  expect(diagnostics.map(({ code }) => code).sort()).toEqual(["no-reset", "unused"]);
});

test("a module that another of the files uses is checked, and its namesake is not", () => {
  const { json } = project({
    "a.anet": "module A #(N) (in a[N]) {}\nmodule B #(N) (in a[N]) {}",
    "b.anet":
      'import "./a.anet";\nmodule B #(N) (in a[N]) {}\ntest "t" { a: A#(1)(0); b: B#(1)(0); run { wait 1ps; } }',
  });
  expect(json("check", ".")).toMatchObject({ exit: 0, unchecked: ["B"] });
  expect(json("check", "a.anet").unchecked).toEqual(["A", "B"]);
});

test("--top finds its module among several files", () => {
  const { json } = project({ "a.anet": NESTED, "b.anet": OSCILLATOR });
  expect(json("check", ".", "--top", "Pair")).toMatchObject({ exit: 0, checked: [{ file: "a.anet", name: "Pair" }] });
});
