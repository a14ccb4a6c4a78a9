import { existsSync } from "node:fs";
import type { TargetRule } from "../../analysis/campaign/campaign.js";
import { areDefects } from "../../analysis/campaign/plan.js";
import type { RunRange, RunRecord } from "../../analysis/campaign/record.js";
import { failuresIn, Tally } from "../../analysis/campaign/tally.js";
import { UNKNOWN } from "../../cells/level.js";
import { plainError } from "../../diagnostics/diagnostic.js";
import { groupDigits, listWords, plural } from "../../diagnostics/wording.js";
import { formatTime, load } from "../../index.js";
import { chipOf } from "../../netlist/chip.js";
import { OutputFile } from "../files.js";
import { jobFields, loadOptionsOf, threadsOf } from "../flags.js";
import { catchInterruption } from "../interruption.js";
import { readingOf } from "../job.js";
import { Progress } from "../progress.js";
import { type DiagnosticLog, EXIT } from "../terminal.js";
import { dispatch, localCrew } from "./crew.js";
import { writeCsv } from "./csv.js";
import type { CampaignFlags, Shard } from "./flags.js";
import { JournalReader, JournalWriter, journalPath } from "./journal.js";
import { PreparedCampaign } from "./prepared.js";
import { queueCrew } from "./queue.js";
import { printReport, remark } from "./report.js";

function rangeOf([number, count]: Shard, runCount: number): RunRange {
  return [Math.floor(((number - 1) * runCount) / count), Math.floor((number * runCount) / count)];
}

/** A journal is resumed with the targets that it began with. */
function targetRuleOf({ out, exclude }: CampaignFlags): TargetRule {
  if (out === undefined || exclude || !existsSync(journalPath(out))) return "chip";
  return new JournalReader(out).header.targetRule ?? "every net";
}

function advise({ engine, netlist }: PreparedCampaign, flags: CampaignFlags, log: DiagnosticLog): void {
  const { fault: faults = ["set"], width, to, step, runs, multiple = 1 } = flags;
  const { chosen, golden } = engine;
  const warn = (message: string): void => log.add(plainError("unused", message).diagnostics);
  for (const pattern of engine.idlePatterns) warn(`"${pattern}" matches nothing that these faults can strike`);
  const unknown = engine.observed.filter(
    (_, place) => golden.changesAtEnd[place] === 0 && golden.levelsAtEnd[engine.observedNets[place]] === UNKNOWN,
  );
  if (unknown.length > 0) {
    const message = `the fault-free run leaves ${listWords(unknown, "and", 6)} at 'x from start to end`;
    log.add(plainError("unknown-start", message, "a fault can hardly show on such a net").diagnostics);
  }
  if (width && faults.every((kind) => kind === "seu" || kind === "stuck" || kind === "bridge"))
    warn(`--width has no effect on ${listWords([...new Set(faults)])} faults`);
  if (to !== undefined && areDefects(faults) && step === undefined && runs === undefined && multiple === 1)
    warn(`--to has no effect on ${listWords([...new Set(faults)])} faults without --step or --runs`);
  else if (to !== undefined && to > golden.endTime)
    warn(`the test ends at ${formatTime(golden.endTime)}, and faults after that have no effect`);
  const hasBounds = netlist.channels.some((each) => each.riseMin < each.riseMax || each.fallMin < each.fallMax);
  if (chosen.delays === "unbounded" || (hasBounds && ["random", "extremes"].includes(chosen.delays))) {
    remark(
      `${chosen.delays} delays are drawn for each event, so a run with one event more never rejoins the fault-free one: ` +
        "it takes longer, and is delayed rather than masked; --delays static avoids that",
    );
  }
}

