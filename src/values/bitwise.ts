import { and, type Level, not, or, xor } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { plural } from "../diagnostics/wording.js";
import { add, multiply, power, subtract } from "./arithmetic.js";
import { gapOf } from "./list.js";
import {
  asIndex,
  asInteger,
  asLevel,
  asList,
  bitLength,
  briefValue,
  fromBits,
  type Integer,
  integer,
  isLevels,
  type Levels,
  levelValue,
  toBits,
  Undefined,
  type Value,
} from "./value.js";

type Word = Integer | Levels;

export function asWord(value: Value): Word {
  return isLevels(value) ? value : asInteger(value);
}

function isSmall(value: Value): value is number {
  return typeof value === "number" && (value | 0) === value;
}

function naturalWidth(word: Word): number {
  return isLevels(word) ? word.bits.length : bitLength(word);
}

function bitwise(
  a: Value,
  b: Value,
  onLevels: (a: Level, b: Level) => Level,
  onIntegers: (a: bigint, b: bigint) => bigint,
): Value {
  const x = asWord(a);
  const y = asWord(b);
  if (!isLevels(x) && !isLevels(y)) return integer(onIntegers(BigInt(x), BigInt(y)));
  const bits = Math.max(naturalWidth(x), naturalWidth(y));
  const others = toBits(y, bits);
  return fromBits(toBits(x, bits).map((bit, at) => onLevels(bit, others[at])));
}

export function bitAnd(a: Value, b: Value): Value {
  return isSmall(a) && isSmall(b) ? a & b : bitwise(a, b, and, (x, y) => x & y);
}

export function bitOr(a: Value, b: Value): Value {
  return isSmall(a) && isSmall(b) ? a | b : bitwise(a, b, or, (x, y) => x | y);
}

export function bitXor(a: Value, b: Value): Value {
  return isSmall(a) && isSmall(b) ? a ^ b : bitwise(a, b, xor, (x, y) => x ^ y);
}

/** Without a width, in two's complement: `~5` is -6. */
export function invert(a: Value): Value {
  return isLevels(a) ? fromBits(a.bits.map(not)) : subtract(-1, asInteger(a));
}

export function logicalNot(a: Value): Value {
  return levelValue(not(asLevel(a)));
}

export function logicalAnd(a: Value, b: Value): Value {
  return levelValue(and(asLevel(a), asLevel(b)));
}

export function logicalOr(a: Value, b: Value): Value {
  return levelValue(or(asLevel(a), asLevel(b)));
}

function asPlaces(distance: Value): Integer {
  const places = asInteger(distance);
  if (places < 0) throw new Undefined(`a shift by ${briefValue(places)} places`);
  return places;
}

export function shiftLeft(a: Value, distance: Value): Value {
  const places = asPlaces(distance);
  if (a === 0) return 0;
  return multiply(asInteger(a), places < 31 ? 1 << Number(places) : power(2, places));
}

export function shiftRight(a: Value, distance: Value): Value {
  if (isSmall(a) && isSmall(distance) && distance >= 0) return a >> Math.min(distance, 31);
  if (asInteger(distance) >= LIMITS.integerBits) return asInteger(a) < 0 ? -1 : 0;
  return integer(BigInt(asInteger(a)) >> BigInt(asPlaces(distance)));
}

/** The low `width` bits, as an unsigned number or as levels. */
export function truncate(a: Value, width: Value): Value {
  const bits = asIndex(width);
  if (isSmall(a) && bits < 31) return a & ((1 << bits) - 1);
  const word = asWord(a);
  return isLevels(word) ? fromBits(toBits(word, bits)) : integer(BigInt.asUintN(bits, BigInt(word)));
}

/** Whether `width` bits can hold an integer, read as unsigned or as two's complement. */
export function fitsWidth(value: Integer, width: number): boolean {
  if (typeof value === "number" && value >= 0) return width >= 53 || value < 2 ** width;
  return bitLength(value) <= width;
}

export function doesNotFit(value: Value, width: number): string {
  return `${briefValue(value)} does not fit in ${plural(width, "bit")}`;
}

/** The value as `width` bits hold it; it must fit. */
export function fitToWidth(a: Value, width: Value): Value {
  const word = asWord(a);
  const bits = asIndex(width);
  const fits = isLevels(word) ? word.bits.slice(bits).every((bit) => bit === 0) : fitsWidth(word, bits);
  if (!fits) throw new Undefined(doesNotFit(word, bits));
  return truncate(word, bits);
}

