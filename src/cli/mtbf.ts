import { formatPlace, plainError } from "../diagnostics/diagnostic.js";
import { listWords, plural } from "../diagnostics/wording.js";
import { estimateMtbf, formatMtbf, formatTime, load, type MtbfCrossing, type MtbfReport } from "../index.js";
import { jobFields, loadOptionsOf } from "./flags.js";
import { PreparedJob, readingOf } from "./job.js";
import type { SimFlags } from "./sim.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";

/** Flags of `sim` that have no meaning for one run without waveforms. */
export const NOT_FOR_MTBF = ["--seeds", "--pass", "--vcd", "--watch", "--vcd-meta"];

const LEFT_OUT = {
  qualified: "qualified by a handshake, and never metastable in this run",
  quiet: "fed by inputs that changed at most once",
};

function formatRate(hertz: number | undefined): string {
  if (hertz === undefined) return "-";
  const rounded = Number(hertz.toPrecision(3));
  const unit = Math.max(0, Math.min(3, Math.floor(Math.log10(rounded) / 3)));
  return `${Number((rounded / 1000 ** unit).toPrecision(3))}${["Hz", "kHz", "MHz", "GHz"][unit]}`;
}

function rowOf({ stages, from, clock, clockRate, dataRate, log10Mtbf, unmeasured }: MtbfCrossing): string[] {
  return [
    stages[0].net,
    listWords(from, "and", 2),
    clock,
    String(stages.length),
    formatRate(clockRate),
    formatRate(dataRate),
    stages.map(({ slack }) => (slack === undefined ? "-" : formatTime(slack))).join(" + "),
    log10Mtbf === undefined ? `not measured: ${unmeasured}` : formatMtbf(log10Mtbf),
  ];
}

function table(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows.map((row) => `  ${row.map((text, column) => text.padEnd(widths[column])).join("  ")}`.trimEnd());
}

function describe(name: string, { result, domains, inStep, crossings, log10Mtbf, complete }: MtbfReport): string[] {
  const list = (label: string, words: readonly string[]): string[] =>
    words.length > 0 ? [`  ${label}: ${listWords(words, "and", 6)}`] : [];
  const counted = crossings.filter(({ kind }) => !(kind in LEFT_OUT));
  const heading = ["first stage", "from", "clock", "stages", "clock rate", "data rate", "slack", "MTBF"];
  const unknown = counted.length > 0 ? "not measured" : "no crossing to count";
  return [
    `${name}: ${plural(crossings.length, "crossing")} in ${formatTime(result.endTime)}`,
    ...list(
      "clocks",
      domains.map(({ clock, cells }) => `${clock} (${plural(cells, "cell")})`),
    ),
    ...list(
      "in step",
      inStep.map(({ net, clock }) => `${net} with ${clock}`),
    ),
    ...(counted.length > 0 ? table([heading, ...counted.map(rowOf)]) : []),
    ...Object.entries(LEFT_OUT).flatMap(([kind, reason]) =>
      list(
        `left out, as ${reason}`,
        crossings.filter((crossing) => crossing.kind === kind).map(({ stages }) => stages[0].net),
      ),
    ),
    `MTBF of the design: ${log10Mtbf === undefined ? unknown : `${complete ? "" : "at most "}${formatMtbf(log10Mtbf)}`}`,
  ];
}

export function mtbf(file: string, flags: SimFlags, log: DiagnosticLog): number {
  if ([flags.seeds, flags.pass, flags.vcd, flags.watch, flags.vcdMeta].some((flag) => flag !== undefined))
    throw plainError("usage", `\`anet mtbf\` measures one run, and takes no ${listWords(NOT_FOR_MTBF, "or")}`);
  const design = load(file, loadOptionsOf(flags));
  const reading = readingOf(design, loadOptionsOf(flags));
  const job = { ...jobFields(flags), file, reading, test: flags.test, top: flags.top };
  const { netlist, firstSeed: seed, until } = new PreparedJob(job, design);
  log.add(netlist.diagnostics);
  const { delays, hazards, init } = job.settings;
  const report = estimateMtbf(netlist, { delays, hazards, init, seed, until, maxRounds: flags.maxRounds });
  log.add(report.diagnostics);

  const { result, domains, inStep, crossings, log10Mtbf, complete } = report;
  // A test that --until cuts short has still been measured; only its failed checks matter.
  const failures = result.failures.filter(({ check }) => !netlist.expectedFailures.includes(check));
  if (flags.json) {
    const inWords = (log10?: number): string | undefined => (log10 === undefined ? undefined : formatMtbf(log10));
    printJson({
      status: failures.length > 0 ? "fail" : "pass",
      seed,
      endTime: result.endTime,
      failures: failures.map(({ check, time, message, location }) => ({
        check,
        time,
        message,
        source: location && formatPlace(location),
      })),
      domains,
      inStep,
      crossings: crossings.map(({ location, ...crossing }) => ({
        ...crossing,
        mtbf: inWords(crossing.log10Mtbf),
        source: formatPlace(location),
      })),
      log10Mtbf,
      mtbf: inWords(log10Mtbf),
      complete,
      diagnostics: log.all,
    });
  } else {
    const failed = failures.map(({ check, time, message }) => `FAIL ${check} at ${formatTime(time)}: ${message}`);
    printLines([...describe(netlist.name, report), ...failed].map(printable));
  }
  return failures.length > 0 ? EXIT.failed : EXIT.held;
}
