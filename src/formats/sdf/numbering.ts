import type { SourceFile } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";

const LOOK_BACK = 4000;
const COMMENT = /\/\/.*|\/\*[^*]*\*\//g;
const RANGE = /\[([^[\]:]*):([^[\]:]*)\]/g;

const numberIn = (text: string): number | undefined => (/^\s*-?\d+\s*$/.test(text) ? Number(text) : undefined);

/**
 * Turns the numbers by which a netlist knows the bits of a bus, as in `[8:1]` or `[0:7]`, into positions. The syntax
 * tree keeps only the width, so the range is read from the declaration that the wire points to.
 */
export function numberingOf(
  { name }: ast.Wire,
  width: number,
  sources: readonly SourceFile[],
): (bit: number) => number {
  const source = sources.findLast(({ base }) => base <= name.start);
  if (!source || source.path.endsWith(".anet")) return (bit) => bit;
  const end = name.start - source.base;
  const before = source.text.slice(Math.max(0, end - LOOK_BACK), end).replace(COMMENT, "");
  const range = [...before.slice(before.lastIndexOf(";") + 1).matchAll(RANGE)].at(-1);
  const [left, right] = range ? [numberIn(range[1]), numberIn(range[2])] : [];
  // Where one end is computed, as in `[W-1:0]`, the other is taken for the lower.
  if (left !== undefined && (right === undefined || left < right)) return (bit) => left + width - 1 - bit;
  return (bit) => bit - (right ?? 0);
}
