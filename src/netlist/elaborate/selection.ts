import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { didYouMean, suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { placeAmong } from "../../dsl/walk.js";
import { element, outOfRange, requireSliceOrder, slice } from "../../values/bitwise.js";
import { Undefined } from "../../values/value.js";
import { bitCount } from "../netlist.js";
import {
  BundleOf,
  Bus,
  Choice,
  Family,
  Group,
  InstanceOf,
  isConstant,
  listOf,
  type Meaning,
  mismatch,
  Nets,
  Unsized,
} from "./entities.js";
import type { Resolver } from "./resolver.js";

// Indices, slices and members that are known during elaboration.

const SCALAR: readonly number[] = [];

function requireWithin(index: number, length: number): void {
  if (index < 0 || index >= length) throw outOfRange(index, length);
}

function sized(meaning: Meaning): Meaning {
  return meaning instanceof Unsized ? new Bus(meaning.at(meaning.naturalWidth)) : meaning;
}

export function selectIndex(whole: Meaning, index: number, resolver: Resolver): Meaning {
  const base = sized(whole);
  if (base instanceof Nets) {
    requireWithin(index, base.sizes[0] ?? 1);
    const rest = base.sizes.length > 1 ? base.sizes.slice(1) : SCALAR;
    return new Nets(base.first + index * bitCount(rest), rest);
  }
  if (isConstant(base)) return element(base, index);
  if (base instanceof Bus) {
    requireWithin(index, base.bits.length);
    return new Bus([base.bits[index]]);
  }
  if (base instanceof Group) {
    requireWithin(index, base.elements.length);
    return base.elements[index];
  }
  if (base instanceof Family) {
    const member = resolver.memberOf(base, index);
    if (member === undefined) throw new Undefined(`no iteration declares \`${base.name.name}[${index}]\``);
    return member;
  }
  const hint =
    base instanceof InstanceOf ? "inside its loop, the name already means this iteration's instance" : undefined;
  throw mismatch("something to index", base, undefined, hint);
}

export function selectSlice(whole: Meaning, high: number, low: number, resolver: Resolver): Meaning {
  const base = sized(whole);
  if (isConstant(base)) return slice(base, high, low);
  // `d[-1:0]` is what generic code makes of an empty part.
  if (high !== low - 1 || low > 0) requireSliceOrder(high, low);
  if (high >= low) for (const end of [low, high]) selectIndex(base, end, resolver);
  if (base instanceof Nets) {
    const rest = base.sizes.slice(1);
    return new Nets(base.first + low * bitCount(rest), [high - low + 1, ...rest]);
  }
  if (base instanceof Bus) return new Bus(base.bits.slice(low, high + 1));
  return listOf(Array.from({ length: high - low + 1 }, (_, at) => selectIndex(base, low + at, resolver)));
}

export function selectMember(base: Meaning, name: ast.Name, resolver: Resolver): Meaning {
  if (base instanceof Choice) return base.map((option) => selectMember(option, name, resolver));
  if (base instanceof BundleOf) {
    const at = placeAmong(base.type.members, name.name);
    if (at !== undefined) return base.members[at];
    const names = base.type.members.map((member) => member.name.name);
    const message = `\`${base.type.name.name}\` has no member \`${name.name}\``;
    throw new Problem("unknown-name", message, name, suggestChoice(name.name, names));
  }
  if (base instanceof InstanceOf) {
    const member = resolver.declaredIn(base.scope, name);
    if (member !== undefined) return member;
    const hint = didYouMean(name.name, base.scope.block.candidates.keys());
    throw new Problem("unknown-name", `\`${base.module.name.name}\` declares no \`${name.name}\``, name, hint);
  }
  const hint = base instanceof Family || base instanceof Group ? "pick one with an index first" : undefined;
  throw mismatch("a bundle or an instance before the dot", base, undefined, hint);
}

/** The elements of anything that can be indexed, at their indices; a family may leave holes. */
export function optionsOf(whole: Meaning, resolver: Resolver): readonly (Meaning | undefined)[] | undefined {
  const base = sized(whole);
  if (Array.isArray(base)) return base;
  if (base instanceof Group) return base.elements;
  if (base instanceof Family) {
    const options: (Meaning | undefined)[] = [];
    for (const index of base.iterations.keys()) {
      if (index < 0 || index > LIMITS.width) {
        const message = `an index that is not constant cannot reach \`${base.name.name}[${index}]\``;
        throw new Problem("range", message, undefined, `count its loop from 0`);
      }
      options[index] = resolver.memberOf(base, index);
    }
    return options;
  }
  const length = base instanceof Nets ? (base.sizes[0] ?? 1) : base instanceof Bus ? base.bits.length : undefined;
  if (length === undefined) return undefined;
  resolver.context.addWork(length);
  return Array.from({ length }, (_, at) => selectIndex(base, at, resolver));
}

/** The elements in order, without holes. */
export function elementsOf(base: Meaning, resolver: Resolver): readonly Meaning[] | undefined {
  if (!(base instanceof Family)) return optionsOf(base, resolver) as readonly Meaning[] | undefined;
  base.members ??= [...base.iterations.keys()]
    .sort((a, b) => a - b)
    .map((index) => resolver.memberOf(base, index))
    .filter((member) => member !== undefined);
  return base.members;
}

export function lengthOf(base: Meaning, resolver: Resolver): number | undefined {
  if (base instanceof Nets) return base.sizes[0] ?? 1;
  return base instanceof Bus ? base.bits.length : elementsOf(base, resolver)?.length;
}
