import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Dice, randomCircuit } from "../reference/generator.js";
import { printCircuit } from "../reference/print.js";
import { diagnosticsOf, PS, simulationOf } from "../support.js";
import { bench, COPIES, copies, expectShare, wave } from "./bench.js";

describe("signals", () => {
  test("count, rise and fall follow clean levels; change and last follow all", () => {
    const run = bench(`${wave("a", "m@10 1@20 m@30 1@40 0@50 x@60")}
      var rises = []; var falls = []; var changes = 0;
      on rise(a) { push(rises, now()); } on fall(a) { push(falls, now()); } on change(a) { changes = changes + 1; }
      run { wait 1ns; report all = [count(a), rises, falls, changes, last(a)]; }`);
    expect(run.reports.all).toEqual([2, [20 * PS], [50 * PS], 6, 60 * PS]);
    const { status, count } = run.simulation.signal("a");
    expect([status(20 * PS - 1), status(20 * PS), count(20 * PS - 1), count(20 * PS)]).toEqual(["m", 1, 0, 1]);
  });

  test("leaving an initial 'x is no edge, for a counter or a flip-flop", () => {
    const items = `${wave("a", "1@10 0@20 1@30")} wire c = C(a, a, reset = 0) after 1ps;
      wire k = !c; wire q = dff(1, k, edge = "fall") after 1ps; run { wait 25ps; report n = count(k); }`;
    const run = bench(items.replace("wire a init 0", "wire a init 1"), { init: "x" });
    expect([run.changes("k"), run.reports.n, run.changes("q")]).toEqual(["0@1 1@21", 1, ""]);
  });

  test("time is exact up to 2^53 fs, and an error beyond", () => {
    const run = bench(`wire a, y = a after 1fs; run { wait ${2 ** 53 - 1}fs; a <= 1; wait 1fs; }`);
    expect(run.trace("y")).toEqual([{ time: 2 ** 53, level: 1 }]);
    expect(diagnosticsOf(() => bench(`run { wait ${2 ** 53}fs; wait 1fs; }`)).map(({ code }) => code)).toEqual([
      "limit",
    ]);
  });
});

describe("one instant", () => {
  test("nothing sees the passing values of zero-delay logic", () => {
    const run = bench(`${wave("a", "1@10 0@20")} wire b = !a, c = !b, glitch = a ^ c;
      wire y = glitch after transport(1ps); wire q = dff(1, glitch); on change(glitch) { assert false; }`);
    expect([run.changes("glitch"), run.changes("y"), run.changes("q"), run.failed]).toEqual(["", "", "", ""]);
  });

  test("a gate is evaluated once for inputs that change together", () => {
    const run = bench(`${wave("a", "1@10")} wire b = a after 5ps, c = a after 5ps, y = b ^ c after 1ps;`);
    expect([run.changes("y"), run.events.hazard]).toEqual(["", 0]);
  });

  test("zero-delay cells switch together", () => {
    const run = bench(`${wave("clk", "1@10 0@20 1@30")} wire p = dff(q, clk) init 1; wire q = dff(p, clk);`);
    expect([run.changes("p"), run.changes("q")]).toEqual(["0@10 1@30", "1@10 0@30"]);
  });

  test("processes run in order, and their writes take effect when all have suspended", () => {
    const run = bench(`wire a init 1; wire b; var order = [];
      process { wait 5ps; push(order, 1); a <= b; } process { wait 5ps; push(order, 2); b <= a; }
      run { wait 6ps; report order = order; }`);
    expect([run.reports.order, run.changes("a"), run.changes("b")]).toEqual([[1, 2], "0@5", "1@5"]);
  });

  test("always looks only at the end of an instant, the last one too", () => {
    const items = `wire a; wire b = C(a, a); always a == b, "same"; always !b, "low"; run { wait 5ps; a <= 1; }`;
    expect(bench(items).failed).toBe("low@5");
  });

  const LATCH = "wire p = !(s & q) init 1; wire q = !(r & p) init 1;";

  test("a zero-delay loop settles if one side leads", () => {
    const run = bench(`${wave("s", "1@10")} ${wave("r", "1@20")} ${LATCH}`);
    expect([run.changes("p"), run.changes("q"), run.failed]).toEqual(["0@10", "", ""]);
  });

  test.for([
    ["a symmetric race", `${wave("s", "1@10")} ${wave("r", "1@10")} ${LATCH}`, /through p and q$/],
    ["a ring of zero-delay cells", `${wave("go", "1@10")} wire z = latch(!z, go);`, /through z$/],
    ["processes that answer each other", `wire a; process { wait 10ps; loop { a <= !a; wait change(a); } }`, /\ba\b/],
    ["a process that never waits", "var n = 0; process { wait 10ps; loop { n = n + 1; } }", /without waiting/],
    ["a fault that follows its own net", `${wave("a", "0@1")} inject drive(a, !a, at = 10ps);`, /through a$/],
  ] as const)("%s fails oscillation and is named", ([, items, named]) => {
    const run = bench(`wire bystander = clock(4ps); ${items}`, { maxRounds: 100 });
    expect(run.failed).toBe("oscillation@10");
    expect(run.failures[0].message).toMatch(named);
  });

  test("a deadlock names each waiting process, and each gate that has some but not all of its inputs", () => {
    const run = bench(
      `${wave("a", "1@10")} wire b init 0; process { b <= 0; } sink: Sink(done);
      wire done = C(a, b) after 5ps; wire idle = C(b, b) after 5ps; wire full = C(a, a) after 5ps;
      run { wait until done; }`,
      { modules: "module Sink (in req) { process { wait rise(req); } }" },
    );
    expect(run.failed).toBe("deadlock@15");
    expect(run.failures[0].notes.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^run .*wait until done/),
      expect.stringMatching(/^done holds 0.* b to rise$/),
      expect.stringMatching(/in sink .*wait rise\(req\)/),
    ]);
  });

  test.for([
    ["wait until y within 15ps", ""],
    ["wait rise(y) within 15ps", ""],
    ["wait until a within 10ps", ""],
    ["wait until y within 14999fs", "timeout@14.999"],
    ['wait fall(y) within 20ps, "stuck"', "stuck@20"],
    ["wait until y within 20ps; wait 100ps", ""],
  ])("deadline: %s", ([statement, failed]) => {
    expect(bench(`${wave("a", "1@10")} wire y = a after 5ps; run { ${statement}; }`).failed).toBe(failed);
  });

  test("under fails, an expired deadline falls through and the run ends with the last named check", () => {
    const run = bench(`${wave("a", "1@99")} run { wait rise(a) within 5ps; wait 1ps; assert a, "late"; wait 1ns; }`, {
      fails: '"late"',
    });
    expect([run.status, run.failed, run.endTime]).toEqual(["pass", "timeout@5 late@6", 6 * PS]);
    expect(bench("run 5ps;", { fails: '"late"' })).toMatchObject({ status: "fail", failed: "fails@5" });
  });

  test("any order of statements gives the same run", () => {
    const property = fc.property(fc.nat(), fc.nat(), (seed, order) => {
      const circuit = randomCircuit(seed, { runts: true });
      const [written, shuffled] = [undefined, (items: string[]) => new Dice(order).shuffled(items)].map((arrange) => {
        const simulation = simulationOf(printCircuit(circuit, arrange), { maxRounds: 100 });
        const { events, reports, failures, endTime } = simulation.run();
        const traces = circuit.drivers.map((_, net) => simulation.signal(`n${net}`).trace);
        if (failures.length === 0) return JSON.stringify({ events, reports, traces });
        return JSON.stringify([endTime, traces.map((trace) => trace.filter(({ time }) => time < endTime))]);
      });
      expect(shuffled).toBe(written);
    });
    fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
  });
});

