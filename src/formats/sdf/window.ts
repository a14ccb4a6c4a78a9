import type { Arc } from "./arcs.js";
import { least } from "./delays.js";
import type { CheckNote } from "./hierarchy.js";
import type { Tally } from "./tally.js";

export const NARROWED = "setup and hold are narrowed, since a window is at most twice the cell's least delay";

export interface Window {
  readonly width: number;
  /** By pin: the delay inside the cell that centres the window on the clock edge. */
  readonly shifts: ReadonlyMap<string, number>;
}

/**
 * A cell's window lies evenly around its clock edge. Delaying the data by (setup − hold) / 2, or the clock by the
 * opposite, makes it reach from `setup` before the edge at the pins to `hold` after it.
 */
export function windowOf(checks: readonly CheckNote[], arcs: readonly Arc[], tally: Tally): Window {
  const [span] = checks;
  const widest = (field: "setup" | "hold"): number => {
    const times = checks.flatMap((check) => check[field] ?? []);
    if (times.some((time) => time !== times[0]))
      tally.note("a cell has one window, so its longest setup and hold serve all its data pins and edges", span);
    return times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : 0;
  };
  const [data, clocks] = [new Set(checks.map((check) => check.data)), new Set(checks.map((check) => check.clock))];
  const fastest = (pins?: ReadonlySet<string>): number =>
    arcs.reduce(
      (time, { input, delay }) => (!pins || pins.has(input.net) ? Math.min(time, least(delay)) : time),
      Infinity,
    );
  const room = arcs.length > 0 ? fastest() : 0;
  const wanted = { setup: widest("setup"), hold: widest("hold") };
  let hold = Math.min(wanted.hold, arcs.length > 0 ? fastest(clocks) : 0);
  let setup = Math.min(wanted.setup, fastest(data));
  setup = Math.min(setup, 2 * room - Math.min(hold, room));
  hold = Math.min(hold, 2 * room - setup);
  if (setup < wanted.setup || hold < wanted.hold) tally.note(NARROWED, span);
  if (wanted.setup + wanted.hold < 0) tally.note("setup and hold add up to less than 0, so the cell is ideal", span);
  const lead = Math.trunc((setup - hold) / 2);
  const shift = Math.min(Math.abs(lead), fastest(lead > 0 ? data : clocks));
  const pins = shift === 0 ? [] : [...(lead > 0 ? data : clocks)];
  // An odd sum loses a femtosecond, so that the window stays inside the checks.
  const width = Math.max(0, 2 * Math.floor((setup + hold) / 2));
  return { width, shifts: new Map(pins.map((pin) => [pin, shift])) };
}
