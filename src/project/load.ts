import { dirname, extname, isAbsolute, join } from "node:path";
import { Problem, ProblemList, placed, resolved } from "../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../diagnostics/options.js";
import { addSource, type SourceFile } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/wording.js";
import type * as ast from "../dsl/ast.js";
import { parse } from "../dsl/parse.js";
import { libraryReaderFor, netlistReaderFor } from "../formats/formats.js";
import type { ReadContext } from "../formats/reader.js";
import { annotate } from "../formats/sdf/annotate.js";
import { readSpec } from "../formats/stg/read.js";
import { readWaveforms } from "../formats/vcd/read.js";
import type { Design, Unit } from "../netlist/elaborate/file-scope.js";
import type { Spec } from "../netlist/spec.js";
import { automatonOf } from "../stg/determinise.js";
import { type Archive, ArchivedFiles } from "./archive.js";
import { CellLibrary } from "./cell-library.js";
import { EXTENSION, type FileSystem, Files, filesIn, LIBRARY, onDisk } from "./disk.js";

export interface LoadOptions {
  /** Texts by path, which stand in for the files there. */
  readonly files?: Readonly<Record<string, string>>;
  /** @internal Stands in for the disk, and for `files`. */
  readonly archive?: Archive;
  /** Cell libraries: genlib, Liberty, Verilog or .anet. Of cells with one name, the first counts. */
  readonly libraries?: readonly string[];
  /** SDF files with the delays of foreign netlists. */
  readonly sdf?: readonly string[];
  /** In femtoseconds: the delay of foreign gates that have none. */
  readonly gateDelay?: number;
  /** @internal Stands in for `gateDelay`, and draws no warning where it has no effect. */
  readonly fallbackGateDelay?: number;
  /** @internal Reads Liberty as the first release did, so that its journals go on as they began. */
  readonly storesPerOutput?: boolean;
  /** A VCD file that drives the inputs of the top module. */
  readonly stimulus?: string;
  /** A `.g` or `.sg` file that drives the inputs of the top module, and checks its outputs. */
  readonly spec?: string;
  /** In femtoseconds: how long an input of the specification takes to change, once it may. */
  readonly specDelay?: readonly [least: number, greatest: number];
}

const LOAD_OPTIONS: OptionNames<LoadOptions> = {
  files: true,
  archive: "internal",
  libraries: true,
  sdf: true,
  gateDelay: true,
  fallbackGateDelay: "internal",
  storesPerOutput: "internal",
  stimulus: true,
  spec: true,
  specDelay: true,
};

/** A unit while it is being read. */
interface OpenUnit extends Unit {
  tree: ast.SyntaxTree;
  readonly imports: Unit[];
}

function beside(path: string, neighbour: string): string {
  return isAbsolute(path) ? path : join(dirname(neighbour), path);
}

class Loader {
  private readonly sources: SourceFile[] = [];
  private readonly problems = new ProblemList(this.sources);
  private readonly units = new Map<string, OpenUnit>();
  private readonly foreign: OpenUnit[] = [];
  private readonly aliases = new Map<string, string>();
  private readonly files: FileSystem;
  private readonly cells = new CellLibrary();

  constructor(private readonly options: LoadOptions) {
    this.files = options.archive ? new ArchivedFiles(options.archive) : new Files(options.files ?? {});
  }

  design(path: string): Design {
    const { options, problems, sources, cells } = this;
    try {
      // The file comes first among the sources, though its libraries must be known before it is translated.
      const source = this.open(path);
      for (const library of options.libraries ?? []) this.addLibrary(library);
      problems.throwIfFailed();
      const root = this.unit(path, source);
      cells.serve([...this.units.values()], source);
      problems.throwIfFailed();
      if (options.sdf?.length) this.annotate(options.sdf);
      const stimulus =
        options.stimulus === undefined ? undefined : readWaveforms(this.open(options.stimulus), problems);
      const spec = options.spec === undefined ? undefined : this.spec(options.spec);
      if (options.specDelay && !spec) problems.add(new Problem("usage", "--spec-delay needs --spec"));
      if (options.gateDelay !== undefined && this.foreign.length === 0 && !options.libraries?.length) {
        problems.add(new Problem("unused", "--gate-delay has no effect without a foreign netlist"));
      }
      problems.throwIfFailed();
      const aliases = Object.fromEntries(this.aliases);
      return { root, sources, aliases, stimulus, spec, diagnostics: problems.diagnostics() };
    } catch (thrown) {
      throw resolved(thrown, sources);
    }
  }

