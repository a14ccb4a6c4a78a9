import { join } from "node:path";
import type { RunRecord } from "../analysis/campaign/record.js";
import type { CampaignResult } from "../analysis/campaign/tally.js";
import { shellWord } from "../diagnostics/shell.js";
import { formatTime } from "../index.js";
import { packageRoot } from "../project/disk.js";
import { campaignDataOf } from "../report/html/campaign-data.js";
import { Capture } from "../report/html/capture.js";
import { pageOf } from "../report/html/document.js";
import { type RunPageOptions, runDataOf } from "../report/html/run-data.js";
import type { OutputFile } from "./files.js";
import { type Interruption, REPLAY_MS } from "./interruption.js";
import { type PreparedJob, runInSlices } from "./job.js";
import { Progress } from "./progress.js";

/** After a signal there is time to pack this many changes, and no more. */
const MOST_CHANGES_IN_HASTE = 1 << 16;

function save(file: OutputFile, data: Parameters<typeof pageOf>[1], changes?: ArrayBuffer): void {
  file.write(pageOf(join(packageRoot(), "dist", "page"), data, changes));
  file.close();
}

/** Runs repeat exactly, so this does the run again, with its causes. */
export async function writeRunPage(
  file: OutputFile,
  prepared: PreparedJob,
  options: Partial<RunPageOptions> & { readonly badge: string; readonly seed: number },
  interruption: Interruption,
): Promise<void> {
  const { result: known, seed, windows } = options;
  const simulation = prepared.start(seed, () => {});
  const capture = new Capture(simulation);
  const end = known?.endTime ?? windows?.endTime;
  const progress = new Progress();
  const showProgress = (): true => {
    const { now } = simulation;
    progress.update(() => [
      end ? now / end : undefined,
      `recording the page, ${formatTime(Number(now.toPrecision(4)))}`,
    ]);
    return true;
  };
  const until = known && !known.finished ? known.endTime : prepared.until;
  const rerun = await runInSlices(simulation, until, showProgress, REPLAY_MS).finally(() => progress.clear());
  if (interruption.requested) capture.keepLast(MOST_CHANGES_IN_HASTE);
  const result = known ?? { ...rerun, endTime: end ?? rerun.endTime };
  const { data, changes } = runDataOf(capture, { ...options, result });
  save(file, data, changes);
}

export function writeCampaignPage(
  file: OutputFile,
  result: CampaignResult,
  records: () => Iterable<readonly [number, RunRecord]>,
): void {
  const flagsOf = (faults: readonly string[]): string =>
    faults.map((fault) => `--inject ${shellWord(fault)}`).join(" ");
  save(file, campaignDataOf(result, records, flagsOf));
}
