import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { CellSource, ReadContext } from "../reader.js";
import {
  and,
  cofactor,
  completeSum,
  expressionOf,
  isInverted,
  isVariable,
  type Logic,
  not,
  type Variable,
  variablesOf,
} from "./logic.js";

/** The inputs of the C-element that rises and falls under these conditions, if there is one. */
function joinedInputs(rise: Logic, fall: Logic): readonly Logic[] | undefined {
  if (typeof rise === "boolean" || rise.kind !== "&") return undefined;
  const idle = and(...rise.operands.map(not));
  const areLiterals = rise.operands.every((operand) => isVariable(operand) || isVariable(not(operand)));
  const differs = completeSum(and(idle, not(fall))) !== false || completeSum(and(fall, not(idle))) !== false;
  return areLiterals && !differs ? rise.operands : undefined;
}

/** The items of one cell. Outputs take the gate delay, or else the nets just behind them, so that a cell is one delay deep. */
export class CellBody {
  readonly items: ast.Item[] = [];

  constructor(
    private readonly gateDelay: number | undefined,
    private readonly net: (variable: Variable) => ast.Expression,
    private readonly takesDelay: (name: string) => boolean,
  ) {}

  expression(logic: Logic, span: Span): ast.Expression {
    return expressionOf(logic, span, this.net);
  }

  gate(target: Variable, value: ast.Expression, init?: ast.Expression): void {
    this.items.push(build.gate(this.net(target), value, target, { delay: this.delayOf(target), init }));
  }

  /** An output whose delay an inner net has taken. It is still a gate, so that a fault on it reaches no other output. */
  follow(target: Variable, logic: Logic): void {
    const delay = build.duration(0, target);
    this.items.push(build.gate(this.net(target), this.expression(logic, target), target, { delay }));
  }

  rules(target: Variable, rise: Logic, fall: Logic): void {
    for (const [at, guard] of [rise, fall].entries()) {
      const clauses = { delay: this.delayOf(target) };
      this.items.push(build.rule(this.expression(guard, target), this.net(target), at === 0, target, clauses));
    }
  }

  /** A C-element where the conditions are those of one, else a pair of rules. */
  holding(target: Variable, rise: Logic, fall: Logic): void {
    const inputs = joinedInputs(rise, fall);
    if (!inputs) {
      this.rules(target, rise, fall);
      return;
    }
    const inverts = inputs.every(isInverted);
    const operands = inputs.map((input) => this.expression(inverts ? not(input) : input, target));
    const element = build.call("C", operands, target);
    this.gate(target, inverts ? build.unary("!", element) : element);
  }

  /** A function that reads its own output holds state, unless it can invert itself and so oscillates. */
  drive(target: Variable, logic: Logic): void {
    if (variablesOf(logic).some(({ name }) => name === target.name)) {
      const rise = completeSum(cofactor(logic, target.name, false));
      const fall = completeSum(not(cofactor(logic, target.name, true)));
      if (completeSum(and(rise, fall)) === false) {
        this.holding(target, rise, fall);
        return;
      }
    }
    this.gate(target, this.expression(logic, target));
  }

  private delayOf(target: Variable): ast.Expression | undefined {
    const { gateDelay } = this;
    return gateDelay !== undefined && this.takesDelay(target.name) ? build.duration(gateDelay, target) : undefined;
  }
}

/** `dff(…)` or `latch(…)`, which samples on the rise of `control`, or while it is 1. */
export function storageCall(
  body: CellBody,
  kind: "dff" | "latch",
  [data, control]: readonly Logic[],
  span: Span,
  named: Record<string, ast.Expression | undefined> = {},
): ast.Call {
  const isFalling = kind === "dff" && isInverted(control);
  const operands = [data, isFalling ? not(control) : control].map((logic) => body.expression(logic, span));
  return build.call(kind, operands, span, { edge: isFalling ? build.literal("fall", span) : undefined, ...named });
}

export function cellSource<Cell>(
  context: ReadContext,
  cells: ReadonlyMap<string, Cell>,
  translate: (name: string, cell: Cell) => ast.Module,
): CellSource {
  const { source, problems } = context;
  if (cells.size === 0 && problems.errorCount === 0) {
    problems.add(new Problem("syntax", "this library has no cells", { start: source.base, end: source.base }));
  }
  return {
    names: () => cells.keys(),
    cell(name) {
      const cell = cells.get(name);
      return cell && context.problems.attempt(() => translate(name, cell));
    },
  };
}

export function warnOfRepeats({ problems }: ReadContext, repeats: readonly Span[]): void {
  if (repeats.length === 0) return;
  const message = `of cells with one name the first counts; later ones ignored: ${repeats.length}`;
  problems.add(new Problem("ignored", message, repeats[0]));
}
