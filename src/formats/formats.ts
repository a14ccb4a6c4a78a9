import { Problem } from "../diagnostics/diagnostic.js";
import { shellPath } from "../diagnostics/shell.js";
import type { SourceFile } from "../diagnostics/source.js";
import { readBench } from "./bench.js";
import { readGenlib } from "./library/genlib.js";
import { readLiberty } from "./library/liberty.js";
import { isLiberty } from "./library/liberty-syntax.js";
import { readRules } from "./prs/read.js";
import type { LibraryReader, NetlistReader } from "./reader.js";
import { readVerilog, readVerilogLibrary } from "./verilog/read.js";

const VERILOG = ["v", "sv", "vg", "gv", "vh", "verilog"];
export const SPEC_EXTENSIONS = ["g", "astg", "sg"];

const NETLIST_READERS = new Map<string, NetlistReader>([
  ...VERILOG.map((extension) => [extension, readVerilog] as const),
  ["bench", readBench],
  ["prs", readRules],
]);

/** Formats that go with a netlist, and the flag for each. */
const COMPANIONS = new Map([
  ...Object.entries({ lib: "--lib", genlib: "--lib", liberty: "--lib", sdf: "--sdf", vcd: "--stimulus" }),
  ...SPEC_EXTENSIONS.map((extension) => [extension, "--spec"] as const),
]);

export function extensionOf(path: string): string {
  return /\.([^./\\]+)$/.exec(path)?.[1].toLowerCase() ?? "";
}

/** Undefined for .anet, which is what a file of any unknown extension is taken for. */
export function netlistReaderFor(path: string): NetlistReader | undefined {
  const flag = COMPANIONS.get(extensionOf(path));
  const alone = flag === "--spec" ? `, or check it alone with \`anet verify ${shellPath(path)}\`` : "";
  if (flag) throw new Problem("usage", `${path} is no netlist`, undefined, `give it with ${flag}${alone}`);
  return NETLIST_READERS.get(extensionOf(path));
}

/** Genlib and Liberty share their extension, so the content decides. */
export function libraryReaderFor({ path, text }: SourceFile): LibraryReader {
  if (VERILOG.includes(extensionOf(path))) return readVerilogLibrary;
  return isLiberty(text) ? readLiberty : readGenlib;
}
