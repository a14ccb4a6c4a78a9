import type { SourceFile, Span } from "../diagnostics/source.js";

/** Of one place. */
export const MOST_TOKENS = 0xffff;
/** What a dummy has in place of a signal. */
export const NO_SIGNAL = -1;

export interface StgSignal {
  readonly name: string;
  readonly role: "input" | "output" | "internal";
  /** Only if the file states it. */
  readonly initial?: { readonly value: 0 | 1; readonly span: Span };
  readonly span: Span;
}

export interface Transition {
  /** Of its signal, or the dummy's own. */
  readonly name: string;
  readonly signal: number;
  /** The value that it gives its signal. Toggles and dummies have none. */
  readonly value?: 0 | 1;
  readonly span: Span;
}

export interface Place {
  readonly name: string;
  readonly tokens: number;
  readonly capacity?: number;
  readonly span: Span;
}

export interface Arc {
  readonly place: number;
  readonly weight: number;
}

export interface PetriNet {
  readonly kind: "net";
  readonly places: readonly Place[];
  /** By transition. */
  readonly takes: readonly (readonly Arc[])[];
  readonly gives: readonly (readonly Arc[])[];
}

/** Each of its arcs is a transition of its own. */
export interface StateGraph {
  readonly kind: "states";
  readonly start: number;
  /** By state: the transitions that leave it. */
  readonly leaving: readonly (readonly number[])[];
  /** By transition: the state that it leads to. */
  readonly targets: readonly number[];
}

/** A signal transition graph or a state graph, as its file gives it. */
export interface Stg {
  readonly source: SourceFile;
  /** Inputs, outputs, then internal signals. */
  readonly signals: readonly StgSignal[];
  readonly transitions: readonly Transition[];
  readonly graph: PetriNet | StateGraph;
  /** Where the graph begins. */
  readonly span: Span;
}
