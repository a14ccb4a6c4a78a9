import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";

// Boolean functions of a cell's pins. The constructors fold constants.

export type Operator = "&" | "|" | "^";

export interface Variable extends Span {
  readonly kind: "variable";
  readonly name: string;
}

export type Logic =
  | boolean
  | Variable
  | { readonly kind: "!"; readonly operand: Logic }
  | { readonly kind: Operator; readonly operands: readonly Logic[] };

/** Functions of more variables are not tabulated, which takes 3^n steps. */
const MOST_TABULATED = 8;
/** Longer chains are split in halves, to keep the tree shallow. */
const LONGEST_CHAIN = 64;

export function variable(name: string, { start, end }: Span): Variable {
  return { kind: "variable", name, start, end };
}

export function isVariable(logic: Logic): logic is Variable {
  return typeof logic !== "boolean" && logic.kind === "variable";
}

export function isInverted(logic: Logic): boolean {
  return typeof logic !== "boolean" && logic.kind === "!";
}

export function not(operand: Logic): Logic {
  if (typeof operand === "boolean") return !operand;
  return operand.kind === "!" ? operand.operand : { kind: "!", operand };
}

export function combine(kind: Operator, all: readonly Logic[]): Logic {
  if (kind !== "^" && all.includes(kind === "|")) return kind === "|";
  const operands = all.filter((operand) => typeof operand !== "boolean");
  const result: Logic = operands.length > 1 ? { kind, operands } : (operands[0] ?? kind === "&");
  return kind === "^" && all.filter((operand) => operand === true).length % 2 === 1 ? not(result) : result;
}

export function and(...operands: Logic[]): Logic {
  return combine("&", operands);
}

export function or(...operands: Logic[]): Logic {
  return combine("|", operands);
}

export function substitute(logic: Logic, replace: (variable: Variable) => Logic): Logic {
  if (typeof logic === "boolean") return logic;
  if (logic.kind === "variable") return replace(logic);
  if (logic.kind === "!") return not(substitute(logic.operand, replace));
  const operands = logic.operands.map((operand) => substitute(operand, replace));
  return combine(logic.kind, operands);
}

export function cofactor(logic: Logic, name: string, value: boolean): Logic {
  return substitute(logic, (each) => (each.name === name ? value : each));
}

/** In order of first appearance. */
export function variablesOf(logic: Logic): Variable[] {
  const found = new Map<string, Variable>();
  substitute(logic, (each) => {
    if (!found.has(each.name)) found.set(each.name, each);
    return each;
  });
  return [...found.values()];
}

/** A product, with "0", "1" or "-" for each variable. */
type Cube = string;

function covers(wide: Cube, narrow: Cube): boolean {
  return [...wide].every((digit, at) => digit === "-" || digit === narrow[at]);
}

function primeCubes(logic: Logic, variables: readonly Variable[]): Cube[] {
  if (typeof logic === "boolean") return logic ? ["-".repeat(variables.length)] : [];
  const [{ name }, ...rest] = variables;
  const halves = [cofactor(logic, name, false), cofactor(logic, name, true)];
  const shared = primeCubes(and(...halves), rest);
  const own = halves.flatMap((half, value) =>
    primeCubes(half, rest)
      .filter((cube) => !shared.some((wide) => covers(wide, cube)))
      .map((cube) => value + cube),
  );
  return [...shared.map((cube) => `-${cube}`), ...own];
}

/** The sum of all prime implicants, which is unknown only where unknown inputs matter. A large function stays as it is. */
export function completeSum(logic: Logic): Logic {
  const variables = variablesOf(logic);
  if (variables.length > MOST_TABULATED) return logic;
  const product = (cube: Cube): Logic =>
    and(...variables.map((each, at) => cube[at] === "-" || (cube[at] === "1" ? each : not(each))));
  return combine("|", primeCubes(logic, variables).map(product));
}

export function joined(operator: Operator, operands: readonly ast.Expression[], span: Span): ast.Expression {
  if (operands.length <= LONGEST_CHAIN) return build.chain(operator, operands, span);
  const half = operands.length >> 1;
  const [left, right] = [operands.slice(0, half), operands.slice(half)].map((part) => joined(operator, part, span));
  return build.binary(operator, left, right, span);
}

export function expressionOf(logic: Logic, span: Span, net: (variable: Variable) => ast.Expression): ast.Expression {
  if (typeof logic === "boolean") return build.literal(Number(logic), span);
  if (logic.kind === "variable") return net(logic);
  if (logic.kind === "!") return build.unary("!", expressionOf(logic.operand, span, net), span);
  const operands = logic.operands.map((operand) => expressionOf(operand, span, net));
  return joined(logic.kind, operands, span);
}
