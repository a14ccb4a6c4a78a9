import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/diagnostics/limits.js";
import { diagnosticsOf, netlistOf } from "../support.js";
import { asFile, expectDiagnostics } from "./support.js";

const M = "module M #(WIDTH = 1) (in data[WIDTH], out y) { y = any(data); } bundle B { req, back ack } ---";

// Each § marks the place of one diagnostic. What follows ⇒ is part of its suggestion.
const MISTAKES = {
  "unknown-name": `
    wire ready = 1, y = §raedy;  ⇒ ready
    wire y = §parrity(1);  ⇒ parity
    module Stage {} --- s: §Stag();  ⇒ Stage
    ${M} wire b: B; b.§rq = 1;  ⇒ req
    ${M} m: M(1, _); wire z = m.§dta;  ⇒ data
    ${M} wire y = §M(1);  ⇒ instance
    if 0 { wire a; } wire y = §a;  ⇒ if
    forbid §hazards;  ⇒ hazard
    wire a = 1; inject §stuk(a, 1);  ⇒ stuck
    wire ack = 1; inject stuck(§"akc", 1);  ⇒ ack
    run { if now() > 0ps { var a = 1; } print(§a); }
    for n in §nothing { test "t" {} }`,
  duplicate: `
    wire a, §a;
    const A = 1; const §A = 2; ---
    module X {} bundle §X {} ---
    module X #(a = 1) (in §a) {} --- x: X(1);
    fn f(a, §a) = a; --- const V = f(1, 2);
    bundle X { a, §a } --- wire x: X;
    bundle X #(W = 1, §W = 2) { a } --- wire x: X;
    test "t" {} test §"t" {}
    run 1ns; §run 2ns;
    run { var a = 1; var §a = 2; }
    for i in 0..2 { wire a = 1; } for i in 1..3 { wire §a = 1; }
    wire s = 1, y = match s { 0: 1, §0: 0 };
    wire q init 0; rule 1 -> q+ init §1;`,
  circular: `
    const §A = B; const B = A; ---
    wire §a[len(a)];
    if §N > 0 { const N = 1; }`,
  argument: `
    ${M} m: M#(§WIDHT = 2)(1, _);  ⇒ WIDTH
    ${M} §m: M(data = 1);  ⇒ _
    ${M} m: M(1, _, §1);
    ${M} m: M(§_, _);
    ${M} m: M(1, _, §data = 1);
    module X #(N) {} --- x: §X();
    wire y = §dff(1) after 1ps;
    wire y = dff(1, 1, edge = §"rize") after 1ps;  ⇒ rise
    wire y = C(1, 1, §rest = 1) after 1ps;  ⇒ reset
    wire y = atleast(1, 1, 1, weights = §[1]);
    wire a = 1; inject seu(§a);
    test "t" with (§delay = "max") {}  ⇒ delays
    test "t" with (delays = §"slow") {}`,
  type: `
    wire y = §"a";
    wire a[§1.5];  ⇒ floor
    ${M} wire a: §M;
    ${M} wire a: B, b = 1; a = §b;
    var v = 1; wire y = §v;
    wire a; run { §a = 1; }  ⇒ <=
    run { var v = 1; §v <= 1; }  ⇒ =
    run { for i in 0..2 { §i = 1; } }
    wire a = 1; run { wait §a; }  ⇒ wait until
    wire a = 1; on §a {}
    run { var v = "a"; print(1); §print(v + 1); }`,
  unit: `
    wire y = 1 after §20;  ⇒ 20ps
    wire y = clock(§50MHz);  ⇒ 1 / 50MHz
    run §10;
    run { assert §now() > 5; }`,
  range: `
    wire d[4] = 0, y = §d[4];
    wire d[4] = 0, y[2] = §d[0:1];  ⇒ [1:0]
    wire d[§-1];
    wire e[0]; run { print(§max(e)); }
    wire d[4] = 0, y[4] = d / §0;
    wire y = clock(1ns, duty = §1);
    for i in -1..2 { wire w = 1; } run { var k = -1; print(§w[k]); }
    for i in [10000000000] { wire w = 1; } wire s = 1, y = §w[s];`,
  width: `
    wire a[4] = 0, y[5] = §a;  ⇒ zext
    wire a[4] = 0, b[3] = 0, y[4] = a & §b;
    wire y[4] = §16;
    wire a[4] = 0, y[4] = a + §16;
    wire a[4] = 0, y = !§a;  ⇒ ~
    wire a[4] = 0, y = §a ? 1 : 0;  ⇒ any
    wire a[4] = 0, y[5] = {a, §2};
    wire a[4] = 0, y[3] = zext(§a, 3);
    wire a[4] = 0; run { wait until §a; }  ⇒ any
    wire a[4] = 0, y[3]; run { y <= §a; }
    wire y[3]; run { y <= §8; }
    wire a[2] = 0; run { wait rise(§a); }
    ${M} wire a[2] = 0; m: M(§a, _);`,
  "not-constant": `
    wire a = 1, d[§a];
    for n in §[clock(1ns)] { test "t" {} }
    wire a = 1; if §a {}
    wire a[4] = 1, y[4] = a / §a;
    wire a = 1, y = §sqrt(a);`,
  misplaced: `
    wire a = 1, y = a & §C(a, a) after 1ps;
    wire a = 1, y = !!§C(a, a) after 1ps;
    wire g[2] = mutex(0) after 1ps init §1;
    wire y after §1ps;
    wire a = 1, y = a == §'m;  ⇒ metastable
    wire y = §now();
    run { print(§clock(1ns)); }
    run { §break; }
    wire a = 1; on rise(a) { §wait 1ns; }
    module X { §run 1ns; } --- x: X();
    for n in 0..2 { §const A = 1; test "t" {} }`,
  delay: `
    wire y = 1 after §[2ps, 1ps];
    wire y = 1 after §[1ps, 2ps, 3ps];
    wire y = dff(1, 1, window = §21ps) after 10ps;`,
  "multiple-drivers": `
    wire y; y = 1; §y = 0;
    wire y; for i in 0..2 { §y = i; }
    wire y = 1; run { §y <= 0; }
    wire y; process { y <= 1; } run { §y <= 0; }
    wire y = 1; §rule 1 -> y+;
    wire d[2]; d[0] = 1; run { var k = 1; §d[k] <= 0; }
    module X (in a) { §a = 1; } --- wire a = 0; x: X(a);`,
  "no-driver": `
    wire a, §y = !a;
    wire a init 1; run { print(§a); }  ⇒ init
    module X (out y) {} --- wire y; x: X(y); always §y;`,
  require: `
    module X #(N) { require §N > 3, "few"; wire a[N - 9]; } --- x: X#(1)();`,
  "integer-division": `
    wire c = clock(1ns, drift = §1 / 512);  ⇒ 1.0
    const N = 512; wire c = clock(1ns, drift = §3 / N);
    wire y = 1 after §3 / 2 * 1ns;`,
  "unknown-start": `
    wire §a = !b after 1ps, b = !a after 1ps;  ⇒ init`,
  unused: `
    wire a = 1, §spare[4];`,
  "no-reset": `
    wire §q = C(1, 1) after 1ps;`,
};

