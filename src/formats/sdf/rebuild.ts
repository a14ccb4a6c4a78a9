import { watchMemory } from "../../diagnostics/memory.js";
import type * as ast from "../../dsl/ast.js";
import { printModule } from "../../dsl/printer.js";
import { instancesIn } from "../../dsl/walk.js";
import * as build from "../build.js";
import { wired } from "./delays.js";
import type { Hierarchy, Site } from "./hierarchy.js";
import { mapConnections } from "./nets.js";
import { retime } from "./retime.js";
import type { Tally } from "./tally.js";
import { delayNets, delayPorts, type WireDelay, wireDelays } from "./wires.js";

function hasNotes({ paths, checks, pins, nets, children }: Site): boolean {
  return paths.length + checks.size + pins.size + nets.size > 0 || [...children.values()].some(hasNotes);
}

function referringTo(instance: ast.Instance, name: string): ast.Instance {
  return { ...instance, module: { ...instance.module, name: build.name(name, instance.module.name) } };
}

/** Gives each annotated instance a copy of its module; instances with equal delays share one. */
class Rebuilder {
  /** By their text. */
  private readonly known = new Map<string, string>();
  private readonly copies = new Map<string, { readonly module: ast.Module; readonly original: ast.Module }>();
  private readonly counts = new Map<string, number>();
  private readonly libraryNames: ReadonlySet<string>;

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly tally: Tally,
    /** Of copies, in all netlists, since one file may import several. */
    private readonly taken: Set<string>,
  ) {
    this.libraryNames = new Set(hierarchy.cells.names());
  }

  private moduleAt(site: Site, pins: ReadonlyMap<string, WireDelay>): ast.Module {
    const { hierarchy, tally } = this;
    watchMemory("the annotated design");
    let { module } = site;
    const hasInnerNotes = [...site.children.values()].some(hasNotes);
    if (hasInnerNotes) {
      for (const note of [...site.paths, ...site.checks.values()])
        tally.note("paths and checks are ignored on a module whose instances have delays of their own", note);
      module = {
        ...module,
        body: module.body.map((item) => (item.kind === "instance" ? this.placed(item, site) : item)),
      };
    } else if (site.paths.length + site.checks.size > 0) module = retime(site, hierarchy, tally);
    const moduleOf = (instance: ast.Instance): ast.Module | undefined =>
      this.copies.get(instance.module.name.name)?.module ?? hierarchy.moduleOf(instance);
    return delayPorts(delayNets(module, wireDelays(site.nets, tally), moduleOf), pins);
  }

  private placed(instance: ast.Instance, parent: Site): ast.Instance {
    const site = parent.children.get(instance.name.name);
    if (site?.instance !== instance) return instance;
    const pins = wireDelays(site.pins, this.tally);
    // The delay of a one-bit input stands in its connection, which lets more instances share a module.
    const connected = mapConnections(instance, site.module, (value, port) => {
      const note = port?.direction === "in" ? pins.get(port.name.name) : undefined;
      if (!note) return value;
      pins.delete(note.bit.net);
      return value.kind === "literal" ? value : wired(value, note.delay, note.span);
    });
    const module = this.moduleAt(site, pins);
    return module === site.module ? connected : referringTo(connected, this.nameOf(module, site.module));
  }

  private nameOf(module: ast.Module, original: ast.Module): string {
    const text = printModule(module);
    let name = this.known.get(text);
    if (name !== undefined) return name;
    const base = original.name.name;
    let count = this.counts.get(base) ?? 0;
    do name = `${base}_sdf${++count}`;
    while (this.taken.has(name) || this.libraryNames.has(name));
    this.counts.set(base, count);
    this.taken.add(name);
    this.known.set(text, name);
    this.copies.set(name, { module: { ...module, name: build.name(name, module.name) }, original });
    return name;
  }

  modules(): ast.Module[] {
    const { hierarchy, copies } = this;
    const tops = new Map(
      hierarchy.tops.map((site) => [site.module, this.moduleAt(site, wireDelays(site.pins, this.tally))]),
    );
    const used = new Set(tops.values());
    for (const module of used) {
      for (const instance of instancesIn(module.body)) {
        const { name } = instance.module.name;
        const inner = copies.get(name)?.module ?? hierarchy.own.get(name);
        if (inner) used.add(inner);
      }
    }
    // A module that has lost all its instances would pass for a top module, so its first copy takes its place.
    const heirs = new Map<ast.Module, ast.Module>();
    const inherited = new Map<string, string>();
    const others: ast.Module[] = [];
    for (const [name, { module, original }] of copies) {
      if (hierarchy.own.get(original.name.name) !== original || used.has(original) || heirs.has(original)) {
        others.push(module);
        continue;
      }
      heirs.set(original, { ...module, name: original.name });
      inherited.set(name, original.name.name);
    }
    const relinked = (item: ast.Item): ast.Item => {
      const name = item.kind === "instance" && inherited.get(item.module.name.name);
      return name ? referringTo(item, name) : item;
    };
    const kept = hierarchy.modules.flatMap(
      (module) => tops.get(module) ?? heirs.get(module) ?? (used.has(module) ? module : []),
    );
    return [...others, ...kept].map((module) => ({ ...module, body: module.body.map(relinked) }));
  }
}

/** The modules of each netlist with all that its sites have been told. */
export function rebuild(hierarchies: readonly Hierarchy[], tally: Tally): ast.Module[][] {
  const taken = new Set(hierarchies.flatMap(({ own }) => [...own.keys()]));
  return hierarchies.map((hierarchy) => new Rebuilder(hierarchy, tally, taken).modules());
}
