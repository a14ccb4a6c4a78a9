import { plainError } from "../diagnostics/diagnostic.js";
import { load } from "../index.js";
import { OutputFile } from "./files.js";
import { jobFields, loadOptionsOf, type RunFlags } from "./flags.js";
import { catchInterruption } from "./interruption.js";
import { PreparedJob, readingOf } from "./job.js";
import { exitStatusOf, outcomeJson } from "./outcome.js";
import { Recording, warnOfIdleFlags } from "./recording.js";
import { simScript } from "./script.js";
import { indent, summarize } from "./summary.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";
import { whyLines } from "./why-hint.js";

export interface SimFlags extends RunFlags {
  readonly test?: string;
  readonly top?: string;
  readonly script?: string;
}

export async function sim(file: string, flags: SimFlags, log: DiagnosticLog): Promise<number> {
  const { test, top, json } = flags;
  if (flags.script !== undefined && flags.html !== undefined)
    throw plainError("usage", "--html cannot show a run that --script drives", "use --vcd");
  const design = load(file, loadOptionsOf(flags));
  const reading = readingOf(design, loadOptionsOf(flags));
  const job = { ...jobFields(flags), file, reading, test, top };
  if (flags.script !== undefined) return simScript(flags.script, job, design, flags, log);
  const prepared = new PreparedJob(job, design);
  log.add(prepared.netlist.diagnostics);
  warnOfIdleFlags(flags, log);
  const paths = design.sources.map(({ path }) => path);
  const html = flags.html === undefined ? undefined : new OutputFile(flags.html, { paths });
  const recording = new Recording(prepared, flags, { paths: html ? [...paths, html.path] : paths });
  const interruption = catchInterruption();
  const print = (text: string): unknown => (json ? process.stderr : process.stdout).write(`${printable(text)}\n`);

  const outcome = await recording.run(interruption, print);
  if (!outcome) return EXIT.interrupted;
  for (const line of outcome.run.printed) print(line);
  if (json) printJson(outcomeJson(outcome));
  else
    printLines([
      ...summarize(outcome),
      ...indent(interruption.requested ? [] : whyLines(outcome, prepared)),
      ...indent(recording.fileLines(outcome)),
    ]);
  if (html) {
    const { run: result, verdict } = outcome;
    const badge = verdict === "unfinished" ? "STOP" : verdict.toUpperCase();
    const { writeRunPage } = await import("./html.js");
    await writeRunPage(html, prepared, { result, seed: result.seed, badge, watch: flags.watch }, interruption);
    if (!json) printLines(indent([`page: ${printable(html.path)}`]));
  }
  recording.printWaves();
  return interruption.requested ? EXIT.interrupted : exitStatusOf([outcome]);
}
