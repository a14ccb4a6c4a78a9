import { isClean, META } from "../../cells/level.js";
import type { Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import { addLogs } from "./formula.js";
import { RISES, type Trigger } from "./wiring.js";

type Listener = (time: number) => void;

/** Counts the edges of every net, and tells listeners of those that they asked for. */
export class Activity implements Tracer {
  /** By net: changes between 0 and 1, as `count` has them, and whether it ever showed 'm. */
  readonly changes: Float64Array;
  readonly wasMetastable: Uint8Array;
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

/** Older edges than these have so much slack that they add nothing. */
const MOST_WAITING = 8;

/** Measures the time from each sampling edge of a stage to the edge that takes its output. */
export class GapProbe {
  private readonly waiting: number[] = [];
  private count = 0;
  private logSum = Number.NEGATIVE_INFINITY;

  /** A capture no more than `blind` after the launch is the same edge, skewed: it takes the earlier output. */
  constructor(
    activity: Activity,
    launch: Trigger,
    capture: Trigger,
    blind: number,
    private readonly tau: number,
  ) {
    const { waiting } = this;
    activity.listen(capture, (time) => {
      while (waiting.length > 0 && time - waiting[0] > blind) {
        this.logSum = addLogs(this.logSum, (waiting[0] - time) / tau);
        this.count++;
        waiting.shift();
      }
    });
    activity.listen(launch, (time) => {
      if (waiting.push(time) <= MOST_WAITING) return;
      waiting.shift();
      this.count++;
    });
  }

  /** The steady gap that would fail as often as the measured ones: short gaps weigh exponentially more. */
  get gap(): number | undefined {
    return Number.isFinite(this.logSum) ? Math.round(-this.tau * (this.logSum - Math.log(this.count))) : undefined;
  }
}
