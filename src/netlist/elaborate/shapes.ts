import { Problem, placed } from "../../diagnostics/diagnostic.js";
import { plural } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { doesNotFit, fitsWidth, invert } from "../../values/bitwise.js";
import { bitLength, type Integer, isInteger, isLevels, toBits } from "../../values/value.js";
import { bitCount } from "../netlist.js";
import { Bus, Family, Group, isConstant, type Meaning, mismatch, Nets, Unsized, Variable } from "./entities.js";
import { type Bit, CONSTANTS } from "./logic.js";
import type { Resolver } from "./resolver.js";
import { elementsOf } from "./selection.js";

// From meanings to bits, by the language's rules on widths.

export function widthProblem(expected: number, found: number, node?: ast.Expression, hint?: string): Problem {
  const advice = hint ?? (found < expected ? `widen it with \`zext(x, ${expected})\`` : "take a slice of it");
  return new Problem("width", `expected ${plural(expected, "bit")}, found ${found}`, node, advice);
}

function notLogic(meaning: Meaning, node: ast.Expression): Problem {
  const isArray = meaning instanceof Nets || meaning instanceof Group;
  const hint =
    meaning instanceof Variable ? "a process can drive a wire from it" : isArray ? "index it first" : undefined;
  return mismatch("a net, a bus or an integer", meaning, node, hint);
}

/** Whether the meaning has no width of its own, and takes that of what it meets. */
export function isElastic(meaning: Meaning): boolean {
  if (!isConstant(meaning)) return meaning instanceof Unsized;
  return isInteger(meaning) || (isLevels(meaning) && meaning.bits.length === 1);
}

/** The least width that an elastic meaning fits in. */
export function naturalWidth(meaning: Meaning): number {
  return meaning instanceof Unsized ? meaning.naturalWidth : isInteger(meaning) ? bitLength(meaning) : 1;
}

export function isSigned(meaning: Meaning): boolean {
  return meaning instanceof Bus || meaning instanceof Unsized ? meaning.signed : isInteger(meaning) && meaning < 0;
}

/** Whether an integer fits. `~8` is -9, yet a fine mask for four bits. */
export function integerFits(value: Integer, width: number, node: ast.Expression): boolean {
  const isInverted = node.kind === "unary" && node.operator === "~";
  return (
    fitsWidth(value, width) ||
    (isInverted && fitsWidth(invert(value) as Integer, width)) ||
    (value === 0 && width === 0)
  );
}

export class Shapes {
  constructor(private readonly resolver: Resolver) {}

  private signalsOf(nets: Nets): number[] {
    this.resolver.context.addWork(bitCount(nets.sizes));
    return nets.signals();
  }

  /** The bits of something that has a width of its own, or of a constant or logic at its natural width. */
  bits(meaning: Meaning, node: ast.Expression): readonly Bit[] {
    if (meaning instanceof Bus) return meaning.bits;
    if (meaning instanceof Nets && meaning.sizes.length < 2) return this.signalsOf(meaning);
    if (isElastic(meaning)) return this.fit(meaning, naturalWidth(meaning), node);
    if (isConstant(meaning) && isLevels(meaning)) return meaning.bits.map((level) => CONSTANTS[level]);
    const isList = Array.isArray(meaning) || meaning instanceof Group || meaning instanceof Family;
    if (!isList) throw notLogic(meaning, node);
    return (elementsOf(meaning, this.resolver) as Meaning[]).map((element) => {
      const bits = this.fitOrOwn(element, 1, node);
      if (bits.length !== 1) throw notLogic(meaning, node);
      return bits[0];
    });
  }

  /** The bits of every element, however deeply they are nested. */
  flatten(meaning: Meaning, node: ast.Expression): readonly Bit[] {
    if (meaning instanceof Nets) return this.signalsOf(meaning);
    if (!(Array.isArray(meaning) || meaning instanceof Group || meaning instanceof Family))
      return this.fitOrOwn(meaning, 1, node);
    return (elementsOf(meaning, this.resolver) as Meaning[]).flatMap((element) => this.flatten(element, node));
  }

