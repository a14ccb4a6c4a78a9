import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { isQuantity } from "../../values/value.js";
import * as build from "../build.js";
import type { Bounds, Change, RiseFall } from "./entries.js";
import type { Tally } from "./tally.js";

export function fixed(time: number): RiseFall {
  return { rise: { min: time, max: time }, fall: { min: time, max: time } };
}

export const ZERO = fixed(0);

function merge(a: RiseFall, b: RiseFall, low: (a: number, b: number) => number, high = low): RiseFall {
  const bounds = (x: Bounds, y: Bounds): Bounds => ({ min: low(x.min, y.min), max: high(x.max, y.max) });
  return { rise: bounds(a.rise, b.rise), fall: bounds(a.fall, b.fall) };
}

export const sum = (a: RiseFall, b: RiseFall): RiseFall => merge(a, b, (x, y) => x + y);
export const longer = (a: RiseFall, b: RiseFall): RiseFall => merge(a, b, Math.max);
/** The bounds that hold both. */
export const hull = (a: RiseFall, b: RiseFall): RiseFall => merge(a, b, Math.min, Math.max);
export const shortened = (delay: RiseFall, by: number): RiseFall => longer(sum(delay, fixed(-by)), ZERO);
export const least = ({ rise, fall }: RiseFall): number => Math.min(rise.min, fall.min);
export const isZero = ({ rise, fall }: RiseFall): boolean => rise.max <= 0 && fall.max <= 0;

const sameBounds = (a: Bounds, b: Bounds): boolean => a.min === b.min && a.max === b.max;
export const same = (a: RiseFall, b: RiseFall): boolean => sameBounds(a.rise, b.rise) && sameBounds(a.fall, b.fall);

export function changed(before: RiseFall, { rise, fall, isIncrement }: Change): RiseFall {
  if (isIncrement) return sum(before, { rise: rise ?? ZERO.rise, fall: fall ?? ZERO.fall });
  return { rise: rise ?? before.rise, fall: fall ?? before.fall };
}

export function causal(delay: RiseFall, span: Span, tally: Tally): RiseFall {
  if (least(delay) < 0) tally.note("a negative delay is taken as 0", span);
  return longer(delay, ZERO);
}

export function delayExpression({ rise, fall }: RiseFall, span: Span): ast.Expression {
  const [up, down] = [rise, fall].map(({ min, max }) => build.bounded(min, max, span));
  return sameBounds(rise, fall) ? up : build.call("risefall", [up, down], span);
}

/** `value` through a wire of this delay. */
export function wired(value: ast.Expression, delay: RiseFall | undefined, span: Span): ast.Expression {
  return !delay || isZero(delay) ? value : build.call("delay", [value, delayExpression(delay, span)], span);
}

/** The figures of a delay that is spelled out, or named among `constants`; undefined if it has to be computed. */
export function figuresOf(
  node: ast.Expression | undefined,
  constants: ReadonlyMap<string, ast.Expression | undefined>,
): RiseFall | undefined {
  if (node?.kind === "literal") return isQuantity(node.value) ? fixed(node.value.amount) : undefined;
  if (node?.kind === "name") return figuresOf(constants.get(node.name), new Map(constants).set(node.name, undefined));
  const operands = node?.kind === "list" ? node.elements : node?.kind === "call" ? node.positional : [];
  const [first, second] = operands.map((operand) => figuresOf(operand, constants));
  if (node?.kind !== "call") return first && second && hull(first, second);
  if (node.callee.name === "risefall") return first && second && { rise: first.rise, fall: second.fall };
  return ["inertial", "transport"].includes(node.callee.name) ? first : undefined;
}
