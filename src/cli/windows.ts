import { Command } from "commander";
import { listWords, plural } from "../diagnostics/wording.js";
import { findWindows, formatTime, load, type Windows } from "../index.js";
import { OutputFile } from "./files.js";
import {
  addElaborationFlags,
  addRunFlags,
  jobFields,
  loadOptionsOf,
  outputPath,
  type RunFlags,
  time,
} from "./flags.js";
import { catchInterruption } from "./interruption.js";
import { PreparedJob, readingOf } from "./job.js";
import { Progress } from "./progress.js";
import { type DiagnosticLog, EXIT, paint, printable, printJson, printLines } from "./terminal.js";

interface WindowsFlags extends RunFlags {
  readonly test?: string;
  readonly top?: string;
  readonly observe: readonly string[];
  readonly targets?: readonly string[];
  readonly grace?: number;
}

const RUN_FLAGS = ["--seed", "--delays", "--init", "--spec-delay", "--until"];
const BAR_CELLS = 32;
const LISTED_WINDOWS = 3;
/** The whole table of a large design would take more memory than its windows. */
const ROWS_AT_ONCE = 1000;

export function addWindowsCommand(program: Command): Command {
  const command = program
    .command("windows")
    .description("find when a transient on each net is fatal")
    .argument("<file>")
    .requiredOption("--observe <globs...>", "the nets that 'm must not reach")
    .option("--targets <globs...>", "the nets to strike (default: all that the circuit drives)")
    .option("--grace <time>", "how long after the end an 'm still counts (default: the run's length)", time)
    .option("--html <file>", "write a page with the windows over the waveforms", outputPath)
    .option("--test <name>", "the test to run, if the file has several")
    .option("--top <name>", "a module to run instead; it needs --until");
  for (const option of addRunFlags(new Command()).options) {
    if (RUN_FLAGS.includes(option.long ?? "")) command.addOption(option);
  }
  return addElaborationFlags(command);
}

type Intervals = Windows["nets"][number]["windows"];

/** The run from left to right: a cell is full if all of it is fatal, and shaded if a part is. */
function bar(intervals: Intervals, endTime: number): string {
  return Array.from({ length: BAR_CELLS }, (_, cell) => {
    const [start, end] = [cell, cell + 1].map((edge) => (edge * endTime) / BAR_CELLS);
    const touching = intervals.find(([from, to]) => from < end && to > start);
    if (!touching) return paint.dim("·");
    return paint.red(touching[0] <= start && touching[1] >= end ? "█" : "▒");
  }).join("");
}

function listed(intervals: Intervals): string {
  const shown = intervals.slice(0, LISTED_WINDOWS).map(([from, to]) => `${formatTime(from)}–${formatTime(to)}`);
  const rest = intervals.length - shown.length;
  return (shown.join(", ") || "none") + (rest > 0 ? ` and ${rest} more` : "");
}

function printTable({ probability, endTime, grace, hazards, observed, nets, complete }: Windows): void {
  const width = nets.reduce((most, { net }) => Math.max(most, net.length), "net".length);
  const row = (name: string, share: string, picture: string, text: string): string =>
    `${printable(name).padEnd(width)}  ${share.padStart(6)}  ${picture}  ${text}`;
  printLines([paint.bold(row("net", "fatal", `0${formatTime(endTime).padStart(BAR_CELLS - 1)}`, "windows"))]);
  for (let first = 0; first < nets.length; first += ROWS_AT_ONCE) {
    printLines(
      nets
        .slice(first, first + ROWS_AT_ONCE)
        .map(({ net, probability: share, windows: intervals }) =>
          row(net, `${(100 * share).toFixed(1)}%`, bar(intervals, endTime), listed(intervals)),
        ),
    );
  }
  printLines([
    "",
    `${paint.bold(`probability ${complete ? "" : "at least "}${Number(probability.toPrecision(6))}`)} that a transient on ` +
      `${nets.length === 1 ? "this net" : `one of these ${nets.length} nets`} reaches ` +
      `${printable(listWords(observed, "or"))} by ${formatTime(endTime + grace)}`,
    ...(hazards > 0
      ? [`the fault-free run has ${plural(hazards, "hazard")}; only a strike counts as a source of 'm`]
      : []),
  ]);
}

export async function windows(file: string, flags: WindowsFlags, log: DiagnosticLog): Promise<number> {
  const { test, top, observe, targets, grace, delays, init } = flags;
  const design = load(file, loadOptionsOf(flags));
  const reading = readingOf(design, loadOptionsOf(flags));
  const prepared = new PreparedJob({ ...jobFields(flags), file, reading, test, top }, design);
  const { netlist, until, firstSeed: seed } = prepared;
  log.add(netlist.diagnostics);
  const paths = design.sources.map(({ path }) => path);
  const html = flags.html === undefined ? undefined : new OutputFile(flags.html, { paths });
  const display = new Progress();
  const progress = (share: number, net: string): void => display.update(() => [share, printable(net)]);
  let result: Windows;
  try {
    result = findWindows(netlist, { observe, targets, until, grace, seed, delays, init, progress });
  } finally {
    display.clear();
  }
  log.add(result.diagnostics);
  if (flags.json) printJson(result);
  else printTable(result);
  if (!html) return EXIT.held;
  const interruption = catchInterruption();
  const { writeRunPage } = await import("./html.js");
  await writeRunPage(html, prepared, { badge: "WINDOWS", seed, windows: result, watch: observe }, interruption);
  return interruption.requested ? EXIT.interrupted : EXIT.held;
}
