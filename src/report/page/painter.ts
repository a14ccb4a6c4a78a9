import { formatTime } from "../../diagnostics/wording.js";
import type { Reading } from "../lanes-text.js";
import type { Mark, NetWindows, PageLane } from "../page-data.js";
import type { Row, State } from "./state.js";
import { type Stretch, stretchesOf, ticksOf, timeAt, type Viewport, xOf } from "./stretches.js";

export const ROW_HEIGHT = 26;
export const RULER_HEIGHT = 38;
const [HIGH, MIDDLE, LOW] = [5.5, 13, 20.5];
const FONT = '11px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace';
const LETTER_WIDTH = 6.7;
const MOST_ARROWS = 40;

export const MARK_SIGNS: Record<Mark["kind"], string> = {
  failure: "✖",
  fault: "▼",
  hazard: "▲",
  metastable: "◆",
  interference: "■",
};

/** Draws the waveforms. Its colours are the style sheet's. */
export class Painter {
  private readonly pen: CanvasRenderingContext2D;
  private readonly colours = new Map<string, string>();
  private readonly marksByNet = new Map<number | undefined, Mark[]>();
  readonly windows: ReadonlyMap<number, NetWindows>;
  private hatching?: CanvasPattern;
  private view: Viewport = { from: 0, to: 1, width: 1 };

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly state: State,
  ) {
    this.pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    const { marks, windows = [] } = state.run.data;
    for (const mark of marks) this.marksByNet.set(mark.net, [...(this.marksByNet.get(mark.net) ?? []), mark]);
    this.windows = new Map(windows.map((each) => [each.net, each]));
  }

  private colour(name: string): string {
    const colour = this.colours.get(name) ?? getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    return colour;
  }

  private fill(name: string, x: number, y: number, width: number, height: number, alpha = 1): void {
    const { pen } = this;
    [pen.fillStyle, pen.globalAlpha] = [this.colour(name), alpha];
    pen.fillRect(x, y, width, height);
    pen.globalAlpha = 1;
  }

  private write(name: string, text: string, x: number, y: number): void {
    this.pen.fillStyle = this.colour(name);
    this.pen.fillText(text, x, y);
  }

  private hatch(): CanvasPattern {
    if (this.hatching) return this.hatching;
    const tile = new OffscreenCanvas(6, 6);
    const pen = tile.getContext("2d") as OffscreenCanvasRenderingContext2D;
    pen.strokeStyle = this.colour("unknown");
    pen.stroke(new Path2D("M-1 7L7 -1M-1 1L1 -1M5 7L7 5"));
    this.hatching = this.pen.createPattern(tile, "repeat") as CanvasPattern;
    return this.hatching;
  }

  /** `top` is where the first of the rows starts. */
  paint(chosen: Viewport, height: number, rows: readonly Row[], top: number): void {
    const { canvas, pen } = this;
    // The margin shows what follows, up to the end of the run.
    const to = Math.min(timeAt(chosen, canvas.clientWidth), Math.max(chosen.to, this.state.run.data.to));
    const view = { from: chosen.from, to, width: xOf(chosen, to) };
    this.view = view;
    const [across, down] = [canvas.clientWidth, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle", lineWidth: 1 });
    this.fill("paper", 0, 0, canvas.clientWidth, height);
    const ticks = ticksOf(view, 30 + LETTER_WIDTH * Math.max(8, Math.log10(view.to / (view.to - view.from)) + 7));
    for (const tick of ticks) this.fill("grid", Math.round(xOf(view, tick)), 0, 1, height);
    for (const [at, { lane }] of rows.entries()) {
      pen.save();
      pen.translate(0, top + at * ROW_HEIGHT);
      if (lane) this.lane(lane);
      else this.fill("panel", 0, 0, canvas.clientWidth, ROW_HEIGHT);
      pen.restore();
    }
    this.arrows(rows, top);
    this.ruler(ticks, height);
  }

  /** The part of an interval that is in view, as its left end and width. */
  private extent(from: number, to: number): [number, number] | undefined {
    const { view } = this;
    if (to < view.from || from > view.to) return undefined;
    const left = xOf(view, Math.max(from, view.from));
    return [left, Math.max(1, xOf(view, Math.min(to, view.to)) - left)];
  }

  private lane(lane: PageLane): void {
    const { pen, view, state } = this;
    if (lane === state.lane) this.fill("accent", 0, 0, view.width, ROW_HEIGHT, 0.07);
    // Each bit of a word has a band of its own, the first at the top.
    const band = (ROW_HEIGHT - 2) / lane.nets.length;
    for (const [bit, net] of lane.nets.entries()) {
      for (const [from, to] of this.windows.get(net)?.intervals ?? []) {
        const extent = this.extent(from, to);
        if (extent) this.fill("window", extent[0], 1 + bit * band, extent[1], band);
      }
    }
    const line = new Path2D();
    let y: number | undefined;
    for (const stretch of stretchesOf(state.run.trackOf(lane), view, lane.kind === "scalar" ? 2 : 5)) {
      const { left, right, look, time } = stretch;
      const reading = look === "steady" ? state.run.read(lane, time) : undefined;
      const before = y;
      y = undefined;
      if (!reading) {
        const alpha = look === "busy" && right - left > 3 ? 0.55 : 1;
        this.fill(look === "busy" ? "wave" : look, left, HIGH - 0.5, Math.max(2, right - left), 16, alpha);
      } else if (["low", "high", "spacer", "meta"].includes(reading.shape)) {
        y = reading.shape === "high" ? HIGH : reading.shape === "low" ? LOW : MIDDLE + 0.5;
        const [start, end] = [Math.round(left) + 0.5, Math.round(right) + 0.5];
        if (y === HIGH) this.fill("wave", start, HIGH, end - start, LOW - HIGH, 0.13);
        line.moveTo(start, before ?? y);
        line.lineTo(start, y);
        if (reading.shape !== "meta") line.lineTo(end, y);
        else this.metastable(start, Math.max(2, end - start));
      } else this.word(stretch, reading, line);
    }
    pen.strokeStyle = this.colour("wave");
    pen.stroke(line);
    for (const { kind, time, until = time } of lane.nets.flatMap((net) => this.marksByNet.get(net) ?? [])) {
      const extent = this.extent(time, until);
      if (!extent) continue;
      this.fill(kind, extent[0], 0, extent[1], ROW_HEIGHT, 0.2);
      if (time >= view.from) this.write(kind, MARK_SIGNS[kind], extent[0], 5);
    }
  }

  private metastable(left: number, width: number): void {
    this.fill("metastable", left, HIGH, width, LOW - HIGH, 0.18);
    this.fill("metastable", left, MIDDLE - 1, width, 3);
  }

  private word({ left, right }: Stretch, { shape, text }: Reading, line: Path2D): void {
    const { pen } = this;
    const slant = Math.min(3, (right - left) / 2);
    const outline = new Path2D();
    outline.moveTo(left, MIDDLE);
    outline.lineTo(left + slant, HIGH);
    outline.lineTo(right - slant, HIGH);
    outline.lineTo(right, MIDDLE);
    outline.lineTo(right - slant, LOW);
    outline.lineTo(left + slant, LOW);
    outline.closePath();
    if (shape === "word") line.addPath(outline);
    else {
      const colour = this.colour(shape === "partial" ? "faint" : "unknown");
      [pen.fillStyle, pen.strokeStyle] = [shape === "unknown" ? this.hatch() : colour, colour];
      pen.globalAlpha = shape === "partial" ? 0.3 : 1;
      pen.fill(outline);
      pen.globalAlpha = 1;
      pen.stroke(outline);
    }
    const room = Math.floor((right - left - 5) / LETTER_WIDTH);
    const label = shape === "illegal" && room >= shape.length ? shape : text;
    if (shape === "unknown" || room < Math.min(label.length, 3)) return;
    const fitted = label.length <= room ? label : `…${label.slice(1 - room)}`;
    this.write(shape === "illegal" ? "paper" : "ink", fitted, (left + right) / 2, MIDDLE + 1);
  }

  /** Joins those of the chain's latest steps that have a row. A dashed line passes over others. */
  private arrows(rows: readonly Row[], top: number): void {
    const { pen, view } = this;
    const { run, chain, lane: chosen } = this.state;
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [this.colour("accent"), this.colour("accent"), 1.3];
    let effect: { x: number; y: number; step: number } | undefined;
    for (const [step, change] of chain?.changes.slice(0, MOST_ARROWS).entries() ?? []) {
      const net = run.netOf(change);
      const own = step === 0 ? rows.findIndex(({ lane }) => lane === chosen && lane?.nets.includes(net)) : -1;
      const row = own >= 0 ? own : rows.findIndex(({ lane }) => lane?.nets.includes(net));
      if (row < 0) continue;
      const x = Math.max(-1e5, Math.min(1e5, xOf(view, run.times[change])));
      const y = top + row * ROW_HEIGHT + MIDDLE;
      pen.beginPath();
      pen.arc(x, y, step === 0 ? 4.5 : 2.5, 0, 2 * Math.PI);
      pen.fill();
      if (effect) {
        const middle = (x + effect.x) / 2;
        pen.setLineDash(step - effect.step > 1 ? [4, 3] : []);
        pen.stroke(new Path2D(`M${x} ${y}C${middle} ${y} ${middle} ${effect.y} ${effect.x} ${effect.y}`));
      }
      effect = { x, y, step };
    }
    pen.setLineDash([]);
  }

  private ruler(ticks: readonly number[], height: number): void {
    const { view, state, canvas } = this;
    this.fill("panel", 0, 0, canvas.clientWidth, RULER_HEIGHT);
    this.fill("rule", 0, RULER_HEIGHT - 1, canvas.clientWidth, 1);
    for (const tick of ticks) {
      const [x, text] = [Math.round(xOf(view, tick)), formatTime(tick)];
      const half = (text.length * LETTER_WIDTH) / 2 + 2;
      this.fill("faint", x, RULER_HEIGHT - 6, 1, 5);
      this.write("muted", text, Math.max(half, Math.min(x, canvas.clientWidth - half)), 11);
    }
    for (const [which, time] of [...state.cursors.entries()].reverse()) {
      if (time === undefined || !this.extent(time, time)) continue;
      const [x, colour] = [Math.round(xOf(view, time)), which === 0 ? "accent" : "ink"];
      this.fill(colour, x, 20, 1, height);
      // The flags point away from each other, where there is room.
      const pointsLeft = x > view.width - 14 || (x > 14 && time < (state.cursors[1 - which] ?? time + 1));
      this.fill(colour, pointsLeft ? x - 13 : x, 20, 14, 14);
      this.write("paper", "AB"[which], pointsLeft ? x - 6 : x + 7, 28);
    }
    for (const { kind, time } of state.run.data.marks) {
      if (!this.extent(time, time)) continue;
      const x = Math.round(xOf(view, time));
      if (kind === "failure") this.fill(kind, x, RULER_HEIGHT, 1, height, 0.8);
      this.write(kind, MARK_SIGNS[kind], x, RULER_HEIGHT - 5);
    }
  }
}
