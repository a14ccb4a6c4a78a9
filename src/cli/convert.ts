import { convert as convertDesign, load } from "../index.js";
import { requireKnownOutput } from "../project/convert.js";
import { onDisk } from "../project/disk.js";
import { replaceFile, requireReplaceable } from "./files.js";
import { type ElaborationFlags, loadOptionsOf } from "./flags.js";
import { type DiagnosticLog, EXIT, printJson } from "./terminal.js";

export interface ConvertFlags extends ElaborationFlags {
  readonly output: string;
  readonly test?: string;
  readonly top?: string;
}

export function convert(file: string, flags: ConvertFlags, log: DiagnosticLog): number {
  const { output, test, top, param, lib = [], sdf = [] } = flags;
  requireKnownOutput(output);
  requireReplaceable(output, [file, ...lib, ...sdf]);
  const design = load(file, loadOptionsOf(flags));
  // Only now are imports and included files known.
  requireReplaceable(
    output,
    design.sources.map(({ path }) => onDisk(path)),
  );
  const { text, diagnostics } = convertDesign(design, output, { test, top, parameters: param });
  log.add(diagnostics);
  replaceFile(output, text);
  if (flags.json) printJson({ status: "pass", diagnostics: log.all });
  return EXIT.held;
}
