import { describe, expect, test } from "vitest";
import { mullerRing, ringStates } from "../../bench/verify.js";
import { verify } from "../../src/index.js";
import { asFile } from "../netlist/support.js";
import { specified } from "../spec-support.js";
import { diagnosticsOf, NS, netlistOf } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { replayedCheck, stories, verified } from "./support.js";

const RING = mullerRing(5, 2);

test.for([
  [3, 2],
  [8, 4],
  [13, 6],
  [40, 2],
])("a Muller ring of %i stages with %i edges has 2·C(n, k) states and 2n·C(n − 2, k − 1) arcs", ([n, k]) => {
  expect(verified(mullerRing(n, k))).toMatchObject({
    status: "pass",
    complete: true,
    states: ringStates(n, k),
    arcs: n * ringStates(n - 2, k - 1),
  });
});

test("at the limit nothing is proved, and one state more is enough", () => {
  expect(verified(RING, { maxStates: 19 })).toMatchObject({ status: "unknown", complete: false, states: 19 });
  expect(verified(RING, { maxStates: 20 })).toMatchObject({ status: "pass", states: 20 });
});

const ONCE = "wire a = 1 after 1ps init 0;";
const BUSY = "wire busy = !busy after 1ps init 0;";
/** Two clients that let go once they are granted. */
const CLIENTS = "wire r[2] = ~g after 5ps init 0;";

describe("a failure has a shortest trace, which its replay follows", () => {
  test.for([
    ["a glitch", `${ONCE} ${BUSY} wire b = !a after 1ps, y = a & b after 1ps;`, ["hazard: a+ b-"]],
    ["a stop", `${ONCE} wire b = a after 1ps;`, ["deadlock: a+ b+"]],
    ["a circuit that never starts", "wire y = C(0, 1) after 1ps init 0;", ["deadlock:"]],
    [
      "two rules at once",
      `${ONCE} wire y; rule a -> y+ after 1ps; rule a & y -> y- after 1ps;`,
      ["interference: a+ y+"],
    ],
    ["a condition", `${ONCE} ${BUSY} always !(a && busy), "both";`, ["both: a+ busy+"]],
    ["a condition with arithmetic", `${ONCE} ${BUSY} always {a, busy} + 1 < 4;`, ["always: a+ busy+"]],
    ["a loop without delay", `${ONCE} wire y = !(y & a) init 1;`, ["oscillation: a+"]],
    ["a request that is withdrawn", "wire r = !r after 1ps init 0, g[2] = mutex({r, 0}) after 1ps;", ["hazard: r+ r-"]],
    ["a latch that opens and closes", `${BUSY} wire q = latch(busy, 1) after 1ps init 0;`, ["hazard: busy+ busy-"]],
    [
      "a flip-flop that is clocked twice",
      `${BUSY} wire q = dff(!q, busy, edge = "both") after 1ps init 0, p = dff(busy, busy, edge = "both") after 1ps init 0; allow hazard in q;`,
      ["hazard: busy+ busy- busy+"],
    ],
    [
      "a wide threshold",
      `${ONCE} ${BUSY} wire y = atleast(7, a, a, a, a, a, a, busy) after 1ps;`,
      ["hazard: a+ busy+ busy-"],
    ],
    ["a cell that answers a round late", `${BUSY} wire b = C(busy, busy), y = busy & !b after 1ps;`, ["hazard: busy+"]],
    ["the same at the start", `${BUSY} wire b = C(1, 1) init 0, y = !b after 1ps init 0;`, ["hazard:"]],
    [
      "a fight for one round",
      `${BUSY} wire b = C(busy, busy), y; rule busy -> y+ after 1ps; rule !b -> y- after 1ps;`,
      ["interference: busy+"],
    ],
    ["a wire", `${BUSY} wire far = busy after transport(1ps);`, ["hazard: busy+ busy-"]],
    [
      "gates that arbitrate",
      `${CLIENTS} wire g[2] = r & ~{g[0], g[1]} after 1ps init 0;`,
      ["hazard: r[0]+ r[1]+ g[0]+"],
    ],
  ] as const)("%s", ([, source, expected]) => {
    const result = verified(source);
    const sorted = (story: string) => story.split(" ").sort().join(" ");
    expect(stories(result).map(sorted)).toEqual(expected.map(sorted));
    expect(replayedCheck(result)).toBe(result.failures[0].check);
  });
});

test.for([
  ["a mutex's choice", `${CLIENTS} wire g[2] = mutex(r) after 1ps; always !all(g);`, 12],
  ["an allowed hazard", `${BUSY} wire y = busy after 1ps; allow hazard in y;`, 4],
  ["logic without delay, which cannot glitch", `${BUSY} wire b = !busy, y = busy & b after 1ps;`, 2],
  ["a run that only lasts", `${BUSY} run 1ns;`, 2],
] as const)("%s is no failure", ([, source, states]) => {
  expect(verified(source)).toMatchObject({ status: "pass", states });
});

