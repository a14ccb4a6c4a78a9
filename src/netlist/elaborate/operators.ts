import { AND, OR, XOR } from "../../cells/primitive.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import { asIndex, asInteger, bitLength, briefValue, isInteger } from "../../values/value.js";
import { Bus, Family, Group, isConstant, type Meaning, Nets, toConstant, Unsized } from "./entities.js";
import { type Bit, type LogicBuilder, UNKNOWN_BIT } from "./logic.js";
import type { Resolver } from "./resolver.js";
import { elementsOf } from "./selection.js";
import { isElastic, isSigned, naturalWidth, type Shapes, widthProblem } from "./shapes.js";
import * as words from "./words.js";

export interface Operand {
  readonly meaning: Meaning;
  readonly node: ast.Expression;
}

type Word = readonly Bit[];

/** What most operators of a netlist are: one gate on two nets, with no widths to work out. */
const SINGLE_GATES = new Map([
  ["&", AND],
  ["|", OR],
  ["^", XOR],
]);

/** The widest shift of an integer by a net that takes its width from the shift alone. */
const WIDEST_SHIFT = 2 ** 12;

/** The operators on nets: what widths they take and give. `words.ts` has their gates. */
export class Operators {
  constructor(
    private readonly logic: LogicBuilder,
    private readonly shapes: Shapes,
    private readonly resolver: Resolver,
  ) {}

  unary(node: ast.Unary, meaning: Meaning): Meaning {
    const operand = { meaning, node: node.operand };
    if (node.operator === "!") return new Bus([this.logic.not(this.shapes.oneBit(meaning, node.operand))]);
    if (node.operator === "-") return this.binary("-", { meaning: 0, node }, operand);
    return this.combine([operand], "equal", ([word]) => words.invert(this.logic, word));
  }

  binary(operator: ast.BinaryOperator, left: Operand, right: Operand): Meaning {
    const { logic } = this;
    const gate = SINGLE_GATES.get(operator);
    if (
      gate &&
      this.shapes.isOneBit(left.meaning) &&
      this.shapes.isOneBit(right.meaning) &&
      !isSigned(left.meaning) &&
      !isSigned(right.meaning)
    ) {
      return new Bus([
        logic.apply(gate, [this.shapes.oneBit(left.meaning, left.node), this.shapes.oneBit(right.meaning, right.node)]),
      ]);
    }
    const both = [left, right];
    switch (operator) {
      case "&&":
      case "||": {
        const [a, b] = both.map(({ meaning, node }) => this.shapes.oneBit(meaning, node));
        return new Bus([operator === "&&" ? logic.and(a, b) : logic.or(a, b)]);
      }
      case "&":
        return this.combine(both, "repeat", ([a, b]) => a.map((bit, at) => logic.and(bit, b[at])));
      case "|":
        return this.combine(both, "repeat", ([a, b]) => a.map((bit, at) => logic.or(bit, b[at])));
      case "^":
        return this.combine(both, "repeat", ([a, b]) => a.map((bit, at) => logic.xor(bit, b[at])));
      case "+":
        return this.combine(
          both,
          "extend",
          ([a, b]) => words.add(logic, a, b),
          (widest) => widest + 1,
        );
      case "-": {
        const difference = this.combine(
          both,
          "extend",
          ([a, b]) => words.subtract(logic, a, b),
          (widest) => widest + 1,
        );
        return difference instanceof Bus ? difference : difference.readAs(true);
      }
      case "*":
        return this.combine(
          both,
          "extend",
          ([a, b]) => words.multiply(logic, a, b),
          () => naturalWidth(left.meaning) + naturalWidth(right.meaning),
        );
      case "/":
      case "%":
        return this.divide(operator, left, right);
      case "<<":
      case ">>":
        return this.shift(operator === "<<" ? 1 : -1, left, right);
      case "**":
        throw new Problem("not-constant", "`**` takes constants", undefined, "for a power of two, write `1 << n`");
      default:
        return new Bus([this.compare(operator, left, right)]);
    }
  }

