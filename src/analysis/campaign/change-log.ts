import type { Level } from "../../cells/level.js";

const BLOCK_BITS = 16;
const BLOCK_MASK = (1 << BLOCK_BITS) - 1;
const FIRST_SIZE = 8;

/** The changes of one net, at nine bytes each and off the heap. It grows by blocks, so a long log is never copied. */
export class ChangeLog {
  length = 0;
  private readonly times = [new Float64Array(FIRST_SIZE)];
  private readonly levels = [new Uint8Array(FIRST_SIZE)];

  add(time: number, level: Level): void {
    const [block, at] = [this.length >> BLOCK_BITS, this.length & BLOCK_MASK];
    if (at === (this.times[block]?.length ?? 0)) this.grow(block, at === 0 ? BLOCK_MASK + 1 : 2 * at);
    this.times[block][at] = time;
    this.levels[block][at] = level;
    this.length++;
  }

  private grow(block: number, size: number): void {
    const [times, levels] = [new Float64Array(size), new Uint8Array(size)];
    times.set(this.times[block] ?? []);
    levels.set(this.levels[block] ?? []);
    [this.times[block], this.levels[block]] = [times, levels];
  }

  timeOf(change: number): number {
    return this.times[change >> BLOCK_BITS][change & BLOCK_MASK];
  }

  reaches(level: Level): boolean {
    return this.levels.some((block, at) => block.subarray(0, this.length - (at << BLOCK_BITS)).includes(level));
  }

  /** Whether the net goes to this level at this time. */
  has(time: number, level: Level): boolean {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.timeOf(middle) < time) low = middle + 1;
      else high = middle;
    }
    for (let at = low; at < this.length && this.timeOf(at) === time; at++) if (this.levelOf(at) === level) return true;
    return false;
  }

  levelOf(change: number): Level {
    return this.levels[change >> BLOCK_BITS][change & BLOCK_MASK];
  }
}
