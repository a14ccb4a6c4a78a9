import type { ProblemList } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../diagnostics/source.js";
import type * as ast from "../dsl/ast.js";

// A reader translates a foreign file into the syntax tree of .anet, with spans that point into the foreign text.
// Elaboration, lint and every command then serve it as they serve .anet, and `anet convert` only has to print it.

/** Modules by name. One is translated when first asked for, so that a cell nobody uses cannot get in the way. */
export interface CellSource {
  names(): Iterable<string>;
  /** Only for a source whose names grow; those of any other are listed once. */
  has?(name: string): boolean;
  /** Undefined if there is no such cell. One that cannot be translated reports why, and is undefined too. */
  cell(name: string): ast.Module | undefined;
}

export interface ReadContext {
  readonly source: SourceFile;
  /** Every file so far; a reader that includes another adds it with `include`. */
  readonly sources: readonly SourceFile[];
  readonly problems: ProblemList;
  /** `--gate-delay` in femtoseconds, for gates that have no delay of their own. */
  readonly gateDelay: number | undefined;
  /** Each output that shows a stored bit gets a copy of it. That is wrong, and only for resuming old journals. */
  readonly storesPerOutput?: boolean;
  /** The cells of the `--lib` files. */
  readonly cells: Required<CellSource>;
  /** Reads a file named relative to this one, or to `from`. Throws a `Problem` if it cannot. */
  include(path: string, from?: SourceFile): SourceFile;
}

/** Translates a netlist. Library cells that it uses are not among the result; asking `cells` for them is enough. */
export type NetlistReader = (context: ReadContext) => ast.Module[];

/** Reads a cell library. */
export type LibraryReader = (context: ReadContext) => CellSource;

/** The name of a file without its folder and extension, for formats that do not name their one module. */
export function moduleNameOf({ path }: SourceFile): string {
  return path.replace(/^.*[\\/]/, "").replace(/(.)\.[^.]*$/, "$1");
}
