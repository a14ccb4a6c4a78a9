import fc from "fast-check";
import { expect, test } from "vitest";
import { type Netlist, type Simulation, simulate } from "../../src/index.js";
import { randomCircuit } from "../reference/generator.js";
import { printCircuit } from "../reference/print.js";
import { NS, netlistOf } from "../support.js";

/** Runs on from a snapshot taken at `pause`: straight on, gone back from the end, and in a fresh simulation. */
function expectSameContinuation(netlist: Netlist, nets: string[], pause: number, seed?: number) {
  const start = () => simulate(netlist, { maxRounds: 100, seed });
  const finish = (simulation: Simulation) =>
    JSON.stringify([simulation.run(), nets.map((net) => simulation.signal(net).trace)]);
  const uninterrupted = finish(start());
  const paused = start();
  if (pause >= 0) paused.run(pause);
  const snapshot = paused.snapshot();
  for (const simulation of [paused, paused, start()]) {
    if (simulation.now !== snapshot.time) simulation.restore(snapshot);
    expect(finish(simulation)).toBe(uninterrupted);
    simulation.restore(snapshot);
  }
}

test("a restored snapshot of a random circuit continues identically", () => {
  const property = fc.property(fc.nat(), fc.integer({ min: -1, max: 99 }), (seed, percent) => {
    const circuit = randomCircuit(seed, { runts: true });
    const nets = circuit.drivers.map((_, net) => `n${net}`);
    expectSameContinuation(netlistOf(printCircuit(circuit)), nets, Math.floor((circuit.duration * percent) / 100));
  });
  fc.assert(property, { seed: 1, numRuns: 120, endOnFailure: true });
});

const BUSY = `
module Board #(SEEN = []) (in x) { on rise(x) { push(SEEN, now()); } }
test "busy" fails ["late", "never"] {
  var seen = [];
  var broken = 0;
  wire d = noise(40ps), clk = clock(70ps, jitter = 5ps), w[2];
  wire q = dff(d, clk, window = 40ps, tau = 30ps) after [20ps, 30ps];
  wire c = C(d, clk, window = 30ps, tau = 20ps) after 20ps;
  wire g[2] = mutex({d, clk}, window = 40ps, tau = 30ps) after 20ps;
  board: Board#(SEEN = seen)(q);
  inject stuck(c, 1, when = broken == 1 && g[0]);
  process {
    for turn in 0..1000 {
      var side = random(2);
      wait rise(g[side]) within 150ps, "late";
      w[side] <= !w[side] after [10ps, 200ps];
      broken = side;
      inject set(q, at = now() + 30ps, width = 25ps);
      wait until len(seen) > 1 || events("metastable") > 4 * turn;
      if len(seen) > 0 { report oldest = pop(seen); }
    }
  }
  run { wait 3ns; report seen = seen; report edges = [count(q), last(c)]; }
}`;

test("so does one with processes, deadlines, shared lists, faults and metastable cells in flight", () => {
  const netlist = netlistOf(BUSY);
  expect(simulate(netlist).run()).toMatchObject({ endTime: 3 * NS, reports: { oldest: expect.any(Number) } });
  const property = fc.property(fc.nat(), fc.nat(3 * NS), (seed, pause) =>
    expectSameContinuation(netlist, ["q", "c", "g[0]", "g[1]", "w[0]", "w[1]"], pause, seed),
  );
  fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
});
