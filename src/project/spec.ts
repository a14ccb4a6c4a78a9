import { type Diagnostic, Problem, ProblemList, resolved } from "../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../diagnostics/options.js";
import { addSource, type SourceFile } from "../diagnostics/source.js";
import { extensionOf, SPEC_EXTENSIONS } from "../formats/formats.js";
import { readSpec } from "../formats/stg/read.js";
import type { ExplorationOptions } from "../states/verification.js";
import { type StgVerification, verifyStg } from "../stg/verify.js";
import { Files } from "./disk.js";

export interface SpecOptions extends ExplorationOptions {
  /** Texts by path, which stand in for the files there. */
  readonly files?: Readonly<Record<string, string>>;
}

const SPEC_OPTIONS: OptionNames<SpecOptions> = { files: true, maxStates: true, progress: true };

export interface SpecVerification extends StgVerification {
  /** The warnings about the file. */
  readonly diagnostics: readonly Diagnostic[];
}

export function isSpecPath(path: string): boolean {
  return SPEC_EXTENSIONS.includes(extensionOf(path));
}

/** Explores a signal transition graph or a state graph on its own. */
export function verifySpec(path: string, options: SpecOptions = {}): SpecVerification {
  requireKnownOptions(options, SPEC_OPTIONS);
  const sources: SourceFile[] = [];
  const problems = new ProblemList(sources);
  try {
    const { maxStates = 1 } = options;
    if (!Number.isInteger(maxStates) || maxStates < 1) {
      throw new Problem("usage", `maxStates must be a whole number of at least 1, not ${maxStates}`);
    }
    const stg = readSpec(addSource(sources, path, new Files(options.files ?? {}).read(path)), problems);
    problems.throwIfFailed();
    return { ...verifyStg(stg, options), diagnostics: problems.diagnostics() };
  } catch (thrown) {
    throw resolved(thrown, sources);
  }
}
