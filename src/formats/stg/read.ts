import { Problem, type ProblemList } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../diagnostics/source.js";
import type { Stg } from "../../stg/stg.js";
import { extensionOf, SPEC_EXTENSIONS } from "../formats.js";
import { Declarations } from "./declarations.js";
import { NetReader } from "./net.js";
import { Sections } from "./sections.js";
import { StateGraphReader } from "./state-graph.js";

/** A file of another kind would draw a syntax error for every line. */
function requireSpec({ path, text }: SourceFile): void {
  if (SPEC_EXTENSIONS.includes(extensionOf(path)) || /^[ \t]*\.(graph|state[ \t]+graph)\b/m.test(text)) return;
  throw new Problem(
    "usage",
    `${path} is no specification`,
    undefined,
    "expected a signal transition graph (.g) or a state graph (.sg)",
  );
}

/** Reads a .g or .sg file; its content tells which. The result means nothing if `problems` has gained an error. */
export function readSpec(source: SourceFile, problems: ProblemList): Stg {
  requireSpec(source);
  const errorsBefore = problems.errorCount;
  const isSound = (): boolean => problems.errorCount === errorsBefore;
  const sections = new Sections(source, problems);
  const { graph, marking } = sections;
  const span = graph ?? { start: source.base, end: source.base };
  if (isSound() && !graph) problems.add(new Problem("syntax", "this file has no `.graph` or `.state graph`", span));
  if (isSound() && !marking) problems.add(new Problem("syntax", "this graph has no `.marking` to start from", span));

  const declarations = new Declarations([...sections.declared.values()]);
  for (const line of sections.initialStates) problems.attempt(() => declarations.readInitialState(line));
  for (const comment of sections.initialVectors) problems.attempt(() => declarations.readInitialVector(comment));

  const reader = graph?.text === ".state" ? new StateGraphReader(declarations) : new NetReader(declarations, sections);
  const errorsBeforeArcs = problems.errorCount;
  for (const line of sections.arcs) problems.attempt(() => reader.readArcs(line));
  // The places of a line that could not be read would be reported as missing.
  if (graph && problems.errorCount === errorsBeforeArcs) {
    if (marking) problems.attempt(() => reader.readMarking(marking.line));
    for (const line of sections.capacities) problems.attempt(() => reader.readCapacities(line));
  }
  sections.reportIgnored();
  return { source, signals: declarations.signals, transitions: reader.transitions, graph: reader.graph, span };
}
