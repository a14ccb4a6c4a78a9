import { Problem } from "../../diagnostics/diagnostic.js";
import type { LibraryReader } from "../reader.js";
import { cellSource, warnOfRepeats } from "./cell-body.js";
import { LibertyCell } from "./liberty-cell.js";
import { type Group, parseLiberty } from "./liberty-syntax.js";

function typesIn({ groups }: Group): [string, Group][] {
  return groups.filter(({ kind }) => kind === "type").map((type) => [type.names[0]?.text, type]);
}

export const readLiberty: LibraryReader = (context) => {
  const root = context.problems.attempt(() => parseLiberty(context));
  const cells = new Map<string, { cell: Group; library: Group }>();
  const repeats: Group[] = [];
  for (const library of root ? [root, ...root.groups] : []) {
    for (const cell of library.groups) {
      if (cell.kind !== "cell") continue;
      const [name] = cell.names;
      if (!name) context.problems.add(new Problem("syntax", "this cell has no name", cell));
      else if (cells.has(name.text)) repeats.push(cell);
      else cells.set(name.text, { cell, library });
    }
  }
  warnOfRepeats(context, repeats);
  return cellSource(context, cells, (name, { cell, library }) => {
    const types = new Map([...typesIn(library), ...typesIn(cell)]);
    return new LibertyCell(cell, types, context).module(name, cell.names[0]);
  });
};
