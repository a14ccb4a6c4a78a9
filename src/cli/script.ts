import { Problem, ProblemList, plainError } from "../diagnostics/diagnostic.js";
import { interruptible } from "../diagnostics/interrupt.js";
import { LIMITS } from "../diagnostics/limits.js";
import { addSource, type SourceFile } from "../diagnostics/source.js";
import type { Design, Netlist } from "../index.js";
import { readText } from "../project/disk.js";
import { type Command, parseScript } from "../script/parse.js";
import { ScriptRunner } from "../script/runner.js";
import { selectSignals } from "../trace/selection.js";
import { addRun, emptyBatch } from "./batch.js";
import { OutputFile } from "./files.js";
import type { RunFlags } from "./flags.js";
import { catchInterruption } from "./interruption.js";
import { type Job, PreparedJob } from "./job.js";
import { exitStatusOf, judgeOf, type Outcome, outcomeJson } from "./outcome.js";
import { diagramsFor, recordingFlag, warnOfIdleFlags } from "./recording.js";
import { indent, summarize } from "./summary.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";

function runsTime({ op }: Command): boolean {
  return op === "cycle" || op === "step" || op === "advance";
}

/** Such a script passes whatever the circuit does. */
function warnIfIdle(all: readonly Command[], { base }: SourceFile, problems: ProblemList): void {
  const exit = all.findIndex(({ op }) => op === "exit");
  const commands = exit < 0 ? all : all.slice(0, exit);
  const hint = "`cycle`, `step` or `advance` lets time run";
  if (commands.some(runsTime)) return;
  const idleSet = commands.find(({ op }) => op === "set" || op === "seu");
  if (!commands.some(({ op }) => op === "assert")) {
    problems.add(
      new Problem("unused", "this script runs nothing and checks nothing", { start: base, end: base }, hint),
    );
  } else if (idleSet) {
    problems.add(new Problem("unused", "this has no effect, since the script runs nothing", idleSet.span, hint));
  }
}

/** The commands of a script, checked against the flags. */
function readScript(
  path: string,
  netlist: Netlist,
  sources: SourceFile[],
  flags: RunFlags,
  log: DiagnosticLog,
): Command[] {
  const problems = new ProblemList(sources);
  let commands: Command[] = [];
  try {
    commands = parseScript(addSource(sources, path, readText(path)), netlist, problems);
  } catch (thrown) {
    if (!(thrown instanceof Problem)) throw thrown;
    problems.add(thrown);
  }
  let hasRun = false;
  for (const command of commands) {
    const { op, span } = command;
    hasRun ||= runsTime(command);
    if (op === "initialize" && hasRun && recordingFlag(flags))
      problems.add(new Problem("usage", `this turns time back, which ${recordingFlag(flags)} cannot show`, span));
    if (op === "random_seed" && flags.seed !== undefined)
      problems.add(new Problem("unused", "--seed overrides this seed", span));
  }
  problems.throwIfFailed();
  warnIfIdle(commands, sources[sources.length - 1], problems);
  log.add(problems.diagnostics());
  return commands.filter(({ op }) => op !== "random_seed" || flags.seed === undefined);
}

/** `anet sim --script`. */
export async function simScript(
  path: string,
  job: Job,
  design: Design,
  flags: RunFlags,
  log: DiagnosticLog,
): Promise<number> {
  if ((flags.seeds ?? 1) > 1) throw plainError("usage", "--script runs one seed", "choose it with --seed");
  if (flags.stimulus !== undefined) throw plainError("usage", "choose either --script or --stimulus");
  if (flags.spec !== undefined) throw plainError("usage", "choose either --script or --spec");
  // The script says how long to run.
  const prepared = new PreparedJob({ ...job, until: job.until ?? LIMITS.time }, design);
  const { netlist, firstSeed: seed } = prepared;
  if (netlist.isTest) throw plainError("usage", "--script drives a module, not a test", "choose one with --top");
  log.add(netlist.diagnostics);
  warnOfIdleFlags(flags, log);
  const sources = [...netlist.sources];
  const commands = readScript(path, netlist, sources, flags, log);
  if (flags.watch) selectSignals(netlist, flags.watch);
  const vcd =
    flags.vcd === undefined ? undefined : new OutputFile(flags.vcd, { paths: sources.map((file) => file.path) });
  const diagrams = await diagramsFor(netlist, flags, { paths: sources.map((file) => file.path) });

  const output = flags.json ? process.stderr : process.stdout;
  const print = (line: string): unknown => output.write(`${printable(line)}\n`);
  const { settings, until, maxRounds } = job;
  const runner = new ScriptRunner(netlist, sources, { ...settings, seed, until, maxRounds, print });
  const stream =
    vcd && runner.simulation.writeVcd((bytes) => vcd.write(bytes), { watch: flags.watch, meta: flags.vcdMeta });
  const interruption = catchInterruption();
  try {
    interruptible(() => {
      for (const _ of runner.run(commands)) if (interruption.requested) break;
    });
  } finally {
    stream?.close();
    vcd?.close();
  }

  const batch = emptyBatch(seed);
  addRun(batch, { ...runner.result(), printed: [] });
  const outcome = judgeOf(prepared)(batch) as Outcome;
  await diagrams?.draw(outcome.run, async (attach, end) => {
    const again = new ScriptRunner(netlist, sources, { ...settings, seed, until, maxRounds, print: () => {} });
    attach(again.simulation);
    interruptible(() => {
      for (const _ of again.run(commands)) if (interruption.requested || again.simulation.now > end) break;
    });
    return again.simulation.now;
  });
  const files = [...(vcd ? [`waveforms: ${printable(vcd.path)}`] : []), ...(diagrams?.fileLines ?? [])];
  if (flags.json) printJson(outcomeJson(outcome));
  else printLines([...summarize(outcome), ...indent(files)]);
  diagrams?.printWaves();
  return interruption.requested ? EXIT.interrupted : exitStatusOf([outcome]);
}
