import type { RandomSource } from "../../cells/metastability.js";
import { isStackOverflow, Problem, type ProblemList, placed } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import { drawFine, indexKey, nameKey, seededKey } from "../../values/random.js";
import type { Value } from "../../values/value.js";
import { signalKey } from "../names.js";
import type { Process, Program, RuntimeFunction } from "../program.js";
import { Builder, beyondLimit, type Origin } from "./builder.js";
import { LogicBuilder } from "./logic.js";

/** Thrown in place of a problem that has been reported, by whatever depends on it. */
export const ALREADY_REPORTED = Symbol("already reported");

/** The item in hand. */
export interface Site extends Origin {
  readonly scopeKey: number;
  /** What gives the item's random draws their identity: its name, or the first signal that it drives. */
  anchor: string | number;
}

/** The state of one elaboration, which all its parts share. */
export class Context {
  readonly builder = new Builder();
  readonly logic = new LogicBuilder(this.builder, () => this.site);
  readonly program = {
    processes: [] as Process[],
    conditions: [] as Program["conditions"][number][],
    functions: [] as RuntimeFunction[],
    variables: [] as Value[],
  };
  site: Site = { scope: 0, span: { start: 0, end: 0 }, scopeKey: 0, anchor: "" };
  seed = 1;
  usedSeed = false;
  /** The last division of integers that left a remainder. */
  inexactDivision?: Span;
  private steps = 0;
  private readonly keysIssued = new Map<number, number>();

  constructor(
    readonly sources: readonly SourceFile[],
    readonly problems: ProblemList,
  ) {}

  /** Starts on an item of a body. */
  begin(site: Site): void {
    this.site = site;
    this.steps = 0;
  }

  /** Reports why an item was abandoned. A limit ends the whole elaboration, as every later item would hit it too. */
  report(thrown: unknown, span: Span): void {
    if (thrown === ALREADY_REPORTED) return;
    const problem = isStackOverflow(thrown) ? new Problem("limit", "this is nested too deeply") : thrown;
    if (!(problem instanceof Problem)) throw problem;
    this.problems.add(placed(problem, span) as Problem);
    if (problem.code === "limit") this.problems.throwIfFailed();
  }

  spend(steps: number, span: Span): void {
    this.steps += steps;
    if (this.steps > LIMITS.evaluationSteps) {
      throw beyondLimit(LIMITS.evaluationSteps, "function calls and list elements in one item", span);
    }
  }

  /** A key for something under `base` that has no name; the first of them gets the same one in any design. */
  nextKey(base: number): number {
    const issued = this.keysIssued.get(base) ?? 0;
    this.keysIssued.set(base, issued + 1);
    return indexKey(base, issued);
  }

  /** The key of the next thing in the present item that draws random numbers. */
  inlineKey(): number {
    const { anchor, scopeKey } = this.site;
    return this.nextKey(
      typeof anchor === "string" ? nameKey(scopeKey, anchor) : signalKey(this.builder.naming(), anchor),
    );
  }

  constantRandomSource(): RandomSource {
    this.usedSeed = true;
    const key = seededKey(this.inlineKey(), this.seed);
    let draws = 0;
    return { random: () => drawFine(key, draws++) };
  }
}
