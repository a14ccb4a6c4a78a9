import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { gapOf, lengthOf } from "./list.js";
import {
  asList,
  asReal,
  bitLength,
  briefValue,
  describeDimension,
  describeType,
  type Integer,
  integer,
  isDelay,
  isInteger,
  isLevels,
  isQuantity,
  type Quantity,
  quantity,
  toBits,
  tooManyBits,
  Undefined,
  type Value,
} from "./value.js";

export function asQuantity(value: Value): Quantity {
  if (isQuantity(value)) return value;
  if (isInteger(value)) return quantity(Number(value), 0);
  if (isLevels(value)) throw new Undefined(`arithmetic on ${briefValue(value)}`);
  throw new Problem("type", `expected a number or a time, found ${describeType(value)}`);
}

function commonDimension(a: Quantity, b: Quantity, verb: string): number {
  if (a.dimension === b.dimension) return a.dimension;
  const message = `cannot ${verb} ${describeDimension(a.dimension)} and ${describeDimension(b.dimension)}`;
  const hint = a.dimension * b.dimension === 0 ? "every time needs a unit, even `0ps`" : undefined;
  throw new Problem("unit", message, undefined, hint);
}

export function add(a: Value, b: Value): Value {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  if (isInteger(a) && isInteger(b)) return integer(BigInt(a) + BigInt(b));
  const x = asQuantity(a);
  const y = asQuantity(b);
  return quantity(x.amount + y.amount, commonDimension(x, y, "add"));
}

export function subtract(a: Value, b: Value): Value {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a - b)) return a - b;
  if (isInteger(a) && isInteger(b)) return integer(BigInt(a) - BigInt(b));
  const x = asQuantity(a);
  const y = asQuantity(b);
  return quantity(x.amount - y.amount, commonDimension(x, y, "subtract"));
}

export function negate(a: Value): Value {
  return isInteger(a) ? subtract(0, a) : quantity(0 - asQuantity(a).amount, asQuantity(a).dimension);
}

/** Applies a scaling to each element of a list, or each time of a delay. */
function scaleEach(value: Value, scale: (part: Value) => Value): Value {
  if (Array.isArray(value)) return asList(value).map(scale);
  if (!isDelay(value)) return scale(value);
  const channel = { ...value.channel };
  for (const field of ["riseMin", "riseMax", "fallMin", "fallMax", "pure"] as const) {
    const scaled = asQuantity(scale(quantity(channel[field], 1)));
    if (scaled.dimension !== 1 || scaled.amount < 0) throw new Problem("delay", "a delay scales by a positive number");
    channel[field] = scaled.amount;
  }
  if (channel.spacing > 1) channel.spacing = Math.max(1, asQuantity(scale(quantity(channel.spacing, 1))).amount);
  if (channel.kind === "involution" && Math.min(channel.riseMin, channel.fallMin) <= channel.pure) {
    throw new Problem("delay", "an involution channel cannot be scaled to nothing");
  }
  return { kind: "delay", channel };
}

function hasParts(value: Value): boolean {
  return Array.isArray(value) || isDelay(value);
}

export function multiply(a: Value, b: Value): Value {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  if (isInteger(a) && isInteger(b)) return integer(BigInt(a) * BigInt(b));
  if (hasParts(a) && !hasParts(b)) return scaleEach(a, (part) => multiply(part, b));
  if (hasParts(b) && !hasParts(a)) return multiply(b, a);
  const x = asQuantity(a);
  const y = asQuantity(b);
  return quantity(x.amount * y.amount, x.dimension + y.dimension);
}

function requireDivisor(divisor: Integer): void {
  if (divisor === 0) throw new Undefined("division by zero");
}

function floorRemainder(a: number, b: number): number {
  const rest = a % b;
  return (rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest) + 0;
}

export function divide(a: Value, b: Value): Value {
  if (isInteger(a) && isInteger(b)) {
    requireDivisor(b);
    if (typeof a === "number" && typeof b === "number" && Math.abs(a) < 2 ** 52) return Math.floor(a / b) + 0;
    return integer((BigInt(a) - BigInt(remainder(a, b) as Integer)) / BigInt(b));
  }
  if (hasParts(a) && !hasParts(b)) return scaleEach(a, (part) => divide(part, b));
  const x = asQuantity(a);
  const y = asQuantity(b);
  requireDivisor(y.amount);
  return quantity(x.amount / y.amount, x.dimension - y.dimension);
}

export function remainder(a: Value, b: Value): Value {
  if (isInteger(a) && isInteger(b)) {
    requireDivisor(b);
    if (typeof a === "number" && typeof b === "number") return floorRemainder(a, b);
    return integer(((BigInt(a) % BigInt(b)) + BigInt(b)) % BigInt(b));
  }
  const x = asQuantity(a);
  const y = asQuantity(b);
  const dimension = commonDimension(x, y, "take the remainder of");
  requireDivisor(y.amount);
  return quantity(floorRemainder(x.amount, y.amount), dimension);
}

export function power(base: Value, exponent: Value): Value {
  if (isInteger(base) && isInteger(exponent) && exponent >= 0) {
    if (base === 0 || base === 1) return exponent === 0 ? 1 : base;
    if (base === -1) return BigInt(exponent) % 2n === 0n ? 1 : -1;
    if ((bitLength(base < 0 ? -base : base) - 1) * Number(exponent) > LIMITS.integerBits) throw tooManyBits();
    return integer(BigInt(base) ** BigInt(exponent));
  }
  const { amount, dimension } = asQuantity(base);
  const times = asReal(exponent);
  if (!Number.isInteger(dimension * times)) throw new Problem("unit", "this power of a time has no unit");
  return quantity(amount ** times, dimension * times + 0);
}

/** Negative, zero or positive as `a` is less than, equal to or greater than `b`. */
export function compare(a: Value, b: Value): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  if (isInteger(a) && isInteger(b)) return a < b ? -1 : a > b ? 1 : 0;
  const x = asQuantity(a);
  const y = asQuantity(b);
  commonDimension(x, y, "compare");
  return x.amount - y.amount;
}

function areEqualLists(a: readonly Value[], b: readonly Value[]): boolean {
  if (lengthOf(a) !== lengthOf(b)) return false;
  for (let at = gapOf(a), other = gapOf(b); at < a.length; at++, other++) if (!isEqual(a[at], b[other])) return false;
  return true;
}

export function isEqual(a: Value, b: Value): boolean {
  if (isInteger(a) && isInteger(b)) return a === b;
  if (typeof a === "string" && typeof b === "string") return a === b;
  if (Array.isArray(a) && Array.isArray(b)) return areEqualLists(a, b);
  if (isLevels(a) && isLevels(b)) {
    const width = Math.max(a.bits.length, b.bits.length);
    return toBits(a, width).join("") === toBits(b, width).join("");
  }
  if ((isLevels(a) && isInteger(b)) || (isInteger(a) && isLevels(b))) return false;
  if (isDelay(a) && isDelay(b)) return JSON.stringify(a) === JSON.stringify(b);
  if ((isInteger(a) || isQuantity(a)) && (isInteger(b) || isQuantity(b))) return compare(a, b) === 0;
  throw new Problem("type", `cannot compare ${describeType(a)} with ${describeType(b)}`);
}