test("a flip-flop takes the level from before its edge", () => {
  const shift = `${BUSY} wire a = dff(!a, busy) init 0, b = dff(a, busy) init 1; always a != b;`;
  expect(verified(shift)).toMatchObject({ status: "pass", states: 4 });
});

test("every net with a hazard is listed, and patterns allow them", () => {
  const source = `${BUSY} wire x = busy after 1ps, y = busy after 1ps;`;
  expect(verified(source).hazards).toEqual(["x", "y"]);
  expect(verified(source, { allow: ["x"] }).hazards).toEqual(["y"]);
});

test("a gate without delay can be made slow", () => {
  const source = "wire a = !y after 1ps init 0, b = !a, y = a after 1ps init 0, z = a & b after 1ps;";
  expect([verified(source).status, verified(source, { slow: ["b"] }).status]).toEqual(["pass", "fail"]);
});

test.for([
  ["deadlock", "pass"],
  ["hazard", "fail"],
])("a test that must fail %s has the status %s", ([check, status]) => {
  expect(verified(`test "t" fails "${check}" { ${ONCE} }`).status).toBe(status);
});

test("the witness is of the check that the test expects to fail", () => {
  const result = verified(
    `test "t" fails "deadlock" { ${ONCE} wire b = !a after 1ps, y = a & b after 1ps, z = !b after 1ps; run { wait until false; } }`,
  );
  expect([result.failures[0].check, replayedCheck(result)]).toEqual(["hazard", "deadlock"]);
});

test("the waveforms have a step in each nanosecond", () => {
  const pieces: Uint8Array[] = [];
  verified(`${ONCE} wire b = a after 1ps, c = !b;`).witness?.writeVcd((bytes) => pieces.push(bytes));
  const vcd = readVcd(Buffer.concat(pieces).toString());
  const times = (net: string) => vcd.changes(`t/${net}`).map(([time]) => time / NS);
  expect([times("a"), times("b"), times("c")]).toEqual([
    [0, 1],
    [0, 2],
    [0, 2],
  ]);
});

describe("against a specification", () => {
  const JOIN =
    ".inputs a b\n.outputs y\n.graph\na+ y+\nb+ y+\ny+ a- b-\na- y-\nb- y-\ny- a+ b+\n.marking {<y-,a+> <y-,b+>}\n.end";
  const join = (gate: string) => verify(specified(`module Join (in a, b, out y) { y = ${gate}; }`, JOIN));

  test("a C-element passes in eight states", () => {
    expect(join("C(a, b) after 1ps")).toMatchObject({ status: "pass", states: 8, arcs: 10 });
  });

  test.for([
    ["a | b after 1ps", "conformance: a+ y+"],
    ["a & b after 1ps", "conformance: a+ b+ y+ a- y-"],
    ["a | b", "conformance: a+"],
    ["C(a, b) after 1ps init 1", "conformance:"],
    ["C(a, b, 0) after 1ps", "deadlock: a+ b+"],
  ])("%s fails, also in its replay", ([gate, story]) => {
    const result = join(gate);
    expect(stories(result)[0]).toBe(story);
    expect(replayedCheck(result)).toBe(story.split(":")[0]);
  });
});

describe("changes in one instant", () => {
  const TWINS = "module M (in a, out y, z) { y = a & 1; z = !(!a); }";
  const spec = (arcs: string) => `.inputs a\n.outputs y z\n.state graph\n${arcs}\n.marking {s0}`;
  const against = (arcs: string) => verify(specified(TWINS, spec(arcs)));

  test("conform if any order of them does", () => {
    expect(against("s0 a+ s1 y+ s2\ns1 z+ s3 y+ s4 a- s5 y- s6 z- s0").status).toBe("pass");
  });

  test("are told as far as the specification has followed", () => {
    expect(against("s0 a+ s1 z+ s2 a- s3 y+ s4").failures[0].message).toBe(
      "y+ comes where the specification allows only a-",
    );
  });
});

