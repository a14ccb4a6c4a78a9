import type { Level } from "../../cells/level.js";

/** How a change came about. One that has no cause is the origin of a chain. */
export const CHANGE_KINDS = [
  "start",
  "gate",
  "sample",
  "resolution",
  "contest",
  "hazard",
  "process",
  "clock",
  "noise",
  "stimulus",
  "fault",
  "fault-end",
  "spec",
] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** In place of the number of a change. */
export const NO_CAUSE = -1;

/** A net's level, and since when it has had it. */
export interface Reading {
  readonly net: number;
  readonly level: Level;
  readonly time: number;
}

export interface Change extends Reading {
  readonly kind: ChangeKind;
  /** The number of the change that caused this one, or `NO_CAUSE`. */
  readonly cause: number;
  /** The source offset of the gate, the `<=` or the fault. */
  readonly site: number;
  /** How many changes the net has made, this one included. */
  readonly ordinal: number;
  /** What took part without being the cause: sampled data, the other request, an unclean input. */
  readonly data?: Reading;
  /** The delay that a `slow` fault added, if any. */
  readonly slowed?: number;
}

/** At 55 bytes each, about 115 MB. */
export const DEFAULT_CAPACITY = 1 << 21;

function columnsOf(size: number) {
  return {
    time: new Float64Array(size),
    net: new Int32Array(size),
    level: new Uint8Array(size),
    /** An index into `CHANGE_KINDS`. */
    kind: new Uint8Array(size),
    cause: new Float64Array(size),
    site: new Int32Array(size),
    ordinal: new Float64Array(size),
    /** -1 where there is no data. */
    dataNet: new Int32Array(size),
    dataLevel: new Uint8Array(size),
    dataTime: new Float64Array(size),
    slowed: new Float64Array(size),
  };
}

/** The changes of a run, numbered from 0 in order of time. It keeps the last `capacity` of them. */
export class CauseLog {
  /** How many changes there have been. */
  count = 0;
  /** Changes with a greater number are not taken. */
  stopAfter = Number.POSITIVE_INFINITY;
  /** Change n stands at `n % capacity`. */
  columns = columnsOf(0);
  /** Changes with a smaller number are forgotten, though there is room for them. */
  keepFrom = 0;

  constructor(readonly capacity = DEFAULT_CAPACITY) {}

  /** The number of the oldest change that is kept. */
  get first(): number {
    return Math.max(this.keepFrom, this.count - this.capacity);
  }

  add({ time, net, level, kind, cause, site, ordinal, data, slowed }: Change): void {
    if (this.count > this.stopAfter) return;
    const at = this.count++ % this.capacity;
    if (at === this.columns.time.length) this.grow();
    const { columns } = this;
    columns.time[at] = time;
    columns.net[at] = net;
    columns.level[at] = level;
    columns.kind[at] = CHANGE_KINDS.indexOf(kind);
    columns.cause[at] = cause;
    columns.site[at] = site;
    columns.ordinal[at] = ordinal;
    columns.dataNet[at] = data?.net ?? -1;
    columns.dataLevel[at] = data?.level ?? 0;
    columns.dataTime[at] = data?.time ?? 0;
    columns.slowed[at] = slowed ?? 0;
  }

  private grow(): void {
    const old = this.columns;
    this.columns = columnsOf(Math.min(this.capacity, Math.max(1024, 2 * old.time.length)));
    for (const name of Object.keys(old) as (keyof typeof old)[]) this.columns[name].set(old[name]);
  }

  /** The change with this number, if it is kept. */
  get(index: number): Change | undefined {
    if (index < this.first || index >= this.count) return undefined;
    const at = index % this.capacity;
    const { time, net, level, kind, cause, site, ordinal, dataNet, dataLevel, dataTime, slowed } = this.columns;
    return {
      time: time[at],
      net: net[at],
      level: level[at],
      kind: CHANGE_KINDS[kind[at]],
      cause: cause[at],
      site: site[at],
      ordinal: ordinal[at],
      data: dataNet[at] < 0 ? undefined : { net: dataNet[at], level: dataLevel[at], time: dataTime[at] },
      slowed: slowed[at] || undefined,
    };
  }
}
