import { thresholdPrimitive } from "../../cells/threshold.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { bitLength, type Integer, toBits } from "../../values/value.js";
import { beyondLimit } from "./builder.js";
import { type Bit, CONSTANTS, HIGH, LOW, type LogicBuilder, UNKNOWN_BIT } from "./logic.js";

// Word operators as gates. A word is its bits, the lowest first; operands have equal widths unless said otherwise.

type Word = readonly Bit[];

const MAJORITY = thresholdPrimitive({ threshold: 2 });
/** Nameless gates for one bit of an adder, at the least. */
const GATES_PER_BIT = 2;

function requireRoom(adderBits: number): void {
  if (adderBits * GATES_PER_BIT > LIMITS.gates) throw beyondLimit(LIMITS.gates, "gates");
}

export function constantWord(value: Integer, width: number): Bit[] {
  return toBits(value, width).map((level) => CONSTANTS[level]);
}

export function extend(word: Word, width: number, signed: boolean): Bit[] {
  const fill = signed && word.length > 0 ? word[word.length - 1] : LOW;
  return Array.from({ length: width }, (_, at) => word[at] ?? fill);
}

export function invert(logic: LogicBuilder, word: Word): Bit[] {
  return word.map((bit) => logic.not(bit));
}

export function chooseWord(logic: LogicBuilder, condition: Bit, whenHigh: Word, whenLow: Word): Bit[] {
  return whenHigh.map((bit, at) => logic.choose(condition, bit, whenLow[at]));
}

/** The sum, with the carry out as one more bit. */
function addWithCarry(logic: LogicBuilder, a: Word, b: Word, carryIn: Bit): Bit[] {
  requireRoom(a.length);
  let carry = carryIn;
  const sum = a.map((bit, at) => {
    const digit = logic.xor(logic.xor(bit, b[at]), carry);
    carry = logic.apply(MAJORITY, [bit, b[at], carry]);
    return digit;
  });
  sum.push(carry);
  return sum;
}

export function add(logic: LogicBuilder, a: Word, b: Word): Bit[] {
  return addWithCarry(logic, a, b, LOW).slice(0, -1);
}

export function subtract(logic: LogicBuilder, a: Word, b: Word): Bit[] {
  return addWithCarry(logic, a, invert(logic, b), HIGH).slice(0, -1);
}

export function multiply(logic: LogicBuilder, a: Word, b: Word): Bit[] {
  requireRoom((a.length * b.filter((bit) => bit !== LOW).length) / 2);
  const product: Bit[] = a.map(() => LOW);
  for (const [place, factor] of b.entries()) {
    if (factor === LOW) continue;
    const row = a.slice(0, a.length - place).map((bit) => logic.and(bit, factor));
    for (const [at, bit] of add(logic, product.slice(place), row).entries()) product[place + at] = bit;
  }
  return product;
}

function divideUnsigned(logic: LogicBuilder, word: Word, divisor: Integer): { quotient: Bit[]; remainder: Bit[] } {
  const width = bitLength(divisor);
  if (BigInt(divisor) === 1n << BigInt(width - 1)) {
    const part = (bits: Word): Bit[] => extend(bits, word.length, false);
    return { quotient: part(word.slice(width - 1)), remainder: part(word.slice(0, width - 1)) };
  }
  requireRoom(word.length * width);
  // Long division: the remainder so far takes the next bit, and gives up the divisor if it can.
  const complement = invert(logic, constantWord(divisor, width + 1));
  const quotient: Bit[] = word.map(() => LOW);
  let remainder = constantWord(0, width);
  for (let at = word.length - 1; at >= 0; at--) {
    const trial = [word[at], ...remainder];
    const difference = addWithCarry(logic, trial, complement, HIGH);
    quotient[at] = difference[width + 1];
    remainder = chooseWord(logic, quotient[at], difference.slice(0, width), trial);
  }
  return { quotient, remainder: extend(remainder, word.length, false) };
}

/** Division by a positive constant, rounding down. */
export function divide(
  logic: LogicBuilder,
  word: Word,
  divisor: Integer,
  signed: boolean,
): { quotient: Bit[]; remainder: Bit[] } {
  if (!signed || word.length === 0) return divideUnsigned(logic, word, divisor);
  // For negative a, a / d is ~(~a / d), and a % d is d - 1 - (~a % d).
  const sign = word[word.length - 1];
  const flip = (bits: Word): Bit[] => bits.map((bit) => logic.xor(bit, sign));
  const { quotient, remainder } = divideUnsigned(logic, flip(word), divisor);
  const offset = constantWord(divisor, word.length).map((bit) => logic.and(bit, sign));
  return { quotient: flip(quotient), remainder: add(logic, flip(remainder), offset) };
}

export function equal(logic: LogicBuilder, a: Word, b: Word): Bit {
  return logic.all(a.map((bit, at) => logic.not(logic.xor(bit, b[at]))));
}

export function less(logic: LogicBuilder, a: Word, b: Word, signed: boolean): Bit {
  return a.reduce((below: Bit, bit, at) => {
    const [low, high] = signed && at === a.length - 1 ? [b[at], bit] : [bit, b[at]];
    return logic.apply(MAJORITY, [logic.not(low), high, below]);
  }, LOW);
}

/** Moves the bits up by `places`, or down if that is negative. */
export function shiftBy(word: Word, places: number, signed: boolean): Bit[] {
  const fill = signed && places < 0 ? word[word.length - 1] : LOW;
  return word.map((_, at) => word[at - places] ?? fill);
}

export function shift(logic: LogicBuilder, word: Word, distance: Word, direction: 1 | -1, signed: boolean): Word {
  return distance.reduce((moved: Word, bit, place) => {
    return chooseWord(logic, bit, shiftBy(moved, direction * Math.min(2 ** place, word.length), signed), moved);
  }, word);
}

/** A multiplexer: the word at `index`, or 'x where there is none. */
export function select(logic: LogicBuilder, index: Word, options: readonly (Word | undefined)[], width: number): Word {
  const missing = new Array<Bit>(width).fill(UNKNOWN_BIT);
  let layer = Array.from(options, (option) => option ?? missing);
  for (const bit of index) {
    const previous = layer;
    layer = Array.from({ length: Math.ceil(previous.length / 2) }, (_, pair) => {
      return chooseWord(logic, bit, previous[2 * pair + 1] ?? missing, previous[2 * pair]);
    });
  }
  return layer[0] ?? missing;
}

export function parity(logic: LogicBuilder, word: Word): Bit {
  if (word.length < 2) return word[0] ?? LOW;
  const half = word.length >> 1;
  return logic.xor(parity(logic, word.slice(0, half)), parity(logic, word.slice(half)));
}

/** How many bits are 1, just wide enough for them all. */
export function countOnes(logic: LogicBuilder, word: Word): Bit[] {
  const width = bitLength(word.length);
  if (word.length < 2) return extend(word, width, false);
  const half = word.length >> 1;
  const [low, high] = [word.slice(0, half), word.slice(half)].map((part) =>
    extend(countOnes(logic, part), width, false),
  );
  return add(logic, low, high);
}
