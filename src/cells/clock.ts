import type { CellHost, CellModel } from "./cell.js";
import { pinLevel } from "./level.js";

/** Pin: enable. `period` includes the drift, and is not rounded, so that the error does not add up. */
export interface ClockSpec {
  readonly type: "clock";
  readonly period: number;
  readonly phase: number;
  readonly duty: number;
  readonly jitter: number;
}

/** The number of the next edge; even ones rise. */
const EDGE = 0;
const ENABLE = 1;

function awaitEdge(host: CellHost, spec: ClockSpec, earliest: number): void {
  const edge = host.get(EDGE);
  const nominal = spec.phase + (Math.floor(edge / 2) + (edge % 2) * spec.duty) * spec.period;
  const offset = spec.jitter > 0 ? (2 * host.random() - 1) * spec.jitter : 0;
  host.setTimer(Math.max(earliest, Math.round(nominal + offset)));
}

export const clock: CellModel<ClockSpec> = {
  outputs: 1,
  slots: 2,

  start(host, spec) {
    host.set(ENABLE, pinLevel(host.pins, 0));
    awaitEdge(host, spec, 0);
  },

  evaluate(host) {
    host.set(ENABLE, pinLevel(host.pins, 0));
  },

  summary: (host) => [host.now, host.get(EDGE)],

  expire(host, spec) {
    const edge = host.get(EDGE);
    host.drive(0, edge % 2 === 0 ? host.get(ENABLE) : 0);
    host.set(EDGE, edge + 1);
    awaitEdge(host, spec, host.now + 1);
  },
};
