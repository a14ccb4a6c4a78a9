import { type Location, locate, type Span } from "../diagnostics/source.js";
import type { Netlist } from "../netlist/netlist.js";

export interface Failure {
  /** The name of the check. */
  readonly check: string;
  /** In femtoseconds, as every time. */
  readonly time: number;
  readonly message: string;
  readonly location?: Location;
  /** Further lines: who waits for what in a deadlock, the statements of an oscillating loop. */
  readonly notes: readonly { readonly message: string; readonly location?: Location }[];
}

export interface Explanation {
  readonly message: string;
  readonly span?: Span;
  readonly notes?: readonly { readonly message: string; readonly span?: Span }[];
}

/** Which checks have failed, and whether that ends the run. */
export class Verdict {
  readonly state = { failures: [] as Failure[], hasEnded: false };

  constructor(private readonly netlist: Netlist) {}

  hasFailed(check: string): boolean {
    return this.state.failures.some((failure) => failure.check === check);
  }

  /** Only the first failure of each check is kept, so it is explained only then. */
  fail(check: string, time: number, explain: () => Explanation): void {
    const { state } = this;
    const { sources, expectedFailures } = this.netlist;
    if (state.hasEnded || this.hasFailed(check)) return;
    const place = (span: Span | undefined): Location | undefined => span && locate(sources, span);
    const { message, span, notes = [] } = explain();
    state.failures.push({
      check,
      time,
      message,
      location: place(span),
      notes: notes.map((note) => ({ message: note.message, location: place(note.span) })),
    });
    state.hasEnded =
      check === "deadlock" || check === "oscillation" || expectedFailures.every((name) => this.hasFailed(name));
  }
}