describe.each(Object.entries(MISTAKES))("%s", (code, lines) => {
  test.each(lines.trim().split(/\n\s*/))("%s", (line) => {
    const [source, suggestion] = line.split(/\s+⇒ /);
    const [{ notes }] = expectDiagnostics(source, code);
    if (suggestion) expect(notes.map(({ message }) => message).join()).toContain(suggestion);
  });
});

test.each([
  "wire q = C(1, 1) after 1ps init 0, r = C(1, 1, reset = 0) after 1ps;",
  "wire a = !b after 1ps init 0, b = !a after 1ps;",
  "const N = 5; wire a[N / 2] = 0, b[7 / 2] = 0;",
  "wire a[4]; a[0] = 1;",
  "wire c = clock(1ns, drift = 1.0 / 512);",
])("lint has nothing to say about %s", (source) => {
  expect(netlistOf(asFile(source)).diagnostics).toEqual([]);
});

test.each([
  ["wire a = §b;\nwire c[2] = §4;\nrun { wait §3;\nprint(§d); }", ["unknown-name", "width", "unit", "unknown-name"]],
  ["const A = §x; const B = §y; --- run 1ns;", ["unknown-name", "unknown-name"]],
  ["wire a, §y = !a; wire z; z = 1; §z = 0;", ["no-driver", "multiple-drivers"]],
  ["run { var a = §x; print(a); print(§y); }", ["unknown-name", "unknown-name"]],
  ["run { while §x { print(§y); wait §1; } }", ["unknown-name", "unknown-name", "unit"]],
])("one run finds all of %s", (source, codes) => {
  expectDiagnostics(source, ...codes);
});

test.each([
  "const W = §nothing; wire a[W], b[W] = a; run { print(b); }",
  "wire a = §nothing, b = !a; always b;",
  "wire a; x: §Nothing(a); always a && x.y;",
  "wire b: §Nothing; b.req = 1; always b.ack;",
  "module X (out y) { y = §nothing; } --- for i in 0..1000 { x: X(_); }",
  "if §nothing { wire a = 1; } always a;",
  "for i in 0..§nothing { wire a = 1; } always a[0];",
])("no error follows from the one in %s", (source) => {
  expectDiagnostics(source, "unknown-name");
});

test("a second definition or driver points at the first", () => {
  const [twice] = expectDiagnostics("wire a;\nwire §a;", "duplicate");
  const [driven] = expectDiagnostics("wire a;\na = 1;\n§a = 0;", "multiple-drivers");
  expect([twice.notes[0].location?.line, driven.notes[0].location?.line]).toEqual([1, 2]);
});

test("the list of errors has an end", () => {
  expect(diagnosticsOf(() => netlistOf(asFile("a = 1;".repeat(500))))).toHaveLength(LIMITS.errors);
});

test("a requirement that rests on a broken one adds no error", () => {
  expectDiagnostics("const L = []; require §len(L) >= 1; require min(L) >= 0; run 1ns;", "require");
});
