import { Problem, placed } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { doesNotFit, fitsWidth, outOfRange, requireSliceOrder } from "../../values/bitwise.js";
import { applyOperation, type OperationName } from "../../values/operations.js";
import { asIndex, asLevel, isInteger, type Value } from "../../values/value.js";
import { applyCode, type Code, constantCode, walkCode } from "../program.js";
import { requireCodeWithinLimits } from "./code-limits.js";
import { Choice, Computed, isConstant, type Meaning, mismatch, toConstant, Variable } from "./entities.js";
import { type Arm, Evaluator } from "./evaluator.js";
import type { Found } from "./file-scope.js";
import { BINARY_OPERATIONS, COMPARISONS } from "./functions.js";
import type { GateEvaluator } from "./gate-evaluator.js";
import { Places } from "./places.js";
import { ProcessCalls } from "./process-calls.js";
import { Binding, type Environment } from "./scope.js";
import { elementsOf, optionsOf } from "./selection.js";
import { integerFits, isElastic, widthProblem } from "./shapes.js";

/** How many values a failed check shows. */
const MOST_SHOWN = 8;
/** A longer comprehension over run-time values becomes a loop instead of a list of expressions. */
const LONGEST_UNROLLED = 256;

/** Whether what went wrong with a sample would go wrong with any value of its type. */
function isMistyped(thrown: unknown): boolean {
  return !(thrown instanceof Problem) || thrown.code === "type" || thrown.code === "unit";
}

/** Turns the expressions of processes and checks into code. */
export class ProcessEvaluator extends Evaluator {
  readonly places: Places;
  readonly calls: ProcessCalls;
  /** While a check's own condition is being read: the operands whose values a failure will give. */
  private shown?: Span[];
  private locals = 0;
  private readonly guardsAtEntry = new Map<ast.Fn, number>();
  private readonly recursive = new Map<string, number>();

  constructor(readonly gates: GateEvaluator) {
    super(gates.context, gates.resolver);
    this.places = new Places(this.context, this.resolver, gates.shapes);
    this.calls = new ProcessCalls(this);
  }

  value(node: ast.Expression, environment: Environment): Computed {
    return this.places.computed(this.evaluate(node, environment), node);
  }

  /** The code of a value, which `check` has accepted already if its type is known. */
  checked(node: ast.Expression, environment: Environment, check: (sample: Value) => unknown): Code {
    return this.trial(this.value(node, environment), node, check);
  }

  trial({ code, sample }: Computed, node: ast.Expression, check: (sample: Value) => unknown): Code {
    try {
      if (sample !== undefined) check(sample);
    } catch (thrown) {
      if (code.op === "constant" || isMistyped(thrown)) throw placed(thrown, node);
    }
    return code;
  }

  condition(node: ast.Expression, environment: Environment, shown?: Span[]): Code {
    this.shown = shown;
    try {
      return this.oneBit(this.evaluate(node, environment), node).code;
    } finally {
      this.shown = undefined;
    }
  }

  private oneBit(meaning: Meaning, node: ast.Expression): Computed {
    const bit = this.places.computed(meaning, node);
    if (bit.width !== undefined && bit.width !== 1) {
      throw widthProblem(1, bit.width, node, "use `any(x)` to test a bus, or `~x` to invert every bit");
    }
    this.trial(bit, node, asLevel);
    return bit;
  }

  /** Applies an operation at run time, having tried it on samples so that a wrong type or unit shows now. */
  apply(operation: OperationName, operands: readonly Computed[], width?: number): Computed {
    const code: Code = { op: "apply", operation, args: operands.map((operand) => operand.code) };
    const samples = operands.map(({ sample }) => sample);
    let sample: Value | undefined = width === undefined ? undefined : 1;
    try {
      if (operation !== "element" && samples.every((each) => each !== undefined))
        sample = applyOperation(operation, samples);
    } catch (thrown) {
      if (isMistyped(thrown)) throw thrown;
    }
    return new Computed(code, width, sample !== undefined && isElastic(sample) ? 1 : sample);
  }

  literal(value: Value): Computed {
    return new Computed(constantCode(value), undefined, value);
  }

