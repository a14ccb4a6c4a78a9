import { IS_METASTABLE } from "../../cells/primitive.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type * as ast from "../../dsl/ast.js";
import type { OperationName } from "../../values/operations.js";
import { randomBelow, uniformBetween } from "../../values/random.js";
import { asIndex, isInteger } from "../../values/value.js";
import { bindArguments } from "./arguments.js";
import { beyondLimit } from "./builder.js";
import { CellCalls } from "./cell-calls.js";
import { Bus, describe, isConstant, type Meaning, mismatch, PendingCell, toConstant, weightOf } from "./entities.js";
import { type Arm, Evaluator } from "./evaluator.js";
import { SIGNATURES } from "./functions.js";
import { type Operand, Operators } from "./operators.js";
import type { Environment } from "./scope.js";
import { elementsOf, optionsOf } from "./selection.js";
import { isElastic, Shapes, widthProblem } from "./shapes.js";
import * as words from "./words.js";

const ADDER_BITS_PER_COUNTED_BIT = 4;

/** Evaluates constants, and turns expressions over nets into logic. */
export class GateEvaluator extends Evaluator {
  readonly shapes = new Shapes(this.resolver);
  private readonly operators = new Operators(this.context.logic, this.shapes, this.resolver);
  readonly cells = new CellCalls(this);

  protected unary(node: ast.Unary, operand: Meaning): Meaning {
    if (!(operand instanceof PendingCell)) return this.operators.unary(node, operand);
    if (operand.inversion || node.operator === "-") throw operand.misplaced();
    return new PendingCell(operand.call, operand.build, node);
  }

  protected binary(node: ast.Binary, left: Meaning, right: () => Meaning): Meaning {
    return this.operators.binary(
      node.operator,
      { meaning: left, node: node.left },
      { meaning: right(), node: node.right },
    );
  }

  private operand(node: ast.Expression, environment: Environment): Operand {
    return { meaning: this.evaluate(node, environment), node };
  }

  protected arm(node: ast.Conditional, condition: Meaning, environment: Environment): Arm {
    const bit = this.shapes.oneBit(condition, node.condition);
    const whenTrue = this.operand(node.whenTrue, environment);
    return (meaning) => this.operators.choose(bit, whenTrue, { meaning, node: node.whenFalse });
  }

  protected match(node: ast.Match, subject: Meaning, environment: Environment): Meaning {
    const arms = node.arms.map(({ pattern, value }) => ({
      pattern: pattern && this.operand(pattern, environment),
      value: this.operand(value, environment),
    }));
    return this.operators.match({ meaning: subject, node: node.subject }, arms);
  }

  protected index(node: ast.Index, base: Meaning, index: Meaning): Meaning {
    const constant = toConstant(index);
    if (constant !== undefined) return this.constantIndex(base, constant);
    const address = this.shapes.bits(index, node.index);
    if (isInteger(base)) {
      const bits = words.constantWord(base, 2 ** Math.min(address.length, 20));
      return this.operators.select(address, optionsOf(new Bus(bits), this.resolver) ?? [], node.base);
    }
    const options = optionsOf(base, this.resolver);
    if (!options) throw mismatch("a bus, an array or a list", base, node.base);
    return this.operators.select(address, options, node.base);
  }

  concatenate(node: ast.Sequence, parts: readonly Meaning[], environment: Environment): Meaning {
    let width = 0;
    const bits = parts.map((part, at) => {
      const element = node.elements[at];
      const own = isElastic(part)
        ? this.shapes.fit(part, this.widthInConcatenation(part, element, environment), element)
        : this.shapes.bits(part, element);
      width += own.length;
      if (width > LIMITS.width) throw beyondLimit(LIMITS.width, "bits in one bus");
      return own;
    });
    this.context.addWork(width);
    return new Bus(bits.reverse().flat());
  }

  /** An integer in `{…}` is one bit, unless it is a slice. */
  widthInConcatenation(part: Meaning, node: ast.Expression, environment: Environment): number {
    if (node.kind === "slice") {
      return this.convert(node.high, environment, asIndex) - this.convert(node.low, environment, asIndex) + 1;
    }
    if (isInteger(part) && part !== 0 && part !== 1) {
      throw new Problem("width", "an integer in a concatenation is one bit", node, "give it a width with `zext(x, n)`");
    }
    return 1;
  }

  protected operate(node: ast.Call, operation: OperationName, args: readonly Meaning[]): Meaning {
    const { logic } = this.context;
    const argument = node.positional[0] ?? node;
    switch (operation) {
      case "all":
      case "any":
        return new Bus([logic[operation](this.shapes.flatten(args[0], argument))]);
      case "parity":
        this.context.spendBits(weightOf(args[0]));
        return new Bus([words.parity(logic, this.shapes.flatten(args[0], argument))]);
      case "ones":
        this.context.spendBits(weightOf(args[0]) * ADDER_BITS_PER_COUNTED_BIT);
        return new Bus(words.countOnes(logic, this.shapes.flatten(args[0], argument)));
      case "metastable":
        return new Bus(this.shapes.bits(args[0], argument).map((bit) => logic.apply(IS_METASTABLE, [bit])));
      case "abs":
        return this.operators.absolute({ meaning: args[0], node: argument });
      case "min":
      case "max":
      case "sum": {
        const values = args.length > 1 ? args : (elementsOf(args[0], this.resolver) ?? args);
        const operands = values.map((meaning, at) => ({ meaning, node: node.positional[at] ?? argument }));
        return this.operators.fold(operation, operands);
      }
      default: {
        const found = describe(args.find((each) => !isConstant(each)) as Meaning);
        throw new Problem("not-constant", `\`${node.callee.name}\` takes constants, not ${found}`, node);
      }
    }
  }

  protected special(node: ast.Call, environment: Environment): Meaning | undefined {
    const { name } = node.callee;
    switch (name) {
      case "signed": {
        const [value] = bindArguments(node, SIGNATURES.signed, name).values as ast.Expression[];
        const meaning = this.evaluate(value, environment);
        return isInteger(meaning) ? meaning : new Bus(this.shapes.bits(meaning, value), true);
      }
      case "zext":
      case "sext": {
        const [value, size] = bindArguments(node, SIGNATURES.extend, name).values as ast.Expression[];
        const width = this.extensionWidth(size, environment);
        const meaning = this.evaluate(value, environment);
        const bits = this.shapes.fitOrOwn(meaning, width, value);
        if (bits.length > width) throw widthProblem(width, bits.length, value, `\`${name}\` only widens; take a slice`);
        return new Bus(
          words.extend(bits, width, name === "sext"),
          name === "sext" && meaning instanceof Bus && meaning.signed,
        );
      }
      case "random": {
        const [bound] = bindArguments(node, SIGNATURES.random, name).values as ast.Expression[];
        return randomBelow(this.constant(bound, environment), this.context.constantRandomSource());
      }
      case "uniform": {
        const ends = bindArguments(node, SIGNATURES.uniform, name).values as ast.Expression[];
        const [low, high] = ends.map((end) => this.constant(end, environment));
        return uniformBetween(low, high, this.context.constantRandomSource());
      }
      default:
        return this.cells.call(node, environment);
    }
  }

  extensionWidth(node: ast.Expression, environment: Environment): number {
    const width = this.convert(node, environment, asIndex);
    if (width < 0) throw new Problem("range", "a width cannot be negative", node);
    if (width > LIMITS.width) throw beyondLimit(LIMITS.width, "bits in one bus", node);
    this.context.addWork(width);
    return width;
  }
}
