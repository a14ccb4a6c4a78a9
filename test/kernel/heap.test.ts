import fc from "fast-check";
import { expect, test } from "vitest";
import { EventHeap } from "../../src/kernel/heap.js";

test("the heap sorts, before and after a filter", () => {
  const moments = fc.array(fc.oneof(fc.nat(5), fc.maxSafeNat()), { maxLength: 200, size: "max" });
  const property = fc.property(moments, fc.integer({ min: 1, max: 4 }), (times, every) => {
    const heap = new EventHeap();
    for (const [event, time] of times.entries()) heap.push(time, event);
    if (every > 1) heap.filter((event) => event % every === 0);
    const sorted = times.filter((_, event) => event % every === 0).sort((a, b) => a - b);
    expect(sorted.map(() => [heap.firstTime, times[heap.pop()]])).toEqual(sorted.map((time) => [time, time]));
    expect(heap.firstTime).toBe(Infinity);
  });
  fc.assert(property, { seed: 1 });
});
