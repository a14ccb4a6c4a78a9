import type * as ast from "./ast.js";

/** The `if` that is all of another's `else`. Walk such chains in a loop: they may be longer than the stack is deep. */
export function elseIfOf<Body extends { readonly kind: string }>({
  otherwise,
}: ast.If<Body>): ast.If<Body> | undefined {
  return otherwise.length === 1 && otherwise[0].kind === "if" ? (otherwise[0] as object as ast.If<Body>) : undefined;
}

/** Every instance among these declarations or items, under whatever loop or condition. */
export function* instancesIn(nodes: readonly (ast.Declaration | ast.Item)[]): Generator<ast.Instance> {
  const pending = nodes.toReversed();
  const add = (inner: typeof nodes): void => {
    for (let at = inner.length - 1; at >= 0; at--) pending.push(inner[at]);
  };
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === "instance") yield node;
    if (node.kind === "if") add(node.otherwise);
    if (node.kind === "module" || node.kind === "test" || node.kind === "for" || node.kind === "if") add(node.body);
  }
}

const places = new WeakMap<readonly ast.Wire[], ReadonlyMap<string, number>>();

/** Where the port or member of a name stands, without a search: there may be many thousands. */
export function placeAmong(wires: readonly ast.Wire[], name: string): number | undefined {
  const byName = places.get(wires) ?? new Map(wires.map((wire, at) => [wire.name.name, at] as const).reverse());
  places.set(wires, byName);
  return byName.get(name);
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
