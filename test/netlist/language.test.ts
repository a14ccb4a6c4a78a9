import { describe, expect, test } from "vitest";
import { contentsOf, load, statsOf } from "../../src/index.js";
import { diagnosticsOf, netlistOf, simulationOf } from "../support.js";
import { asFile, printed } from "./support.js";

const BUF =
  "module Buf #(W = 1, D = 10ps) (in a[W], out y[W]) { const TWICE = 2 * W; wire n[W] = ~a; y = ~n after D; }";
const LINK = `bundle Link #(W = 2) { d[W], back ack }
  module Echo (in l: Link) { l.ack = any(l.d) after 1ps; }
  module Pass (in l: Link, out r: Link) { r = l; }`;

/** The source, and what it prints. */
function cases(rows: Record<string, [string, string]>) {
  test.each(Object.entries(rows))("%s", (_, [source, expected]) => expect(printed(source)).toBe(expected));
}

describe("files and names", () =>
  cases({
    "declarations and items in any order": [
      `test "t" { run { print(y); } y = f(x); wire x[W] = 6, y[W]; const W = A; } fn f(v) = v ^ (v >> 1); const A = B; const B = 3;`,
      "5",
    ],
    comments: ['/* a\n * b */ run { // c\n print(1 /* d */ + 2, "// e"); }', "3 // e"],
    "case and backticks": [
      "wire a = 0, A = 1, `a.b[3]` = 1, `wire` = 0; run { print(a, A, `a.b[3]`, `wire`, `A`); }",
      "0 1 1 0 1",
    ],
    "names that JavaScript objects have": [
      "fn toString(valueOf) = valueOf; --- wire constructor = 1, __proto__ = 0; run { print(toString(constructor), __proto__); }",
      "1 0",
    ],
    "trailing commas": [
      `fn f(a,) = a; bundle B #(W = 1,) { d, } module M #(N = 1,) (in a,) {} test "t" #(K = 2,) with (seed = 1,) { wire a = 1, b[2] = {a, a,},; m: M#(1,)(a,); run { print(f(b,), K,); } }`,
      "3 2",
    ],
    "soft keywords as ports": [
      "module M (in in, in init, out out) { out = in & init after 1ps init 0; } --- wire out; m: M(in = 1, init = 1, out = out); run { wait 2ps; print(out, m.in); }",
      "1 1",
    ],
    "soft keywords as members": [
      "bundle B { back, back in } --- wire b: B; b.back = 1; b.in = 0; run { print(b.back, b.in); }",
      "1 0",
    ],
    "soft keywords in clauses": [
      "const after = 2ps; const init = 1; const within = 1ns; wire until = 0 after after init init; run { wait until !until within within; print(now()); }",
      "2ps",
    ],
    "functions and units as nets": [
      "wire C = 1, last = 1, s = 0, ps = 1, set = 0, reset = 0; wire q = C(C, last, set = set, reset = reset) after 1 ps; run { wait 2ps; print(q, s, ps, last(q)); }",
      "1 0 1 1ps",
    ],
    "named arguments and defaults": [
      "fn f(a, b = a + 1, c = 7) = [a, b, c]; --- run { print(f(1), f(1, c = 3), f(b = 0, a = 5)); }",
      "[1, 2, 7] [1, 2, 3] [5, 0, 7]",
    ],
    "a recursive function": [
      "fn fact(n) = n == 0 ? 1 : n * fact(n - 1); --- run { var n = 20; print(fact(5), fact(n)); }",
      "120 2432902008176640000",
    ],
    "recursion nearly to the limit": [
      "fn down(n) = n == 0 ? 0 : 1 + down(n - 1); --- run { var n = 490; print(down(490), down(n)); }",
      "490 490",
    ],
    "recursion over nets": [
      "fn odd(x) = len(x) == 1 ? x[0] : x[0] ^ odd(x[len(x) - 1:1]); --- wire d[7] = 0b1011011, y = odd(d); run { print(y, odd(d)); }",
      "1 1",
    ],
  }));

