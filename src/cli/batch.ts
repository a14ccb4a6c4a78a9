import { type Blamed, requireMemory, watchMemory } from "../diagnostics/memory.js";
import { AnetError, type Diagnostic, type Result } from "../index.js";
import { type PreparedJob, runInSlices } from "./job.js";

/** One seed's result, with what it printed. */
export interface Run extends Result {
  readonly printed: readonly string[];
}

/** Some consecutive seeds of a job, boiled down. Batches merge in the order of their seeds, whoever ran them. */
export interface Batch {
  readonly firstSeed: number;
  passed: number;
  /** The seeds that failed, and how many were stopped before they had an answer. */
  readonly failed: number[];
  unfinished: number;
  /** The first run of each outcome. */
  readonly examples: { pass?: Run; fail?: Run; unfinished?: Run };
  /** Each numeric report over the seeds, and how the language writes its extremes. */
  readonly figures: Map<string, Figure>;
  /** Bad input that showed only in a run. */
  errors?: readonly Diagnostic[];
}

export interface Figure {
  sum: number;
  count: number;
  /** Kept until the batch is merged, so that the sum is formed in the order of the seeds. */
  readonly values: number[];
  least: readonly [value: number, text: string];
  greatest: readonly [value: number, text: string];
}

const MOST_PRINTED = { lines: 1000, characters: 10_000_000 };
/** A full list grows by half, in one piece. */
const BYTES_PER_FAILED_SEED = 4;

/** Holds what a run prints until its turn to be shown; `anet sim` with one seed streams it instead. */
export class Printout {
  private readonly kept: string[] = [];
  private characters = 0;
  private omitted = 0;

  constructor(private readonly seed: number) {}

  add(text: string): void {
    this.characters += text.length;
    watchMemory("keeping what is printed", undefined, 1 + (text.length >> 6));
    if (this.kept.length < MOST_PRINTED.lines && this.characters <= MOST_PRINTED.characters) this.kept.push(text);
    else this.omitted++;
  }

  lines(): string[] {
    const { kept, omitted, seed } = this;
    return omitted > 0 ? [...kept, `(${omitted} more lines; \`anet sim --seed ${seed}\` shows them all)`] : kept;
  }
}

export function emptyBatch(firstSeed: number): Batch {
  return { firstSeed, passed: 0, failed: [], unfinished: 0, examples: {}, figures: new Map() };
}

function addFigure({ figures }: Batch, name: string, added: Omit<Figure, "sum" | "count">): Figure {
  const figure = figures.get(name) ?? { ...added, sum: 0, count: 0, values: [] };
  for (const value of added.values) figure.sum += value;
  figure.count += added.values.length;
  if (added.least[0] < figure.least[0]) figure.least = added.least;
  if (added.greatest[0] > figure.greatest[0]) figure.greatest = added.greatest;
  figures.set(name, figure);
  return figure;
}

export function addRun(batch: Batch, run: Run): void {
  const outcome = run.finished ? run.status : "unfinished";
  batch.examples[outcome] ??= run;
  if (outcome === "pass") batch.passed++;
  else if (outcome === "fail") batch.failed.push(run.seed);
  else batch.unfinished++;
  for (const [name, value] of Object.entries(run.reports)) {
    if (typeof value !== "number") continue;
    const extreme = [value, run.reportTexts[name]] as const;
    addFigure(batch, name, { values: [value], least: extreme, greatest: extreme }).values.push(value);
  }
}

/** Merges the batches of a job as soon as their turn has come, so that only the failed seeds pile up. */
export class BatchMerger {
  private readonly total: Batch;
  private readonly blamed: Blamed;
  private readonly early = new Map<number, Batch>();
  private nextSeed: number;

  constructor(prepared?: PreparedJob) {
    this.nextSeed = prepared?.firstSeed ?? 0;
    this.total = emptyBatch(this.nextSeed);
    this.blamed = prepared && { span: prepared.netlist.span, sources: prepared.netlist.sources };
  }

  add(batch: Batch): void {
    const { early } = this;
    early.set(batch.firstSeed, batch);
    for (let next = early.get(this.nextSeed); next; next = early.get(this.nextSeed)) this.merge(next);
  }

  /** All that were added, even if there are gaps between them. */
  finish(): Batch {
    for (const batch of [...this.early.values()].sort((a, b) => a.firstSeed - b.firstSeed)) this.merge(batch);
    return this.total;
  }

  private merge(batch: Batch): void {
    const { total } = this;
    this.early.delete(batch.firstSeed);
    this.nextSeed = batch.firstSeed + batch.passed + batch.failed.length + batch.unfinished;
    total.passed += batch.passed;
    total.unfinished += batch.unfinished;
    total.errors ??= batch.errors;
    requireMemory(total.failed.length * BYTES_PER_FAILED_SEED, "the list of failed seeds", this.blamed);
    for (const seed of batch.failed) total.failed.push(seed);
    for (const outcome of ["pass", "fail", "unfinished"] as const) total.examples[outcome] ??= batch.examples[outcome];
    for (const [name, figure] of batch.figures) addFigure(total, name, figure);
  }
}

export async function runBatch(
  prepared: PreparedJob,
  firstSeed: number,
  count: number,
  proceed: () => boolean,
): Promise<Batch> {
  const batch = emptyBatch(firstSeed);
  let seed = firstSeed;
  try {
    for (; seed < firstSeed + count && proceed(); seed++) {
      const printed = new Printout(seed);
      const simulation = prepared.start(seed, (text) => printed.add(text));
      const result = await runInSlices(simulation, prepared.until, proceed);
      addRun(batch, { ...result, printed: printed.lines() });
    }
  } catch (thrown) {
    if (!(thrown instanceof AnetError)) throw thrown;
    const hint = prepared.seedCount > 1 ? [{ message: `this happens with --seed ${seed}` }] : [];
    batch.errors = thrown.diagnostics.map((error) => ({ ...error, notes: [...error.notes, ...hint] }));
  }
  return batch;
}
