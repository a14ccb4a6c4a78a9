import { FEMTOSECONDS_PER_SECOND } from "../../values/value.js";

// Failure rates span thousands of decades, so they are handled as logarithms throughout.

/** In femtoseconds. */
export interface StageTiming {
  readonly window: number;
  readonly tau: number;
  readonly slack: number;
}

/** ln(e^a + e^b). */
export function addLogs(a: number, b: number): number {
  const [low, high] = a < b ? [a, b] : [b, a];
  return low === Number.NEGATIVE_INFINITY ? high : high + Math.log1p(Math.exp(low - high));
}

/** The decimal logarithm of a chain's MTBF in seconds, from rates in hertz. `docs/mtbf.md` derives it. */
export function chainLog10Mtbf(stages: readonly StageTiming[], clockRate: number, dataRate: number): number {
  let log = -Math.log((stages[0].window / FEMTOSECONDS_PER_SECOND) * clockRate * dataRate);
  for (const [at, { window, tau, slack }] of stages.entries()) {
    log += Math.max(0, slack) / tau;
    if (at > 0) log -= Math.log1p(window / (2 * stages[at - 1].tau));
  }
  return log / Math.LN10;
}

/**
 * For each stage: how close to its edge a change of its data must come for the chain to fail. The stage then takes so
 * long that its own output changes as close to the next one's edge, or later.
 */
export function apertures(stages: readonly StageTiming[]): number[] {
  const found = stages.map(() => 0);
  for (let at = stages.length - 1; at >= 0; at--) {
    const { window, tau, slack } = stages[at];
    found[at] = (window / 2) * Math.exp(-Math.max(0, slack - (found[at + 1] ?? 0)) / tau);
  }
  return found;
}

/** The most by which failures can outnumber the formula, which takes each stage to resolve evenly over the next one's aperture. */
export function greatestExcess(stages: readonly StageTiming[]): number {
  return apertures(stages).reduce((excess, aperture, at) => {
    if (at === 0 || aperture === 0) return excess;
    const { tau } = stages[at - 1];
    const [share, reach] = [stages[at].window / (2 * tau), aperture / tau];
    return (excess * (1 + (share * Math.expm1(reach)) / reach)) / (1 + share);
  }, 1);
}

/** Failure rates add. */
export function combinedLog10Mtbf(parts: readonly number[]): number {
  return -parts.reduce((sum, part) => addLogs(sum, -part * Math.LN10), Number.NEGATIVE_INFINITY) / Math.LN10;
}

const UNITS: readonly (readonly [name: string, seconds: number])[] = [
  [" years", 365.25 * 86_400],
  [" days", 86_400],
  [" hours", 3600],
  [" minutes", 60],
  ["s", 1],
  ["ms", 1e-3],
  ["us", 1e-6],
  ["ns", 1e-9],
  ["ps", 1e-12],
];

/** Three digits in the largest unit that fits, such as `4.2us` or `3.17e392 years`. */
export function formatMtbf(log10Seconds: number): string {
  const [unit, seconds] = UNITS.find(([, size]) => log10Seconds >= Math.log10(size)) ?? UNITS[UNITS.length - 1];
  const log = log10Seconds - Math.log10(seconds);
  if (log < 4) return `${Number((10 ** log).toPrecision(3))}${unit}`;
  const [mantissa, carry] = (10 ** (log % 1)).toExponential(2).split("e");
  return `${mantissa}e${Math.floor(log) + Number(carry)}${unit}`;
}
