import type * as ast from "../../dsl/ast.js";

/** The spellings of the expressions of one kind below some nodes, leaving out all that is in `except`. */
function spellings(kind: "name" | "member", roots: readonly object[], except?: object): Set<string> {
  const found = new Set<string>();
  const pending = [...roots];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const expression = node as ast.Expression;
    if (expression.kind === "literal" || node === except) continue;
    if (expression.kind === kind) found.add(expression.kind === "name" ? expression.name : expression.member.name);
    for (const [field, part] of Object.entries(node)) {
      // These fields declare a name or label something; they refer to no wire.
      if (typeof part === "object" && field !== "name" && field !== "callee" && field !== "member") pending.push(part);
    }
  }
  return found;
}

/**
 * What the source may refer to, judged by spelling alone. An iteration or an instance that nothing refers to can be
 * forgotten once it is built, which is what lets there be ten million of them.
 */
export class Mentions {
  private members?: Set<string>;
  private readonly names = new Map<object, Set<string>>();

  constructor(
    /** Every syntax tree that may name something by its path. */
    private readonly trees: readonly object[],
    /** Items that belong to the top though they stand outside it. */
    private readonly extraItems: readonly ast.Item[],
  ) {}

  /** Whether anything may refer to a name that `template` declares, leaving aside the body of `loop`. */
  mayReferTo(name: string, template: ast.Declaration, loop?: ast.For<ast.Item>): boolean {
    this.members ??= spellings("member", [this.trees, this.extraItems]);
    let names = this.names.get(loop ?? template);
    if (!names) {
      names = spellings("name", [template, this.extraItems], loop?.body);
      this.names.set(loop ?? template, names);
    }
    return this.members.has(name) || names.has(name);
  }
}
