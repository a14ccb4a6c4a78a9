import type { ProblemList } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../diagnostics/source.js";
import type { Waveforms } from "../../netlist/stimulus.js";

export function readWaveforms(_source: SourceFile, _problems: ProblemList): Waveforms {
  throw new Error("unwritten");
}
