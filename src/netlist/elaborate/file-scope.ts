import { type Diagnostic, Problem } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import type { Spec } from "../spec.js";
import type { Waveforms } from "../waveforms.js";

/** A parsed file with the files that it imports. */
export interface Unit {
  readonly tree: ast.SyntaxTree;
  readonly imports: readonly Unit[];
}

/** A file with all that it imports, read and parsed. Its fields are not part of the API. */
export interface Design {
  readonly root: Unit;
  readonly sources: readonly SourceFile[];
  /** From each further path to a file to the path of its source. */
  readonly aliases: Readonly<Record<string, string>>;
  /** Warnings from reading; `elaborate` passes them on. */
  readonly diagnostics: readonly Diagnostic[];
  readonly stimulus?: Waveforms;
  readonly spec?: Spec;
}

/** A file and all that it imports, directly or not, the nearest first. */
export function withImports(unit: Unit): Unit[] {
  const reached = new Set([unit]);
  for (const each of reached) for (const imported of each.imports) reached.add(imported);
  return [...reached];
}

/** Constants, functions, and modules with bundles are three separate sets of names. */
interface Namespaces {
  const: ast.Definition;
  fn: ast.Fn;
  type: ast.Module | ast.Bundle;
}

export interface Found<Node> {
  readonly node: Node;
  readonly file: FileScope;
}

export function duplicate(name: ast.Name, first: ast.Name, hint?: string): Problem {
  const [earlier, later] = first.start <= name.start ? [first, name] : [name, first];
  const remark = { message: "first defined here", span: earlier };
  return new Problem("duplicate", `\`${name.name}\` is defined twice`, later, remark, hint);
}

function firstRepeat(nodes: readonly { readonly name: ast.Name }[]): Problem | undefined {
  const seen = new Map<string, ast.Name>();
  for (const { name } of nodes) {
    const first = seen.get(name.name);
    if (first) return duplicate(name, first);
    seen.set(name.name, name);
  }
  return undefined;
}

/**
 * The declarations that a file sees: its own, then those of its imports, then those of theirs. It holds nothing that
 * depends on parameters, so all elaborations of a design share it.
 */
export class FileScope {
  private readonly own: { [Space in keyof Namespaces]: Map<string, Namespaces[Space]> } = {
    const: new Map(),
    fn: new Map(),
    type: new Map(),
  };
  private readonly found = { const: new Map(), fn: new Map(), type: new Map() };
  private imports: FileScope[] = [];

  /** The scopes of a unit and of all that it imports, its own first. */
  static allOf(root: Unit, problems: Problem[]): FileScope[] {
    const scopes = new Map(withImports(root).map((unit) => [unit, new FileScope()]));
    for (const [unit, scope] of scopes) {
      for (const node of unit.tree.declarations) scope.declare(node, problems);
      scope.imports = unit.imports.map((imported) => scopes.get(imported) as FileScope);
    }
    return [...scopes.values()];
  }

  private declare(node: ast.Declaration, problems: Problem[]): void {
    if (node.kind === "import" || node.kind === "test" || node.kind === "for") return;
    const lists =
      node.kind === "bundle" ? [node.parameters, node.members] : node.kind === "fn" ? [node.parameters] : [];
    for (const repeat of lists.map(firstRepeat)) if (repeat) problems.push(repeat);
    const names: Map<string, { name: ast.Name }> =
      this.own[node.kind === "fn" || node.kind === "const" ? node.kind : "type"];
    const first = names.get(node.name.name);
    if (first) problems.push(duplicate(node.name, first.name));
    else names.set(node.name.name, node);
  }

  /** The files at each distance along imports, this one first. */
  private *rings(): Generator<FileScope[]> {
    const seen = new Set<FileScope>([this]);
    for (let ring: FileScope[] = [this]; ring.length > 0; ) {
      yield ring;
      ring = ring.flatMap((file) => file.imports.filter((imported) => !seen.has(imported) && seen.add(imported)));
    }
  }

  find<Space extends keyof Namespaces>(space: Space, name: ast.Name): Found<Namespaces[Space]> | undefined {
    const known = this.found[space].get(name.name);
    if (known !== undefined) return known ?? undefined;
    for (const ring of this.rings()) {
      const matches = ring.flatMap((file) => {
        const node = file.own[space].get(name.name);
        return node ? [{ node, file }] : [];
      });
      if (matches.length > 1) {
        const places = matches.map(({ node }) => ({ message: "defined here", span: node.name }));
        throw new Problem("duplicate", `\`${name.name}\` comes from more than one import`, name, ...places);
      }
      if (matches.length === 1) {
        this.found[space].set(name.name, matches[0]);
        return matches[0];
      }
    }
    this.found[space].set(name.name, null);
    return undefined;
  }

  ownConstant(name: string): ast.Definition | undefined {
    return this.own.const.get(name);
  }

  ownConstants(): Iterable<string> {
    return this.own.const.keys();
  }

  *names(space: keyof Namespaces): Generator<string> {
    for (const ring of this.rings()) for (const file of ring) yield* file.own[space].keys();
  }
}
