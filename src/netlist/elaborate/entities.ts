import type { Channel } from "../../cells/channel.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { plural } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { EMPTY_LIST_SIZE, requireListWithinLimits, sizeOf } from "../../values/size.js";
import { describeType, fromBits, type Value } from "../../values/value.js";
import { bitCount } from "../netlist.js";
import type { Code } from "../program.js";
import { type Bit, constantLevel } from "./logic.js";
import type { Scope } from "./scope.js";

/** What an expression stands for during elaboration: a constant, or one of the entities below. */
export type Meaning = Value | Entity;

export abstract class Entity {
  /** For messages: "a bus of 8 bits". */
  abstract describe(): string;
}

function describeBits(width: number): string {
  return width === 1 ? "a net" : `a bus of ${plural(width, "bit")}`;
}

/** A wire, or a part of one: consecutive signals. */
export class Nets extends Entity {
  constructor(
    readonly first: number,
    readonly sizes: readonly number[],
  ) {
    super();
  }

  signals(): number[] {
    if (this.sizes.length === 0) return [this.first];
    const signals = new Array<number>(bitCount(this.sizes));
    for (let bit = 0; bit < signals.length; bit++) signals[bit] = this.first + bit;
    return signals;
  }

  describe(): string {
    return this.sizes.length > 1 ? `an array [${this.sizes.join("][")}]` : describeBits(bitCount(this.sizes));
  }
}

/** Bits of any origin, the lowest first. */
export class Bus extends Entity {
  constructor(
    readonly bits: readonly Bit[],
    readonly signed = false,
  ) {
    super();
  }

  describe(): string {
    return describeBits(this.bits.length);
  }
}

/** Logic over integers alone, as in `s ? 3 : 5`. Like an integer it takes the width of what it meets. */
export class Unsized extends Entity {
  private readonly built = new Map<number, readonly Bit[]>();

  constructor(
    /** The width that holds every result. */
    readonly naturalWidth: number,
    readonly signed: boolean,
    private readonly build: (width: number) => readonly Bit[],
    /** What `build` asks for its bits, and the least width at which it does. */
    private readonly operands: readonly Meaning[],
    private readonly leastOperandWidth = 0,
  ) {
    super();
  }

  /** Builds the operands first, from a stack of its own, since a chain of `?:` may be longer than the engine's is deep. */
  at(width: number): readonly Bit[] {
    const pending: [part: Unsized, width: number, isReady: boolean][] = [[this, width, false]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [part, bits, isReady] = next;
      if (part.built.has(bits)) continue;
      if (isReady) {
        part.built.set(bits, part.build(bits));
        continue;
      }
      pending.push([part, bits, true]);
      for (const operand of part.operands.toReversed())
        if (operand instanceof Unsized) pending.push([operand, Math.max(bits, part.leastOperandWidth), false]);
    }
    return this.built.get(width) as readonly Bit[];
  }

  readAs(signed: boolean): Unsized {
    return new Unsized(this.naturalWidth, signed, (width) => this.at(width), [this]);
  }

  describe(): string {
    return "a number that depends on nets";
  }
}

/** A list with at least one element that is no constant. */
export class Group extends Entity {
  constructor(readonly elements: readonly Meaning[]) {
    super();
  }

  describe(): string {
    return `a list of ${plural(this.elements.length, "element")}`;
  }
}

export class BundleOf extends Entity {
  constructor(
    readonly type: ast.Bundle,
    /** In the order of `type.members`. */
    readonly members: readonly Meaning[],
  ) {
    super();
  }

  describe(): string {
    return `a bundle \`${this.type.name.name}\``;
  }
}

export class InstanceOf extends Entity {
  constructor(
    readonly module: ast.Module,
    readonly scope: Scope,
  ) {
    super();
  }

  describe(): string {
    return `an instance of \`${this.module.name.name}\``;
  }
}

/** What a loop body declares under one name, seen from outside: one for each value of the loop variable. */
export class Family extends Entity {
  /** In order and without holes, once they have been listed. */
  members?: readonly Meaning[];

  constructor(
    readonly name: ast.Name,
    readonly iterations: ReadonlyMap<number, readonly Scope[]>,
  ) {
    super();
  }

  describe(): string {
    return `every \`${this.name.name}\` of a loop`;
  }
}

