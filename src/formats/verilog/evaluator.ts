import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { and, type Bit, bitsOf, choose, constant, integerOf, invertIf, levelOf, not, or, resize, xor } from "./bits.js";
import { applyToIntegers, checkWidth, type Word, wordOf } from "./numbers.js";
import { bitAt, type Place, positionIn, type Scope } from "./scope.js";
import { fixed, joint, Link, own, type Sized } from "./sized.js";
import type { Delays, Expression, Range, Timescale } from "./syntax.js";

type Operation = Extract<Expression, { kind: "operation" }>;
type Select = Extract<Expression, { kind: "select" }>;

/** An integer, or a real as one value or as min, typ and max. */
export type Constant = (Word & { readonly range?: readonly [number, number] }) | number[];

const REAL_OPERATORS: Readonly<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
};

function isBinary(node: Expression): node is Operation {
  return node.kind === "operation" && node.operands.length === 2;
}

function isChoice(node: Expression): node is Operation & { readonly operator: "?" } {
  return node.kind === "operation" && node.operator === "?";
}

function combine(operator: string, bits: readonly Bit[], span: Span): Bit {
  const join = operator.includes("&") ? and : operator.includes("|") ? or : xor;
  return invertIf(operator.includes("~"), join(bits, span));
}

/** Turns expressions into bits, by the rules of IEEE 1364 for widths and signs. */
export class Evaluator {
  readonly parameters = new Map<string, Constant>();

  constructor(
    private readonly scope: Scope,
    private readonly timescale: Timescale,
    private readonly ignore: (what: string, span: Span) => void,
  ) {}

  /** At its own width, or as if assigned to `width` bits. */
  bits(node: Expression, width?: number): readonly Bit[] {
    const sized = this.size(node);
    if (width === undefined) return own(sized);
    return resize(sized.at(Math.max(width, sized.width), sized.isSigned), width, false, node);
  }

  truth(node: Expression): Bit {
    return or(this.bits(node), node);
  }

  constant(node: Expression, width?: number): Constant {
    const real = this.real(node);
    if (real) return real;
    const bits = this.bits(node, width);
    if (bits.some((bit) => bit.kind !== "literal")) throw new Problem("not-constant", "this must be a constant", node);
    return { bits, isSigned: this.size(node).isSigned };
  }

  integer(node: Expression): number {
    if (node.kind === "number" && /^\d{1,9}$/.test(node.text)) return Number(node.text);
    const values = this.numbers(node);
    return Math.round(values[values.length >> 1]);
  }

  range(range: Range): [number, number] {
    const [left, right] = range.map((end) => this.integer(end));
    checkWidth(Math.abs(left - right) + 1, range[0]);
    return [left, right];
  }

  /** Undefined if there is none. Values after rise and fall concern `z` and `x`. */
  delay(delays: Delays | undefined, span: Span): ast.Expression | undefined {
    if (!delays?.length) return undefined;
    const { unit, precision } = this.timescale;
    const [rise, fall = rise] = delays.slice(0, 2).map((values) => {
      const times = values
        .flatMap((value) => this.numbers(value))
        .map((value) => Math.round((value * unit) / precision) * precision);
      if (!times.every((time) => time >= 0 && time <= LIMITS.time))
        throw new Problem("delay", "this delay is negative or too long", values[0]);
      return [Math.min(...times), Math.max(...times)];
    });
    const [up, down] = [rise, fall].map(([min, max]) => build.bounded(min, max, span));
    return rise.join() === fall.join() ? up : build.call("risefall", [up, down], span);
  }

