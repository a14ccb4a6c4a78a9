import { formatPlace, type Note } from "../diagnostics/diagnostic.js";
import { type Failure, formatTime } from "../index.js";
import type { Batch, Figure, Run } from "./batch.js";
import type { Job, PreparedJob } from "./job.js";
import { EXIT } from "./terminal.js";

/** What became of a job, over all its seeds. */
export interface Outcome {
  readonly job: Job;
  /** Of the test or top module. */
  readonly name: string;
  readonly isTest: boolean;
  readonly expectedFailures: readonly string[];
  readonly verdict: "pass" | "fail" | "unfinished";
  /** The first run that went as the verdict did. */
  readonly run: Run;
  readonly seedCount: number;
  readonly batch: Batch;
}

/** Returns a judge for the job's seeds that does not keep its netlist alive. */
export function judgeOf({ job, netlist, seedCount, passShare }: PreparedJob): (batch: Batch) => Outcome | undefined {
  const { name, isTest, expectedFailures } = netlist;
  // The margin keeps 0.07 of 100 from asking for 8.
  const needed = Math.ceil(passShare * seedCount * (1 - 1e-12));
  return (batch) => {
    const { pass, fail, unfinished } = batch.examples;
    const verdict = batch.passed >= needed ? "pass" : seedCount - batch.failed.length < needed ? "fail" : "unfinished";
    const run = batch.examples[verdict] ?? unfinished ?? fail ?? pass;
    return run && { job, name, isTest, expectedFailures, verdict, run, seedCount, batch };
  };
}

export function exitStatusOf(outcomes: readonly Outcome[]): number {
  if (outcomes.some(({ verdict }) => verdict === "fail")) return EXIT.failed;
  return outcomes.some(({ verdict }) => verdict === "unfinished") ? EXIT.limit : EXIT.held;
}

/** The run's failures, and for one that was stopped, that. */
export function failuresOf({ run, verdict }: Outcome): readonly Failure[] {
  if (verdict !== "unfinished") return run.failures;
  const message = run.finished
    ? "stopped before all seeds had run"
    : `stopped at ${formatTime(run.endTime)}, before the test had ended`;
  return [...run.failures, { check: "until", time: run.endTime, message, notes: [] }];
}

export function meanOf({ sum, count }: Figure): number {
  return sum / count;
}

/** What a failure says in JSON, in a simulation and in a verification alike. */
export function explanationJson({ message, location, notes }: Pick<Failure, "message" | "location" | "notes">): object {
  const placed = (note: Note): object => ({
    message: note.message,
    source: note.location && formatPlace(note.location),
  });
  return { ...placed({ message, location }), notes: notes.length > 0 ? notes.map(placed) : undefined };
}

/** The fields that `sim --json` has, and that `test --json` has for each test. */
export function outcomeJson(outcome: Outcome): object {
  const { run, verdict, seedCount, batch } = outcome;
  const figures = [...batch.figures].map(([name, figure]) => [
    name,
    { min: figure.least[0], mean: meanOf(figure), max: figure.greatest[0] },
  ]);
  const seeds = { count: seedCount, passed: batch.passed, failed: batch.failed, reports: Object.fromEntries(figures) };
  return {
    status: verdict === "pass" ? "pass" : "fail",
    seed: run.seed,
    endTime: run.endTime,
    transitions: run.transitions,
    failures: failuresOf(outcome).map((failure) => ({
      check: failure.check,
      time: failure.time,
      ...explanationJson(failure),
    })),
    events: run.events,
    allowed: run.allowed,
    reports: run.reports,
    observations: run.observations.map(({ location, ...observed }) => ({ ...observed, source: formatPlace(location) })),
    seeds: seedCount > 1 ? seeds : undefined,
  };
}
