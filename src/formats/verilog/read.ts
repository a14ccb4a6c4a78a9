import { engineLimit, Problem, type ProblemList, placed } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { LibraryReader, NetlistReader, ReadContext } from "../reader.js";
import { integerOf } from "./bits.js";
import { arbiter, yosysCell } from "./built-in.js";
import type { Overrides, Surroundings } from "./instances.js";
import { ModuleTranslator } from "./module.js";
import { Parser } from "./parser.js";
import { type Macro, Scanner } from "./scanner.js";
import { Behavioural, type Definition } from "./syntax.js";

/** As in other tools, the files of one run share their macros, so a library can set them for the next. */
const macrosByRun = new WeakMap<ProblemList, Map<string, Macro>>();

/** Lets a netlist use the primitives and the parameters of a library in another file. */
const origins = new WeakMap<ast.Module, { readonly file: VerilogFile; readonly definition: Definition }>();

/** A module around one instance of a primitive, for those who ask for it as a cell. */
function wrapped(primitive: Definition): Definition {
  const { name, ports } = primitive;
  const connections = ports.map((value) => ({ value }));
  const instance = {
    kind: "instance",
    type: name,
    isPrimitive: false,
    connections,
    isShort: false,
    start: name.start,
    end: name.end,
  } as const;
  return { ...primitive, table: undefined, ignored: [], items: [instance] };
}

function suffixOf(overrides: Overrides): string {
  const texts = overrides.map(({ name, value }) => {
    const text = Array.isArray(value) ? value.join(":") : (integerOf(value.bits, value.isSigned) ?? "x");
    const size = Array.isArray(value) || value.bits.length === 32 ? "" : `${value.bits.length}d`;
    return `__${name ? `${name.name}_` : ""}${size}${text}`;
  });
  return texts.join("");
}

/** The definitions of a file and of those that it includes, translated as they are asked for. */
class VerilogFile implements Surroundings {
  readonly definitions = new Map<string, Definition>();
  /** Undefined for those that failed. */
  readonly modules = new Map<string, ast.Module | undefined>();
  readonly gateDelay: number | undefined;
  /** While a spare module is tried, its mistakes come here, and the names of the modules that it brings. */
  private spare?: { readonly mistakes: Problem[]; readonly added: string[] };
  private readonly instantiated = new Set<string>();
  private readonly open = new Set<string>();
  private readonly ignored = new Map<string, { readonly problem: Problem; readonly places: Set<number> }>();
  private readonly inLibraries = new Map<string, boolean>();

  constructor(
    private readonly context: ReadContext,
    private readonly isLibrary: boolean,
  ) {
    const { source } = context;
    this.gateDelay = context.gateDelay;
    this.attempt({ start: source.base, end: source.base }, () => {
      for (const definition of this.parse(source)) this.define(definition);
    });
  }

  private parse(source: SourceFile, place?: Span): Generator<Definition> {
    const { context } = this;
    const macros = macrosByRun.get(context.problems) ?? new Map<string, Macro>([["__ANET__", { body: "1" }]]);
    macrosByRun.set(context.problems, macros);
    const { include } = context;
    const scanner = new Scanner(source, { macros, include, ignore: (what, span) => this.ignore(what, span) }, place);
    return new Parser(scanner, source.path).definitions();
  }

  private define(definition: Definition): void {
    const { name } = definition;
    const first = this.definitions.get(name.name);
    if (first && this.isLibrary) this.ignore("second definition of a cell", name);
    else if (first) {
      this.context.problems.add(
        new Problem("duplicate", `\`${name.name}\` is defined twice`, name, {
          message: "first defined here",
          span: first.name,
        }),
      );
    } else this.definitions.set(name.name, definition);
    definition.isDeclaredCell = definition.isCell;
    definition.isCell ||= this.isLibrary;
    for (const item of definition.problem ? [] : definition.items)
      if (item.kind === "instance") this.instantiated.add(item.type.name);
  }

