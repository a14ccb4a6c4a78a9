import { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import { applyCode, type Code, constantCode, type Place, type SignalTable } from "../program.js";
import type { Context } from "./context.js";
import {
  Bus,
  Choice,
  Computed,
  Family,
  Group,
  isConstant,
  type Meaning,
  mismatch,
  Nets,
  toConstant,
  Variable,
} from "./entities.js";
import type { Resolver } from "./resolver.js";
import { elementsOf } from "./selection.js";
import type { Shapes } from "./shapes.js";

/** A place, with the width that all its options share. */
export interface SizedPlace extends Place {
  readonly width: number;
}

function leaves(meaning: Meaning | undefined): Meaning[] {
  if (meaning === undefined) return [];
  return meaning instanceof Choice ? meaning.options.flatMap(leaves) : [meaning];
}

/** From meanings to what a process works on: places for nets, and code for values. */
export class Places {
  constructor(
    private readonly context: Context,
    private readonly resolver: Resolver,
    private readonly shapes: Shapes,
  ) {}

  /** Whether a process reads this as one word. A list of nets is one, even with a constant bit among them. */
  isBus(meaning: Meaning): boolean {
    if (meaning instanceof Nets) return meaning.sizes.length < 2;
    if (meaning instanceof Choice) return leaves(meaning).every((leaf) => this.isBus(leaf));
    if (!(meaning instanceof Group || meaning instanceof Family)) return meaning instanceof Bus;
    const elements = elementsOf(meaning, this.resolver) as Meaning[];
    return elements.every((each) => each === 0 || each === 1 || this.shapes.isOneBit(each));
  }

  /** `signalsOf` gives the signals of each option. */
  place(meaning: Meaning, node: ast.Expression, signalsOf: (option: Meaning) => readonly number[]): SizedPlace {
    const indices: Code[] = [];
    let width: number | undefined;
    const tabulate = (option: Meaning, depth: number): SignalTable => {
      if (option instanceof Choice) {
        indices[depth] = option.index;
        return option.options.map((each) => (each === undefined ? undefined : tabulate(each, depth + 1)));
      }
      const signals = signalsOf(option);
      width ??= signals.length;
      if (signals.length !== width) throw new Problem("width", "the nets that this may pick differ in width", node);
      return signals;
    };
    const table = tabulate(meaning, 0);
    return { table, indices, width: width ?? 0 };
  }

  /** Nets that a process reads, and so must have a driver. Logic among them gets gates. */
  readPlace(meaning: Meaning, node: ast.Expression): SizedPlace {
    const { builder, logic, site } = this.context;
    const place = this.place(meaning, node, (option) =>
      this.shapes.flatten(option, node).map((bit) => logic.signalOf(bit)),
    );
    builder.processReads.push({ table: place.table, scope: site.scope, span: node });
    return place;
  }

  computed(meaning: Meaning, node: ast.Expression): Computed {
    if (meaning instanceof Computed) return meaning;
    if (meaning instanceof Variable) return new Computed({ op: "variable", slot: meaning.slot });
    const value = toConstant(meaning);
    if (value !== undefined)
      return new Computed(constantCode(value), meaning instanceof Bus ? meaning.bits.length : undefined, value);
    if (
      this.isBus(meaning) &&
      (!(meaning instanceof Choice) || this.sharedWidth(leaves(meaning), node) !== undefined)
    ) {
      const place = this.readPlace(meaning, node);
      return new Computed({ op: "read", place }, place.width, 1);
    }
    if (meaning instanceof Choice) {
      const options = meaning.options.map((option) => (option === undefined ? undefined : this.computed(option, node)));
      const widths = new Set(options.flatMap((option) => (option ? [option.width] : [])));
      const code: Code = { op: "pick", args: [meaning.index], options: options.map((option) => option?.code) };
      return new Computed(code, widths.size === 1 ? [...widths][0] : undefined);
    }
    const elements = isConstant(meaning) ? undefined : elementsOf(meaning, this.resolver);
    if (!elements) throw mismatch("a value", meaning, node);
    return new Computed({
      op: "apply",
      operation: "list",
      args: elements.map((element) => this.computed(element, node).code),
    });
  }

  private sharedWidth(buses: readonly Meaning[], node: ast.Expression): number | undefined {
    const widths = new Set(buses.map((bus) => this.shapes.bits(bus, node).length));
    return widths.size === 1 ? [...widths][0] : undefined;
  }

  /** The single bits of a bus, an array or a list, each as code of its own. */
  bitCodes(meaning: Meaning, node: ast.Expression): Code[] {
    const elements = meaning instanceof Choice ? undefined : elementsOf(meaning, this.resolver);
    if (elements && !this.shapes.isOneBit(meaning)) return elements.flatMap((element) => this.bitCodes(element, node));
    const { code, width = 1 } = this.computed(meaning, node);
    return width === 1
      ? [code]
      : Array.from({ length: width }, (_, bit) => applyCode("element", code, constantCode(bit)));
  }
}
