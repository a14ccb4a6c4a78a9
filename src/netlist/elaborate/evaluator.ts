import { Problem, placed } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type * as ast from "../../dsl/ast.js";
import { add, isEqual, remainder, subtract } from "../../values/arithmetic.js";
import { applyOperation, type OperationName } from "../../values/operations.js";
import {
  asIndex,
  asInteger,
  asLevel,
  asReal,
  briefValue,
  isInteger,
  isQuantity,
  type Value,
} from "../../values/value.js";
import { bindArguments, bindParameters } from "./arguments.js";
import { beyondLimit } from "./builder.js";
import type { Context } from "./context.js";
import {
  describe,
  Group,
  isConstant,
  listOf,
  type Meaning,
  mismatch,
  toConstant,
  Variable,
  weightOf,
} from "./entities.js";
import type { Found } from "./file-scope.js";
import * as builtIn from "./functions.js";
import { fileOf, type Resolver } from "./resolver.js";
import { Binding, type Environment } from "./scope.js";
import { elementsOf, lengthOf, selectIndex, selectMember, selectSlice } from "./selection.js";

/** The values that a loop goes through. */
export interface Steps {
  readonly count: number;
  valueAt(at: number): Meaning;
  /** What names declared in that iteration are indexed by: the value if it is an integer, else the position. */
  indexAt(at: number): number;
}

/** The first half of a `?:`, which gives the whole once it has the value after the `:`. */
export type Arm = (otherwise: Meaning) => Meaning;

/** What goes on from the value on its left: `… + b`, `…[i]`, `…[7:0]` or `….name`. */
type Link = ast.Binary | ast.Index | ast.Slice | ast.Member;

function isLink(node: ast.Expression): node is Link {
  return node.kind === "binary" || node.kind === "index" || node.kind === "slice" || node.kind === "member";
}

function leftOf(node: Link): ast.Expression {
  return node.kind === "binary" ? node.left : node.base;
}

function closeArm(otherwise: Meaning, [node, arm]: [ast.Conditional, Arm]): Meaning {
  try {
    return arm(otherwise);
  } catch (thrown) {
    throw placed(thrown, node);
  }
}

/** An operation on a list or a long integer counts as one call for this many elements. */
const ELEMENTS_PER_STEP = 8;

/**
 * Walks expressions, resolving names and folding constants. What is not constant goes to a subclass, which makes
 * gates of it or code for a process.
 */
export abstract class Evaluator {
  /** How many conditions that only the circuit or the run decides enclose the present expression. */
  protected guards = 0;
  private callDepth = 0;

  constructor(
    readonly context: Context,
    readonly resolver: Resolver,
  ) {}

  protected abstract unary(node: ast.Unary, operand: Meaning): Meaning;
  /** `right` is evaluated by the subclass, since `&&` and `||` guard it. */
  protected abstract binary(node: ast.Binary, left: Meaning, right: () => Meaning): Meaning;
  /** `condition ? …`, where only the circuit or the run knows the condition. */
  protected abstract arm(node: ast.Conditional, condition: Meaning, environment: Environment): Arm;
  protected abstract match(node: ast.Match, subject: Meaning, environment: Environment): Meaning;
  protected abstract index(node: ast.Index, base: Meaning, index: Meaning): Meaning;
  protected abstract concatenate(node: ast.Sequence, parts: readonly Meaning[], environment: Environment): Meaning;
  protected abstract operate(node: ast.Call, operation: OperationName, args: readonly Meaning[]): Meaning;
  /** The built-in functions that are not pure; undefined for a name that is none of them here. */
  protected abstract special(node: ast.Call, environment: Environment): Meaning | undefined;

