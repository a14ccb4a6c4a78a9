import { type Channel, inertial } from "../cells/channel.js";
import { isClean, LEVEL_NAMES, type Level } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { formatTime } from "../diagnostics/wording.js";
import { closeGap } from "./list.js";

/** An integer is a `number` while that is exact, and a `bigint` only beyond. */
export type Integer = number | bigint;

/** A real (dimension 0), a time (1, in whole femtoseconds), a frequency (-1) or another power of time. */
export interface Quantity {
  readonly kind: "quantity";
  readonly amount: number;
  readonly dimension: number;
}

/** A level or a bus that is no number, because at least one bit is 'm or 'x. Bit 0 comes first. */
export interface Levels {
  readonly kind: "levels";
  readonly bits: readonly Level[];
}

export interface Delay {
  readonly kind: "delay";
  readonly channel: Channel;
}

/** What constants and variables hold. It is plain data, so that netlists and snapshots can be copied. On lists, see `list.ts`. */
export type Value = Integer | string | Quantity | Levels | Delay | Value[];

/** The operation has no result for these values, though it has for others of their type. In a run it fails a check. */
export class Undefined extends Problem {
  constructor(message: string) {
    super("range", message);
  }
}

export const FEMTOSECONDS_PER_SECOND = 1e15;

export function isInteger(value: unknown): value is Integer {
  return typeof value === "number" || typeof value === "bigint";
}

export function isQuantity(value: Value): value is Quantity {
  return typeof value === "object" && (value as Quantity).kind === "quantity";
}

export function isLevels(value: Value): value is Levels {
  return typeof value === "object" && (value as Levels).kind === "levels";
}

export function isDelay(value: Value): value is Delay {
  return (value as Delay).kind === "delay";
}

export function tooManyBits(): Problem {
  return new Problem("limit", `this integer has more than ${LIMITS.integerBits} bits`);
}

export function integer(value: bigint): Integer {
  if (value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER) return Number(value);
  if (BigInt.asIntN(LIMITS.integerBits + 1, value) !== value) throw tooManyBits();
  return value;
}

export function quantity(amount: number, dimension: number): Quantity {
  if (!Number.isFinite(amount)) throw new Undefined("the result is not a finite number");
  if (dimension !== 1) return { kind: "quantity", amount, dimension };
  if (Math.abs(amount) > LIMITS.time) throw new Problem("limit", "this time is beyond 2^53 fs, about 9 s");
  return { kind: "quantity", amount: Math.round(amount) + 0, dimension };
}

export function time(femtoseconds: number): Quantity {
  return { kind: "quantity", amount: femtoseconds, dimension: 1 };
}

const LEVEL_VALUES: readonly Value[] = [0, 1, { kind: "levels", bits: [2] }, { kind: "levels", bits: [3] }];

export function levelValue(level: Level): Value {
  return LEVEL_VALUES[level];
}

/** The number that a bus spells, or its levels if it spells none. */
export function fromBits(bits: readonly Level[]): Integer | Levels {
  if (!bits.every(isClean)) return { kind: "levels", bits };
  return bits.length <= 53
    ? bits.reduceRight((sum, bit) => 2 * sum + bit, 0)
    : integer(BigInt(`0b${bits.toReversed().join("")}`));
}

/** The low `width` bits of a value, in two's complement. A lone 'm or 'x fills them all. */
export function toBits(value: Integer | Levels, width: number): Level[] {
  const bits = new Array<Level>(width);
  if (typeof value === "object") {
    for (let bit = 0; bit < width; bit++) bits[bit] = value.bits.length === 1 ? value.bits[0] : (value.bits[bit] ?? 0);
  } else if (typeof value === "number") {
    for (let bit = 0, rest = value; bit < width; bit++, rest = Math.floor(rest / 2)) bits[bit] = rest & 1;
  } else {
    const digits = BigInt.asUintN(width, value).toString(2);
    for (let bit = 0; bit < width; bit++) bits[bit] = digits[digits.length - 1 - bit] === "1" ? 1 : 0;
  }
  return bits;
}

/** The bits that an integer needs, a sign bit included if it is negative. */
export function bitLength(value: Integer): number {
  if (value < 0) return value === -1 ? 1 : bitLength(integer(~BigInt(value))) + 1;
  return value.toString(2).length;
}

/** A copy that later changes to a list do not reach. */
export function copyValue(value: Value): Value {
  if (!Array.isArray(value)) return value;
  const copy = closeGap(value).slice();
  for (let at = 0; at < copy.length; at++) if (Array.isArray(copy[at])) copy[at] = copyValue(copy[at]);
  return copy;
}

export function describeDimension(dimension: number): string {
  return ["a frequency", "a number", "a time"][dimension + 1] ?? `a time to the power ${dimension}`;
}

export function describeType(value: Value): string {
  if (isInteger(value)) return "an integer";
  if (typeof value === "string") return "a string";
  if (Array.isArray(value)) return "a list";
  if (value.kind === "quantity") return value.dimension === 0 ? "a real" : describeDimension(value.dimension);
  return value.kind === "levels" ? "an unclean level" : "a delay";
}

function formatReal(amount: number): string {
  return String(Number(amount.toPrecision(12)));
}