  /**
   * Brings operands to one width and applies `build`. Integers take the width of the others; buses must be equal,
   * or may be single bits that repeat, or are extended. With integers alone, the width is left to whoever uses it.
   */
  private combine(
    operands: readonly Operand[],
    rule: "equal" | "repeat" | "extend",
    build: (words: Word[], signed: boolean) => Word,
    grow: (widest: number) => number = (widest) => widest,
  ): Bus | Unsized {
    const own = operands.map(({ meaning, node }) => (isElastic(meaning) ? undefined : this.shapes.bits(meaning, node)));
    let width = -1;
    for (const word of own)
      if (word && (width < 0 || word.length > width || (rule === "repeat" && width === 1))) width = word.length;
    if (width < 0) {
      const signed = operands.some(({ meaning }) => isSigned(meaning));
      const widest = operands.reduce(
        (most, { meaning }) => Math.max(most, naturalWidth(meaning) + Number(signed && !isSigned(meaning))),
        1,
      );
      const fitted = (bits: number): Word[] =>
        operands.map(({ meaning, node }) => this.shapes.fit(meaning, bits, node));
      const buildAt = (bits: number): Word => {
        this.payFor(operands, bits);
        return build(fitted(bits), signed);
      };
      const meanings = operands.map(({ meaning }) => meaning);
      return new Unsized(grow(widest), signed, buildAt, meanings);
    }
    this.payFor(operands, width);
    const signed = operands.some(({ meaning }) => meaning instanceof Bus && meaning.signed);
    const aligned = operands.map(({ meaning, node }, at): Word => {
      const word = own[at] ?? this.shapes.fit(meaning, width, node);
      if (word.length === width) return word;
      if (rule === "extend") return words.extend(word, width, isSigned(meaning));
      if (rule === "repeat" && word.length === 1) return new Array<Bit>(width).fill(word[0]);
      throw widthProblem(width, word.length, node);
    });
    return new Bus(build(aligned, signed), signed);
  }

  private payFor(operands: readonly Operand[], width: number): void {
    this.resolver.context.spendBits(width * Math.max(1, operands.length - 1));
  }

  private settled(result: Bus | Unsized): Word {
    return result instanceof Bus ? result.bits : result.at(result.naturalWidth);
  }

  /** An integer that is ordered against a bus must lie in the bus's range, not merely fit its bits. */
  private requireComparable(operands: readonly Operand[]): void {
    const buses = operands.filter(({ meaning }) => !isElastic(meaning));
    if (buses.length === 0) return;
    const signed = buses.some(({ meaning }) => isSigned(meaning));
    const width = buses.reduce((most, { meaning, node }) => Math.max(most, this.shapes.bits(meaning, node).length), 0);
    for (const { meaning, node } of operands) {
      if (!isInteger(meaning) || (signed ? meaning <= 0 || bitLength(meaning) < width : meaning >= 0)) continue;
      const hint = signed ? "widen the bus with `sext`" : "mark the bus with `signed(x)`";
      throw new Problem("width", `${briefValue(meaning)} is outside the range of the bus`, node, hint);
    }
  }

  private compare(operator: ast.Comparison, left: Operand, right: Operand): Bit {
    const { logic } = this;
    const isEquality = operator === "==" || operator === "!=";
    for (const { meaning, node } of [left, right]) {
      if (!isConstant(meaning) || !isElastic(meaning) || isInteger(meaning)) continue;
      throw new Problem("misplaced", "a gate cannot compare with 'm or 'x", node, "`metastable(x)` detects 'm");
    }
    if (!isEquality) this.requireComparable([left, right]);
    const swapped = operator === ">" || operator === "<=";
    const result = this.combine(swapped ? [right, left] : [left, right], "extend", ([a, b], signed) => [
      isEquality ? words.equal(logic, a, b) : words.less(logic, a, b, signed),
    ]);
    const [bit] = this.settled(result);
    return operator === "!=" || operator === "<=" || operator === ">=" ? logic.not(bit) : bit;
  }

  /** For operators whose low bits depend on high ones: integers are worked on whole, and cut to size afterwards. */
  private onWhole(operand: Operand, build: (word: Word, signed: boolean) => Word, least = 1): Bus | Unsized {
    const { meaning, node } = operand;
    if (!isElastic(meaning)) return this.combine([operand], "equal", ([word], signed) => build(word, signed));
    const natural = Math.max(naturalWidth(meaning), least);
    const signed = isSigned(meaning);
    const buildAt = (width: number): Word =>
      build(this.shapes.fit(meaning, Math.max(width, natural), node), signed).slice(0, width);
    return new Unsized(natural, signed, buildAt, [meaning], natural);
  }

  private divide(operator: "/" | "%", left: Operand, right: Operand): Meaning {
    const constant = toConstant(right.meaning);
    if (constant === undefined) throw new Problem("not-constant", "gates divide only by a constant", right.node);
    const divisor = asInteger(constant);
    if (divisor <= 0) throw new Problem("range", "gates divide only by a positive number", right.node);
    if (operator === "%" && isSigned(left.meaning))
      this.requireComparable([left, { meaning: divisor, node: right.node }]);
    return this.onWhole(
      left,
      (word, signed) => words.divide(this.logic, word, divisor, signed)[operator === "/" ? "quotient" : "remainder"],
      operator === "%" && isSigned(left.meaning) ? bitLength(divisor) + 1 : 1,
    );
  }

  private shift(direction: 1 | -1, left: Operand, right: Operand): Meaning {
    const constant = toConstant(right.meaning);
    const places = constant === undefined ? undefined : asIndex(constant);
    if (places !== undefined && places < 0) throw new Problem("range", "a shift cannot be negative", right.node);
    const distance = places === undefined ? this.shapes.bits(right.meaning, right.node) : [];
    const build = (word: Word, signed: boolean): Word => {
      this.resolver.context.spendBits(word.length * distance.length);
      return places === undefined
        ? words.shift(this.logic, word, distance, direction, signed)
        : words.shiftBy(word, direction * Math.min(places, word.length), signed);
    };
    if (direction < 0) return this.onWhole(left, build);
    const reach = Math.min(places ?? 2 ** distance.length - 1, WIDEST_SHIFT);
    return this.combine(
      [left],
      "equal",
      ([word], signed) => build(word, signed),
      (widest) => widest + reach,
    );
  }

