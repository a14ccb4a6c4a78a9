import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diagnosticsOf, ROOT } from "../support.js";
import { exercise } from "./support.js";

/** For a longer search: `MUTATIONS=100000 MUTATION_SEED=2 npx vitest run test/netlist/mutation`. */
const RUNS = { numRuns: Number(process.env.MUTATIONS ?? 1500), seed: Number(process.env.MUTATION_SEED ?? 1) };

/** Each test of the conformance suite, with the other declarations of its file. */
function conformanceSeeds() {
  const folder = join(ROOT, "test", "conformance");
  return readdirSync(folder).flatMap((name) => {
    const text = readFileSync(join(folder, name), "utf8").replace(/\/\/.*/g, "");
    const declarations = text.split(/^(?=import|const|fn|bundle|module|test|for)/m);
    const isTest = (declaration) => /^(test|for)/.test(declaration);
    const shared = declarations.filter((each) => !isTest(each)).join("");
    return declarations.filter(isTest).map((each) => shared + each);
  });
}

/** What the conformance suite uses little of. */
const OWN_SEEDS = [
  `bundle L #(W = 2) { d[W], back ack } fn f(x, n = 2) = n == 0 ? x : f(~x, n - 1);
  module E #(Q, K = 1) (in l: L, out y[2] init 1) { l.ack = any(l.d) after 1ps; y = f(l.d) + K after 2ps; on change(y) { push(Q, y); } }
  for n in [2] { test "t" #(N = n) with (seed = 2) { var q = []; wire c[N]: L; for i in 0..N { e: E#(q)(c[i], _); }
    forbid hazard in e; allow hazard in c[0]; inject slow("e*.y", 1ps, when = len(q) > 1);
    run { for i in 0..N { c[i].d <= i + 1 after 1ps; wait rise(c[i].ack) within 1ns; inject set(e[i].y, width = 1ps); }
      for x in e { print(x.y[1:0], events("hazard", x), count(x.y)); } wait 9ps; report r = [for x in q if x > 0: f(x, len(q))]; } } }`,
  `const R = [1, 2, 3]; test "t" { wire s[2], m[3][4] = R, e[0], y[4] = match s { 0: m[s], 1: min(m[0], 2), else: R[s] << s };
    wire z[6] = {sext(signed(s) >> 1, 3), ones(y)}, p = (s[0] ? 3 : 5) % 2 == abs(sum(m)), k[3][4] = dff(p ? m : 0, s[1], reset = s[0], to = 1) after 2ps;
    always all(e) || atleast(1, z, p); run { var v = [[0], 1ns]; const T = uniform(1ps, v[1]); v[0][0] = random(4); s <= pop(v[0]);
      while len(v) < 3 { push(v, match s { 0: {s, p}, else: zext(s, 3) ^ 1 }); wait [T, T * 2]; } var b = 0; b[2] = 'x; print(max(k), b, m[s][s], v[2:1]); } }`,
];

const SEEDS = [...conformanceSeeds(), ...OWN_SEEDS];
const tokensOf = (text) =>
  text.match(/\s*(?:"[^"\n]*"|'?\w+(?:\.\d\w*)?|\.\.=?|->|[<>=!]=|<<|>>|&&|\|\||\*\*|\S)/g) ?? [];
const ODD = `0 -1 2 64 1000 1e300 0.5 0ps -1ps 9s 1GHz 'm 'x "" "*" _ [] {} [[]] [1,2] [[1],2] (2**64) (1<<999) now() signed(1) zext(0,0) [0:0]`;
const VOCABULARY = [...new Set([...SEEDS.flatMap(tokensOf).map((token) => token.trim()), ...ODD.split(" ")])];
const CHARACTERS = [..."\"'`\\/*(){}[];,.:#=<-_019aex \n\0µ\u00a0😀"];

const kindOf = (token) =>
  /^\s*(["'\d]|\w+$)/.test(token) ? "operand" : /^\s*[-+*/%&|^<>!~]|==/.test(token) ? "operator" : "other";

function mutate(text, [unit, action, here, there]) {
  const parts = unit === "character" ? [...text] : tokensOf(text);
  const pool = unit === "character" ? CHARACTERS : VOCABULARY.map((token) => ` ${token} `);
  const [at, other] = [here % parts.length, there % parts.length];
  if (action === "delete") parts.splice(at, 1);
  else if (action === "duplicate") parts.splice(at, 0, parts[at]);
  else if (action === "swap") [parts[at], parts[other]] = [parts[other], parts[at]];
  else if (action === "replace") parts[at] = pool[there % pool.length];
  else {
    // Most other changes end in the parser; putting like for like gets past it.
    const places = [...parts.keys()].filter((place) => kindOf(parts[place]) !== "other");
    const place = places[here % places.length];
    const alike = parts.filter((part) => kindOf(part) === kindOf(parts[place]));
    const choices = action === "odd" ? ODD.split(" ") : alike;
    parts[place] = ` ${choices[there % choices.length]}`;
  }
  return parts.join("");
}

const position = fc.noBias(fc.nat(1_000_000));
const mutation = fc.oneof(
  fc.tuple(
    fc.constantFrom("token", "character"),
    fc.constantFrom("delete", "duplicate", "swap", "replace"),
    position,
    position,
  ),
  fc.tuple(fc.constant("token"), fc.constantFrom("alike", "odd"), position, position),
);

test("the seeds are valid", () => {
  expect(SEEDS.flatMap((seed) => diagnosticsOf(() => exercise(seed)))).toEqual([]);
});

test("any mutation of a valid source gives a result or a located diagnostic", () => {
  const seed = fc.oneof(fc.constantFrom(...SEEDS), fc.constantFrom(...OWN_SEEDS));
  const mutant = fc
    .tuple(fc.noBias(seed), fc.array(mutation, { minLength: 1, maxLength: 2 }))
    .map(([text, changes]) => changes.reduce(mutate, text));
  const property = fc.property(mutant, (source) => {
    expect(
      diagnosticsOf(() => exercise(source)).filter(
        ({ location, message }) =>
          !(location?.line > 0) || /undefined|NaN|\[object/.test(message.replace(/`.*?`|".*?"/g, "")),
      ),
    ).toEqual([]);
  });
  fc.assert(property, { ...RUNS, endOnFailure: true });
});
