import { addSource } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { parseExpression } from "../../dsl/parse.js";
import type { Value } from "../../values/value.js";
import type { Parameters } from "./design-index.js";
import type { Workbench } from "./workbench.js";

/** Parses text that came from a flag, so that its mistakes are shown like those of a file. */
export function parseFlag(bench: Workbench, flag: string, text: string): ast.Expression {
  return parseExpression(addSource(bench.sources, flag, text), bench.problems);
}

/** A bare word stands for a string where the default is one: shells eat quotes. */
function parseOverride(bench: Workbench, given: string | number, node: ast.Parameter | ast.Definition): ast.Expression {
  const text = String(given);
  const wantsString = node.value?.kind === "literal" && typeof node.value.value === "string";
  if (wantsString && !text.startsWith('"')) return { kind: "literal", value: text, start: node.start, end: node.end };
  return parseFlag(bench, `-P ${node.name.name}`, text);
}

/** The value given for a parameter, if any. */
export function overrideOf(bench: Workbench, parameters: Parameters, node: ast.Parameter): Value | undefined {
  if (!Object.hasOwn(parameters, node.name.name)) return undefined;
  const expression = parseOverride(bench, parameters[node.name.name], node);
  return bench.step(expression, () => bench.evaluator.constant(expression, bench.file));
}

/** Replaces the file's own constants. */
export function overrideConstants(bench: Workbench, parameters: Parameters): void {
  const { file, resolver } = bench;
  for (const name of Object.keys(parameters)) {
    const node = file.ownConstant(name);
    if (node) resolver.overrides.set(node, parseOverride(bench, parameters[name], node));
  }
  for (const node of resolver.overrides.keys()) bench.step(node, () => resolver.fileConstant({ node, file }));
}