  absolute(operand: Operand): Meaning {
    const result = this.onWhole(operand, (word, signed) => {
      if (!signed) return word;
      const negated = words.subtract(this.logic, words.constantWord(0, word.length), word);
      return words.chooseWord(this.logic, word[word.length - 1], negated, word);
    });
    return result instanceof Bus ? new Bus(result.bits) : result.readAs(false);
  }

  fold(operation: "min" | "max" | "sum", operands: readonly Operand[]): Meaning {
    if (operands.length === 0) throw new Problem("range", "the list is empty");
    if (operation !== "sum") this.requireComparable(operands);
    const step = (a: Word, b: Word, signed: boolean): Word => {
      if (operation === "sum") return words.add(this.logic, a, b);
      const below = words.less(this.logic, a, b, signed);
      return operation === "min"
        ? words.chooseWord(this.logic, below, a, b)
        : words.chooseWord(this.logic, below, b, a);
    };
    const grow = (widest: number): number => widest + (operation === "sum" ? bitLength(operands.length) : 0);
    const result = this.combine(operands, "extend", (all, signed) => all.reduce((a, b) => step(a, b, signed)), grow);
    if (result instanceof Bus || operation === "sum") return result;
    return this.onWhole({ meaning: result, node: operands[0].node }, (word) => word);
  }

  /** Applies a selection to buses, or row by row to arrays. */
  private among(options: readonly Operand[], pick: (words: Word[]) => Word): Meaning {
    const isArray = ({ meaning, node }: Operand): boolean =>
      Array.isArray(meaning)
        ? meaning.some((element) => element !== 0 && element !== 1 && (isInteger(element) || Array.isArray(element)))
        : (meaning instanceof Nets || meaning instanceof Group || meaning instanceof Family) &&
          this.shapes.sizesOf(meaning, node).length > 1;
    const array = options.find(isArray);
    if (!array) return this.combine(options, "equal", pick);
    const { length } = elementsOf(array.meaning, this.resolver) as Meaning[];
    const rows = options.map(({ meaning, node }) => {
      const elements = isElastic(meaning)
        ? new Array<Meaning>(length).fill(meaning)
        : elementsOf(meaning, this.resolver);
      if (elements?.length !== length) throw new Problem("width", "these arrays differ in size", node);
      return elements;
    });
    const row = (at: number): Operand[] => options.map(({ node }, option) => ({ meaning: rows[option][at], node }));
    return new Group(Array.from({ length }, (_, at) => this.among(row(at), pick)));
  }

  choose(condition: Bit, whenTrue: Operand, whenFalse: Operand): Meaning {
    return this.among([whenTrue, whenFalse], ([a, b]) => words.chooseWord(this.logic, condition, a, b));
  }

  select(address: Word, options: readonly (Meaning | undefined)[], node: ast.Expression): Meaning {
    const present = options.flatMap((meaning, index) => (meaning === undefined ? [] : [{ meaning, node, index }]));
    if (present.length === 0) throw new Problem("range", "there is nothing to select from", node);
    return this.among(present, (aligned) => {
      const placed: Word[] = [];
      for (const [at, { index }] of present.entries()) placed[index] = aligned[at];
      return words.select(this.logic, address, placed, aligned[0].length);
    });
  }

  match(subject: Operand, arms: readonly { readonly pattern?: Operand; readonly value: Operand }[]): Meaning {
    if (arms.length === 0) throw new Problem("syntax", "a `match` needs an arm");
    const covered = new Set<Meaning>();
    const hits = arms.map(({ pattern }) => {
      if (!pattern) return undefined;
      if (isInteger(pattern.meaning) && covered.has(pattern.meaning)) {
        throw new Problem("duplicate", `an earlier arm matches ${briefValue(pattern.meaning)}`, pattern.node);
      }
      if (isInteger(pattern.meaning)) covered.add(pattern.meaning);
      return this.compare("==", subject, pattern);
    });
    // Where the arms cover every value, the last needs no test, and an unclean subject can still give a clean result.
    const isComplete =
      hits.at(-1) === undefined || covered.size >= 2 ** this.shapes.bits(subject.meaning, subject.node).length;
    return this.among(
      arms.map(({ value }) => value),
      (values) => {
        const fallback = isComplete ? values[values.length - 1] : values[0].map(() => UNKNOWN_BIT);
        return values
          .slice(0, isComplete ? -1 : undefined)
          .reduceRight((rest, value, at) => words.chooseWord(this.logic, hits[at] as Bit, value, rest), fallback);
      },
    );
  }
}
