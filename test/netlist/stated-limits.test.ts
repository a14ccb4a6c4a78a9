import { describe, expect, test, vi } from "vitest";
import { LIMITS } from "../../src/diagnostics/limits.js";
import { formatSource } from "../../src/dsl/format/format.js";
import { contentsOf, convert, elaborate, load, simulate, verify } from "../../src/index.js";
import { diagnosticsOf, netlistOf, simulationOf } from "../support.js";
import { asFile, printed } from "./support.js";

const lines = (count, line, between = "\n") => Array.from({ length: count }, (_, at) => line(at)).join(between);
const nest = (depth, open, middle, close = "") => open.repeat(depth) + middle + close.repeat(depth);

function expectRefused(action: () => unknown, limit: number) {
  const found = diagnosticsOf(action);
  expect(found).toMatchObject([{ code: "limit", location: { file: "inline.anet" } }]);
  expect(found[0].message.replaceAll(",", "")).toContain(`${limit}`);
}

const RING = "wire a = !a after 1ps init 0;";
const gate = (expression) => `${RING} wire y = ${expression} after 1ps init 0; run 9ps;`;

describe("input as deep as a limit is accepted by every command, and one level more is refused", () => {
  test.each(
    Object.entries({
      parentheses: ["nesting", (n) => gate(nest(n, "(", "!a", ")"))],
      "inverted parentheses": ["nesting", (n) => gate(nest(n, "!(a ^ ", "a", ")"))],
      inversions: ["nesting", (n) => gate(nest(n, "!", "a"))],
      powers: ["nesting", (n) => `const A = ${nest(n, "1 ** ", "1")}; ${gate("a")}`],
      calls: ["nesting", (n) => gate(nest(n, "any(", "a", ")"))],
      concatenations: ["nesting", (n) => gate(nest(n, "{", "a", "}"))],
      subscripts: ["nesting", (n) => `const L = [0]; ${gate(nest(n, "L[", "0", "]"))}`],
      lists: ["nesting", (n) => `const L = ${nest(n, "[", "1", "]")}; ${gate("a")}`],
      "choices in choices": ["nesting", (n) => gate(nest(n, "a ? ", "a", " : 0"))],
      matches: ["nesting", (n) => gate(nest(n, "match 1 { else: ", "a", "}"))],
      "`if` around parentheses": ["nesting", (n) => nest(n, "if 1 {", gate(nest(n, "(", "a", ")")), "}")],
      "`else` blocks": ["nesting", (n) => nest(n, "if 0 {} else {", gate("a"), "}")],
      loops: ["nesting", (n) => `${nest(n, "for i in 0..1 {", RING, "}")} run 9ps;`],
      sweeps: ["nesting", (n) => nest(n, "for i in 0..1 {", `test "t" { ${gate("a")} }`, "}")],
      bundles: [
        "nesting",
        (n) =>
          `${lines(n, (at) => `bundle B${at} { m${at + 1 < n ? `: B${at + 1}` : ""} }`)} --- wire b: B0; b${".m".repeat(n)} = 0; ${gate("a")}`,
      ],
      "function calls": ["callDepth", (n) => `fn f(x, n) = n == 1 ? x : f(x, n - 1); --- ${gate(`f(a, ${n})`)}`],
      instances: [
        "instanceDepth",
        (n) =>
          `${lines(n, (at) => `module M${at} { ${at + 1 < n ? `m: M${at + 1}();` : RING} }`)} --- m: M0(); wire y = ${"m.".repeat(n)}a; run 9ps;`,
      ],
    }),
  )("%s", (_, [name, sourceOf]) => {
    const source = asFile(sourceOf(LIMITS[name]));
    const design = load("inline.anet", source);
    expect(contentsOf(design).tests).toHaveLength(1);
    expect(simulate(elaborate(design)).run().status).toBe("pass");
    expect(verify(elaborate(design)).states).toBeGreaterThan(1);
    expect(convert(design, "out.v").text).toContain("module");
    expect(formatSource("inline.anet", source).replace(/\s/g, "")).toBe(source.replace(/\s/g, ""));
    expectRefused(() => netlistOf(asFile(sourceOf(LIMITS[name] + 1))), LIMITS[name]);
  });
});

