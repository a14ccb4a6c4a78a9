import { allocateWords } from "./room.js";

/** A chunk has 2^16 states, or as many fewer as keep it within 2^22 words. */
const CHUNK_BITS = 16;
const CHUNK_WORD_BITS = 22;
const FIRST_SLOTS = 1 << 10;
const MOST_LOAD = 0.7;
/** The parent, and a slot of two words in a table that is at times half empty and copied. */
const OVERHEAD_BYTES = 40;
const MEMORY_BYTES = 3.5e9;
const USUAL_MOST_STATES = 50_000_000;

/** How many states of this many words to store if nobody says: fewer of large ones, so that they fit 4 GB. */
export function defaultMostStates(words: number): number {
  return Math.min(USUAL_MOST_STATES, Math.floor(MEMORY_BYTES / (4 * words + OVERHEAD_BYTES)));
}

export function hashOf(state: Int32Array): number {
  let hash = 0;
  for (let at = 0; at < state.length; at++) {
    hash = Math.imul(hash ^ state[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/**
 * Packed states of `words` words each, numbered in the order in which they were added. Taking them in that order is a
 * breadth-first search, and following their parents gives a shortest path.
 */
export class StateSet {
  size = 0;
  /** What `prefetch` has read, kept so that the engine cannot leave the reading out. */
  readonly fetched = new Int32Array(1);
  /** Each state is its words and then its parent. Chunks grow without being copied. */
  private readonly chunks: Int32Array[] = [];
  /** Open addressing. A slot is a hash, which spares most comparisons, and the state's number plus 1. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private growAt = MOST_LOAD * FIRST_SLOTS;
  private readonly chunkBits: number;
  private readonly chunkMask: number;

  constructor(readonly words: number) {
    this.chunkBits = Math.max(0, Math.min(CHUNK_BITS, CHUNK_WORD_BITS - Math.ceil(Math.log2(words + 1))));
    this.chunkMask = (1 << this.chunkBits) - 1;
  }

  /** Returns the state's number. It is new if `size` has grown. Throws a `RangeError` when memory runs out. */
  add(state: Int32Array, parent: number): number {
    const { slots, words } = this;
    const hash = hashOf(state);
    const slot = this.slotOf(state, hash);
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    const number = this.size;
    if ((number & this.chunkMask) === 0) this.chunks.push(allocateWords((words + 1) << this.chunkBits));
    const chunk = this.chunks[number >> this.chunkBits];
    const start = this.startOf(number);
    for (let at = 0; at < words; at++) chunk[start + at] = state[at];
    chunk[start + words] = parent;
    slots[slot] = hash;
    slots[slot + 1] = ++this.size;
    if (this.size > this.growAt) this.grow();
    return number;
  }

  /** Brings the state's slot into the processor's cache. */
  prefetch(state: Int32Array): void {
    this.fetched[0] = this.slots[(hashOf(state) << 1) & (this.slots.length - 2)];
  }

  has(state: Int32Array): boolean {
    return this.slots[this.slotOf(state, hashOf(state)) + 1] !== 0;
  }

  read(number: number, into: Int32Array): void {
    const chunk = this.chunks[number >> this.chunkBits];
    const start = this.startOf(number);
    for (let at = 0; at < this.words; at++) into[at] = chunk[start + at];
  }

  equals(number: number, state: Int32Array): boolean {
    const chunk = this.chunks[number >> this.chunkBits];
    const start = this.startOf(number);
    for (let at = 0; at < this.words; at++) if (chunk[start + at] !== state[at]) return false;
    return true;
  }

  /** The states from the first one, whose parent is -1, up to and including this one. */
  pathTo(number: number): Int32Array {
    let length = 0;
    for (let at = number; at >= 0; at = this.parentOf(at)) length++;
    const path = new Int32Array(length);
    for (let at = number; at >= 0; at = this.parentOf(at)) path[--length] = at;
    return path;
  }

  private parentOf(number: number): number {
    return this.chunks[number >> this.chunkBits][this.startOf(number) + this.words];
  }

  /** The slot that holds the state, or else the free one where it belongs. */
  private slotOf(state: Int32Array, hash: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== 0 && (slots[slot] !== hash || !this.equals(slots[slot + 1] - 1, state)))
      slot = (slot + 2) & mask;
    return slot;
  }

  private startOf(number: number): number {
    return (number & this.chunkMask) * (this.words + 1);
  }

  private grow(): void {
    const old = this.slots;
    const slots = allocateWords(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
    this.growAt *= 2;
  }
}
