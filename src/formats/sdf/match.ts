import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean, suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { changed, ZERO } from "./delays.js";
import type { Cell, CheckEntry, Entry, Path, PathEntry, WireEntry } from "./entries.js";
import type { Hierarchy, Site } from "./hierarchy.js";
import { type Bit, bitExpression, bitKey, bitsOf, substitute } from "./nets.js";
import type { Tally } from "./tally.js";

/** Why an entry has no place in the netlist. */
class Miss {
  constructor(
    readonly what: "instance" | "pin",
    readonly span: Span,
    readonly explain: () => (string | undefined)[],
  ) {}
}

interface Scope {
  readonly hierarchy: Hierarchy;
  readonly site: Site;
}

type Role = "input" | "output" | "pin" | "net";

const SELECT = /^(.+)\[(-?\d+)(?::(-?\d+))?\]$/;

/** A reader's variant of a module, for other parameters say, has a suffix to its name. */
function isOfType(module: string, type: string): boolean {
  return module === type || module.startsWith(`${type}__`);
}

function fits({ direction }: ast.Wire, role: Role): boolean {
  if (role === "net") return true;
  return role === "pin" ? direction !== undefined : direction === (role === "input" ? "in" : "out");
}

function bitsNamed({ hierarchy, site }: Scope, name: string, role: Role, span: Span): Bit[] {
  const { wires } = hierarchy.membersOf(site.module);
  const select = wires.has(name) ? null : SELECT.exec(name);
  const wire = wires.get(select ? select[1] : name);
  if (wire && fits(wire, role)) {
    const bits = hierarchy.bitsOf(wire);
    const position = (bit: string): number => hierarchy.positionIn(wire, Number(bit));
    const ends = select && [select[2], select[3] ?? select[2]].map(position).sort((a, b) => a - b);
    if (!ends && bits.length > 0) return bits;
    if (ends && ends[0] >= 0 && ends[1] < bits.length) return bits.slice(ends[0], ends[1] + 1);
  }
  throw new Miss("pin", span, () => {
    const names = [...wires.values()].filter((each) => fits(each, role)).map((each) => each.name.name);
    return [`\`${site.module.name.name}\` has no ${role} \`${name}\``, suggestChoice(name, names)];
  });
}

/** Enters the entries of one SDF file at the sites that they name. */
export class Matcher {
  matches = 0;
  private firstMiss: Miss | undefined;
  private roots: Scope[] = [];
  private divider = ".";

  constructor(
    private readonly hierarchies: readonly Hierarchy[],
    private readonly tally: Tally,
  ) {}

  nothingMatches(path: string, span: Span): Problem {
    const { firstMiss } = this;
    const hints = firstMiss?.explain() ?? [];
    return new Problem("unknown-name", `no delay in ${path} matches the netlist`, firstMiss?.span ?? span, ...hints);
  }

  cell(cell: Cell): void {
    this.divider = cell.divider;
    let scopes: Scope[] = [];
    const miss = this.attempt(() => {
      scopes = this.scopesOf(cell);
    });
    for (const entry of cell.entries) {
      if (miss) this.noteMiss(miss, entry);
      for (const scope of scopes) {
        watchMemory("the annotated design", entry);
        const missed = this.attempt(() => this.enter(scope, entry));
        if (missed) this.noteMiss(missed, entry);
        else this.matches++;
      }
    }
  }

  private attempt(action: () => void): Miss | undefined {
    try {
      action();
      return undefined;
    } catch (thrown) {
      if (thrown instanceof Miss) return thrown;
      throw thrown;
    }
  }

  private noteMiss(miss: Miss, entry: Span): void {
    this.firstMiss ??= miss;
    this.tally.note(`an entry that matches no ${miss.what} is ignored`, miss.span, miss.explain, entry);
  }

  /** The file describes the module that a cell without a path names, else its DESIGN, else a top module. */
  private rootsOf({ design, type, instance, isWildcard }: Cell): Scope[] {
    const named = (module = ""): Scope[] =>
      this.hierarchies.flatMap((hierarchy) => hierarchy.sitesOf(module).map((site) => ({ hierarchy, site })));
    if (instance.parts.length === 0 && !isWildcard) {
      const roots = named(type);
      if (this.roots.length === 0) this.roots = roots;
      if (roots.length > 0) return roots;
    }
    if (this.roots.length === 0) this.roots = named(design);
    if (this.roots.length > 0) return this.roots;
    return this.hierarchies.flatMap((hierarchy) => hierarchy.tops.map((site) => ({ hierarchy, site })));
  }

