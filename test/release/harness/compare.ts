// An addition passes; a removal, a rename or another value does not.
import { isDeepStrictEqual } from "node:util";

export interface Correction {
  /** The group and the name of a case, as a failure prints them. */
  readonly case: string;
  /** As a failure prints it. */
  readonly field: string;
  /** The right value, which is pinned in place of the release's. `undefined` says that the field must be gone. */
  readonly value: unknown;
  readonly reason: string;
}

/** A list that may grow, and whose order does not matter. Any other list is compared whole. */
export function atLeast(members: Iterable<unknown>) {
  return { atLeast: [...members] };
}

/** The last digits of a real depend on the order of a sum, and on the engine's `exp` and `pow`. */
const ROUNDING = 1e-12;
const SHOWN_CHARACTERS = 300;

function show(value): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

function kindOf(value): string {
  return value === null ? "null" : Array.isArray(value) ? "list" : typeof value;
}

function isSame(pinned, found): boolean {
  if (typeof pinned !== "number" || (Number.isInteger(pinned) && Number.isInteger(found))) return pinned === found;
  return Math.abs(pinned - found) <= ROUNDING * Math.abs(pinned);
}

/** One line for each field of `released` that `today` does not keep. */
export function differences(released, today, corrections: readonly Correction[] = []): string[] {
  const unused = new Set(corrections);

  function compare(recorded, found, field: string): string[] {
    const correction = corrections.find((each) => each.field === field && !isDeepStrictEqual(each.value, recorded));
    if (correction) unused.delete(correction);
    const pinned = correction ? correction.value : recorded;
    const changed = () => [
      `${field}: ${correction ? "corrected to" : "released"} ${show(pinned)}, found ${show(found)}`,
    ];
    const kind = kindOf(pinned);
    if (kind !== kindOf(found)) return changed();
    if (kind === "list") {
      const common = pinned.slice(0, found.length).flatMap((each, at) => compare(each, found[at], `${field}[${at}]`));
      if (pinned.length === found.length) return common;
      return [`${field}: ${pinned.length} elements are pinned, found ${found.length}: ${show(found)}`, ...common];
    }
    if (kind !== "object") return isSame(pinned, found) ? [] : changed();
    if (pinned.atLeast) {
      if (!found.atLeast) return changed();
      return pinned.atLeast
        .filter((member) => !found.atLeast.some((each) => differences(member, each).length === 0))
        .map((member) => `${field}: lacks ${show(member)}, found ${show(found.atLeast)}`);
    }
    return Object.keys(pinned).flatMap((key) =>
      compare(pinned[key], Object.hasOwn(found, key) ? found[key] : undefined, field ? `${field}.${key}` : key),
    );
  }

  const lines = compare(released, today, "");
  return [...lines, ...[...unused].map(({ field }) => `${field}: this correction corrects nothing`)];
}
