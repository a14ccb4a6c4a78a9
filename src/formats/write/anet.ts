import { Problem } from "../../diagnostics/diagnostic.js";
import { joined, requireMemory, watchMemory } from "../../diagnostics/memory.js";
import type * as ast from "../../dsl/ast.js";
import { printModule, printString } from "../../dsl/printer.js";
import { instancesIn } from "../../dsl/walk.js";
import type { Unit } from "../../netlist/elaborate/file-scope.js";
import { CONVERSION } from "./flat.js";

/** The least that a line takes while its module is printed. */
const BYTES_PER_ITEM = 100;

/** The modules that a file sees. Nearer ones shadow farther ones. */
export function visibleModules(root: Unit): Map<string, ast.Module> {
  const modules = new Map<string, ast.Module>();
  const units = new Set([root]);
  for (const { tree, imports } of units) {
    for (const unit of imports) units.add(unit);
    for (const node of tree.declarations)
      if (node.kind === "module" && !modules.has(node.name.name)) modules.set(node.name.name, node);
  }
  return modules;
}

/**
 * The modules of a foreign netlist, or `top` alone, with all that they use. Modules that have .anet text of their own
 * are imported, under the name that `importPath` gives their library.
 */
export function writeAnet(root: Unit, top: string | undefined, importPath: (library: string) => string): string {
  const visible = visibleModules(root);
  const own = root.tree.declarations.filter((node) => node.kind === "module");
  const wanted = new Set(top === undefined ? own.filter(({ isSpare }) => !isSpare) : [visible.get(top) as ast.Module]);
  // SDF puts copies of .anet cells among the netlist's own modules.
  const ownModules = new Set(own);
  const isPrinted = (module: ast.Module): boolean => module.isForeign === true || ownModules.has(module);
  for (const module of wanted) {
    for (const instance of instancesIn(module.body)) {
      const used = visible.get(instance.module.name.name);
      if (used && isPrinted(used) && !isPrinted(module)) {
        const message = `\`${module.name.name}\` stays in its .anet library, where it could not find \`${used.name.name}\``;
        throw new Problem("unsupported", message, instance);
      }
      if (used) wanted.add(used);
    }
  }
  const libraries = root.imports.flatMap(({ imports }) => imports);
  const imports = libraries.map(({ tree }) => `import ${printString(importPath(tree.source.path))};\n`).join("");
  const modules = [...wanted].filter(isPrinted).map((module) => {
    requireMemory(module.body.length * BYTES_PER_ITEM, CONVERSION, module.name);
    watchMemory(CONVERSION, module.name);
    return printModule(module);
  });
  return joined([...(imports ? [imports] : []), ...modules], "\n", CONVERSION);
}
