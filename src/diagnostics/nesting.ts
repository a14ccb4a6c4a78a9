import { Problem } from "./diagnostic.js";
import { LIMITS } from "./limits.js";
import type { Span } from "./source.js";

/** `operators` are prefixes, `**`, and a `?` up to its `:`. */
export type NestedKind = "brackets" | "operators" | "blocks";

/** How deep a reader is. Each kind has the whole of `LIMITS.nesting`, and a flat chain is no nesting at all. */
export class Nesting {
  private readonly open: NestedKind[] = [];
  private readonly depths = { brackets: 0, operators: 0, blocks: 0 };

  /** Of all kinds together. */
  get depth(): number {
    return this.open.length;
  }

  enter(kind: NestedKind, span: Span): void {
    if (this.depths[kind] === LIMITS.nesting)
      throw new Problem("limit", `${kind} are nested more than ${LIMITS.nesting} deep`, span);
    this.depths[kind]++;
    this.open.push(kind);
  }

  /** Leaves the innermost level, or all beyond `depth`. */
  leave(depth = this.depth - 1): void {
    while (this.depth > depth) this.depths[this.open.pop() as NestedKind]--;
  }

  /** Reads something one level further in. */
  inside<Result>(kind: NestedKind, span: Span, read: () => Result): Result {
    this.enter(kind, span);
    try {
      return read();
    } finally {
      this.leave();
    }
  }
}
