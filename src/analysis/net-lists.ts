/** One list of nets for each gate, in two typed arrays, so that millions of gates take no heap. */
export class NetLists {
  private constructor(
    private readonly start: Int32Array,
    private readonly entries: Int32Array,
  ) {}

  /** `listOf` is asked twice for each gate. */
  static from(count: number, listOf: (gate: number) => ArrayLike<number>): NetLists {
    const start = new Int32Array(count + 1);
    for (let gate = 0; gate < count; gate++) start[gate + 1] = start[gate] + listOf(gate).length;
    const entries = new Int32Array(start[count]);
    for (let gate = 0; gate < count; gate++) entries.set(listOf(gate), start[gate]);
    return new NetLists(start, entries);
  }

  of(gate: number): Int32Array {
    return this.entries.subarray(this.start[gate], this.start[gate + 1]);
  }

  /** The first net of the gate's list for which `matches` holds. Unlike `of`, it allocates nothing. */
  find(gate: number, matches: (net: number) => unknown): number | undefined {
    const { start, entries } = this;
    for (let at = start[gate]; at < start[gate + 1]; at++) if (matches(entries[at])) return entries[at];
    return undefined;
  }

  forEach(gate: number, visit: (net: number) => void): void {
    const { start, entries } = this;
    for (let at = start[gate]; at < start[gate + 1]; at++) visit(entries[at]);
  }

  /** By net: the gates that list it, the last first. */
  inverted(): NetLists {
    const count = this.start.length - 1;
    const start = new Int32Array(count + 1);
    for (const net of this.entries) start[net]++;
    for (let net = 1; net <= count; net++) start[net] += start[net - 1];
    const entries = new Int32Array(this.entries.length);
    for (let gate = 0; gate < count; gate++) {
      for (let at = this.start[gate]; at < this.start[gate + 1]; at++) entries[--start[this.entries[at]]] = gate;
    }
    return new NetLists(start, entries);
  }
}