  private open(path: string): SourceFile {
    return addSource(this.sources, path, this.files.read(path));
  }

  private spec(path: string): Spec {
    const { specDelay: delay } = this.options;
    if (
      delay &&
      !(Number.isSafeInteger(delay[0]) && Number.isSafeInteger(delay[1]) && delay[0] > 0 && delay[0] <= delay[1])
    )
      throw new Problem("usage", "`specDelay` must be two whole numbers of femtoseconds above 0, the lesser first");
    const stg = readSpec(this.open(path), this.problems);
    this.problems.throwIfFailed();
    return { automaton: automatonOf(stg), delay };
  }

  private contextOf(source: SourceFile): ReadContext {
    const { sources, problems, cells } = this;
    const include = (path: string, from = source): SourceFile => this.open(beside(path, from.path));
    return {
      source,
      sources,
      problems,
      cells,
      gateDelay: this.options.gateDelay ?? this.options.fallbackGateDelay,
      storesPerOutput: this.options.storesPerOutput,
      include,
    };
  }

  private addLibrary(path: string): void {
    if (extname(path).toLowerCase() === EXTENSION) {
      this.cells.addUnit(this.unit(path));
      return;
    }
    const source = this.open(path);
    this.cells.add(libraryReaderFor(source)(this.contextOf(source)));
  }

  private annotate(paths: readonly string[]): void {
    const { foreign, problems, cells } = this;
    const files = paths.map((path) => this.open(path));
    const netlists = foreign.map(({ tree }) => tree.declarations as readonly ast.Module[]);
    for (const [at, declarations] of annotate(files, netlists, { problems, cells }).entries()) {
      foreign[at].tree = { ...foreign[at].tree, declarations };
    }
  }

  private importedPath({ path }: ast.Import, importer: string): string {
    const withExtension = (file: string): string => (this.files.has(file + EXTENSION) ? file + EXTENSION : file);
    if (!path.startsWith("std/")) return withExtension(beside(path, importer));
    const standard = withExtension(LIBRARY + path);
    if (this.files.has(standard)) return standard;
    const names = filesIn(onDisk(`${LIBRARY}std`)).filter((name) => name.endsWith(EXTENSION));
    const modules = names.map((name) => `std/${name.slice(0, -EXTENSION.length)}`);
    throw new Problem(
      "import",
      `the library has no "${path}"`,
      undefined,
      didYouMean(path, modules) ?? `it has ${modules.join(", ")}`,
    );
  }

  /** A file with all that it imports, depth first. The stack is its own, since a chain of imports may be long. */
  private unit(path: string, opened?: SourceFile): Unit {
    const pending: { importer: OpenUnit; node: ast.Import }[] = [];
    const readOnce = (next: string, source?: SourceFile): Unit => {
      const identity = this.files.identity(next);
      const known = this.units.get(identity);
      if (known && known.tree.source.path !== next) this.aliases.set(next, known.tree.source.path);
      if (known) return known;
      const importer = this.read(source ?? this.open(next));
      this.units.set(identity, importer);
      for (const node of importer.tree.declarations.toReversed())
        if (node.kind === "import") pending.push({ importer, node });
      return importer;
    };
    const root = readOnce(path, opened);
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { importer, node } = next;
      try {
        importer.imports.push(readOnce(this.importedPath(node, importer.tree.source.path)));
      } catch (thrown) {
        if (!(thrown instanceof Problem)) throw thrown;
        this.problems.add(placed(thrown, node) as Problem);
      }
    }
    return root;
  }

  private read(source: SourceFile): OpenUnit {
    const reader = netlistReaderFor(source.path);
    const tree = reader ? { source, declarations: reader(this.contextOf(source)) } : parse(source, this.problems);
    const unit: OpenUnit = { tree, imports: [] };
    if (reader) this.foreign.push(unit);
    return unit;
  }
}

/**
 * Reads a .anet file or a foreign netlist, and all that it imports. A string in place of the options stands in for the
 * file's content.
 */
export function load(path: string, options: LoadOptions | string = {}): Design {
  if (typeof options !== "string") requireKnownOptions(options, LOAD_OPTIONS);
  return new Loader(typeof options === "string" ? { files: { [path]: options } } : options).design(path);
}
