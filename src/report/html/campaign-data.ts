import { OUTCOME_CLASSES } from "../../analysis/campaign/outcome.js";
import { injectionsOf, type RunRecord } from "../../analysis/campaign/record.js";
import { wilsonInterval } from "../../analysis/campaign/statistics.js";
import { type CampaignResult, failuresIn } from "../../analysis/campaign/tally.js";
import { formatTime, groupDigits, listWords, plural } from "../../diagnostics/wording.js";
import type { CampaignData, MapCell } from "../page-data.js";

const MOST_ROWS = 500;
const MOST_COLUMNS = 100;
const FEWEST_COLUMNS = 10;

type Records = Iterable<readonly [number, RunRecord]>;

/** A column for each time of a grid, or for several; for drawn times, as many as leave few cells empty. */
function columnsOf({ manifest, runs, nets }: CampaignResult, records: Records): { width: number; count: number } {
  const { from, to } = manifest;
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let step = 0;
  for (const [, { faults }] of records) step = divisor(faults[0].at - from, step);
  const span = Math.max(1, to - from);
  if (step === 0) return { width: 1, count: 1 };
  const runsPerNet = Math.ceil(runs / nets.length);
  const isGrid = span / step <= 2 * runsPerNet;
  const wanted = Math.min(MOST_COLUMNS, Math.max(FEWEST_COLUMNS, isGrid ? span / step : runsPerNet / 2));
  const least = Math.max(1, span / wanted);
  const unit = Math.max(step, isGrid ? 1 : 10 ** Math.floor(Math.log10(least)));
  const width = unit * Math.ceil(least / unit);
  return { width, count: Math.ceil(span / width) };
}

/** `records` is read twice. `flagsOf` writes faults as a shell takes them. */
export function campaignDataOf(
  result: CampaignResult,
  records: () => Records,
  flagsOf: (faults: readonly string[]) => string,
): CampaignData {
  const { manifest, runs, outcomes, nets, examples } = result;
  const { name, runCount, targets, seed, delays, from, to, observed, replay } = manifest;
  const ranked = nets.toSorted((a, b) => failuresIn(b) / b.runs - failuresIn(a) / a.runs).slice(0, MOST_ROWS);
  const cellsByNet = new Map(ranked.map(({ net }) => [net, new Map<number, MapCell>()]));
  const { width, count } = columnsOf(result, records());
  for (const [, record] of records()) {
    const rank = OUTCOME_CLASSES.indexOf(record.class);
    for (const { target, other = target, at } of record.faults) {
      const column = Math.min(count - 1, Math.floor((at - from) / width));
      for (const struck of new Set([target, other])) {
        const cells = cellsByNet.get(targets[struck].name);
        if (!cells) continue;
        const cell = cells.get(column) ?? { column, counts: OUTCOME_CLASSES.map(() => 0), inject: "" };
        cells.set(column, cell);
        if (rank > cell.counts.findLastIndex((each) => each > 0))
          Object.assign(cell, { inject: flagsOf(injectionsOf(manifest, record)), check: record.check });
        cell.counts[rank]++;
      }
    }
  }
  const notices: string[] = [];
  if (runs < runCount)
    notices.push(`This page holds only ${groupDigits(runs)} of the campaign's ${plural(runCount, "run")}.`);
  if (ranked.length < nets.length)
    notices.push(
      `The map shows only the ${MOST_ROWS} most vulnerable of ${plural(nets.length, "net")}; the table counts all.`,
    );
  return {
    kind: "campaign",
    title: name,
    badge: "CAMPAIGN",
    facts: [
      `${plural(runs, "run")} on ${plural(targets.length, "target")}`,
      `faults from ${formatTime(from)} to ${formatTime(to)}`,
      `seed ${seed}`,
      `${delays} delays`,
      `observed: ${listWords(observed, "and", 3)}`,
    ],
    notices,
    classes: OUTCOME_CLASSES.map((each) => {
      const example = examples.find((found) => found.class === each);
      const interval = runs > 0 ? wilsonInterval(outcomes[each], runs) : ([0, 1] as const);
      return { name: each, runs: outcomes[each], interval, inject: example && flagsOf(example.inject) };
    }),
    replay,
    from,
    columnWidth: width,
    columnCount: count,
    rows: nets.flatMap((share) => {
      const cells = cellsByNet.get(share.net);
      return cells
        ? [{ net: share.net, runs: share.runs, failures: failuresIn(share), cells: [...cells.values()] }]
        : [];
    }),
  };
}
