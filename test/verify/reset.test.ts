import { describe, expect, test } from "vitest";
import { elaborate, load, type VerifyOptions, verify } from "../../src/index.js";
import { cycle, specified } from "../spec-support.js";
import { diagnosticsOf, netlistOf, simulationOf } from "../support.js";
import { replayedCheck, stories, waveformsOf } from "./support.js";

/** It stands still under reset, and keeps the circuit from a deadlock afterwards. */
const BUSY = "wire busy = !busy & !rst after 1ps;";

function fromReset(body: string, options: VerifyOptions = {}, ports = "rst") {
  return verify(netlistOf(`module M (in ${ports}) { ${body} }`), { reset: { rst: 1 }, ...options });
}

function refusalOf(body: string, options: VerifyOptions = {}) {
  const [{ code, message, location }] = diagnosticsOf(() => fromReset(body, options));
  expect(location).toBeDefined();
  return `${code}: ${message}`;
}

function fromForeign(path: string, text: string, reset: VerifyOptions["reset"]) {
  return verify(elaborate(load(path, { files: { [path]: text }, gateDelay: 10_000 })), { reset });
}

const ring = (controls: string, init = "") =>
  `wire q[3]; for i in 0..3 { q[i] = C(q[(i + 2) % 3], !q[(i + 1) % 3], ${controls}) after 20ps ${init}; }`;
const GOOD = ring("reset = rst, to = i == 0");

describe("what `init` says does not count", () => {
  test("a ring that the reset empties deadlocks", () => {
    const result = fromReset(ring("reset = rst", "init i == 0"));
    expect([stories(result), replayedCheck(result)]).toEqual([["deadlock:"], "deadlock"]);
    expect(result.failures[0].start).toBeUndefined();
  });

  test("one that it gives a token is proved", () => {
    expect(fromReset(GOOD)).toMatchObject({ status: "pass", states: 6, starts: 1, undetermined: [], unsettled: [] });
  });

  test("nor does the initial state in a Verilog file", () => {
    const text = `module m (rst_n, tick, q, n); input rst_n; output tick, q, n;
      assign tick = ~tick & rst_n;
      nand (q, n, 1'b1);
      nand (n, q, 1'b1);
      // signal values at the initial state:
      // !rst_n !tick q !n
      endmodule`;
    expect(fromForeign("m.v", text, { rst_n: 0 })).toMatchObject({ states: 4, starts: 2, undetermined: ["q", "n"] });
  });

  test.for([
    ["C(0, 1, reset = rst, to = 1)", 1],
    ["!C(0, 1, reset = rst, to = 1)", 0],
    ["th(2, 0, 1, set = rst)", 1],
    ["latch(1, rst)", 1],
    ["!latch(0, 0, reset = rst)", 1],
    ["!dff(0, 0, set = rst)", 0],
    ["q | rst", 1],
  ] as const)("`%s` is left at %i", ([cell, level]) => {
    const result = fromReset(`${BUSY} wire q = ${cell} after 1ps init ${1 - level}; always q == ${level};`);
    expect(result).toMatchObject({ status: "pass", starts: 1 });
  });
});

