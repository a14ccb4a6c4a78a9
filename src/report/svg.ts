import { formatTime } from "../diagnostics/wording.js";
import type { Diagram, Resolution } from "./sketch.js";
import { axisOf } from "./sketch-range.js";
import { drawRow, type Legend, OVERHANG, SWING } from "./svg-row.js";
import { box, element, escapeXml, failureLine, GREY, path, round, text, textWidth } from "./svg-shapes.js";

/** A column is one unit of the picture. */
export const SVG_RESOLUTION: Resolution = { columns: 721, gap: 2 };

const PLOT = SVG_RESOLUTION.columns - 1;
const MARGIN = 16;
const PITCH = 30;
const SMALL = 11;
const LONGEST_CHECK = 60;

const PATTERNS = [
  element(
    "pattern",
    { id: "anet-hatch", width: 4, height: 4, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    path("M2 0v4", { "stroke-width": 0.8 }),
  ),
  element(
    "linearGradient",
    { id: "anet-mid", x2: 0, y2: 1 },
    [GREY, "#000", GREY]
      .flatMap((colour, at) =>
        [0, 0.4, 0.6, 1].slice(at, at + 2).map((offset) => element("stop", { offset, "stop-color": colour })),
      )
      .join(""),
  ),
].join("");

/** The diagram as a complete SVG file, on a white ground of its own. */
export function renderSvg({ title, range, rows, failures, notes }: Diagram): string {
  const xOf = (time: number): number => ((time - range.from) / (range.to - range.from)) * PLOT;
  const { unit, ticks } = axisOf(range, PLOT / 7);
  const axisName = `time (${unit})`;
  const labels = [axisName, ...rows.map(({ label }) => label)];
  const left = MARGIN + 14 + Math.ceil(Math.max(...labels.map((label) => textWidth(label, 12))));
  const axis = rows.length * PITCH - 4;
  const legend: Legend = new Map();
  const parts = ticks.map(({ time }) => path(`M${round(xOf(time))} -8V${axis}`, { stroke: "#e2e2e2" }));

  for (const [at, row] of rows.entries()) {
    const style = { "text-anchor": "end", "font-style": row.lane ? "normal" : "italic" };
    const content = text(-14, SWING - 4, row.label, style) + drawRow(row, xOf, legend);
    parts.push(element("g", { transform: `translate(0 ${at * PITCH})` }, content));
  }
  parts.push(path(`M0 ${axis}H${PLOT}${ticks.map(({ time }) => `M${round(xOf(time))} ${axis}v4`).join("")}`));
  for (const { time, label } of ticks)
    parts.push(text(xOf(time), axis + 17, label, { "font-size": SMALL, "text-anchor": "middle" }));
  parts.push(text(PLOT / 2, axis + 34, axisName, { "font-size": SMALL, "text-anchor": "middle" }));
  for (const { check, time } of failures) {
    parts.push(failureLine(xOf(time), -10, axis));
    const name = check.length > LONGEST_CHECK ? `${check.slice(0, LONGEST_CHECK)}…` : check;
    legend.set(`“${name}” failed at ${formatTime(time)}`, failureLine(14, -1, 11));
  }

  let [x, y] = [0, axis + (legend.size > 0 ? 56 : 38)];
  for (const [name, sample] of [...legend].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const width = 24 + textWidth(name, SMALL);
    if (x > 0 && x + width > PLOT) [x, y] = [0, y + 18];
    const content = sample + text(24, 9, name, { "font-size": SMALL });
    parts.push(element("g", { transform: `translate(${round(x)} ${y - 9})` }, content));
    x += width + 16;
  }
  for (const note of notes) {
    y += 18;
    parts.push(text(0, y, note, { "font-size": SMALL, fill: "#555" }));
  }

  const top = MARGIN + 8;
  const width = left + PLOT + MARGIN + Math.max(OVERHANG, Math.ceil(textWidth(ticks.at(-1)?.label ?? "", SMALL) / 2));
  const height = top + y + MARGIN;
  const content = [
    element("title", {}, escapeXml(title)),
    element("defs", {}, PATTERNS),
    box(0, 0, width, height, "#fff"),
    element("g", { transform: `translate(${left} ${top})` }, `\n${parts.join("\n")}\n`),
  ];
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": 12,
  };
  return `${element("svg", attributes, `\n${content.join("\n")}\n`)}\n`;
}
