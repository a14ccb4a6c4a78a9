/** A set of small integers that gives up its least member first: a bitmap with two levels of summary above it. */
export class RankSet {
  private readonly leaves: Int32Array;
  private readonly middle: Int32Array;
  private readonly top: Int32Array;
  size = 0;

  constructor(capacity: number) {
    this.leaves = new Int32Array((capacity >> 5) + 1);
    this.middle = new Int32Array((capacity >> 10) + 1);
    this.top = new Int32Array((capacity >> 15) + 1);
  }

  add(rank: number): void {
    const word = this.leaves[rank >> 5];
    if ((word & (1 << rank)) !== 0) return;
    this.leaves[rank >> 5] = word | (1 << rank);
    this.middle[rank >> 10] |= 1 << (rank >> 5);
    this.top[rank >> 15] |= 1 << (rank >> 10);
    this.size++;
  }

  /** The set must not be empty. */
  least(): number {
    let index = 0;
    while (this.top[index] === 0) index++;
    index = (index << 5) | lowestBit(this.top[index]);
    index = (index << 5) | lowestBit(this.middle[index]);
    return (index << 5) | lowestBit(this.leaves[index]);
  }

  takeLeast(): number {
    const rank = this.least();
    this.size--;
    this.leaves[rank >> 5] &= ~(1 << rank);
    if (this.leaves[rank >> 5] === 0) {
      this.middle[rank >> 10] &= ~(1 << (rank >> 5));
      if (this.middle[rank >> 10] === 0) this.top[rank >> 15] &= ~(1 << (rank >> 10));
    }
    return rank;
  }

  clear(): void {
    while (this.size > 0) this.takeLeast();
  }
}

export function lowestBit(word: number): number {
  // `-word` could be minus zero, and would be worked out in floating point.
  return 31 - Math.clz32(word & (0 - word));
}
