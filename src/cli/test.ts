import { plainError } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/wording.js";
import type { Design, Diagnostic } from "../index.js";
import { findSources, OutputFile } from "./files.js";
import { jobFields, type RunFlags, threadsOf } from "./flags.js";
import { catchInterruption, type Job, PreparedJob } from "./job.js";
import { type Broken, junitReport } from "./junit.js";
import { exitStatusOf, judgeOf, type Outcome, outcomeJson } from "./outcome.js";
import { Progress } from "./progress.js";
import { Recording } from "./recording.js";
import { Scheduler, type Work } from "./scheduler.js";
import { loadSuite, parametersFor, requireKnownParameters, tolerating } from "./suite.js";
import { failureReport, indent, replayCommand, reportLines, seedsLabel, verdictLabel } from "./summary.js";
import { type DiagnosticLog, EXIT, paint, printable, printJson, printLines } from "./terminal.js";

export interface TestFlags extends RunFlags {
  readonly filter?: string;
  readonly junit?: string;
}

function testLines(outcome: Outcome): string[] {
  const { name, verdict, seedCount, expectedFailures, run } = outcome;
  const remarks = [
    ...(seedCount > 1 ? [seedsLabel(outcome)] : []),
    ...(verdict === "pass" && expectedFailures.length > 0
      ? [`fails ${printable(expectedFailures.join(", "))}, as expected`]
      : []),
  ];
  const details = verdict === "pass" ? [] : [...failureReport(outcome), `replay: ${replayCommand(outcome)}`];
  return indent([
    `${verdictLabel(outcome)} ${printable(name)}${remarks.length > 0 ? paint.dim(` (${remarks.join("; ")})`) : ""}`,
    ...indent([...run.printed.map(printable), ...reportLines(outcome), ...details], "     "),
  ]);
}

/** One invocation of `anet test`. */
class TestCommand {
  private readonly outcomes: Outcome[] = [];
  private readonly broken: Broken[] = [];
  private readonly progress = new Progress();

  constructor(
    private readonly flags: TestFlags,
    private readonly log: DiagnosticLog,
  ) {}

  private reject(file: string, name: string | undefined, diagnostics: readonly Diagnostic[]): void {
    this.progress.clear();
    this.log.add(diagnostics);
    this.broken.push({ file, name, diagnostics });
  }

  private select(paths: readonly string[]): { job: Job; design: Design }[] {
    const { param = {}, filter = "" } = this.flags;
    const fields = jobFields(this.flags);
    const known: string[] = [];
    const suite = loadSuite(paths, param, (file, diagnostics) => this.reject(file, undefined, diagnostics));
    const selected = suite.flatMap(({ file, design, contents }) =>
      contents.tests
        .filter(({ name }) => name.includes(filter))
        .map(({ name, parameters }) => {
          known.push(...parameters, ...contents.constants);
          const job = {
            ...fields,
            file,
            text: design.sources[0].text,
            test: name,
            parameters: parametersFor(parameters, contents, param),
          };
          return { job, design };
        }),
    );
    if (this.broken.length > 0) return selected;
    if (selected.length === 0)
      throw plainError(
        "usage",
        filter ? `no test's name contains "${filter}"` : `there is no test in ${paths.join(", ")}`,
      );
    requireKnownParameters(param, known);
    return selected;
  }

  private prepare({ job, design }: { job: Job; design: Design }): PreparedJob | undefined {
    const prepared = tolerating(
      (diagnostics) => this.reject(job.file, job.test, diagnostics),
      () => new PreparedJob(job, design),
    );
    if (prepared?.netlist.diagnostics.some(({ severity }) => severity === "warning")) this.progress.clear();
    this.log.add(prepared?.netlist.diagnostics ?? []);
    return prepared;
  }

  private *work(selected: readonly { job: Job; design: Design }[]): Generator<Work> {
    for (const each of selected) {
      const prepared = this.prepare(each);
      if (prepared) yield { prepared, finish: this.finisher(each.job, judgeOf(prepared)) };
    }
  }

  private finisher(job: Job, judge: ReturnType<typeof judgeOf>): Work["finish"] {
    return (batch) => {
      const outcome = batch.errors ? undefined : judge(batch);
      if (batch.errors) this.reject(job.file, job.test, batch.errors);
      if (!outcome) return;
      const heading = this.outcomes.at(-1)?.job.file === job.file ? [] : [paint.bold(printable(job.file))];
      this.outcomes.push(outcome);
      this.progress.clear();
      if (!this.flags.json) printLines([...heading, ...testLines(outcome)]);
      else for (const line of outcome.run.printed) process.stderr.write(`${printable(line)}\n`);
    };
  }

  async run(paths: readonly string[]): Promise<number> {
    const { flags, outcomes, broken, progress } = this;
    const selected = this.select(paths);
    const inputs = [
      ...findSources(paths),
      ...new Set(selected.flatMap(({ design }) => design.sources.map(({ path }) => path))),
    ];
    const junit = flags.junit === undefined ? undefined : new OutputFile(flags.junit, inputs);
    const records = flags.vcd !== undefined || flags.watch !== undefined;
    if (records && selected.length > 1) {
      throw plainError(
        "usage",
        `--vcd and --watch record one test, and there are ${selected.length}`,
        "narrow them down with --filter",
      );
    }
    const recorded = records && selected.length === 1 ? this.prepare(selected[0]) : undefined;
    const recording = recorded && new Recording(recorded, flags, [...inputs, ...(junit ? [junit.path] : [])]);

    const interruption = catchInterruption();
    const scheduler = new Scheduler(
      this.work(records && !recorded ? [] : selected),
      threadsOf(flags),
      interruption,
      () => {
        const done = outcomes.length + broken.length;
        progress.update(() => [done / selected.length, `${done} of ${plural(selected.length, "test")}`]);
      },
    );
    await scheduler.run().finally(() => progress.clear());
    if (outcomes.length > 0) await recording?.run(outcomes[0].run.seed, interruption);
    junit?.write(junitReport(outcomes, broken));
    junit?.close();
    this.printTotals();
    return interruption.requested ? EXIT.interrupted : broken.length > 0 ? EXIT.badInput : exitStatusOf(outcomes);
  }

  private printTotals(): void {
    const { outcomes, broken, flags, log } = this;
    const passed = outcomes.filter(({ verdict }) => verdict === "pass").length;
    const failed = outcomes.length - passed;
    if (flags.json) {
      const tests = outcomes.map((outcome) => {
        return {
          file: outcome.job.file,
          name: outcome.name,
          expectsFailure: outcome.expectedFailures.length > 0,
          ...outcomeJson(outcome),
        };
      });
      printJson({ passed, failed, tests, diagnostics: log.all.length > 0 ? log.all : undefined });
      return;
    }
    const totals = `${passed} passed, ${failed} failed${broken.length > 0 ? `, ${broken.length} not run because of errors` : ""}`;
    printLines([...(outcomes.length > 0 ? [""] : []), (failed + broken.length > 0 ? paint.red : paint.green)(totals)]);
  }
}

export function test(paths: readonly string[], flags: TestFlags, log: DiagnosticLog): Promise<number> {
  return new TestCommand(flags, log).run(paths.length > 0 ? paths : ["."]);
}
