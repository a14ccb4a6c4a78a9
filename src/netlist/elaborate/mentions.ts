import type * as ast from "../../dsl/ast.js";

/**
 * Whether anything outside a loop may refer to one of these names, judged by spelling alone. If nothing does, each
 * iteration can be forgotten once it is built, which is what lets a loop run ten million times.
 */
export function isMentionedOutside(
  loop: ast.For<ast.Item>,
  names: ReadonlyMap<string, unknown>,
  roots: object[],
): boolean {
  const pending = roots.map((node) => ({ node, isInside: false }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, isInside } = next;
    const expression = node as ast.Expression;
    if (expression.kind === "literal") continue;
    if (expression.kind === "member" && names.has(expression.member.name)) return true;
    if (expression.kind === "name" && !isInside && names.has(expression.name)) return true;
    for (const [field, part] of Object.entries(node)) {
      // A `name` field declares a name or labels an argument; it refers to no wire.
      if (typeof part !== "object" || field === "name" || field === "callee") continue;
      pending.push({ node: part, isInside: isInside || part === loop.body });
    }
  }
  return false;
}
