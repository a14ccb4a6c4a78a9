import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";

/** A scalar net, or one bit of a bus. */
export interface Bit {
  readonly net: string;
  readonly index?: number;
}

export function bitKey({ net, index }: Bit): string {
  return index === undefined ? net : `${net} ${index}`;
}

export function bitExpression({ net, index }: Bit, span: Span): ast.Expression {
  return index === undefined ? build.name(net, span) : build.index(build.name(net, span), index);
}

/** Undefined unless the wire is one net or a bus whose width is spelled out. */
export function bitsOf({ name, sizes, bundle }: ast.Wire): Bit[] | undefined {
  if (bundle || sizes.length > 1) return undefined;
  if (sizes.length === 0) return [{ net: name.name }];
  const [size] = sizes;
  if (size.kind !== "literal" || typeof size.value !== "number") return undefined;
  return Array.from({ length: size.value }, (_, index) => ({ net: name.name, index }));
}

/** The fields whose names are no references to nets. */
const LABELS = new Set(["name", "callee", "member", "observation", "variable"]);

/** A copy of any piece of syntax, with the names that it refers to replaced. */
export function substitute<Node>(node: Node, replace: (name: ast.Name) => ast.Expression): Node {
  // The stack is its own, since a flat chain in the source is deeper than the engine's.
  const root = { node };
  const pending: [owner: Record<string, unknown>, field: string][] = [[root, "node"]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [owner, field] = next;
    const part = owner[field] as { kind?: string } | null | undefined;
    if (typeof part !== "object" || part === null || part.kind === "literal") continue;
    if (part.kind === "name") {
      owner[field] = replace(part as ast.Name);
      continue;
    }
    const copy = (Array.isArray(part) ? [...part] : { ...part }) as Record<string, unknown>;
    owner[field] = copy;
    for (const inner of Object.keys(copy).reverse()) if (!LABELS.has(inner)) pending.push([copy, inner]);
  }
  return root.node;
}

export function renamed<Node>(node: Node, names: ReadonlyMap<string, string>): Node {
  if (names.size === 0) return node;
  return substitute(node, (name) => (names.has(name.name) ? build.name(names.get(name.name) as string, name) : name));
}

export function namesIn(node: unknown): Set<string> {
  const names = new Set<string>();
  substitute(node, (name) => {
    names.add(name.name);
    return name;
  });
  return names;
}

export function connectionOf(instance: ast.Instance, module: ast.Module, port: number): ast.Expression | undefined {
  const { name } = module.ports[port].name;
  return instance.positional[port] ?? instance.named.find((argument) => argument.name.name === name)?.value;
}

export function mapConnections(
  instance: ast.Instance,
  { ports }: ast.Module,
  map: (value: ast.Expression, port: ast.Wire | undefined) => ast.Expression,
): ast.Instance {
  const portOf = (label: ast.Name): ast.Wire | undefined => ports.find(({ name }) => name.name === label.name);
  return {
    ...instance,
    positional: instance.positional.map((value, at) => map(value, ports[at])),
    named: instance.named.map(({ name, value }) => ({ name, value: map(value, portOf(name)) })),
  };
}

/** Hands out names that are not yet taken. */
export class Namer {
  private readonly taken: Set<string>;

  constructor({ ports, parameters, body }: ast.Module) {
    this.taken = new Set([...ports, ...parameters, ...body].flatMap((item) => ("name" in item ? item.name.name : [])));
  }

  fresh(wish: string): string {
    let name = wish;
    while (this.taken.has(name)) name += "_";
    this.taken.add(name);
    return name;
  }
}

/** A wire of our own, in the shape of another. */
export function twin(wire: ast.Wire, name: string, value?: ast.Expression): ast.Wire {
  const role = wire.role === "Supply" ? wire.role : "Helper";
  const clauses = { value, delay: undefined, init: undefined };
  return { ...wire, ...clauses, name: build.name(name, wire.name), direction: undefined, role };
}
