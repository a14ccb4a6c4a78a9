import { expect, test } from "vitest";
import { estimateMtbf } from "../../../src/index.js";
import { seedsToTry } from "../../seeds.js";
import { netlistOf } from "../../support.js";
import { randomSynchroniser } from "./generator.js";

// Each clock edge fails or not, all but independently of the others. By Bernstein's inequality, a count with the mean m
// then lies further from it than sqrt(2 m L) + 2 L / 3 with a probability below 2 e^-L. With L = 17, a right estimate
// fails on one of 10,000 circuits less than once in 1,000 times.
const L = 17;
const chance = (mean: number) => Math.sqrt(2 * mean * L) + (2 * L) / 3;

/** The two approximations that `docs/mtbf.md` states, as the least and the most failures per estimated one. */
function approximation({ stages, dataRate }, leastSlacks: number[]) {
  let [aperture, most] = [0, 1];
  for (let at = stages.length - 1; at >= 0; at--) {
    const { window, tau } = stages[at];
    aperture = (window / 2) * Math.exp(-Math.max(0, leastSlacks[at] - aperture) / tau);
    if (at === 0) break;
    const [share, reach] = [window / 2 / stages[at - 1].tau, aperture / stages[at - 1].tau];
    most *= (1 + (share * Math.expm1(reach)) / reach) / (1 + share);
  }
  const changes = 2 * aperture * 1e-15 * dataRate;
  return { least: -Math.expm1(-changes) / changes, most: Math.min(most, 1.5) };
}

function requireWithin({ counted, least, most }, context: string) {
  expect(counted, context).toBeLessThanOrEqual(most + chance(most));
  expect(counted, context).toBeGreaterThanOrEqual(least - chance(least));
}

test("estimates agree with the failures that the simulator counts", () => {
  const seeds = seedsToTry(40);
  const seen = new Set<string>();
  let withheld = 0;
  // A slip too small for one circuit's count shows in the sum over those that are alike.
  const pools = new Map<string, { counted: number; least: number; most: number }>();
  for (const seed of seeds) {
    const { source, leastSlacks, kinds, isExact } = randomSynchroniser(seed);
    const context = `circuit ${seed}\n${source}`;
    const { result, crossings } = estimateMtbf(netlistOf(source));
    expect(
      crossings.map(({ stages }) => stages.map(({ net }) => net)),
      context,
    ).toEqual([leastSlacks.map((_, at) => `q${at}`)]);
    const [crossing] = crossings;
    if (crossing.log10Mtbf === undefined) {
      expect(crossing.unmeasured, context).toMatch(/transparent|setup|hold|slack/);
      withheld++;
      continue;
    }
    const estimated = result.endTime / 1e15 / 10 ** crossing.log10Mtbf;
    const { least, most } = approximation(crossing, leastSlacks);
    const sample = { counted: result.reports.counted, least: isExact ? least * estimated : 0, most: most * estimated };
    requireWithin(sample, context);
    seen.add(isExact ? "exact" : "worst case");
    if (!isExact) continue;
    const [first, second] = crossing.stages;
    const order = second ? [first.tau < second.tau ? "tau rises" : "tau falls"] : [];
    for (const name of new Set(["all", `${leastSlacks.length} stages`, ...order, ...kinds])) {
      const pool = pools.get(name) ?? { counted: 0, least: 0, most: 0 };
      for (const key of Object.keys(pool)) pool[key] += sample[key];
      pools.set(name, pool);
      seen.add(name);
    }
  }
  for (const [name, pool] of pools) requireWithin(pool, name);

  const wanted = ["exact", "worst case", "tau rises", "tau falls", ...[1, 2, 3, 4].map((count) => `${count} stages`)];
  wanted.push("steady", "jitter", "two speeds", "both edges", "clocked data", "latch", "opposite edge", "skew");
  expect([...wanted, "logic between", "logic behind"].filter((kind) => !seen.has(kind))).toEqual([]);
  expect(withheld).toBeGreaterThan(0);
  expect(withheld).toBeLessThan(seeds.length / 4);
  expect(pools.get("all")?.counted).toBeGreaterThan(20 * seeds.length);
}, 0);
