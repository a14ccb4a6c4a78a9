import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";

/** In femtoseconds. */
export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export interface RiseFall {
  readonly rise: Bounds;
  readonly fall: Bounds;
}

/** A name split at its dividers, without its escapes. The last part keeps its bit select. */
export interface Path extends Span {
  readonly parts: readonly string[];
}

export type Edge = "rise" | "fall";

/** A direction that is left empty keeps its delay. */
export interface Change extends Span, Partial<RiseFall> {
  readonly isIncrement: boolean;
}

/** IOPATH, or DEVICE, which has no input and may have no output. */
export interface PathEntry extends Change {
  readonly kind: "path";
  readonly input?: Path;
  readonly output?: Path;
  readonly edge?: Edge;
  readonly condition?: ast.Expression;
}

/** INTERCONNECT, which has a source, PORT or NETDELAY. */
export interface WireEntry extends Change {
  readonly kind: "pin" | "net";
  readonly source?: Path;
  readonly load: Path;
}

export interface CheckEntry extends Span {
  readonly kind: "check";
  readonly data: Path;
  readonly clock: Path;
  /** Tells the checks of one pair of pins apart: their edges and conditions. */
  readonly variant: string;
  readonly setup?: number;
  readonly hold?: number;
}

export type Entry = PathEntry | WireEntry | CheckEntry;

export interface Cell {
  /** From the file's header. */
  readonly design: string | undefined;
  readonly divider: string;
  readonly type: string;
  readonly instance: Path;
  /** Stands for every instance of the type below `instance`. */
  readonly isWildcard: boolean;
  readonly entries: readonly Entry[];
}
