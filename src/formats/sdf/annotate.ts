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

function startOf({ base }: SourceFile): Span {
  return { start: base, end: base + 1 };
}

/** The modules of each foreign netlist, with the delays of the SDF `files`, played in order. There is at least one. */
export function annotate(
  files: readonly SourceFile[],
  netlists: readonly Netlist[],
  { problems, cells }: Pick<ReadContext, "problems" | "cells">,
): Netlist[] {
  let source = files[0];
  if (netlists.length === 0) {
    const hint = "SDF annotates a foreign netlist, such as Verilog; a .anet module states its own delays";
    throw new Problem("usage", `there is no netlist for ${source.path} to annotate`, undefined, hint);
  }
  try {
    const hierarchies = netlists.map((modules) => new Hierarchy(modules, cells));
    for (const file of files) {
      source = file;
      const tally = new Tally();
      const matcher = new Matcher(hierarchies, tally);
      parseSdf(file, tally, (cell) => matcher.cell(cell));
      if (matcher.matches === 0) throw matcher.nothingMatches(file.path, startOf(file));
      tally.report(problems);
    }
    const tally = new Tally();
    const results = rebuild(hierarchies, tally);
    tally.report(problems);
    return results;
  } catch (thrown) {
    throw placed(engineLimit(thrown), startOf(source));
  }
}
