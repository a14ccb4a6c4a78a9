import { engineLimit, Problem, placed } from "../../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import type { ReadContext } from "../reader.js";
import { Hierarchy } from "./hierarchy.js";
import { Matcher } from "./match.js";
import { parseSdf } from "./parse.js";
import { rebuild } from "./rebuild.js";
import { Tally } from "./tally.js";

type Netlist = readonly ast.Module[];

/**
 * How each annotated netlist came about. A further file is played over the earlier files' entries and not over their
 * result, in which shifts and windows have been mixed into the delays.
 */
const histories = new WeakMap<Netlist, { readonly original: Netlist; readonly files: readonly SourceFile[] }>();

function startOf({ base }: SourceFile): Span {
  return { start: base, end: base + 1 };
}

/** The modules of each foreign netlist, with the delays of the SDF file `context.source`. */
export function annotate({ source, sources, problems, cells }: ReadContext, netlists: readonly Netlist[]): Netlist[] {
  if (netlists.length === 0) {
    const hint = "SDF annotates a foreign netlist, such as Verilog; a .anet module states its own delays";
    throw new Problem("usage", `there is no netlist for ${source.path} to annotate`, undefined, hint);
  }
  const files = [...(histories.get(netlists[0])?.files ?? []), source];
  const originals = netlists.map((netlist) => histories.get(netlist)?.original ?? netlist);
  try {
    const hierarchies = originals.map((modules) => new Hierarchy(modules, cells, sources));
    for (const file of files) {
      const tally = new Tally();
      const matcher = new Matcher(hierarchies, tally);
      parseSdf(file, tally, (cell) => matcher.cell(cell));
      if (matcher.matches === 0) throw matcher.nothingMatches(file.path, startOf(file));
      tally.report(problems);
    }
    const tally = new Tally();
    const results = rebuild(hierarchies, tally);
    tally.report(problems);
    for (const [at, result] of results.entries()) histories.set(result, { original: originals[at], files });
    return results;
  } catch (thrown) {
    throw placed(engineLimit(thrown), startOf(source));
  }
}
