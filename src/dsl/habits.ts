/** Advice for habits from other languages, by the word or symbol that gives them away. */
const ADVICE = new Map([
  ["assign", "a gate needs no keyword: `y = a & b;`"],
  ["input", "ports are `in` and `out`"],
  ["output", "ports are `in` and `out`"],
  ["reg", "state is a cell: `wire q = dff(d, clk) after 50ps;`"],
  ["assert", "outside a process, a check is written `always`"],
  ["wait", "statements belong in `run { … }` or `process { … }`"],
  ["..", "an interval is written `[10ps, 20ps]`"],
  ["+", "write `n = n + 1`"],
  ["-", "write `n = n - 1`"],
]);

export function adviceOnHabit(text: string): string | undefined {
  return ADVICE.get(text);
}
