// Tells `memory.ts` of Node's heap, so that the kernel can ask about memory without using Node itself.

import { MEGABYTE, useHeap } from "./memory.js";

/** The heap's limit includes a nursery of up to this size, where nothing can stay. */
const NURSERY = 192 * MEGABYTE;

/** It is loaded late, since most commands never look. */
function v8(): typeof import("node:v8") {
  return process.getBuiltinModule("node:v8");
}

useHeap({
  capacity() {
    const limit = v8().getHeapStatistics().heap_size_limit;
    const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
    const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MEGABYTE;
    return given > 0 && given <= limit ? given : limit - Math.min(NURSERY, limit / 3);
  },
  used: () => v8().getHeapStatistics().used_heap_size,
  collect() {
    // Node offers this only to a context that is made after the flag is set.
    v8().setFlagsFromString("--expose-gc");
    process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc?.()");
  },
});
