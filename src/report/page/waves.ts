import { lastAtMost } from "../../diagnostics/source.js";
import { formatTime } from "../../diagnostics/wording.js";
import type { PageLane } from "../page-data.js";
import { button, element, percent } from "./dom.js";
import { Painter, ROW_HEIGHT, RULER_HEIGHT } from "./painter.js";
import { textOf } from "./run.js";
import type { Row, State } from "./state.js";
import { timeAt, type Viewport, xOf } from "./stretches.js";

/** In pixels: how near an edge a click must be, and how far the pointer must move to drag. */
const REACH = 7;
const DRAG = 4;
/** Keeps what happens at the very end in sight. */
const RIGHT_MARGIN = 12;

/** The names and the canvas. Only the rows in sight exist. */
export class Waves {
  private readonly canvas = element("canvas");
  private readonly names = element("div", "names");
  private readonly screen = element("div", "screen", this.names, element("div", "corner", "value at A"), this.canvas);
  private readonly extent = element("div", "extent", this.screen);
  readonly root = element("div", "waves", this.extent);
  private readonly painter: Painter;
  private isDue = false;
  private areNamesDue = true;

  constructor(private readonly state: State) {
    const { root, canvas } = this;
    this.painter = new Painter(canvas, state);
    let firstLabel = state.rows[0]?.label;
    state.on(["view"], () => this.redraw(false));
    state.on(["rows", "cursors", "edge"], () => this.redraw());
    state.on(["rows"], () => {
      if (state.rows[0]?.label !== firstLabel) root.scrollTop = 0;
      firstLabel = state.rows[0]?.label;
    });
    root.addEventListener("scroll", () => this.redraw());
    new ResizeObserver(() => this.redraw()).observe(root);
    canvas.addEventListener("wheel", (event) => this.turn(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      canvas.style.cursor = this.edgeNear(this.laneAt(offsetY), offsetX) === undefined ? "" : "pointer";
    });
    addEventListener("keydown", (event) => this.type(event));
  }

  private get view(): Viewport {
    return { from: this.state.from, to: this.state.to, width: Math.max(1, this.canvas.clientWidth - RIGHT_MARGIN) };
  }

  private redraw(withNames = true): void {
    this.areNamesDue ||= withNames;
    if (!this.isDue) requestAnimationFrame(() => this.draw());
    this.isDue = true;
  }

  private draw(): void {
    const { root, state, names } = this;
    const height = root.clientHeight;
    this.extent.style.height = `${Math.max(height, RULER_HEIGHT + state.rows.length * ROW_HEIGHT)}px`;
    this.screen.style.height = `${height}px`;
    const first = Math.floor(root.scrollTop / ROW_HEIGHT);
    const rows = state.rows.slice(first, first + Math.ceil(height / ROW_HEIGHT));
    const top = Math.round(RULER_HEIGHT + first * ROW_HEIGHT - root.scrollTop);
    if (this.areNamesDue) names.replaceChildren(...rows.map((row) => this.nameOf(row)));
    names.style.top = `${top}px`;
    this.painter.paint(this.view, height, rows, top);
    this.isDue = this.areNamesDue = false;
  }

  private nameOf({ label, lane, isBit }: Row): HTMLElement {
    const { state } = this;
    // Isolated, as a long name is cut short on its left.
    const name = element("span", "name", element("bdi", "", label));
    name.title = lane?.path ?? label;
    if (!lane) return element("div", "row heading", name);
    const reading = state.run.read(lane, state.cursors[0]);
    const opener =
      lane.kind === "scalar"
        ? element("span", "opener")
        : button("opener", "Show the bits", () => state.toggleBits(lane), state.opened.has(lane) ? "▾" : "▸");
    const row = element("div", `row${isBit ? " bit" : ""}${lane === state.lane ? " chosen" : ""}`, opener, name);
    const shares = lane.nets.flatMap((net) => this.painter.windows.get(net)?.share ?? []);
    const share = shares.reduce((sum, each) => sum + each, 0) / shares.length;
    if (shares.length > 0) row.append(element("span", "share", percent(share)));
    const value = element("span", `value ${reading.shape}`, textOf(reading));
    value.title = reading.shape === "word" ? `0x${reading.text} = ${BigInt(`0x${reading.text}`)}` : "";
    const pin = state.pinned.has(lane.path) ? "pin on" : "pin";
    row.append(
      value,
      isBit ? element("span", "pin") : button(pin, "Keep this row at the top", () => state.togglePin(lane), "★"),
    );
    return row;
  }

  private laneAt(y: number): PageLane | undefined {
    if (y < RULER_HEIGHT) return undefined;
    return this.state.rows[Math.floor((y - RULER_HEIGHT + this.root.scrollTop) / ROW_HEIGHT)]?.lane;
  }

