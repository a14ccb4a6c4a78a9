import type { Level } from "./level.js";
import type { RandomSource } from "./metastability.js";

/** A setup or hold fault of a flip-flop. */
export interface CaptureFault {
  readonly id: number;
  readonly from: number;
  /** How far from the edge a change of the data still meets it. */
  readonly width: number;
  /** Whether a change that was missed once is missed at all later edges too. */
  readonly isLost: boolean;
}

/**
 * What a cell with inner state may ask of whoever runs it. Levels are the cell's own: the host applies an inversion.
 * Outputs are numbered from 0, and times are femtoseconds.
 */
export interface CellHost extends RandomSource {
  readonly now: number;
  /** The present input levels, packed two bits each. */
  readonly pins: number;
  /** The cell's state, which must live in these slots and nowhere else, so that snapshots hold it. */
  get(slot: number): number;
  set(slot: number, value: number): void;
  /** Sends a level down an output's channel, and returns when it will arrive. */
  drive(output: number, level: Level): number;
  /** Takes back what was sent at or after `since` and has not arrived. */
  retract(output: number, since: number): void;
  /** Draws the delay that a change of the output would take. */
  delayTo(output: number, level: Level): number;
  /** Has the output reach `level` at `time`, in place of a pending event. Returns the time after any reordering. */
  driveAt(output: number, level: Level, time: number): number;
  /** The same, but no later input can swallow the event. */
  commitAt(output: number, level: Level, time: number): number;
  /** Shows a level at once, passing the channel by. */
  force(output: number, level: Level): void;
  /** Each cell has one timer; setting it replaces the earlier time. */
  setTimer(time: number): void;
  clearTimer(): void;
  /** Whether any fault is armed on the cell. */
  readonly isFaulted: boolean;
  /** The fault of this kind that now acts on a change to `level`. */
  captureFault(kind: "setup" | "hold", level: Level): CaptureFault | undefined;
  /** Tells whoever records causes that the fault has decided an edge. */
  noteFaultActed(fault: CaptureFault): void;
  /** Counts a metastable event. `distance` is the time that stands for the `{}` in `cause`. */
  observeMetastable(cause: string, distance?: number): void;
}

/** The behaviour of one type of cell. `Spec` is its constant parameters. */
export interface CellModel<Spec> {
  readonly outputs: number;
  readonly slots: number;
  /** Sets up the state, given the starting level of output 0. */
  start(host: CellHost, spec: Spec, level: Level): void;
  /** Inputs may have changed. Calling it again with the same inputs does nothing. */
  evaluate(host: CellHost, spec: Spec): void;
  /** The timer has expired. Inputs are not settled yet, so it must not read `pins`. */
  expire(host: CellHost, spec: Spec): void;
  /**
   * The state between two instants, as far as it can bear on the future, with times counted from now. A campaign stops
   * a run once all summaries are those of the fault-free run, so too little here gives wrong classes, and too much is slow.
   */
  summary(host: CellHost, spec: Spec): number[];
  /** A single-event upset of the state behind an output. */
  upset?(host: CellHost, spec: Spec, output: number): void;
}
