import { plainError } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/wording.js";
import { AnetError, type Design, type Diagnostic } from "../index.js";
import { emptyBatch, Printout } from "./batch.js";
import { type FilesInUse, OutputFile } from "./files.js";
import { jobFields, loadOptionsOf, type RunFlags, threadsOf } from "./flags.js";
import { catchInterruption, type Interruption } from "./interruption.js";
import { type Job, PreparedJob, readingOf } from "./job.js";
import { type Broken, junitReport } from "./junit.js";
import { exitStatusOf, judgeOf, type Outcome, outcomeJson } from "./outcome.js";
import { Progress } from "./progress.js";
import { Recording, recordingFlag, warnOfIdleFlags } from "./recording.js";
import { Scheduler, type Work } from "./scheduler.js";
import { loadSuite, parametersFor, requireKnownParameters, type SuiteFile, tolerating, WarningLog } from "./suite.js";
import { failureReport, indent, replayCommand, reportLines, seedsLabel, verdictLabel } from "./summary.js";
import { type DiagnosticLog, EXIT, paint, printable, printJson, printLines } from "./terminal.js";
import { whyLines } from "./why-hint.js";

export interface TestFlags extends RunFlags {
  readonly filter?: string;
  readonly junit?: string;
}

interface Selected {
  readonly job: Job;
  readonly design: Design;
}

const DETAIL_INDENT = "     ";

function testLines(outcome: Outcome, design: Design): string[] {
  const { name, verdict, seedCount, expectedFailures, run } = outcome;
  const remarks = [
    ...(seedCount > 1 ? [seedsLabel(outcome)] : []),
    ...(verdict === "pass" && expectedFailures.length > 0
      ? [`fails ${printable(expectedFailures.join(", "))}, as expected`]
      : []),
  ];
  const details =
    verdict === "pass"
      ? []
      : [...failureReport(outcome), `replay: ${replayCommand(outcome)}`, ...whyLines(outcome, design)];
  return indent([
    `${verdictLabel(outcome)} ${printable(name)}${remarks.length > 0 ? paint.dim(` (${remarks.join("; ")})`) : ""}`,
    ...indent([...run.printed.map(printable), ...reportLines(outcome), ...details], DETAIL_INDENT),
  ]);
}

/** One invocation of `anet test`. */
class TestCommand {
  private readonly outcomes: Outcome[] = [];
  private readonly broken: Broken[] = [];
  private readonly progress = new Progress();
  private readonly warnings: WarningLog;
  private lastFile?: string;

  constructor(
    private readonly flags: TestFlags,
    private readonly log: DiagnosticLog,
  ) {
    this.warnings = new WarningLog(log);
  }

  /** Prints under the heading of a file. */
  private show(file: string, lines: readonly string[]): void {
    this.progress.clear();
    if (!this.flags.json) printLines([...(this.lastFile === file ? [] : [paint.bold(printable(file))]), ...lines]);
    this.lastFile = file;
  }

  private reject(file: string, name: string | undefined, diagnostics: readonly Diagnostic[]): void {
    if (name !== undefined) this.show(file, indent([`${paint.red.bold("ERROR")} ${printable(name)}`]));
    this.log.add(diagnostics);
    this.broken.push({ file, name, diagnostics });
  }

  private accept(outcome: Outcome, design: Design): void {
    this.outcomes.push(outcome);
    this.show(outcome.job.file, this.flags.json ? [] : testLines(outcome, design));
    if (this.flags.json) for (const line of outcome.run.printed) process.stderr.write(`${printable(line)}\n`);
  }

  private select(suite: readonly SuiteFile[], paths: readonly string[]): Selected[] {
    const { param = {}, filter = "" } = this.flags;
    const fields = jobFields(this.flags);
    const known = new Set<string>();
    const selected = suite.flatMap(({ file, design, contents, constants }) => {
      const reading = readingOf(design, loadOptionsOf(this.flags));
      const tests = contents.tests.filter(({ name }) => name.includes(filter));
      for (const { parameters } of tests) for (const name of parameters) known.add(name);
      for (const name of tests.length > 0 ? constants : []) known.add(name);
      return tests.map(({ name, parameters }) => ({
        job: { ...fields, file, reading, test: name, parameters: parametersFor(parameters, constants, param) },
        design,
      }));
    });
    if (this.broken.length > 0) return selected;
    if (selected.length === 0) {
      const complaint = filter ? `no test's name contains "${filter}"` : `there is no test in ${paths.join(", ")}`;
      throw plainError("usage", complaint);
    }
    requireKnownParameters(param, [...known]);
    return selected;
  }

  /** Tests are elaborated ahead of their turn, but all that they have to say waits for it. */
  private workOf(selected: Selected): Work {
    const { job, design } = selected;
    let errors: readonly Diagnostic[] = [];
    const prepared = tolerating(
      (diagnostics) => {
        errors = diagnostics;
      },
      () => new PreparedJob(job, design),
    );
    if (!prepared) return { finish: () => this.reject(job.file, job.test, errors) };
    return { prepared, finish: this.finisher(selected, prepared.netlist.diagnostics, judgeOf(prepared)) };
  }

