import ELK, { type ElkNode } from "elkjs/lib/elk-api.js";
import { formatTime, groupDigits, plural } from "../../diagnostics/wording.js";
import { circuitOf, type Part, type Wire } from "./circuit.js";
import { button, element, shape, unpack } from "./dom.js";
import type { State } from "./state.js";
import { drawPart, nodeOf } from "./symbols.js";

/** Beyond these a layout takes long, and nobody could read it. */
const MOST_PARTS = 300;
const MOST_WIRES = 1000;
const LARGEST_FIT = 1.3;
/** Until the reader asks for the whole, a drawing is not made smaller than can be read. */
const LEGIBLE = 0.65;

const LAYOUT = {
  "elk.algorithm": "layered",
  "elk.direction": "RIGHT",
  "elk.separateConnectedComponents": "false",
  "elk.edgeRouting": "ORTHOGONAL",
  "elk.layered.cycleBreaking.strategy": "DEPTH_FIRST",
  "elk.layered.spacing.nodeNodeBetweenLayers": "22",
  "elk.spacing.nodeNode": "18",
};

/** The chosen instance, with the levels at cursor A. A worker lays it out, so the waveforms never wait. */
export class Schematic {
  private readonly title = element("span", "range");
  private readonly sheet = element("div", "sheet");
  readonly root: HTMLElement;
  private drawing?: SVGElement;
  private size = { width: 1, height: 1 };
  private placing = { x: 0, y: 0, scale: 1 };
  private updates: ((time: number) => void)[] = [];
  private engine?: Promise<InstanceType<typeof ELK>>;
  private latest = 0;

