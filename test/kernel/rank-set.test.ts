import fc from "fast-check";
import { expect, test } from "vitest";
import { RankSet } from "../../src/kernel/rank-set.js";

const CAPACITY = 100_000;

test("a rank set gives up its least member, and holds each once", () => {
  const rank = fc.oneof(fc.nat(70), fc.nat(CAPACITY - 1), fc.constantFrom(1023, 1024, 32_767, 32_768));
  const steps = fc.array(fc.option(rank, { freq: 3 }), { maxLength: 200, size: "max" });
  const property = fc.property(steps, (additions) => {
    const ranks = new RankSet(CAPACITY);
    const model = new Set<number>();
    for (const added of additions) {
      if (added !== null) {
        ranks.add(added);
        model.add(added);
      } else if (model.size > 0) {
        const least = Math.min(...model);
        expect([ranks.least(), ranks.takeLeast()]).toEqual([least, least]);
        model.delete(least);
      }
    }
    expect(ranks.size).toBe(model.size);
    ranks.clear();
    ranks.add(CAPACITY - 1);
    expect([ranks.size, ranks.least()]).toEqual([1, CAPACITY - 1]);
  });
  fc.assert(property, { seed: 1 });
});
