import { expect, test } from "vitest";
import { type Diagnostic, elaborate, load, simulate } from "../../src/index.js";
import { drawCoarse } from "../../src/values/random.js";
import { play } from "../script/support.js";
import { diagnosticsOf, PS } from "../support.js";

const INVERTER = "a -> y-\n~a -> y+\n";
const buffer = (from: string, to: string) => `${from} -> ${to}+\n~${from} -> ${to}-\n`;
const placesOf = (diagnostics: readonly Diagnostic[]) =>
  diagnostics.map(({ code, location }) => `${code} ${location?.line}:${location?.column}`);

test("a test bench instantiates the rules as a module", () => {
  const bench = `import "./inv.prs";
    test "t" { wire y; u: inv(a = 0, y = y); run { assert y == 'x; wait until y == 1; } }`;
  const result = simulate(elaborate(load("t.anet", { files: { "t.anet": bench, "inv.prs": INVERTER } }))).run();
  expect(result).toMatchObject({ status: "pass", endTime: 10 * PS });
});

test("aliases share rules, and the plainest name stands for the net", () => {
  const rules = `/* two\nlines */ "u.in"->"u.out[0]"- // down\n# up\nafter 3 ~::g!.a -> long_name+
    = "u.out[0]" long_name\nconnect "u.in" a = a ::g!.a`;
  expect(play(rules, "watchall; set u.in 0; cycle; set a 1; cycle").lines).toEqual([
    "0 a : 0",
    "3 long_name : 1 [by a:=0]",
    "3 a : 1",
    "13 long_name : 0 [by a:=1]",
  ]);
});

test("& binds tighter than |, and --gate-delay replaces the default", () => {
  const { lines } = play("a | b & ~(c) -> y+", "watch y; set a 1; set c 1; cycle", { gateDelay: 7 * PS });
  expect(lines).toEqual(["7 y : 1 [by c:=1]"]);
});

test("an unstable rule warns and gives X when it was due, unless it is `unstab`", () => {
  const script = "set a 1; cycle; watch y; set a 0; advance 4; set a 1; cycle";
  expect(play(INVERTER, script).lines).toEqual([
    "WARNING: unstable `y'+",
    ">> cause: a (val: 1)",
    ">> time: 14",
    "20 y : X [by a:=1]",
    "30 y : 0 [by a:=1]",
  ]);
  expect(play(`unstab ${INVERTER}`, script).lines).toEqual([]);
});

test("a weak rule is twice as slow, and yields to a strong one", () => {
  const { lines } = play("weak on -> y+\na -> y-", "watch y; set on 1; set a 0; cycle; set a 1; cycle");
  expect(lines).toEqual(["20 y : 1 [by a:=0]", "30 y : 0 [by a:=1]"]);
});

test("three exclusive nets rise one at a time, each a delay after the last has fallen", () => {
  const rules = `${buffer("a", "x")}${buffer("b", "y")}${buffer("c", "z")}mk_exclhi(x, y, z)`;
  const script = `vector r a b c; vset r 0; cycle; watch x; watch y; watch z
    vset r 7; cycle; set a 0; cycle; set b 0; cycle`;
  expect(play(rules, script).lines).toEqual([
    "20 x : 1 [by a:=1]",
    "30 x : 0 [by a:=0]",
    "40 y : 1 [by x:=0]",
    "50 y : 0 [by b:=0]",
    "60 z : 1 [by y:=0]",
  ]);
});

test("exclusive nets are served in the order of their requests", () => {
  const rules = `${buffer("a", "x")}${buffer("b", "y")}${buffer("c", "z")}mk_exclhi(x, y, z)`;
  const script = `vector r a b c; vector g x y z; vset r 0; cycle
    set b 1; cycle; set c 1; cycle; set a 1; cycle; vget g; set b 0; cycle; vget g; set c 0; cycle; vget g`;
  expect(play(rules, script).lines).toEqual(["g [010] 2", "g [001] 1", "g [100] 4"]);
});

test("in an arbiter the earlier request wins, with no instability", () => {
  const rules = "a & v -> u-\n~a | ~v -> u+\nb & u -> v-\n~b | ~u -> v+\nmk_excllo(u, v)";
  const script = "set a 0; set b 0; cycle; watch u; watch v; set b 1; advance 1; set a 1; cycle; set b 0; cycle";
  expect(play(rules, script).lines).toEqual(["20 v : 0 [by b:=1]", "30 v : 1 [by b:=0]", "40 u : 0 [by v:=1]"]);
});

test("other directives are counted by kind", () => {
  const { diagnostics } = load("t.prs", `${INVERTER}timing("a"+,y-,a-,10)\nhazard(y)\nhazard(a)\n@ a supply_low`);
  expect(placesOf(diagnostics)).toEqual(["ignored 3:1", "ignored 4:1", "ignored 6:1"]);
  expect(diagnostics[1].message).toContain("2 ");
});

test("each mistake is located", () => {
  const text = `a -> y\na & -> y+\na => y-\nafter 1.5 a -> y+\n"a -> y+\n${"(".repeat(300)}\n/* open`;
  expect(placesOf(diagnosticsOf(() => load("t.prs", text)))).toEqual([
    "syntax 1:7",
    "syntax 2:5",
    "unsupported 3:3",
    "syntax 4:7",
    "syntax 5:1",
    "limit 6:202",
    "syntax 7:1",
  ]);
});

test("mutated rules and scripts run, or get a located diagnostic", () => {
  const rules = `weak after 5 "a" & ~(b | y) -> x+\nunstab ~a -> x-\n${buffer("b", "y")}= y z\nmk_exclhi(x,z)\nhazard(x)`;
  const script = `watchall; vector v :dualrail a b; vset v 1; step 2; seu x X 1 30; random 1 9; set y 1; advance 50
    initialize; set b 1; cycle; vget v; status X; assert z 1`;
  let count = 0;
  const below = (bound: number) => Math.floor(drawCoarse(1, count++) * bound);
  const mutate = (text: string) => {
    const [at, from] = [below(text.length), below(text.length)];
    return text.slice(0, at) + text.slice(from, from + below(4)) + text.slice(at + below(4));
  };
  let refused = 0;
  for (let run = 0; run < 200; run++) {
    const diagnostics = diagnosticsOf(() =>
      play(run % 2 ? mutate(rules) : rules, run % 2 ? script : mutate(script), { until: 1000 * PS, maxRounds: 100 }),
    );
    expect(diagnostics.filter(({ location }) => !location)).toEqual([]);
    refused += Number(diagnostics.length > 0);
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(200);
});

test("a file without rules, as a failed export leaves, gets a warning", () => {
  expect(load("t.prs", "// nothing\n").diagnostics).toMatchObject([{ code: "unused", location: { line: 1 } }]);
  expect(load("t.prs", "a -> y+").diagnostics).toEqual([]);
});