/** A number as the operand of a bus: a negative one, and a lone 'm or 'x, take the bus's width. */
export function mask(a: Value, width: Value): Value {
  return isLevels(a) || asInteger(a) < 0 ? truncate(a, width) : a;
}

/** One bit, `width` times. */
export function repeat(a: Value, width: Value): Value {
  return truncate(a === 1 ? -1 : a, width);
}

export function zeroExtend(a: Value, width: Value): Value {
  return isLevels(a)
    ? fromBits(toBits({ kind: "levels", bits: [...a.bits, 0] }, asIndex(width)))
    : fitToWidth(a, width);
}

export function signExtend(a: Value, from: Value, to: Value): Value {
  const bits = toBits(asWord(a), asIndex(from));
  return fromBits(Array.from({ length: asIndex(to) }, (_, at) => bits[Math.min(at, bits.length - 1)]));
}

export function toSigned(a: Value, width: Value): Value {
  return isLevels(a) ? a : integer(BigInt.asIntN(asIndex(width), BigInt(asInteger(a))));
}

export function outOfRange(index: number, length: number): Undefined {
  return new Undefined(`index ${index} is outside ${length === 0 ? "an empty list" : `0..=${length - 1}`}`);
}

/** An element of a list, or a bit of a number. */
export function element(a: Value, index: Value): Value {
  const at = asIndex(index);
  if (Array.isArray(a)) {
    const gap = gapOf(a);
    if (at < 0 || gap + at >= a.length) throw outOfRange(at, a.length - gap);
    return a[gap + at];
  }
  if (at < 0) throw new Undefined(`there is no bit ${at}`);
  return isLevels(a) ? levelValue(a.bits[at] ?? 0) : bitAnd(shiftRight(a, at), 1);
}

export function requireSliceOrder(high: number, low: number): void {
  if (high >= low) return;
  throw new Problem("range", "a slice goes from high to low", undefined, `write \`[${low}:${high}]\``);
}

export function slice(a: Value, highIndex: Value, lowIndex: Value): Value {
  const high = asIndex(highIndex);
  const low = asIndex(lowIndex);
  requireSliceOrder(high, low);
  if (Array.isArray(a)) {
    const gap = gapOf(a);
    if (low < 0 || gap + high >= a.length) throw outOfRange(low < 0 ? low : high, a.length - gap);
    return a.slice(gap + low, gap + high + 1);
  }
  if (low < 0 || high >= LIMITS.integerBits) throw new Undefined(`there is no bit ${low < 0 ? low : high}`);
  return isLevels(a) ? fromBits(a.bits.slice(low, high + 1)) : truncate(shiftRight(a, low), high - low + 1);
}

/** Joins values of the given widths, the lowest part first. */
export function concatenate(widths: Value, ...parts: Value[]): Value {
  const sizes = widths as number[];
  return fromBits(parts.flatMap((part, at) => toBits(fitToWidth(part, sizes[at]) as Word, sizes[at])));
}

/** The bits that a reduction reads: those of a bus of known width, of a list of bits, or of a number. */
function reducedBits(a: Value, width?: Value): Level[] {
  if (Array.isArray(a)) return asList(a).map(asLevel);
  const word = asWord(a);
  if (width === undefined && !isLevels(word) && word < 0) throw new Undefined("a negative number has no width");
  return toBits(word, width === undefined ? naturalWidth(word) : asIndex(width));
}

export function all(a: Value, width?: Value): Value {
  if (typeof a === "number" && typeof width === "number" && width < 53) return Number(a === 2 ** width - 1);
  if (width === undefined && !Array.isArray(a)) return levelValue(asLevel(a));
  return levelValue(reducedBits(a, width).reduce(and, 1));
}

export function any(a: Value, width?: Value): Value {
  return typeof a === "number" ? Number(a !== 0) : levelValue(reducedBits(a, width).reduce(or, 0));
}

export function parity(a: Value, width?: Value): Value {
  return levelValue(reducedBits(a, width).reduce(xor, 0));
}

export function ones(a: Value, width?: Value): Value {
  return reducedBits(a, width).reduce<Value>((sum, bit) => add(sum, levelValue(bit)), 0);
}

/** A value as the levels of a bus, which it must fit. */
export function levelsFor(value: Value, width: number): readonly Level[] {
  if (!Array.isArray(value)) return toBits(asWord(fitToWidth(value, width)), width);
  if (asList(value).length !== width) throw new Undefined(`a list of ${value.length} does not fit a bus of ${width}`);
  return value.map(asLevel);
}
