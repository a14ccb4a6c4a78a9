import type { CellModel } from "./cell.js";
import { exponentialTime } from "./metastability.js";

export interface NoiseSpec {
  readonly type: "noise";
  readonly mean: number;
}

const LEVEL = 0;

export const noise: CellModel<NoiseSpec> = {
  outputs: 1,
  slots: 1,

  start(host, spec) {
    host.setTimer(exponentialTime(spec.mean, host));
  },

  evaluate() {},

  summary: (host) => [host.get(LEVEL)],

  expire(host, spec) {
    host.set(LEVEL, host.get(LEVEL) ^ 1);
    host.drive(0, host.get(LEVEL));
    host.setTimer(host.now + exponentialTime(spec.mean, host));
  },
};
