import type { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";

/** What a computation does to its elaboration, apart from giving a value. */
export class Effects {
  readonly warnings = new Set<Problem>();
  usesSeed = false;
  /** Whether it depends on what its elaboration did before, or has added to the netlist. */
  isLocal = false;

  include({ warnings, usesSeed, isLocal }: Effects): void {
    for (const warning of warnings) this.warnings.add(warning);
    this.usesSeed ||= usesSeed;
    this.isLocal ||= isLocal;
  }
}

export interface Memoized<Result> {
  readonly result: Result;
  readonly effects: Effects;
  /** The last division of integers that left a remainder, if it made one. */
  readonly inexactDivision?: Span;
}

/** What depends on the seed is kept for further seeds until it has taken this much work, which bounds its memory. */
const MOST_SEEDED_WORK = 1 << 22;
/** What keeping anything at all for a seed counts for. */
const WORK_PER_ENTRY = 64;

/** The file constants and the tests that one elaboration has computed, for others with the same overrides. */
export class Memo {
  private readonly unseeded = new Map<object, Memoized<unknown>>();
  private readonly bySeed = new Map<number, Map<object, Memoized<unknown>>>();
  private seededWork = 0;

  get(node: object, seed: number): Memoized<unknown> | undefined {
    return this.unseeded.get(node) ?? this.bySeed.get(seed)?.get(node);
  }

  set(node: object, seed: number, entry: Memoized<unknown>, work: number): void {
    if (entry.effects.isLocal) return;
    if (!entry.effects.usesSeed) {
      this.unseeded.set(node, entry);
      return;
    }
    if (!this.bySeed.has(seed) && this.seededWork > MOST_SEEDED_WORK) {
      this.bySeed.clear();
      this.seededWork = 0;
    }
    this.bySeed.set(seed, (this.bySeed.get(seed) ?? new Map()).set(node, entry));
    this.seededWork += work + WORK_PER_ENTRY;
  }
}