/** What an old journal counts that a new campaign would not. */
function remarkOnOldTargets({ engine }: PreparedCampaign, { out, lib }: CampaignFlags): void {
  const chip = chipOf(engine.netlist);
  const unreal = engine.targets.filter(({ net }) => !chip.hasWire(net)).map(({ name }) => name);
  const flaws = [
    ...(unreal.length > 0 ? [`some targets are no nets of the chip (${listWords(unreal, "and", 3)})`] : []),
    ...(lib?.length ? ["each output of a Liberty flip-flop stores a bit of its own"] : []),
  ];
  if (flaws.length === 0) return;
  remark(
    `${out} goes on as the first release began it: ${listWords(flaws)}; for right figures, give --out another folder`,
  );
}

function* recordsOf(prepared: PreparedCampaign, tally: Tally): Generator<[number, RunRecord]> {
  for (let run = tally.range[0]; run < tally.range[1]; run++) {
    const outcome = tally.outcomeOf(run);
    if (outcome) yield [run, { ...outcome, faults: prepared.faultsOf(run) }];
  }
}

export async function campaign(file: string, flags: CampaignFlags, log: DiagnosticLog): Promise<number> {
  const { test, top, fault, width, targets, exclude, branches, observe, from, to, step, runs, multiple, out } = flags;
  const targetRule = targetRuleOf(flags);
  const loading = { ...loadOptionsOf(flags), storesPerOutput: targetRule !== "chip" };
  const design = load(file, loading);
  const job = { ...jobFields(flags), file, reading: readingOf(design, loading), test, top };
  const options = {
    faults: fault,
    width,
    targets,
    exclude,
    branches,
    observe,
    from,
    to,
    step,
    runs,
    multiple,
    forks: flags.fork,
  };
  const prepared = new PreparedCampaign({ job, options, targetRule }, design);
  log.add(prepared.netlist.diagnostics);
  advise(prepared, flags, log);
  if (flags.shard && out === undefined) remark("without --out, this shard leaves no journal for `anet merge`");

  const { shard = [1, 1] } = flags;
  const manifest = prepared.manifest();
  const tally = new Tally(manifest, rangeOf(shard, manifest.runCount));
  const journal = out === undefined ? undefined : new JournalWriter(out, shard, tally);
  const paths = [...design.sources.map(({ path }) => path), ...(out === undefined ? [] : [journalPath(out)])];
  const csv = flags.csv === undefined ? undefined : new OutputFile(flags.csv, { paths });
  const html =
    flags.html === undefined ? undefined : new OutputFile(flags.html, { paths: csv ? [...paths, csv.path] : paths });
  const { total, range } = tally;
  const [resumed, wanted] = [total.runs, range[1] - range[0]];
  if (resumed > 0) remark(`${out} has ${groupDigits(resumed)} of ${plural(wanted, "run")} already`);
  if (targetRule !== "chip") remarkOnOldTargets(prepared, flags);

  const interruption = catchInterruption();
  if (resumed < wanted) {
    const crew =
      flags.queue === undefined ? localCrew(prepared, threadsOf(flags)) : await queueCrew(flags.queue, flags.jobs);
    const progress = new Progress();
    await dispatch(prepared, tally.missing(), crew, interruption, (first, outcomes) => {
      const records = outcomes.map((outcome, at) => ({ ...outcome, faults: prepared.faultsOf(first + at) }));
      journal?.append({ first, runs: records });
      for (const [at, record] of records.entries()) tally.add(first + at, record);
      progress.update(() => [
        (total.runs - resumed) / (wanted - resumed),
        `${groupDigits(total.runs)} of ${plural(wanted, "run")}, ${groupDigits(failuresIn(total))} failed`,
      ]);
    }).finally(() => progress.clear());
    journal?.sync();
  }
  printReport(tally.result(), flags.json);
  if (csv) writeCsv(csv, manifest, recordsOf(prepared, tally));
  if (html) (await import("../html.js")).writeCampaignPage(html, tally.result(), () => recordsOf(prepared, tally));
  if (total.runs === wanted) return EXIT.held;
  remark(journal ? "interrupted; the same command resumes" : "interrupted; with --out, a campaign can be resumed");
  return EXIT.interrupted;
}
