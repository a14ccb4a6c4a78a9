import type { CellModel } from "./cell.js";
import { type ClockSpec, clock } from "./clock.js";
import { type DffSpec, dff } from "./dff.js";
import { type LatchSpec, latch } from "./latch.js";
import { type MutexSpec, mutex } from "./mutex.js";
import { type NoiseSpec, noise } from "./noise.js";

export type CellSpec = DffSpec | LatchSpec | MutexSpec | ClockSpec | NoiseSpec;

const MODELS: { [Spec in CellSpec as Spec["type"]]: CellModel<Spec> } = { dff, latch, mutex, clock, noise };

export function modelOf(spec: CellSpec): CellModel<CellSpec> {
  return MODELS[spec.type];
}
