import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { topModules } from "../../dsl/walk.js";
import type { CellSource } from "../reader.js";
import type { Change, Edge, RiseFall } from "./entries.js";
import { type Bit, bitsOf } from "./nets.js";

export interface PathNote extends Change {
  /** Without it, every input. */
  readonly input?: Bit;
  readonly output: Bit;
  readonly edge?: Edge;
  readonly condition?: ast.Expression;
}

export interface CheckNote extends Span {
  readonly data: string;
  readonly clock: string;
  readonly setup?: number;
  readonly hold?: number;
}

export interface WireNote {
  readonly bit: Bit;
  readonly span: Span;
  /** By source; the key of a delay from all sources is empty. */
  readonly delays: Map<string, RiseFall>;
}

/** One instance, or a top module, with what the SDF files say about it. */
export class Site {
  readonly children = new Map<string, Site>();
  readonly paths: PathNote[] = [];
  readonly checks = new Map<string, CheckNote>();
  /** The delays in front of ports, and behind the drivers of nets, by bit. */
  readonly pins = new Map<string, WireNote>();
  readonly nets = new Map<string, WireNote>();

  constructor(
    readonly module: ast.Module,
    readonly instance?: ast.Instance,
  ) {}
}

interface Members {
  readonly instances: Map<string, ast.Instance>;
  readonly wires: Map<string, ast.Wire>;
}

/** The instances of one netlist, unfolded as far as they are asked for. */
export class Hierarchy {
  readonly own: ReadonlyMap<string, ast.Module>;
  readonly tops: readonly Site[];
  private readonly members = new Map<ast.Module, Members>();
  private readonly bits = new Map<ast.Wire, Bit[]>();
  private readonly byType = new Map<Site, Map<string, Site[]>>();

  constructor(
    readonly modules: readonly ast.Module[],
    readonly cells: CellSource,
  ) {
    this.own = new Map(modules.map((module) => [module.name.name, module]));
    this.tops = topModules(modules).map((module) => new Site(module));
  }

  moduleOf({ module: { name } }: ast.Instance): ast.Module | undefined {
    return this.own.get(name.name) ?? this.cells.cell(name.name);
  }

  membersOf(module: ast.Module): Members {
    let members = this.members.get(module);
    if (!members) {
      members = { instances: new Map(), wires: new Map() };
      for (const item of [...module.ports, ...module.body]) {
        watchMemory("the annotated design", item);
        if (item.kind === "instance") members.instances.set(item.name.name, item);
        if (item.kind === "wire") members.wires.set(item.name.name, item);
      }
      this.members.set(module, members);
    }
    return members;
  }

  bitsOf(wire: ast.Wire): Bit[] {
    const bits = this.bits.get(wire) ?? bitsOf(wire) ?? [];
    this.bits.set(wire, bits);
    return bits;
  }

  positionIn({ range }: ast.Wire, bit: number): number {
    if (!range) return bit;
    const [left, right] = range;
    return left < right ? right - bit : bit - right;
  }

  child(site: Site, name: string): Site | undefined {
    const known = site.children.get(name);
    if (known) return known;
    watchMemory("the annotated design");
    const instance = this.membersOf(site.module).instances.get(name);
    const module = instance && this.moduleOf(instance);
    const child = module && new Site(module, instance);
    if (child) site.children.set(name, child);
    return child;
  }

  /** The site and all below it, by the name of their module. */
  typesUnder(root: Site): ReadonlyMap<string, readonly Site[]> {
    const known = this.byType.get(root);
    if (known) return known;
    const types = new Map<string, Site[]>();
    let count = 0;
    const visit = (site: Site, depth: number): void => {
      if (depth > LIMITS.instanceDepth || ++count > LIMITS.recursiveInstances * 10)
        throw new Problem("limit", "there are too many instances to annotate", site.instance);
      const { name } = site.module.name;
      if (!types.get(name)?.push(site)) types.set(name, [site]);
      for (const instance of this.membersOf(site.module).instances.keys()) {
        const child = this.child(site, instance);
        if (child) visit(child, depth + 1);
      }
    };
    visit(root, 0);
    this.byType.set(root, types);
    return types;
  }

  sitesOf(module: string): Site[] {
    if (!this.own.has(module)) return [];
    const top = this.tops.find((site) => site.module.name.name === module);
    return top ? [top] : this.tops.flatMap((site) => this.typesUnder(site).get(module) ?? []);
  }
}
