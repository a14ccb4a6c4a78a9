import { type Level, META } from "../../cells/level.js";
import type { Kernel, Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import { scramble } from "../../values/random.js";

/** The changes of one net in the fault-free run. */
export interface History {
  readonly times: number[];
  readonly levels: Level[];
}

/** Follows a run's observed nets: it records those of the fault-free run, and compares those of the others with them. */
export class Observer implements Tracer {
  /** By net. */
  readonly levels: Uint8Array;
  readonly hasChanged: Uint8Array;
  /** By observed net: how many changes it has made, and when it made the last. */
  readonly changes: Int32Array;
  readonly changedAt: Float64Array;
  /** A hash of all levels, by which a run notices that it may have rejoined the fault-free one. */
  levelHash = 0;
  /** The hashes at which to pause the kernel. */
  pauseAt?: ReadonlyMap<number, unknown>;
  sawOtherTime = false;
  sawOtherLevel = false;
  sawMetastable = false;
  /** By net: its number among the observed ones, or -1. */
  private readonly placeOf: Int32Array;
  private histories: readonly History[] = [];
  private isRecording = false;

  constructor(
    private readonly kernel: Kernel,
    readonly observed: readonly number[],
  ) {
    const { count } = kernel.netlist.gates;
    this.levels = new Uint8Array(count);
    this.hasChanged = new Uint8Array(count);
    this.changes = new Int32Array(observed.length);
    this.changedAt = new Float64Array(observed.length);
    this.placeOf = new Int32Array(count).fill(-1);
    for (const [place, net] of observed.entries()) this.placeOf[net] = place;
    kernel.tracers.push(this);
  }

  startRecording(): readonly History[] {
    this.startComparing(
      this.observed.map(() => ({ times: [], levels: [] })),
      this.changes.fill(0),
    );
    this.isRecording = true;
    return this.histories;
  }

  /** Takes up a run from where the kernel stands, with this many changes of each observed net behind it. */
  startComparing(histories: readonly History[], changes: Int32Array): void {
    const { levels } = this;
    this.histories = histories;
    this.isRecording = this.sawOtherTime = this.sawOtherLevel = this.sawMetastable = false;
    this.pauseAt = undefined;
    this.changes.set(changes);
    for (const [place, { times }] of histories.entries()) this.changedAt[place] = times[changes[place] - 1] ?? -1;
    let hash = 0;
    for (let net = 0; net < levels.length; net++) {
      levels[net] = this.kernel.nets.level(net << RECORD_SHIFT);
      hash ^= scramble((net << RECORD_SHIFT) | levels[net]);
    }
    this.levelHash = hash >> 1;
  }

  record(time: number, entries: Int32Array, count: number): void {
    const { levels, placeOf, hasChanged } = this;
    let flipped = 0;
    for (let at = 0; at < count; at++) {
      const entry = entries[at];
      const net = entry >> RECORD_SHIFT;
      flipped ^= scramble(entry) ^ scramble((entry & ~LEVEL_MASK) | levels[net]);
      levels[net] = entry & LEVEL_MASK;
      hasChanged[net] = 1;
      if (placeOf[net] >= 0) this.observe(placeOf[net], time, entry & LEVEL_MASK);
    }
    // One bit less keeps the hash a small integer on every engine.
    this.levelHash ^= flipped >> 1;
    if (this.pauseAt?.has(this.levelHash)) this.kernel.isPaused = true;
  }

  observe(place: number, time: number, level: Level): void {
    const { times, levels } = this.histories[place];
    const change = this.changes[place]++;
    this.changedAt[place] = time;
    if (this.isRecording) {
      times.push(time);
      levels.push(level);
    } else if (change >= levels.length || level !== levels[change]) {
      this.sawOtherLevel = true;
      this.sawMetastable ||= level === META;
    } else if (time !== times[change]) {
      this.sawOtherTime = true;
    }
  }
}
