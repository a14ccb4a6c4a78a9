import { MARK } from "./sketch.js";

export const INK = "#000";
export const GREY = "#c4c4c4";
export const FAULT_TINT = "#fbe3b8";
export const ALARM = "#b3261e";
export const HATCH = "url(#anet-hatch)";

type Attributes = Readonly<Record<string, string | number>>;

/** Also replaces the characters that XML cannot hold at all. */
export function escapeXml(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[<>&"]/g, (each) => `&#${each.charCodeAt(0)};`);
}

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

/** `content` is markup; the attributes are ours, never a user's. */
export function element(name: string, attributes: Attributes, content?: string): string {
  const list = Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${typeof value === "number" ? round(value) : value}"`)
    .join("");
  return content === undefined ? `<${name}${list}/>` : `<${name}${list}>${content}</${name}>`;
}

export function text(x: number, y: number, content: string, attributes: Attributes = {}): string {
  return element("text", { x, y, ...attributes }, escapeXml(content));
}

export function box(x: number, y: number, width: number, height: number, fill: string, stroke = "none"): string {
  return element("rect", { x, y, width, height, fill, stroke });
}

export function path(d: string, attributes: Attributes = {}): string {
  return element("path", { d, fill: "none", stroke: INK, ...attributes });
}

/** An estimate on the generous side, since the reader's font is not known. */
export function textWidth(content: string, size: number): number {
  let ems = 0;
  for (const each of content) {
    ems += /[ijlft.,:;'[\] ]/.test(each)
      ? 0.31
      : /[mwMW]|[^ -\u04ff]/.test(each)
        ? 0.95
        : /[A-Z]/.test(each)
          ? 0.72
          : 0.57;
  }
  return ems * size;
}

/** Each has a shape of its own, so that they survive printing in grey. The outline starts at the bottom centre. */
export const SYMBOLS = [
  { bit: MARK.hazard, name: "hazard", outline: "l-3.5-6h7z", fill: "#fff" },
  { bit: MARK.interference, name: "interference", outline: "h-3v-6h6v6z", fill: "#fff" },
  { bit: MARK.metastable, name: "metastable event", outline: "l-3.5-3.5l3.5-3.5l3.5 3.5z", fill: INK },
  { bit: MARK.fault, name: "fault starts", outline: "l-3.5-6h7z", fill: INK },
] as const;

export function symbol({ outline, fill }: (typeof SYMBOLS)[number], x: number, y: number): string {
  return path(`M${round(x)} ${y}${outline}`, { fill, "stroke-width": 0.8 });
}

export function failureLine(x: number, top: number, bottom: number): string {
  return path(`M${round(x)} ${top}V${bottom}`, { stroke: ALARM, "stroke-width": 1.3, "stroke-dasharray": "4 2.5" });
}
