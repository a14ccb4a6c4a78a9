import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { Scanner } from "./scanner.js";

const CONSTANT = /1?'[bB][01]|[01](?![\w'])/y;
const NAME = /(?:[\w$]|\\.){1,1000}(?:\[\d+\])?/y;
const NOT = /[!~]/y;
const ARITHMETIC = /[-+*/%<>{]/y;
/** Loosest first, as in Verilog. */
const LEVELS = [/\|\|/y, /&&/y, /\|(?!\|)/y, /\^~|~\^|\^/y, /&(?!&)/y, /[=!]==?/y];

function not(operand: ast.Expression): ast.Expression {
  return operand.kind === "unary" ? operand.operand : build.unary("!", operand);
}

/** Every operand is one bit, so each operator comes down to a gate. */
function combine(operator: string, left: ast.Expression, right: ast.Expression, span: Span): ast.Expression {
  if (operator[0] === "&" || operator[0] === "|") return build.binary(operator[0], left, right, span);
  const differs = operator === "^" || operator[0] === "!";
  const [constant, other] = left.kind === "literal" ? [left, right] : [right, left];
  if (constant.kind === "literal") return (constant.value === 1) === differs ? not(other) : other;
  const difference = build.binary("^", left, right, span);
  return differs ? difference : not(difference);
}

function operand(scanner: Scanner, depth: number): ast.Expression {
  const start = scanner.position;
  if (depth > LIMITS.nesting)
    throw new Problem(
      "limit",
      `this condition has more than ${LIMITS.nesting} operators in a row or inside each other`,
      scanner.since(start),
    );
  if (scanner.take(NOT)) return not(operand(scanner, depth + 1));
  if (scanner.accept("(")) {
    const inner = parseCondition(scanner, depth + 1);
    scanner.expect(")");
    return inner;
  }
  const constant = scanner.take(CONSTANT);
  if (constant) return build.literal(Number(constant.at(-1)), scanner.since(start));
  return build.name(scanner.need(NAME, "a pin, 0 or 1").replace(/\\(.)/g, "$1"), scanner.since(start));
}

function operation(scanner: Scanner, level: number, depth: number): ast.Expression {
  if (level === LEVELS.length) return operand(scanner, depth);
  const start = scanner.position;
  let left = operation(scanner, level + 1, depth);
  for (let operator = scanner.take(LEVELS[level]); operator; operator = scanner.take(LEVELS[level]))
    left = combine(operator, left, operation(scanner, level + 1, ++depth), scanner.since(start));
  return left;
}

/** The condition of a COND. A name in it keeps its bit select. */
export function parseCondition(scanner: Scanner, depth = 0): ast.Expression {
  const start = scanner.position;
  const condition = operation(scanner, 0, depth);
  const after = scanner.position;
  const operator = scanner.take(ARITHMETIC);
  if (operator) throw new Problem("unsupported", `a condition cannot use \`${operator}\``, scanner.since(after));
  if (!scanner.accept("?")) return condition;
  const whenTrue = parseCondition(scanner, depth + 1);
  scanner.expect(":");
  return build.conditional(condition, whenTrue, parseCondition(scanner, depth + 1), scanner.since(start));
}
