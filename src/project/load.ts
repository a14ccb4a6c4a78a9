import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, extname, isAbsolute, join, parse as parsePath, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeText, normalizeText } from "../diagnostics/decode.js";
import { AnetError, Problem, ProblemList, placed } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { addSource, type SourceFile } from "../diagnostics/source.js";
import { closestWord, didYouMean, groupDigits } from "../diagnostics/wording.js";
import type * as ast from "../dsl/ast.js";
import { parse } from "../dsl/parse.js";
import type { Design, Unit } from "../netlist/elaborate/file-scope.js";

const EXTENSION = ".anet";
const REASONS: Record<string, string | undefined> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

/** Why a file operation failed, in words. */
export function fileErrorReason(thrown: unknown): string {
  const { code, message } = thrown as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

/** The folder of `package.json`, from the sources and from the bundle alike. */
export function packageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Only the stems are compared, or a long folder and a shared extension would make any two names look alike. */
function suggestFile(path: string): string | undefined {
  const { dir, name, ext } = parsePath(path);
  const stems = filesIn(dir || ".").flatMap((file) => (extname(file) === ext ? [parsePath(file).name] : []));
  const closest = stems.includes(name) ? name : closestWord(name, stems);
  return closest === undefined ? undefined : `did you mean \`${join(dir, closest + ext)}\`?`;
}

function readText(path: string): string {
  try {
    if (statSync(path).size <= LIMITS.fileBytes) return decodeText(readFileSync(path));
  } catch (thrown) {
    const hint = existsSync(path) ? undefined : suggestFile(extname(path) ? path : path + EXTENSION);
    throw new Problem("file", `cannot read ${path}: ${fileErrorReason(thrown)}`, undefined, hint);
  }
  throw new Problem("limit", `${path} has more than ${groupDigits(LIMITS.fileBytes)} bytes`);
}

function importedPath({ path }: ast.Import, importer: string): string {
  const withExtension = (file: string): string => (existsSync(file + EXTENSION) ? file + EXTENSION : file);
  if (isAbsolute(path)) return withExtension(path);
  const local = withExtension(join(dirname(importer), path));
  if (!path.startsWith("std/")) return local;
  const library = join(packageRoot(), "lib", "cells");
  const standard = withExtension(join(library, path));
  if (existsSync(standard)) return standard;
  const names = filesIn(join(library, "std")).filter((name) => name.endsWith(EXTENSION));
  const modules = names.map((name) => `std/${name.slice(0, -EXTENSION.length)}`);
  throw new Problem(
    "import",
    `the library has no "${path}"`,
    undefined,
    didYouMean(path, modules) ?? `it has ${modules.join(", ")}`,
  );
}

class Loader {
  private readonly sources: SourceFile[] = [];
  private readonly problems = new ProblemList(this.sources);
  private readonly units = new Map<string, Unit>();

  design(path: string, text: () => string): Design {
    try {
      const root = this.unit(path, text);
      this.problems.throwIfFailed();
      return { root, sources: this.sources };
    } catch (thrown) {
      throw thrown instanceof Problem ? new AnetError([thrown.resolve(this.sources)]) : thrown;
    }
  }

  /** Each file is read once, so files may import each other. */
  private unit(path: string, text: () => string): Unit {
    const identity = existsSync(path) && !path.startsWith("/dev/") ? realpathSync(path) : resolve(path);
    const known = this.units.get(identity);
    if (known) return known;
    const imports: Unit[] = [];
    const unit = { tree: parse(addSource(this.sources, path, text()), this.problems), imports };
    this.units.set(identity, unit);
    for (const node of unit.tree.declarations) {
      if (node.kind !== "import") continue;
      try {
        const imported = importedPath(node, path);
        imports.push(this.unit(imported, () => readText(imported)));
      } catch (thrown) {
        if (!(thrown instanceof Problem)) throw thrown;
        this.problems.add(placed(thrown, node) as Problem);
      }
    }
    return unit;
  }
}

/** Reads and parses a file and all that it imports. Given `text`, that stands in for the file's content. */
export function load(path: string, text?: string): Design {
  return new Loader().design(path, () => (text === undefined ? readText(path) : normalizeText(text)));
}
