import { type Model, UNDEFINED } from "../model.js";

/** In place of a level that is not known. */
export const OPEN = 2;
/** A set of outcomes has the bit `1 << level` for a level, and this one for a fight or an undefined level. */
export const TROUBLE = 4;

function outcomeBit(outcome: number): number {
  return outcome >= UNDEFINED ? TROUBLE : 1 << outcome;
}

/** A circuit whose resets and other inputs are held, with the levels that its nodes are known to end at. */
export class HeldCircuit {
  readonly levels: Uint8Array;
  /** All nodes but the copies of a flip-flop's pins, for which the pins themselves stand in. */
  readonly members: readonly number[];
  readonly inputs: readonly (readonly number[])[];
  readonly readers: readonly (readonly number[])[];
  /** By node: its place in the model's order of logic. */
  readonly logicRank: Int32Array;

  constructor(readonly model: Model) {
    const { nodes } = model;
    const pinOf = (node: number): number => (nodes[node].isPinCopy ? nodes[node].inputs[0] : node);
    this.members = [...nodes.keys()].filter((node) => !nodes[node].isPinCopy);
    this.inputs = nodes.map(({ inputs, stores }) => (stores ? inputs.map(pinOf) : inputs));
    const readers = nodes.map((): number[] => []);
    for (const node of this.members) for (const input of new Set(this.inputs[node])) readers[input].push(node);
    this.readers = readers;
    this.logicRank = new Int32Array(nodes.length);
    for (const [rank, node] of model.logicOrder.entries()) this.logicRank[node] = rank;
    this.levels = Uint8Array.from(nodes, ({ timing, start }) =>
      timing === "never" || timing === "input" || timing === "reset" ? start & 1 : OPEN,
    );
    this.propagate([...this.members]);
  }

  isOpen(node: number): boolean {
    return this.levels[node] === OPEN;
  }

  /** The outcomes that a node at the level `own` can have, whatever its open inputs are. */
  outcomesOf(node: number, own: number): number {
    const { weights, outcomes, threshold } = this.model.nodes[node];
    const inputs = this.inputs[node];
    let least = own;
    let openWeight = 0;
    for (let pin = 0; pin < inputs.length; pin++) {
      const level = inputs[pin] === node ? own : this.levels[inputs[pin]];
      if (level === 1) least += weights[pin];
      else if (level === OPEN) openWeight += weights[pin];
    }
    let found = outcomeBit(outcomes[least]);
    if (threshold !== undefined) return found | outcomeBit(outcomes[least + openWeight]);
    // Each pin of a table has a bit of its own, so this counts through the subsets of the open ones.
    for (let high = openWeight; high > 0; high = (high - 1) & openWeight) found |= outcomeBit(outcomes[least + high]);
    return found;
  }

  /** The level that the known inputs force on a node, or `OPEN`. */
  forcedLevel(node: number): number {
    const found = this.outcomesOf(node, 0) | this.outcomesOf(node, 1);
    return found === 1 << 0 ? 0 : found === 1 << 1 ? 1 : OPEN;
  }

  /** Notes that a node ends at this level, with all that follows from it. */
  fix(node: number, level: number): void {
    this.levels[node] = level;
    this.propagate([...this.readers[node]]);
  }

  /** Three-valued simulation. A level that it finds is right, but it may leave open one that is the same after every power-up. */
  private propagate(waiting: number[]): void {
    for (let at = 0; at < waiting.length; at++) {
      const node = waiting[at];
      if (!this.isOpen(node)) continue;
      this.levels[node] = this.forcedLevel(node);
      if (!this.isOpen(node)) for (const reader of this.readers[node]) waiting.push(reader);
    }
  }
}