describe("the start", () => {
  const NETS = `wire driven; process { wait 900ps; driven <= 0; }
    wire held = C(1, 0) after 5ps; wire given = dff(0, 0) after 5ps init 1; wire ruled; rule driven -> ruled+ after 5ps;
    wire computed = !held after 5ps; wire ring = ring & given after 5ps init 1; wire plain = driven after 5ps init 1;
    wire open = !open after 5ps; wire g[2] = mutex({driven, driven}) after 5ps;`;
  const NAMES = ["driven", "held", "given", "ruled", "computed", "ring", "plain", "open", "g[0]"];

  test.for([
    ["declared", [0, 0, 1, 0, 1, 1, 1, "x", 0]],
    ["x", [0, "x", "x", "x", "x", "x", 1, "x", 0]],
  ] as const)("init = %s", ([init, levels]) => {
    const run = bench(NETS, { init });
    expect(NAMES.map((name) => run.simulation.signal(name).initial)).toEqual(levels);
    // There is no start-up wave, but every gate is evaluated at time 0.
    expect([run.transitions, run.changes("plain")]).toEqual([1, "0@5"]);
  });

  test("init = random tosses a fair coin for each cell, and another for each seed", () => {
    const [first, second] = [1, 2].map((seed) => {
      const { simulation } = copies("", "C(1, 0) after 5ps init 1", { init: "random", seed });
      return Array.from({ length: COPIES }, (_, at) => simulation.signal(`q[${at}]`).initial === 1);
    });
    expectShare(first, 0.5);
    expectShare(
      first.map((level, at) => level === second[at]),
      0.5,
    );
  });

  test("a mutex starts idle, even with a request high", () => {
    expect(bench("wire g[2] = mutex(1) after 5ps;", { init: "random" }).changes("g[0]")).toBe("1@5");
  });
});

test.for(["for p in l[i] { print(p); }", "var t = l[i][0]; wait t + 1ps;"])(
  "a `fails` test goes on after `%s` has found no element",
  (statements) => {
    const items = `var l = [[1ps]]; var i = 5; run { ${statements} assert false, "other"; }`;
    expect(bench(items, { fails: '"other"' }).failed).toBe("undefined@0 other@0");
  },
);
