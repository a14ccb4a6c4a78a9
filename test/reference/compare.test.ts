import { expect, test } from "vitest";
import { seedsToTry } from "../seeds.js";
import { simulationOf } from "../support.js";
import type { Circuit } from "./circuit.js";
import { evaluateCircuit, MOST_ROUNDS } from "./evaluator.js";
import { randomCircuit } from "./generator.js";
import { printCircuit } from "./print.js";

const SEEDS = seedsToTry(500);
const BATCH = 250;

function compare(circuit: Circuit, label: string) {
  const source = printCircuit(circuit);
  const expected = evaluateCircuit(circuit);
  const simulation = simulationOf(source, { maxRounds: MOST_ROUNDS });
  const { failures, events, reports, transitions } = simulation.run();
  const signals = circuit.drivers.map((_, net) => simulation.signal(`n${net}`));
  // How far an instant that does not settle gets is not specified.
  const end = expected.oscillatesAt ?? Infinity;
  const changes = (traces: (typeof signals)[number]["trace"][]) =>
    traces
      .flatMap((trace, net) => trace.map((change) => ({ net, ...change })))
      .filter(({ time }) => time < end)
      .sort((a, b) => a.time - b.time)
      .map(({ net, time, level }) => `n${net} is ${level} at ${time}`);
  const [got, wanted] = [changes(signals.map(({ trace }) => trace)), changes(expected.traces)];
  const same = wanted.findIndex((change, at) => change !== got[at]);
  const from = same < 0 ? wanted.length : same;
  const context = `${label}\n${source}\n`;

  expect(
    signals.map(({ initial }) => initial),
    context,
  ).toEqual(expected.initial);
  expect(got.slice(from, from + 5), context).toEqual(wanted.slice(from, from + 5));
  expect(
    failures.map(({ check, time }) => [check, time]),
    context,
  ).toEqual(end === Infinity ? [] : [["oscillation", end]]);
  if (end !== Infinity) return expected;
  expect({ events, reports }, context).toEqual({ events: expected.events, reports: expected.reports });
  const named = expected.traces.filter((_, net) => circuit.drivers[net].kind !== "branch");
  expect(transitions, context).toBe(named.flat().length);
  return expected;
}

const batches = Array.from({ length: Math.ceil(SEEDS.length / BATCH) }, (_, batch) => SEEDS[batch * BATCH]);

test.for(batches)("the kernel matches the reference, change for change, on random circuits from %i", (first) => {
  const outcomes = Array.from({ length: BATCH }, (_, at) =>
    compare(randomCircuit(first + at), `circuit ${first + at}`),
  );
  // Agreement on circuits in which nothing happens would show nothing.
  expect(outcomes.flatMap(({ traces }) => traces.flat()).length).toBeGreaterThan(50 * BATCH);
  for (const kind of ["hazard", "metastable", "interference"] as const)
    expect(outcomes.filter(({ events }) => events[kind] > 0).length).toBeGreaterThan(BATCH / 10);
});
