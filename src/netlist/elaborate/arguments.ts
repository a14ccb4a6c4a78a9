import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { plural, suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";

/** What a function, cell, fault or module takes. */
export interface Signature {
  readonly names: readonly string[];
  /** How many of the first names must be given. */
  readonly required: number;
  /** How many of the first names may be given by position; all of them by default. */
  readonly positional?: number;
  /** Whether any number of further positional arguments may follow. */
  readonly variadic?: boolean;
}

export interface Bound {
  /** In the order of the signature's names. */
  readonly values: readonly (ast.Expression | undefined)[];
  readonly rest: readonly ast.Expression[];
}

/** A signature from its text, such as `"d, clk, edge?; tau?"`: after a semicolon or `...`, arguments must be named. */
export function signature(text: string): Signature {
  const [leading, named = ""] = text.split(/;|\.\.\./);
  const words = (part: string): string[] => part.match(/[\w?]+/g) ?? [];
  const all = [...words(leading), ...words(named)];
  return {
    names: all.map((word) => word.replace("?", "")),
    required: all.filter((word) => !word.endsWith("?")).length,
    positional: words(leading).length,
    variadic: text.includes("..."),
  };
}

const FEW = 16;

export function bindArguments(given: ast.Arguments & Span, to: Signature, owner: string, noun = "argument"): Bound {
  const { names, required, positional = names.length, variadic } = to;
  if (given.positional.length > positional && !variadic) {
    const most =
      positional === 0 ? `no ${noun}s` : `${required < positional ? "at most " : ""}${plural(positional, noun)}`;
    const byName = positional < names.length ? ` by position` : "";
    throw new Problem("argument", `\`${owner}\` takes ${most}${byName}`, given.positional[positional]);
  }
  const values: (ast.Expression | undefined)[] = given.positional.slice(0, positional);
  // A netlist's top may have many thousands of ports, all connected by name.
  const places = given.named.length > FEW ? new Map(names.map((name, at) => [name, at] as const).reverse()) : undefined;
  for (const { name, value } of given.named) {
    const at = places ? (places.get(name.name) ?? -1) : names.indexOf(name.name);
    if (at < 0) {
      throw new Problem(
        "argument",
        `\`${owner}\` has no ${noun} \`${name.name}\``,
        name,
        suggestChoice(name.name, names),
      );
    }
    if (values[at]) throw new Problem("argument", `the ${noun} \`${name.name}\` is given twice`, name);
    values[at] = value;
  }
  for (let at = 0; at < required; at++) {
    if (!values[at]) throw new Problem("argument", `\`${owner}\` needs the ${noun} \`${names[at]}\``, given);
  }
  return { values, rest: positional === 0 ? given.positional : given.positional.slice(positional) };
}

/** Binds the arguments of a user's function, module or bundle, which must give all that have no default. */
export function bindParameters(
  given: ast.Arguments & Span,
  owner: ast.Fn | ast.Module | ast.Bundle,
): readonly (ast.Expression | undefined)[] {
  const noun = owner.kind === "fn" ? "argument" : "parameter";
  const names = owner.parameters.map(({ name }) => name.name);
  const { values } = bindArguments(given, { names, required: 0 }, owner.name.name, noun);
  const missing = owner.parameters.find(({ value }, at) => !value && !values[at]);
  if (missing)
    throw new Problem("argument", `\`${owner.name.name}\` needs the ${noun} \`${missing.name.name}\``, given);
  return values;
}
