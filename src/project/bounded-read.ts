import { isAscii, isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { detectEncoding } from "../diagnostics/decode.js";
import type { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { shortageFor } from "../diagnostics/memory.js";

const CHUNK_BYTES = 1 << 16;
/** The two pieces of a line, while its end is replaced. */
const BYTES_PER_LINE_END = 16;

/** The bytes of a file, or undefined if there are more than the limit allows. A pipe or a device may never end. */
export function readBounded(path: string): Buffer | undefined {
  const descriptor = openSync(path, "r");
  try {
    const stats = fstatSync(descriptor);
    if (stats.isFile()) return stats.size <= LIMITS.fileBytes ? readFileSync(descriptor) : undefined;
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const pieces: Buffer[] = [];
    for (let total = 0; total <= LIMITS.fileBytes; ) {
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(Buffer.from(chunk.subarray(0, length)));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** The text of a file is made in one piece, and once more if its line ends must be changed. */
export function shortageForText(path: string, bytes: Buffer, versions = 1): Problem | undefined {
  const isWide = detectEncoding(bytes) === "utf-8" && !isAscii(bytes);
  // Text that is not UTF-8 is put together from its lines.
  const copies = versions + Number(bytes.includes("\r")) + Number(isWide && !isUtf8(bytes));
  let returns = 0;
  for (let at = bytes.indexOf(13); at >= 0; at = bytes.indexOf(13, at + 1)) returns++;
  return shortageFor(copies * bytes.length * (isWide ? 2 : 1) + returns * BYTES_PER_LINE_END, `reading ${path}`);
}
