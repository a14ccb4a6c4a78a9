import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  readdirSync,
  realpathSync,
  statSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { plainError } from "../diagnostics/diagnostic.js";
import { fileErrorReason } from "../project/load.js";

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The files among `paths`, and the `.anet` files in and below the folders, each once. */
export function findSources(paths: readonly string[]): string[] {
  const files = new Map<string, string>();
  const folders = new Set<string>();
  const visit = (path: string): void => {
    let identity = path;
    try {
      identity = realpathSync(path);
    } catch {
      // Reading it will say what is wrong.
    }
    if (!isFolder(path)) {
      if (!files.has(identity)) files.set(identity, path);
      return;
    }
    if (folders.has(identity)) return;
    folders.add(identity);
    let names: string[];
    try {
      names = readdirSync(path).sort();
    } catch (thrown) {
      throw plainError("file", `cannot read ${path}: ${fileErrorReason(thrown)}`);
    }
    for (const name of names) {
      if (name.startsWith(".") || name === "node_modules") continue;
      if (name.toLowerCase().endsWith(".anet") || isFolder(join(path, name))) visit(join(path, name));
    }
  };
  for (const path of paths) visit(path);
  return [...files.values()];
}

function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a), statSync(b)];
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

/** A file to write. It is opened before the run, but an old one is emptied only when there is something to put in it. */
export class OutputFile {
  private readonly descriptor: number;
  private isEmptied = false;

  /** `others` are the files that the command reads, or writes already. */
  constructor(
    readonly path: string,
    others: readonly string[],
  ) {
    if (others.some((other) => isSameFile(path, other))) {
      throw plainError("file", `will not overwrite ${path}: this command uses it already`);
    }
    if (path.toLowerCase().endsWith(".anet"))
      throw plainError("file", `will not write ${path}: that is the name of a source file`);
    this.descriptor = this.attempt(() => openSync(path, constants.O_WRONLY | constants.O_CREAT));
  }

  private attempt<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (thrown) {
      throw plainError("file", `cannot write ${this.path}: ${fileErrorReason(thrown)}`);
    }
  }

  write(content: Uint8Array | string): void {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    this.attempt(() => {
      if (!this.isEmptied && fstatSync(this.descriptor).isFile()) ftruncateSync(this.descriptor);
      this.isEmptied = true;
      for (let written = 0; written < bytes.length; ) written += writeSync(this.descriptor, bytes, written);
    });
  }

  close(): void {
    this.attempt(() => closeSync(this.descriptor));
  }
}
