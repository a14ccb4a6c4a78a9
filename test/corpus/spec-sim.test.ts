import { expect, test } from "vitest";
import { simulate } from "../../src/index.js";
import { NS } from "../support.js";
import { EXAMPLES, specifiedCircuit } from "./corpus.js";

function runsOf(circuit: string, spec: string, seeds: number) {
  const netlist = specifiedCircuit(circuit, spec);
  return Array.from({ length: seeds }, (_, at) => {
    const simulation = simulate(netlist, { seed: at + 1, delays: "unbounded" });
    return { simulation, result: simulation.run(100 * NS) };
  });
}

test.each([
  ["vme/vme-tm.v", "vme/vme.g", ["dsr", "dsw"]],
  [`${EXAMPLES}/d-element/circuit.v`, `${EXAMPLES}/d-element/spec.sg`, ["ri"]],
])("%s follows %s without a hazard, whatever the delays", (circuit, spec, requests) => {
  for (const { simulation, result } of runsOf(circuit, spec, 5)) {
    expect(result).toMatchObject({ status: "pass", failures: [], events: { hazard: 0 } });
    for (const request of requests) expect(simulation.signal(request).trace.length).toBeGreaterThan(4);
  }
});

test("the flat arbiter without its remedy deadlocks with all three requests up", () => {
  const runs = runsOf(`${EXAMPLES}/flat-arbiter/circuit-deadlock.v`, `${EXAMPLES}/flat-arbiter/spec.sg`, 20);
  const messages = runs.flatMap(({ result }) => result.failures.map(({ check, message }) => `${check}: ${message}`));
  expect(messages).toContain("deadlock: no event is left: the specification waits for g1+, g2+ or g3+");
});
