import type { Span } from "../diagnostics/source.js";

/** A recorded variable, or a slice of one. Several may share a wave. */
export interface WaveVariable {
  /** Without its range. */
  readonly name: string;
  readonly width: number;
  /** The indices of its leftmost and rightmost bits, if the file gives them. */
  readonly range?: readonly [number, number];
  /** False for reals, strings and events. */
  readonly hasLevels: boolean;
  readonly wave: number;
  readonly span: Span;
}

export interface WaveScope {
  readonly name: string;
  readonly parent?: WaveScope;
  readonly depth: number;
  readonly children: Map<string, WaveScope>;
  readonly variables: WaveVariable[];
}

/** Hears a wave's new levels, rightmost bit first. They are good only during the call. */
export type WaveListener = (wave: number, levels: Uint8Array, time: number, isStart: boolean) => void;

/** The content of a waveform file. */
export interface Waveforms {
  readonly span: Span;
  /** The first is the nameless one around all others. */
  readonly scopes: readonly WaveScope[];
  readonly endTime: number;
  /** Tells of every value of these waves, in order. The values stay in the file's text until then. */
  replay(waves: ReadonlySet<number>, listener: WaveListener): void;
}