describe("the start", () => {
  const LOOP =
    "wire hold init 'x, a init 'x, b init 'x; hold = hold after 1ps; a = !b & !hold after 1ps; b = a after 1ps;";

  test("follows from the levels that are given", () => {
    expect(stories(verified(LOOP, { start: { hold: 1 } }))).toEqual(["deadlock:"]);
    expect(verified(LOOP, { start: { "*": 1, hold: 0 } })).toMatchObject({
      status: "pass",
      states: 4,
      still: ["hold"],
    });
  });

  test("can be the one that a reset leaves", () => {
    const netlist = netlistOf(`module M (in rst, out y) { wire n = !y after 1ps;
      rule n & !rst -> y+ after 1ps init 'x; rule !n | rst -> y- after 1ps; }`);
    expect(verify(netlist, { reset: { rst: 1 } })).toMatchObject({ status: "pass", states: 4 });
    expect(verify(netlist, { reset: { rst: 0 } })).toMatchObject({ status: "fail", starts: 4, unsettled: ["n", "y"] });
  });

  test("ties an input that nothing drives", () => {
    const netlist = netlistOf("module M (in stop, out y) { y = !y & !stop after 1ps init 0; }");
    expect([0, 1].map((stop) => verify(netlist, { start: { stop } }).status)).toEqual(["pass", "fail"]);
  });
});

describe("forks", () => {
  test("those of a ring of C-elements may all differ", () => {
    expect(verified(RING, { forks: true })).toMatchObject({ status: "pass", forks: { count: 5, isochronic: [] } });
  });

  test("a monitor's history makes none", () => {
    const source = `wire req = !ack after 1ps init 0, ack = req after 1ps, agreed = C(req, ack) init 0;
      always ack == req || ack == agreed;`;
    expect(verified(source, { forks: true })).toMatchObject({ status: "pass", forks: { count: 0 } });
  });

  // `y` falls with the first of `a` and `b`, so nothing waits for it to hear of the other's fall.
  test("one with a branch that nothing acknowledges is listed", () => {
    const source = "wire a = C(!y, !b) after 1ps init 0, b = a after 1ps, y = a & b after 1ps init 0;";
    expect(verified(source).status).toBe("pass");
    const result = verified(source, { forks: true });
    expect(result.forks?.isochronic.map(({ net, readers }) => [net, readers])).toEqual([
      ["a", ["b", "y"]],
      ["b", ["a", "y"]],
    ]);
    expect(replayedCheck(result)).toBe("hazard");
  });
});

describe("an upset", () => {
  test("can take a ring's only token", () => {
    const result = verified(RING, { upsets: 1 });
    expect([stories(result), replayedCheck(result)]).toEqual([["deadlock: seu(q[0])"], "deadlock"]);
  });

  const VOTED = "wire k[3] = C(0, 1) after 1ps init 0, y = atleast(2, k); always !y;";
  test("is masked by a voter, which two defeat", () => {
    expect(verified(`${BUSY} ${VOTED}`, { upsets: 1 }).status).toBe("pass");
    const result = verified(`${BUSY} ${VOTED}`, { upsets: 2 });
    expect([stories(result), replayedCheck(result)]).toEqual([["always: seu(k[0]) seu(k[1])"], "always"]);
  });

  test("reaches cross-coupled gates", () => {
    const result = verified(`${BUSY} wire q = !n after 1ps init 0, n = !q after 1ps init 1; always !q;`, { upsets: 1 });
    expect([stories(result), replayedCheck(result), result.flipped]).toEqual([
      ["always: seu(q)"],
      "always",
      ["busy", "q", "n"],
    ]);
  });

  test("reaches the state of a latch", () => {
    const result = verified(`${BUSY} wire q = latch(0, 0) after 1ps init 0; always !q;`, { upsets: 1 });
    expect([stories(result), replayedCheck(result)]).toEqual([["always: seu(q.state) q+"], "always"]);
  });
});

test.for([
  "wire a; §process { a <= 1; }",
  `${BUSY} §on rise(busy) { print(1); }`,
  `${BUSY} §run { wait rise(busy); }`,
  "wire §c = clock(1ns);",
  "wire §c = noise(1ns);",
  `${BUSY} §always count(busy) < 5;`,
  `${BUSY} §inject stuck(busy, 0);`,
  "wire §y = !y after 1ps;",
  `${BUSY} §forbid metastable;`,
  `${BUSY} wire §far = busy after transport(1ps); allow hazard in far;`,
  `${BUSY} wire §y = match busy { 0: 1 } after 1ps;`,
])("%s is refused there, with a hint", (marked) => {
  const [{ code, location, notes }, ...others] = diagnosticsOf(() => verified(marked.replace("§", "")));
  expect([code, location?.column, others]).toEqual(["unsupported", asFile(marked).indexOf("§") + 1, []]);
  expect(notes).not.toEqual([]);
});

test("a module with open inputs asks for a specification", () => {
  const netlist = netlistOf("module M (in a, out y) { y = a after 1ps; }");
  expect(diagnosticsOf(() => verify(netlist))).toMatchObject([{ code: "usage", location: { line: 1 } }]);
});

test("a misspelt option is refused", () => {
  expect(diagnosticsOf(() => verified(RING, { upset: 1 }))).toMatchObject([{ code: "usage" }]);
});
