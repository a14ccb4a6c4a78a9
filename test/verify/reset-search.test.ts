import { expect, test } from "vitest";
import { type CircuitVerification, type Counterexample, verify } from "../../src/index.js";
import { seedsToTry } from "../seeds.js";
import { diagnosticsOf, netlistOf } from "../support.js";
import { type Circuit, randomCircuit } from "./generator.js";
import { PlainCircuit, type State } from "./power-up.js";
import { replayedCheck, waveformsOf } from "./support.js";

/** The level of `n3`, or what it stores for `n3.state`. */
function levelIn({ levels, stored }: State, name: string) {
  return (name.endsWith(".state") ? stored : levels)[Number.parseInt(name.slice(1), 10)];
}

/** The replay fails alike and takes each step of the trace, and the waveforms do so from the start that is named. */
function checkWitness(result: CircuitVerification, start: State, { gates, resets }: Circuit) {
  const [{ check, trace }] = result.failures;
  expect(replayedCheck(result), result.witness?.replay()).toBe(check);
  const waveforms = waveformsOf(result, "M");
  const names = [...gates.map((_, net) => `n${net}`), ...resets.map(({ name }) => name)];
  expect(names.map((name) => waveforms(name)[0][1])).toEqual(start.levels);
  const events = names
    .filter((_, net) => gates[net]?.isDelayed)
    .flatMap((name) =>
      waveforms(name)
        .slice(1)
        .map(([step, level]) => [step, name + "-+"[level]] as const),
    )
    .sort(([a], [b]) => a - b);
  expect(events).toEqual(trace.map(({ event }, at) => [at + 2, event]));
}

/** Holds `verify` against brute force, and returns what was of note. */
function compare(circuit: Circuit, seed: number) {
  const netlist = netlistOf(circuit.source);
  const reset = Object.fromEntries(circuit.resets.map(({ name, level }) => [name, level]));
  const start = seed % 5 === 0 ? { n0: (seed % 2) as 0 | 1 } : {};
  const plain = new PlainCircuit(circuit);
  const starts = plain.afterReset().filter(({ levels }) => levels[0] === (start.n0 ?? levels[0]));
  let result: CircuitVerification | undefined;
  const [refusal] = diagnosticsOf(() => {
    result = verify(netlist, { reset, start });
  });
  if (!result) {
    const isRace = refusal.code === "unsupported" && plain.races;
    expect(refusal.message).toMatch(isRace ? "may not settle" : "the reset never leaves `n0`");
    if (!isRace) expect(starts).toEqual([]);
    return [isRace ? "race" : "contradiction"];
  }
  const { states, shortest, still } = plain.explore(starts);
  const { undetermined = [], unsettled = [], failures } = result;
  const named = (nets: number[]) => new Set(nets.map((net) => `n${net}`));
  const startsOf = ({ start: needed = {} }: Counterexample) =>
    starts.filter((state) => undetermined.every((name) => levelIn(state, name) === needed[name]));
  if (starts.some((state) => plain.fighting(state).length > 0)) {
    // The verifier need not follow what comes of a lasting fight, but it must show the fight.
    const fight = failures.find(({ check }) => check === "interference") as Counterexample;
    expect([fight.trace, plain.explore(startsOf(fight)).shortest.interference]).toEqual([[], 0]);
    expect(replayedCheck(result)).toBe(failures[0].check);
    return ["lasting fight"];
  }
  expect({ starts: result.starts, unsettled: new Set(unsettled) }).toEqual({
    starts: starts.length,
    unsettled: named(starts.flatMap((state) => plain.excited(state))),
  });
  // Whether a state with a fight is stored depends on the rounds of its instant.
  if (!("interference" in shortest)) expect(result.states).toBe(states);
  const lengths = Object.fromEntries(failures.map(({ check, trace }) => [check, trace.length]));
  expect(lengths).toEqual(shortest);
  if (result.status === "pass") expect(new Set(result.still)).toEqual(named(still));

  // What is named does differ, and tells all starts apart.
  for (const name of undetermined) expect(new Set(starts.map((state) => levelIn(state, name))).size).toBe(2);
  expect(new Set(starts.map((state) => undetermined.map((name) => levelIn(state, name)).join())).size).toBe(
    starts.length,
  );
  for (const [at, failure] of failures.entries()) {
    const from = startsOf(failure);
    expect(plain.explore(from).shortest[failure.check]).toBe(failure.trace.length);
    if (at === 0) checkWitness(result, from[0], circuit);
  }
  const kind = unsettled.length > 0 ? "unsettled" : undetermined.length > 0 ? "undetermined" : "determined";
  return [`${kind} ${result.status}`, ...Object.keys(shortest)];
}

/** With forks or upsets there is no brute force here, but the simulator must confirm each failure. */
function checkReplay({ source, resets }: Circuit, seed: number) {
  const reset = Object.fromEntries(resets.map(({ name, level }) => [name, level]));
  const options = seed % 2 ? { forks: true } : { upsets: 1, allow: ["*"] };
  const lively = source.replace(/always .*/, `wire busy = !busy after 1ns; ${seed % 2 ? "" : "$&"}`);
  let result: CircuitVerification | undefined;
  diagnosticsOf(() => {
    result = verify(netlistOf(lively), { reset, maxStates: 2000, ...options });
  });
  if (!result?.witness) return [];
  expect(replayedCheck(result), result.witness.replay()).toBe(result.failures[0].check);
  return [result.forks ? "forks" : result.failures[0].trace.some(({ event }) => event.startsWith("seu")) && "upsets"];
}

const SEEDS = seedsToTry(200);

test("a reset leaves the states that some power-up and some order of events leave, and the verdict is theirs", {
  timeout: 1000 * SEEDS.length,
}, () => {
  const seen = new Set<unknown>();
  for (const seed of SEEDS) {
    const circuit = randomCircuit(seed, { resets: seed % 7 > 1 ? 1 : 2, isWild: false, mostGates: 6 });
    try {
      const isSmall = circuit.gates.length <= 4;
      const notes = [...compare(circuit, seed), ...(isSmall ? checkReplay(circuit, seed) : [])];
      for (const each of [...notes, ...circuit.features]) seen.add(each);
    } catch (error) {
      error.message = `seed ${seed}, ${JSON.stringify(circuit.resets)}:\n${circuit.source}\n${error.message}`;
      throw error;
    }
  }
  const wanted = [
    ...["C", "th", "latch", "dff"].flatMap((cell) => ["instant", "inverted", "reset"].map((form) => `${form} ${cell}`)),
    ...["rule", "pair", "instant pair", "mutex", "inverted mutex", "wide"],
    ...["determined", "undetermined", "unsettled"].flatMap((kind) => [`${kind} pass`, `${kind} fail`]),
    ...["hazard", "deadlock", "interference", "always", "lasting fight", "contradiction", "forks", "upsets"],
  ];
  expect(wanted.filter((each) => !seen.has(each))).toEqual([]);
});