  private guarded<Result>(evaluate: () => Result): Result {
    this.guards++;
    try {
      return evaluate();
    } finally {
      this.guards--;
    }
  }

  private unshown<Result>(evaluate: () => Result): Result {
    const { shown } = this;
    this.shown = undefined;
    try {
      return evaluate();
    } finally {
      this.shown = shown;
    }
  }

  protected unary(node: ast.Unary, meaning: Meaning): Meaning {
    if (node.operator === "!") return this.apply("logicalNot", [this.oneBit(meaning, node.operand)], 1);
    const operand = this.places.computed(meaning, node.operand);
    return node.operator === "-"
      ? this.apply("negate", [operand])
      : this.atWidth(this.apply("invert", [operand]), operand.width);
  }

  private atWidth(value: Computed, width: number | undefined): Computed {
    return width === undefined ? value : this.apply("truncate", [value, this.literal(width)], width);
  }

  protected binary(node: ast.Binary, leftMeaning: Meaning, rightMeaning: () => Meaning): Meaning {
    const { operator } = node;
    if (operator === "&&" || operator === "||") {
      const args = [this.oneBit(leftMeaning, node.left).code, this.oneBit(this.guarded(rightMeaning), node.right).code];
      return new Computed({ op: operator === "&&" ? "and" : "or", args }, 1, 1);
    }
    const left = this.places.computed(leftMeaning, node.left);
    const right = this.places.computed(rightMeaning(), node.right);
    const operation = BINARY_OPERATIONS[operator];
    if (COMPARISONS.includes(operator))
      return this.apply(operation, [this.show(left, node.left), this.show(right, node.right)], 1);
    if (operator !== "&" && operator !== "|" && operator !== "^") return this.apply(operation, [left, right]);
    return this.bitwise(node, operation, left, right);
  }

  private show(value: Computed, node: ast.Expression): Computed {
    if (!this.shown || this.shown.length === MOST_SHOWN || node.kind === "literal") return value;
    return new Computed({ op: "show", id: this.shown.push(node) - 1, args: [value.code] }, value.width, value.sample);
  }

  private bitwise(node: ast.Binary, operation: OperationName, left: Computed, right: Computed): Computed {
    if (left.width === undefined && right.width === undefined) return this.apply(operation, [left, right]);
    const width = Math.max(left.width ?? 0, right.width ?? 0);
    let staysWithin = true;
    const aligned = [left, right].map((operand, side) => {
      const at = side === 0 ? node.left : node.right;
      if (operand.width === width) return operand;
      if (operand.width === 1) return this.apply("repeat", [operand, this.literal(width)], width);
      if (operand.width !== undefined) throw widthProblem(width, operand.width, at);
      const { code } = operand;
      if (code.op === "constant" && isInteger(code.value) && !integerFits(code.value, width, at)) {
        throw new Problem("width", doesNotFit(code.value, width), at);
      }
      if (code.op === "constant") return this.atWidth(operand, width);
      // `high << 8 | low` is wider than `low`, and arithmetic never wraps.
      staysWithin = node.operator === "&" || code.op !== "apply" || code.operation !== "shiftLeft";
      return this.apply("mask", [operand, this.literal(width)]);
    });
    return this.apply(operation, aligned, staysWithin ? width : undefined);
  }

  /** The arm after the first condition that holds, or else the last arm. */
  private choose(conditions: readonly Code[], arms: readonly Computed[]): Computed {
    const width = arms.find((arm) => arm.width !== undefined)?.width;
    const hasWidth = ({ code, width: own }: Computed): boolean =>
      own === width ||
      code.op === "unmatched" ||
      (code.op === "constant" && isInteger(code.value) && code.value >= 0 && fitsWidth(code.value, width ?? 0));
    const args = arms.flatMap(({ code }, at) => (at < conditions.length ? [conditions[at], code] : [code]));
    return new Computed({ op: "choose", args }, arms.every(hasWidth) ? width : undefined);
  }

  protected arm(node: ast.Conditional, condition: Meaning, environment: Environment): Arm {
    const { code } = this.oneBit(condition, node.condition);
    const whenTrue = this.value(node.whenTrue, environment);
    return (otherwise) => this.choose([code], [whenTrue, this.places.computed(otherwise, node.whenFalse)]);
  }

