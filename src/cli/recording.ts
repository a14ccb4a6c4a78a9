import { plainError } from "../diagnostics/diagnostic.js";
import { groupDigits } from "../diagnostics/wording.js";
import { AnetError, formatTime, type Result } from "../index.js";
import { plannedDuration } from "../netlist/program.js";
import { selectSignals } from "../trace/selection.js";
import { addRun, type Batch, emptyBatch } from "./batch.js";
import { type FilesInUse, OutputFile } from "./files.js";
import { type RunFlags, threadsOf } from "./flags.js";
import type { Interruption } from "./interruption.js";
import { type PreparedJob, runInSlices } from "./job.js";
import { judgeOf, type Outcome } from "./outcome.js";
import { Progress } from "./progress.js";
import { Scheduler } from "./scheduler.js";
import { type DiagnosticLog, printable } from "./terminal.js";

/** After a Ctrl-C among many seeds, how long the run that the summary tells of may take to be recorded. */
const GRACE_MS = 2000;

export function warnOfIdleFlags({ vcd, watch, vcdMeta }: RunFlags, log: DiagnosticLog): void {
  if (vcd !== undefined) return;
  if (watch) log.add(plainError("unused", "--watch has no effect without --vcd").diagnostics);
  if (vcdMeta) log.add(plainError("unused", "--vcd-meta has no effect without --vcd").diagnostics);
}

/** One job in the foreground, with its progress bar and the files that the flags ask for. */
export class Recording {
  private readonly vcd?: OutputFile;
  private recordedUntil = 0;

  /** Checks the flags and opens the files, so that a mistake shows before any run. */
  constructor(
    private readonly prepared: PreparedJob,
    private readonly flags: RunFlags,
    inUse: FilesInUse,
  ) {
    if (flags.watch) selectSignals(prepared.netlist, flags.watch);
    if (flags.vcd !== undefined) this.vcd = new OutputFile(flags.vcd, inUse);
  }

  /**
   * A single seed gives what it prints to `print` as it goes; of several, it is in the outcome. There is no outcome if
   * no seed had begun before an interruption.
   */
  async run(interruption: Interruption, print: (text: string) => void): Promise<Outcome | undefined> {
    const { prepared } = this;
    const judge = judgeOf(prepared);
    if (prepared.seedCount === 1) {
      const batch = emptyBatch(prepared.firstSeed);
      addRun(batch, { ...(await this.record(prepared.firstSeed, () => !interruption.requested, print)), printed: [] });
      return judge(batch);
    }
    const outcome = judge(await this.runSeeds(interruption));
    // Runs repeat exactly, so the one that the summary tells of can be recorded afterwards.
    const deadline = performance.now() + (interruption.requested ? GRACE_MS : 0);
    if (outcome && this.vcd) {
      const { seed, finished, endTime } = outcome.run;
      const proceed = (): boolean => !interruption.requested || performance.now() < deadline;
      await this.record(seed, proceed, () => {}, finished ? prepared.until : endTime);
    }
    return outcome;
  }

  /** Says what was written. */
  fileLines({ run }: Outcome): string[] {
    const extent = this.recordedUntil < run.endTime ? `, up to ${formatTime(this.recordedUntil)}` : "";
    return this.vcd ? [`waveforms: ${printable(this.vcd.path)}${extent}`] : [];
  }

  private async runSeeds(interruption: Interruption): Promise<Batch> {
    const { prepared, flags } = this;
    let total = emptyBatch(prepared.firstSeed);
    const finish = (batch: Batch): void => {
      total = batch;
    };
    const progress = new Progress();
    const scheduler = new Scheduler([{ prepared, finish }].values(), threadsOf(flags), interruption, () => {
      const { seedsDone } = scheduler;
      progress.update(() => [
        seedsDone / prepared.seedCount,
        `${groupDigits(seedsDone)} of ${groupDigits(prepared.seedCount)} seeds`,
      ]);
    });
    await scheduler.run().finally(() => progress.clear());
    if (total.errors) throw new AnetError(total.errors);
    return total;
  }

  private async record(
    seed: number,
    proceed: () => boolean,
    print: (text: string) => void,
    until = this.prepared.until,
  ): Promise<Result> {
    const { prepared, flags, vcd } = this;
    const progress = new Progress();
    const simulation = prepared.start(seed, (text) => {
      progress.clear();
      print(text);
    });
    const stream = vcd && simulation.writeVcd((bytes) => vcd.write(bytes), { watch: flags.watch, meta: flags.vcdMeta });
    const planned = plannedDuration(prepared.netlist.program);
    const end = planned && until ? Math.min(planned, until) : (planned ?? until);
    try {
      return await runInSlices(simulation, until, () => {
        const { now, transitions } = simulation;
        progress.update(() => [
          end ? Math.min(1, now / end) : undefined,
          `${formatTime(Number(now.toPrecision(4)))}, ${groupDigits(transitions)} transitions`,
        ]);
        return proceed();
      });
    } finally {
      progress.clear();
      this.recordedUntil = simulation.now;
      stream?.close();
      vcd?.close();
    }
  }
}
