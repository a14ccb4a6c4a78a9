import { injectionsOf, type Manifest, type RunRecord } from "../../analysis/campaign/record.js";
import type { OutputFile } from "../files.js";

const CHUNK_CHARACTERS = 1 << 16;

/** A spreadsheet would make a formula, a number or a truth value of some names. An apostrophe keeps them text. */
export function textCell(text: string): string {
  const guarded = /^[^\p{L}_]|^(true|false)$/iu.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export function writeCsv(file: OutputFile, manifest: Manifest, runs: Iterable<readonly [number, RunRecord]>): void {
  let text = "run,class,check,fault,net,time_fs,width_fs,inject\n";
  for (const [run, record] of runs) {
    const [{ kind, target, at, width = "" }] = record.faults;
    const [check, net] = [textCell(record.check ?? ""), textCell(manifest.targets[target].name)];
    const inject = textCell(injectionsOf(manifest, record).join("; "));
    text += `${[run, record.class, check, kind, net, at, width, inject].join(",")}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    file.write(text);
    text = "";
  }
  file.write(text);
  file.close();
}