  /** Evaluates `value` once, under a local name. */
  private named(value: Computed, body: (local: Computed) => Computed): Computed {
    const id = this.locals++;
    const result = body(new Computed({ op: "local", id }, value.width, value.sample));
    return new Computed({ op: "let", id, args: [value.code, result.code] }, result.width, result.sample);
  }

  protected match(node: ast.Match, subject: Meaning, environment: Environment): Meaning {
    const arms = (local: Computed): Computed => {
      const conditions = node.arms.flatMap(({ pattern }) =>
        pattern ? [this.apply("equal", [local, this.value(pattern, environment)]).code] : [],
      );
      const values = node.arms.map(({ value }) => this.value(value, environment));
      if (values.length === conditions.length) values.push(new Computed({ op: "unmatched", args: [local.code] }));
      return this.choose(conditions, values);
    };
    return this.named(this.places.computed(subject, node.subject), (local) => this.guarded(() => arms(local)));
  }

  protected index(node: ast.Index, base: Meaning, index: Meaning): Meaning {
    if (base instanceof Choice) return base.map((option) => this.index(node, option, index));
    const constant = toConstant(index);
    const isValue = base instanceof Variable || base instanceof Computed;
    if (constant !== undefined && !isValue) return this.constantIndex(base, constant);
    const position = this.places.computed(index, node.index);
    this.trial(position, node.index, asIndex);
    if (isValue || isConstant(base)) {
      const whole = this.places.computed(base, node.base);
      if (whole.width !== undefined && constant !== undefined && asIndex(constant) >= whole.width) {
        throw outOfRange(asIndex(constant), whole.width);
      }
      return this.apply("element", [whole, position], whole.width === undefined ? undefined : 1);
    }
    const options = optionsOf(base, this.resolver);
    if (!options) throw mismatch("something to index", base, node.base);
    return new Choice(position.code, options);
  }

  protected override slice(node: ast.Slice, base: Meaning, environment: Environment): Meaning {
    if (base instanceof Choice) return base.map((option) => this.slice(node, option, environment));
    const [high, low] = [node.high, node.low].map((end) => this.value(end, environment));
    const isFixed = high.code.op === "constant" && low.code.op === "constant";
    if (isFixed && !(base instanceof Variable || base instanceof Computed)) return super.slice(node, base, environment);
    const whole = this.places.computed(base, node.base);
    if (!isFixed) return this.apply("slice", [whole, high, low]);
    const [top, bottom] = [high, low].map(({ sample }) => asIndex(sample as Value));
    requireSliceOrder(top, bottom);
    if (whole.width !== undefined && top >= whole.width) throw outOfRange(top, whole.width);
    return this.apply("slice", [whole, high, low], whole.width === undefined ? undefined : top - bottom + 1);
  }

  protected concatenate(node: ast.Sequence, parts: readonly Meaning[], environment: Environment): Meaning {
    const isStatic = (part: Meaning): boolean =>
      isConstant(part) || (!(part instanceof Choice) && this.places.isBus(part));
    if (parts.every(isStatic)) return this.gates.concatenate(node, parts, environment);
    const values = parts.map((part, at) => this.places.computed(part, node.elements[at]));
    const widths = values.map(
      ({ width }, at) => width ?? this.gates.widthInConcatenation(parts[at], node.elements[at], environment),
    );
    const total = widths.reduce((sum, width) => sum + width, 0);
    return this.apply("concatenate", [this.literal(widths.reverse()), ...values.reverse()], total);
  }

  protected override comprehension(node: ast.Comprehension, environment: Environment): Meaning {
    return this.unshown(() => {
      const { variable, from, to, inclusive } = node.iteration;
      const ends = (to ? [from, to] : [from]).map((end) => this.evaluate(end, environment));
      const elements = to ? undefined : elementsOf(ends[0], this.resolver);
      if ((to ? ends.every(isConstant) : elements) && this.canUnroll(node, environment))
        return super.comprehension(node, environment);

      const id = this.locals++;
      const local = new Computed({ op: "local", id }, undefined, to ? 1 : undefined);
      const overNets = elements && !isConstant(ends[0]);
      const inner = new Binding(variable, overNets ? new Choice(local.code, elements) : local, environment);
      const domain = overNets
        ? [constantCode(0), constantCode(elements.length)]
        : ends.map((end) => this.places.computed(end, from).code);
      if (inclusive) domain[1] = applyCode("add", domain[1], constantCode(1));
      return this.guarded(() => {
        const filter = node.filter ? this.condition(node.filter, inner) : constantCode(1);
        return new Computed({
          op: "comprehension",
          id,
          args: [filter, this.value(node.element, inner).code, ...domain],
        });
      });
    });
  }

