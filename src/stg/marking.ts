import type { Arc, PetriNet, StateGraph } from "./stg.js";

/** What `fire` returns if every place can hold its tokens. */
export const FITS = -1;

/** Where a graph stands, packed into the first `bits` bits of a state, and how its transitions move it on. */
export interface Marking {
  readonly bits: number;
  start(state: Int32Array): void;
  enabled(state: Int32Array): readonly number[];
  /** Changes the state. Returns `FITS`, or a place that exceeds its capacity or its bits, and then the state is spoilt. */
  fire(state: Int32Array, transition: number): number;
}

function bitsFor(value: number): number {
  return 32 - Math.clz32(value);
}

export class GraphMarking implements Marking {
  readonly bits: number;
  private readonly mask: number;

  constructor(private readonly graph: StateGraph) {
    this.bits = bitsFor(graph.leaving.length);
    this.mask = 2 ** this.bits - 1;
  }

  start(state: Int32Array): void {
    state[0] = this.graph.start;
  }

  enabled(state: Int32Array): readonly number[] {
    return this.graph.leaving[state[0] & this.mask];
  }

  fire(state: Int32Array, transition: number): number {
    state[0] = (state[0] & ~this.mask) | this.graph.targets[transition];
    return FITS;
  }
}

/** A field for each place, of at least `width` bits unless the place has a capacity. No field straddles two words. */
export class NetMarking implements Marking {
  readonly bits: number = 0;
  private readonly offsets: Int32Array;
  private readonly masks: Int32Array;
  private readonly most: Int32Array;

  constructor(
    readonly net: PetriNet,
    width: number,
  ) {
    this.offsets = new Int32Array(net.places.length);
    this.masks = new Int32Array(net.places.length);
    this.most = new Int32Array(net.places.length);
    for (const [place, { tokens, capacity }] of net.places.entries()) {
      const bits = capacity === undefined ? Math.max(width, bitsFor(tokens)) : bitsFor(capacity);
      if ((this.bits & 31) + bits > 32) this.bits = (this.bits | 31) + 1;
      this.offsets[place] = this.bits;
      this.masks[place] = (1 << bits) - 1;
      this.most[place] = capacity ?? this.masks[place];
      this.bits += bits;
    }
  }

  start(state: Int32Array): void {
    for (const [place, { tokens }] of this.net.places.entries()) this.add(state, place, tokens);
  }

  tokens(state: Int32Array, place: number): number {
    const offset = this.offsets[place];
    return (state[offset >> 5] >>> (offset & 31)) & this.masks[place];
  }

  enabled(state: Int32Array): readonly number[] {
    const { takes } = this.net;
    const enabled: number[] = [];
    for (let transition = 0; transition < takes.length; transition++) {
      if (this.holds(state, takes[transition])) enabled.push(transition);
    }
    return enabled;
  }

  fire(state: Int32Array, transition: number): number {
    for (const { place, weight } of this.net.takes[transition]) this.add(state, place, -weight);
    for (const { place, weight } of this.net.gives[transition]) {
      if (this.tokens(state, place) + weight > this.most[place]) return place;
      this.add(state, place, weight);
    }
    return FITS;
  }

  private holds(state: Int32Array, arcs: readonly Arc[]): boolean {
    for (let at = 0; at < arcs.length; at++) if (this.tokens(state, arcs[at].place) < arcs[at].weight) return false;
    return true;
  }

  private add(state: Int32Array, place: number, tokens: number): void {
    const offset = this.offsets[place];
    state[offset >> 5] += tokens << (offset & 31);
  }
}
