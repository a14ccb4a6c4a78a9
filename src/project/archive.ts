import { Problem } from "../diagnostics/diagnostic.js";
import type { Design } from "../netlist/elaborate/file-scope.js";
import type { FileSystem } from "./disk.js";

/** All that loading a design learnt from the disk, as plain data, so that a thread or another machine loads the same. */
export interface Archive {
  /** By path, decoded. */
  readonly texts: Readonly<Record<string, string>>;
  /** From each further path to a file, such as a link, to the path that it was read by. */
  readonly aliases: Readonly<Record<string, string>>;
}

export function archiveOf({ sources, aliases }: Design): Archive {
  return { texts: Object.fromEntries(sources.map(({ path, text }) => [path, text])), aliases };
}

/** Never asks the disk, whose files may be missing, or others of the same names. */
export class ArchivedFiles implements FileSystem {
  constructor(private readonly archive: Archive) {}

  has(path: string): boolean {
    return Object.hasOwn(this.archive.texts, this.identity(path));
  }

  read(path: string): string {
    const { texts } = this.archive;
    if (Object.hasOwn(texts, path)) return texts[path];
    throw new Problem("file", `${path} is not among the files that came with the design`);
  }

  identity(path: string): string {
    const { aliases } = this.archive;
    return Object.hasOwn(aliases, path) ? aliases[path] : path;
  }
}