function formatQuantity({ amount, dimension }: Quantity): string {
  if (dimension === 0) return formatReal(amount);
  if (dimension === 1) return formatTime(amount);
  if (dimension !== -1) return `${formatReal(amount)} fs^${dimension}`;
  const hertz = amount * FEMTOSECONDS_PER_SECOND;
  const unit = [1e3, 1e6, 1e9].filter((scale) => Math.abs(hertz) >= scale).length;
  return `${formatReal(hertz / 1000 ** unit)}${["Hz", "kHz", "MHz", "GHz"][unit]}`;
}

function formatChannel(channel: Channel): string {
  const bounds = (min: number, max: number): string =>
    min === max ? formatTime(min) : `[${formatTime(min)}, ${formatTime(max)}]`;
  const rise = bounds(channel.riseMin, channel.riseMax);
  const fall = bounds(channel.fallMin, channel.fallMax);
  if (channel.kind === "involution") {
    return `involution(${rise}, ${fall}, pure = ${formatTime(channel.pure)}, vth = ${channel.vth})`;
  }
  const delay = rise === fall ? rise : `risefall(${rise}, ${fall})`;
  if (channel.kind === "inertial")
    return channel.glitch === 0 ? delay : `inertial(${delay}, hazard = ${LEVEL_NAMES[channel.glitch]})`;
  return `transport(${delay}${channel.spacing > 1 ? `, spacing = ${formatTime(channel.spacing)}` : ""})`;
}

export function formatValue(value: Value): string {
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return `[${closeGap(value).map(formatValue).join(", ")}]`;
  if (value.kind === "quantity") return formatQuantity(value);
  if (value.kind === "delay") return formatChannel(value.channel);
  const digits = value.bits.toReversed().map((bit) => "01mx"[bit]);
  return digits.length === 1 ? LEVEL_NAMES[value.bits[0]] : `0b${digits.join("")}`;
}

/** A value for a message, which a huge one must not swamp. */
export function briefValue(value: Value): string {
  if (typeof value === "bigint" && bitLength(value) > 128) return `an integer of ${bitLength(value)} bits`;
  const text = Array.isArray(value)
    ? `[${closeGap(value).slice(0, 30).map(briefValue).join(", ")}]`
    : formatValue(value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

export function wrongType(expected: string, value: Value): Problem {
  if (isLevels(value)) return new Undefined(`expected ${expected}, found ${briefValue(value)}`);
  return new Problem("type", `expected ${expected}, found ${describeType(value)}`);
}

export function asInteger(value: Value): Integer {
  if (isInteger(value)) return value;
  const problem = wrongType("an integer", value);
  if (isQuantity(value) && value.dimension === 0) problem.remarks.push("use `floor`, `ceil` or `round`");
  throw problem;
}

/** An integer that serves as an index or a count; one too big for that stays too big. */
export function asIndex(value: Value): number {
  return typeof value === "number" ? value : Number(asInteger(value));
}

export function asReal(value: Value): number {
  if (isInteger(value)) return Number(value);
  if (!isQuantity(value)) throw wrongType("a number", value);
  if (value.dimension !== 0) throw new Problem("unit", `expected a plain number, found ${describeType(value)}`);
  return value.amount;
}

/** A list as it is stored, which may start with a gap. */
export function asStoredList(value: Value): Value[] {
  if (Array.isArray(value)) return value;
  throw wrongType("a list", value);
}

export function asList(value: Value): Value[] {
  return closeGap(asStoredList(value));
}

export function asString(value: Value): string {
  if (typeof value === "string") return value;
  throw wrongType("a string", value);
}

/** A time that is not negative, in femtoseconds. */
export function asDuration(value: Value): number {
  if (isQuantity(value) && value.dimension === 1) {
    if (value.amount < 0) throw new Undefined(`the time ${formatTime(value.amount)} is negative`);
    return value.amount;
  }
  if (!isInteger(value) && !isQuantity(value)) throw wrongType("a time", value);
  const shown = briefValue(value);
  const isFrequency = isQuantity(value) && value.dimension === -1;
  const hint = isFrequency ? `its period is \`1 / ${shown}\`` : `give it a unit, as in \`${shown}ps\``;
  throw new Problem("unit", `expected a time, found ${describeType(value)}`, undefined, hint);
}

/** A time, or `[least, greatest]`. */
export function asInterval(value: Value): [number, number] {
  if (!Array.isArray(value)) return [asDuration(value), asDuration(value)];
  if (closeGap(value).length !== 2) throw new Problem("delay", `an interval has two ends, not ${value.length}`);
  const [min, max] = [asDuration(value[0]), asDuration(value[1])];
  if (min > max) throw new Problem("delay", `the interval ${formatValue(value)} ends before it starts`);
  return [min, max];
}

export function asChannel(value: Value): Channel {
  if (isDelay(value)) return value.channel;
  return Array.isArray(value) ? inertial(...asInterval(value)) : inertial(asDuration(value));
}

/** One bit: the number 0 or 1, 'm or 'x. */
export function asLevel(value: Value): Level {
  if (value === 0 || value === 1) return value;
  if (isLevels(value) && value.bits.length === 1) return value.bits[0];
  if (!isInteger(value) && !isLevels(value)) throw wrongType("one bit", value);
  const hint = "compare it with `!= 0`; on a bus use `any`, or `~` to invert every bit";
  throw new Problem("width", `expected one bit, found ${briefValue(value)}`, undefined, hint);
}
