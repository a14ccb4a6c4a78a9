import type { Code } from "./program.js";

// `a + b + c + …` and `a ? b : c ? d : …` are flat in the source, and as code they may be deeper than the stack.

/** An operation on the value so far and one more. */
export type Link =
  Extract<Code, { op: "apply" }> | (Code & { readonly op: "and" | "or"; readonly args: readonly Code[] });

export function isLink(code: Code): code is Link {
  return (code.op === "apply" || code.op === "and" || code.op === "or") && code.args.length === 2;
}

/** The operand that a chain starts with, and its links in the order of evaluation. */
export function linksOf(last: Link): { first: Code; links: Link[] } {
  const links: Link[] = [];
  let first: Code = last;
  for (; isLink(first); first = first.args[0]) links.push(first);
  return { first, links: links.reverse() };
}

/** The arguments of a `choose`, with those of any `choose` that is its last arm in that arm's place. */
export function armsOf(choice: Code): Code[] {
  const arms: Code[] = [];
  let last = choice;
  for (; last.op === "choose"; last = last.args[last.args.length - 1])
    for (let at = 0; at < last.args.length - 1; at++) arms.push(last.args[at]);
  arms.push(last);
  return arms;
}
