import { groupDigits } from "../diagnostics/wording.js";
import { AnetError, load } from "../index.js";
import { addRun, type Batch, emptyBatch } from "./batch.js";
import { jobFields, type RunFlags, threadsOf } from "./flags.js";
import { catchInterruption, type Interruption, PreparedJob } from "./job.js";
import { exitStatusOf, judgeOf, outcomeJson } from "./outcome.js";
import { Progress } from "./progress.js";
import { Recording } from "./recording.js";
import { Scheduler } from "./scheduler.js";
import { summarize } from "./summary.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";

export interface SimFlags extends RunFlags {
  readonly test?: string;
  readonly top?: string;
}

async function runSeeds(prepared: PreparedJob, threads: number, interruption: Interruption): Promise<Batch> {
  let total = emptyBatch(prepared.firstSeed);
  const finish = (batch: Batch): void => {
    total = batch;
  };
  const progress = new Progress();
  const scheduler = new Scheduler([{ prepared, finish }].values(), threads, interruption, () => {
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

function prepare(file: string, flags: SimFlags): PreparedJob {
  const design = load(file);
  return new PreparedJob(
    { ...jobFields(flags), file, text: design.sources[0].text, test: flags.test, top: flags.top },
    design,
  );
}

export async function sim(file: string, flags: SimFlags, log: DiagnosticLog): Promise<number> {
  const prepared = prepare(file, flags);
  log.add(prepared.netlist.diagnostics);
  const recording = new Recording(prepared, flags);
  const interruption = catchInterruption();
  const print = (text: string): unknown => (flags.json ? process.stderr : process.stdout).write(`${printable(text)}\n`);

  let batch = emptyBatch(prepared.firstSeed);
  if (prepared.seedCount > 1) batch = await runSeeds(prepared, threadsOf(flags), interruption);
  else addRun(batch, { ...(await recording.run(prepared.firstSeed, interruption, print)), printed: [] });
  const judged = judgeOf(prepared)(batch);
  if (!judged) return EXIT.interrupted;
  const outcome =
    interruption.requested && judged.verdict === "pass" ? { ...judged, verdict: "unfinished" as const } : judged;
  // Runs repeat exactly, so the one that the summary tells of can be recorded afterwards.
  if (prepared.seedCount > 1 && recording.hasFiles) await recording.run(outcome.run.seed, interruption);

  for (const line of outcome.run.printed) print(line);
  if (flags.json) printJson(outcomeJson(outcome));
  else
    printLines([...summarize(outcome), ...(flags.vcd === undefined ? [] : [`  waveforms: ${printable(flags.vcd)}`])]);
  return interruption.requested ? EXIT.interrupted : exitStatusOf([outcome]);
}
