import { formatTime } from "../diagnostics/wording.js";
import type { Reading } from "./lanes-text.js";
import { type Burst, columnOf, type Diagram, isGrave, MARK, type Row } from "./sketch.js";
import { axisOf } from "./sketch-range.js";

const FILL: Record<Reading["shape"], string> = {
  low: "▁",
  high: "▔",
  meta: "m",
  unknown: "x",
  word: "═",
  spacer: "─",
  partial: "·",
  illegal: "!",
};
const TRACE_LEGEND = {
  "│": "two changes",
  "▒": "more changes",
  m: "metastable",
  x: "unknown",
  "─": "spacer",
  "·": "incomplete",
  "!": "illegal code",
  "…": "value too wide",
};
/** Of several in one column, the first shows. */
const MARKS = [
  [MARK.fault, "F", "fault starts"],
  [MARK.metastable, "M", "metastable event"],
  [MARK.interference, "I", "interference"],
  [MARK.hazard, "H", "hazard"],
  [MARK.faulted, "~", "fault active"],
] as const;

/** How a terminal's width is shared between names and waves. One column stays free, to show the last levels. */
export function wavesLayout(labels: readonly string[], width: number): { labelWidth: number; columns: number } {
  const labelWidth = Math.min(Math.max(10, ...labels.map(({ length }) => length)), Math.floor(width * 0.4));
  return { labelWidth, columns: width - labelWidth - 2 };
}

function glyphOf({ count, after, within }: Burst, isScalar: boolean): string {
  if (within) return FILL[within.shape];
  if (isGrave(after)) return FILL[after.shape];
  if (count > 1) return count > 2 ? "▒" : "│";
  if (isScalar) return after.shape === "high" ? "╱" : "╲";
  return after.shape === "partial" ? FILL.partial : "╳";
}

function traceOf({ lane, first, bursts, marks }: Row, column: (time: number) => number): string {
  let line = "";
  let reading = first;
  const holdUntil = (end: number): void => {
    const room = end - line.length;
    if (!reading || room <= 0) return;
    const text = reading.shape !== "word" ? "" : reading.text.length <= room ? reading.text : "…";
    line += text.padEnd(room, FILL[reading.shape]);
  };
  for (const burst of bursts) {
    holdUntil(column(burst.from));
    line += glyphOf(burst, lane?.kind === "scalar");
    reading = burst.after;
  }
  holdUntil(marks.length + 1);
  return line;
}

function wrap(items: readonly string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const joined = `${lines.at(-1)}${separator}${item}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(item);
  }
  return lines;
}

/** The diagram as lines of text, with one character per column. */
export function renderWaves({ range, rows, failures, notes }: Diagram, labelWidth: number, columns: number): string[] {
  const column = (time: number): number => columnOf(range, columns, time);
  const labelled = (label: string, text: string): string => {
    const name = label.length > labelWidth ? `…${label.slice(1 - labelWidth)}` : label;
    return `${name.padEnd(labelWidth)} ${text}`.trimEnd();
  };
  const lines: string[] = [];
  const traces = rows.map((row) => traceOf(row, column));
  const markLines = rows.map(({ marks }) =>
    Array.from(marks, (bits) => MARKS.find(([bit]) => bits & bit)?.[1] ?? " ").join(""),
  );
  for (const [at, { label, lane }] of rows.entries()) {
    if (lane) lines.push(labelled(label, traces[at]));
    if (markLines[at].trim()) lines.push(labelled(lane ? "" : label, markLines[at]));
  }

  const { unit, ticks } = axisOf(range, columns);
  const rule = new Array<string>(columns + 1).fill("─");
  let numbers = "";
  for (const { time, label } of ticks) {
    rule[column(time)] = "┬";
    const start = Math.max(0, Math.min(column(time) - (label.length >> 1), columns + 1 - label.length));
    if (numbers === "" || start > numbers.length) numbers = numbers.padEnd(start) + label;
  }
  for (const { time } of failures) rule[column(time)] = "▲";
  lines.push(labelled("", rule.join("")), labelled(`time (${unit})`, numbers));

  const legend = [
    ...Object.entries(TRACE_LEGEND).filter(([glyph]) => traces.some((trace) => trace.includes(glyph))),
    ...MARKS.map(([, ...entry]) => entry).filter(([glyph]) => markLines.some((line) => line.includes(glyph))),
    ...failures.map(({ check, time }) => ["▲", `"${check}" failed at ${formatTime(time)}`]),
  ].map((entry) => entry.join(" "));
  const width = labelWidth + columns + 2;
  return [...lines, ...wrap(legend, "   ", width), ...notes.flatMap((note) => wrap(note.split(" "), " ", width))];
}