  /** The bits that can be assigned to, the lowest first. */
  places(node: Expression): Place[] {
    if (node.kind === "concatenation" && !node.count)
      return node.parts.toReversed().flatMap((part) => this.places(part));
    if (node.kind !== "name" && node.kind !== "select") throw new Problem("type", "only nets can be driven", node);
    const net = this.scope.net(node.kind === "name" ? node : node.base);
    if (node.kind === "name")
      return net.width === 1 ? [{ net, at: 0 }] : Array.from({ length: net.width }, (_, at) => ({ net, at }));
    return this.positions(node, net.range ?? [0, 0]).map((at) => ({ net, at }));
  }

  private positions(node: Select, range: readonly [number, number]): number[] {
    let left = this.integer(node.left);
    let right = node.right ? this.integer(node.right) : left;
    if (node.mode === "+:" || node.mode === "-:") {
      const other = left + (node.mode === "+:" ? right - 1 : 1 - right);
      [left, right] = [left, other].sort((a, b) => positionIn(range, b) - positionIn(range, a));
    }
    const [high, low] = [positionIn(range, left), positionIn(range, right)];
    if (![high, low].every((at) => at >= 0 && at <= Math.abs(range[0] - range[1]))) {
      throw new Problem("range", `this is outside \`${node.base.name}[${range.join(":")}]\``, node);
    }
    return Array.from({ length: Math.abs(high - low) + 1 }, (_, step) => low + step * Math.sign(high - low));
  }

  private numbers(node: Expression): number[] {
    const value = this.constant(node);
    if (Array.isArray(value)) return value;
    const integer = integerOf(value.bits, value.isSigned);
    if (integer === undefined) throw new Problem("not-constant", "this must be a known number", node);
    return [Number(integer)];
  }

