import { setImmediate } from "node:timers/promises";
import { AnetError, Problem } from "../diagnostics/diagnostic.js";
import { interruptible } from "../diagnostics/interrupt.js";
import {
  type Design,
  type ElaborateOptions,
  elaborate,
  type LoadOptions,
  load,
  type Netlist,
  type Result,
  type Settings,
  type SimulateOptions,
  type Simulation,
  simulate,
} from "../index.js";
import { runOf } from "../netlist/program.js";
import { DEFAULT_SEED } from "../netlist/settings.js";
import { type Archive, archiveOf } from "../project/archive.js";

export type Reading = LoadOptions & { readonly archive: Archive };

/** One test or top module, as the command line asks for it. It is plain data, so that a worker can be given it. */
export interface Job extends Omit<ElaborateOptions, "seed"> {
  readonly file: string;
  /** With the text of every file, so that every thread reads the same, even from a pipe. */
  readonly reading: Reading;
  /** What the flags override. */
  readonly settings: Settings;
  readonly until?: number;
  readonly maxRounds?: number;
}

/** Options that load the same design again, without the disk. */
export function readingOf(design: Design, options: LoadOptions): Reading {
  return { ...options, archive: archiveOf(design) };
}

/** Lets signal handlers and workers have their turn this often. */
const SLICE_MS = 10;

/** A job with its netlist, ready to be run with any seed. */
export class PreparedJob {
  readonly netlist: Netlist;
  readonly firstSeed: number;
  readonly seedCount: number;
  readonly passShare: number;
  /** From --until, or else the end of the stimulus. */
  readonly until?: number;

  constructor(
    readonly job: Job,
    readonly design: Design = load(job.file, job.reading),
  ) {
    const { seed, seeds, pass } = job.settings;
    this.netlist = this.elaborateWith(seed);
    const { settings, program, isTest, failedRequirements, span, sources } = this.netlist;
    this.firstSeed = seed ?? settings.seed ?? DEFAULT_SEED;
    // A seed on the command line replays that one run of a test that has many.
    this.seedCount = seeds ?? (seed === undefined ? settings.seeds : undefined) ?? 1;
    this.passShare = pass ?? settings.pass ?? 1;
    this.until = job.until ?? this.netlist.stimulus?.endTime;
    if (!runOf(program) && this.until === undefined && failedRequirements.length === 0) {
      const problem = isTest
        ? new Problem("usage", "this test has no `run`", span, "add `run 100ns;`, or give --until")
        : new Problem("usage", "a module does not say how long to run", span, "give --until, as in `--until 100ns`");
      throw new AnetError([problem.resolve(sources)]);
    }
  }

  private elaborateWith(seed: number | undefined): Netlist {
    const { test, top, parameters, inject } = this.job;
    return elaborate(this.design, { test, top, parameters, inject, seed });
  }

  start(seed: number, print: SimulateOptions["print"]): Simulation {
    const { job, netlist } = this;
    const { delays, hazards, init } = job.settings;
    const isStale = netlist.drawnWithSeed !== undefined && netlist.drawnWithSeed !== seed;
    const options = { seed, delays, hazards, init, print, watch: [], maxRounds: job.maxRounds };
    return simulate(isStale ? this.elaborateWith(seed) : netlist, options);
  }
}

let lastPause = performance.now();

/** Lets the event loop run if it has not for a while. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastPause < SLICE_MS) return;
  await setImmediate();
  lastPause = performance.now();
}

/** Runs in slices, for as long as `proceed` agrees between them, and until `allowanceMs` after a signal. */
export async function runInSlices(
  simulation: Simulation,
  until: number | undefined,
  proceed: () => boolean,
  allowanceMs = 0,
): Promise<Result> {
  for (let instants = 64; ; ) {
    const before = performance.now();
    const hasMore = interruptible(() => simulation.step(instants, until), allowanceMs);
    if (hasMore === undefined) return cutShort(simulation.result());
    instants = performance.now() - before < SLICE_MS / 2 ? Math.min(2 * instants, 1 << 22) : Math.ceil(instants * 0.75);
    await breathe();
    if (!hasMore) return simulation.result();
    if (!proceed()) return cutShort(simulation.result());
  }
}

/** Without a `run`, a simulation counts as finished wherever it stands; only its caller knows that it stopped early. */
function cutShort(result: Result): Result {
  const failures = result.failures.filter(({ check }) => check !== "fails");
  return { ...result, status: "fail", finished: false, failures };
}
