import { lastAtMost } from "../diagnostics/source.js";

/** 0, 1, metastable or unknown. */
export type SignalLevel = 0 | 1 | "m" | "x";

export const SIGNAL_LEVELS: readonly SignalLevel[] = [0, 1, "m", "x"];

/** The three views of one net, up to the time at which it was asked for. Times are femtoseconds. */
export interface Signal {
  /** The level before time 0. */
  readonly initial: SignalLevel;
  /** The event trace: every change of level, in order. */
  readonly trace: readonly { readonly time: number; readonly level: SignalLevel }[];
  /** The level at a time; at a change, the new one. */
  status(time: number): SignalLevel;
  /** How many changes between 0 and 1 there have been up to and including a time. */
  count(time: number): number;
}

export function signalOf(initial: SignalLevel, trace: Signal["trace"]): Signal {
  const times = trace.map(({ time }) => time);
  let lastClean = initial;
  let edges = 0;
  const counts = trace.map(({ level }) => {
    if (typeof level === "number") {
      if (lastClean === 1 - level) edges++;
      lastClean = level;
    }
    return edges;
  });
  return {
    initial,
    trace,
    status: (time) => trace[lastAtMost(times, time)]?.level ?? initial,
    count: (time) => counts[lastAtMost(times, time)] ?? 0,
  };
}
