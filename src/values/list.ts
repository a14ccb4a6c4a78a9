import type { Value } from "./value.js";

// A list is an array. Taking the first element of a long array moves all the others, so `takeFirst` leaves a gap at the
// front instead, and closes it once it is half of the array. Only the variables of a run ever have a gap.
// Code that goes through a whole list calls `closeGap` first, as `asList` does; code that must not take that long adds
// `gapOf` to its indices.

/** Stands in the first place of a gap. */
class Gap {
  length = 0;
}

/** A list up to this length is shifted, which is faster. */
const LONGEST_SHIFTED = 64;

/** The place in the array of element 0. */
export function gapOf(list: readonly Value[]): number {
  if (list.length <= LONGEST_SHIFTED) return 0;
  const first: unknown = list[0];
  return first instanceof Gap ? first.length : 0;
}

export function lengthOf(list: readonly Value[]): number {
  return list.length - gapOf(list);
}

/** Makes the list a plain array of its elements, in place. */
export function closeGap(list: Value[]): Value[] {
  const gap = gapOf(list);
  if (gap > 0) list.splice(0, gap);
  return list;
}

/** The same for the lists inside it too. */
export function closeAllGaps(list: Value[]): void {
  for (const element of closeGap(list)) if (Array.isArray(element)) closeAllGaps(element);
}

/** Removes the first element, in constant time on average. */
export function takeFirst(list: Value[]): Value | undefined {
  if (list.length <= LONGEST_SHIFTED) return list.shift();
  const places: (Value | Gap)[] = list;
  const gap = places[0] instanceof Gap ? places[0] : new Gap();
  const first = list[gap.length];
  places[gap.length++] = 0;
  places[0] = gap;
  if (2 * gap.length >= list.length) closeGap(list);
  return first;
}
