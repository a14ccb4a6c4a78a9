import { type Level, META, UNKNOWN } from "./level.js";
import type { Primitive } from "./primitive.js";

/** `atleast`, from the summed weights of the inputs that are 1, 'm and 'x. */
export function thresholdLevel(threshold: number, high: number, metastable: number, unknown: number): Level {
  if (high >= threshold) return 1;
  if (high + metastable + unknown < threshold) return 0;
  return unknown > 0 ? UNKNOWN : META;
}

export interface Threshold {
  readonly threshold: number;
  /** One per input; without it each input weighs 1. */
  readonly weights?: readonly number[];
}

export function applyThreshold({ threshold, weights }: Threshold, levels: readonly Level[]): Level {
  const sums = [0, 0, 0, 0];
  for (let pin = 0; pin < levels.length; pin++) sums[levels[pin]] += weights ? weights[pin] : 1;
  return thresholdLevel(threshold, sums[1], sums[META], sums[UNKNOWN]);
}

export function thresholdPrimitive(gate: Threshold): Primitive {
  return { name: `atleast ${gate.threshold} ${gate.weights ?? ""}`, apply: (levels) => applyThreshold(gate, levels) };
}
