import { watchMemory } from "../diagnostics/memory.js";
import type { NetFault } from "../kernel/faults.js";
import type { Kernel, Tracer } from "../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../kernel/layout.js";
import type { Observation } from "../netlist/program.js";
import type { Lane } from "./lanes.js";
import { type Reading, readLane } from "./lanes-text.js";

export interface Range {
  readonly from: number;
  readonly to: number;
}

/** One change of a lane, or several that lie too close to be told apart. */
export interface Burst {
  readonly from: number;
  to: number;
  count: number;
  after: Reading;
  /** The gravest reading that came and went inside it. */
  within?: Reading;
}

/** Bits of a column: what was observed in it, that a fault began in it, and that one lasted through it. */
export const MARK = { hazard: 1, metastable: 2, interference: 4, fault: 8, faulted: 16 } as const;

export interface Row {
  readonly label: string;
  /** Missing in the row for marks on nets that are not shown. */
  readonly lane?: Lane;
  first?: Reading;
  readonly bursts: Burst[];
  readonly marks: Uint8Array;
}

/** All that a diagram shows. */
export interface Diagram {
  readonly title: string;
  readonly range: Range;
  readonly rows: readonly Row[];
  readonly failures: readonly { readonly check: string; readonly time: number }[];
  /** What it leaves out. */
  readonly notes: readonly string[];
}

export interface Resolution {
  readonly columns: number;
  /** Changes fewer columns apart than this become one burst. With 0, those in the same column do. */
  readonly gap: number;
}

const GRAVITY: Partial<Record<Reading["shape"], number>> = { meta: 1, unknown: 2, illegal: 3 };

export function isGrave(reading: Reading | undefined): boolean {
  return reading !== undefined && reading.shape in GRAVITY;
}

export function columnOf({ from, to }: Range, columns: number, time: number): number {
  return Math.floor(((time - from) * (columns - 1)) / (to - from));
}

/** Follows a run, and tells of each round that changes what a lane reads. */
export abstract class LaneTracer implements Tracer {
  protected readonly readings: Reading[];
  /** By net: each lane that it is in, and where. */
  protected readonly places = new Map<number, [lane: number, bit: number][]>();
  private readonly levels: Uint8Array[];
  private readonly touched = new Set<number>();

  constructor(
    kernel: Kernel,
    private readonly lanes: readonly Lane[],
  ) {
    this.levels = lanes.map(({ nets }) => Uint8Array.from(nets, (net) => kernel.nets.level(net << RECORD_SHIFT)));
    this.readings = lanes.map(({ kind }, lane) => readLane(kind, this.levels[lane]));
    for (const [lane, { nets }] of lanes.entries()) {
      for (const [bit, net] of nets.entries()) {
        watchMemory("the picture", kernel.netlist);
        this.places.set(net, (this.places.get(net) ?? []).concat([[lane, bit]]));
      }
    }
    kernel.tracers.push(this);
  }

  protected abstract changed(lane: number, time: number, reading: Reading): void;

  record(time: number, entries: Int32Array, count: number): void {
    const { touched, levels, readings } = this;
    for (let at = 0; at < count; at++) {
      const places = this.places.get(entries[at] >> RECORD_SHIFT);
      if (!places) continue;
      for (const [lane, bit] of places) {
        levels[lane][bit] = entries[at] & LEVEL_MASK;
        touched.add(lane);
      }
    }
    if (touched.size === 0) return;
    for (const lane of touched) {
      const reading = readLane(this.lanes[lane].kind, levels[lane]);
      if (reading.shape === readings[lane].shape && reading.text === readings[lane].text) continue;
      readings[lane] = reading;
      this.changed(lane, time, reading);
    }
    touched.clear();
  }
}

/** Keeps a stretch of a run at the resolution of a picture, so that its size follows the picture's and not the run's. */
export class Sketch extends LaneTracer {
  private readonly shown: Row[];
  private readonly elsewhere: Row;

  constructor(
    kernel: Kernel,
    lanes: readonly Lane[],
    private readonly range: Range,
    private readonly resolution: Resolution,
  ) {
    super(kernel, lanes);
    const empty = (label: string): Row => ({ label, bursts: [], marks: new Uint8Array(resolution.columns) });
    this.shown = lanes.map((lane, at) => ({ ...empty(lane.path), lane, first: this.readings[at] }));
    this.elsewhere = empty("other nets");
  }

  get rows(): Row[] {
    return this.elsewhere.marks.some(Boolean) ? [...this.shown, this.elsewhere] : this.shown;
  }

  private column(time: number): number {
    return columnOf(this.range, this.resolution.columns, time);
  }

  protected changed(lane: number, time: number, reading: Reading): void {
    const { from, to } = this.range;
    const row = this.shown[lane];
    if (time < from) row.first = reading;
    if (time < from || time > to) return;
    const { columns, gap } = this.resolution;
    const last = row.bursts.at(-1);
    const isClose =
      last && (gap > 0 ? (time - last.to) * columns < gap * (to - from) : this.column(time) === this.column(last.to));
    if (!isClose) {
      row.bursts.push({ from: time, to: time, count: 1, after: reading });
      return;
    }
    const before = row.bursts.at(-2)?.after ?? row.first;
    // The bits of a dual-rail word arrive one by one, and that is no glitch.
    const completes = last.count === 1 && last.after.shape === "partial" && before?.shape !== reading.shape;
    if (!completes) last.count++;
    if ((GRAVITY[last.after.shape] ?? 0) > ((last.within && GRAVITY[last.within.shape]) ?? 0)) last.within = last.after;
    last.to = time;
    last.after = reading;
  }

  private mark(net: number, bit: number, from: number, to = from): void {
    const { range } = this;
    if (to < range.from || from > range.to) return;
    const last = this.column(Math.min(to, range.to));
    for (const { marks } of this.places.get(net)?.map(([lane]) => this.shown[lane]) ?? [this.elsewhere]) {
      for (let column = this.column(Math.max(from, range.from)); column <= last; column++) marks[column] |= bit;
    }
  }

  noteObservation(kind: Observation, net: number, time: number): void {
    this.mark(net, MARK[kind], time);
  }

  noteFault({ kind, gate, from, until }: NetFault): void {
    this.mark(gate >> RECORD_SHIFT, MARK.fault, from);
    if (kind !== "seu") this.mark(gate >> RECORD_SHIFT, MARK.faulted, from, until);
  }
}
