import { Problem } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/source.js";

const MEGABYTE = 2 ** 20;
/** The share of the heap, or of the machine's memory, that an exploration may fill. */
const USABLE = 0.85;
/** The heap's limit includes a nursery, where nothing can stay. Its size depends on the version of Node. */
const [LEAST_NURSERY, GREATEST_NURSERY] = [48 * MEGABYTE, 192 * MEGABYTE];
const BYTES_BETWEEN_LOOKS = MEGABYTE;

let sinceLook = 0;

/** To be called before about so many bytes of objects are made, since a full heap ends the process without a word. */
export function requireHeap(bytes: number, subject: string, span: Span): void {
  sinceLook += bytes;
  if (sinceLook < BYTES_BETWEEN_LOOKS) return;
  sinceLook = 0;
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule("node:v8").getHeapStatistics();
  const nursery = Math.max(LEAST_NURSERY, Math.min(GREATEST_NURSERY, limit / 3));
  if (used + bytes < USABLE * (limit - nursery)) return;
  const wanted = Math.ceil((2 * Math.max(limit, used + bytes)) / MEGABYTE);
  const hint = `if it is meant to be so large, set NODE_OPTIONS=--max-old-space-size=${wanted}`;
  throw new Problem("limit", `${subject} needs more memory than Node allows it`, span, hint);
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
