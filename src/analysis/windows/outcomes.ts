import { leastDelay } from "../../cells/channel.js";
import type { Netlist } from "../../netlist/netlist.js";

/** Checkpoints stand this many of the circuit's shortest delays apart. */
const DELAYS_PER_CHECKPOINT = 4;
const MOST_CHARACTERS = 1 << 25;

/** Struck runs soon merge. This remembers how they ended from the states that they had at checkpoints. */
export class Outcomes {
  private readonly stride: number;
  private readonly isFatalFrom = new Map<string, boolean>();
  private characters = 0;
  /** The states that the run in hand has passed. */
  private trail: string[] = [];

  constructor({ channels }: Netlist) {
    const delays = channels.map(leastDelay).filter((delay) => delay > 0);
    this.stride = DELAYS_PER_CHECKPOINT * delays.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  }

  hasCheckpoint(from: number, to: number): boolean {
    return Math.floor(from / this.stride) !== Math.floor(to / this.stride);
  }

  begin(): void {
    this.trail = [];
  }

  /** Whether an earlier run that passed this state was fatal, if there was one. */
  pass(state: string): boolean | undefined {
    const isFatal = this.isFatalFrom.get(state);
    if (isFatal === undefined) this.trail.push(state);
    return isFatal;
  }

  end(isFatal: boolean): void {
    for (const state of this.trail) {
      this.characters += state.length;
      if (this.characters > MOST_CHARACTERS) {
        this.isFatalFrom.clear();
        this.characters = 0;
      }
      this.isFatalFrom.set(state, isFatal);
    }
  }
}