// The large limits are lowered, as they would take minutes.
test.each([
  ["nesting", 200, (n) => `run { var v = 1; ${nest(n, "if v {", "v = 0;", "}")} }`],
  ["nesting", 200, (n) => `run { ${nest(n, "loop {", "", "break; }")} }`],
  ["nesting", 200, (n) => `run { var l = 0; for i in 0..${n} { l = [l]; } print(l); report l = l; }`],
  [
    "codeDepth",
    500,
    (n) => `fn f(x, n) = n == 0 ? x : -f(x, n - 1); --- run { var v = 1; print(${"~".repeat(100)}f(v, ${n - 100})); }`,
  ],
  ["integerBits", 2 ** 20, (n) => `const A = 1 << ${n - 1}; run { var a = A; a = a - 1 + a; }`],
  ["operands", 20_000, (n) => `run { var v = 1; print([${"v,".repeat(n)}]); }`],
  ["operands", 50, (n) => `run { var v = 1; print({${"v,".repeat(n)}}); }`],
  [
    "tests",
    60,
    (n) => `for i in 0..6 { for j in 0..10 { test "t" { run 1ps; } } } ${lines(n - 60, (at) => `test "u${at}" {}`)}`,
  ],
  ["tests", 60, (n) => lines(n, (at) => `test "t${at}" { run 1ps; }`)],
  [
    "evaluationSteps",
    900,
    (n) =>
      `const A = [for i in 0..${n}: i]; const B = [for i in 0..900: i]; --- const C = len(B) + len(D); const D = [for i in 0..900: A[0]];`,
  ],
  ["instances", 50, (n) => `module M {} --- for i in 0..${n} { m: M(); }`],
  ["recursiveInstances", 50, (n) => `module M #(N) { if N > 0 { m: M#(N - 1)(); } } --- m: M#(${n})();`],
  ["iterations", 50, (n) => `for i in 0..20 {} for i in 20..${n} {}`],
  ["namedIterations", 50, (n) => `for i in 0..${n} { wire w = 0; } wire y = w[0];`],
  ["gates", 50, (n) => `for i in 0..${n} { wire w = 0; }`],
  ["signals", 50, (n) => `wire w[${n}] = 0;`],
  ["width", 50, (n) => `wire w[${n}] = 0;`],
  ["itemBits", 50, (n) => `wire w[${n}] = 0, y[${n}] = ~w;`],
  ["listSize", 50, (n) => `const L = [for i in 0..${n}: i]; run { var l = L; }`],
  [
    "listSize",
    100,
    (n) => `run { var l = []; for i in 0..100 { push(l, i); } pop(l); for i in 99..${n} { push(l, i); } var c = l; }`,
  ],
  ["listSize", 50, (n) => `run { var n = ${n}; print([for i in 0..n: i]); }`],
  ["codeSize", 51, (n) => `run { var v = 1; print(${n % 2 ? "" : "-"}v${" + v".repeat(25)}); }`],
])("%s: %i is accepted, and one more is refused (%#)", (name, limit, sourceOf) => {
  vi.spyOn(LIMITS, name, "get").mockReturnValue(limit);
  const run = (size) => {
    const design = load("inline.anet", asFile(sourceOf(size)));
    return simulate(elaborate(design, { test: contentsOf(design).tests[0].name }), { print: () => {} }).run();
  };
  expect(run(limit).failures).toEqual([]);
  expectRefused(() => run(limit + 1), limit);
});

