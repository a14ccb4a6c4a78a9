import { LEVEL_NAMES } from "../../cells/level.js";
import type { PageLane } from "../page-data.js";
import { matcher } from "./dom.js";
import type { Run } from "./run.js";

export interface Row {
  readonly label: string;
  /** A heading has none. */
  readonly lane?: PageLane;
  readonly isBit?: boolean;
}

type Topic = "rows" | "scope" | "view" | "cursors" | "edge";

/** The shortest time that the view can be zoomed to. */
const LEAST_SPAN = 20;
const MOST_TRACED = 40;
const FIRST_ROWS = 20;
const LEGIBLE_CHANGES = 40;
export const CHANGE_WORDS = ["fell", "rose", `went ${LEVEL_NAMES[2]}`, `went ${LEVEL_NAMES[3]}`];

/** What the reader has chosen. Each part of the page listens for the topics that it shows. */
export class State {
  scope = 0;
  search = "";
  rows: Row[] = [];
  from: number;
  to: number;
  readonly cursors: [number, number | undefined];
  /** The chosen change and its causes. */
  chain?: ReturnType<Run["chainOf"]>;
  /** The lane that the arrow keys move along. */
  lane?: PageLane;
  readonly pinned: Map<string, PageLane>;
  readonly opened = new Map<PageLane, PageLane[]>();
  readonly children: number[][];
  readonly lanesByScope: PageLane[][];
  private traced: PageLane[] = [];
  private readonly listeners: [Topic, () => void][] = [];

  constructor(readonly run: Run) {
    const { scopes, lanes, pinned, marks, nets, hasSchematics, from, to } = run.data;
    [this.from, this.to] = [from, Math.max(to, from + LEAST_SPAN)];
    const failure = marks.find(({ kind, time }) => kind === "failure" && time >= from && time <= to);
    this.cursors = [failure?.time ?? from, undefined];
    this.pinned = new Map(pinned.map((lane) => [lane.path, lane]));
    this.children = scopes.map(() => []);
    this.lanesByScope = scopes.map(() => []);
    for (const [scope, { parent }] of scopes.entries()) this.children[parent]?.push(scope);
    for (const lane of lanes) this.lanesByScope[lane.scope].push(lane);
    // A test that only wraps one instance has nothing of its own to show.
    const driving = new Set(nets.flatMap(({ scope, symbol }) => (symbol === "hidden" ? [] : [scope])));
    while (hasSchematics && !driving.has(this.scope) && this.children[this.scope].length === 1)
      this.scope = this.children[this.scope][0];
    this.listRows();
    this.showLegibly();
  }

  /** Zooms in at the cursor if most of the first rows would be too dense to read. */
  private showLegibly(): void {
    const lanes = this.rows.slice(0, FIRST_ROWS).flatMap(({ lane }) => lane ?? []);
    const counts = lanes.map((lane) => this.run.trackOf(lane).times.length).sort((a, b) => a - b);
    const median = counts[counts.length >> 1] ?? 0;
    if (median <= 3 * LEGIBLE_CHANGES) return;
    const half = ((this.to - this.from) * LEGIBLE_CHANGES) / median / 2;
    this.show(this.cursors[0] - half, this.cursors[0] + half);
  }

  on(topics: readonly Topic[], listener: () => void): void {
    for (const topic of topics) this.listeners.push([topic, listener]);
  }

  private tell(topic: Topic): void {
    for (const [wanted, listener] of this.listeners) if (wanted === topic) listener();
  }

