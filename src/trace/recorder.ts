import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { type Blamed, requireMemory } from "../diagnostics/memory.js";
import { groupDigits } from "../diagnostics/wording.js";
import { doubled } from "../kernel/heap.js";
import type { Tracer } from "../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../kernel/layout.js";
import { SIGNAL_LEVELS, type Signal, signalOf } from "./signal.js";

/** An entry of `trace`, with its time and its count. */
const BYTES_PER_VIEWED_CHANGE = 80;

/** Keeps the changes of chosen nets in memory, twelve bytes each. */
export class Recorder implements Tracer {
  readonly state = { times: new Float64Array(64), entries: new Int32Array(64), length: 0 };

  constructor(
    /** By net. */
    readonly isRecorded: Uint8Array,
    private readonly initial: Uint8Array,
    private readonly blamed: Blamed,
  ) {}

  record(time: number, entries: Int32Array, count: number): void {
    const { state } = this;
    for (let at = 0; at < count; at++) {
      if (!this.isRecorded[entries[at] >> RECORD_SHIFT]) continue;
      if (state.length === state.times.length) {
        if (state.length >= LIMITS.recordedChanges) {
          const message = `the run has recorded ${groupDigits(LIMITS.recordedChanges)} changes`;
          throw new Problem(
            "limit",
            message,
            undefined,
            "choose the nets with `watch`, or stream them with `writeVcd`",
          );
        }
        state.times = doubled(state.times);
        state.entries = doubled(state.entries);
      }
      state.times[state.length] = time;
      state.entries[state.length++] = entries[at];
    }
  }

  signal(net: number): Signal {
    const { times, entries, length } = this.state;
    let count = 0;
    for (let at = 0; at < length; at++) if (entries[at] >> RECORD_SHIFT === net) count++;
    requireMemory(count * BYTES_PER_VIEWED_CHANGE, `a signal of ${groupDigits(count)} changes`, this.blamed);
    const trace: Signal["trace"][number][] = [];
    for (let at = 0; at < length; at++) {
      if (entries[at] >> RECORD_SHIFT === net)
        trace.push({ time: times[at], level: SIGNAL_LEVELS[entries[at] & LEVEL_MASK] });
    }
    return signalOf(SIGNAL_LEVELS[this.initial[net]], trace);
  }
}
