import { Problem } from "./diagnostic.js";

/** Past this share of its heap, Node spends its time collecting and soon gives up. */
const FULL = 0.8;
/** The heap's limit includes a nursery of up to this size, where nothing can stay. */
const NURSERY = 192 * 2 ** 20;

function heap(): { used_heap_size: number; heap_size_limit: number } {
  return process.getBuiltinModule("node:v8").getHeapStatistics();
}

export function outOfMemory(subject: string): Problem {
  const megabytes = Math.round(heap().heap_size_limit / 2 ** 20);
  const hint = `if it is meant to be so large, set NODE_OPTIONS=--max-old-space-size=${2 * megabytes}`;
  return new Problem("limit", `${subject} needs more than the ${megabytes} MB that Node allows it`, undefined, hint);
}

/** Input within every limit may still outgrow a small heap, and Node would end the process without saying where. */
export function memoryShortage(): Problem | undefined {
  const { used_heap_size: used, heap_size_limit: limit } = heap();
  return used < FULL * (limit - Math.min(NURSERY, limit / 3)) ? undefined : outOfMemory("the design");
}
