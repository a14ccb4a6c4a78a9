import { carriesPulses, keepsLevel } from "../model.js";
import { type HeldCircuit, OPEN, TROUBLE } from "./held-circuit.js";

/** Beyond these, the proof for one gate knows less, which can only make it fail. */
const MOST_LOGIC = 64;
const MOST_SPLIT = 8;

/** The open logic without delay ahead of a node, each after what it reads, and the open nodes that all of it reads. */
interface Cone {
  readonly logic: readonly number[];
  readonly leaves: readonly number[];
}

function coneOf(circuit: HeldCircuit, root: number): Cone {
  const [logic, leaves, seen]: [number[], number[], Set<number>] = [[], [], new Set()];
  const visit = (node: number): void => {
    if (!circuit.isOpen(node) || seen.has(node)) return;
    seen.add(node);
    if (circuit.model.nodes[node].timing !== "logic" || seen.size > MOST_LOGIC) {
      leaves.push(node);
      return;
    }
    circuit.inputs[node].forEach(visit);
    logic.push(node);
  };
  circuit.inputs[root].forEach(visit);
  return { logic, leaves };
}

/** Whether a node can at most rise or at most fall, wherever the `still` ones among its leaves have stopped. */
function movesOneWay(circuit: HeldCircuit, node: number, { logic }: Cone, still: readonly number[]): boolean {
  const { levels } = circuit;
  const canLeave = (own: number): boolean => {
    levels[node] = own;
    for (const each of logic) levels[each] = circuit.forcedLevel(each);
    const outcomes = circuit.outcomesOf(node, own);
    // A fight that nothing ends counts as a state of rest, so that it is found there and reported.
    return outcomes !== 1 << own && outcomes !== TROUBLE;
  };
  let isOneWay = true;
  for (let split = 0; isOneWay && split < 1 << still.length; split++) {
    for (const [bit, leaf] of still.entries()) levels[leaf] = (split >> bit) & 1;
    isOneWay = !(canLeave(0) && canLeave(1));
  }
  for (const each of [node, ...logic, ...still]) levels[each] = OPEN;
  return isOneWay;
}

/**
 * Tries to prove, without a search, that open nodes come to rest once all that they read from outside has. A gate that
 * can only move one way stops, and that may leave its readers only one way. So a pipeline of any length drains.
 */
export function provesSettling(circuit: HeldCircuit, group: readonly number[]): boolean {
  const { nodes } = circuit.model;
  const gates = group.filter((node) => nodes[node].timing !== "logic");
  const cones = new Map(gates.map((node) => [node, coneOf(circuit, node)]));
  const dependents = new Map(group.map((node): [number, number[]] => [node, []]));
  for (const [node, { leaves }] of cones) {
    // A pulse can go round for ever between such a channel and its own gate.
    if (carriesPulses(circuit.model, node) && (keepsLevel(nodes[node]) || leaves.includes(node))) return false;
    for (const leaf of leaves) dependents.get(leaf)?.push(node);
  }
  const moving = new Set(group);
  const waiting = new Set(gates);
  for (const node of waiting) {
    waiting.delete(node);
    const cone = cones.get(node) as Cone;
    const still = cone.leaves.filter((leaf) => !moving.has(leaf)).slice(0, MOST_SPLIT);
    if (!movesOneWay(circuit, node, cone, still)) continue;
    moving.delete(node);
    for (const dependent of dependents.get(node) ?? []) if (moving.has(dependent)) waiting.add(dependent);
  }
  return gates.every((node) => !moving.has(node));
}
