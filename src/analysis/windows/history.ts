import type { Level } from "../../cells/level.js";
import { groupDigits } from "../../diagnostics/wording.js";
import { doubled } from "../../kernel/heap.js";
import type { Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import type { Netlist } from "../../netlist/netlist.js";
import { runLimit } from "../run-budget.js";
import { WINDOWS_LIMITS } from "./limits.js";

export const SHORTEN = "shorten it with --until or --grace";
/** Marks the last change of a round, in a bit that a tracer's entry leaves free. */
const ENDS_ROUND = LEVEL_MASK + 1;
const ROUND_SHIFT = 2;

/** How many of the values from `low` to `high`, which are in order, are below `bound`; counted from index 0. */
function countBelow(values: Int32Array | Float64Array, low: number, high: number, bound: number): number {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The level of every net throughout a run, so that a strike can start anywhere in it. The rounds that change a net are
 * numbered from 0, and a point of the run is the number of those that are over.
 */
export class History {
  /** By net: where its changes start. Each is `round << ROUND_SHIFT | level`. */
  private readonly first: Int32Array;
  private readonly changes: Int32Array;

  constructor(
    private readonly start: Uint8Array,
    private readonly times: Float64Array,
    log: Int32Array,
  ) {
    // Counted two nets up, so that filling moves each start into place.
    const first = new Int32Array(start.length + 2);
    for (const entry of log) first[(entry >> RECORD_SHIFT) + 2]++;
    for (let net = 2; net < first.length; net++) first[net] += first[net - 1];
    this.changes = new Int32Array(log.length);
    let round = 0;
    for (const entry of log) {
      this.changes[first[(entry >> RECORD_SHIFT) + 1]++] = (round << ROUND_SHIFT) | (entry & LEVEL_MASK);
      if (entry & ENDS_ROUND) round++;
    }
    this.first = first;
  }

  roundsBefore(time: number): number {
    return countBelow(this.times, 0, this.times.length, time);
  }

  /** Infinity for a round after the last. */
  timeOf(round: number): number {
    return round < this.times.length ? this.times[round] : Number.POSITIVE_INFINITY;
  }

  private nextIndex(net: number, rounds: number): number {
    return countBelow(this.changes, this.first[net], this.first[net + 1], rounds << ROUND_SHIFT);
  }

  levelAfter(net: number, rounds: number): Level {
    const next = this.nextIndex(net, rounds);
    return next === this.first[net] ? this.start[net] : this.changes[next - 1] & LEVEL_MASK;
  }

  /** The first round after these that changes the net, or infinity. */
  nextChange(net: number, rounds: number): number {
    const next = this.nextIndex(net, rounds);
    return next < this.first[net + 1] ? this.changes[next] >> ROUND_SHIFT : Number.POSITIVE_INFINITY;
  }

  /** Whether the net has changed in the last of these rounds, or in an earlier one of the same instant. */
  hasJustChanged(net: number, rounds: number): boolean {
    const next = this.nextIndex(net, rounds);
    return next > this.first[net] && this.times[this.changes[next - 1] >> ROUND_SHIFT] === this.times[rounds - 1];
  }
}

/** Notes a run's changes in the order in which they come. */
export class HistoryRecorder implements Tracer {
  private log = new Int32Array(256);
  private length = 0;
  private times = new Float64Array(256);
  private rounds = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly start: Uint8Array,
  ) {}

  record(time: number, entries: Int32Array, count: number): void {
    if (count === 0) return;
    if (this.length + count > WINDOWS_LIMITS.transitions) {
      const message = `the fault-free run has more than ${groupDigits(WINDOWS_LIMITS.transitions)} transitions`;
      throw runLimit(this.netlist, message, SHORTEN);
    }
    while (this.length + count > this.log.length) this.log = doubled(this.log);
    if (this.rounds === this.times.length) this.times = doubled(this.times);
    for (let at = 0; at < count; at++) this.log[this.length++] = entries[at];
    this.log[this.length - 1] |= ENDS_ROUND;
    this.times[this.rounds++] = time;
  }

  finish(): History {
    return new History(this.start, this.times.subarray(0, this.rounds), this.log.subarray(0, this.length));
  }
}
