import { type Level, META } from "../../cells/level.js";
import type { AnetError } from "../../diagnostics/diagnostic.js";
import { formatTime, groupDigits } from "../../diagnostics/wording.js";
import type { Kernel, Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import { netName } from "../../netlist/names.js";
import { scramble } from "../../values/random.js";
import { runLimit } from "../run-budget.js";
import { ChangeLog } from "./change-log.js";

/** Where a run stands. */
export interface Progress {
  /** Of the last instant that has been run; -1 before the first. */
  readonly time: number;
  readonly instants: number;
  /** How many changes each observed net has made. */
  readonly changes: Int32Array;
}

/** Of all observed nets in the fault-free run. `docs/campaigns.md` states it. */
const MOST_CHANGES = 100_000_000;

/** Follows a run's observed nets: it records those of the fault-free run, and compares those of the others with them. */
export class Observer implements Tracer {
  /** By net. */
  readonly levels: Uint8Array;
  readonly hasChanged: Uint8Array;
  /** By observed net: how many changes it has made, and when it made the last. */
  readonly changes: Int32Array;
  readonly changedAt: Float64Array;
  instants = 0;
  /** A hash of all levels, by which a run notices that it may have rejoined the fault-free one. */
  levelHash = 0;
  /** The hashes at which to pause the kernel. */
  pauseAt?: ReadonlyMap<number, unknown>;
  sawOtherTime = false;
  sawOtherLevel = false;
  /** Each 'm on an observed net since that net left the fault-free sequence, and whether it fits that all the same. */
  strayMetastable: { readonly place: number; readonly time: number; readonly fitsSequence: boolean }[] = [];
  /** By net: its number among the observed ones, or -1. */
  private readonly placeOf: Int32Array;
  /** By observed net: whether it has shown another level than the fault-free run. */
  private readonly hasStrayed: Uint8Array;
  private time = -1;
  private histories: readonly ChangeLog[] = [];
  private isRecording = false;
  private recorded = 0;

  constructor(
    private readonly kernel: Kernel,
    readonly observed: readonly number[],
    private readonly mostChanges = MOST_CHANGES,
  ) {
    const { count } = kernel.netlist.gates;
    this.levels = new Uint8Array(count);
    this.hasChanged = new Uint8Array(count);
    this.changes = new Int32Array(observed.length);
    this.changedAt = new Float64Array(observed.length);
    this.hasStrayed = new Uint8Array(observed.length);
    this.placeOf = new Int32Array(count).fill(-1);
    for (const [place, net] of observed.entries()) this.placeOf[net] = place;
    kernel.tracers.push(this);
  }

  get progress(): Progress {
    return { time: this.time, instants: this.instants, changes: this.changes.slice() };
  }

  startRecording(): readonly ChangeLog[] {
    const histories = this.observed.map(() => new ChangeLog());
    this.startComparing(histories, this.progress);
    this.isRecording = true;
    return histories;
  }

  /** Takes up a run from where the kernel stands. */
  startComparing(histories: readonly ChangeLog[], { time, instants, changes }: Progress): void {
    const { levels } = this;
    [this.histories, this.time, this.instants] = [histories, time, instants];
    this.isRecording = this.sawOtherTime = this.sawOtherLevel = false;
    this.strayMetastable = [];
    this.hasStrayed.fill(0);
    this.pauseAt = undefined;
    this.changes.set(changes);
    for (const [place, history] of histories.entries())
      this.changedAt[place] = changes[place] > 0 ? history.timeOf(changes[place] - 1) : -1;
    let hash = 0;
    for (let net = 0; net < levels.length; net++) {
      levels[net] = this.kernel.nets.level(net << RECORD_SHIFT);
      hash ^= scramble((net << RECORD_SHIFT) | levels[net]);
    }
    this.levelHash = hash >> 1;
  }

  record(time: number, entries: Int32Array, count: number): void {
    const { levels, placeOf, hasChanged } = this;
    if (time !== this.time) this.instants++;
    this.time = time;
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
    const history = this.histories[place];
    const change = this.changes[place]++;
    this.changedAt[place] = time;
    if (this.isRecording) {
      if (++this.recorded > this.mostChanges) throw this.tooManyChanges();
      history.add(time, level);
      return;
    }
    const fitsSequence = change < history.length && level === history.levelOf(change);
    if (!fitsSequence) {
      this.sawOtherLevel = true;
      this.hasStrayed[place] = 1;
    } else if (time !== history.timeOf(change)) {
      this.sawOtherTime = true;
    }
    if (level === META && this.hasStrayed[place]) this.strayMetastable.push({ place, time, fitsSequence });
  }

  private tooManyChanges(): AnetError {
    const { netlist } = this.kernel;
    const busiest = this.changes.reduce((best, count, place) => (count > this.changes[best] ? place : best), 0);
    return runLimit(
      netlist,
      `the observed nets change more than ${groupDigits(this.mostChanges)} times by ${formatTime(this.time)}`,
      `shorten the test, or observe fewer nets; the busiest is \`${netName(netlist, this.observed[busiest])}\``,
    );
  }
}