  evaluate(node: ast.Expression, environment: Environment): Meaning {
    try {
      switch (node.kind) {
        case "name":
          return this.resolver.lookup(node, environment);
        case "literal":
          return node.value;
        case "unary": {
          const operand = this.evaluate(node.operand, environment);
          return isConstant(operand)
            ? this.fold(builtIn.UNARY_OPERATIONS[node.operator], [operand])
            : this.unary(node, operand);
        }
        case "binary":
        case "index":
        case "slice":
        case "member":
          return isLink(leftOf(node))
            ? this.chain(node, environment)
            : this.link(node, this.evaluate(leftOf(node), environment), environment);
        case "conditional":
          return this.choices(node, environment);
        case "match":
          return this.matchArms(node, environment);
        case "call":
          return this.call(node, environment);
        case "list":
          return listOf(this.each(node.elements, environment));
        case "concatenation":
          return this.concatenate(node, this.each(node.elements, environment), environment);
        case "comprehension":
          return this.comprehension(node, environment);
      }
    } catch (thrown) {
      throw placed(thrown, node);
    }
  }

  protected each(nodes: readonly ast.Expression[], environment: Environment): Meaning[] {
    return nodes.map((node) => this.evaluate(node, environment));
  }

  constant(node: ast.Expression, environment: Environment): Value {
    return this.requireConstant(this.evaluate(node, environment), node);
  }

  requireConstant(meaning: Meaning, node: ast.Expression): Value {
    if (meaning instanceof Group) return meaning.elements.map((element) => this.requireConstant(element, node));
    const value = toConstant(meaning);
    if (value === undefined) throw new Problem("not-constant", `expected a constant, found ${describe(meaning)}`, node);
    return value;
  }

  /** A constant, put through a conversion whose complaint points at the expression. */
  convert<Result>(node: ast.Expression, environment: Environment, conversion: (value: Value) => Result): Result {
    try {
      return conversion(this.constant(node, environment));
    } catch (thrown) {
      throw placed(thrown, node);
    }
  }

  real(node: ast.Expression, environment: Environment): number {
    this.context.inexactDivision = undefined;
    const value = this.convert(node, environment, asReal);
    if (this.context.inexactDivision && Number.isInteger(value))
      this.warnOfDivision(this.context.inexactDivision as ast.Binary);
    return value;
  }

  truth(node: ast.Expression, environment: Environment): boolean {
    return this.convert(node, environment, asLevel) === 1;
  }

  /** A parameter is a constant, or a variable that the module then shares. */
  parameter(node: ast.Expression, environment: Environment): Meaning {
    const meaning = this.evaluate(node, environment);
    return meaning instanceof Variable ? meaning : this.requireConstant(meaning, node);
  }

  private fold(operation: OperationName, args: readonly Value[]): Value {
    if (operation !== "len") for (const arg of args) this.payFor(arg);
    const result = applyOperation(operation, args);
    this.payFor(result);
    return result;
  }

  private payFor(meaning: Meaning): void {
    const weight = typeof meaning === "number" ? 1 : weightOf(meaning);
    if (weight >= ELEMENTS_PER_STEP) this.context.spend(weight / ELEMENTS_PER_STEP);
  }

  private levelOf(value: Value, node: ast.Expression): number {
    try {
      return asLevel(value);
    } catch (thrown) {
      throw placed(thrown, node);
    }
  }

  /** Goes along `a + b + c + …` or `a.b[1].c…` in a loop, since generated chains are deeper than the stack. */
  private chain(node: Link, environment: Environment): Meaning {
    const links: Link[] = [];
    let first: ast.Expression = node;
    for (; isLink(first); first = leftOf(first)) links.push(first);
    let result = this.evaluate(first, environment);
    for (let link = links.pop(); link; link = links.pop()) {
      try {
        result = this.link(link, result, environment);
      } catch (thrown) {
        throw placed(thrown, link);
      }
    }
    return result;
  }

  private link(node: Link, left: Meaning, environment: Environment): Meaning {
    if (node.kind === "binary") return this.combine(node, left, environment);
    if (node.kind === "index") return this.index(node, left, this.evaluate(node.index, environment));
    return node.kind === "slice" ? this.slice(node, left, environment) : selectMember(left, node.member, this.resolver);
  }