  private finisher(
    { job, design }: Selected,
    warnings: readonly Diagnostic[],
    judge: ReturnType<typeof judgeOf>,
  ): Work["finish"] {
    return (batch) => {
      this.progress.clear();
      this.warnings.add(design, warnings);
      const outcome = judge(batch);
      if (batch.errors) this.reject(job.file, job.test, batch.errors);
      else if (outcome) this.accept(outcome, design);
    };
  }

  private *work(selected: readonly Selected[]): Generator<Work> {
    for (const each of selected) yield this.workOf(each);
  }

  private async runAll(selected: readonly Selected[], interruption: Interruption): Promise<void> {
    const { flags, outcomes, broken, progress } = this;
    const brokenFiles = broken.length;
    const scheduler = new Scheduler(this.work(selected), threadsOf(flags), interruption, () =>
      progress.update(() => {
        const done = outcomes.length + broken.length - brokenFiles;
        const label = `${done} of ${plural(selected.length, "test")}, ${plural(scheduler.seedsDone, "run")}`;
        return [done > 0 ? done / selected.length : undefined, label];
      }),
    );
    await scheduler.run().finally(() => progress.clear());
  }

  private async runRecorded(only: Selected, inUse: FilesInUse, interruption: Interruption): Promise<void> {
    const { job } = only;
    const { prepared, finish } = this.workOf(only);
    if (!prepared) return finish(emptyBatch(0));
    this.log.add(prepared.netlist.diagnostics);
    const recording = new Recording(prepared, this.flags, inUse);
    const printed = new Printout(prepared.firstSeed);
    try {
      const outcome = await recording.run(interruption, (text) => printed.add(text));
      if (!outcome) return;
      this.accept(
        { ...outcome, run: { ...outcome.run, printed: [...outcome.run.printed, ...printed.lines()] } },
        only.design,
      );
      this.show(job.file, indent(recording.fileLines(outcome), `  ${DETAIL_INDENT}`));
      recording.printWaves();
    } catch (thrown) {
      if (!(thrown instanceof AnetError)) throw thrown;
      this.reject(job.file, job.test, thrown.diagnostics);
    }
  }

  async run(paths: readonly string[]): Promise<number> {
    const { flags, outcomes, broken, log } = this;
    const suite = loadSuite(paths, flags, (file, diagnostics) => this.reject(file, undefined, diagnostics));
    const selected = this.select(suite, paths);
    if (recordingFlag(flags) && selected.length > 1) {
      const complaint = `${recordingFlag(flags)} records one test, and there are ${selected.length}`;
      throw plainError("usage", complaint, "narrow them down with --filter");
    }
    warnOfIdleFlags(flags, log);
    const read = suite.flatMap(({ design }) => design.sources.map(({ path }) => path));
    const inUse = { paths: [...read, ...broken.map(({ file }) => file)], areIncomplete: broken.length > 0 };
    const junit = flags.junit === undefined ? undefined : new OutputFile(flags.junit, inUse);
    if (junit) inUse.paths.push(junit.path);

    const total = selected.length + broken.length;
    const interruption = catchInterruption();
    if (recordingFlag(flags) && selected.length === 1) await this.runRecorded(selected[0], inUse, interruption);
    else await this.runAll(selected, interruption);
    junit?.write(junitReport(outcomes, broken));
    junit?.close();
    this.printTotals(total - outcomes.length - broken.length);
    return interruption.requested ? EXIT.interrupted : broken.length > 0 ? EXIT.badInput : exitStatusOf(outcomes);
  }

  private printTotals(unreached: number): void {
    const { outcomes, broken, flags, log } = this;
    const passed = outcomes.filter(({ verdict }) => verdict === "pass").length;
    const failed = outcomes.length - passed;
    const status = broken.length > 0 ? "error" : failed + unreached > 0 ? "fail" : "pass";
    if (flags.json) {
      const tests = outcomes.map((outcome) => ({
        file: outcome.job.file,
        name: outcome.name,
        expectsFailure: outcome.expectedFailures.length > 0,
        ...outcomeJson(outcome),
      }));
      printJson({ status, passed, failed, tests, diagnostics: log.all.length > 0 ? log.all : undefined });
      return;
    }
    const totals = [
      `${passed} passed, ${failed} failed`,
      ...(broken.length > 0 ? [`${broken.length} not run because of errors`] : []),
      ...(unreached > 0 ? [`${unreached} not reached`] : []),
    ].join(", ");
    printLines([...(this.lastFile === undefined ? [] : [""]), (status === "pass" ? paint.green : paint.red)(totals)]);
  }
}

export function test(paths: readonly string[], flags: TestFlags, log: DiagnosticLog): Promise<number> {
  return new TestCommand(flags, log).run(paths.length > 0 ? paths : ["."]);
}
