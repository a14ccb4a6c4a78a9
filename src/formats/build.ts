import type { Level } from "../cells/level.js";
import { watchMemory } from "../diagnostics/memory.js";
import type { Span } from "../diagnostics/source.js";
import type * as ast from "../dsl/ast.js";
import { levelValue, time, type Value } from "../values/value.js";

// Constructors of syntax nodes for the readers. Each takes the span of the foreign text that it stands for.

type Named = Readonly<Record<string, ast.Expression | undefined>>;

const NONE: readonly never[] = [];

export function name(text: string, { start, end }: Span): ast.Name {
  // Whatever a reader builds has names in it.
  watchMemory("the design", start);
  return { kind: "name", name: text, start, end };
}

export function literal(value: Value, { start, end }: Span): ast.Literal {
  return { kind: "literal", value, start, end };
}

export function level(value: Level, span: Span): ast.Literal {
  return literal(levelValue(value), span);
}

export function duration(femtoseconds: number, span: Span): ast.Literal {
  return literal(time(Math.round(femtoseconds)), span);
}

/** A fixed delay, or `[min, max]`. */
export function bounded(min: number, max: number, span: Span): ast.Expression {
  return Math.round(min) === Math.round(max)
    ? duration(min, span)
    : list([duration(min, span), duration(max, span)], span);
}

export function unary(operator: ast.UnaryOperator, operand: ast.Expression, { start, end }: Span = operand): ast.Unary {
  return { kind: "unary", operator, operand, start, end };
}

export function binary(
  operator: ast.BinaryOperator,
  left: ast.Expression,
  right: ast.Expression,
  { start, end }: Span,
): ast.Binary {
  return { kind: "binary", operator, left, right, start, end };
}

/** `a & b & c`; there must be at least one operand. */
export function chain(operator: ast.BinaryOperator, operands: readonly ast.Expression[], span: Span): ast.Expression {
  return operands.reduce((left, right) => binary(operator, left, right, span));
}

export function conditional(
  condition: ast.Expression,
  whenTrue: ast.Expression,
  whenFalse: ast.Expression,
  { start, end }: Span,
): ast.Conditional {
  return { kind: "conditional", condition, whenTrue, whenFalse, start, end };
}

export function index(base: ast.Expression, at: number | ast.Expression, span: Span = base): ast.Index {
  return {
    kind: "index",
    base,
    index: typeof at === "number" ? literal(at, span) : at,
    start: span.start,
    end: span.end,
  };
}

export function slice(base: ast.Expression, high: number, low: number, span: Span = base): ast.Slice {
  return { kind: "slice", base, high: literal(high, span), low: literal(low, span), start: span.start, end: span.end };
}

export function list(elements: readonly ast.Expression[], { start, end }: Span): ast.Sequence {
  return { kind: "list", elements, start, end };
}

/** The highest part first. */
export function concatenation(elements: readonly ast.Expression[], { start, end }: Span): ast.Sequence {
  return { kind: "concatenation", elements, start, end };
}

/** Arguments that are undefined are left out. */
function namedArguments(named: Named | undefined): readonly ast.NamedArgument[] {
  if (!named) return NONE;
  return Object.entries(named).flatMap(([label, value]) => (value ? [{ name: name(label, value), value }] : []));
}

export function call(callee: string, positional: readonly ast.Expression[], span: Span, named?: Named): ast.Call {
  return {
    kind: "call",
    callee: name(callee, span),
    positional,
    named: namedArguments(named),
    start: span.start,
    end: span.end,
  };
}

export interface WireParts extends ast.Clauses {
  readonly direction?: "in" | "out";
  /** Without it the wire is one net. */
  readonly width?: number;
  readonly value?: ast.Expression;
  readonly range?: ast.Wire["range"];
  readonly role?: ast.Wire["role"];
}

export function wire(text: string, span: Span, parts: WireParts = {}): ast.Wire {
  const { direction, width, value, range, role, delay, init } = parts;
  const sizes = width === undefined ? NONE : [literal(width, span)];
  return {
    kind: "wire",
    name: name(text, span),
    direction,
    sizes,
    bundle: undefined,
    value,
    range,
    role,
    delay,
    init,
    start: span.start,
    end: span.end,
  };
}

export function gate(
  target: ast.Expression,
  value: ast.Expression,
  { start, end }: Span,
  { delay, init }: ast.Clauses = {},
): ast.Gate {
  return { kind: "gate", target, value, delay, init, start, end };
}

export function rule(
  guard: ast.Expression,
  target: ast.Expression,
  rising: boolean,
  { start, end }: Span,
  { delay, init }: ast.Clauses = {},
): ast.Rule {
  return { kind: "rule", guard, target, rising, delay, init, start, end };
}

/** Every port must be among the connections; `name("_", span)` leaves an output open. */
export function instance(
  text: string,
  module: ast.Name,
  connections: readonly ast.NamedArgument[],
  span: Span,
  parameters?: Named,
): ast.Instance {
  const reference = {
    name: module,
    positional: NONE,
    named: namedArguments(parameters),
    start: module.start,
    end: module.end,
  };
  return {
    kind: "instance",
    name: name(text, span),
    module: reference,
    positional: NONE,
    named: connections,
    start: span.start,
    end: span.end,
  };
}

export function allowHazard(target: ast.Expression, span: Span): ast.Policy {
  return { kind: "allow", observation: name("hazard", span), target, start: span.start, end: span.end };
}

export function module(text: string, ports: readonly ast.Wire[], body: readonly ast.Item[], span: Span): ast.Module {
  return {
    kind: "module",
    name: name(text, span),
    parameters: NONE,
    ports,
    body,
    isForeign: true,
    start: span.start,
    end: span.end,
  };
}

/** The module of a library cell. */
export function cell(text: string, ports: readonly ast.Wire[], body: readonly ast.Item[], span: Span): ast.Module {
  return { ...module(text, ports, body, span), isCell: true };
}
