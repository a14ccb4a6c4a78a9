/** A growing list of 32-bit integers, kept off the JavaScript heap. */
export class Column {
  values = new Int32Array(64);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(1);
    this.values[this.length++] = value;
  }

  reserve(more: number): void {
    if (this.length + more <= this.values.length) return;
    const grown = new Int32Array(Math.max(2 * this.values.length, this.length + more));
    grown.set(this.values);
    this.values = grown;
  }

  /** The rows so far, without a copy. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

/** Gives equal things one index. */
export class Pool<Entry> {
  readonly entries: Entry[] = [];
  private readonly indices = new Map<string | number, number>();

  add(key: string | number, entry: Entry): number {
    let index = this.indices.get(key);
    if (index === undefined) {
      index = this.entries.push(entry) - 1;
      this.indices.set(key, index);
    }
    return index;
  }
}
