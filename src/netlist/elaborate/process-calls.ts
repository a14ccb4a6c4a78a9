import { Problem } from "../../diagnostics/diagnostic.js";
import { suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { asQuantity } from "../../values/arithmetic.js";
import { applyOperation, type OperationName } from "../../values/operations.js";
import { asIndex, asInteger, asString, time } from "../../values/value.js";
import { applyCode, type Code, constantCode, OBSERVATIONS, type Observation } from "../program.js";
import { bindArguments, type Signature, signature } from "./arguments.js";
import { Choice, Computed, InstanceOf, isConstant, type Meaning, mismatch, Variable } from "./entities.js";
import { SIGNATURES } from "./functions.js";
import type { SizedPlace } from "./places.js";
import type { ProcessEvaluator } from "./process-evaluator.js";
import type { Environment } from "./scope.js";
import { elementsOf } from "./selection.js";
import { widthProblem } from "./shapes.js";

const CALLS = new Map<string, Signature>([
  ["now", signature("")],
  ["count", signature("x")],
  ["last", signature("x")],
  ["driven", signature("x")],
  ["events", signature("kind, instance?")],
  ["pop", signature("list")],
  ["random", SIGNATURES.random],
  ["uniform", SIGNATURES.uniform],
  ["signed", SIGNATURES.signed],
  ["zext", SIGNATURES.extend],
  ["sext", SIGNATURES.extend],
  ["atleast", SIGNATURES.atleast],
]);

export function observationNamed(name: string, span: ast.Expression): Observation {
  const observation = OBSERVATIONS.find((each) => each === name);
  if (!observation)
    throw new Problem("unknown-name", `unknown observation \`${name}\``, span, suggestChoice(name, OBSERVATIONS));
  return observation;
}

/** A variable, or a list inside one. */
export interface VariablePath {
  readonly slot: number;
  readonly indices: readonly Code[];
}

/** The built-in functions, as processes and checks have them. */
export class ProcessCalls {
  /** How many calls of `random` and `uniform` have been compiled. */
  drawSites = 0;

  constructor(private readonly evaluator: ProcessEvaluator) {}

  pure(node: ast.Call, operation: OperationName, args: readonly Meaning[]): Meaning {
    const { evaluator } = this;
    const { places } = evaluator;
    const isOverList = ["min", "max", "sum"].includes(operation) && args.length === 1;
    const spread = isOverList ? elementsOf(args[0], evaluator.resolver) : undefined;
    const operands = (spread ?? args).map((arg, at) => places.computed(arg, node.positional[at] ?? node));
    if (operands.length === 0) return applyOperation(operation, []);
    const [{ width, code }] = operands;
    if (operation === "len" && width !== undefined) return width;
    if (operation === "metastable") return evaluator.apply(operation, operands, width);
    if (!["all", "any", "parity", "ones"].includes(operation)) return evaluator.apply(operation, operands);
    const isList = code.op === "apply" && code.operation === "list";
    const bits = isList ? [new Computed({ ...code, args: places.bitCodes(args[0], node) })] : operands;
    return evaluator.apply(
      operation,
      width === undefined ? bits : [...bits, evaluator.literal(width)],
      operation === "ones" ? undefined : 1,
    );
  }

  /** Nets to count or await. An expression over nets gets gates, which never glitch. */
  nets(node: ast.Expression, environment: Environment): SizedPlace {
    const { evaluator } = this;
    const meaning = evaluator.evaluate(node, environment);
    if (isConstant(meaning) || meaning instanceof Variable) throw mismatch("a net", meaning, node);
    return evaluator.places.readPlace(
      meaning instanceof Computed ? evaluator.gates.evaluate(node, environment) : meaning,
      node,
    );
  }

  variablePath(node: ast.Expression, environment: Environment): VariablePath {
    const { evaluator } = this;
    if (node.kind === "index") {
      const base = evaluator.evaluate(node.base, environment);
      if (base instanceof Variable || base instanceof Computed) {
        const { slot, indices } = this.variablePath(node.base, environment);
        return { slot, indices: [...indices, evaluator.checked(node.index, environment, asIndex)] };
      }
    }
    const meaning = evaluator.evaluate(node, environment);
    if (meaning instanceof Variable && !meaning.isFixed) return { slot: meaning.slot, indices: [] };
    if (meaning instanceof Variable) throw new Problem("type", "a loop counter or a constant cannot be changed", node);
    let hint: string | undefined;
    if (evaluator.places.isBus(meaning)) hint = "a net is driven with `<=`";
    else if (isConstant(meaning)) hint = "declare it with `var`; a parameter shares the `var` that it is given";
    else if (meaning instanceof Choice) hint = "to change one of many by an index, keep them in one list variable";
    throw mismatch("a variable", meaning, node, hint);
  }

  special(node: ast.Call, environment: Environment): Meaning | undefined {
    const { evaluator } = this;
    const { name } = node.callee;
    const accepted = CALLS.get(name);
    if (!accepted) return undefined;
    const { values, rest } = bindArguments(node, accepted, name);
    const [first, second] = values as ast.Expression[];
    switch (name) {
      case "now":
        return new Computed({ op: "now" }, undefined, time(1));
      case "count":
      case "last":
        return new Computed(
          { op: name, place: this.nets(first, environment) },
          undefined,
          name === "last" ? time(1) : 1,
        );
      case "driven": {
        const place = this.nets(first, environment);
        return new Computed({ op: "driven", place }, place.width, 1);
      }
      case "events":
        return this.events(first, values[1], environment);
      case "pop": {
        const { slot, indices } = this.variablePath(first, environment);
        return new Computed({ op: "pop", slot, args: indices });
      }
      case "random":
        this.drawSites++;
        return new Computed({ op: "random", args: [evaluator.checked(first, environment, asInteger)] }, undefined, 1);
      case "uniform": {
        this.drawSites++;
        const ends = [first, second].map((end) => evaluator.value(end, environment));
        const { sample } = evaluator.apply("subtract", ends);
        return new Computed(
          { op: "uniform", args: ends.map(({ code }) => code) },
          undefined,
          sample === undefined ? undefined : asQuantity(sample),
        );
      }
      case "atleast": {
        const bits = rest.flatMap((input) => evaluator.places.bitCodes(evaluator.evaluate(input, environment), input));
        const { threshold, weights } = evaluator.gates.cells.thresholdOf(first, values[1], bits.length, environment);
        const weighting = constantCode([...(weights ?? bits.map(() => 1))]);
        return new Computed(applyCode("atLeast", constantCode(threshold), weighting, ...bits), 1, 1);
      }
      default:
        return this.resize(name, first, second, environment);
    }
  }

  private resize(name: string, node: ast.Expression, size: ast.Expression, environment: Environment): Meaning {
    const { evaluator } = this;
    const value = evaluator.value(node, environment);
    const own = value.width === undefined ? undefined : evaluator.literal(value.width);
    if (name === "signed") return own ? evaluator.apply("toSigned", [value, own]) : value;
    const width = evaluator.gates.extensionWidth(size, environment);
    if ((value.width ?? 0) > width)
      throw widthProblem(width, value.width as number, node, `\`${name}\` only widens; take a slice`);
    const wanted = evaluator.literal(width);
    return name === "sext" && own
      ? evaluator.apply("signExtend", [value, own, wanted], width)
      : evaluator.apply("zeroExtend", [value, wanted], width);
  }

  private events(kind: ast.Expression, instance: ast.Expression | undefined, environment: Environment): Meaning {
    const { evaluator } = this;
    const observation = observationNamed(evaluator.convert(kind, environment, asString), kind);
    const countIn = (scope: number): Computed => new Computed({ op: "events", observation, scope }, undefined, 1);
    if (!instance) return countIn(0);
    const count = (meaning: Meaning): Computed => {
      if (meaning instanceof InstanceOf) return countIn(meaning.scope.owner.id);
      if (meaning instanceof Choice) return evaluator.places.computed(meaning.map(count), instance);
      const elements = evaluator.places.isBus(meaning) ? undefined : elementsOf(meaning, evaluator.resolver);
      if (!elements) throw mismatch("an instance", meaning, instance);
      return evaluator.apply("sum", elements.map(count));
    };
    return count(evaluator.evaluate(instance, environment));
  }
}
