import { expect, test } from "vitest";
import { bench } from "../kernel/bench.js";

type Level = number | string;
const LEVELS: Level[] = [0, 1, "m", "x"];

function tuples<Value>(choices: Value[][]): Value[][] {
  return choices.reduce<Value[][]>((all, each) => all.flatMap((head) => each.map((last) => [...head, last])), [[]]);
}

/** The level of `y` for every combination of levels on a, b, c and d, each in a gate of its own. */
function truthTable(inputs: number, gate: string) {
  const rows = tuples(Array(inputs).fill(LEVELS) as Level[][]);
  const literal = (level: Level) => (typeof level === "string" ? `'${level}` : level);
  const items = rows.map((row, at) => {
    const writes = row.map((level, pin) => `v${at}[${pin}] <= ${literal(level)};`).join(" ");
    const body = gate.replace(/\b[a-d]\b/g, (pin) => `v${at}[${"abcd".indexOf(pin)}]`);
    return `wire v${at}[${inputs}]; process { ${writes} } wire y${at} = ${body};`;
  });
  const { simulation } = bench(`wire clk; ${items.join("\n")} run { wait 10ps; clk <= 1; wait 10ps; }`);
  return rows.map((row, at) => ({ row, levelAt: (ps: number) => simulation.signal(`y${at}`).status(ps * 1000) }));
}

test.for<[string, number, (...bits: number[]) => number, number]>([
  ["a & b", 2, (a, b) => a & b, 0],
  ["a | b", 2, (a, b) => a | b, 0],
  ["a ^ b", 2, (a, b) => a ^ b, 0],
  ["!a", 1, (a) => 1 - a, 0],
  ["a ? b : c", 3, (a, b, c) => (a ? b : c), 0],
  ["atleast(3, a, b, c, d, weights = [2, 1, 1, 1])", 4, (a, b, c, d) => Number(2 * a + b + c + d >= 3), 0],
  ["C(a, b, plus = c) after 1ps", 3, (a, b, c) => a & b & c, 1],
  ["C(a, b, set = c, reset = d) after 1ps", 4, (a, b, c, d) => (d ? 0 : c | (a & b)), 1],
  ["th(2, a, b, c) after 1ps", 3, (a, b, c) => Number(a + b + c >= 2), 1],
  ["latch(a, b, set = c, reset = d) after 1ps", 4, (a, b, c, d) => (d ? 0 : c | (a & b)), 1],
  ["dff(a, clk, enable = b) after 1ps", 2, (a, b) => a & b, 11],
])("%s is clean exactly when every reading of its inputs agrees", ([gate, inputs, ideal, time]) => {
  for (const { row, levelAt } of truthTable(inputs, gate)) {
    const readings = tuples(row.map((level) => (typeof level === "number" ? [level] : [0, 1])));
    const results = [...new Set(readings.map((bits) => ideal(...bits)))];
    const unclean = ["m", "x"].filter((level) => row.includes(level));
    expect(results.length === 1 ? results : unclean, `${row}`).toContain(levelAt(time));
  }
});

test("operators work one at a time, and an 'x that takes part prevails over 'm", () => {
  const column = (inputs: number, gate: string) =>
    truthTable(inputs, gate)
      .map(({ levelAt }) => levelAt(0))
      .join("");
  expect(column(1, "a | !a")).toBe("11mx");
  expect(column(1, "metastable(a)")).toBe("0010");
  expect(column(2, "a & b")).toBe("0000" + "01mx" + "0mmx" + "0xxx");
});
