import type { LaneKind } from "./lanes-text.js";

// What the command line puts into a page, and the page's code reads. Times are femtoseconds.

export interface SourceLine {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

export interface PageLane {
  readonly path: string;
  readonly scope: number;
  readonly kind: LaneKind;
  readonly nets: readonly number[];
}

export type GateSymbol = "and" | "or" | "xor" | "buffer" | "box" | "source" | "second-output" | "hidden";

/** A net with its driver. */
export interface PageNet {
  readonly name: string;
  readonly scope: number;
  /** The level at `RunData.from`. */
  readonly start: number;
  readonly symbol: GateSymbol;
  readonly isInverted?: boolean;
  /** What the schematic writes on the driver. */
  readonly caption: string;
  readonly inputs: readonly number[];
  /** An index into `lines`. */
  readonly line: number;
}

/** What there is to say of a change. Many share one. */
export interface Note {
  readonly remark: string;
  /** The gate, the `<=` or the fault. */
  readonly line: number;
}

export interface Mark {
  readonly kind: "failure" | "fault" | "hazard" | "metastable" | "interference";
  readonly time: number;
  readonly until?: number;
  readonly net?: number;
  readonly title: string;
  readonly details: readonly string[];
  readonly line?: number;
}

export interface NetWindows {
  readonly net: number;
  readonly share: number;
  readonly intervals: readonly (readonly [from: number, to: number])[];
}

export interface Heading {
  readonly title: string;
  readonly badge: string;
  readonly facts: readonly string[];
  /** What the page leaves out. */
  readonly notices: readonly string[];
}

export interface RunData extends Heading {
  readonly kind: "run";
  /** The part of the run that the page holds. */
  readonly from: number;
  readonly to: number;
  readonly scopes: readonly { readonly name: string; readonly module: string; readonly parent: number }[];
  readonly lanes: readonly PageLane[];
  /** The rows that are pinned at first. */
  readonly pinned: readonly PageLane[];
  readonly nets: readonly PageNet[];
  readonly hasSchematics: boolean;
  readonly lines: readonly SourceLine[];
  readonly notes: readonly Note[];
  readonly marks: readonly Mark[];
  /** Where a chain of causes may end, in words. */
  readonly origins: readonly string[];
  readonly windows?: readonly NetWindows[];
}

/** The changes of a run in order, as columns of one buffer. Differences pack better than what they add up to. */
export interface Changes {
  /** The time since the change before. */
  readonly waits: Float64Array;
  /** Each is `net << 2 | level`. */
  readonly entries: Int32Array;
  /** How many changes back the cause is; or `~origin`, which is negative. */
  readonly causes: Int32Array;
  /** Indices into `RunData.notes`. */
  readonly notes: Int32Array;
  /** How many changes back is one that took part without being the cause, such as sampled data; or 0. */
  readonly others: Int32Array;
}

export const BYTES_PER_CHANGE = 24;

export function changesIn(buffer: ArrayBuffer): Changes {
  const count = buffer.byteLength / BYTES_PER_CHANGE;
  return {
    waits: new Float64Array(buffer, 0, count),
    entries: new Int32Array(buffer, 8 * count, count),
    causes: new Int32Array(buffer, 12 * count, count),
    notes: new Int32Array(buffer, 16 * count, count),
    others: new Int32Array(buffer, 20 * count, count),
  };
}

export interface MapCell {
  readonly column: number;
  /** By class. */
  readonly counts: number[];
  /** The flags that replay the first run of the gravest class. */
  inject: string;
  check?: string;
}

export interface CampaignData extends Heading {
  readonly kind: "campaign";
  /** From the mildest on. */
  readonly classes: readonly {
    readonly name: string;
    readonly runs: number;
    readonly interval: readonly [number, number];
    readonly inject?: string;
  }[];
  /** The command that runs the test without a fault. */
  readonly replay: string;
  readonly from: number;
  readonly columnWidth: number;
  readonly columnCount: number;
  readonly rows: readonly {
    readonly net: string;
    readonly runs: number;
    readonly failures: number;
    readonly cells: readonly MapCell[];
  }[];
}
