import { and, choose, type Level, META, not, or, xor } from "./level.js";

/** A memoryless function of levels. Gates are truth tables composed from these; `name` tells them apart. */
export interface Primitive {
  readonly name: string;
  readonly apply: (levels: readonly Level[]) => number;
}

// Beside its level, the result of a gate that feeds back on itself may carry one of these marks.

/** Nothing drives the gate and it holds 'm, so it must resolve by itself. */
export const LEFT_METASTABLE = 4;
/** Both a rising and a falling rule are on. */
export const INTERFERING = 8;

export const NOT: Primitive = { name: "not", apply: ([a]) => not(a) };
export const AND: Primitive = { name: "and", apply: ([a, b]) => and(a, b) };
export const OR: Primitive = { name: "or", apply: ([a, b]) => or(a, b) };
export const XOR: Primitive = { name: "xor", apply: ([a, b]) => xor(a, b) };
export const CHOOSE: Primitive = { name: "choose", apply: ([condition, high, low]) => choose(condition, high, low) };
export const IS_METASTABLE: Primitive = { name: "metastable", apply: ([a]) => (a === META ? 1 : 0) };
