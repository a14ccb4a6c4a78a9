import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { type Bit, bitsOf, constant, highImpedance, levelOf, resize } from "./bits.js";

/** The least that IEEE 1364 lets a tool choose. */
const WIDEST = 65_536;

export interface Word {
  readonly bits: readonly Bit[];
  readonly isSigned: boolean;
  /** Its highest bit fills any width, as in `'bz` and `'1`. */
  readonly fills?: boolean;
}

export function checkWidth(width: number, span: Span): number {
  if (!(width <= WIDEST)) throw new Problem("limit", `a Verilog vector may have ${WIDEST} bits at most`, span);
  return width;
}

function digitBits(digit: string, count: number, span: Span): Bit[] {
  if ("xz?".includes(digit)) return Array(count).fill(digit === "x" ? constant(UNKNOWN, span) : highImpedance(span));
  const value = Number.parseInt(digit, 16);
  if (value >= 2 ** count) throw new Problem("syntax", `\`${digit}\` is no digit of this base`, span);
  return bitsOf(BigInt(value), count, span);
}

export function wordOf(text: string, span: Span): Word {
  checkWidth(text.length - 10, span);
  if (text.startsWith('"')) {
    const codes = [...text.slice(1, -1)].reverse().map((character) => BigInt(character.charCodeAt(0)));
    return { bits: (codes.length > 0 ? codes : [0n]).flatMap((code) => bitsOf(code, 8, span)), isSigned: false };
  }
  if (/^'.$/.test(text)) return { bits: digitBits(text[1], 1, span), isSigned: false, fills: true };
  const [, size, sign, base, digits] = /^(\d*)'(s?)([bodh])(.+)$/.exec(text) ?? ["", "", "s", "d", text];
  let bits: Bit[];
  if (base !== "d") bits = [...digits].reverse().flatMap((digit) => digitBits(digit, " b oh".indexOf(base), span));
  else if (/^[xz?]$/.test(digits)) bits = digitBits(digits, 1, span);
  else if (/^\d+$/.test(digits)) bits = bitsOf(BigInt(digits), BigInt(digits).toString(2).length + 1, span);
  else throw new Problem("type", "expected a whole number", span);
  const width = size ? checkWidth(Number(size), span) : Math.max(32, bits.length);
  if (width === 0 && base !== "h" && base !== "b") throw new Problem("width", "a number needs at least one bit", span);
  const isOpen = levelOf(bits[bits.length - 1]) === undefined;
  return { bits: resize(bits, width, isOpen, span), isSigned: sign === "s", fills: isOpen && !size };
}

export function applyToIntegers(operator: string, a: bigint, b: bigint, width: number): bigint | undefined {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator !== "**") return b === 0n ? undefined : operator === "/" ? a / b : a % b;
  let power = b < 0n ? 0n : 1n;
  for (const digit of b < 0n ? "" : b.toString(2))
    power = BigInt.asUintN(width, power * power * (digit === "1" ? a : 1n));
  return power;
}