describe("gates", () =>
  cases({
    "bits, slices and concatenations as targets": [
      "wire d[8], hi[2], lo; d[7:4] = 0xa; d[3] = 0; d[2:0] = 5; {hi, lo} = d[7:5]; run { print(d, hi, lo); }",
      "165 2 1",
    ],
    "a list of nets is a bus": [
      "wire a = 1, b = 0, y[3] = [a, b, b], z[3] = [for j in 0..4 if j != 1: j == 3 ? a : b]; run { print(y, z, [b, a]); }",
      "1 4 2",
    ],
    arrays: [
      "wire m[3][4], k[3][4] = m; for i in 0..3 { m[i] = 5 * i; } run { print(k, k[2], k[1][2], k[2:1]); }",
      "[0, 5, 10] 10 1 [5, 10]",
    ],
    "clauses belong to the last wire": [
      "wire a, b = 0 after 5ps init 1; a = 0; run { print(a, b); wait 5ps; print(b); }",
      "0 1; 0",
    ],
    "init before after": ["wire a = 0 init 1 after 5ps; run { print(a); wait fall(a); print(now()); }", "1; 5ps"],
    "an empty bus": ["wire e[0], y = all(e); run { print(y, any(e), len(e), sum(e)); }", "1 0 0 0"],
    "each bit has its own channel": [
      "wire a[2], y[2] = a after 10ps; run { a <= 1; wait 6ps; a <= 3; wait 5ps; print(y); }",
      "1",
    ],
    "one bit is repeated, an integer is not": [
      "wire d[4] = 0b1010, e = 1, x[4] = d & e, y[4] = d | 1, z[4] = d & ~8; run { print(x, y, z, d & e, d | 1); }",
      "10 11 2 10 11",
    ],
    "multiplexers and a ROM": [
      "const ROM = [7, 1, 4]; wire s[2], d[4] = 0b0100, m[3][3] = ROM, b = d[s], r[3] = ROM[s], w[3] = m[s]; run { s <= 2; wait 1ps; print(b, r, w); s <= 3; wait 1ps; print(b, r, w); }",
      "1 4 4; 0 0bxxx 0bxxx",
    ],
    match: [
      "wire s[2], y[3] = match s { 0: 5, 1: 6, else: 7 }, z = match s { 0: 1 }; run { print(y, z); s <= 2; wait 1ps; print(y, z); }",
      "5 1; 7 'x",
    ],
    "widening and reductions": [
      "wire d[3] = 0b110, z[5] = zext(d, 5), s[5] = sext(d, 5), r[3] = {all(d), any(d), parity(d)}, n[2] = ones(d); run { print(z, s, r, n); }",
      "6 30 2 2",
    ],
    rules: [
      "wire a, q; rule a -> q- after 10ps init 1; rule !a -> q+ after 15ps; run { a <= 1; wait fall(q); print(now()); a <= 0; wait rise(q); print(now()); }",
      "10ps; 25ps",
    ],
    "an inverting cell starts at the level of its net": [
      "wire r = 1, p = !C(r, r, reset = r) after 5ps, q[2] = ~dff(0, 0, reset = r, to = 1) after 5ps; run { print(p, q); wait 6ps; print(p, q); }",
      "0 0; 1 2",
    ],
    thresholds: [
      "wire d[3] = 0b011, a = atleast(2, d), b = atleast(3, d, weights = [1, 1, 2]), c = th(2, d) after 1ps, j = C(d) after 1ps; run { wait 2ps; print(a, b, c, j, atleast(2, d)); }",
      "1 0 1 0 1",
    ],
    "one branch of a fork": ["wire a, y = a ^ delay(a, 7ps); run { a <= 1; wait fall(y); print(now()); }", "7ps"],
    "a delay as a parameter": [
      `${BUF} --- wire a, y; b: Buf#(D = risefall(3ps, 5ps))(a, y); run { a <= 1; wait rise(y); a <= 0; wait fall(y); print(now()); }`,
      "8ps",
    ],
  }));

describe("hierarchy", () =>
  cases({
    "an input takes an expression, and _ leaves an output open": [
      `${BUF} --- wire a[2] = 1; b: Buf#(2)(y = _, a = a + 1); run { print(b.y, b.n, b.W, b.TWICE); }`,
      "2 1 2 4",
    ],
    "loops index what they declare": [
      `${BUF} --- for i in 0..2 { for j in 1..=2 { const K = i + j; s: Buf#(2)(K, _); } wire w = i; } run { print(s[1][2].y, s[0][1].n[1], w[1], w, K[1][1]); }`,
      "3 1 1 2 2",
    ],
    "a loop over a list": [
      "for n in [5, 8] { wire a[4] = n; } for d in [1ns, 2ns] { const D = d; } run { print(a[8], D[1]); }",
      "8 2ns",
    ],
    "if declares into the enclosing scope": [
      "const N = 2; if N == 1 { wire y[2] = 1; } else if N == 2 { wire y[2] = 2; } else { wire y = nothing; } run { print(y); }",
      "2",
    ],
    "a module inside itself": [
      "module Or #(N) (in a[N], out y) { if N == 1 { y = a[0]; } else { const H = N / 2; wire p, q; l: Or#(H)(a[H - 1:0], p); r: Or#(N - H)(a[N - 1:H], q); y = p | q after 1ps; } } --- wire a[8], y; o: Or#(8)(a, y); run { a <= 32; wait rise(y); print(now(), o.r.l.a); }",
      "3ps 2",
    ],
    "modules nested nearly to the limit": [
      "module M #(N) (out y) { if N == 0 { y = 1; } else { for i in 0..1 { m: M#(N - 1)(y); } } } --- wire y; m: M#(290)(y); run { print(y); }",
      "1",
    ],
    "back members flow against the port": [
      `${LINK} --- wire a: Link, b: Link; p: Pass(a, b); e: Echo(b); run { a.d <= 2; wait until a.ack; print(b.d, now()); }`,
      "2 1ps",
    ],
    "_ ties what flows into a bundle to 0": [`${LINK} --- p: Pass(_, _); run { print(p.r.d, p.l.ack); }`, "0 0"],
    "arrays of bundles, and bundles in bundles": [
      `${LINK} bundle Duplex { up: Link, back down: Link } module Turn (in x: Duplex) { x.down = x.up; } --- wire x[2]: Duplex; for i in 0..2 { t: Turn(x[i]); x[i].up.d = i + 1; e: Echo(x[i].down); } run { print(x[1].down.d, x[0].up.ack); }`,
      "2 1",
    ],
  }));

