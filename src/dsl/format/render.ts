import { INDENT, LINE_WIDTH, type Line, widthOf } from "./layout.js";
import type { Atom } from "./structure.js";

const COMMENT_GAP = 2;

interface Row {
  readonly code: string;
  /** The `//` comment behind the code. */
  readonly remark?: string;
  readonly indent: number;
  readonly followsBlank: boolean;
}

function rowOf(atoms: readonly Atom[], { start, end, indent }: Line, before: Line | undefined): Row {
  const last = atoms[end - 1];
  const remark = end - start > 1 && last.text.startsWith("//") ? last.text : undefined;
  let code = " ".repeat(indent * INDENT) + atoms[start].text;
  for (let index = start + 1; index < (remark ? end - 1 : end); index++) {
    code += (atoms[index].isSpaced ? " " : "") + atoms[index].text;
  }
  const { breaks, closes, group } = atoms[start];
  const isFirstInside = before === undefined || (group.open >= before.start && group.entries[0]?.breaks !== 0);
  return { code, remark, indent, followsBlank: breaks > 1 && !closes && !isFirstInside };
}

/** The column of each row's remark. Neighbours share one, across one row without a remark, as long as all of them fit. */
function remarkColumns(rows: readonly Row[]): { column: number }[] {
  let run = { column: 0, widest: 0, last: Number.NEGATIVE_INFINITY };
  return rows.map(({ code, remark, indent, followsBlank }, index) => {
    if (followsBlank || indent !== rows[index - 1]?.indent) run.last = Number.NEGATIVE_INFINITY;
    if (!remark) return run;
    const own = { column: widthOf(code) + COMMENT_GAP, widest: widthOf(remark), last: index };
    const shared = { column: Math.max(run.column, own.column), widest: Math.max(run.widest, own.widest), last: index };
    const joins = index - run.last <= 2 && shared.column + shared.widest <= LINE_WIDTH;
    run = joins ? Object.assign(run, shared) : own;
    return run;
  });
}

export function render(atoms: readonly Atom[], lines: readonly Line[]): string {
  const rows = lines.map((line, index) => rowOf(atoms, line, lines[index - 1]));
  const columns = remarkColumns(rows);
  return rows
    .map(({ code, remark, followsBlank }, index) => {
      const tail = remark ? " ".repeat(columns[index].column - widthOf(code)) + remark : "";
      return `${followsBlank ? "\n" : ""}${code}${tail}\n`;
    })
    .join("");
}
