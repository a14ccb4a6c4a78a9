import { OUTCOME_CLASSES } from "../../analysis/campaign/outcome.js";
import { wilsonInterval } from "../../analysis/campaign/statistics.js";
import { type CampaignResult, failuresIn, type Share } from "../../analysis/campaign/tally.js";
import { shellWord } from "../../diagnostics/shell.js";
import { groupDigits, listWords, plural } from "../../diagnostics/wording.js";
import { formatTime } from "../../index.js";
import { indent } from "../summary.js";
import { paint, printable, printJson, printLines } from "../terminal.js";

const MOST_RANKED = 10;
const MOST_COVERAGE_ROWS = 40;
const TOP = "(top)";

/** A word about the command's course, which is no result. */
export function remark(text: string): void {
  process.stderr.write(`anet: ${printable(text)}\n`);
}

/** A share that is neither none nor all never looks so. */
function percent(share: number): string {
  if (share > 0 && share < 0.001) return `${(100 * share).toPrecision(2)}%`;
  return share < 1 && share > 0.999 ? ">99.9%" : `${(100 * share).toFixed(1)}%`;
}

function shareCells(count: number, runs: number): string[] {
  return [groupDigits(count), percent(count / runs), wilsonInterval(count, runs).map(percent).join(" to ")];
}

function table(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const all = [heading, ...rows].map((row) => row.map(printable));
  const widths = heading.map((_, at) => all.reduce((most, row) => Math.max(most, row[at].length), 0));
  const [first, ...rest] = all.map((row) =>
    row.map((cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join("  "),
  );
  return ["", paint.bold(first), ...rest];
}

/** By the lower end of the interval, so that one failure in one run does not outrank ninety in a hundred. */
function ranking<Row extends Share>(title: string, shares: readonly Row[], nameOf: (row: Row) => string): string[] {
  const rows = shares
    .filter((share) => failuresIn(share) > 0)
    .map((share) => ({ share, least: wilsonInterval(failuresIn(share), share.runs)[0] }))
    .sort((a, b) => b.least - a.least)
    .slice(0, MOST_RANKED)
    .map(({ share }) => [nameOf(share), groupDigits(share.runs), ...shareCells(failuresIn(share), share.runs)]);
  return table([title, "runs", "failed", "share", "95% interval"], rows);
}

/** As many levels of the hierarchy as fit. */
function coverageTable({ coverage, covered }: CampaignResult): string[] {
  const tooDeep = coverage.map(({ depth }) => depth).sort((a, b) => a - b)[MOST_COVERAGE_ROWS];
  const shown = coverage.filter(({ depth }) => tooDeep === undefined || depth < Math.max(tooDeep, 2));
  const hasUnseen = coverage.some(({ unseen }) => unseen > 0);
  const rows = shown.map(({ instance, depth, faults, detected, unseen }) => [
    "  ".repeat(depth) + (instance || TOP),
    ...[groupDigits(faults), groupDigits(detected), percent(detected / faults)],
    ...(hasUnseen ? [groupDigits(unseen), unseen < faults ? percent(detected / (faults - unseen)) : "-"] : []),
  ]);
  const more = coverage.length - shown.length;
  return [
    ...table(
      [
        `${listWords(covered.map((kind) => (kind === "stuck" ? "stuck-at" : kind)))} coverage`,
        "faults",
        "detected",
        "share",
        ...(hasUnseen ? ["unseen", "of the rest"] : []),
      ],
      rows,
    ),
    ...(more > 0 ? [`and ${plural(more, "deeper instance")}, which --json lists`] : []),
  ];
}

function replayOf({ manifest }: CampaignResult, { inject, until }: CampaignResult["examples"][number]): string {
  const limit = until === undefined ? [] : [`--until ${formatTime(until)}`];
  return printable([manifest.replay, ...limit, ...inject.map((fault) => `--inject ${shellWord(fault)}`)].join(" "));
}

function reportLines(result: CampaignResult): string[] {
  const { manifest, runs, outcomes, givenUp, checks, nets, instances, examples } = result;
  const { name, runCount, targets, seed, delays, from, to, observed } = manifest;
  const done = runs === runCount ? plural(runs, "run") : `${groupDigits(runs)} of ${plural(runCount, "run")}`;
  const heading = [
    `${paint.bold(printable(name))}: ${done} on ${plural(targets.length, "target")}`,
    `  faults from ${formatTime(from)} to ${formatTime(to)}, seed ${seed}, ${printable(delays)} delays`,
    `  observed: ${printable(listWords(observed, "and", 6))}`,
  ];
  if (runs === 0) return heading;
  const classes = [
    ...OUTCOME_CLASSES.flatMap((each) => [
      [each, ...shareCells(outcomes[each], runs)],
      ...(each === "deadlock" && givenUp > 0 ? [["  given up", ...shareCells(givenUp, runs)]] : []),
    ]),
    ...checks.map((each) => [`  ${each.check}`, ...shareCells(each.runs, runs)]),
  ];
  return [
    ...heading,
    ...table(["class", "runs", "share", "95% interval"], classes),
    ...ranking("most vulnerable nets", nets, ({ net }) => net),
    ...(instances.length > 1 ? ranking("most vulnerable instances", instances, ({ instance }) => instance || TOP) : []),
    ...coverageTable(result),
    "",
    paint.bold("replay"),
    ...indent(examples.map((example) => `${example.class.padEnd(10)}  ${replayOf(result, example)}`)),
  ];
}

function reportJson(result: CampaignResult): object {
  const { manifest, runs, outcomes, givenUp, checks, nets, instances, coverage, examples, missing } = result;
  const { name, runCount, seed, delays, endTime, from, to, observed } = manifest;
  return {
    ...{ name, runs, planned: runCount, missing, seed, delays, endTime, from, to, observed, outcomes },
    intervals: Object.fromEntries(OUTCOME_CLASSES.map((each) => [each, wilsonInterval(outcomes[each], runs)])),
    ...{ givenUp, checks, nets, instances },
    coverage: coverage.map(({ instance, faults, detected, unseen }) => ({ instance, faults, detected, unseen })),
    examples: examples.map((example) => ({ ...example, replay: replayOf(result, example) })),
  };
}

export function printReport(result: CampaignResult, asJson = false): void {
  if (asJson) printJson(reportJson(result));
  else printLines(reportLines(result));
}
