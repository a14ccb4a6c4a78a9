import { choose, pinLevel } from "./level.js";
import { DATA_PIN, ENABLE_PIN, type SamplerRules, type SamplerSpec, samplerModel } from "./sampler.js";

/** Pins: data, clock, set, reset, enable. */
export interface DffSpec extends SamplerSpec {
  readonly type: "dff";
  readonly edge: "rise" | "fall" | "both";
}

export const DFF_RULES: SamplerRules<DffSpec> = {
  samplesAt: ({ edge }, clock) => edge === "both" || clock === (edge === "rise" ? 1 : 0),
  sampled: (pins, stored) => choose(pinLevel(pins, ENABLE_PIN), pinLevel(pins, DATA_PIN), stored),
  held: (_pins, stored) => stored,
};

export const dff = samplerModel(DFF_RULES, true);