  /** An elastic meaning at `width`; anything else at its own. */
  fitOrOwn(meaning: Meaning, width: number, node: ast.Expression): readonly Bit[] {
    if (!isElastic(meaning)) return this.bits(meaning, node);
    if (meaning instanceof Unsized) {
      try {
        return meaning.at(width);
      } catch (thrown) {
        throw placed(thrown, node);
      }
    }
    if (isInteger(meaning) && !integerFits(meaning, width, node))
      throw new Problem("width", doesNotFit(meaning, width), node);
    this.resolver.context.addWork(width);
    return toBits(meaning as Integer, width).map((level) => CONSTANTS[level]);
  }

  /** Exactly `width` bits. */
  fit(meaning: Meaning, width: number, node: ast.Expression): readonly Bit[] {
    const bits = this.fitOrOwn(meaning, width, node);
    if (bits.length !== width) throw widthProblem(width, bits.length, node);
    return bits;
  }

  /** A condition, or an operand of `!`, `&&` or `||`. */
  oneBit(meaning: Meaning, node: ast.Expression): Bit {
    const bits = meaning === -1 ? [] : this.bits(meaning, node);
    if (bits.length === 1) return bits[0];
    throw widthProblem(1, bits.length, node, "use `any(x)` to test a bus, or `~x` to invert every bit");
  }

  /** The bits for a target of the given sizes, row after row. A constant serves every row. */
  fitShape(meaning: Meaning, sizes: readonly number[], node: ast.Expression): readonly Bit[] {
    if (sizes.length < 2) return this.fit(meaning, sizes[0] ?? 1, node);
    const rows = isElastic(meaning) ? new Array<Meaning>(sizes[0]).fill(meaning) : elementsOf(meaning, this.resolver);
    if (rows?.length !== sizes[0]) {
      const problem = mismatch(`an array [${sizes.join("][")}]`, meaning, node);
      throw problem.code === "type" ? new Problem("width", problem.message, node) : problem;
    }
    return rows.flatMap((row) => this.fitShape(row, sizes.slice(1), node));
  }

  /** Like `fitShape`, but a single net is repeated. */
  fitOrRepeat(meaning: Meaning, sizes: readonly number[], node: ast.Expression): readonly Bit[] {
    if (!this.isOneBit(meaning)) return this.fitShape(meaning, sizes, node);
    return new Array<Bit>(bitCount(sizes)).fill(this.bits(meaning, node)[0]);
  }

  isOneBit(meaning: Meaning): boolean {
    if (meaning instanceof Nets) return meaning.sizes.length < 2 && bitCount(meaning.sizes) === 1;
    if (meaning instanceof Group) return meaning.elements.length === 1 && this.isOneBit(meaning.elements[0]);
    return meaning instanceof Bus && meaning.bits.length === 1;
  }

  /** The sizes of nets, or of a list of them. */
  sizesOf(meaning: Meaning, node: ast.Expression): readonly number[] {
    if (meaning instanceof Nets) return meaning.sizes;
    const elements =
      meaning instanceof Group || meaning instanceof Family ? elementsOf(meaning, this.resolver) : undefined;
    const row = elements?.find((element) => !isElastic(element));
    if (elements && row !== undefined && !this.isOneBit(row)) return [elements.length, ...this.sizesOf(row, node)];
    return [this.bits(meaning, node).length];
  }

  /** The signals of something that can be driven. */
  signals(meaning: Meaning, node: ast.Expression): readonly number[] {
    if (meaning instanceof Nets) return this.signalsOf(meaning);
    const mayBeNets = meaning instanceof Bus || meaning instanceof Group || meaning instanceof Family;
    const bits = mayBeNets ? this.fitShape(meaning, this.sizesOf(meaning, node), node) : undefined;
    if (bits?.every((bit) => typeof bit === "number")) return bits;
    if (Array.isArray(meaning) && meaning.length === 0) return [];
    if (bits) throw new Problem("type", "expected nets, found logic", node, "give the expression a wire of its own");
    throw mismatch("a net or a bus", meaning, node);
  }
}
