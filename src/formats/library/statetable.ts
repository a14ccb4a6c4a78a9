import { Problem } from "../../diagnostics/diagnostic.js";
import type { Text } from "./formula.js";
import type { Group } from "./liberty-syntax.js";
import { and, cofactor, combine, completeSum, type Logic, not, or, type Variable } from "./logic.js";

const MOST_ROWS = 256;

export function wordsOf({ text, start }: Text): Text[] {
  return [...text.matchAll(/[^\s\\]+/g)].map(({ 0: word, index }) => {
    return { text: word, start: start + index, end: start + index + word.length };
  });
}

function split({ text, start }: Text, separator: string): Text[] {
  let at = start;
  return text.split(separator).map((part) => {
    const piece = { text: part, start: at, end: at + part.length };
    at = piece.end + 1;
    return piece;
  });
}

/** A row with `L/H` or `H/L` stands for two: one with all the left halves, and one with the right. */
function rowsOf(table: Text, widths: readonly number[]): Text[][] {
  return split(table, ",").flatMap((row) => {
    const fields = split(row, ":").map(wordsOf);
    const entries = fields.flat();
    if (entries.length === 0) return [];
    if (fields.length !== widths.length || fields.some((field, at) => field.length !== widths[at])) {
      throw new Problem("syntax", `a row of this table must have ${widths.join(" : ")} entries`, entries[0]);
    }
    const isPair = ({ text }: Text): boolean => text === "L/H" || text === "H/L";
    if (!entries.some(isPair)) return [entries];
    return [0, 2].map((half) => entries.map((entry) => (isPair(entry) ? { ...entry, text: entry.text[half] } : entry)));
  });
}

function condition(entry: Text, net: Logic): Logic {
  if (entry.text === "-") return true;
  if (entry.text === "H" || entry.text === "L") return entry.text === "H" ? net : not(net);
  if (!/^~?[RF]$/.test(entry.text)) throw new Problem("syntax", `expected L, H or -, found \`${entry.text}\``, entry);
  const hint = "describe the cell with an `ff` group, or in an earlier --lib file";
  throw new Problem("unsupported", "edges in a statetable are not supported", entry, hint);
}

/** The pairs of nodes that every row gives opposite levels, as it does Q and QN. Each pair is one stored bit. */
export function inverseNodes(group: Group, inputs: number, nodes: number): [number, number][] {
  const table = group.attributes.get("table");
  if (!table || nodes < 2) return [];
  const rows = rowsOf(table, [inputs, nodes, nodes]);
  const unpaired = new Map<string, number>();
  const pairs: [number, number][] = [];
  for (let node = 0; node < nodes; node++) {
    const column = rows.map((row) => row[inputs + nodes + node].text).join();
    const inverse = column.replace(/[HL]/g, (level) => (level === "H" ? "L" : "H"));
    const twin = unpaired.get(inverse);
    if (twin === undefined) unpaired.set(column, node);
    else pairs.push([twin, node]);
    unpaired.delete(inverse);
  }
  return pairs;
}

/** When a node of a statetable rises and falls. The first row that fits counts; where none does, or it says X, both hold. */
export function tableGuards(
  group: Group,
  inputs: readonly Logic[],
  nodes: readonly Logic[],
  node: number,
): [rise: Logic, fall: Logic] {
  const table = group.attributes.get("table");
  if (!table) throw new Problem("syntax", "this statetable has no `table`", group);
  const rows = rowsOf(table, [inputs.length, nodes.length, nodes.length]);
  if (rows.length > MOST_ROWS) throw new Problem("limit", `a statetable may have ${MOST_ROWS} rows`, group);
  const columns = [...inputs, ...nodes];
  const cases = new Map<string, Logic[]>(["H", "L", "N", "X", "-"].map((next) => [next, []]));
  let unmatched: Logic = true;
  for (const row of rows) {
    const fits = and(...columns.map((net, at) => condition(row[at], net)));
    const next = row[columns.length + node];
    const known = cases.get(next.text);
    if (!known) throw new Problem("syntax", `expected L, H, N, X or -, found \`${next.text}\``, next);
    if (next.text === "-") continue;
    known.push(completeSum(and(unmatched, fits)));
    unmatched = completeSum(and(unmatched, not(fits)));
  }
  const when = (next: string): Logic => combine("|", cases.get(next) ?? []);
  const own = nodes[node] as Variable;
  const guard = (next: string): Logic =>
    completeSum(or(cofactor(when(next), own.name, next === "L"), when("X"), unmatched));
  return [guard("H"), guard("L")];
}
