import { formatPlace } from "../diagnostics/diagnostic.js";
import { shellFlag, shellPath, shellWord } from "../diagnostics/shell.js";
import { groupDigits, listWords, plural } from "../diagnostics/wording.js";
import { type Failure, formatTime, type Location } from "../index.js";
import { OBSERVATIONS } from "../netlist/program.js";
import type { Figure } from "./batch.js";
import { failuresOf, meanOf, type Outcome } from "./outcome.js";
import { paint, printable, quoteSource } from "./terminal.js";

// An outcome as text for a person.

const MOST_OBSERVATIONS = 5;
const MOST_NOTES = 20;
const NOUNS = { hazard: "hazard", metastable: "metastable event", interference: "interference" };

export function indent(lines: readonly string[], by = "  "): string[] {
  return lines.map((line) => by + line);
}

function at(location: Location | undefined): string {
  return location ? paint.dim(`  ${printable(formatPlace(location))}`) : "";
}

export function verdictLabel({ verdict }: Outcome): string {
  return { pass: paint.green.bold("PASS"), fail: paint.red.bold("FAIL"), unfinished: paint.yellow.bold("STOP") }[
    verdict
  ];
}

export function seedsLabel({ seedCount, batch }: Outcome): string {
  if (batch.passed === seedCount) return plural(seedCount, "seed");
  const failed = batch.failed.length > 0 ? `; failed: ${listWords(batch.failed, "and", 8)}` : "";
  return `${groupDigits(batch.passed)} of ${plural(seedCount, "seed")} passed${failed}`;
}

function failureLines({ check, time, message, location, notes }: Failure, isExpected: boolean): string[] {
  const name = (isExpected ? paint.green : paint.red).bold(printable(check));
  const heading = `${name} at ${formatTime(time)}${isExpected ? ", as expected" : ""}`;
  const more = notes.length > MOST_NOTES ? [`and ${notes.length - MOST_NOTES} more; --json lists them`] : [];
  const remarks = indent([
    ...notes.slice(0, MOST_NOTES).map((note) => printable(note.message) + at(note.location)),
    ...more,
  ]);
  // The message of a deadlock only repeats its notes.
  if (check === "deadlock" && notes.length > 0) return [`${heading}: no event is left`, ...remarks];
  const source = location && !isExpected ? [at(location), ...quoteSource(location)] : [];
  return [`${heading}: ${printable(message)}`, ...source, ...remarks];
}

export function failureReport(outcome: Outcome): string[] {
  const { verdict, expectedFailures } = outcome;
  const failures = failuresOf(outcome);
  const expected = failures.filter(({ check }) => expectedFailures.includes(check));
  if (verdict !== "pass" || expected.length === 0)
    return failures.flatMap((failure) => failureLines(failure, expected.includes(failure)));
  const others = failures.filter((failure) => !expected.includes(failure)).map(({ check }) => printable(check));
  return [
    ...expected.flatMap((failure) => failureLines(failure, true)),
    ...(others.length > 0 ? [`also failed: ${others.join(", ")}`] : []),
  ];
}

/** The command that runs exactly the outcome's example again. `subject` is what `why` is to explain. */
export function replayCommand(
  { job, run, name, isTest }: Pick<Outcome, "job" | "name" | "isTest"> & { run: { seed: number } },
  command = "sim",
  subject?: { readonly net: string; readonly time: number },
): string {
  const flag = (option: string, value: string | number | undefined): string[] =>
    value === undefined ? [] : [shellFlag(option, String(value))];
  const { delays, hazards, init } = job.settings;
  const net = subject ? [shellWord(subject.net)] : [];
  const looksLikeFlag = subject?.net.startsWith("-");
  return [
    ...["anet", command, shellPath(job.file), ...(looksLikeFlag ? [] : net)],
    ...flag("--at", subject && formatTime(subject.time)),
    ...[...flag(isTest ? "--test" : "--top", name), ...flag("--seed", run.seed)],
    ...Object.entries(job.parameters ?? {}).map(([parameter, value]) =>
      shellFlag("-P", `${parameter}=${value}`, "--param"),
    ),
    ...(job.reading.libraries ?? []).flatMap((library) => flag("--lib", library)),
    ...(job.reading.sdf ?? []).flatMap((file) => flag("--sdf", file)),
    ...flag("--gate-delay", job.reading.gateDelay === undefined ? undefined : formatTime(job.reading.gateDelay)),
    ...flag("--stimulus", job.reading.stimulus),
    ...flag("--spec", job.reading.spec),
    ...flag("--spec-delay", job.reading.specDelay?.map(formatTime).join("..")),
    ...(job.inject ?? []).flatMap((fault) => flag("--inject", fault)),
    ...[...flag("--delays", delays), ...flag("--hazards", hazards), ...flag("--init", init)],
    ...flag("--until", job.until === undefined ? undefined : formatTime(job.until)),
    ...flag("--max-rounds", job.maxRounds),
    ...(looksLikeFlag ? ["--", ...net] : []),
  ].join(" ");
}

function figureRange(figure: Figure): string {
  const { least, greatest } = figure;
  if (least[0] === greatest[0]) return least[1];
  const mean = Number(meanOf(figure).toPrecision(6));
  const isTime = /\d[fpnum]?s$/.test(greatest[1]);
  const isPlain = !/[a-z]$/i.test(greatest[1]);
  return `${least[1]} to ${greatest[1]}${isTime ? `, mean ${formatTime(mean)}` : isPlain ? `, mean ${mean}` : ""}`;
}

export function reportLines({ run, batch, seedCount }: Outcome): string[] {
  const origin = seedCount > 1 ? ` (seed ${run.seed})` : "";
  const texts = new Map(Object.entries(run.reportTexts).map(([name, text]) => [name, text + origin]));
  if (seedCount > 1) for (const [name, figure] of batch.figures) texts.set(name, figureRange(figure));
  return [...texts].map(([name, text]) => printable(`${name} = ${text}`));
}

function observationLines({ run }: Outcome): string[] {
  return OBSERVATIONS.flatMap((kind) => {
    const count = run.events[kind] - run.allowed[kind];
    const allowed = run.allowed[kind] > 0 ? [`${plural(run.allowed[kind], NOUNS[kind])} (allowed)`] : [];
    const listed = run.observations.filter((observed) => observed.kind === kind).slice(0, MOST_OBSERVATIONS);
    const hasFailed = run.failures.some(({ check }) => check === kind);
    if (count === 0 || (count === 1 && hasFailed)) return allowed;
    return [
      ...allowed,
      paint.yellow(
        `${plural(count, NOUNS[kind])}${hasFailed ? "" : " (not forbidden)"}${count > listed.length ? `, the first ${listed.length}` : ""}:`,
      ),
      ...indent(
        listed.map(
          ({ time, net, cause, location }) => `${formatTime(time)}  ${printable(`${net}: ${cause}`)}${at(location)}`,
        ),
      ),
    ];
  });
}

export function summarize(outcome: Outcome): string[] {
  const { run, seedCount, verdict, name } = outcome;
  return [
    `${verdictLabel(outcome)} ${printable(name)}${seedCount > 1 ? ` (${seedsLabel(outcome)})` : ""}`,
    ...indent([
      `${formatTime(run.endTime)} simulated, ${plural(run.transitions, "transition")}, seed ${run.seed}`,
      ...failureReport(outcome),
      ...reportLines(outcome),
      ...observationLines(outcome),
      ...(verdict === "fail" && seedCount > 1 ? [`replay: ${replayCommand(outcome)}`] : []),
    ]),
  ];
}
