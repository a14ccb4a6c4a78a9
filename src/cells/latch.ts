import { choose, pinLevel } from "./level.js";
import { CONTROL_PIN, DATA_PIN, type SamplerRules, type SamplerSpec, samplerModel } from "./sampler.js";

/** Pins: data, enable, set, reset. */
export interface LatchSpec extends SamplerSpec {
  readonly type: "latch";
}

export const LATCH_RULES: SamplerRules<LatchSpec> = {
  samplesAt: (_spec, enable) => enable === 0,
  sampled: (pins) => pinLevel(pins, DATA_PIN),
  held: (pins, stored) => choose(pinLevel(pins, CONTROL_PIN), pinLevel(pins, DATA_PIN), stored),
};

export const latch = samplerModel(LATCH_RULES, false);
