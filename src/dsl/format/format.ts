import { AnetError, Problem, ProblemList } from "../../diagnostics/diagnostic.js";
import { requireMemory } from "../../diagnostics/memory.js";
import { addSource, type SourceFile } from "../../diagnostics/source.js";
import { parse } from "../parse.js";
import { linesOf } from "./layout.js";
import { type Piece, piecesOf } from "./pieces.js";
import { render } from "./render.js";
import { atomsOf } from "./structure.js";

/** The least that a token takes while it is laid out. */
const BYTES_PER_ATOM = 150;

function read(path: string, text: string): Piece[] {
  const files: SourceFile[] = [];
  const problems = new ProblemList(files);
  const tree = parse(addSource(files, path, text), problems);
  problems.throwIfFailed();
  try {
    return piecesOf(tree, problems);
  } catch (thrown) {
    if (thrown instanceof Problem) problems.add(thrown);
    problems.throwIfFailed();
    throw thrown;
  }
}

/** Whether a text parses, and has exactly these tokens and comments in this order. */
function consistsOf(text: string, pieces: readonly Piece[]): boolean {
  try {
    const found = read("", text);
    return found.length === pieces.length && found.every((piece, index) => piece.text === pieces[index].text);
  } catch (thrown) {
    if (thrown instanceof AnetError && thrown.diagnostics.every(({ code }) => code !== "limit")) return false;
    throw thrown;
  }
}

/** Lays out a source whose lines end in `\n`. Only white space changes; a syntax error is thrown. */
export function formatSource(path: string, text: string): string {
  const pieces = read(path, text);
  requireMemory(pieces.length * BYTES_PER_ATOM, "formatting", {
    span: { start: 0, end: 1 },
    sources: [{ path, text, base: 0 }],
  });
  const atoms = atomsOf(pieces);
  const formatted = render(atoms, linesOf(atoms));
  if (formatted !== text && !consistsOf(formatted, pieces)) throw new Error(`formatting would alter ${path}`);
  return formatted;
}
