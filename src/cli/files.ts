import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { plainError } from "../diagnostics/diagnostic.js";
import { fileErrorReason } from "../project/disk.js";
import { createTemporary, markFile, uninterrupted } from "./supervisor/link.js";

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Where a path leads. If that is nowhere, using it will say what is wrong. */
function identityOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

function hasSourceName(path: string): boolean {
  return path.toLowerCase().endsWith(".anet");
}

/** The files among `paths`, and the `.anet` files in and below the folders, each once. */
export function findSources(paths: readonly string[]): string[] {
  const files = new Map<string, string>();
  const folders = new Set<string>();
  const visit = (path: string): void => {
    const identity = identityOf(path);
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
      if (hasSourceName(name) || isFolder(join(path, name))) visit(join(path, name));
    }
  };
  for (const path of paths) visit(path);
  return [...files.values()];
}

function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a, { bigint: true }), statSync(b, { bigint: true })];
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

/** Whether a file has content that is not a VCD or XML file. No source starts as those do. */
function mayBeSource(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false;
    const first = Buffer.alloc(1);
    const descriptor = openSync(path, "r");
    const length = readSync(descriptor, first);
    closeSync(descriptor);
    return length > 0 && !"$<".includes(first.toString());
  } catch {
    return false;
  }
}

/** The files that a command reads, or writes already. */
export interface FilesInUse {
  readonly paths: readonly string[];
  /** Set if a source did not load, so that there is no telling what it imports. */
  readonly areIncomplete?: boolean;
}

function refusal(path: string, { paths, areIncomplete }: FilesInUse): string | undefined {
  if (paths.some((other) => isSameFile(path, other))) return "this command uses it already";
  if ([path, identityOf(path)].some(hasSourceName)) return "that is the name of a source file";
  return areIncomplete && mayBeSource(path) ? "a file with errors may import it" : undefined;
}

/**
 * A file to write. It is opened before the run, but an old one is emptied, and a new one stays, only when there is
 * something to put in it.
 */
export class OutputFile {
  private readonly descriptor: number;
  /** Where the path leads, unless that is a device or a pipe. */
  private readonly plainFile?: string;
  private isEmptied = false;

  constructor(
    readonly path: string,
    inUse: FilesInUse,
  ) {
    const reason = refusal(path, inUse);
    if (reason) throw plainError("file", `will not write ${path}: ${reason}`);
    const open = (): number => this.attempt(() => openSync(path, constants.O_WRONLY | constants.O_CREAT));
    const create = (): number => {
      const descriptor = open();
      markFile(identityOf(path), "temporary");
      return descriptor;
    };
    // To open a pipe waits for its reader.
    this.descriptor = existsSync(path) ? open() : uninterrupted(create);
    if (fstatSync(this.descriptor).isFile()) this.plainFile = identityOf(path);
  }

  private attempt<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (thrown) {
      throw plainError("file", `cannot write ${this.path}: ${fileErrorReason(thrown)}`);
    }
  }

  /** A signal leaves a plain file with all of `content` or none of it. */
  write(content: Uint8Array | string): void {
    const { descriptor, plainFile } = this;
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    const put = (): void => {
      if (plainFile !== undefined && !this.isEmptied) {
        ftruncateSync(descriptor);
        markFile(plainFile, "incomplete");
      }
      this.isEmptied = true;
      for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
    };
    this.attempt(plainFile === undefined ? put : () => uninterrupted(put));
  }

  close(): void {
    this.attempt(() => closeSync(this.descriptor));
    if (this.plainFile !== undefined && this.isEmptied) markFile(this.plainFile, "settled");
  }
}

/** Throws unless `replaceFile` may and can put a file at `path`. */
export function requireReplaceable(path: string, inputs: readonly string[]): void {
  if (inputs.some((input) => isSameFile(path, input)))
    throw plainError("file", `will not write ${path}: this command reads it`);
  let old: Stats | undefined;
  try {
    old = statSync(path, { throwIfNoEntry: false });
    accessSync(`${dirname(identityOf(path))}/.`, constants.W_OK);
    if (old) accessSync(path, constants.W_OK);
  } catch (thrown) {
    throw plainError("file", `cannot write ${path}: ${fileErrorReason(thrown)}`);
  }
  if (old && !old.isFile()) throw plainError("file", `cannot write ${path}: it is not a plain file`);
}

/**
 * Writes beside the file and renames, so that an old one stays whole if the disk fills or the process ends. `prepare`
 * gets the path of the draft before that.
 */
export function replaceFile(path: string, text: string | Uint8Array, prepare?: (draft: string) => void): void {
  const target = identityOf(path);
  const draft = join(dirname(target), `.anet-${crypto.randomUUID()}`);
  try {
    const descriptor = createTemporary(draft, () => openSync(draft, "wx"));
    try {
      writeFileSync(descriptor, text);
    } finally {
      closeSync(descriptor);
    }
    prepare?.(draft);
    if (existsSync(target)) chmodSync(draft, statSync(target).mode);
    renameSync(draft, target);
  } catch (thrown) {
    rmSync(draft, { force: true });
    throw plainError("file", `cannot write ${path}: ${fileErrorReason(thrown)}`);
  }
}