export class Variable extends Entity {
  constructor(
    readonly slot: number,
    /** A loop counter, or a `const` of a process. */
    readonly isFixed = false,
  ) {
    super();
  }

  describe(): string {
    return "a variable";
  }
}

/** A value that a process computes. */
export class Computed extends Entity {
  constructor(
    readonly code: Code,
    /** Known for a bus, and for what bitwise operators make of one. */
    readonly width?: number,
    /** A value of the same type and unit, if they are known, on which operations are tried before the run. */
    readonly sample?: Value,
  ) {
    super();
  }

  describe(): string {
    return "a value that is known only at run time";
  }
}

/** One of several things, picked by an index that a process computes. */
export class Choice extends Entity {
  constructor(
    readonly index: Code,
    readonly options: readonly (Meaning | undefined)[],
  ) {
    super();
  }

  map(change: (option: Meaning) => Meaning): Choice {
    const each = (option: Meaning | undefined): Meaning | undefined => {
      if (option === undefined) return undefined;
      return option instanceof Choice ? option.map(change) : change(option);
    };
    return new Choice(this.index, this.options.map(each));
  }

  describe(): string {
    return "something that is picked at run time";
  }
}

/** What a statement gives the cell on its right-hand side. */
export interface CellSite {
  readonly targets: readonly number[];
  readonly sizes: readonly number[];
  readonly channel: Channel;
  readonly inverted: boolean;
}

/** A cell that holds state, waiting for the statement that gives it nets and a delay. */
export class PendingCell extends Entity {
  constructor(
    readonly call: ast.Call,
    readonly build: (site: CellSite) => void,
    readonly inversion?: ast.Unary,
  ) {
    super();
  }

  describe(): string {
    return `the cell \`${this.call.callee.name}\``;
  }

  misplaced(): Problem {
    const message = `${this.describe()} holds state, so it must be the whole right-hand side of a gate`;
    return new Problem("misplaced", message, this.call, "give it a wire and a delay of its own");
  }
}

export function isConstant(meaning: Meaning): meaning is Value {
  return !(meaning instanceof Entity);
}

export function describe(meaning: Meaning): string {
  return isConstant(meaning) ? describeType(meaning) : meaning.describe();
}

export function mismatch(expected: string, found: Meaning, span?: Span, hint?: string): Problem {
  if (found instanceof PendingCell) return found.misplaced();
  return new Problem("type", `expected ${expected}, found ${describe(found)}`, span, hint);
}

interface Extent {
  readonly size: number;
  readonly depth: number;
}

/** Lists do not change during elaboration, so all but the smallest are measured once. */
const extents = new WeakMap<readonly Meaning[], Extent>();
const SMALL_LIST = 32;

function measure(elements: readonly Meaning[]): Extent {
  const known = extents.get(elements);
  if (known) return known;
  const extent = { size: EMPTY_LIST_SIZE, depth: 1 };
  for (const element of elements) {
    const inner = Array.isArray(element) ? element : element instanceof Group ? element.elements : undefined;
    if (inner) extent.depth = Math.max(extent.depth, measure(inner).depth + 1);
    extent.size += weightOf(element);
  }
  if (extent.size > SMALL_LIST || extent.depth > 2) extents.set(elements, extent);
  return extent;
}

/** How many elements and bits it takes to go through all of a meaning. */
export function weightOf(meaning: Meaning): number {
  if (Array.isArray(meaning)) return measure(meaning).size;
  if (isConstant(meaning)) return sizeOf(meaning);
  if (meaning instanceof Group) return measure(meaning.elements).size;
  if (meaning instanceof Nets) return bitCount(meaning.sizes) || 1;
  return meaning instanceof Bus ? meaning.bits.length || 1 : 1;
}

export function listOf(elements: readonly Meaning[]): Meaning {
  const { size, depth } = measure(elements);
  requireListWithinLimits(size, depth);
  return elements.every(isConstant) ? (elements as Value[]) : new Group(elements);
}

/** The constant that a meaning comes to, if it does. */
export function toConstant(meaning: Meaning): Value | undefined {
  if (isConstant(meaning)) return meaning;
  if (!(meaning instanceof Bus)) return undefined;
  const levels = meaning.bits.map(constantLevel);
  return levels.every((level) => level !== undefined) ? fromBits(levels) : undefined;
}
