import type { Fingerprint } from "../../kernel/fingerprint.js";
import type { Progress } from "./observer.js";

/** A moment of the fault-free run that faulty runs fork from, and may rejoin. */
export interface Checkpoint extends Progress {
  readonly saved: readonly object[];
  readonly fingerprint: Fingerprint;
  readonly levelHash: number;
  readonly transitions: number;
}

export const MOST_CHECKPOINTS = 500;
const MOST_BYTES = 200e6;
/** The heap is scarcer than the memory of typed arrays, so its bytes count several times. */
const HEAP_WEIGHT = 4;
const SLOT_BYTES = 8 * HEAP_WEIGHT;
const OBJECT_SLOTS = 6;

/** Roughly. A process's variables and the events in flight can outweigh all gates. */
function bytesOf(root: object): number {
  const seen = new Set([root]);
  let bytes = 0;
  for (const value of seen) {
    if (ArrayBuffer.isView(value)) {
      bytes += value.byteLength;
      continue;
    }
    bytes += OBJECT_SLOTS * SLOT_BYTES;
    const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
    for (const part of isCollection ? value.values() : Object.values(value)) {
      bytes += SLOT_BYTES + (typeof part === "string" ? HEAP_WEIGHT * part.length : 0);
      if (typeof part === "object" && part !== null) seen.add(part);
    }
  }
  return bytes;
}

/** Evenly spaced checkpoints in bounded memory: when they outgrow it, every second one goes. The first always stays. */
export class Checkpoints {
  private kept: { readonly checkpoint: Checkpoint; readonly bytes: number }[];

  /** `spacing` is how many instants lie between two. */
  constructor(
    first: Checkpoint,
    public spacing: number,
  ) {
    this.kept = [{ checkpoint: first, bytes: 0 }];
  }

  get all(): Checkpoint[] {
    return this.kept.map(({ checkpoint }) => checkpoint);
  }

  add(checkpoint: Checkpoint): void {
    this.kept.push({ checkpoint, bytes: bytesOf(checkpoint) });
    while (this.kept.reduce((sum, { bytes }) => sum + bytes, 0) > MOST_BYTES) {
      this.kept = this.kept.filter((_, at) => at % 2 === 0);
      this.spacing *= 2;
    }
  }
}
