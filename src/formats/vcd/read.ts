import type { ProblemList } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../diagnostics/source.js";
import type { Waveforms } from "../../netlist/waveforms.js";
import { ChangeReader } from "./changes.js";
import { readHeader } from "./header.js";
import { Words } from "./words.js";

/** Reads a value change dump (IEEE 1364-2005, clause 18). Throws a `Problem` at the first mistake. */
export function readWaveforms(source: SourceFile, problems: ProblemList): Waveforms {
  const words = new Words(source);
  const header = readHeader(words, problems);
  const { time, truncation } = new ChangeReader(source, header).read();
  if (truncation) problems.add(truncation);
  const { start } = words.span(0);
  return {
    span: { start, end: start + 1 },
    scopes: header.scopes,
    endTime: time,
    replay: (waves, listener) => void new ChangeReader(source, header, waves, listener).read(),
  };
}
