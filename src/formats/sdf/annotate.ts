import type * as ast from "../../dsl/ast.js";
import type { ReadContext } from "../reader.js";

/** The modules of each foreign netlist, with the delays of the SDF file `context.source`. */
export function annotate(
  _context: ReadContext,
  _netlists: readonly (readonly ast.Module[])[],
): (readonly ast.Module[])[] {
  throw new Error("unwritten");
}