  private scopesOf(cell: Cell): Scope[] {
    const { type, instance, isWildcard } = cell;
    const misses: Miss[] = [];
    const scopes = this.rootsOf(cell).flatMap((root) => {
      let sites: readonly Site[] = [];
      const miss = this.attempt(() => {
        const { site } = this.descend(root, instance, 0).scope;
        const { name } = site.module.name;
        const types = isWildcard ? root.hierarchy.typesUnder(site) : undefined;
        sites = [...(types ?? [[name, [site]] as const])].flatMap(([each, all]) => (isOfType(each, type) ? all : []));
        if (sites.length > 0) return;
        throw new Miss("instance", instance, () =>
          types
            ? [`there is no instance of \`${type}\``, didYouMean(type, types.keys())]
            : [`the netlist has a \`${name}\` here, not a \`${type}\``],
        );
      });
      if (miss) misses.push(miss);
      return sites.map((site) => ({ hierarchy: root.hierarchy, site }));
    });
    if (scopes.length === 0) throw misses[0] ?? new Miss("instance", instance, () => ["the netlist has no module"]);
    return scopes;
  }

  /** Follows all but the last `keep` parts. In a flattened netlist one name may span several parts. */
  private descend({ hierarchy, site }: Scope, path: Path, keep: 0 | 1): { scope: Scope; rest: string } {
    const { parts } = path;
    let name = "";
    let from = 0;
    for (let at = 0; at < parts.length - keep; at++) {
      name = at === from ? parts[at] : name + this.divider + parts[at];
      const child = hierarchy.child(site, name);
      if (child) [site, from] = [child, at + 1];
    }
    const rest = parts.slice(from).join(this.divider);
    const { wires, instances } = hierarchy.membersOf(site.module);
    if (from === parts.length - keep || (keep && (wires.has(rest) || wires.has(SELECT.exec(rest)?.[1] ?? ""))))
      return { scope: { hierarchy, site }, rest };
    throw new Miss("instance", path, () => [
      `\`${site.module.name.name}\` has no instance \`${name}\``,
      didYouMean(name, instances.keys()) ?? didYouMean(parts[from], instances.keys()),
    ]);
  }

  private find(from: Scope, path: Path, role: Role): { scope: Scope; bits: Bit[] } {
    const { scope, rest } = this.descend(from, path, 1);
    return { scope, bits: bitsNamed(scope, rest, role, path) };
  }

  /** A pin of the same cell as another. */
  private beside(from: Scope, path: Path, role: Role, { site }: Scope): Bit[] {
    const { scope, bits } = this.find(from, path, role);
    if (scope.site === site) return bits;
    throw new Miss("pin", path, () => ["both pins must belong to one instance"]);
  }

  private enter(scope: Scope, entry: Entry): void {
    if (entry.kind === "path") this.enterPath(scope, entry);
    else if (entry.kind === "check") this.enterCheck(scope, entry);
    else this.enterWire(scope, entry);
  }

  private enterPath(from: Scope, entry: PathEntry): void {
    const allOutputs = (): Bit[] =>
      from.site.module.ports.flatMap((port) => (fits(port, "output") && bitsOf(port)) || []);
    const { scope, bits } = entry.output
      ? this.find(from, entry.output, "output")
      : { scope: from, bits: allOutputs() };
    const inputs = entry.input ? this.beside(from, entry.input, "input", scope) : [undefined];
    const condition = substitute(entry.condition, (name) =>
      bitExpression(bitsNamed(scope, name.name, "net", name)[0], name),
    );
    for (const output of bits)
      for (const input of inputs) scope.site.paths.push({ ...entry, input, output, condition });
  }

  private enterCheck(from: Scope, entry: CheckEntry): void {
    const { scope, bits } = this.find(from, entry.data, "input");
    const [clock] = this.beside(from, entry.clock, "input", scope);
    const { checks } = scope.site;
    const before = checks.get(entry.variant);
    const [setup, hold] = [entry.setup ?? before?.setup, entry.hold ?? before?.hold];
    checks.set(entry.variant, { data: bits[0].net, clock: clock.net, setup, hold, start: entry.start, end: entry.end });
  }

  private enterWire(from: Scope, entry: WireEntry): void {
    if (entry.source) this.find(from, entry.source, "net");
    const source = entry.source?.parts.join(" ") ?? "";
    const { scope, bits } = this.find(from, entry.load, entry.kind);
    const isInput = scope.hierarchy.membersOf(scope.site.module).wires.get(bits[0].net)?.direction === "in";
    const notes = entry.kind === "net" && !isInput ? scope.site.nets : scope.site.pins;
    for (const bit of bits) {
      const delays = notes.get(bitKey(bit))?.delays ?? new Map();
      // A delay without a source holds for all sources, until one of them is given its own.
      for (const each of source === "" && delays.size > 0 ? [...delays.keys()] : [source])
        delays.set(each, changed(delays.get(each) ?? delays.get("") ?? ZERO, entry));
      if (source !== "") delays.delete("");
      notes.set(bitKey(bit), { bit, delays, span: { start: entry.start, end: entry.end } });
    }
  }
}