describe("state that the reset does not determine", () => {
  const PAIR = "wire q = !(n & 1) after 1ps init 0, n = !(q & 1) after 1ps init 1;";

  test.for([
    ["a C-element", "wire q = C(0, 1) after 1ps init 0;", { q: 1 }],
    ["a rule", "wire q; rule busy & rst -> q+ after 1ps;", { q: 1 }],
    ["an inverted latch", "wire q = !latch(0, 0) after 1ps init 0;", { q: 1 }],
    ["a flip-flop whose clock stands", "wire q = dff(0, busy) after 1ps init 0;", { q: 1 }],
    ["a flip-flop that the reset clocks", "wire late = rst after 1ps, q = dff(0, late) init 0;", { q: 1 }],
    ["a mutex with two requests", "wire q, n; {n, q} = mutex({1, 1}) after 1ps;", { q: 1, n: 0 }],
    ["cross-coupled gates", PAIR, { q: 1, n: 0 }],
    ["cross-coupled gates without delay", PAIR.replaceAll("after 1ps", ""), { q: 1, n: 0 }],
  ] as const)("in %s is named, and explored both ways", ([, gates, start]) => {
    const result = fromReset(`${BUSY} ${gates} wire shown = q after 1ps; allow hazard in shown; always !q;`);
    expect(result).toMatchObject({ starts: 2, undetermined: Object.keys(start) });
    expect(result.failures).toMatchObject([{ check: "always", start, trace: [] }]);
    expect(replayedCheck(result)).toBe("always");
    expect(waveformsOf(result, "M")("q")).toEqual([[0, 1]]);
  });

  test("does not part the two sides of a pair", () => {
    expect(fromReset(`${BUSY} ${PAIR} always q != n;`)).toMatchObject({ status: "pass", still: ["q", "n"] });
  });

  test("is still limited by a net of its loop that is determined", () => {
    // `n` always ends high, and is so only while `k` and `q` are not both high.
    const result = fromReset(
      `${BUSY} wire k = C(!rst, n) after 1ps, n = !(q & k) after 1ps, q = !(n & p) after 1ps, p = !q after 1ps;`,
    );
    expect(result).toMatchObject({ starts: 3, undetermined: ["k", "q", "p"] });
  });

  test("is found in production rules", () => {
    const rules = "rst | x -> y-\n~rst & ~x -> y+\ny -> x+\n~y -> x-\na -> b-\n~a -> b+\nb -> a-\n~b -> a+\n";
    const result = fromForeign("m.prs", rules, { rst: 1 });
    expect([result.status, result.starts, result.undetermined?.toSorted()]).toEqual(["pass", 2, ["a", "b"]]);
  });

  test("is chosen by `start`", () => {
    const body = `${BUSY} ${PAIR} always !q;`;
    expect(fromReset(body, { start: { n: 1 } })).toMatchObject({ status: "pass", starts: 1, undetermined: [] });
    expect(fromReset(body, { start: { n: 0 } }).status).toBe("fail");
    expect(refusalOf(body, { start: { n: 0, q: 0 } })).toBe("usage: the reset never leaves `n` at 0 and `q` at 0");
    expect(refusalOf(body, { start: { q: 0, busy: 1 } })).toBe("usage: the reset never leaves `busy` at 1");
  });

  test("has a limit, which `start` can keep", () => {
    const bits = (count: number) => `${BUSY} wire q[${count}]; for i in 0..${count} { q[i] = C(0, 1) after 1ps; }`;
    expect(fromReset(bits(10))).toMatchObject({ status: "pass", starts: 1024, states: 2048 });
    // A pipeline that drains is not among the nets to blame.
    const drained =
      "wire p[6]; p[0] = 0; p[5] = p[4] after 1ps; for i in 1..5 { p[i] = C(p[i - 1], !p[i + 1]) after 1ps; }";
    expect(refusalOf(`${drained} ${bits(17)}`)).toMatch(
      /^limit: the reset can leave more than 65,536 states: it does not force `q\[0\]`.* and 5 more$/,
    );
    expect(fromReset(bits(100), { start: { "q*": 1 } })).toMatchObject({ status: "pass", starts: 1 });
  });
});

