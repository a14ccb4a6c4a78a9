import { Problem, placed } from "../diagnostics/diagnostic.js";
import { MEGABYTE, memoryShortage, shortageFor } from "../diagnostics/memory.js";
import type { Span } from "../diagnostics/source.js";

/** The share of the machine's memory that an exploration may fill. */
const USABLE = 0.85;
const BYTES_BETWEEN_LOOKS = MEGABYTE;

let sinceLook = 0;

/** To be called before about so many bytes of objects are made, since a full heap ends the process without a word. */
export function requireHeap(bytes: number, subject: string, span: Span): void {
  sinceLook += bytes;
  if (sinceLook < BYTES_BETWEEN_LOOKS) return;
  sinceLook = 0;
  const shortage = memoryShortage(subject) ?? shortageFor(bytes, subject);
  if (shortage) throw placed(shortage, span);
}

/** Typed arrays lie outside the heap. The system grants them freely, and kills the process that fills too many. */
export function allocateWords(count: number): Int32Array<ArrayBuffer> {
  if (4 * count >= MEGABYTE / 4) {
    const installed = process.getBuiltinModule("node:os").totalmem();
    const most = USABLE * Math.min(installed, process.constrainedMemory() || installed);
    if (process.memoryUsage.rss() + 4 * count > most) throw new RangeError("Array buffer allocation failed");
  }
  return new Int32Array(count);
}

/** Whether the engine has refused to make or to grow an array, a set, a map or a string. */
export function isOutOfMemory(thrown: unknown): boolean {
  return (
    thrown instanceof RangeError && /allocation failed|Invalid .*length|maximum size exceeded/.test(thrown.message)
  );
}

/** Runs `action`, and makes a `limit` of such a refusal. */
export function withinMemory<Result>(subject: string, span: Span, action: () => Result): Result {
  try {
    return action();
  } catch (thrown) {
    throw isOutOfMemory(thrown) ? new Problem("limit", `${subject} needs more memory than there is`, span) : thrown;
  }
}
