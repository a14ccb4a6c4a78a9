import { isClean, type Level, not, pinLevel, UNKNOWN, xor } from "../../cells/level.js";
import type { Threshold } from "../../cells/threshold.js";
import { type Cover, levelOf, minimalCover, primes, printCover, ternaryRows } from "./cover.js";

// Verilog expressions that agree with our gates on 0, 1 and x.

export type Template = (inputs: readonly string[]) => string;

export function printLevel(level: Level): string {
  return `1'b${isClean(level) ? level : "x"}`;
}

function sum(cover: Cover, inputs: readonly string[]): string {
  if (cover.length === 0 || cover[0].length === 0) return printLevel(cover.length);
  return printCover(cover, (pin) => inputs[pin]);
}

/** The shortest of a few forms that gives the table's level on every row. */
export function tableExpression(entries: Uint8Array): Template {
  const pins = [...Array(Math.round(Math.log2(entries.length) / 2)).keys()];
  const wanted = (row: number): Level => (isClean(entries[row] & 3) ? entries[row] & 3 : UNKNOWN);
  if (pins.length === 0) return () => printLevel(wanted(0));
  const [zeros, ones] = [0, 1].map((level) => primes(pins.length, (row) => wanted(row) === level));
  const least = (level: Level): Cover[] =>
    pins.length > 5 ? [] : [minimalCover(pins.length, (row) => wanted(row) === level)];
  const parity = (row: number): Level => pins.reduce((level, pin) => xor(level, pinLevel(row, pin)), 0);
  type Form = { readonly level: (row: number) => Level; readonly print: Template };
  const plain: Form = { level: parity, print: (inputs) => inputs.join(" ^ ") };
  const sumForm = (cover: Cover): Form => ({ level: (row) => levelOf(cover, row), print: (all) => sum(cover, all) });
  const inverse = ({ level, print }: Form): Form => ({
    level: (row) => not(level(row)),
    print: (inputs) => `~(${print(inputs)})`,
  });
  const rows = ternaryRows(pins.length);
  const length = ({ print }: Form): number => print(pins.map(String)).length;
  const [best] = [
    plain,
    ...[...least(1), ones].map(sumForm),
    ...[plain, ...[...least(0), zeros].map(sumForm)].map(inverse),
  ]
    .filter(({ level }) => rows.every((row) => level(row) === wanted(row)))
    .sort((a, b) => length(a) - length(b));
  return best?.print ?? ((inputs) => `${sum(ones, inputs)} | ~(${sum(zeros, inputs)}) & 1'bx`);
}

export function thresholdExpression({ threshold, weights }: Threshold, inputs: readonly string[]): string {
  if (!weights && (threshold === 1 || threshold === inputs.length)) return inputs.join(threshold === 1 ? " | " : " & ");
  const reaches = (test: string): string =>
    `${inputs.map((input, at) => `(${input} ${test}) * 64'd${weights?.[at] ?? 1}`).join(" + ")} >= 64'd${Math.max(0, threshold)}`;
  return `(${reaches("=== 1'b1")}) | (${reaches("!== 1'b0")}) & 1'bx`;
}