  /** The same for `a ? b : c ? d : …`. */
  private choices(first: ast.Conditional, environment: Environment): Meaning {
    const { guards } = this;
    const open: [ast.Conditional, Arm][] = [];
    let node: ast.Expression = first;
    try {
      while (node.kind === "conditional") {
        const condition = this.evaluate(node.condition, environment);
        const level: number | undefined = isConstant(condition) ? this.levelOf(condition, node.condition) : undefined;
        if (level !== 0 && level !== 1) {
          this.guards++;
          open.push([node, this.arm(node, condition, environment)]);
        }
        node = level === 1 ? node.whenTrue : node.whenFalse;
      }
      return open.reduceRight(closeArm, this.evaluate(node, environment));
    } catch (thrown) {
      throw placed(thrown, node);
    } finally {
      this.guards = guards;
    }
  }

  private combine(node: ast.Binary, left: Meaning, environment: Environment): Meaning {
    const { operator } = node;
    if (!isConstant(left)) return this.binary(node, left, () => this.evaluate(node.right, environment));
    if ((operator === "&&" && left === 0) || (operator === "||" && left === 1)) return left;
    const right = this.evaluate(node.right, environment);
    if (!isConstant(right)) return this.binary(node, left, () => right);
    const result = this.fold(builtIn.BINARY_OPERATIONS[operator], [left, right]);
    if (operator === "/" || operator === "*") this.noteDivision(node, left, right, result);
    return result;
  }

  /** `1 / 512` is 0, and `3 / 2 * 1ns` is 1 ns; hardly anybody means that. */
  private noteDivision(node: ast.Binary, left: Value, right: Value, result: Value): void {
    const { context } = this;
    if (node.operator === "/" && isInteger(left) && isInteger(right) && remainder(left, right) !== 0) {
      context.inexactDivision = node;
      if (result === 0 && node.left.kind === "literal") this.warnOfDivision(node);
      return;
    }
    const division = [node.left, node.right].find((operand) => operand === context.inexactDivision) as
      | ast.Binary
      | undefined;
    if (division?.left.kind === "literal" && (isQuantity(left) || isQuantity(right))) this.warnOfDivision(division);
  }

  private warnOfDivision(node: ast.Binary): void {
    const hint = "for a real, write one side with a point, as in `1.0 / 512`";
    this.context.warn(new Problem("integer-division", "dividing two integers rounds down", node, hint));
  }

  private matchArms(node: ast.Match, environment: Environment): Meaning {
    const subject = this.evaluate(node.subject, environment);
    if (!isConstant(subject)) return this.match(node, subject, environment);
    for (const { pattern, value } of node.arms) {
      const wanted = pattern ? this.evaluate(pattern, environment) : subject;
      if (!isConstant(wanted)) return this.match(node, subject, environment);
      if (isEqual(subject, wanted)) return this.evaluate(value, environment);
    }
    throw new Problem("range", `no arm matches ${briefValue(subject)}`, node.subject, "add an `else` arm");
  }

  protected slice(node: ast.Slice, base: Meaning, environment: Environment): Meaning {
    const [high, low] = [node.high, node.low].map((end) => this.convert(end, environment, asIndex));
    const part = selectSlice(base, high, low, this.resolver);
    if (isConstant(part)) this.payFor(part);
    return part;
  }

  protected constantIndex(base: Meaning, index: Value): Meaning {
    return selectIndex(base, asIndex(index), this.resolver);
  }