describe("state that three-valued simulation leaves unknown", () => {
  test("is determined if both readings agree", () => {
    const body = `${BUSY} wire k = C(0, 1) after 1ps, n = !k after 1ps, any = k | n after 1ps, q = C(any, 1) after 1ps;`;
    expect(fromReset(`${body} always q;`)).toMatchObject({ status: "pass", undetermined: ["k"] });
  });

  test("drains from a long pipeline whose source alone is reset", () => {
    const result = fromReset(
      `wire q[62]; q[0] = !q[1] & !rst after 1ps; q[61] = q[60] after 1ps;
      for i in 1..61 { q[i] = C(q[i - 1], !q[i + 1]) after 1ps; }`,
      { maxStates: 100 },
    );
    expect(result).toMatchObject({ starts: 1, undetermined: [], failures: [] });
  });

  test("drains from a dual-rail one, whose gates are made of parts", () => {
    const result = fromReset(
      `wire t[51], f[51], go[52]; go[51] = go[50] after 1ps;
      t[0] = go[1] & !rst after 1ps; f[0] = 0;
      for i in 0..51 { go[i] = !(t[i] | f[i]) after 1ps; }
      for i in 1..51 { wire up = t[i - 1] & go[i + 1], down = !t[i - 1] & !go[i + 1];
        rule up -> t[i]+ after 1ps; rule down -> t[i]- after 1ps; f[i] = C(f[i - 1], go[i + 1]) after 1ps; }`,
      { maxStates: 100 },
    );
    expect(result).toMatchObject({ starts: 1, undetermined: [] });
  });
});

describe("a circuit that does not settle under reset", () => {
  const TICK = "wire tick = !tick after 1ps;";

  test("is released at any point", () => {
    const result = fromReset(`${TICK} wire q = dff(tick, !rst, edge = "both") after 1ps, seen = C(q, 1) after 1ps;`);
    expect(result).toMatchObject({ status: "pass", unsettled: ["tick"], undetermined: ["tick", "q", "seen"] });
  });

  test("clears a long register by its clock", () => {
    const result = fromReset(`${TICK} wire q[40]; q[0] = dff(q[39] & !rst, tick);
      for i in 1..40 { q[i] = dff(q[i - 1], tick); } always q == 0;`);
    expect(result).toMatchObject({ status: "pass", starts: 2, undetermined: ["tick"] });
  });

  test("keeps a net that pulses only within an instant", () => {
    const body = `${TICK} wire pulse = C(tick & !seen, tick & !seen), seen = C(tick, tick), q = dff(!q, pulse); always q;`;
    expect(fromReset(body, { start: { q: 0 } }).failures).toMatchObject([{ check: "always" }]);
    expect(fromReset(body.replace("dff(!q", "dff(1"))).toMatchObject({ status: "pass", undetermined: ["tick"] });
  });

  test("may keep a gate from switching by a pulse within each instant", () => {
    const result = fromReset(`${TICK} wire seen = C(tick, tick), y = C(tick == seen, 1) after 1ps;`);
    expect(result).toMatchObject({ starts: 4, unsettled: ["tick", "y"] });
  });

  test("may have a fight that comes back, and leaves its net at either level", () => {
    const result = fromReset(`${TICK} wire y; rule tick & rst -> y+; rule rst -> y-;`);
    expect(result).toMatchObject({ starts: 3, failures: [{ check: "interference" }] });
  });

  test("can have a hazard as the reset ends", () => {
    const result = fromReset(`${BUSY} wire a = !a & rst after 1ps;`);
    expect(result.failures).toMatchObject([
      { message: "a is about to rise when the end of the reset disables it", start: { a: 0 }, trace: [] },
    ]);
    expect(replayedCheck(result)).toBe("hazard");
  });

  test.for([
    ["wire a = !(a & rst);", /^unsupported: the loop without delay through `a` may not settle/],
    [`${TICK} wire q = !(n & tick), n = !(q & tick);`, /^unsupported: the loop without delay through `q` and `n`/],
    ["wire q = C(0, 1) after transport(1ps);", /^unsupported: .* pulses in the channel of `q`/],
    [`${TICK} wire y = match tick { 0: 1 }, q = y after 1ps;`, /^unsupported: .*`y` can be 'm or 'x while the reset/],
    ["wire q[21]; for i in 0..21 { q[i] = !q[(i + 1) % 21] after 1ps; }", /^limit: the reset does not hold `q\[0\]`/],
  ] as const)("%s is refused", ([gates, message]) => {
    expect(refusalOf(`${BUSY} ${gates}`)).toMatch(message);
  });
});

