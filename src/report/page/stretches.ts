import { lastAtMost } from "../../diagnostics/source.js";
import type { Track } from "./run.js";

/** The times that a canvas shows, and its width in pixels. */
export interface Viewport {
  readonly from: number;
  readonly to: number;
  readonly width: number;
}

/** Part of a lane: one value, or more changes than its pixels can show, named for the worst of them. */
export interface Stretch {
  readonly left: number;
  right: number;
  readonly time: number;
  readonly look: "steady" | "busy" | "metastable" | "unknown";
}

export function xOf({ from, to, width }: Viewport, time: number): number {
  return ((time - from) / (to - from)) * width;
}

export function timeAt({ from, to, width }: Viewport, x: number): number {
  return from + (x / width) * (to - from);
}

/** How far the first and the last stretch reach out of the view, so that they show no end there. */
const OVERHANG = 4;

/**
 * Cuts a lane into stretches, merging changes that are closer than `grain` pixels. The work grows with the pixels, and
 * only by a search with the changes.
 */
export function stretchesOf({ times, metastable, unknown }: Track, view: Viewport, grain: number): Stretch[] {
  const stretches: Stretch[] = [];
  let [left, time] = [-OVERHANG, view.from];
  let next = lastAtMost(times, view.from) + 1;
  while (next < times.length && times[next] <= view.to) {
    const x = xOf(view, times[next]);
    const last = Math.max(next, lastAtMost(times, timeAt(view, x + grain)));
    const before = stretches.at(-1);
    const joins = before !== undefined && before.look !== "steady" && x - left < grain;
    if (x > left && !joins) stretches.push({ left, right: x, time, look: "steady" });
    if (last > next || joins) {
      const since = joins ? time : times[next];
      const has = (alarms: Float64Array): boolean => alarms[lastAtMost(alarms, times[last])] >= since;
      const look = has(unknown) ? "unknown" : has(metastable) ? "metastable" : "busy";
      const right = Math.max(x + 1, xOf(view, times[last]));
      if (joins && before.look === look) before.right = right;
      else stretches.push({ left: joins ? left : x, right, time: times[next], look });
      left = right;
    } else left = x;
    [time, next] = [times[last], last + 1];
  }
  stretches.push({ left, right: view.width + OVERHANG, time, look: "steady" });
  return stretches;
}

/** Round times about `spacing` pixels apart or more. */
export function ticksOf(view: Viewport, spacing: number): number[] {
  const least = Math.max(1, ((view.to - view.from) * spacing) / view.width);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const ticks: number[] = [];
  for (let tick = Math.ceil(Math.max(0, view.from) / step) * step; tick <= view.to; tick += step) ticks.push(tick);
  return ticks;
}
