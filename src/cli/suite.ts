import { plainError } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/wording.js";
import { AnetError, type Contents, contentsOf, type Design, type Diagnostic, load } from "../index.js";
import { findSources } from "./files.js";
import { type ElaborationFlags, loadOptionsOf } from "./flags.js";
import type { DiagnosticLog } from "./terminal.js";

type Parameters = Readonly<Record<string, string>>;

export interface SuiteFile {
  readonly file: string;
  readonly design: Design;
  readonly contents: Contents;
  readonly constants: ReadonlySet<string>;
}

/** Every netlist starts its warnings with those of its design, which are logged once and not for each of many tests. */
export class WarningLog {
  private readonly logged = new Set<Design>();

  constructor(private readonly log: DiagnosticLog) {}

  add(design: Design, warnings: readonly Diagnostic[]): void {
    this.log.add(this.logged.has(design) ? warnings.slice(design.diagnostics.length) : warnings);
    this.logged.add(design);
  }
}

/** Runs a step that may meet bad input, which goes to `report` so that the rest can carry on. */
export function tolerating<Result>(
  report: (diagnostics: readonly Diagnostic[]) => void,
  step: () => Result,
): Result | undefined {
  try {
    return step();
  } catch (thrown) {
    if (!(thrown instanceof AnetError)) throw thrown;
    report(thrown.diagnostics);
    return undefined;
  }
}

/** Loads the files in and under `paths`. Those with mistakes are reported and left out. */
export function loadSuite(
  paths: readonly string[],
  flags: ElaborationFlags,
  report: (file: string, diagnostics: readonly Diagnostic[]) => void,
): SuiteFile[] {
  const files = findSources(paths);
  if (files.length === 0) throw plainError("usage", `there is no .anet file in ${paths.join(", ")}`);
  return files.flatMap((file) => {
    const loaded = tolerating(
      (diagnostics) => report(file, diagnostics),
      () => {
        const design = load(file, loadOptionsOf(flags));
        const contents = contentsOf(design, flags.param);
        return { file, design, contents, constants: new Set(contents.constants) };
      },
    );
    return loaded ?? [];
  });
}

/** Those of the parameters that a test or module has, or that its file has as constants. */
export function parametersFor(
  own: readonly string[],
  constants: ReadonlySet<string>,
  parameters: Parameters,
): Parameters {
  return Object.fromEntries(Object.entries(parameters).filter(([name]) => own.includes(name) || constants.has(name)));
}

/** Each parameter need not fit every test, but one that fits none is a mistake. */
export function requireKnownParameters(parameters: Parameters, known: readonly string[]): void {
  const unknown = Object.keys(parameters).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw plainError("unknown-name", `nothing here has a parameter \`${unknown}\``, didYouMean(unknown, known));
}