  constructor(private readonly state: State) {
    const { sheet } = this;
    const zoom = (factor: number) => () => this.zoom(factor, sheet.clientWidth / 2, sheet.clientHeight / 2);
    const bar = element(
      "div",
      "bar",
      element("h2", "", "Schematic"),
      button("tool", "Enlarge the schematic", zoom(1.5), "+"),
      button("tool", "Shrink the schematic", zoom(1 / 1.5), "−"),
      button("tool", "Show the whole schematic", () => this.fit(), "Fit"),
      button("tool", "Go to the instance around this one", () => this.goUp(), "Up"),
      this.title,
    );
    this.root = element("section", "schematic", bar, sheet);
    sheet.addEventListener("wheel", (event) => {
      const { left, top } = sheet.getBoundingClientRect();
      event.preventDefault();
      this.zoom(1.002 ** -event.deltaY, event.clientX - left, event.clientY - top);
    });
    sheet.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      const { x, y, scale } = this.placing;
      if (buttons === 1) this.place(x + movementX, y + movementY, scale);
    });
    new ResizeObserver(() => this.fit(LEGIBLE)).observe(sheet);
    state.on(["scope"], () => this.open());
    state.on(["cursors"], () => this.showLevels());
    this.open();
  }

  private goUp(): void {
    this.state.chooseScope(Math.max(0, this.state.run.data.scopes[this.state.scope].parent));
  }

  private say(text: string): void {
    [this.drawing, this.updates] = [undefined, []];
    this.sheet.replaceChildren(element("p", "hint", text));
    this.showLevels();
  }

  private async startEngine(): Promise<InstanceType<typeof ELK>> {
    const code = URL.createObjectURL(new Blob([await unpack("elk").text()], { type: "text/javascript" }));
    return new ELK({ algorithms: ["layered"], workerFactory: () => new Worker(code) });
  }

  private async open(): Promise<void> {
    const request = ++this.latest;
    if (!this.state.run.data.hasSchematics)
      return this.say("This circuit is too large for the page to hold its gates.");
    const { parts, wires } = circuitOf(this.state);
    if (parts.length === 0) return this.say("This instance has no gates.");
    if (parts.length > MOST_PARTS || wires.length > MOST_WIRES) {
      return this.say(
        `This instance is too large to draw: it has ${plural(parts.length, "part")} and ${plural(wires.length, "wire")}, ` +
          `and the limits are ${MOST_PARTS} and ${groupDigits(MOST_WIRES)}. Choose an instance inside it, if it has any.`,
      );
    }
    this.say("Laying out…");
    const edges = wires.map(({ from, to }, at) => ({ id: `w${at}`, sources: [from], targets: [to] }));
    try {
      this.engine ??= this.startEngine();
      const engine = await this.engine;
      const graph = await engine.layout({ id: "root", layoutOptions: LAYOUT, children: parts.map(nodeOf), edges });
      if (request === this.latest) this.draw(graph, parts, wires);
    } catch (thrown) {
      if (request === this.latest) this.say(`This instance could not be laid out: ${thrown}`);
    }
  }

  private draw(graph: ElkNode, parts: readonly Part[], wires: readonly Wire[]): void {
    const { run } = this.state;
    const drawing = shape("g", {});
    for (const [at, { sections = [], junctionPoints = [] }] of (graph.edges ?? []).entries()) {
      const { nets } = wires[at];
      const points = sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
        startPoint,
        ...bendPoints,
        endPoint,
      ]);
      const wire = shape(
        "g",
        {},
        shape("title", {}, nets.map((net) => run.data.nets[net].name).join(", ")),
        shape("polyline", { points: points.map(({ x, y }) => `${x},${y}`).join(" ") }),
        ...junctionPoints.map(({ x, y }) => shape("circle", { cx: x, cy: y, r: 2.5 })),
      );
      drawing.append(wire);
      this.updates.push((time) => {
        const level = nets.reduce((most, net) => Math.max(most, run.levelAt(net, time)), 0);
        wire.setAttribute("class", `wire level${level}${nets.length > 1 ? " bundle" : ""}`);
      });
    }
    for (const [at, node] of (graph.children ?? []).entries()) drawing.append(this.partOf(parts[at], node));
    this.drawing = drawing;
    this.size = { width: graph.width ?? 1, height: graph.height ?? 1 };
    this.sheet.replaceChildren(shape("svg", {}, drawing));
    this.fit(LEGIBLE);
    this.showLevels();
  }

  private partOf(part: Part, node: ElkNode): SVGElement {
    const { state } = this;
    const { run } = state;
    const { scope, net } = part;
    const drawn = drawPart(part, node, ({ lane }, text) =>
      this.updates.push((time) => {
        const reading = run.read(lane, time);
        text.textContent = reading.text || (reading.shape === "spacer" ? "–" : "…");
        text.setAttribute("class", `value ${reading.shape}`);
      }),
    );
    if (scope !== undefined) {
      drawn.append(shape("title", {}, "Double-click to open"));
      drawn.addEventListener("dblclick", () => state.chooseScope(scope));
    } else if (net !== undefined) {
      const { file, line, text } = run.data.lines[run.data.nets[net].line];
      drawn.append(shape("title", {}, `${file}:${line}\n${text}`));
      drawn.addEventListener("click", () => state.chooseEdge(run.changeAt(net, state.cursors[0])));
    }
    return drawn;
  }

  private showLevels(): void {
    const { run, scope, cursors } = this.state;
    this.title.textContent = `${run.pathOf(scope)} at ${formatTime(cursors[0])}`;
    for (const update of this.updates) update(cursors[0]);
  }

  private place(x: number, y: number, scale: number): void {
    this.placing = { x, y, scale };
    this.drawing?.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  private fit(least = 0): void {
    const { clientWidth, clientHeight } = this.sheet;
    const { width, height } = this.size;
    const scale = Math.max(least, Math.min(LARGEST_FIT, clientWidth / width, clientHeight / height));
    this.place((clientWidth - width * scale) / 2, (clientHeight - height * scale) / 2, scale);
  }

  private zoom(factor: number, aroundX: number, aroundY: number): void {
    const { x, y, scale } = this.placing;
    this.place(aroundX - (aroundX - x) * factor, aroundY - (aroundY - y) * factor, scale * factor);
  }
}
