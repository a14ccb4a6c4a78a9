import type { SourceFile } from "../diagnostics/source.js";
import type * as ast from "../dsl/ast.js";
import { instancesIn } from "../dsl/walk.js";
import type { CellSource } from "../formats/reader.js";
import { type Unit, withImports } from "../netlist/elaborate/file-scope.js";

function modulesOf({ tree }: Unit): ast.Module[] {
  return tree.declarations.filter((node) => node.kind === "module");
}

/** The cells of all `--lib` files. Those that somebody has asked for become one unit, which every file imports. */
export class CellLibrary implements CellSource {
  private readonly sources: Required<CellSource>[] = [];
  private readonly asked = new Map<string, ast.Module | undefined>();
  private readonly translated: ast.Module[] = [];
  private readonly units: Unit[] = [];

  add(source: CellSource): void {
    const names = new Set(source.names());
    this.sources.push({
      names: () => source.names(),
      has: (name) => source.has?.(name) ?? names.has(name),
      cell: (name) => source.cell(name),
    });
  }

  /** A library in .anet offers the modules of its imports too. */
  addUnit(unit: Unit): void {
    const modules = new Map(
      withImports(unit)
        .flatMap(modulesOf)
        .reverse()
        .map((module) => [module.name.name, module]),
    );
    this.units.push(unit);
    this.add({ names: () => modules.keys(), cell: (name) => modules.get(name) });
  }

  *names(): Generator<string> {
    for (const source of this.sources) yield* source.names();
  }

  has(name: string): boolean {
    return this.sources.some((source) => source.has(name));
  }

  cell(name: string): ast.Module | undefined {
    if (this.asked.has(name)) return this.asked.get(name);
    // Set first, so that a cell that contains itself ends as unknown.
    this.asked.set(name, undefined);
    const module = this.sources.find((source) => source.has(name))?.cell(name);
    this.asked.set(name, module);
    if (module?.isForeign) this.translated.push(module);
    return module;
  }

  /** Lets the design's files see the cells, and translates those that .anet files instantiate. */
  serve(units: readonly (Unit & { readonly imports: Unit[] })[], source: SourceFile): void {
    if (this.sources.length === 0) return;
    const defined = new Set(units.flatMap(modulesOf).map(({ name }) => name.name));
    const library = { tree: { source, declarations: this.translated }, imports: this.units };
    for (const unit of units) {
      unit.imports.push(library);
      for (const { module } of instancesIn(unit.tree.declarations))
        if (!defined.has(module.name.name)) this.cell(module.name.name);
    }
  }
}
