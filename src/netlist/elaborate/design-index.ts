import type { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import { type Design, FileScope, withImports } from "./file-scope.js";
import { Memo } from "./memo.js";
import { countSpellings } from "./mentions.js";

/** Values for parameters and constants by name, each written as in a source file: `{ N: "8", D: "[1ns, 2ns]" }`. */
export type Parameters = Readonly<Record<string, string | number>>;

const indexes = new WeakMap<Design, DesignIndex>();

/** What is worked out once for a design, so that elaborating one of many tests or modules costs only its own size. */
export class DesignIndex {
  readonly file: FileScope;
  /** Declarations that clash. */
  readonly duplicates: Problem[] = [];
  /** Constants whose name another file has too. They share a random stream, so the order of their use matters. */
  readonly namesakes = new Set<string>();
  private members?: ReadonlyMap<string, number>;
  private last?: { readonly overrides: string; readonly memo: Memo };

  private constructor(private readonly design: Design) {
    const files = FileScope.allOf(design.root, this.duplicates);
    this.file = files[0];
    const seen = new Set<string>();
    for (const file of files)
      for (const name of file.ownConstants()) (seen.has(name) ? this.namesakes : seen).add(name);
  }

  static of(design: Design): DesignIndex {
    const index = indexes.get(design) ?? new DesignIndex(design);
    indexes.set(design, index);
    return index;
  }

  /** Whether any file has the name after a dot. */
  hasMember(name: string): boolean {
    const trees = (): (readonly ast.Declaration[])[] =>
      withImports(this.design.root).map(({ tree }) => tree.declarations);
    this.members ??= countSpellings("member", trees());
    return this.members.has(name);
  }

  /** The memo for these parameters, of which only those that replace constants matter. */
  memoFor(parameters: Parameters): Memo {
    const given = Object.entries(parameters).filter(([name]) => this.file.ownConstant(name));
    const overrides = JSON.stringify(given.map(([name, text]) => [name, String(text)]));
    if (this.last?.overrides !== overrides) this.last = { overrides, memo: new Memo() };
    return this.last.memo;
  }
}
