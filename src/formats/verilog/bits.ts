import { UNKNOWN } from "../../cells/level.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";

// Verilog's widths are worked out bit by bit. These constructors of one-bit logic fold constants.

export type Bit = ast.Expression;

const floating = new WeakSet<Bit>();

export function constant(level: number | boolean, span: Span): Bit {
  return build.level(Number(level), span);
}

/** `z`, which is 'x to whatever reads it. */
export function highImpedance(span: Span): Bit {
  const bit = constant(UNKNOWN, span);
  floating.add(bit);
  return bit;
}

export function isFloating(bit: Bit): boolean {
  return bit.kind === "literal" && floating.has(bit);
}

/** 0 or 1, if the bit is that constant. */
export function levelOf(bit: Bit): number | undefined {
  return bit.kind === "literal" && (bit.value === 0 || bit.value === 1) ? bit.value : undefined;
}

export function not(bit: Bit): Bit {
  if (bit.kind === "literal") return constant((levelOf(bit) ?? UNKNOWN ^ 1) ^ 1, bit);
  return bit.kind === "unary" ? bit.operand : build.unary("!", bit);
}

export function invertIf(inverts: boolean, bit: Bit): Bit {
  return inverts ? not(bit) : bit;
}

function join(operator: "&" | "|" | "^", bits: readonly Bit[], span: Span): Bit {
  if (bits.length <= 64) return build.chain(operator, bits, span);
  const half = bits.length >> 1;
  return build.binary(
    operator,
    join(operator, bits.slice(0, half), span),
    join(operator, bits.slice(half), span),
    span,
  );
}

function absorbing(operator: "&" | "|", level: number, bits: readonly Bit[], span: Span): Bit {
  if (bits.some((bit) => levelOf(bit) === level)) return constant(level, span);
  const open = bits.filter((bit) => levelOf(bit) === undefined);
  if (open.length === 0) return constant(level ^ 1, span);
  return open.every((bit) => bit.kind === "literal") ? constant(UNKNOWN, span) : join(operator, open, span);
}

export function and(bits: readonly Bit[], span: Span): Bit {
  return absorbing("&", 0, bits, span);
}

export function or(bits: readonly Bit[], span: Span): Bit {
  return absorbing("|", 1, bits, span);
}

export function xor(bits: readonly Bit[], span: Span): Bit {
  const open = bits.filter((bit) => levelOf(bit) === undefined);
  if (open.some((bit) => bit.kind === "literal")) return constant(UNKNOWN, span);
  let isOdd = bits.filter((bit) => levelOf(bit) === 1).length % 2 === 1;
  // `a ~^ b ~^ c …` stays one flat chain, with its inversions outside.
  const [first] = open;
  if (first?.kind === "unary" && first.operand.kind === "binary" && first.operand.operator === "^") {
    open[0] = first.operand;
    isOdd = !isOdd;
  }
  return invertIf(isOdd, open.length > 0 ? join("^", open, span) : constant(0, span));
}

export function choose(condition: Bit, high: Bit, low: Bit, span: Span): Bit {
  const [level, whenHigh, whenLow] = [condition, high, low].map(levelOf);
  if (level !== undefined) return level ? high : low;
  if (high === low || (whenHigh !== undefined && whenHigh === whenLow)) return high;
  if (whenHigh !== undefined && whenLow !== undefined) return invertIf(whenLow === 1, condition);
  return build.conditional(condition, high, low, span);
}

export function isNet(bit: Bit): bit is ast.Name | ast.Index {
  return bit.kind === "name" || (bit.kind === "index" && bit.index.kind === "literal");
}

/** The same for all mentions of one net. */
export function keyOf(bit: ast.Name | ast.Index): string {
  return bit.kind === "name" ? bit.name : `${(bit.base as ast.Name).name} ${(bit.index as ast.Literal).value}`;
}

function operandsOf(bit: Bit): readonly Bit[] {
  if (bit.kind === "unary") return [bit.operand];
  if (bit.kind === "binary") return [bit.left, bit.right];
  if (bit.kind === "conditional") return [bit.condition, bit.whenTrue, bit.whenFalse];
  return bit.kind === "call" ? [...bit.positional, ...bit.named.map(({ value }) => value)] : [];
}

/** All parts of a bit, each after its operands. A flat chain in the source is deeper than the stack. */
function partsOf(root: Bit): Bit[] {
  const parts: Bit[] = [];
  const pending = [root];
  for (let bit = pending.pop(); bit; bit = pending.pop()) {
    parts.push(bit);
    for (const operand of operandsOf(bit)) pending.push(operand);
  }
  return parts.reverse();
}

/** A copy with each net replaced. */
export function mapNets(root: Bit, replace: (net: ast.Name | ast.Index) => Bit): Bit {
  const copyOf = (bit: Bit, operands: Bit[]): Bit => {
    if (isNet(bit)) return replace(bit);
    if (bit.kind === "unary") return not(operands[0]);
    if (bit.kind === "conditional") return choose(operands[0], operands[1], operands[2], bit);
    if (bit.kind !== "binary") return bit;
    return (bit.operator === "&" ? and : bit.operator === "|" ? or : xor)(operands, bit);
  };
  const copies: Bit[] = [];
  for (const bit of partsOf(root)) copies.push(copyOf(bit, copies.splice(copies.length - operandsOf(bit).length)));
  return copies[0];
}

/** Every mention of a net, in the arguments of cells too. */
export function netsIn(bit: Bit): (ast.Name | ast.Index)[] {
  return partsOf(bit).filter(isNet);
}

export function bitsOf(value: bigint, width: number, span: Span): Bit[] {
  const digits = BigInt.asUintN(width, value).toString(2);
  const levels = [constant(0, span), constant(1, span)];
  return Array.from({ length: width }, (_, at) => levels[Number(digits[digits.length - 1 - at] ?? 0)]);
}

export function integerOf(bits: readonly Bit[], isSigned: boolean): bigint | undefined {
  if (bits.some((bit) => levelOf(bit) === undefined)) return undefined;
  const value = BigInt(`0b0${bits.map(levelOf).reverse().join("")}`);
  return isSigned ? BigInt.asIntN(bits.length, value) : value;
}

export function resize(bits: readonly Bit[], width: number, isSigned: boolean, span: Span): readonly Bit[] {
  if (bits.length >= width) return bits.length === width ? bits : bits.slice(0, width);
  const fill = (isSigned && bits.at(-1)) || constant(0, span);
  return Array.from({ length: width }, (_, at) => bits[at] ?? fill);
}