  private listRows(): void {
    const { run } = this;
    const rows: Row[] = [];
    const group = (heading: string, lanes: readonly PageLane[], scope = 0): void => {
      if (lanes.length > 0) rows.push({ label: heading });
      for (const lane of lanes) {
        rows.push({ label: run.nameIn(scope, lane.path), lane });
        for (const bit of this.opened.get(lane) ?? []) rows.push({ label: bit.path, lane: bit, isBit: true });
      }
    };
    group("Chain of causes", this.traced);
    if (this.search.trim() !== "") {
      const matches = matcher(this.search);
      const found = run.data.lanes.filter(({ path }) => matches(path));
      group(`${found.length} found`, found);
      if (found.length === 0) rows.push({ label: "No net matches" });
    }
    group("Pinned", [...this.pinned.values()]);
    const waiting = this.search.trim() === "" ? [this.scope] : [];
    for (let scope = waiting.pop(); scope !== undefined; scope = waiting.pop()) {
      group(run.pathOf(scope), this.lanesByScope[scope], scope);
      for (const child of this.children[scope].toReversed()) waiting.push(child);
    }
    this.rows = rows;
    this.tell("rows");
  }

  chooseScope(scope: number): void {
    [this.scope, this.search, this.traced] = [scope, "", []];
    this.listRows();
    this.tell("scope");
  }

  find(search: string): void {
    [this.search, this.traced] = [search, []];
    this.listRows();
  }

  togglePin(lane: PageLane): void {
    if (!this.pinned.delete(lane.path)) this.pinned.set(lane.path, lane);
    this.listRows();
  }

  toggleBits(lane: PageLane): void {
    const { kind, nets, scope } = lane;
    const width = kind === "dual-rail" ? nets.length / 2 : nets.length;
    const bits = nets.map((net, at): PageLane => {
      const rail = kind === "dual-rail" ? "tf"[Math.floor(at / width)] : "";
      return { path: width > 1 ? `${rail}[${at % width}]` : rail, scope, kind: "scalar", nets: [net] };
    });
    if (!this.opened.delete(lane)) this.opened.set(lane, bits);
    this.listRows();
  }

  laneOfNet(net: number): PageLane {
    const { name, scope } = this.run.data.nets[net];
    return { path: name, scope, kind: "scalar", nets: [net] };
  }

  /** Brings up a row for each net of the chain's latest steps, and zooms to them. */
  traceChain(): void {
    const { run } = this;
    const changes = this.chain?.changes.slice(0, MOST_TRACED) ?? [];
    const nets = new Set(changes.map((change) => run.netOf(change)));
    this.traced = [...nets].reverse().map((net) => this.laneOfNet(net));
    this.lane = this.traced.at(-1);
    this.listRows();
    const [last, first] = [run.times[changes[0]], run.times[changes[changes.length - 1]]];
    if (last > first) this.show(first - (last - first) / 4, last + (last - first) / 4);
  }

  show(from: number, to: number): void {
    const { data } = this.run;
    const whole = Math.max(data.to - data.from, LEAST_SPAN);
    // Near the end of a long run, a number cannot tell close times apart.
    const span = Math.min(whole, Math.max(to - from, LEAST_SPAN, to * 2 ** -44));
    this.from = Math.max(data.from, Math.min(from, data.from + whole - span));
    this.to = this.from + span;
    this.tell("view");
  }

  showAll(): void {
    this.show(0, Number.MAX_SAFE_INTEGER);
  }

  zoom(factor: number, around = this.isInView(this.cursors[0]) ? this.cursors[0] : (this.from + this.to) / 2): void {
    if (factor < 1 && this.to - this.from <= LEAST_SPAN) return;
    this.show(around - (around - this.from) * factor, around + (this.to - around) * factor);
  }

  private isInView(time: number): boolean {
    return time >= this.from && time <= this.to;
  }

  setCursor(which: 0 | 1, time: number): void {
    const { from, to } = this.run.data;
    const held = Math.max(from, Math.min(to, Math.round(time)));
    const half = (this.to - this.from) / 2;
    this.cursors[which] = held;
    if (!this.isInView(held)) this.show(held - half, held + half);
    this.tell("cursors");
  }

  chooseEdge(change: number): void {
    this.chain = change < 0 ? undefined : this.run.chainOf(change);
    if (change >= 0) this.setCursor(0, this.run.times[change]);
    this.tell("edge");
  }
}
