import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { BIN, diagnosticsOf, netlistOf, scratchFolder, simulationOf } from "../support.js";
import { asFile, printed } from "./support.js";

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");
const nest = (depth, open, middle, close) => open.repeat(depth) + middle + close.repeat(depth);
const TWICE = "fn twice(x, n) = n == 0 ? x : twice([x, x], n - 1); ---";

test.each(
  Object.entries({
    "a function that never ends": "fn f(n) = f(n + 1); --- const A = f(0);",
    "a function on nets that never ends": "fn f(x) = !f(x); --- wire a = 1, y = f(a);",
    "a function that never ends in a run": "fn f(n) = n < 0 ? 0 : f(n + 1); --- run { var n = 0; print(f(n)); }",
    "a module that never ends": "module M { a: M(); b: M(); } --- m: M();",
    "two modules inside each other": "module M { n: N(); } module N { m: M(); } --- m: M();",
    "modules that each hold the next twice": `${lines(40, (i) => `module M${i} { a: M${i + 1}(); b: M${i + 1}(); }`)} module M40 {} --- m: M0();`,
    "a bundle that holds itself": "bundle B { inner: B } --- wire b: B;",
    "a huge loop": "for i in 0..10 ** 30 {}",
    "a loop of too many gates": "wire a = 1; for i in 0..40000000 { wire y = !a; }",
    "two nested loops": "for i in 0..100000 { for j in 0..100000 { wire a = 1; } }",
    "many short loops in each other": `const N = 3; ${nest(30, "for i in 0..N {", "wire a = 1;", "}")}`,
    "a loop of long lists": "for i in 0..100000 { const L = [for j in 0..100000: j]; }",
    "a loop of wide aliases": "wire a[100000] = 0, b[100000]; for i in 0..90000 { b = a; }",
    "a loop of processes": "for i in 0..10000000 { process { wait 1ns; } }",
    "a huge sweep": 'for i in 0..1000 { for j in 0..1000 { test "t" {} } }',
    "a huge bus": "wire a[1 << 40];",
    "a huge array": "wire a[100000][100000];",
    "a huge array of bundles": "bundle B { a, b } --- wire b[10000000]: B;",
    "a huge extension": "wire a = 1, y = any(zext(a, 1 << 30));",
    "a huge concatenation": `wire a[100000], y = any({${"a, ".repeat(200)}});`,
    "a huge multiplier": "wire a[100000], y[100000] = a * a;",
    "a huge shifter": "wire a[100000], y[100000] = a << a;",
    "a huge power": "const A = 10 ** 10 ** 10;",
    "a huge shift": "const A = 1 << 10 ** 12;",
    "a huge literal": `const A = ${"9".repeat(400_000)};`,
    "a huge real": "const A = 1e999;",
    "a huge time": "run 10s;",
    "a number that squares in a run": "run { var a = 3; loop { a = a * a; } }",
    "much work on a long number": "const A = 1 << 1000000; const L = [for i in 0..4000000: (A + i) & 1];",
    "a huge list": "const L = [for i in 0..10 ** 7: i];",
    "a list that doubles": `${TWICE} var l = twice(1, 60);`,
    "a list of nets that doubles": `${TWICE} wire a = 1, y = any(twice(a, 60));`,
    "an empty list that doubles": `${TWICE} run { print(twice([], 60)); }`,
    "constants that each hold the last twice": `const L0 = 1; ${lines(60, (i) => `const L${i + 1} = [L${i}, L${i}];`)}`,
    "a list that doubles in a run": "run { var l = [zext('x, 50000)]; loop { l = [l, l]; } }",
    "a list that is pushed onto itself": "run { var l = [zext('x, 50000)]; loop { push(l, l); } }",
    "a list that deepens in a run": "run { var l = []; loop { l = [l]; } }",
    "a list that deepens in a constant": "fn f(n) = n == 0 ? 0 : [f(n - 1)]; --- const L = f(400);",
    "an expression that doubles in a process":
      "fn f(x, n) = n == 0 ? x[0] : f([x[0] + x[0]], n - 1); --- run { var v = 1; print(f([v], 60)); }",
    "deep parentheses": `const A = ${nest(100_000, "(", "1", ")")};`,
    "deep lists": `const A = ${nest(100_000, "[", "1", "]")};`,
    "deep blocks": nest(100_000, "if 1 {", "", "}"),
    "a chain of negations": `const A = ${"!".repeat(100_000)}1;`,
    "a chain of powers": `const A = ${"1 ** ".repeat(100_000)}1;`,
    "a chain of constants": `${lines(20_000, (i) => `const A${i} = A${i + 1};`)} const A20000 = 1;`,
    "too many operands in a process": "wire m[70000][2] = 0; run { print(m); }",
  }),
)("%s is refused", (_, source) => {
  const found = diagnosticsOf(() => simulationOf(asFile(source)).run());
  expect(found).toMatchObject([{ code: "limit", location: { file: "inline.anet" } }]);
});

test.each(
  Object.entries({
    "a long chain of constants": [`run { print(1${" + 1".repeat(49_999)}); }`, "50000"],
    "a long chain of gates": [`wire a = 1, y = a${" ^ a".repeat(20_000)}; run { print(y); }`, "1"],
    "calls in a process, nearly to the limit": [
      "fn f(x, n) = n == 0 ? x : f(x + 1, n - 1); --- run { var v = 0; print(f(v, 490)); }",
      "490",
    ],
    "a long product of choices": [`wire s = 1, y = (s ? 3 : 5)${" * 3".repeat(40)} == 3 ** 41; run { print(y); }`, "1"],
    "a loop whose first iteration does all the work": [
      "for i in 0..100000 { if i == 0 { wire a[20000] = 0; } } run { print(a[0][5]); }",
      "0",
    ],
    "paths into more instances than are remembered by default": [
      "module L #(K) { const V = K; } module M #(K) { kept: L#(K)(); lost: L#(0)(); } --- for i in 0..40000 { m: M#(i)(); } run { print(m[39999].kept.V); }",
      "39999",
    ],
  }),
)("%s is allowed", (_, [source, expected]) => expect(printed(source)).toBe(expected));

test("a fault from the command line reaches into a long loop", () => {
  const source = asFile("for i in 0..100001 { wire w = 0; } run 1ns;");
  expect(netlistOf(source, { inject: ["stuck(w[100000], 1)"] }).program.processes).toHaveLength(2);
});

// These take millions of steps, which the built program takes several times faster.
test.each([
  ["a function that branches", "fn f(n) = n == 0 ? 1 : f(n - 1) + f(n - 1); --- const A = f(60);", []],
  ["a list of short lists that doubles in a run", "run { var l = [1]; loop { l = [l, l]; } }", []],
  ["a module that branches", "module M #(N) { if N > 0 { a: M#(N - 1)(); b: M#(N - 1)(); } } --- m: M#(60)();", []],
  [
    "a design that outgrows the heap",
    "for i in 0..400 { const L = [for j in 0..50000: j * 1ps]; } run { print(len(L[0])); }",
    ["--max-old-space-size=64"],
  ],
])("%s is refused", (_, items, flags) => {
  const source = asFile(items);
  const args = [...flags, BIN, "sim", "big.anet"];
  const { status, stderr } = spawnSync(process.execPath, args, {
    cwd: scratchFolder({ "big.anet": source }),
    encoding: "utf8",
  });
  expect(stderr).toMatch(/^big\.anet:1:\d+: error\[limit\]/);
  expect(status).toBe(2);
});
