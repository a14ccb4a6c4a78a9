import type { Chain } from "./chain.js";
import type { Change } from "./log.js";

/** The `length` steps before it happen `repeats` more times, the last of them at `until`. */
export interface Repetition {
  readonly repeats: number;
  readonly length: number;
  readonly until: number;
}

export interface Omission {
  readonly omitted: number;
}

export type Entry = Change | Repetition | Omission;

/** A cycle may pass one transition several times; this many of its next occurrences are tried as the cycle's end. */
const OCCURRENCES_TRIED = 16;
const KEPT_FIRST = 10;
const KEPT_LAST = 40;

export function transitionOf({ net, level }: Change): number {
  return 4 * net + level;
}

function foldCycles(steps: readonly Change[]): Entry[] {
  // The change that was asked about always has its own line.
  const keys = steps
    .slice(0, -1)
    .map((step) => `${transitionOf(step)} ${step.kind} ${step.site} ${step.slowed !== undefined}`);
  const nextOf = new Int32Array(keys.length);
  const seenAt = new Map<string, number>();
  for (let at = keys.length - 1; at >= 0; at--) {
    nextOf[at] = seenAt.get(keys[at]) ?? -1;
    seenAt.set(keys[at], at);
  }
  const entries: Entry[] = [];
  for (let at = 0; at < keys.length; ) {
    let [length, repeats] = [1, 0];
    for (let again = nextOf[at], tried = 0; again >= 0 && tried < OCCURRENCES_TRIED; again = nextOf[again], tried++) {
      let matched = 0;
      while (keys[at + matched] === keys[again + matched]) matched++;
      const times = Math.floor(matched / (again - at));
      if (times * (again - at) > Math.max(1, repeats * length)) [length, repeats] = [again - at, times];
    }
    for (const step of steps.slice(at, at + length)) entries.push(step);
    at += length * (repeats + 1);
    if (repeats > 0) entries.push({ repeats, length, until: steps[at - 1].time });
  }
  return [...entries, ...steps.slice(-1)];
}

function stepsIn(entry: Entry): number {
  return "omitted" in entry ? entry.omitted : "repeats" in entry ? entry.repeats * entry.length : 1;
}

/** A chain for reading: each repeating cycle once, and of what is still long only the two ends. */
export function fold({ steps, omitted }: Chain): Entry[] {
  const entries = omitted > 0 ? [steps[0], { omitted }, ...foldCycles(steps.slice(1))] : foldCycles(steps);
  if (entries.length <= KEPT_FIRST + KEPT_LAST + 1) return entries;
  const first = omitted > 0 ? 1 : KEPT_FIRST;
  const middle = entries.slice(first, -KEPT_LAST).reduce((sum, entry) => sum + stepsIn(entry), 0);
  return [...entries.slice(0, first), { omitted: middle }, ...entries.slice(-KEPT_LAST)];
}
