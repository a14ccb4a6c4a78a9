import type { Location } from "../index.js";
import type { Archive } from "../project/archive.js";
import type { Batch } from "./batch.js";

// A location holds its line, and a generated file may be one line. So that a worker's every result is not a copy of the
// file, the lines stay behind, and the main thread puts in its own.

const linesByArchive = new WeakMap<Archive, Map<string, string[]>>();

/** Replaces the line of each location in one of the archive's files. */
function replaceLines({ examples }: Batch, { texts }: Archive, lineOf: (location: Location) => string): void {
  for (const { failures, observations } of Object.values(examples)) {
    for (const { location } of [...failures, ...failures.flatMap(({ notes }) => notes), ...observations]) {
      if (location && Object.hasOwn(texts, location.file)) Object.assign(location, { sourceLine: lineOf(location) });
    }
  }
}

export function dropSourceLines(batch: Batch, archive: Archive): void {
  replaceLines(batch, archive, () => "");
}

export function restoreSourceLines(batch: Batch, archive: Archive): void {
  const byFile = linesByArchive.get(archive) ?? new Map<string, string[]>();
  linesByArchive.set(archive, byFile);
  replaceLines(batch, archive, ({ file, line }) => {
    const lines = byFile.get(file) ?? archive.texts[file].split("\n");
    byFile.set(file, lines);
    return lines[line - 1];
  });
}