  steps(iteration: ast.Iteration, environment: Environment): Steps {
    if (!iteration.to) {
      const list = this.evaluate(iteration.from, environment);
      const elements = elementsOf(list, this.resolver);
      if (!elements) throw mismatch("a list or a range such as `0..N`", list, iteration.from);
      this.context.addWork(elements.length);
      const byValue = elements.every((each) => typeof each === "number") && new Set(elements).size === elements.length;
      return {
        count: elements.length,
        valueAt: (at) => elements[at],
        indexAt: (at) => (byValue ? (elements[at] as number) : at),
      };
    }
    const [from, to] = [iteration.from, iteration.to].map((end) => this.convert(end, environment, asInteger));
    const count = Math.max(0, asIndex(subtract(to, from)) + Number(iteration.inclusive));
    if (count > LIMITS.iterations) throw beyondLimit(LIMITS.iterations, "loop iterations", iteration);
    return { count, valueAt: (at) => add(from, at), indexAt: (at) => (typeof from === "number" ? from + at : at) };
  }

  protected comprehension(node: ast.Comprehension, environment: Environment): Meaning {
    const steps = this.steps(node.iteration, environment);
    this.context.spend(steps.count, node.iteration);
    const elements: Meaning[] = [];
    for (let at = 0; at < steps.count; at++) {
      const inner = new Binding(node.iteration.variable, steps.valueAt(at), environment);
      if (!node.filter || this.truth(node.filter, inner)) elements.push(this.evaluate(node.element, inner));
    }
    return listOf(elements);
  }

  /** A recursion has this on the stack at every level, so all that can be done elsewhere is, to keep its frame small. */
  private call(node: ast.Call, environment: Environment): Meaning {
    const fn = fileOf(environment).find("fn", node.callee);
    if (!fn) return this.callBuiltIn(node, environment);
    const args = this.argumentsOf(node, fn.node, environment);
    this.callDepth++;
    try {
      return this.expand(fn, args);
    } catch (thrown) {
      // Only the outermost call is named; a recursion would bury the message.
      if (thrown instanceof Problem && this.callDepth === 1)
        thrown.remarks.push({ message: "called here", span: node });
      throw thrown;
    } finally {
      this.callDepth--;
    }
  }

  private argumentsOf(node: ast.Call, fn: ast.Fn, environment: Environment): (Meaning | undefined)[] {
    const given = bindParameters(node, fn);
    const args: (Meaning | undefined)[] = [];
    for (let at = 0; at < given.length; at++)
      args.push(given[at] && this.evaluate(given[at] as ast.Expression, environment));
    this.context.spend(1, node);
    if (this.callDepth >= LIMITS.callDepth) {
      throw beyondLimit(LIMITS.callDepth, "calls inside each other", node, "does the recursion have an end?");
    }
    return args;
  }

  private callBuiltIn(node: ast.Call, environment: Environment): Meaning {
    const pure = builtIn.PURE_FUNCTIONS.get(node.callee.name);
    const result = pure ? this.callPure(node, pure, environment) : this.special(node, environment);
    if (result === undefined) throw builtIn.unknownFunction(node.callee, fileOf(environment));
    return result;
  }

  /** Evaluates the body of a user's function. An argument that is left out takes its default. */
  protected expand({ node, file }: Found<ast.Fn>, args: readonly (Meaning | undefined)[]): Meaning {
    let inner: Environment = file;
    for (let at = 0; at < node.parameters.length; at++) {
      const { name, value } = node.parameters[at];
      inner = new Binding(name, args[at] ?? this.evaluate(value as ast.Expression, inner), inner);
    }
    return this.evaluate(node.body, inner);
  }

  private callPure(
    node: ast.Call,
    { operation, signature, defaults }: builtIn.PureFunction,
    environment: Environment,
  ): Meaning {
    const { values, rest } = bindArguments(node, signature, node.callee.name);
    const leading = signature.names.map((_, at) => {
      const value = values[at];
      return value ? this.evaluate(value, environment) : (defaults[at] as Value);
    });
    const args = [...leading, ...this.each(rest, environment)];
    if (args.every(isConstant)) return this.fold(operation, args);
    return (operation === "len" ? lengthOf(args[0], this.resolver) : undefined) ?? this.operate(node, operation, args);
  }
}