describe("processes", () =>
  cases({
    "control flow": [
      "run { var s = 0; for i in 0..10 { if i == 2 { s = s + 100; } else if i == 4 { break; } else { s = s + i; } } while s > 100 { s = s - 3; } loop { break; } print(s); }",
      "98",
    ],
    "lists are copied, and pop gives the oldest": [
      "run { var a = [1, [2]]; var b = a; push(b, 3); b[1][0] = 4; print(a, pop(b), len(b)); print(b); }",
      "[1, [2]] 1 2; [[4], 3]",
    ],
    "variables that start from one list stay apart": [
      "const L = [[0]]; var a = L; var b = L; run { a[0][0] = 1; print(a, b, L); }",
      "[[1]] [[0]] [[0]]",
    ],
    "a variable given as a parameter is shared": [
      "module Put #(Q) { process { wait 1ps; push(Q, 7); } } --- var q = []; p: Put#(q)(); run { wait until len(q) > 0; print(q, now()); }",
      "[7] 1ps",
    ],
    "a variable by its path": [
      "module Count (in c) { var n = 0; on rise(c) { n = n + 1; } } --- wire c = clock(10ps); k: Count(c); run { wait 36ps; print(k.n, count(c), last(c)); }",
      "4 7 35ps",
    ],
    "indexing at run time": [
      `${BUF} --- wire m[3][2]; for i in 0..3 { b: Buf#(2)(m[i], _); } run { for i in 0..3 { m[i] <= i + 1; } wait 10ps; var k = 2; print(m[k], b[k - 1].y, m[k][k - 1], [for j in 0..k: b[j].y]); for each in b { print(each.n); } }`,
      "3 2 1 [1, 2]; 2; 1; 0",
    ],
    "arithmetic never wraps, and bitwise operators keep the width": [
      "wire a[4] = 15; run { print(a + 1, 0 - a, a << 2, ~a, signed(a), {a, a}); }",
      "16 -15 60 0 -1 255",
    ],
    "levels are compared exactly": [
      "wire q; run { q <= 'm; wait 1ps; print(q == 'm, q == 'x, q != 1, metastable(q)); if q || !q { print(0); } }",
      "1 0 1 1",
    ],
    "<= after is a transport channel": [
      "wire a; run { a <= 1 after 10ps; wait 1ps; a <= 0 after 10ps; wait 20ps; print(count(a), last(a)); }",
      "2 11ps",
    ],
    "driven looks past a fault": [
      "wire a = 1 after 1ps; run { inject stuck(a, 0); wait 1ps; print(a, driven(a)); }",
      "0 1",
    ],
    "a match with thousands of arms": [
      `run { var k = 4999; print(match k { ${Array.from({ length: 5000 }, (_, at) => `${at}: ${2 * at}`)} }); }`,
      "9998",
    ],
    "a queue that is emptied as it is filled": [
      "run { var row = zext('x, 100000); var q = []; for i in 0..410 { push(q, row); pop(q); wait 1ps; } print(len(q)); }",
      "0",
    ],
  }));

