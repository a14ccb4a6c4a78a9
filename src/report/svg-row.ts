import type { Reading } from "./lanes-text.js";
import { MARK, type Row } from "./sketch.js";
import {
  box,
  element,
  FAULT_TINT,
  GREY,
  HATCH,
  INK,
  path,
  round,
  SYMBOLS,
  symbol,
  text,
  textWidth,
} from "./svg-shapes.js";

export const SWING = 16;
const VALUE_SIZE = 10;
/** The last levels are drawn on for this long, so that a change at the very end shows. */
export const OVERHANG = 6;

/** Draws a legend's sample at the origin, 18 wide and 10 high. */
export type Legend = Map<string, string>;

const AREAS: Partial<Record<Reading["shape"], [name: string, fill: string]>> = {
  unknown: ["unknown ('x)", HATCH],
  meta: ["metastable ('m)", "url(#anet-mid)"],
  illegal: ["illegal code", "#333"],
  partial: ["incomplete word", "#e9e9e9"],
};

/** The waveform and marks of one row, with the high level at y = 0. It adds what it uses to the legend. */
export function drawRow(row: Row, xOf: (time: number) => number, legend: Legend): string {
  const { lane, bursts, marks } = row;
  const isScalar = lane?.kind === "scalar";
  const end = marks.length - 1 + OVERHANG;
  const parts = [...faultSpans(marks, legend)];
  // Without a baseline, a level that never changes could be either.
  if (isScalar) parts.unshift(path(`M0 ${SWING}H${end}`, { stroke: "#bbb", "stroke-dasharray": "1 2" }));
  let line = "";
  let isJoined = false;

  const hold = ({ shape, text: value }: Reading, left: number, right: number): void => {
    const width = right - left;
    if (shape === "low" || shape === "high" || shape === "spacer" || (shape === "meta" && isScalar)) {
      const y = shape === "low" ? SWING : shape === "high" ? 0 : SWING / 2;
      line += `${isJoined ? "V" : `M${round(left)} `}${y}H${round(right)}`;
      isJoined = isScalar;
      if (shape === "spacer") legend.set("spacer", path("M0 5h18"));
      if (shape !== "meta") return;
      parts.push(path(`M${round(left)} ${y}H${round(right)}`, { "stroke-width": 2.6 }));
      legend.set("metastable ('m)", path("M0 10h4V5h10V0h4") + path("M4 5h10", { "stroke-width": 2.6 }));
      return;
    }
    isJoined = false;
    if (width <= 0) return;
    const [name, fill] = AREAS[shape] ?? [undefined, "none"];
    if (name) legend.set(shape === "meta" ? "metastable word" : name, box(0, 0, 18, 10, fill, INK));
    const tip = isScalar ? 0 : Math.min(2.5, width / 2);
    const [a, b, c, d] = [left, left + tip, right - tip, right].map(round);
    parts.push(path(`M${a} ${SWING / 2}L${b} 0H${c}L${d} ${SWING / 2}L${c} ${SWING}H${b}z`, { fill }));
    if (shape !== "word") return;
    if (lane && lane.nets.length > (lane.kind === "bus" ? 3 : 6))
      legend.set("hexadecimal", box(0, 0, 18, 10, "none", INK) + text(3.5, 8.3, "1F", { "font-size": 9 }));
    const label = [value, "…"].find((each) => textWidth(each, VALUE_SIZE) + 3 <= width);
    if (label) parts.push(text((left + right) / 2, 11.6, label, { "font-size": VALUE_SIZE, "text-anchor": "middle" }));
  };

  let reading = row.first;
  let x = 0;
  for (const { from, to, count, after, within } of bursts) {
    const [left, right] = [xOf(from), xOf(to)];
    if (reading) hold(reading, x, left);
    x = count > 1 ? right : left;
    reading = after;
    if (count === 1) continue;
    const isPulse = isScalar && count === 2 && !within;
    if (isPulse) {
      line += `M${round(left)} 0V${SWING}H${round(right)}V0z`;
    } else {
      const [name, fill] = (within && AREAS[within.shape]) ?? ["edges too dense to draw", GREY];
      const width = Math.max(right - left, within ? 3 : 1.5);
      parts.push(box((left + right - width) / 2, 0, width, SWING, fill, INK));
      legend.set(within ? `dense, with ${name}` : name, box(0, 0, 18, 10, fill, INK));
    }
    isJoined = false;
  }
  if (reading) hold(reading, x, end);
  if (line) parts.push(path(line, { "stroke-width": 1.2 }));

  for (const each of SYMBOLS) {
    // Symbols that would cover one another are drawn once.
    for (let column = 0; column < marks.length; column++) {
      if (!(marks[column] & each.bit)) continue;
      parts.push(symbol(each, column + 0.5, !lane || (isScalar && each.bit !== MARK.fault) ? 11.5 : -1));
      legend.set(each.name, symbol(each, 13, 8.5));
      column += 4;
    }
  }
  return element("g", { "stroke-linejoin": "round" }, parts.join(""));
}

function* faultSpans(marks: Uint8Array, legend: Legend): Generator<string> {
  for (let column = 0; column < marks.length; column++) {
    const start = column;
    while (marks[column] & MARK.faulted) column++;
    if (column === start) continue;
    legend.set("fault active", box(0, 0, 18, 10, FAULT_TINT));
    yield box(start, -3, column - start + (column === marks.length ? OVERHANG - 1 : 0), SWING + 6, FAULT_TINT);
  }
}
