import { type HeldCircuit, OPEN, TROUBLE } from "./held-circuit.js";

/**
 * Finds the levels at which some open nodes are all at rest, by backtracking. Each such state is one that the reset can
 * leave, since the circuit may power up in it. The nodes may read only each other and nodes with a level.
 */
export class StableStates {
  private readonly isMember: Uint8Array;
  /** The nodes that have been given a level, in that order. */
  private readonly trail: number[] = [];

  /** `spend` hears of the work done, in pins looked at. */
  constructor(
    private readonly circuit: HeldCircuit,
    private readonly members: readonly number[],
    private readonly spend: (work: number) => void,
  ) {
    this.isMember = new Uint8Array(circuit.levels.length);
    for (const node of members) this.isMember[node] = 1;
  }

  /** Gives a node a level, with all that this implies. Returns false if no stable state has it. */
  assume(node: number, level: number): boolean {
    const { circuit, trail } = this;
    if (!circuit.isOpen(node)) return circuit.levels[node] === level;
    circuit.levels[node] = level;
    for (let at = trail.push(node) - 1; at < trail.length; at++) {
      if (!this.narrow(trail[at])) return false;
      for (const reader of circuit.readers[trail[at]]) if (this.isMember[reader] && !this.narrow(reader)) return false;
    }
    return true;
  }

  /** Rules out each level that leads straight to a contradiction. Returns false if that leaves a node none. */
  probe(): boolean {
    const { circuit, trail } = this;
    for (let known = -1; known < trail.length; ) {
      known = trail.length;
      for (const node of this.members) {
        for (let level = 0; level < 2 && circuit.isOpen(node); level++) {
          const mark = trail.length;
          const isPossible = this.assume(node, level);
          this.retract(mark);
          if (!isPossible && !this.assume(node, 1 - level)) return false;
        }
      }
    }
    return true;
  }

  /** Calls `visit` with the circuit's levels at each stable state. */
  forEach(visit: () => void): void {
    const { circuit, trail } = this;
    const members = this.members.filter((node) => circuit.isOpen(node));
    const untried: { at: number; mark: number }[] = [];
    for (let at = 0, isPossible = true; ; ) {
      while (isPossible && at < members.length && !circuit.isOpen(members[at])) at++;
      if (isPossible && at < members.length) {
        untried.push({ at, mark: trail.length });
        isPossible = this.assume(members[at], 0);
        continue;
      }
      if (isPossible) visit();
      const choice = untried.pop();
      if (!choice) return;
      this.retract(choice.mark);
      at = choice.at;
      isPossible = this.assume(members[at], 1);
    }
  }

  private retract(mark: number): void {
    while (this.trail.length > mark) this.circuit.levels[this.trail.pop() as number] = OPEN;
  }

  private canRest(node: number): boolean {
    const { circuit } = this;
    const restsAt = (own: number): boolean =>
      circuit.levels[node] !== 1 - own && (circuit.outcomesOf(node, own) & ((1 << own) | TROUBLE)) !== 0;
    this.spend(1 + circuit.inputs[node].length);
    return restsAt(0) || restsAt(1);
  }

  /** Gives the node and its inputs the levels that it needs to be at rest. Returns whether it can be. */
  private narrow(node: number): boolean {
    const { circuit } = this;
    const { levels } = circuit;
    // Trying each input of a wide gate would take quadratic time.
    const inputs = circuit.model.nodes[node].threshold === undefined ? circuit.inputs[node] : [];
    for (let pin = -1; pin < inputs.length; pin++) {
      const each = pin < 0 ? node : inputs[pin];
      if (!circuit.isOpen(each)) continue;
      levels[each] = 0;
      const mayBeLow = this.canRest(node);
      levels[each] = 1;
      if (mayBeLow) levels[each] = this.canRest(node) ? OPEN : 0;
      if (!circuit.isOpen(each)) this.trail.push(each);
    }
    return this.canRest(node);
  }
}
