import type { StateSet } from "./state-set.js";

const CAPACITY = 256;

/**
 * Adds states to a set in batches, in order and up to a limit. Nearly every look-up in a large set waits for memory,
 * and those of a batch can wait together.
 */
export class StateBatch {
  /** Whether a new state has been left out for the limit. */
  hasOverflowed = false;
  private readonly states: readonly Int32Array[];
  private readonly parents = new Int32Array(CAPACITY);
  private count = 0;

  constructor(
    private readonly set: StateSet,
    public mostStates: number,
  ) {
    const { words } = set;
    const memory = new Int32Array(CAPACITY * words);
    this.states = Array.from({ length: CAPACITY }, (_, at) => memory.subarray(at * words, (at + 1) * words));
  }

  add(state: Int32Array, parent: number): void {
    const copy = this.states[this.count];
    for (let at = 0; at < copy.length; at++) copy[at] = state[at];
    this.parents[this.count++] = parent;
    if (this.count === CAPACITY) this.flush();
  }

  flush(): void {
    const { set, states, parents, count } = this;
    this.count = 0;
    for (let at = 0; at < count; at++) set.prefetch(states[at]);
    for (let at = 0; at < count; at++) {
      if (set.size < this.mostStates) set.add(states[at], parents[at]);
      else this.hasOverflowed ||= !set.has(states[at]);
    }
  }
}
