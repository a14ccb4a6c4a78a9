import type { RunRecord } from "../../analysis/campaign/record.js";
import { Tally } from "../../analysis/campaign/tally.js";
import { plainError } from "../../diagnostics/diagnostic.js";
import { listWords, plural } from "../../diagnostics/wording.js";
import { OutputFile } from "../files.js";
import { EXIT } from "../terminal.js";
import { writeCsv } from "./csv.js";
import type { ReportFlags } from "./flags.js";
import { JournalReader } from "./journal.js";
import { printReport, remark } from "./report.js";

/** Where an entry is to be found again. */
interface Bookmark {
  readonly first: number;
  readonly journal: JournalReader;
  readonly start: number;
}

function* recordsOf(bookmarks: readonly Bookmark[]): Generator<[number, RunRecord]> {
  let next = 0;
  for (const { first, journal, start } of bookmarks.toSorted((a, b) => a.first - b.first)) {
    const { runs } = journal.entryAt(start);
    for (next = Math.max(next, first); next < first + runs.length; next++) yield [next, runs[next - first]];
  }
}

/** Names the shards that were not given or are not complete, if all journals split the campaign alike. */
function shardsToDo(journals: readonly JournalReader[], tally: Tally): string {
  const [, count] = journals[0].header.shard;
  if (count === 1 || journals.some(({ header }) => header.shard[1] !== count)) return "";
  const gaps = tally.missing();
  const complete = journals.filter(({ header: { range } }) =>
    gaps.every(([from, to]) => to <= range[0] || from >= range[1]),
  );
  const done = new Set(complete.map(({ header }) => header.shard[0]));
  const open = Array.from({ length: count }, (_, at) => at + 1).filter((number) => !done.has(number));
  return `; still to do: --shard ${listWords(open.map((number) => `${number}/${count}`))}`;
}

/** Reports on journals from what they hold alone: it neither reads the design nor plans a run. */
export async function merge(folders: readonly string[], flags: ReportFlags): Promise<number> {
  const journals = folders.map((folder) => new JournalReader(folder));
  const [{ header }] = journals;
  const foreign = journals.find((journal) => journal.header.id !== header.id);
  if (foreign) {
    const isOfOtherRule = (foreign.header.targetRule === "chip") !== (header.targetRule === "chip");
    const hint = isOfOtherRule ? "they were begun by releases that differ in what they strike" : undefined;
    throw plainError("usage", `${foreign.folder} is of another design, or other options, than ${folders[0]}`, hint);
  }
  const paths = journals.map(({ path }) => path);
  const csv = flags.csv === undefined ? undefined : new OutputFile(flags.csv, { paths });
  const html =
    flags.html === undefined ? undefined : new OutputFile(flags.html, { paths: csv ? [...paths, csv.path] : paths });

  const tally = new Tally(header);
  const bookmarks: Bookmark[] = [];
  let repeats = 0;
  for (const journal of journals) {
    for (const [{ first, runs }, start] of journal.entries()) {
      if (csv || html) bookmarks.push({ first, journal, start });
      for (const [at, run] of runs.entries()) if (!tally.add(first + at, run)) repeats++;
    }
  }
  if (repeats > 0) remark(`the journals overlap in ${plural(repeats, "run")}; each counts once`);
  printReport(tally.result(), flags.json);
  if (csv) writeCsv(csv, header, recordsOf(bookmarks));
  if (html) (await import("../html.js")).writeCampaignPage(html, tally.result(), () => recordsOf(bookmarks));
  const missing = header.runCount - tally.total.runs;
  if (missing === 0) return EXIT.held;
  remark(`the journals lack ${plural(missing, "run")}${shardsToDo(journals, tally)}`);
  return EXIT.limit;
}