  private canUnroll(node: ast.Comprehension, environment: Environment): boolean {
    const steps = this.steps(node.iteration, environment);
    let first: Binding | undefined;
    for (let at = 0; at < steps.count && (node.filter || at === 0); at++) {
      const inner = new Binding(node.iteration.variable, steps.valueAt(at), environment);
      const passes = node.filter ? this.evaluate(node.filter, inner) : 1;
      if (!isConstant(passes)) return false;
      if (passes === 1) first ??= inner;
    }
    return steps.count <= LONGEST_UNROLLED || !first || !(this.evaluate(node.element, first) instanceof Computed);
  }

  protected operate(node: ast.Call, operation: OperationName, args: readonly Meaning[]): Meaning {
    return this.calls.pure(node, operation, args);
  }

  protected special(node: ast.Call, environment: Environment): Meaning | undefined {
    return this.calls.special(node, environment);
  }

  /** Whether evaluating the meaning twice would cost work, or draw or pop twice. */
  private needsName(meaning: Meaning | undefined): boolean {
    if (meaning instanceof Computed) return meaning.code.op !== "local" && meaning.code.op !== "variable";
    let hasEffect = false;
    for (let at = meaning; at instanceof Choice; at = at.options.find((option) => option !== undefined)) {
      walkCode(requireCodeWithinLimits(at.index), this.context.program.functions, ({ op }) => {
        hasEffect ||= op === "random" || op === "uniform" || op === "pop";
      });
    }
    return hasEffect;
  }

  protected override expand(fn: Found<ast.Fn>, args: readonly (Meaning | undefined)[]): Meaning {
    const entered = this.guardsAtEntry.get(fn.node);
    if (entered !== undefined && entered < this.guards) return this.callAtRunTime(fn, args);
    const unnamed = args.findIndex((arg) => this.needsName(arg));
    if (unnamed >= 0) {
      const { body } = fn.node;
      const inline = (local: Computed): Computed =>
        this.places.computed(this.expand(fn, args.with(unnamed, local)), body);
      return this.named(this.places.computed(args[unnamed] as Meaning, body), inline);
    }
    this.guardsAtEntry.set(fn.node, this.guards);
    // As `unshown` does, but with two frames fewer on the stack for each level of a recursion.
    const { shown } = this;
    this.shown = undefined;
    try {
      return super.expand(fn, args);
    } finally {
      this.shown = shown;
      if (entered === undefined) this.guardsAtEntry.delete(fn.node);
    }
  }

  /** Only the run knows when this recursion ends, so it cannot be expanded in place. */
  private callAtRunTime(fn: Found<ast.Fn>, args: readonly (Meaning | undefined)[]): Computed {
    const { functions } = this.context.program;
    const { body, start } = fn.node;
    const values = args.map((arg) => (arg === undefined ? undefined : this.places.computed(arg, body)));
    const key = `${start} ${values.map((value) => (value ? (value.width ?? "value") : "default"))}`;
    let callee = this.recursive.get(key);
    if (callee === undefined) {
      callee = functions.push({ parameters: [], body: constantCode(0) }) - 1;
      this.recursive.set(key, callee);
      const ids = values.map(() => this.locals++);
      const locals = values.map((value, at) => value && new Computed({ op: "local", id: ids[at] }, value.width));
      const parameters = ids.filter((_, at) => values[at]);
      functions[callee] = {
        parameters,
        body: requireCodeWithinLimits(this.places.computed(super.expand(fn, locals), body).code),
      };
    }
    return new Computed({ op: "call", callee, args: values.flatMap((value) => (value ? [value.code] : [])) });
  }
}
