import type * as ast from "./ast.js";

/** Every instance among these declarations or items, under whatever loop or condition. */
export function* instancesIn(nodes: readonly (ast.Declaration | ast.Item)[]): Generator<ast.Instance> {
  for (const node of nodes) {
    if (node.kind === "instance") yield node;
    if (node.kind === "module" || node.kind === "test" || node.kind === "for" || node.kind === "if")
      yield* instancesIn(node.body);
    if (node.kind === "if") yield* instancesIn(node.otherwise);
  }
}

/** The modules that no other of them instantiates. Spare modules do not count. */
export function topModules(all: readonly ast.Module[]): ast.Module[] {
  const modules = all.filter(({ isSpare }) => !isSpare);
  const used = new Set<string>();
  for (const module of modules) {
    for (const instance of instancesIn(module.body))
      if (instance.module.name.name !== module.name.name) used.add(instance.module.name.name);
  }
  return modules.filter(({ name }) => !used.has(name.name));
}
