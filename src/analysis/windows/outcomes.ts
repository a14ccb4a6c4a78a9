import { leastDelay } from "../../cells/channel.js";
import type { Netlist } from "../../netlist/netlist.js";

/** A run's first checkpoints stand this many of the circuit's shortest delays apart. */
const DELAYS_PER_CHECKPOINT = 4;
/** After this many the distance doubles, so that a long run passes few, and later runs still pass the same. */
const CHECKPOINTS_PER_STRIDE = 8;
const MOST_BYTES = 1 << 25;
/** What a state takes beside its characters. */
const ENTRY_BYTES = 100;

/** Struck runs soon merge. This remembers how they ended from the states that they had at checkpoints. */
export class Outcomes {
  private readonly firstStride: number;
  private readonly isFatalFrom = new Map<string, boolean>();
  private bytes = 0;
  /** The states that the run in hand has passed. */
  private trail: string[] = [];
  private trailBytes = 0;
  private passed = 0;
  private stride = 0;

  constructor({ channels }: Netlist) {
    const delays = channels.map(leastDelay).filter((delay) => delay > 0);
    this.firstStride = DELAYS_PER_CHECKPOINT * delays.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
    // Without any delay, the edges of clocks and processes set the pace, and the stride soon grows to suit them.
    if (delays.length === 0) this.firstStride = 1;
  }

  hasCheckpoint(from: number, to: number): boolean {
    return Math.floor(from / this.stride) !== Math.floor(to / this.stride);
  }

  begin(): void {
    this.trail = [];
    this.trailBytes = this.passed = 0;
    this.stride = this.firstStride;
  }

  /** Whether an earlier run that passed this state was fatal, if there was one. */
  pass(state: string): boolean | undefined {
    const isFatal = this.isFatalFrom.get(state);
    if (isFatal !== undefined) return isFatal;
    if (++this.passed % CHECKPOINTS_PER_STRIDE === 0) this.stride *= 2;
    if (this.trailBytes < MOST_BYTES) {
      this.trail.push(state);
      this.trailBytes += state.length + ENTRY_BYTES;
    }
    return undefined;
  }

  end(isFatal: boolean): void {
    if (this.bytes + this.trailBytes > MOST_BYTES) {
      this.isFatalFrom.clear();
      this.bytes = 0;
    }
    this.bytes += this.trailBytes;
    for (const state of this.trail) this.isFatalFrom.set(state, isFatal);
  }
}
