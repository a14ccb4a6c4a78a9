import { groupDigits } from "../diagnostics/wording.js";
import { formatTime, type Result, type SimulateOptions } from "../index.js";
import { plannedDuration } from "../netlist/program.js";
import { selectSignals } from "../trace/selection.js";
import { OutputFile } from "./files.js";
import type { RunFlags } from "./flags.js";
import { type Interruption, type PreparedJob, runInSlices } from "./job.js";
import { Progress } from "./progress.js";

/** One run in the foreground, with its progress bar and the files that the flags ask for. */
export class Recording {
  private readonly vcd?: OutputFile;

  /** Checks the flags and opens the files, so that a mistake shows before any run. */
  constructor(
    private readonly prepared: PreparedJob,
    private readonly flags: RunFlags,
    otherFiles: readonly string[] = [],
  ) {
    if (flags.watch) selectSignals(prepared.netlist, flags.watch);
    const used = [...otherFiles, ...prepared.netlist.sources.map(({ path }) => path)];
    if (flags.vcd !== undefined) this.vcd = new OutputFile(flags.vcd, used);
  }

  get hasFiles(): boolean {
    return this.vcd !== undefined;
  }

  async run(seed: number, interruption: Interruption, print?: SimulateOptions["print"]): Promise<Result> {
    const { prepared, flags, vcd } = this;
    const { until } = prepared.job;
    const progress = new Progress();
    const simulation = prepared.start(seed, (text, time) => {
      progress.clear();
      print?.(text, time);
    });
    const stream = vcd && simulation.writeVcd((bytes) => vcd.write(bytes), { watch: flags.watch, meta: flags.vcdMeta });
    const planned = plannedDuration(prepared.netlist.program);
    const end = planned && until ? Math.min(planned, until) : (planned ?? until);
    try {
      return await runInSlices(simulation, until, () => {
        const { now, transitions } = simulation;
        progress.update(() => [
          end && now / end,
          `${formatTime(Number(now.toPrecision(4)))}, ${groupDigits(transitions)} transitions`,
        ]);
        return !interruption.requested;
      });
    } finally {
      progress.clear();
      stream?.close();
      vcd?.close();
    }
  }
}
