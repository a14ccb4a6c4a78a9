import { describe, expect, test } from "vitest";
import { verify } from "../../src/index.js";
import { asFile } from "../netlist/support.js";
import { specified } from "../spec-support.js";
import { diagnosticsOf, simulationOf } from "../support.js";
import { replayedCheck, stories, verified } from "./support.js";

const ONCE = "wire a = 1 after 1ps init 0;";
const BUSY = "wire busy = !busy after 1ps init 0;";

function simulatedCheck(source: string) {
  return simulationOf(asFile(`${source} run 1ns;`)).run().failures[0]?.check;
}

test.for([
  [
    "an edge in the instant in which `reset` ends takes nothing",
    "wire q = dff(1, a, reset = !a, window = 0ps) after 1ps; always !q;",
  ],
  ["nor does one in which `set` ends", "wire q = dff(0, a, set = !a, window = 0ps) after 1ps init 1; always q;"],
  [
    "a flip-flop takes `enable` from before its edge",
    "wire q = dff(1, a, enable = a, window = 0ps) after 1ps; always !q;",
  ],
  ["an inverted mutex grants one side", "wire g[2] = ~mutex({a, a}) after 1ps; always g[0] | g[1];"],
  [
    "a loop without delay sees no passing values of the loop ahead of it",
    "wire p = a | p init 0, glitch = a & !p, q = glitch | q init 0; always !q;",
  ],
])("%s", ([, gates]) => {
  const source = `${ONCE} ${BUSY} ${gates}`;
  expect([simulatedCheck(source), verified(source).status]).toEqual([undefined, "pass"]);
});

describe("an upset", () => {
  test.for(["latch(0, 1)", "dff(0, 0, reset = 1)"])("shows on the net of `%s`, which restores its state", (cell) => {
    const source = `${BUSY} wire q = ${cell} after 10ps init 0; always !q;`;
    const result = verified(source, { upsets: 1 });
    expect(simulatedCheck(`${source} inject seu(q, at = 100ps);`)).toBe("always");
    expect([stories(result), replayedCheck(result)]).toEqual([["always: seu(q.state)"], "always"]);
  });

  test.for(["", "~"])("moves the grant of a %smutex, and never gives two", (inversion) => {
    const source = `${BUSY} wire n[2] = ${inversion}mutex({0, 1}) after 10ps, g[2] = ${inversion}n; always !all(g);`;
    expect(simulatedCheck(`${source} inject seu(n[1], at = 100ps);`)).toBeUndefined();
    expect(verified(source, { upsets: 1 }).status).toBe("pass");
    const moved = verified(
      source.replace("!all(g)", "!(g[1] & !g[0] & was)").replace("always", "wire was = g[0] | was init 0; always"),
      { upsets: 1 },
    );
    expect([stories(moved), replayedCheck(moved)]).toEqual([
      [`always: n[0]${inversion ? "-" : "+"} seu(n[1])`],
      "always",
    ]);
  });

  test("sends no edge into the transport channel of a flip-flop", () => {
    const source = `${BUSY} wire q = dff(0, busy & !q) after transport(1ps) init 0;`;
    expect(verified(source, { upsets: 1 }).status).toBe("pass");
  });
});

test("an involution channel with a pure delay can deliver a pulse after it has ended", () => {
  // `a` is high from 10ps to 95ps. `y` cannot rise once it has fallen, unless the pulse is already on its way.
  const pulse = (
    channel: string,
  ) => `${BUSY} wire up = 1 after 10ps init 0, done = up after 85ps init 0, a = up & !done;
    wire y = a after ${channel} init 0, missed = C(done & !y, 1) init 0; allow hazard in y; always !(missed & y & !seen);
    wire seen = C(y & !done, 1) init 0;`;
  const delivering = pulse("involution(100ps, 100ps, pure = 90ps)");
  expect(simulatedCheck(delivering)).toBe("always");
  expect(diagnosticsOf(() => verified(delivering))).toMatchObject([{ code: "unsupported" }]);
  const swallowing = pulse("involution(100ps, 100ps)");
  expect([simulatedCheck(swallowing), verified(swallowing).status]).toEqual([undefined, "pass"]);
});

test("a fight in a state has a shorter trace than one in a move from another state as deep", () => {
  const result = verified(`${ONCE} wire b = 1 after 1ps init 0, both = C(a & b, 1) init 0, y;
    rule b -> y+ after 1ps; rule !a -> y- after 1ps; wire z; rule a & b -> z+ after 1ps; rule !both -> z- after 1ps;`);
  expect(stories(result)).toContain("interference: b+");
});

describe("a specification sees", () => {
  const against = (gates: string, arcs: string) =>
    verify(
      specified(
        `module M (in a, out y, z) { ${gates} }`,
        `.inputs a\n.outputs y z\n.state graph\n${arcs}\n.marking {s0}`,
      ),
    );

  test("the rounds of an instant in their order", () => {
    const gates = "y = C(a, a); z = C(y, y);";
    expect(against(gates, "s0 a+ s1 y+ s2 z+ s3 a- s4 y- s5 z- s0").status).toBe("pass");
    const result = against(gates, "s0 a+ s1 z+ s2 y+ s3 a- s4 y- s5 z- s0");
    expect(result.failures[0].message).toBe("y+ comes where the specification allows only z+");
    expect(replayedCheck(result)).toBe("conformance");
  });

  test("where a round went wrong, whatever later rounds change", () => {
    const result = against("z = C(a, a); y = C(z, z);", "s0 a+ s1 y+ s2 z+ s3 a- s4 y- s5 z- s0");
    expect(result.failures[0].message).toBe("z+ comes where the specification allows only y+");
  });

  test("an input before what it causes", () => {
    expect(stories(against("y = a & 1; z = 0;", "s0 y~ s1 a~ s0\ns0 a~ s2"))).toEqual(["conformance: a+"]);
  });

  test("no passing values of a loop without delay", () => {
    const gates = "y = a | y & a init 0; z = a ^ y;";
    expect(against(gates, "s0 a+ s1 y+ s2 a- s3 y- s0").status).toBe("pass");
  });
});

test("a gate that heads for 'x for one round is refused", () => {
  const source = `${ONCE} ${BUSY} wire late = C(a, a), y = match {a, !late} { 0: 0, 1: 0, 2: 0 } after 1ps;`;
  expect(diagnosticsOf(() => verified(source))).toMatchObject([{ message: expect.stringMatching(/y can become 'm/) }]);
});

test("a replay keeps the edge at time 0 of logic whose `init` differs from its function", () => {
  const result = verified(`${BUSY} wire clk = !busy init 0, q = dff(1, clk) init 0; always !q;`);
  expect([stories(result), replayedCheck(result)]).toEqual([["always:"], "always"]);
});

test("a replay gives the parts of an expression no turn of their own in a loop without delay", () => {
  // `p` and `q` see each other low and rise together. If `p` were a turn late, `q` would shut it out.
  const pair = "wire p = atleast(6, a, a, a, a, a, !q | p) & a init 0, q = a & (!p | q) init 0;";
  const source = `${ONCE} ${BUSY} ${pair} always !(p & q);`;
  expect([simulatedCheck(source), replayedCheck(verified(source))]).toEqual(["always", "always"]);
});

test("a replay keeps a gate in its loop without delay, though its function is constant", () => {
  // `one` rises in the turn in which `p` does, so `p` sees it low once.
  const source = `${BUSY} wire p = p | !one init 0, one = p | !p init 0; always !p;`;
  expect([simulatedCheck(source), replayedCheck(verified(source))]).toEqual(["always", "always"]);
});