  attempt(span: Span, action: () => void): void {
    watchMemory("the design", span);
    try {
      action();
    } catch (thrown) {
      const problem = placed(engineLimit(thrown), span);
      if (!(problem instanceof Problem)) throw problem;
      if (this.spare) this.spare.mistakes.push(problem);
      else this.context.problems.add(problem);
    }
  }

  warn(problem: Problem): void {
    // What drives a net may be among the things that failed.
    if (!this.spare && this.context.problems.errorCount === 0) this.context.problems.add(problem);
  }

  ignore(what: string, { start, end }: Span): void {
    const entry = this.ignored.get(what) ?? {
      problem: new Problem("ignored", what, { start, end }),
      places: new Set(),
    };
    this.ignored.set(what, entry);
    const { size } = entry.places.add(start);
    // A library's cells are translated one by one, so the count grows after the warning is given.
    Object.assign(entry.problem, { message: `ignored: ${what} (${size === 1 ? "once" : `${size} times`})` });
    this.context.problems.add(entry.problem);
  }

  isInstantiated(name: string): boolean {
    return this.instantiated.has(name);
  }

  private isInLibrary(name: string): boolean {
    if (!this.inLibraries.has(name)) this.inLibraries.set(name, this.context.cells.has(name));
    return this.inLibraries.get(name) as boolean;
  }

  /** A black box yields to the library's cell of its name. */
  own(name: string): Definition | undefined {
    const definition = this.definitions.get(name);
    const isEmpty = definition?.items.length === 0 && !definition.table && !definition.problem;
    return isEmpty && !this.isLibrary && (this.isInLibrary(name) || arbiter(name, undefined, definition.name))
      ? undefined
      : definition;
  }

  has(name: string): boolean {
    return this.definitions.has(name) || this.isInLibrary(name);
  }

  definitionOf(module: ast.Module): Definition | undefined {
    return origins.get(module)?.definition;
  }

  primitive({ name }: ast.Name): Definition | undefined {
    const own = this.own(name);
    const cell = !own && this.isInLibrary(name) ? this.context.cells.cell(name) : undefined;
    const definition = own ?? (cell && this.definitionOf(cell));
    return definition?.table && !definition.problem ? definition : undefined;
  }

  private setModule(name: string, module: ast.Module | undefined): void {
    if (!this.modules.has(name)) this.spare?.added.push(name);
    this.modules.set(name, module);
  }

  adopt(module: ast.Module): ast.Module {
    const { name } = module.name;
    const known = this.modules.get(name);
    if (known) return known;
    this.setModule(name, module);
    // Only cells that the libraries have been asked for become part of the design.
    if (this.isLibrary) this.context.cells.cell(name);
    return module;
  }

  module(type: ast.Name, overrides: Overrides): ast.Module | undefined {
    const { name } = type;
    const own = this.own(name);
    if (own && (!this.isLibrary || overrides.length > 0 || this.open.has(name)))
      return this.translate(own, overrides, type);
    const cell =
      this.modules.has(name) && !own
        ? this.modules.get(name)
        : own || this.isInLibrary(name)
          ? this.context.cells.cell(name)
          : this.builtIn(type);
    if (!cell || overrides.length === 0) return cell;
    const origin = origins.get(cell);
    if (!origin) throw new Problem("argument", `Verilog cannot set parameters of \`${name}\``, type);
    return origin.file.translate(origin.definition, overrides, type);
  }

  private builtIn(type: ast.Name): ast.Module | undefined {
    const { name } = type;
    const text = yosysCell(name);
    if (text) {
      const [definition] = this.parse({ ...this.context.source, text }, type);
      return this.translate({ ...definition, isDeclaredCell: true }, [], type);
    }
    const module = arbiter(name, this.gateDelay === undefined ? undefined : build.duration(this.gateDelay, type), type);
    if (module) return this.adopt(module);
    this.setModule(name, undefined);
    const hint = name.startsWith("$")
      ? "have Yosys run `techmap` before `write_verilog`, or give a library with --lib"
      : "give the library that has it with --lib";
    throw new Problem(
      "unknown-name",
      `unknown cell \`${name}\``,
      type,
      didYouMean(name, [...this.definitions.keys(), ...this.context.cells.names()]),
      hint,
    );
  }

