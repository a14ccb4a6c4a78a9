import type { ElkNode } from "elkjs/lib/elk-api.js";
import type { Part, Pin } from "./circuit.js";
import { shape } from "./dom.js";

const LETTER = 6.1;
const PITCH = 16;
const TITLE_HEIGHT = 20;
const GATE_WIDTH = 38;
/** Room beside an output for its value. */
const VALUE_WIDTH = 18;

function isGate({ symbol }: Part): boolean {
  return ["and", "or", "xor", "buffer"].includes(symbol);
}

function isTag({ symbol }: Part): boolean {
  return symbol === "terminal" || symbol === "source";
}

function tagText({ symbol, title, pins }: Part): string {
  return symbol === "terminal" ? title : `${pins[0].label} (${title})`;
}

/** A part's size, and the places of its pins. */
export function nodeOf(part: Part): ElkNode {
  const sides = [false, true].map((isOutput) => part.pins.filter((pin) => pin.isOutput === isOutput));
  const widest = sides.map((pins) => pins.reduce((most, { label }) => Math.max(most, label.length), 0));
  const rows = Math.max(sides[0].length, sides[1].length);
  const head = TITLE_HEIGHT + (part.subtitle ? 10 : 0);
  let width = Math.max(part.title.length, (part.subtitle?.length ?? 0) * 0.8, widest[0] + widest[1] + 2) * LETTER + 14;
  let height = head + rows * PITCH + 4;
  let yOf = (at: number, _count: number): number => head + (at + 0.5) * PITCH + 2;
  if (isGate(part) || isTag(part)) {
    [width, height] = isTag(part) ? [tagText(part).length * LETTER + 20, 18] : [GATE_WIDTH, Math.max(26, rows * 10)];
    yOf = (at, count) => (height * (at + 0.5)) / count;
  }
  const ports = sides.flatMap((pins, side) =>
    pins.map(({ id }, at) => ({
      id,
      x: side * width,
      y: yOf(at, pins.length),
      width: 0,
      height: 0,
      layoutOptions: { "elk.port.side": side ? "EAST" : "WEST" },
      labels: side ? [{ text: "value", width: VALUE_WIDTH + (isGate(part) ? widest[1] * LETTER : 0), height: 10 }] : [],
    })),
  );
  const layoutOptions: Record<string, string> = { "elk.portConstraints": "FIXED_POS" };
  if (part.symbol === "terminal")
    layoutOptions["elk.layered.layering.layerConstraint"] = sides[1][0] ? "FIRST" : "LAST";
  return { id: part.id, width, height, ports, layoutOptions };
}

function gateOutline({ symbol, isInverted }: Part, height: number): SVGElement[] {
  const [end, half] = [GATE_WIDTH - (isInverted ? 7 : 0), height / 2];
  const shield = (back: number): string =>
    `M${back} 0Q${end - 9} 0 ${end} ${half}Q${end - 9} ${height} ${back} ${height}Q${back + 9} ${half} ${back} 0Z`;
  const outlines: Partial<Record<Part["symbol"], string>> = {
    and: `M0 0H${end - 14}A14 ${half} 0 0 1 ${end - 14} ${height}H0Z`,
    or: shield(-3),
    xor: `${shield(2)}M-3 0Q6 ${half} -3 ${height}Q6 ${half} -3 0`,
    buffer: `M0 0L${end} ${half}L0 ${height}Z`,
  };
  const bubble = isInverted ? [shape("circle", { class: "body", cx: end + 3.5, cy: half, r: 3.5 })] : [];
  return [shape("path", { class: "body", d: outlines[symbol] ?? "" }), ...bubble];
}

/** Draws a part that has been laid out, and hands over the text that is to show each output's value. */
export function drawPart(part: Part, node: ElkNode, showValue: (pin: Pin, text: SVGElement) => void): SVGElement {
  const { x = 0, y = 0, width = 0, height = 0, ports = [] } = node;
  const group = shape("g", { class: `part ${part.symbol}`, transform: `translate(${x} ${y})` });
  const isBox = !isGate(part) && !isTag(part);
  if (isGate(part)) group.append(...gateOutline(part, height));
  else if (isTag(part)) {
    group.append(
      shape("path", { class: "body", d: `M0 0H${width - 8}L${width} 9L${width - 8} 18H0Z` }),
      shape("text", { x: 6, y: 12.5 }, tagText(part)),
    );
  } else {
    group.append(
      shape("rect", { class: "body", width, height, rx: 4 }),
      shape("text", { class: "title", x: width / 2, y: 14, "text-anchor": "middle" }, part.title),
      shape("text", { class: "subtitle", x: width / 2, y: 25, "text-anchor": "middle" }, part.subtitle ?? ""),
    );
  }
  for (const pin of part.pins) {
    const level = ports.find(({ id }) => id === pin.id)?.y ?? 0;
    const place = { x: pin.isOutput ? width - 5 : 5, y: level + 3.5, "text-anchor": pin.isOutput ? "end" : "start" };
    if (isBox) group.append(shape("text", { class: "label", ...place }, pin.label));
    if (!pin.isOutput) continue;
    const value = shape("tspan", {});
    const name = shape("tspan", { class: "label" }, isGate(part) ? `${pin.label} ` : "");
    group.append(shape("text", { x: width + 4, y: level - 4 }, name, value));
    showValue(pin, value);
  }
  return group;
}
