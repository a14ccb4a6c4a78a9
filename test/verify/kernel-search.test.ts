import { expect, test } from "vitest";
import { verify } from "../../src/index.js";
import { netName } from "../../src/netlist/names.js";
import { cellOf, hasDelay, holdsState, isCombinational, type Netlist, pinsOf } from "../../src/netlist/netlist.js";
import { modelOf } from "../../src/verify/model-builder.js";
import { Search } from "../../src/verify/search.js";
import { seedsToTry } from "../seeds.js";
import { specified } from "../spec-support.js";
import { diagnosticsOf, netlistOf } from "../support.js";
import { type Circuit, randomCircuit, randomSpec } from "./generator.js";
import { type Instant, SteppedKernel } from "./stepped-kernel.js";
import { replayedCheck } from "./support.js";

/** The simulator goes on with 'x or stops in mid-instant after these, so the hazards of that instant may differ. */
const SPOILING = ["interference", "oscillation", "undefined"];

/** What `--upsets` is said to flip: the cells that hold state, and delayed gates in loops of plain ones. */
function upsetTargets(netlist: Netlist) {
  const { gates, signals } = netlist;
  const isInLoop = (net: number) => {
    const plainInputs = (reader: number) =>
      Array.from(pinsOf(gates, reader), (signal) => signals.net[signal]).filter((input) =>
        isCombinational(gates.kind[input]),
      );
    const reached = new Set(plainInputs(net));
    for (const reader of reached) for (const input of plainInputs(reader)) reached.add(input);
    return reached.has(net);
  };
  return [...gates.kind.keys()].filter((net) => holdsState(netlist, net) || (hasDelay(netlist, net) && isInLoop(net)));
}

/** A breadth-first search in which the kernel says what is excited and what each step does. */
function searchKernel(netlist: Netlist, { gates, holds, allowed }: Circuit, upsets: number) {
  const kernel = new SteppedKernel(netlist);
  const targets = upsetTargets(netlist);
  const netOf = new Map([...netlist.gates.kind.keys()].map((net) => [netName(netlist, net), net]));
  const states = new Map<string, { saved: object[]; depth: number; taken: number }>();
  const reached = new Set<string>();
  const hazards = new Set<string>();
  const shortest: Record<string, number> = {};
  let doubtful = false;
  const arrive = ({ failures, ...seen }: Instant, depth: number, taken: number) => {
    const counts = !allowed && taken === 0;
    for (const failure of failures) shortest[failure] ??= depth;
    // Of several failures in one instant the verifier reports one.
    doubtful ||= failures.size > 1;
    if (SPOILING.some((failure) => failures.has(failure))) return;
    if (!counts && seen.pulses.size > 0) shortest.undefined ??= depth;
    for (const net of counts ? seen.hazards : []) {
      shortest.hazard ??= depth;
      hazards.add(netName(netlist, net));
    }
    if (failures.size > 0) return;
    const key = `${kernel.key()} ${taken}`;
    if (states.has(key)) return;
    states.set(key, { saved: kernel.save(), depth, taken });
    const levels = kernel.levels();
    reached.add(levels.join(""));
    if (!holds(gates.map((_, gate) => levels[netOf.get(`n${gate}`) as number]))) shortest.always ??= depth;
    if (kernel.excited().length === 0) shortest.deadlock ??= depth;
  };
  arrive(kernel.start(), 0, 0);
  for (const { saved, depth, taken } of states.values()) {
    kernel.load(saved);
    for (const variant of kernel.overturnContest() ? [saved, kernel.save()] : [saved]) {
      kernel.load(variant);
      for (const [at, net] of kernel.excited().entries()) {
        if (at > 0) kernel.load(variant);
        arrive(kernel.fire(net), depth + 1, taken);
      }
    }
    for (const net of taken < upsets ? targets : []) {
      kernel.load(saved);
      arrive(kernel.upset(net), depth + 1, taken + 1);
    }
  }
  return { count: states.size, reached, hazards, shortest, doubtful };
}