  /** Offers a module with its default parameters, unless they do not work: nothing in the file depends on them. */
  addSpare(definition: Definition): void {
    if (this.modules.has(definition.name.name)) return;
    this.spare = { mistakes: [], added: [] };
    this.translate(definition, [], definition.name);
    for (const name of this.spare.added) {
      const module = this.modules.get(name);
      if (!module || this.spare.mistakes.length > 0) this.modules.delete(name);
      else Object.assign(module, { isSpare: true });
    }
    this.spare = undefined;
  }

  translate(definition: Definition, overrides: Overrides, site: Span): ast.Module | undefined {
    const name = definition.name.name + suffixOf(overrides);
    if (this.modules.has(name)) return this.modules.get(name);
    if (this.open.has(name)) throw new Problem("circular", `\`${definition.name.name}\` contains itself`, site);
    if (this.open.size > LIMITS.instanceDepth)
      throw new Problem("limit", `more than ${LIMITS.instanceDepth} instances inside each other`, site);
    let module: ast.Module | undefined;
    this.open.add(name);
    this.attempt(site, () => {
      if (definition.problem) throw definition.problem;
      if (
        overrides.length > 0 &&
        [...this.open].some((other) => other !== name && other.startsWith(`${definition.name.name}__`))
      ) {
        throw new Problem("circular", `\`${definition.name.name}\` contains itself`, site);
      }
      for (const [what, span] of definition.ignored) this.ignore(what, span);
      module = new ModuleTranslator(definition.table ? wrapped(definition) : definition, this).translate(
        name,
        overrides,
      );
      origins.set(module, { file: this, definition });
    });
    this.open.delete(name);
    if (module) return this.adopt(module);
    this.setModule(name, undefined);
    return undefined;
  }
}

export const readVerilog: NetlistReader = (context) => {
  const file = new VerilogFile(context, false);
  const definitions = [...file.definitions.values()].filter(({ name }) => file.own(name.name));
  if (file.definitions.size === 0 && context.problems.errorCount === 0) {
    const { base } = context.source;
    context.problems.add(new Problem("syntax", "this file has no module", { start: base, end: base }));
  }
  const hasNetlist = definitions.some(({ problem, table }) => !problem && !table);
  for (const definition of definitions) {
    const { name, problem, table } = definition;
    // Only a test bench may go: without a behavioural top, one of its parts would be run in its place.
    const isBench = definition.ports.length === 0 && !file.isInstantiated(name.name);
    if (problem instanceof Behavioural && hasNetlist && isBench) {
      context.problems.add(
        new Problem("ignored", `\`${name.name}\` is left out: ${problem.message}`, problem.span, ...problem.remarks),
      );
    } else if (
      problem ||
      !file.isInstantiated(name.name) ||
      (!table && !definition.parameters.some(({ type }) => type === "parameter"))
    ) {
      if (problem || !table || !hasNetlist) file.translate(definition, [], name);
    }
  }
  // Modules with parameters that only instantiate each other have not been reached.
  if (file.modules.size === 0) for (const definition of definitions) file.translate(definition, [], definition.name);
  for (const definition of definitions) if (!definition.problem && !definition.table) file.addSpare(definition);
  return [...file.modules.values()].filter((module) => module !== undefined);
};

export const readVerilogLibrary: LibraryReader = (context) => {
  const file = new VerilogFile(context, true);
  return {
    names: () => [...file.definitions.keys(), ...[...file.modules].flatMap(([name, module]) => (module ? [name] : []))],
    has: (name) => file.definitions.has(name) || file.modules.get(name) !== undefined,
    cell: (name) => {
      const definition = file.definitions.get(name);
      return definition ? file.translate(definition, [], definition.name) : file.modules.get(name);
    },
  };
};
