import type { Kernel } from "../kernel/kernel.js";
import type { Lane } from "./lanes.js";
import type { Reading } from "./lanes-text.js";
import { LaneTracer, type Range } from "./sketch.js";

/** The least of 1, 2 or 5 times a power of ten that is at least `least`, and at least a femtosecond. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

const UNITS = ["fs", "ps", "ns", "µs", "ms", "s"];

/** Round times in a range, labelled in one unit. `room` is how many characters the axis is long. */
export function axisOf({ from, to }: Range, room: number): { unit: string; ticks: { time: number; label: string }[] } {
  const power = Math.min(Math.floor(Math.log10(Math.max(1, to / 2)) / 3), UNITS.length - 1);
  for (let step = roundStep(((to - from) * 8) / room); ; step = roundStep(step + 1)) {
    const decimals = Math.max(0, 3 * power - Math.floor(Math.log10(step)));
    const ticks = [];
    for (let time = Math.ceil(from / step) * step; time <= to; time += step)
      ticks.push({ time, label: (time / 1000 ** power).toFixed(decimals) });
    if (ticks.length < 2 || ticks.every(({ label }) => ((label.length + 3) * (to - from)) / room <= step))
      return { unit: UNITS[power], ticks };
  }
}

/** Finds how long a stretch can be that starts or ends at a given time, if the typical busy lane is to stay legible. */
export class Survey extends LaneTracer {
  /** By lane: the times of its changes nearest to the anchor, at most one more than fit. */
  private readonly times: number[][];

  constructor(
    kernel: Kernel,
    lanes: readonly Lane[],
    private readonly anchor: number,
    private readonly looksBack: boolean,
    private readonly mostChanges: number,
  ) {
    super(kernel, lanes);
    this.times = lanes.map(() => []);
  }

  protected changed(lane: number, time: number, { shape }: Reading): void {
    const times = this.times[lane];
    if (shape === "partial" || (this.looksBack ? time > this.anchor : time < this.anchor)) return;
    if (times.at(-1) === time) return;
    if (times.length <= this.mostChanges) times.push(time);
    else if (this.looksBack) times.copyWithin(0, 1)[this.mostChanges] = time;
  }

  /** The median over the lanes with more than one pulse. It is infinite if all their changes fit. */
  get span(): number {
    const spans = this.times
      .filter((times) => times.length > 2)
      .map((times) =>
        times.length > this.mostChanges
          ? Math.abs(times[this.looksBack ? 0 : this.mostChanges] - this.anchor)
          : Number.POSITIVE_INFINITY,
      );
    const span = Float64Array.from(spans).sort()[(spans.length - 1) >> 1];
    if (!Number.isFinite(span)) return Number.POSITIVE_INFINITY;
    const step = roundStep(span / 10);
    return Math.ceil(span / step) * step;
  }
}
