import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, extname, join, parse as parsePath, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeText, normalizeText } from "../diagnostics/decode.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { closestWord, groupDigits } from "../diagnostics/wording.js";
import { readBounded, shortageForText } from "./bounded-read.js";

export const EXTENSION = ".anet";
/** Stands for `lib/cells` in paths, so that messages are short and the same on every machine. */
export const LIBRARY = "anet:";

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

export function filesIn(folder: string): string[] {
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

export function readText(path: string): string {
  let bytes: Buffer | undefined;
  try {
    bytes = readBounded(path);
  } catch (thrown) {
    const hint = existsSync(path) ? undefined : suggestFile(extname(path) ? path : path + EXTENSION);
    throw new Problem("file", `cannot read ${path}: ${fileErrorReason(thrown)}`, undefined, hint);
  }
  if (!bytes) throw new Problem("limit", `${path} has more than ${groupDigits(LIMITS.fileBytes)} bytes`);
  const shortage = shortageForText(path, bytes);
  if (shortage) throw shortage;
  return decodeText(bytes);
}

export function onDisk(path: string): string {
  return path.startsWith(LIBRARY) ? join(packageRoot(), "lib", "cells", path.slice(LIBRARY.length)) : path;
}

/** The files that a design is read from. */
export interface FileSystem {
  has(path: string): boolean;
  read(path: string): string;
  /** The same for every path to one file. */
  identity(path: string): string;
}

/** The files whose text is given, and otherwise the disk. */
export class Files implements FileSystem {
  constructor(private readonly given: Readonly<Record<string, string>>) {}

  has(path: string): boolean {
    return Object.hasOwn(this.given, path) || existsSync(onDisk(path));
  }

  read(path: string): string {
    return Object.hasOwn(this.given, path) ? normalizeText(this.given[path]) : readText(onDisk(path));
  }

  identity(path: string): string {
    const real = onDisk(path);
    return existsSync(real) && !real.startsWith("/dev/") ? realpathSync(real) : resolve(real);
  }
}