  /** The time of the lane's nearest edge, if that is within reach. */
  private edgeNear(lane: PageLane | undefined, x: number): number | undefined {
    if (!lane) return undefined;
    const { view } = this;
    const { times } = this.state.run.trackOf(lane);
    const before = lastAtMost(times, timeAt(view, x));
    const distance = (time: number): number => Math.abs(xOf(view, time) - x);
    return [times[before], times[before + 1]]
      .filter((time) => distance(time) <= REACH)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  private turn(event: WheelEvent): void {
    const { state, view } = this;
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : ROW_HEIGHT;
    if (event.ctrlKey || event.metaKey || event.offsetY < RULER_HEIGHT) {
      state.zoom(1.004 ** (event.deltaY * unit), timeAt(view, event.offsetX));
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.pan(view, (event.deltaX || event.deltaY) * unit);
    } else return;
    event.preventDefault();
  }

  private pan(view: Viewport, pixels: number): void {
    this.state.show(timeAt(view, pixels), timeAt(view, view.width + pixels));
  }

  private press(down: PointerEvent): void {
    if (down.button !== 0) return;
    const { canvas, state, view } = this;
    const { offsetX: x, offsetY: y, shiftKey } = down;
    const which = shiftKey ? 1 : 0;
    const held = new AbortController();
    let isDragging = false;
    const move = ({ offsetX }: PointerEvent): void => {
      isDragging ||= Math.abs(offsetX - x) > DRAG;
      if (isDragging && y < RULER_HEIGHT)
        state.setCursor(which, timeAt(view, Math.max(0, Math.min(view.width, offsetX))));
      else if (isDragging) this.pan(view, x - offsetX);
    };
    const release = (): void => {
      if (isDragging) return;
      const lane = this.laneAt(y);
      const edge = this.edgeNear(lane, x);
      if (!shiftKey) state.lane = lane ?? state.lane;
      state.setCursor(which, edge ?? timeAt(view, Math.min(x, view.width)));
      if (lane && !shiftKey) state.chooseEdge(edge === undefined ? -1 : state.run.edgeAt(lane, edge));
    };
    canvas.setPointerCapture(down.pointerId);
    canvas.addEventListener("pointermove", move, { signal: held.signal });
    canvas.addEventListener("pointerup", release, { signal: held.signal });
    addEventListener("pointerup", () => held.abort(), { signal: held.signal });
    addEventListener("pointercancel", () => held.abort(), { signal: held.signal });
  }

  private stepEdge(direction: -1 | 1): void {
    const { lane, run, cursors } = this.state;
    if (!lane) {
      this.pan(this.view, (direction * this.view.width) / 5);
      return;
    }
    const { times } = run.trackOf(lane);
    const time = times[direction > 0 ? lastAtMost(times, cursors[0]) + 1 : lastAtMost(times, cursors[0] - 1)];
    if (time !== undefined) this.state.chooseEdge(run.edgeAt(lane, time));
  }

  private type(event: KeyboardEvent): void {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    if (target instanceof HTMLInputElement || ctrlKey || metaKey || altKey) return;
    if (key === "+" || key === "=") this.state.zoom(0.5);
    else if (key === "-") this.state.zoom(2);
    else if (key === "0") this.state.showAll();
    else if (key === "ArrowLeft" || key === "ArrowRight") this.stepEdge(key === "ArrowLeft" ? -1 : 1);
    else return;
    event.preventDefault();
  }
}

export function toolbar(state: State): HTMLElement {
  const readout = element("span", "readout");
  const range = element("span", "range");
  const between = button(
    "tool",
    "Zoom to the cursors",
    () => {
      const [a, b = a] = state.cursors;
      state.show(Math.min(a, b), Math.max(a, b));
    },
    "A–B",
  );
  const update = (): void => {
    const [a, b] = state.cursors;
    const figure = (name: string, time: number): HTMLElement =>
      element("span", "", element("b", "", name), ` ${formatTime(time)}`);
    const second = b === undefined ? [element("i", "", "Shift-click sets B")] : [figure("B", b), figure("Δ", b - a)];
    readout.replaceChildren(figure("A", a), ...second);
    const spans = [state, state.run.data].map(({ from, to }) => formatTime(Number((to - from).toPrecision(3))));
    range.textContent = `${spans[0] === spans[1] ? "all" : spans[0]} of ${spans[1]} in view`;
    between.disabled = b === undefined || a === b;
  };
  state.on(["cursors", "view"], update);
  update();
  return element(
    "div",
    "bar",
    button("tool", "Zoom in (+, or Ctrl and the wheel)", () => state.zoom(0.5), "+"),
    button("tool", "Zoom out (-)", () => state.zoom(2), "−"),
    button("tool", "Show everything (0)", () => state.showAll(), "Fit"),
    between,
    readout,
    range,
  );
}
