import type { RandomSource } from "../../cells/metastability.js";
import { engineLimit, Problem, type ProblemList, placed, type Remark } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { memoryShortage } from "../../diagnostics/memory.js";
import { fileAt, type SourceFile, type Span } from "../../diagnostics/source.js";
import { drawFine, indexKey, nameKey, seededKey } from "../../values/random.js";
import type { Value } from "../../values/value.js";
import { scopePath, signalKey } from "../names.js";
import type { Process, Program, RuntimeFunction } from "../program.js";
import { Builder, beyondLimit, type Origin } from "./builder.js";
import { LogicBuilder } from "./logic.js";
import { Effects, type Memo, type Memoized } from "./memo.js";

/** Thrown in place of a problem that has been reported, by whatever depends on it. */
export const ALREADY_REPORTED = Symbol("already reported");

/** In items, or in units of work. */
const BETWEEN_LOOKS_AT_MEMORY = 20_000;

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
  /** The instances being built, outermost first, each with the statement that makes it. */
  readonly openInstances: Origin[] = [];
  seed = 1;
  /** Of the whole elaboration, or of what is being memoized. */
  effects = new Effects();
  /** The last division of integers that left a remainder. */
  inexactDivision?: Span;
  /** What `LIMITS` counts under these names. */
  work = 0;
  statements = 0;
  /** The same for the item in hand. */
  steps = 0;
  bits = 0;
  private hasHitLimit = false;
  private sinceLookAtMemory = 0;
  private readonly keysIssued = new Map<number, number>();

  constructor(
    readonly sources: readonly SourceFile[],
    readonly problems: ProblemList,
    private readonly memo: Memo,
  ) {}

  warn(problem: Problem): void {
    this.effects.warnings.add(problem);
    this.problems.add(problem);
  }

  /** What `compute` gives for a node, here or in an earlier elaboration. Whoever uses it passes it to `use`. */
  memoize<Result>(node: object, compute: () => Result): Memoized<Result> {
    const known = this.memo.get(node, this.seed) as Memoized<Result> | undefined;
    if (known) {
      this.inexactDivision = known.inexactDivision ?? this.inexactDivision;
      for (const warning of known.effects.warnings) this.problems.add(warning);
      return known;
    }
    const { effects: outer, inexactDivision: earlier, work } = this;
    const { signalCount } = this.builder;
    this.effects = new Effects();
    this.inexactDivision = undefined;
    try {
      const entry = { result: compute(), effects: this.effects, inexactDivision: this.inexactDivision };
      entry.effects.isLocal ||= this.builder.signalCount !== signalCount;
      this.memo.set(node, this.seed, entry, this.work - work);
      return entry;
    } finally {
      this.effects = outer;
      this.inexactDivision ??= earlier;
    }
  }

  use<Result>({ result, effects }: Memoized<Result>): Result {
    this.effects.include(effects);
    return result;
  }

  /** Starts on an item of a body. */
  begin(site: Site): void {
    this.site = site;
    this.steps = this.bits = 0;
    this.watchMemory(1);
  }

  /** Reports why an item was abandoned. A limit ends the whole elaboration, as every later item would hit it too. */
  report(thrown: unknown, span: Span, scope = this.site.scope): void {
    if (thrown === ALREADY_REPORTED) return;
    const problem = engineLimit(thrown);
    if (!(problem instanceof Problem)) throw problem;
    if (problem.code !== "limit") problem.remarks.push(...this.instanceNotes(scope));
    // With the stack nearly full, reporting a limit may overflow it again, and so come back here.
    if (!this.hasHitLimit) this.problems.add(placed(problem, span) as Problem);
    this.hasHitLimit ||= problem.code === "limit";
    if (this.hasHitLimit) this.problems.throwIfFailed();
  }

  /** Names the instance that a mistake arose in, and the outermost around it, where a wrong parameter often starts. */
  private instanceNotes(scope: number): Remark[] {
    if (scope === 0) return [];
    const own = this.openInstances.find((each) => each.scope === scope);
    if (!own) return [`this is ${this.describeInstance(scope)}`];
    return [...new Set([own, this.openInstances[0]])].map((each) => this.noteAt(each));
  }

  /** Leads from a place in an imported module back to the file that uses it: one open instance for each change of file. */
  importerNotes(span: Span): Remark[] {
    const inside = [...this.openInstances.map((each) => each.span), span];
    const files = inside.map(({ start }) => fileAt(this.sources, start));
    return this.openInstances
      .filter((_, depth) => files[depth] !== files[depth + 1])
      .map((each) => this.noteAt(each))
      .reverse();
  }

  private noteAt({ scope, span }: Origin): Remark {
    return { message: this.describeInstance(scope), span };
  }

  private describeInstance(scope: number): string {
    const naming = this.builder.naming();
    return `in \`${scopePath(naming, scope)}\`, an instance of \`${naming.scopes.module[scope]}\``;
  }

  /** Accounts for function calls and list elements, before they are computed. */
  spend(steps: number, span?: Span): void {
    this.steps += steps;
    if (this.steps > LIMITS.evaluationSteps) {
      throw beyondLimit(LIMITS.evaluationSteps, "function calls and list elements in one item", span);
    }
    this.addWork(steps);
  }

  /** Accounts for bits of logic, before they are computed. */
  spendBits(bits: number): void {
    this.bits += bits;
    if (this.bits > LIMITS.itemBits) {
      throw beyondLimit(LIMITS.itemBits, "bits computed in one item", undefined, "a loop over the bits may have more");
    }
    this.addWork(bits);
  }

  addWork(amount: number): void {
    this.work += amount;
    if (this.work > LIMITS.work) throw beyondLimit(LIMITS.work, "function calls, list elements and bits computed");
    this.watchMemory(amount);
  }

  addStatement(): void {
    if (++this.statements > LIMITS.statements)
      throw beyondLimit(LIMITS.statements, "statements in processes and checks");
  }

  private watchMemory(amount: number): void {
    this.sinceLookAtMemory += amount;
    if (this.sinceLookAtMemory < BETWEEN_LOOKS_AT_MEMORY) return;
    this.sinceLookAtMemory = 0;
    const shortage = memoryShortage();
    if (shortage) this.report(shortage, this.site.span);
  }

  /** A key for something under `base` that has no name; the first of them gets the same one in any design. */
  nextKey(base: number): number {
    const issued = this.keysIssued.get(base) ?? 0;
    this.keysIssued.set(base, issued + 1);
    return indexKey(base, issued);
  }

  /** How many keys the present item has had. Setting it skips those that a memoized computation took. */
  get keysTaken(): number {
    return this.keysIssued.get(this.siteKey()) ?? 0;
  }

  set keysTaken(count: number) {
    this.keysIssued.set(this.siteKey(), count);
  }

  private siteKey(): number {
    const { anchor, scopeKey } = this.site;
    return typeof anchor === "string" ? nameKey(scopeKey, anchor) : signalKey(this.builder.naming(), anchor);
  }

  /** The key of the next thing in the present item that draws random numbers. */
  inlineKey(): number {
    return this.nextKey(this.siteKey());
  }

  constantRandomSource(): RandomSource {
    this.effects.usesSeed = true;
    const key = seededKey(this.inlineKey(), this.seed);
    let draws = 0;
    return { random: () => drawFine(key, draws++) };
  }
}