/** The levels of the nets in each of the verifier's states that has a future. */
function verifierStates(netlist: Netlist, upsets: number) {
  const { states, stepper } = new Search(modelOf(netlist, {}, new Set()), { upsets, conditions: [], sought: [] });
  const state = new Int32Array(states.words);
  return Array.from({ length: states.size }, (_, number) => {
    states.read(number, state);
    stepper.enter(state);
    return stepper.troubled < 0 ? [stepper.levels.of.subarray(0, netlist.gates.count).join("")] : [];
  }).flat();
}

/** Holds the verifier against the kernel, and returns the verdicts. */
function compare(circuit: Circuit, spec: string, wanted: number) {
  const netlist = spec ? specified(circuit.source, spec) : netlistOf(circuit.source);
  const upsets = upsetTargets(netlist).length > 0 ? wanted : 0;
  const { count, reached, hazards, shortest, doubtful } = searchKernel(netlist, circuit, upsets);
  const states = verifierStates(netlist, upsets);
  expect([...new Set(states)].sort()).toEqual([...reached].sort());
  // The verifier flips a latch or a flip-flop and then its net, where the simulator does both in one step.
  const isInStep = upsets === 0 || !netlist.gates.kind.some((_, net) => cellOf(netlist, net));
  if (isInStep) expect(states.length).toBe(count);

  const { undefined: beyond, ...failing } = shortest;
  let result: ReturnType<typeof verify> | undefined;
  const refusals = diagnosticsOf(() => {
    result = verify(netlist, { upsets });
  });
  if (!result) {
    expect([refusals[0].code, beyond !== undefined]).toEqual(["unsupported", true]);
    if (!doubtful) expect(failing).toEqual({});
    return ["refusal"];
  }
  const lengths = Object.fromEntries(result.failures.map(({ check, trace }) => [check, trace.length]));
  if (result.witness) expect(replayedCheck(result), result.witness.replay()).toBe(result.failures[0].check);
  const isSpoilt = SPOILING.some((check) => check in shortest);
  if (isSpoilt) {
    expect(result.hazards).toEqual(expect.arrayContaining([...hazards]));
    lengths.hazard = failing.hazard = 0;
  } else {
    expect(new Set(result.hazards)).toEqual(hazards);
  }
  if (doubtful) return [];
  if (isInStep) expect(lengths).toEqual(failing);
  else expect(Object.keys(lengths).sort()).toEqual(Object.keys(failing).sort());
  if (beyond !== undefined || !isSpoilt) expect(result.complete).toBe(beyond === undefined);
  return [result.status, ...result.failures.map(({ check }) => check), ...(upsets > 0 ? ["upsets"] : [])];
}

const SEEDS = seedsToTry(200);

test("the verifier reaches the states and the verdicts of a search over the simulator's own steps", {
  timeout: 1000 * SEEDS.length,
}, () => {
  const seen = new Set<string>();
  for (const seed of SEEDS) {
    const upsets = seed % 4 > 0 ? 0 : seed % 16 > 0 ? 1 : 2;
    const spec = seed % 3 === 0 ? randomSpec(seed) : "";
    const circuit = randomCircuit(seed, { resets: spec ? 1 : 0, isWild: true, mostGates: upsets > 0 ? 5 - upsets : 7 });
    try {
      for (const each of [...compare(circuit, spec, upsets), ...circuit.features]) seen.add(each);
    } catch (error) {
      error.message = `seed ${seed}, ${upsets} upsets:\n${circuit.source}\n${spec}\n${error.message}`;
      throw error;
    }
  }
  const cells = ["C", "th", "latch", "dff"].flatMap((cell) =>
    ["instant", "inverted", "set", "reset"].map((form) => `${form} ${cell}`),
  );
  const wanted = [
    ...cells,
    ...["xor", "mux", "atleast", "wide", "rule", "instant rule", "instant pair", "mutex", "inverted mutex"],
    ...["enable dff", "rise dff", "fall dff", "both dff"],
    ...["bounded", "risefall", "transport", "involution", "pure involution", "paths", "upsets"],
    ...["pass", "refusal", "hazard", "deadlock", "interference", "oscillation", "conformance", "always"],
  ];
  expect(wanted.filter((each) => !seen.has(each))).toEqual([]);
});
