import fc from "fast-check";
import { expect, test } from "vitest";
import { inertial, involutionDelay } from "../../src/cells/channel.js";

test("the delay functions of an exp-channel are involutions: −δ↑(−δ↓(T)) = T = −δ↓(−δ↑(T))", () => {
  const idle = fc.integer({ min: 10_000, max: 20_000 });
  const since = fc.integer({ min: -9_000, max: 40_000 });
  const vth = fc.double({ min: 0.3, max: 0.7, noNaN: true });
  const property = fc.property(idle, idle, fc.nat(5_000), vth, since, (riseMin, fallMin, pure, vth, T) => {
    const channel = { ...inertial(0), riseMin, fallMin, pure, vth };
    for (const level of [0, 1])
      expect(-involutionDelay(channel, 1 - level, -involutionDelay(channel, level, T))).toBeCloseTo(T, 2);
    expect(involutionDelay(channel, 1, -pure)).toBeCloseTo(pure, 2);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
