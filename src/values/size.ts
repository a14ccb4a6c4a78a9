import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { groupDigits } from "../diagnostics/wording.js";
import { gapOf } from "./list.js";
import { isLevels, type Value } from "./value.js";

const WORD = 2n ** 64n;
/** A list takes the memory of about this many elements before it holds any. */
export const EMPTY_LIST_SIZE = 8;

/** `size` is as `sizeOf` counts. The outermost list itself does not count towards the limit. */
export function requireListWithinLimits(size: number, depth: number): void {
  if (size > LIMITS.listSize + EMPTY_LIST_SIZE) {
    const hint = "the lists inside it, their elements and the bits of buses count too";
    throw new Problem("limit", `this list has more than ${groupDigits(LIMITS.listSize)} elements`, undefined, hint);
  }
  if (depth > LIMITS.nesting) throw new Problem("limit", `lists are nested more than ${LIMITS.nesting} deep`);
}

/**
 * How many elements a value counts for; a long integer counts for each 64 bits. A list beyond the limits is refused
 * before it has been walked to its end, since `[a, a]` doubles the walk and takes no memory.
 */
export function sizeOf(value: Value, depth = 1): number {
  if (typeof value === "bigint") return value < WORD && value > -WORD ? 1 : Math.ceil(value.toString(16).length / 16);
  if (typeof value !== "object") return 1;
  if (!Array.isArray(value)) return isLevels(value) ? value.bits.length : 1;
  requireListWithinLimits(0, depth);
  let size = EMPTY_LIST_SIZE;
  // Lists come in several representations, and an iterator over those is not optimised.
  for (let at = gapOf(value); at < value.length; at++) {
    const element = value[at];
    size += typeof element === "number" ? 1 : sizeOf(element, depth + 1);
    if (size > LIMITS.listSize) requireListWithinLimits(size, depth);
  }
  return size;
}