test.each([
  ["run { assert 0; }", "assert"],
  ['run { assert 0, "mine"; }', "mine"],
  ["wire a; always !a; run { a <= 1; wait 1ps; }", "always"],
  ["wire a = 0; run { wait rise(a) within 1ns; }", "timeout"],
  ['wire a = 0; run { wait until a within 1ns, "late"; }', "late"],
  ["wire a = 0; run { wait until a; }", "deadlock"],
  ["run { loop {} }", "oscillation"],
  ["wire a = 'x; run { print(a + 1); }", "undefined"],
  ["wire a = 'm; run { print(a < 1); }", "undefined"],
  ["run { var l = []; print(pop(l)); }", "undefined"],
  ["wire a[2] = 0; run { var k = 2; print(a[k]); }", "undefined"],
  ["wire a[2]; run { var k = 4; a <= k; }", "undefined"],
  ["run { var k = 4; print(match k { 0: 1 }); }", "undefined"],
])("%s fails %s", (source, check) => {
  expect(simulationOf(asFile(source)).run().failures).toMatchObject([{ check }]);
});

describe("tests and tops", () => {
  test("a sweep gives one test for each value", () => {
    const source =
      'for n in [5, 8] { for d in [1ns, "x"] { test "a" { run { print(n, d); } } } } for k in [zext(1, 4)] { test "b" {} }';
    const names = contentsOf(load("inline.anet", source)).tests.map(({ name }) => name);
    expect(names).toEqual(["a [n=5, d=1ns]", "a [n=5, d=x]", "a [n=8, d=1ns]", "a [n=8, d=x]", "b [k=1]"]);
    expect(printed(source, { test: "a [n=8, d=1ns]" })).toBe("8 1ns");
  });

  test("the clauses of a test see its parameters", () => {
    const netlist = netlistOf('test "t" #(N = 3) with (delays = "max", seeds = N, pass = 0.5) fails ["a", "b"] {}');
    expect(netlist).toMatchObject({ settings: { delays: "max", seeds: 3, pass: 0.5 }, expectedFailures: ["a", "b"] });
  });

  test("fails may come before with", () => {
    expect(netlistOf('test "t" fails "a" with (seed = 2) {}')).toMatchObject({
      settings: { seed: 2 },
      expectedFailures: ["a"],
    });
  });

  test("a test may expect a requirement to fail", () => {
    const source =
      'module M #(N) { require N > 3, "few"; wire a[N - 9]; } test "t" fails "few" { m: M#(1)(); run 1ns; }';
    expect(simulationOf(source).run()).toMatchObject({ status: "pass", failures: [{ check: "few" }] });
  });

  test("the inputs of a top module are 0", () => {
    const simulation = simulationOf(
      "module M (in a, out y) { y = !a after 1ps; report_: R(y); } module R (in y) { process { report level = y; } }",
      { top: "M" },
    );
    expect(simulation.run(10).reports).toEqual({ level: 1 });
  });

  test("statistics count by instance", () => {
    const stats = statsOf(netlistOf(asFile(`${BUF} --- wire q = C(b.y) after 1ps; b: Buf#(2)(1, _); run 1ns;`)));
    expect(stats).toMatchObject([
      { instance: "", cells: 1, processes: 1 },
      { instance: "b", module: "Buf", nets: 4, gates: 4 },
    ]);
  });

  const TUNABLE =
    'const K = 1; const L = K + 1; test "t" #(N = 2, M = N * 2, MODE = "a") { run { print(L, N, M, MODE); } }';

  test.each([
    [{}, "2 2 4 a"],
    [{ N: 5 }, "2 5 10 a"],
    [{ K: "0x10", M: "[1ns, L * 1ns]" }, "17 2 [1ns, 17ns] a"],
    [{ MODE: "max" }, "2 2 4 max"],
    [{ MODE: '"a b"' }, "2 2 4 a b"],
  ])("parameters %j", (parameters, expected) => expect(printed(TUNABLE, { parameters })).toBe(expected));

  test("one parameter sees the constants that others replace, in any order", () => {
    const source = "const A = 0; const B = 0; const C = B; --- run { print(A, C); }";
    expect(printed(source, { parameters: { A: "C + 1", B: 5 } })).toBe("6 5");
  });

  test.each([
    [{ parameters: { MOOD: 1 } }, "unknown-name", undefined],
    [{ parameters: { N: "1 +" } }, "syntax", "-P N"],
    [{ parameters: { N: "" } }, "syntax", "-P N"],
    [{ parameters: { K: "1ns + 1" } }, "unit", "-P K"],
    [{ inject: ["stuck(nothing, 1)"] }, "unknown-name", "--inject"],
    [{ test: "u" }, "unknown-name", undefined],
    [{ top: "T" }, "unknown-name", undefined],
    [{ test: "t", top: "T" }, "usage", undefined],
  ])("options %j are refused", (options, code, file) => {
    const found = diagnosticsOf(() => netlistOf(TUNABLE, options));
    expect(found.map((each) => [each.code, each.location?.file])).toEqual([[code, file]]);
  });
});
