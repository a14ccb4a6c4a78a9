import { resolve } from "node:path";
import { groupDigits, plural } from "../diagnostics/wording.js";
import { topModules } from "../dsl/walk.js";
import { type Design, type ElaborateOptions, elaborate, type InstanceStats, statsOf } from "../index.js";
import { withImports } from "../netlist/elaborate/file-scope.js";
import type { ElaborationFlags } from "./flags.js";
import { loadSuite, parametersFor, requireKnownParameters, type SuiteFile, tolerating, WarningLog } from "./suite.js";
import { type DiagnosticLog, EXIT, paint, printable, printJson, printLines } from "./terminal.js";

export interface CheckFlags extends ElaborationFlags {
  readonly test?: string;
  readonly top?: string;
  readonly stats?: boolean;
}

interface Checked {
  readonly file: string;
  readonly name: string;
  readonly instances?: readonly InstanceStats[];
}

/** What became of one file's modules. */
interface Reach {
  /** The keys of all modules that were elaborated, imported ones too. */
  readonly used: readonly string[];
  readonly unused: readonly { readonly name: string; readonly key: string }[];
}

const COLUMNS = ["nets", "gates", "cells", "processes"] as const;

function statsTable({ name, instances = [] }: Checked): string[] {
  const labels = instances.map(({ instance, module }) => printable(instance ? `  ${instance}: ${module}` : name));
  const width = labels.reduce((widest, label) => Math.max(widest, label.length), 0);
  const row = (label: string, cells: readonly string[]): string =>
    label.padEnd(width) + cells.map((cell) => cell.padStart(12)).join("");
  return [
    paint.dim(row("", COLUMNS)),
    ...instances.map((stats, at) =>
      row(
        labels[at],
        COLUMNS.map((column) => groupDigits(stats[column])),
      ),
    ),
    "",
  ];
}

function moduleKey({ tree }: Design["root"], name: string): string {
  return `${name} in ${resolve(tree.source.path)}`;
}

/** A netlist knows its modules only by name, so one that several of the design's files declare is left out. */
function keysOf(design: Design, names: ReadonlySet<string>): string[] {
  const keys = new Map<string, string[]>();
  for (const unit of withImports(design.root)) {
    for (const node of unit.tree.declarations) {
      if (node.kind !== "module" || !names.has(node.name.name)) continue;
      keys.set(node.name.name, [...(keys.get(node.name.name) ?? []), moduleKey(unit, node.name.name)]);
    }
  }
  return [...keys.values()].filter((candidates) => candidates.length === 1).flat();
}

/** Elaborates a file's tests, and then each module that none of them has used. */
function checkFile(
  { file, design, contents, constants }: SuiteFile,
  flags: CheckFlags,
  log: DiagnosticLog,
  checked: Checked[],
): Reach {
  const { param = {}, test, top } = flags;
  const used = new Set<string>();
  const warnings = new WarningLog(log);
  const attempt = (options: ElaborateOptions): void => {
    const netlist = tolerating(
      (diagnostics) => log.add(diagnostics),
      () => elaborate(design, options),
    );
    if (!netlist) return;
    warnings.add(design, netlist.diagnostics);
    for (const module of netlist.scopes.module) used.add(module);
    checked.push({ file, name: netlist.name, instances: flags.stats ? statsOf(netlist) : undefined });
  };
  if (test !== undefined || top !== undefined) {
    attempt({ test, top, parameters: param });
    return { used: [], unused: [] };
  }
  const errors = log.count("error");
  for (const { name, parameters } of contents.tests)
    attempt({ test: name, parameters: parametersFor(parameters, constants, param) });
  const declared = design.root.tree.declarations.filter((node) => node.kind === "module");
  const spare = new Set(declared.filter(({ isSpare }) => isSpare).map(({ name }) => name.name));
  const tops = new Set(topModules(declared).map(({ name }) => name.name));
  const modules = contents.modules.filter(({ name }) => !spare.has(name));
  // Top modules cover most of the others. Of the rest, later ones tend to use earlier ones.
  const ordered = modules.toReversed().sort((a, b) => Number(tops.has(b.name)) - Number(tops.has(a.name)));
  for (const { name, parameters, required } of ordered) {
    if (!used.has(name) && required.every((each) => Object.hasOwn(param, each)))
      attempt({ top: name, parameters: parametersFor(parameters, constants, param) });
  }
  const unused = log.count("error") > errors ? [] : modules.filter(({ name }) => !used.has(name));
  return {
    used: keysOf(design, used),
    unused: unused.map(({ name }) => ({ name, key: moduleKey(design.root, name) })),
  };
}

export function check(paths: readonly string[], flags: CheckFlags, log: DiagnosticLog): number {
  const { param = {} } = flags;
  const suite = loadSuite(paths, flags, (_file, diagnostics) => log.add(diagnostics));
  if (log.count("error") === 0 && flags.top === undefined) {
    const names = suite.flatMap(({ contents }) => [
      ...contents.constants,
      ...[...contents.tests, ...contents.modules].flatMap(({ parameters }) => parameters),
    ]);
    requireKnownParameters(param, names);
  }
  const checked: Checked[] = [];
  // Of several files, those that declare the chosen test or module are meant. If none does, each says so.
  const declaring = suite.filter(
    ({ contents: { tests, modules } }) =>
      tests.some(({ name }) => name === flags.test) || modules.some(({ name }) => name === flags.top),
  );
  const reaches = (declaring.length > 0 ? declaring : suite).map((each) => checkFile(each, flags, log, checked));
  const used = new Set(reaches.flatMap((reach) => reach.used));
  const unchecked = reaches.flatMap(({ unused }) => unused.filter(({ key }) => !used.has(key)).map(({ name }) => name));
  const errors = log.count("error");
  if (flags.json) {
    printJson({ status: errors > 0 ? "error" : "pass", checked, unchecked, diagnostics: log.all });
  } else {
    printLines([
      ...(flags.stats ? checked.flatMap(statsTable) : []),
      ...(unchecked.length > 0
        ? [`only parsed, as nothing here gives their parameters: ${printable(unchecked.join(", "))}`]
        : []),
      (errors > 0 ? paint.red : paint.green)(`${plural(errors, "error")}, ${plural(log.count("warning"), "warning")}`),
    ]);
  }
  return errors > 0 ? EXIT.badInput : EXIT.held;
}
