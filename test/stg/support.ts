import { ProblemList } from "../../src/diagnostics/diagnostic.js";
import { addSource, type SourceFile } from "../../src/diagnostics/source.js";
import { readSpec } from "../../src/formats/stg/read.js";
import { type SpecOptions, verifySpec } from "../../src/project/spec.js";
import { automatonOf } from "../../src/stg/determinise.js";

/** A file whose lines are separated by `;`. */
export const lines = (text: string) => text.replaceAll(/; ?/g, "\n");

export function verified(text: string, options: SpecOptions = {}) {
  return verifySpec("spec.g", { ...options, files: { "spec.g": lines(text) } });
}

export function automatonFrom(text: string, maxStates?: number) {
  const sources: SourceFile[] = [];
  const problems = new ProblemList(sources);
  const stg = readSpec(addSource(sources, "spec.g", text), problems);
  problems.throwIfFailed();
  return automatonOf(stg, maxStates);
}
