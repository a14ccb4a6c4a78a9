export const DELAY_MODES = ["random", "extremes", "static", "corners", "min", "typ", "max", "unbounded"] as const;
export const HAZARD_MODES = ["swallow", "meta"] as const;
export const INIT_MODES = ["declared", "x", "random"] as const;

export type DelayMode = (typeof DELAY_MODES)[number];
export type HazardMode = (typeof HAZARD_MODES)[number];
export type InitMode = (typeof INIT_MODES)[number];

/** How a test is run: its `with` clause, or the flags of the same names. */
export interface Settings {
  readonly delays?: DelayMode;
  readonly hazards?: HazardMode;
  readonly init?: InitMode;
  readonly seed?: number;
  /** How many seeds to run, counting up from `seed`. */
  readonly seeds?: number;
  /** The share of the seeds that must pass. */
  readonly pass?: number;
}

export const DEFAULT_SEED = 1;
const MOST_SEEDS = 100_000_000;

function oneOf(modes: readonly string[]): [string, (value: unknown) => boolean] {
  return [`one of ${modes.join(", ")}`, (value) => modes.includes(value as string)];
}

function wholeNumber(least: number, most: number): [string, (value: unknown) => boolean] {
  const accepts = (value: unknown): boolean =>
    Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  return [`a whole number from ${least} to ${most}`, accepts];
}

const ACCEPTED: Record<keyof Settings, [string, (value: unknown) => boolean]> = {
  delays: oneOf(DELAY_MODES),
  hazards: oneOf(HAZARD_MODES),
  init: oneOf(INIT_MODES),
  seed: wholeNumber(0, 2 ** 52),
  seeds: wholeNumber(1, MOST_SEEDS),
  pass: ["a share from 0 to 1", (value) => typeof value === "number" && value >= 0 && value <= 1],
};

export const SETTING_NAMES = Object.keys(ACCEPTED) as (keyof Settings)[];

/** What is wrong with a setting's value, if anything. */
export function settingComplaint(name: keyof Settings, value: unknown): string | undefined {
  const [description, accepts] = ACCEPTED[name];
  return accepts(value) ? undefined : `\`${name}\` must be ${description}`;
}
