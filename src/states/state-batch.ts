import { hashOf, type StateSet } from "./state-set.js";

const CAPACITY = 256;
/** So many words of recent states fit the processor's cache. */
const RECENT_WORDS = 1 << 15;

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
  /** By hash. Most states are found several times in quick succession, and need only one look-up. */
  private readonly recent: Int32Array;
  private readonly isRecent: Uint8Array;

  constructor(
    private readonly set: StateSet,
    public mostStates: number,
  ) {
    const { words } = set;
    this.isRecent = new Uint8Array(Math.max(1, RECENT_WORDS >> Math.ceil(Math.log2(words || 1))));
    this.recent = new Int32Array(this.isRecent.length * words);
    const memory = new Int32Array(CAPACITY * words);
    this.states = Array.from({ length: CAPACITY }, (_, at) => memory.subarray(at * words, (at + 1) * words));
  }

  add(state: Int32Array, parent: number): void {
    const { recent, isRecent } = this;
    const copy = this.states[this.count];
    const place = hashOf(state) & (isRecent.length - 1);
    let differences = isRecent[place] ^ 1;
    for (let at = 0, word = place * copy.length; at < copy.length; at++, word++) {
      differences |= recent[word] ^ state[at];
      recent[word] = copy[at] = state[at];
    }
    isRecent[place] = 1;
    if (differences === 0) return;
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
