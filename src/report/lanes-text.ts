import { LEVEL_NAMES, type Level, META, UNKNOWN } from "../cells/level.js";

export type LaneKind = "scalar" | "bus" | "dual-rail";

/** What a lane shows at one moment. */
export interface Reading {
  /** A dual-rail word is a `spacer` with all rails low, `partial` on its way, and `illegal` with both rails of a bit high. */
  readonly shape: "low" | "high" | "meta" | "unknown" | "word" | "spacer" | "partial" | "illegal";
  /** A word is hexadecimal, without a prefix. */
  readonly text: string;
}

const SCALARS = (["low", "high", "meta", "unknown"] as const).map((shape, level) => ({
  shape,
  text: LEVEL_NAMES[level],
}));
const SPACER: Reading = { shape: "spacer", text: "" };
const PARTIAL: Reading = { shape: "partial", text: "" };
const ILLEGAL: Reading = { shape: "illegal", text: "!" };

function wordOf(levels: ArrayLike<Level>, width: number): Reading {
  let text = "";
  for (let low = 0; low < width; low += 4) {
    let digit = 0;
    for (let bit = Math.min(width, low + 4) - 1; bit >= low; bit--) digit = 2 * digit + levels[bit];
    text = "0123456789ABCDEF"[digit] + text;
  }
  return { shape: "word", text };
}

/** Decodes the levels of a lane's nets, given in the lane's order. One unclean bit makes a word unclean. */
export function readLane(kind: LaneKind, levels: ArrayLike<Level>): Reading {
  if (kind === "scalar") return SCALARS[levels[0]];
  let worst = 0;
  for (let at = 0; at < levels.length; at++) worst = Math.max(worst, levels[at]);
  if (worst === META || worst === UNKNOWN) return SCALARS[worst];
  if (kind === "bus") return wordOf(levels, levels.length);
  if (worst === 0) return SPACER;
  const width = levels.length / 2;
  let valid = 0;
  for (let bit = 0; bit < width; bit++) {
    if (levels[bit] && levels[width + bit]) return ILLEGAL;
    valid += levels[bit] + levels[width + bit];
  }
  return valid === width ? wordOf(levels, width) : PARTIAL;
}
