import { plainError } from "../diagnostics/diagnostic.js";
import { groupDigits } from "../diagnostics/wording.js";
import { AnetError, formatTime, type Netlist, type Result } from "../index.js";
import { plannedDuration } from "../netlist/program.js";
import { selectSignals } from "../trace/selection.js";
import { addRun, type Batch, emptyBatch } from "./batch.js";
import type { Diagrams } from "./diagrams.js";
import { type FilesInUse, OutputFile } from "./files.js";
import { type RunFlags, threadsOf } from "./flags.js";
import { type Interruption, REPLAY_MS } from "./interruption.js";
import { type PreparedJob, runInSlices } from "./job.js";
import { judgeOf, type Outcome } from "./outcome.js";
import { Progress } from "./progress.js";
import { Scheduler } from "./scheduler.js";
import { type DiagnosticLog, printable } from "./terminal.js";

/** The first of the flags that record one run, if any is given. */
export function recordingFlag(flags: RunFlags): string | undefined {
  const name = (["vcd", "svg", "waves", "html"] as const).find((each) => flags[each] !== undefined);
  return name && `--${name}`;
}

export function wantsDiagram({ svg, waves }: RunFlags): boolean {
  return svg !== undefined || waves === true;
}

export function warnOfIdleFlags(flags: RunFlags, log: DiagnosticLog): void {
  const warn = (flag: string, needed: string): void =>
    log.add(plainError("unused", `${flag} has no effect without ${needed}`).diagnostics);
  if (flags.watch && !recordingFlag(flags)) warn("--watch", "--vcd, --svg or --waves");
  if (flags.vcdMeta && flags.vcd === undefined) warn("--vcd-meta", "--vcd");
  for (const name of ["from", "to"] as const) {
    if (flags[name] !== undefined && !wantsDiagram(flags)) warn(`--${name}`, "--svg or --waves");
  }
}

/** Loads the drawing code only for a command that draws. */
export async function diagramsFor(netlist: Netlist, flags: RunFlags, inUse: FilesInUse): Promise<Diagrams | undefined> {
  if (!wantsDiagram(flags)) return undefined;
  const paths = flags.vcd === undefined ? inUse.paths : [...inUse.paths, flags.vcd];
  return new (await import("./diagrams.js")).Diagrams(netlist, flags, { ...inUse, paths });
}

/** One job in the foreground, with its progress bar and the files that the flags ask for. */
export class Recording {
  private readonly vcd?: OutputFile;
  private diagrams?: Diagrams;
  private recordedUntil = 0;

  /** Checks the flags and opens the files, so that a mistake shows before any run. */
  constructor(
    private readonly prepared: PreparedJob,
    private readonly flags: RunFlags,
    private readonly inUse: FilesInUse,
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
    this.diagrams = await diagramsFor(prepared.netlist, this.flags, this.inUse);
    const outcome = await this.runAndRecord(interruption, print);
    if (!outcome) return undefined;
    await this.diagrams?.draw(outcome.run, async (attach, until) => {
      const simulation = prepared.start(outcome.run.seed, () => {});
      attach(simulation);
      await runInSlices(simulation, until, () => true, REPLAY_MS);
      return simulation.now;
    });
    return outcome;
  }

  printWaves(): void {
    this.diagrams?.printWaves();
  }

  private async runAndRecord(interruption: Interruption, print: (text: string) => void): Promise<Outcome | undefined> {
    const { prepared } = this;
    const judge = judgeOf(prepared);
    if (prepared.seedCount === 1) {
      const batch = emptyBatch(prepared.firstSeed);
      addRun(batch, { ...(await this.record(prepared.firstSeed, print)), printed: [] });
      return judge(batch);
    }
    const outcome = judge(await this.runSeeds(interruption));
    // Runs repeat exactly, so the one that the summary tells of can be recorded afterwards.
    if (outcome && this.vcd) {
      const { seed, finished, endTime } = outcome.run;
      await this.record(seed, () => {}, finished ? prepared.until : endTime, REPLAY_MS);
    }
    return outcome;
  }

  /** Says what was written. */
  fileLines({ run }: Outcome): string[] {
    const extent = this.recordedUntil < run.endTime ? `, up to ${formatTime(this.recordedUntil)}` : "";
    const lines = this.vcd ? [`waveforms: ${printable(this.vcd.path)}${extent}`] : [];
    return [...lines, ...(this.diagrams?.fileLines ?? [])];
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
    print: (text: string) => void,
    until = this.prepared.until,
    allowanceMs = 0,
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
    const showProgress = (): true => {
      const { now, transitions } = simulation;
      progress.update(() => [
        end ? Math.min(1, now / end) : undefined,
        `${formatTime(Number(now.toPrecision(4)))}, ${groupDigits(transitions)} transitions`,
      ]);
      return true;
    };
    try {
      return await runInSlices(simulation, until, showProgress, allowanceMs);
    } finally {
      progress.clear();
      this.recordedUntil = simulation.now;
      stream?.close();
      vcd?.close();
    }
  }
}
