import {
  type CauseLog,
  CHANGE_KINDS,
  type Change,
  type ChangeKind,
  NO_CAUSE,
  type Reading,
} from "../../analysis/causes/log.js";
import { isClean } from "../../cells/level.js";
import { BYTES_PER_CHANGE, changesIn, type Note } from "../page-data.js";
import type { SourceLines } from "./source-lines.js";

const ORIGIN_WORDS: Partial<Record<ChangeKind, string>> = {
  process: "a process",
  clock: "a clock",
  noise: "noise",
  stimulus: "the stimulus",
  spec: "the specification",
  fault: "a fault",
  "fault-end": "the end of a fault",
};

/** One for each kind of change, and then one for a cause that is no longer kept. */
export const ORIGINS = [
  ...CHANGE_KINDS.map((kind) => ORIGIN_WORDS[kind] ?? "the start"),
  "the first that this page holds",
];

const REMARKS: Partial<Record<ChangeKind, string>> = {
  sample: "sampled its data",
  resolution: "metastability resolved",
  contest: "won a contest",
  hazard: "a hazard: its pending change was called back",
  process: "written by a process",
  spec: "played by the specification",
  fault: "a fault",
  "fault-end": "a fault ended",
};

function remarkOn({ kind, level, data }: Change): string {
  const isBorn = !isClean(level) && data?.level !== level;
  if (isBorn && kind === "sample") return "born here: its data changed inside the window";
  return isBorn && kind === "gate" ? "born here" : (REMARKS[kind] ?? "");
}

/**
 * The log as the page reads it. `places` gives each net's number in the page, or -1; a chain of causes passes over the
 * changes of those.
 */
export function packChanges(
  log: CauseLog,
  places: Int32Array,
  lines: SourceLines,
): { buffer: ArrayBuffer; notes: Note[] } {
  const { first, count, capacity, columns } = log;
  let kept = 0;
  for (let at = first; at < count; at++) if (places[columns.net[at % capacity]] >= 0) kept++;
  const buffer = new ArrayBuffer(kept * BYTES_PER_CHANGE);
  const packed = changesIn(buffer);
  const notes: Note[] = [];
  const noteIndices = new Map<string, number>();
  // By change: its number in the page, or else that of its nearest cause there, or else `~origin`.
  const standIns = new Int32Array(count - first);
  // Each net's changes in the page, as a list from the latest back.
  const latest = new Int32Array(places.length).fill(-1);
  const [earlier, times] = [new Int32Array(kept), new Float64Array(kept)];
  const find = ({ net, level, time }: Reading): number => {
    let at = latest[net];
    while (at >= 0 && times[at] >= time && (times[at] > time || (packed.entries[at] & 3) !== level)) at = earlier[at];
    return times[at] === time ? at : -1;
  };
  let [next, now] = [0, 0];
  for (let index = first; index < count; index++) {
    const change = log.get(index) as Change;
    const { time, net, level, cause, site, data } = change;
    const kind = columns.kind[index % capacity];
    const before = cause === NO_CAUSE ? ~kind : cause < first ? ~CHANGE_KINDS.length : standIns[cause - first];
    standIns[index - first] = places[net] < 0 ? before : next;
    if (places[net] < 0) continue;
    // Notes are shared, so the added delay, which may differ each time, is left to the step's own figure.
    const remark = [remarkOn(change), change.slowed && "delayed by a slow fault"].filter(Boolean).join("; ");
    const key = `${site} ${remark}`;
    if (!noteIndices.has(key)) noteIndices.set(key, notes.push({ remark, line: lines.at(site) }) - 1);
    const other = data ? find(data) : -1;
    packed.others[next] = other < 0 ? 0 : next - other;
    [earlier[next], times[next], latest[net]] = [latest[net], time, next];
    packed.waits[next] = time - now;
    packed.entries[next] = (places[net] << 2) | level;
    packed.causes[next] = before < 0 ? before : next - before;
    packed.notes[next++] = noteIndices.get(key) as number;
    now = time;
  }
  return { buffer, notes };
}
