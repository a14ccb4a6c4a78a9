import { isClean, META } from "../../cells/level.js";
import type { NetFault } from "../../kernel/faults.js";
import type { Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import { addLogs } from "./formula.js";
import { FALLS, RISES, type Trigger } from "./wiring.js";

type Listener = (time: number) => void;

/** Counts the edges of every net, and tells listeners of those that they asked for. */
export class Activity implements Tracer {
  /** By net: changes between 0 and 1, as `count` has them, and whether it ever showed 'm. */
  readonly changes: Float64Array;
  readonly wasMetastable: Uint8Array;
  /** By gate: the most that a `slow` fault has added to its delay. */
  readonly slowed = new Map<number, number>();
  private readonly listeners = new Map<number, { readonly levels: number; readonly hear: Listener }[]>();

  /** `clean` starts as each net's level, and goes on as its last clean one. */
  constructor(private readonly clean: Uint8Array) {
    this.changes = new Float64Array(clean.length);
    this.wasMetastable = new Uint8Array(clean.length);
  }

  listen({ net, levels }: Trigger, hear: Listener): void {
    const listeners = this.listeners.get(net) ?? [];
    listeners.push({ levels, hear });
    this.listeners.set(net, listeners);
  }

  noteFault({ gate, extra }: NetFault): void {
    const row = gate >> RECORD_SHIFT;
    if (extra) this.slowed.set(row, Math.max(this.slowed.get(row) ?? 0, extra.riseMax, extra.fallMax));
  }

  record(time: number, entries: Int32Array, count: number): void {
    for (let at = 0; at < count; at++) {
      const net = entries[at] >> RECORD_SHIFT;
      const level = entries[at] & LEVEL_MASK;
      if (level === META) this.wasMetastable[net] = 1;
      const before = this.clean[net];
      if (!isClean(level) || level === before) continue;
      this.clean[net] = level;
      if (!isClean(before)) continue;
      this.changes[net]++;
      const listeners = this.listeners.get(net);
      if (listeners) for (const { levels, hear } of listeners) if ((levels >> level) & 1) hear(time);
    }
  }
}

/** The widest share of a period over which the changes of a synchronous signal may spread. */
const WIDEST_SPREAD = 1 / 4;
/** How seldom unrelated changes may bunch as closely by chance. */
const CHANCE = 1e-3;

/** Finds out whether a net keeps step with a clock. */
export class PhaseProbe {
  private firstRise = Number.NaN;
  private lastRise = Number.NaN;
  private periods = -1;
  private changes = 0;
  private earliest = Number.POSITIVE_INFINITY;
  private latest = 0;

  constructor(activity: Activity, clock: number, changes: Trigger) {
    activity.listen({ net: clock, levels: RISES }, (time) => {
      if (++this.periods === 0) this.firstRise = time;
      this.lastRise = time;
    });
    activity.listen(changes, (time) => {
      if (this.periods < 0) return;
      this.changes++;
      this.earliest = Math.min(this.earliest, time - this.lastRise);
      this.latest = Math.max(this.latest, time - this.lastRise);
    });
  }

  get keepsStep(): boolean {
    const { changes, periods } = this;
    if (changes < 2 || periods < 1) return false;
    const spread = ((this.latest - this.earliest) * periods) / (this.lastRise - this.firstRise);
    return spread <= WIDEST_SPREAD && changes * spread ** (changes - 1) < CHANCE;
  }
}

/** A sampling edge of a stage. Its weight is the logarithm of how likely an 'm has come that far, up to a constant. */
interface Launch {
  readonly time: number;
  readonly weight: number;
}

const NEVER = Number.NEGATIVE_INFINITY;
/** More edges than these within one delay are beyond any real clock. */
const MOST_WAITING = 8;

/** Measures the time from each sampling edge of a stage to the edges that take its output. */
export class GapProbe {
  /** The shortest gap, and the latest after a launch that a capture has still taken the earlier output. */
  leastGap = Number.POSITIVE_INFINITY;
  greatestSkew = 0;
  /** The launches that have yet to reach the output, and the last that has. */
  private readonly waiting: Launch[] = [];
  private shown?: Launch;
  /** A launch counts once it has been taken or replaced, so that the end of the run favours none. */
  private uncounted = NEVER;
  /** Gaps count from the first, so that a steady clock gives its period to the femtosecond. */
  private firstGap = Number.NaN;
  private launched = NEVER;
  private captured = NEVER;

  /** A capture no more than `blind` after the launch is the same edge, skewed: it takes the earlier output. */
  constructor(
    private readonly blind: number,
    private readonly tau: number,
  ) {}

  launch(time: number, weight: number): void {
    this.advance(time);
    if (this.waiting.push({ time, weight }) > MOST_WAITING) this.showNext();
  }

  /** Returns the weight of an 'm that has lasted until this capture. */
  capture(time: number): number {
    this.advance(time);
    const { waiting, shown } = this;
    if (waiting.length > 0) this.greatestSkew = Math.max(this.greatestSkew, time - waiting[0].time);
    if (!shown) return NEVER;
    this.countShown();
    const gap = time - shown.time;
    if (Number.isNaN(this.firstGap)) this.firstGap = gap;
    this.leastGap = Math.min(this.leastGap, gap);
    const weight = shown.weight + (this.firstGap - gap) / this.tau;
    this.captured = addLogs(this.captured, weight);
    return weight;
  }

  private advance(time: number): void {
    while (this.waiting.length > 0 && time - this.waiting[0].time > this.blind) this.showNext();
  }

  private showNext(): void {
    this.countShown();
    this.shown = this.waiting.shift() as Launch;
    this.uncounted = this.shown.weight;
  }

  private countShown(): void {
    this.launched = addLogs(this.launched, this.uncounted);
    this.uncounted = NEVER;
  }

  /** The steady gap that would fail as often as the measured ones: short gaps weigh exponentially more. */
  get gap(): number | undefined {
    return this.captured === NEVER ? undefined : Math.round(this.firstGap - this.tau * (this.captured - this.launched));
  }
}

/** Finds out whether a latch's output is ever taken while its data passes straight through. */
export class OpenProbe {
  wasOpen = false;
  /** The longest that the latch has been open at a capture. */
  greatestSkew = 0;
  private openedAt = Number.POSITIVE_INFINITY;
  private closedAt = NEVER;

  /** What is taken is what the latch passed between `leastLag` and `mostLag` earlier. */
  constructor(activity: Activity, enable: number, capture: Trigger, leastLag: number, mostLag: number) {
    activity.listen({ net: enable, levels: RISES }, (time) => {
      this.openedAt = time;
    });
    activity.listen({ net: enable, levels: FALLS }, (time) => {
      this.closedAt = time;
    });
    activity.listen(capture, (time) => {
      const { openedAt, closedAt } = this;
      if (openedAt < time - leastLag && (closedAt < openedAt || closedAt >= time - mostLag)) this.wasOpen = true;
      if (closedAt < openedAt) this.greatestSkew = Math.max(this.greatestSkew, time - openedAt);
    });
  }
}
