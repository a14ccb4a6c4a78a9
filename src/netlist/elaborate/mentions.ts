import type * as ast from "../../dsl/ast.js";

/** How often each spelling occurs in the expressions of one kind below some nodes. */
export function countSpellings(kind: "name" | "member", roots: readonly object[]): Map<string, number> {
  const counts = new Map<string, number>();
  const pending = [...roots];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const expression = node as ast.Expression;
    if (expression.kind === "literal") continue;
    if (expression.kind === kind) {
      const spelling = expression.kind === "name" ? expression.name : expression.member.name;
      counts.set(spelling, (counts.get(spelling) ?? 0) + 1);
    }
    for (const [field, part] of Object.entries(node)) {
      // These fields declare a name or label something; they refer to no wire.
      if (typeof part === "object" && field !== "name" && field !== "callee" && field !== "member") pending.push(part);
    }
  }
  return counts;
}

/**
 * What the source may refer to, judged by spelling alone. An iteration or an instance that nothing refers to can be
 * forgotten once it is built, which is what lets there be ten million of them.
 */
export class Mentions {
  private readonly extraMembers: ReadonlyMap<string, number>;
  private readonly names = new Map<object, ReadonlyMap<string, number>>();

  constructor(
    /** Whether any file has a name after a dot. */
    private readonly hasMember: (name: string) => boolean,
    /** Items that belong to the top though they stand outside it. */
    private readonly extraItems: readonly ast.Item[],
  ) {
    this.extraMembers = countSpellings("member", extraItems);
  }

  /** Whether anything may refer to a name that `template` declares, leaving aside the body of `loop`. */
  mayReferTo(name: string, template: ast.Declaration, loop?: ast.For<ast.Item>): boolean {
    if (this.hasMember(name) || this.extraMembers.has(name)) return true;
    return this.count(name, template) + this.count(name, this.extraItems) > (loop ? this.count(name, loop.body) : 0);
  }

  private count(name: string, root: object): number {
    const counts = this.names.get(root) ?? countSpellings("name", [root]);
    this.names.set(root, counts);
    return counts.get(name) ?? 0;
  }
}
