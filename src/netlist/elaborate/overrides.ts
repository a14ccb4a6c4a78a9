import { addSource } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { parseExpression } from "../../dsl/parse.js";
import type { Value } from "../../values/value.js";
import type { Workbench } from "./workbench.js";

/** Values for parameters and constants by name, each written as in a source file: `{ N: "8", D: "[1ns, 2ns]" }`. */
export type Parameters = Readonly<Record<string, string | number>>;

/** Parses text that came from a flag, so that its mistakes are shown like those of a file. */
export function parseFlag(bench: Workbench, flag: string, text: string): ast.Expression {
  return parseExpression(addSource(bench.sources, flag, text), bench.problems);
}

/** The value given for a name, if any. A bare word stands for a string where the default is one: shells eat quotes. */
export function overrideOf(
  bench: Workbench,
  parameters: Parameters,
  node: ast.Parameter | ast.Definition,
): Value | undefined {
  const { name } = node.name;
  if (!Object.hasOwn(parameters, name)) return undefined;
  const text = String(parameters[name]);
  const wantsString = node.value?.kind === "literal" && typeof node.value.value === "string";
  if (wantsString && !text.startsWith('"')) return text;
  const expression = parseFlag(bench, `-P ${name}`, text);
  return bench.step(expression, () => bench.evaluator.constant(expression, bench.file));
}

/** Replaces the file's own constants. */
export function overrideConstants(bench: Workbench, parameters: Parameters): void {
  for (const name of Object.keys(parameters)) {
    const node = bench.file.ownConstant(name);
    if (node) bench.file.constants.set(node, [overrideOf(bench, parameters, node)]);
  }
}
