import { Problem, type ProblemList } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { plural } from "../../diagnostics/wording.js";

interface Kind {
  readonly span: Span;
  readonly hints: readonly (string | undefined)[];
  count: number;
  latest: number;
}

/** Gathers one counted warning per kind, placed at the first of its kind. */
export class Tally {
  private readonly kinds = new Map<string, Kind>();

  /** Hints are worked out for the first only, since a suggestion is a search. The last argument is what counts once. */
  note(message: string, span: Span, hints?: () => (string | undefined)[], { start }: Span = span): void {
    const kind = this.kinds.get(message);
    if (!kind) this.kinds.set(message, { span, hints: hints?.() ?? [], count: 1, latest: start });
    else if (kind.latest !== start) Object.assign(kind, { count: kind.count + 1, latest: start });
  }

  report(problems: ProblemList): void {
    // The list keeps one problem per place, so kinds that begin at one place travel together.
    const byPlace = new Map<number, Problem>();
    for (const [message, { span, hints, count }] of this.kinds) {
      const counted = `${message} (${plural(count, "time")})`;
      const first = byPlace.get(span.start);
      if (first) first.remarks.push(counted, ...hints);
      else byPlace.set(span.start, new Problem("ignored", counted, span, ...hints));
    }
    for (const problem of byPlace.values()) problems.add(problem);
  }
}
