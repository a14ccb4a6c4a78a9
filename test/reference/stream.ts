import { drawCoarse, drawFine, indexKey, nameKey, seededKey } from "../../src/values/random.js";
import type { Bounds, Circuit, Delay, Level, NetId } from "./circuit.js";

/** A change to 'm or 'x takes the shorter of rise and fall. */
export function boundsTo({ rise, fall }: Delay, level: Level): Bounds {
  if (level === 0 || level === 1) return level ? rise : fall;
  return [Math.min(rise[0], fall[0]), Math.min(rise[1], fall[1])];
}

export const leastDelay = (delay: Delay) => boundsTo(delay, "m")[0];

const ONCE_PER_CHANNEL = -1;
const START = -2;

/** The random numbers of one net. The hash, and which draw serves what, are all that is shared with the kernel. */
export class Stream {
  private readonly key: number;
  private draws = 0;
  /** Of the net's cell. */
  window = 0;

  constructor(
    private readonly circuit: Circuit,
    net: NetId,
  ) {
    const path = indexKey(nameKey(0, `n${net}`), 0);
    const standsInExpression = ["clock", "noise"].includes(circuit.drivers[net].kind);
    this.key = seededKey(standsInExpression ? indexKey(path, 0) : path, circuit.seed);
  }

  uniform() {
    return drawFine(this.key, this.draws++);
  }

  coin() {
    return this.uniform() < 0.5 ? 0 : 1;
  }

  exponential(mean: number) {
    return Math.max(1, Math.round(-mean * Math.log(1 - this.uniform())));
  }

  startLevel() {
    return drawCoarse(this.key, START) < 0.5 ? 1 : 0;
  }

  /** t = τ·ln(W / 2|Δ|), ending as the ideal cell would with probability ½ + |Δ|/W. */
  race(tau: number, distance: number) {
    const gap = distance || 0.5 * (1 - this.uniform());
    const duration = Math.max(1, Math.round(tau * Math.log(this.window / (2 * gap))));
    return { duration, asIdeal: this.uniform() < 0.5 + gap / this.window };
  }

  delay([least, most]: Bounds) {
    const mode = this.circuit.delays;
    const middle = (least + most) / 2;
    if (mode === "unbounded" && middle > 0)
      return Math.max(1, Math.ceil(this.window / 2), Math.round(middle * 30 ** (2 * this.uniform() - 1)));
    if (least === most || mode === "typ") return Math.round(middle);
    if (mode === "min" || mode === "max") return mode === "min" ? least : most;
    const draw =
      mode === "static" || mode === "corners"
        ? drawFine(this.key, ONCE_PER_CHANNEL)
        : (most - least < 2 ** 30 ? drawCoarse : drawFine)(this.key, this.draws++);
    if (mode === "extremes" || mode === "corners") return draw < 0.5 ? least : most;
    return least + Math.floor(draw * (most - least + 1));
  }
}
