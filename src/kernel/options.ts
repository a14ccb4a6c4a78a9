import { plainError } from "../diagnostics/diagnostic.js";
import type { Netlist } from "../netlist/netlist.js";
import {
  DEFAULT_SEED,
  type DelayMode,
  type HazardMode,
  type InitMode,
  type Settings,
  settingComplaint,
} from "../netlist/settings.js";

export interface KernelOptions {
  readonly seed: number;
  readonly delays: DelayMode;
  readonly hazards: HazardMode;
  readonly init: InitMode;
  readonly maxRounds: number;
  readonly print?: (text: string, time: number) => void;
}

const DEFAULT_MAX_ROUNDS = 100_000;

export function requireCount(name: string, count: number): void {
  if (!(count >= 1 && Math.floor(count) === count))
    throw plainError("usage", `\`${name}\` must be a whole number, 1 or more`);
}

/** What is given, else what the test's `with` clause says, else the default. */
export function kernelOptionsFor({ settings, drawnWithSeed }: Netlist, given: Partial<KernelOptions>): KernelOptions {
  const { maxRounds = DEFAULT_MAX_ROUNDS } = given;
  requireCount("maxRounds", maxRounds);
  const chosen = {
    seed: given.seed ?? drawnWithSeed ?? settings.seed ?? DEFAULT_SEED,
    delays: given.delays ?? settings.delays ?? "random",
    hazards: given.hazards ?? settings.hazards ?? "swallow",
    init: given.init ?? settings.init ?? "declared",
  };
  for (const [name, value] of Object.entries(chosen)) {
    const complaint = settingComplaint(name as keyof Settings, value);
    if (complaint) throw plainError("usage", complaint);
  }
  if (drawnWithSeed !== undefined && drawnWithSeed !== chosen.seed) {
    throw plainError(
      "usage",
      `this netlist has constants that were drawn with seed ${drawnWithSeed}`,
      "give `elaborate` the same seed",
    );
  }
  return { ...chosen, maxRounds, print: given.print };
}