test("a rule that fights the reset fails, but one that does so only at power-up does not", () => {
  const fought = (rising: string) =>
    fromReset(`${BUSY} wire q; rule ${rising} -> q+ after 1ps; rule rst -> q- after 1ps;`);
  const result = fought("!busy");
  expect(result.failures).toMatchObject([{ message: expect.stringMatching(/both on while the reset is held/) }]);
  expect(replayedCheck(result)).toBe("interference");
  expect(fought("busy").failures.map(({ check }) => check)).toEqual(["hazard"]);
});

describe("the end of the reset", () => {
  test("is an edge", () => {
    const result = fromReset(`${BUSY} wire q = dff(1, !rst) after 1ps; always !q;`, { start: { q: 0 } });
    expect([stories(result), replayedCheck(result)]).toEqual([["always: q+"], "always"]);
    expect(["rst", "q"].map(waveformsOf(result, "M")).map((changes) => changes.at(-1))).toEqual([
      [1, 0],
      [2, 1],
    ]);
  });

  test("comes before a condition counts, in the replay too", () => {
    const result = fromReset(`${BUSY} wire q = C(0, 1, set = rst) after 1ps; always !(q & !busy);`);
    expect(simulationOf(result.witness?.replay() ?? "").run().failures).toMatchObject([{ time: 1_000_000 }]);
  });

  const RACE = `${BUSY} wire y = !a & b after 1ps;`;
  test("reaches the gates behind a buffer later", () => {
    expect(stories(fromReset(`wire a = rst, b = rst after 1ps; ${RACE}`))).toEqual(["hazard: b-"]);
  });

  test("comes together for several resets, unless forks may differ", () => {
    const body = `wire a = rst, b = !rst_n; ${RACE.replace("& !rst", "")}`;
    const options = { reset: { rst: 1, rst_n: 0 } } as const;
    expect(fromReset(body, options, "rst, rst_n").status).toBe("pass");
    const result = fromReset(body, { ...options, forks: true }, "rst, rst_n");
    expect([result.forks?.isochronic.map(({ net }) => net), replayedCheck(result)]).toEqual([["rst_n"], "hazard"]);
  });

  test("has a fork like any other net", () => {
    expect(fromReset(GOOD, { forks: true })).toMatchObject({ status: "pass", forks: { count: 4 } });
    const body = `${BUSY} wire a = !rst after 1ps, y = a & rst after 1ps;`;
    expect(fromReset(body).status).toBe("pass");
    const result = fromReset(body, { forks: true });
    expect([stories(result)[0], replayedCheck(result)]).toEqual(["hazard: rst@a- a+ rst@y-", "hazard"]);
  });
});

test("upsets come after the reset, and reach loops of plain gates that have no `init`", () => {
  const result = fromReset(`${BUSY} wire q = !(n | rst) after 1ps, n = !q after 1ps; always !q;`, { upsets: 1 });
  expect([stories(result), replayedCheck(result)]).toEqual([["always: seu(q)"], "always"]);
});

describe("against a specification", () => {
  const against = (gate: string) =>
    verify(specified(`module M (in rst, a, out y) { y = ${gate} after 1ps; }`, cycle("a", "y", "a+ y+ a- y-")), {
      reset: { rst: 1 },
    });

  test("the inputs wait at their initial levels", () => {
    expect(against("C(a, a)")).toMatchObject({ status: "pass", states: 4, starts: 1 });
  });

  test.for([
    ["C(a, a, set = rst)", undefined],
    ["C(a | rst, a)", { y: 1 }],
  ] as const)("`%s` does not start as the specification says", ([gate, start]) => {
    const result = against(gate);
    expect([result.failures[0].message, result.failures[0].start, replayedCheck(result)]).toEqual([
      "y starts at 1, and in the specification at 0",
      start,
      "conformance",
    ]);
  });
});
