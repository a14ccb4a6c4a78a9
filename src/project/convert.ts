import { dirname, isAbsolute, relative, sep } from "node:path";
import { type Diagnostic, engineLimit, Problem, placed, plainError, resolved } from "../diagnostics/diagnostic.js";
import { requireMemory } from "../diagnostics/memory.js";
import { type OptionNames, requireKnownOptions } from "../diagnostics/options.js";
import { topModules } from "../dsl/walk.js";
import { extensionOf, netlistReaderFor } from "../formats/formats.js";
import { visibleModules, writeAnet } from "../formats/write/anet.js";
import { writeDot } from "../formats/write/dot.js";
import { CONVERSION, type Job, Losses, portsOf } from "../formats/write/flat.js";
import { writeJson } from "../formats/write/json.js";
import { writeRules } from "../formats/write/prs.js";
import { writeVerilog } from "../formats/write/verilog.js";
import { type ElaborateOptions, elaborate } from "../netlist/elaborate/elaborate.js";
import type { Design } from "../netlist/elaborate/file-scope.js";
import { LIBRARY } from "./disk.js";

export type ConvertOptions = Pick<ElaborateOptions, "test" | "top" | "parameters" | "seed">;

const CONVERT_OPTIONS: OptionNames<ConvertOptions> = { test: true, top: true, parameters: true, seed: true };

export interface Conversion {
  readonly text: string;
  /** Warnings and notes. Those with the code `ignored` say what the format could not hold. */
  readonly diagnostics: readonly Diagnostic[];
}

const FLAT_WRITERS = new Map<string, (job: Job) => string>([
  ["v", writeVerilog],
  ["prs", writeRules],
  ["json", writeJson],
  ["dot", writeDot],
]);

/** Less than any writer needs, so that a design without a chance is refused at once. */
const BYTES_PER_GATE = 64;

export function requireKnownOutput(path: string): void {
  if (extensionOf(path) === "anet" || FLAT_WRITERS.has(extensionOf(path))) return;
  throw plainError("usage", `cannot tell which format ${path} should have`, "end it in .anet, .v, .prs, .json or .dot");
}

function importPath(library: string, output: string): string {
  if (library.startsWith(LIBRARY)) return library.slice(LIBRARY.length);
  const path = relative(dirname(output), library).replaceAll(sep, "/");
  return path.startsWith("../") || isAbsolute(path) ? path : `./${path}`;
}

function toAnet(design: Design, output: string, options: ConvertOptions): Conversion {
  const { source, declarations } = design.root.tree;
  if (!netlistReaderFor(source.path))
    throw plainError("usage", `${source.path} is .anet already`, "it converts to .v, .prs, .json or .dot");
  if (Object.keys(options.parameters ?? {}).length > 0)
    throw plainError("usage", "parameters cannot be set for .anet output, which keeps its modules as they are");
  // Elaboration finds the mistakes now, while they can still be shown in the foreign text.
  const tops = topModules(declarations.filter((node) => node.kind === "module"));
  const choices =
    options.top !== undefined || options.test !== undefined || tops.length === 0
      ? [options]
      : tops.map(({ name }) => ({ top: name.name }));
  const all = choices.flatMap((choice) => elaborate(design, choice).diagnostics);
  const text = writeAnet(design.root, options.top, (library) => importPath(library, output));
  return { text, diagnostics: [...new Set(all)] };
}

function toFlat(design: Design, write: (job: Job) => string, options: ConvertOptions): Conversion {
  const netlist = elaborate(design, options);
  const declared = netlist.isTest ? [] : (visibleModules(design.root).get(netlist.name)?.ports ?? []);
  const losses = new Losses(netlist);
  let text: string;
  try {
    requireMemory(netlist.gates.count * BYTES_PER_GATE, CONVERSION);
    text = write({ netlist, ports: portsOf(netlist, declared), losses });
  } catch (thrown) {
    throw placed(engineLimit(thrown), netlist.span);
  }
  const problems = losses.problems();
  const settings = Object.keys(netlist.settings).filter((name) => ["delays", "hazards", "init"].includes(name));
  if (settings.length > 0)
    problems.push(new Problem("ignored", `the test's settings are left out: ${settings.join(", ")}`));
  return {
    text,
    diagnostics: [...netlist.diagnostics, ...problems.map((problem) => problem.resolve(netlist.sources))],
  };
}

/** The text that a file at `output` should have, in the format of its extension. Nothing is written. */
export function convert(design: Design, output: string, options: ConvertOptions = {}): Conversion {
  requireKnownOptions(options, CONVERT_OPTIONS);
  requireKnownOutput(output);
  const write = FLAT_WRITERS.get(extensionOf(output));
  try {
    return write ? toFlat(design, write, options) : toAnet(design, output, options);
  } catch (thrown) {
    throw resolved(engineLimit(thrown), design.sources);
  }
}
