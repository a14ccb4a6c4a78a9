import { expect, test } from "vitest";
import { wilsonInterval } from "../../src/analysis/campaign/statistics.js";

test.each([
  [81, 263],
  [1, 29],
  [0, 20],
  [20, 20],
])("the ends of the interval for %i of %i are where the score is 1.96", (count, trials) => {
  const [low, high] = wilsonInterval(count, trials);
  const score = (share) => (count / trials - share) / Math.sqrt((share * (1 - share)) / trials);
  if (count === 0) expect(low).toBe(0);
  else expect(score(low)).toBeCloseTo(1.959964, 5);
  if (count === trials) expect(high).toBe(1);
  else expect(score(high)).toBeCloseTo(-1.959964, 5);
});
