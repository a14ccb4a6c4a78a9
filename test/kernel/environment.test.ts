import { expect, test } from "vitest";
import { Campaign } from "../../src/analysis/campaign/campaign.js";
import { type Simulation, simulate } from "../../src/index.js";
import { cycle, HANDSHAKE, specified } from "../spec-support.js";
import { anet, NS, PS, scratchFolder } from "../support.js";

const BUFFER = "module Top(in a, out y) { y = a after 10ps; }";
const FIXED = { specDelay: [30 * PS, 30 * PS] } as const;
const ROUTER = `module Top(in a, in b, out y) {
  wire p = a after 10ps;
  wire q = b after 20ps;
  y = p | q after 10ps;
}`;
const CHOICE = `.inputs a b\n.outputs y\n.state graph
s0 a+ s1\ns1 y+ s2\ns2 a- s5\ns0 b+ s3\ns3 y+ s4\ns4 b- s5\ns5 y- s0\n.marking {s0}\n.end\n`;

const timesOf = (simulation: Simulation, net: string) =>
  simulation
    .signal(net)
    .trace.map(({ time }) => time)
    .filter((time) => time > 0);

test("an input changes its delay after the output that allows it", () => {
  const simulation = simulate(specified(BUFFER, HANDSHAKE, FIXED));
  expect(simulation.run(130 * PS).status).toBe("pass");
  expect(timesOf(simulation, "a")).toEqual([30 * PS, 70 * PS, 110 * PS]);
});

test("by default it takes from a tenth of the gates' delay to ten times it, as the mode chooses", () => {
  const netlist = specified(BUFFER, HANDSHAKE);
  const waits = (["min", "max", "random"] as const).map((delays) => {
    const simulation = simulate(netlist, { delays });
    simulation.run(20 * NS);
    const times = timesOf(simulation, "a");
    return times.slice(1).map((time, at) => time - times[at] - 10 * PS);
  });
  expect(new Set(waits[0])).toEqual(new Set([PS]));
  expect(new Set(waits[1])).toEqual(new Set([100 * PS]));
  expect(Math.min(...waits[2])).toBeLessThan(10 * PS);
  expect(Math.max(...waits[2])).toBeGreaterThan(90 * PS);
});

test.each(["random", "static", "min"] as const)("under %s delays both sides of a choice are taken", (delays) => {
  const simulation = simulate(specified(ROUTER, CHOICE), { delays });
  expect(simulation.run(50 * NS)).toMatchObject({ status: "pass", events: { hazard: 0 } });
  const [a, b] = ["a", "b"].map((net) => timesOf(simulation, net).length);
  expect(Math.min(a, b) / (a + b)).toBeGreaterThan(0.4);
});

test("an input that an output disallows is called off, even in the same instant", () => {
  const race = ".inputs a\n.outputs y\n.state graph\ns0 a+ s1\ns0 y+ s2\ns2 y- s0\n.marking {s0}\n.end\n";
  const simulation = simulate(specified("module Top(in a, out y) { y = ~y after 30ps init 0; }", race, FIXED));
  expect(simulation.run(NS)).toMatchObject({ status: "pass", events: { hazard: 0 } });
  expect(timesOf(simulation, "a")).toEqual([]);
});

test("changes of one round count in any order, and those of two instants do not", () => {
  const fork = (late: string) => `module Top(in a, out y, out z) {\n y = a after 10ps;\n z = a after ${late};\n}`;
  const spec = cycle("a", "y z", "a+ z+ y+ a- y- z-");
  expect(simulate(specified(fork("10ps"), spec, FIXED)).run(NS).failures).toEqual([]);
  expect(simulate(specified(fork("11ps"), spec, FIXED)).run(NS).failures).toMatchObject([
    {
      check: "conformance",
      time: 40 * PS,
      message: "y+ is not allowed; the specification allows only z+",
      location: { file: "top.anet", line: 2 },
      notes: [{ message: "last events: a+ at 30ps" }],
    },
  ]);
});

test.each([
  ["y = ~a after 10ps;", 0, "y starts at 1, but the specification starts it at 0"],
  ["y = a & 'x after 10ps;", 40 * PS, "y goes to 'x; the specification allows only y+"],
])("%s fails conformance", (body, time, message) => {
  const { failures } = simulate(specified(`module Top(in a, out y) { ${body} }`, HANDSHAKE, FIXED)).run(NS);
  expect(failures).toMatchObject([{ check: "conformance", time, message }]);
});

test("a circuit that never answers fails deadlock", () => {
  const source = "module Top(in a, in b, out y) { y = C(a, b) after 10ps; }";
  const [failure] = simulate(specified(source, HANDSHAKE, FIXED)).run(NS).failures;
  expect(failure).toMatchObject({ check: "deadlock", time: 30 * PS });
  expect(failure.notes.map(({ message }) => message)).toEqual([
    "the specification waits for y+",
    "y holds 0, waiting for b to rise",
    "last events: a+ at 30ps",
  ]);
});

test("in a test it checks the inputs too", () => {
  const bench = (pause: string) =>
    `test "t" { wire a; wire y = a after 10ps; run { a <= 1; wait ${pause}; a <= 0; wait 20ps; } }`;
  expect(simulate(specified(bench("20ps"), HANDSHAKE)).run().status).toBe("pass");
  expect(simulate(specified(bench("5ps"), HANDSHAKE)).run().failures).toMatchObject([
    { check: "conformance", message: "a- is not allowed; the specification allows only y+" },
  ]);
});

test("a restored snapshot continues identically", () => {
  const netlist = specified(ROUTER, CHOICE);
  const finish = (simulation: Simulation) => [simulation.run(5 * NS), timesOf(simulation, "a")];
  const whole = finish(simulate(netlist));
  for (let pause = 0; pause < 2 * NS; pause += 170 * PS) {
    const [paused, fresh] = [simulate(netlist), simulate(netlist)];
    paused.run(pause);
    fresh.restore(paused.snapshot());
    expect(finish(fresh)).toEqual(whole);
  }
});

test("a campaign classes its runs alike whether or not they fork and rejoin", () => {
  const netlist = specified(ROUTER, CHOICE);
  const [forked, plain] = [true, false].map((forks) => {
    const campaign = new Campaign(netlist, { until: 2 * NS, runs: 150, width: [PS, 20 * PS], forks });
    return Array.from({ length: 150 }, (_, run) => campaign.run(run));
  });
  expect(forked).toEqual(plain);
  expect(forked).toContainEqual({ class: "masked" });
  expect(forked).toContainEqual({ class: "check", check: "conformance" });
});

test("the printed `why` line leads from the wrong edge back through the specification", () => {
  const source = "module Top(in a, out y, out z) { y = a after 10ps; z = a after 20ps; }";
  const folder = scratchFolder({ "top.anet": source, "top.g": cycle("a", "y z", "a+ y+ z+ a- z- y-") });
  const flags = ["top.anet", "--spec", "top.g", "--spec-delay", "30ps", "--until", "1ns"];
  const { status, stdout } = anet(["sim", ...flags], folder);
  expect(status).toBe(1);
  const [, line] = /why: anet (.*)/.exec(stdout) ?? [];
  const { stdout: chain } = anet([...line.split(" "), "--json"], folder);
  expect(JSON.parse(chain).steps.map(({ net, time, kind }) => [net, time / PS, kind])).toEqual([
    ["a", 30, "spec"],
    ["z", 50, "gate"],
    ["a", 80, "spec"],
    ["y", 90, "gate"],
  ]);
});