  /** Goes along `a + b + …` and `a ? b : c ? d : …` in loops, as all that walks an expression here must. */
  private real(root: Expression): number[] | undefined {
    let node = root;
    while (isChoice(node)) node = node.operands[levelOf(this.truth(node.operands[0])) ? 1 : 2];
    if (node.kind === "number") return /^\d+[.e][^']*$/.test(node.text) ? [Number(node.text)] : undefined;
    const parameter = node.kind === "name" && this.parameters.get(node.name);
    if (Array.isArray(parameter)) return parameter;
    if (node.kind !== "operation") return undefined;
    if (node.operator === ":") return node.operands.map((operand) => this.numbers(operand)[0]);
    const links: Operation[] = [];
    for (; node.kind === "operation" && node.operator in REAL_OPERATORS; node = node.operands[0]) links.push(node);
    if (links.length === 0) return undefined;
    return links.reduceRight((first, link) => this.realOperation(link, first), this.real(node));
  }

  private realOperation({ operator, operands }: Operation, first: number[] | undefined): number[] | undefined {
    const reals = operands.map((operand, at) => (at === 0 ? first : this.real(operand)));
    if (!reals.some(Boolean)) return undefined;
    const [right, left = [0]] = reals.map((real, at) => real ?? this.numbers(operands[at])).reverse();
    return (left.length > right.length ? left : right).map((_, at) =>
      REAL_OPERATORS[operator](left[at] ?? left[0], right[at] ?? right[0]),
    );
  }

  private size(node: Expression): Sized {
    if (node.kind === "number") return fixed(wordOf(node.text, node), node);
    if (node.kind === "operation") return this.operation(node);
    if (node.kind === "concatenation") {
      const once = node.parts.toReversed().flatMap((part) => this.bits(part));
      const count = node.count ? this.integer(node.count) : 1;
      if (count < 0) throw new Problem("range", "a replication cannot be negative", node);
      const length = checkWidth(once.length * count, node);
      return fixed({ bits: Array.from({ length }, (_, at) => once[at % once.length]), isSigned: false }, node);
    }
    const base = node.kind === "name" ? node : node.base;
    const parameter = this.parameters.get(base.name);
    if (Array.isArray(parameter)) throw new Problem("type", `\`${base.name}\` is a real number`, node);
    if (node.kind === "name") {
      const bits = parameter ? [] : this.places(node).map((place) => this.scope.read(place, node));
      return fixed(parameter ?? { bits, isSigned: this.scope.net(node).isSigned === true }, node);
    }
    return fixed({ bits: this.select(node, parameter), isSigned: false }, node);
  }

  private select(node: Select, parameter?: Exclude<Constant, number[]>): readonly Bit[] {
    const range = parameter
      ? (parameter.range ?? [parameter.bits.length - 1, 0])
      : (this.scope.net(node.base).range ?? [0, 0]);
    const index = node.mode === ":" || node.left.kind === "number" ? [] : this.bits(node.left);
    if (index.every((bit) => bit.kind === "literal")) {
      return parameter
        ? this.positions(node, range).map((at) => parameter.bits[at])
        : this.places(node).map((place) => this.scope.read(place, node));
    }
    if (node.mode) throw new Problem("unsupported", "the place of a part-select must be constant", node);
    const bits = this.bits(node.base);
    const pick = (bit: number, from: number): Bit => {
      if (from > Math.max(...range) || from + 2 ** (bit + 1) <= Math.min(...range)) return constant(UNKNOWN, node);
      return bit < 0
        ? bits[positionIn(range, from)]
        : choose(index[bit], pick(bit - 1, from + 2 ** bit), pick(bit - 1, from), node);
    };
    return [pick(index.length - 1, 0)];
  }

  private unary(node: Operation): Sized {
    const { operator, operands } = node;
    if (operator === "$clog2") {
      const bits = bitsOf(
        BigInt(Math.ceil(Math.log2(Math.min(Math.max(1, this.integer(operands[0])), Number.MAX_VALUE)))),
        32,
        node,
      );
      return fixed({ bits, isSigned: true }, node);
    }
    const operand = this.size(operands[0]);
    if (operator.startsWith("$")) return fixed({ bits: own(operand), isSigned: operator === "$signed" }, node);
    if (operator === "+") return operand;
    if (operator === "~") return new Link(operand, operand, () => (bits) => bits.map(not));
    if (operator === "-") {
      return new Link(
        operand,
        operand,
        (width, signed) => (bits) => this.arithmetic("-", bitsOf(0n, width, node), bits, signed, node),
      );
    }
    return fixed({ bits: [combine(operator === "!" ? "~|" : operator, own(operand), node)], isSigned: false }, node);
  }

  private operation(node: Operation): Sized {
    if (node.operands.length === 1) return this.unary(node);
    if (node.operator === ":") return this.size(node.operands[1]);
    if (node.operator === "?") return this.choices(node);
    const links: Operation[] = [];
    let first: Expression = node;
    for (; isBinary(first); first = first.operands[0]) links.push(first);
    return links.reduceRight((left, link) => this.binary(link, left, this.size(link.operands[1])), this.size(first));
  }

  private choices(first: Operation): Sized {
    const arms: [Operation, Sized][] = [];
    let last: Expression = first;
    for (; isChoice(last); last = last.operands[2]) arms.push([last, this.size(last.operands[1])]);
    return arms.reduceRight((otherwise, [node, whenTrue]): Sized => {
      const condition = this.truth(node.operands[0]);
      return new Link(
        joint(whenTrue, otherwise),
        otherwise,
        (width, signed) => (low) =>
          whenTrue.at(width, signed).map((high, at) => choose(condition, high, low[at], node)),
      );
    }, this.size(last));
  }

  private binary(node: Operation, a: Sized, b: Sized): Sized {
    const { operator } = node;
    const shape = joint(a, b);
    const single = (bit: Bit): Sized => fixed({ bits: [bit], isSigned: false }, node);
    if (operator === "&&" || operator === "||")
      return single(combine(operator, [or(own(a), node), or(own(b), node)], node));
    if (/[&|^]/.test(operator)) {
      return new Link(shape, a, (width, signed) => {
        const right = b.at(width, signed);
        return (left) => left.map((bit, at) => combine(operator, [bit, right[at]], node));
      });
    }
    if (/<<|>>/.test(operator))
      return new Link(
        a,
        a,
        (_, signed) => (left) => this.shift(operator, left, own(b), signed && operator === ">>>", node),
      );
    if (/[=<>]/.test(operator)) {
      const [left, right] = [a, b].map((side) => side.at(shape.width, shape.isSigned));
      return single(this.compare(operator, left, right, shape.isSigned, node));
    }
    const isPower = operator === "**";
    return new Link(
      isPower ? a : shape,
      a,
      (width, signed) => (left) =>
        this.arithmetic(operator, left, isPower ? own(b) : b.at(width, signed), signed, node),
    );
  }

  private compare(operator: string, a: readonly Bit[], b: readonly Bit[], isSigned: boolean, span: Span): Bit {
    if (operator.length === 3 && [...a, ...b].some((bit) => bit.kind === "literal" && levelOf(bit) === undefined)) {
      this.ignore("test for x or z, which never finds one", span);
      return constant(operator === "!==", span);
    }
    if (/^[=!]/.test(operator))
      return invertIf(
        operator[0] === "=",
        or(
          a.map((bit, at) => xor([bit, b[at]], span)),
          span,
        ),
      );
    const [left, right] = [a, b].map((bits) =>
      bits.map((bit, at) => invertIf(isSigned && at === bits.length - 1, bit)),
    );
    const [x, y] = [integerOf(left, false), integerOf(right, false)];
    if (x !== undefined && y !== undefined)
      return constant(x === y ? operator.includes("=") : x < y === (operator[0] === "<"), span);
    return this.wire(build.binary(operator as ast.Comparison, this.bus(left, span), this.bus(right, span), span), 1)[0];
  }

  private shift(
    operator: string,
    bits: readonly Bit[],
    by: readonly Bit[],
    keepsSign: boolean,
    span: Span,
  ): readonly Bit[] {
    const fill = keepsSign ? bits[bits.length - 1] : constant(0, span);
    const direction = operator[0] === "<" ? -1 : 1;
    const distance = integerOf(by, false);
    if (distance !== undefined) return bits.map((_, at) => bits[at + direction * Number(distance)] ?? fill);
    const shifted = keepsSign ? build.call("signed", [this.bus(bits, span)], span) : this.bus(bits, span);
    return this.wire(build.binary(direction < 0 ? "<<" : ">>", shifted, this.bus(by, span), span), bits.length);
  }

  private arithmetic(
    operator: string,
    a: readonly Bit[],
    b: readonly Bit[],
    isSigned: boolean,
    span: Span,
  ): readonly Bit[] {
    const [left, right] = [integerOf(a, isSigned), integerOf(b, isSigned)];
    if (left !== undefined && right !== undefined) {
      const result = applyToIntegers(operator, left, right, a.length);
      return result === undefined ? a.map(() => constant(UNKNOWN, span)) : bitsOf(result, a.length, span);
    }
    const divides = operator === "/" || operator === "%";
    if (operator === "**" || (divides && (isSigned || !right || right > Number.MAX_SAFE_INTEGER))) {
      throw new Problem(
        "unsupported",
        `\`${operator}\` cannot be made of gates here`,
        span,
        "synthesise the module with Yosys first",
      );
    }
    const operand = divides ? build.literal(Number(right), span) : this.bus(b, span);
    return this.wire(build.binary(operator as ast.BinaryOperator, this.bus(a, span), operand, span), a.length);
  }

  private bus(bits: readonly Bit[], span: Span): ast.Expression {
    return bits.length === 1 ? build.concatenation(bits, span) : this.scope.pack(bits, span);
  }

  private wire(value: ast.Expression, width: number): Bit[] {
    const net = this.scope.fresh("word", value, width);
    net.value = value;
    return Array.from({ length: width }, (_, at) => bitAt({ net, at }, value));
  }
}
