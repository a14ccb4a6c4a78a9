/** A level takes two bits: 0, 1, `META` or `UNKNOWN`. */
export type Level = number;

export const META = 2;
export const UNKNOWN = 3;
export const LEVEL_NAMES = ["0", "1", "'m", "'x"] as const;

export function isClean(level: Level): boolean {
  return level < META;
}

// Kleene's operators. `UNKNOWN` is the greater unclean level, so `max` lets an 'x that took part prevail.

export function not(a: Level): Level {
  return a < META ? a ^ 1 : a;
}

export function and(a: Level, b: Level): Level {
  return a === 0 || b === 0 ? 0 : Math.max(a, b);
}

export function or(a: Level, b: Level): Level {
  return a === 1 || b === 1 ? 1 : Math.max(a, b);
}

export function xor(a: Level, b: Level): Level {
  return a < META && b < META ? a ^ b : Math.max(a, b);
}

/** Clean whenever both readings of an unclean `condition` agree. */
export function choose(condition: Level, whenHigh: Level, whenLow: Level): Level {
  if (condition < META) return condition === 1 ? whenHigh : whenLow;
  return whenHigh === whenLow && whenHigh < META ? whenHigh : Math.max(condition, whenHigh, whenLow);
}

/** The level of pin number `pin` in a word of packed levels. */
export function pinLevel(packed: number, pin: number): Level {
  return (packed >> (2 * pin)) & 3;
}
