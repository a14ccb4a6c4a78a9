import type { Span } from "../diagnostics/source.js";

export interface SpecSignal {
  readonly name: string;
  /** As the circuit sees it. */
  readonly direction: "input" | "output";
  /** Undefined if the file neither gives nor implies it, as for a signal that only toggles or never moves. */
  readonly initial?: 0 | 1;
  readonly span: Span;
}

/** What a specification lets a circuit's inputs and outputs do, without hidden moves or ambiguity. It starts in state 0. */
export interface Automaton {
  readonly signals: readonly SpecSignal[];
  readonly stateCount: number;
  /** At `state * signals.length + signal`: the state after that signal has changed, or -1 if it may not. */
  readonly next: Int32Array;
}