test("the iterations of a long loop count as named only if their names are used outside it", () => {
  vi.spyOn(LIMITS, "namedIterations", "get").mockReturnValue(50);
  const loop = "wire a = 0; for i in 0..100000 { wire w = a, v = w; }";
  expect(diagnosticsOf(() => netlistOf(asFile(loop)))).toEqual([]);
  expectRefused(() => netlistOf(asFile(`${loop} wire y = w[0];`)), 50);
});

describe("a flat chain is no nesting", () => {
  const N = 12_000;
  const LAST = N - 1;
  test.each(
    Object.entries({
      "`?:` on constants": [`run { print(${lines(N, (at) => `${at} == ${LAST - 5} ? ${at} :`)} -1); }`, LAST - 5],
      "`?:` on nets, with integers": [
        `wire s[${N}] = 1 << ${LAST}, y[3] = ${lines(N, (at) => `s[${at}] ? ${at % 8} :`)} 0; run { print(y); }`,
        LAST % 8,
      ],
      "`?:` in a process": [`run { var v = ${LAST}; print(${lines(N, (at) => `v == ${at} ? ${at + 1} :`)} 0); }`, N],
      "operators on an integer that nets choose": [
        `wire s = 1, y[2] = (s ? 2 : 1)${" >> 0".repeat(N)}${" ^ 0".repeat(N)}; run { print(y); }`,
        2,
      ],
      "sums in a process": [`run { var v = 1; print(v${" + (v + v + v) - v".repeat(N)}); }`, 2 * N + 1],
      "`&&` and `||` in a process": [
        `run { var v = 1; var l = []; print(v${" && v".repeat(N)}${" || pop(l)".repeat(N)}, !v && pop(l) && pop(l)); }`,
        "1 0",
      ],
      "`else if` among items": [
        `${lines(N, (at) => `if ${at} >= ${N / 2} { const K = ${at}; wire y = 1; }`, " else ")} else { const K = -1; } run { print(K, y); }`,
        `${N / 2} 1`,
      ],
      "`else if` in a process": [
        `run { for v in [0, ${LAST}, ${N}] { ${lines(N, (at) => `if v <= ${at} { print(${at}); }`, " else ")} else { print(-1); } } }`,
        `0; ${LAST}; -1`,
      ],
      indices: [`wire a = 1, y = a${"[0]".repeat(N)}; run { print(y); }`, 1],
    }),
  )("%s", (_, [source, expected]) => expect(printed(source)).toBe(`${expected}`));

  test("the arms after one that is taken are not looked at", () => {
    const arms =
      "if 0 { const K = 0; } else if 1 { const K = 1; } else if nowhere { const K = 2; } else if no { const K = 3; }";
    expect(printed(`run { print(K); } ${arms} else { const K = 4; }`)).toBe("1");
    expect(
      printed(
        "const A = K + L; if 1 { const L = 1; } else if no { const K = 2; } else if no { const K = 3; } const K = 5; run { print(A); }",
      ),
    ).toBe("6");
    expect(printed("run { var v = 0; if v { print(0); } else if 1 { print(1); } else if nowhere {} print(2); }")).toBe(
      "1; 2",
    );
  });

  test("a recursion that follows a `?:` is not under its condition, and is expanded", () => {
    const zeros = "fn zeros(x) = (x[0] ? 0 : 1) + (len(x) == 1 ? 0 : zeros(x[len(x) - 1:1]));";
    const source = `${zeros} --- wire d[5] = 0b10010; run { print(zeros(d)); }`;
    expect([printed(source), netlistOf(asFile(source)).program.functions]).toEqual(["3", []]);
  });

  test("a mistake in a chain is placed at its own arm", () => {
    const source = 'test "t" { wire s = 1, a[2] = 0, y[2] =\ns ? a :\ns ? "text" :\na; }';
    expect(diagnosticsOf(() => simulationOf(source))).toMatchObject([{ code: "type", location: { line: 3 } }]);
  });
});
