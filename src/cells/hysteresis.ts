import { and, type Level, META, not, or } from "./level.js";
import { LEFT_METASTABLE, type Primitive } from "./primitive.js";
import { overridden } from "./storage.js";

/** Turns the next level of a gate that keeps its state on its net into a table entry. */
export function markHolding(own: Level, next: (own: Level) => Level): number {
  const holds = own === META && next(0) === 0 && next(1) === 1;
  return holds ? META | LEFT_METASTABLE : next(own);
}

function hysteresis(resetTo: Level, inverted: boolean): Primitive {
  const polarity = (level: Level): Level => (inverted ? not(level) : level);
  return {
    name: `hysteresis ${resetTo} ${inverted}`,
    apply: ([net, rise, keep, set, reset]) =>
      markHolding(net, (own) => polarity(overridden(or(rise, and(polarity(own), keep)), set, reset, resetTo))),
  };
}

const VARIANTS = [0, 1].map((resetTo) => [hysteresis(resetTo, false), hysteresis(resetTo, true)]);

/**
 * The C-element and the NCL threshold gate, over (own net, rise, keep, set, reset): it goes high on `rise`, and stays
 * high while `keep`. Both conditions grow with the inputs, so Kleene's operators give a clean level whenever one exists.
 */
export function hysteresisPrimitive(resetTo: 0 | 1, inverted: boolean): Primitive {
  return VARIANTS[resetTo][Number(inverted)];
}
