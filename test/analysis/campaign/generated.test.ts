import { expect, test } from "vitest";
import { Campaign, type CampaignOptions } from "../../../src/analysis/campaign/campaign.js";
import { CAMPAIGN_FAULTS, injectionOf } from "../../../src/analysis/campaign/plan.js";
import { elaborate, load } from "../../../src/index.js";
import { Dice } from "../../reference/generator.js";
import { seedsToTry } from "../../seeds.js";
import { type Bench, randomBench } from "./benches.js";
import { plainClasses, plainRun } from "./plain-classes.js";

const RUNS = 40;
/** Of those, how many a plain simulation repeats. */
const REPEATED = 6;

function optionsFor({ circuit, nets, wires, unit, source }: Bench, seed: number): CampaignOptions {
  const dice = new Dice(seed + 0.5e9);
  const common = {
    observe: dice.shuffled(nets).slice(0, dice.between(1, 3)),
    width: [unit, unit * dice.between(1, 12)],
    multiple: dice.pick([1, 1, 1, 2]),
    runs: RUNS,
    maxRounds: 200,
  } as const;
  const stores = circuit.drivers.some(({ kind }) => ["C", "th", "rules", "latch", "dff", "mutex"].includes(kind));
  // Only a run whose faults have ended can rejoin the fault-free one, so most are transients.
  switch (seed % 4) {
    case 0:
      return { ...common, faults: stores ? ["set", "seu"] : ["set"], branches: dice.chance(40) };
    case 1:
      // These hold the bench's edges back, so that runs rejoin late.
      return { ...common, targets: ["far", "back"] };
    case 2:
      return { ...common, targets: ["quiet"], observe: ["witness"], width: [unit, 2 * unit] };
  }
  if (source.includes("dff(")) return { ...common, faults: ["setup", "hold", "stuck"], targets: ["*"] };
  if (dice.chance(30)) return { ...common, faults: ["crosstalk"], targets: wires.slice(0, 3) };
  return { ...common, faults: ["stuck", "slow", "bridge", "set"], branches: dice.chance(40) };
}

function check(seed: number, seen: (what: string) => void) {
  const bench = randomBench(seed, seed % 4 === 2);
  const design = load("generated.anet", bench.source);
  const survey = plainRun(design, {});
  if (survey.failure || !survey.isOver) return;
  const parameters = { EXPECTED: String(survey.reports.probe) };
  const options = optionsFor(bench, seed);
  const netlist = elaborate(design, { parameters });
  const [forked, whole] = [true, false].map((forks) => new Campaign(netlist, { ...options, forks }));
  const goingOn = { ...parameters, EXTRA: `${survey.end}fs` };
  const good = plainRun(design, goingOn);

  for (let run = 0; run < RUNS; run++) {
    const strikes = forked.plan.strikesOf(run);
    const inject = strikes.map(injectionOf);
    const context = () =>
      `seed ${seed}, ${inject.join("; ")}, ${JSON.stringify({ ...options, parameters })}\n${bench.source}`;
    const [outcome, expected] = [forked.run(run), whole.run(run)];
    if (JSON.stringify(outcome) !== JSON.stringify(expected)) expect(outcome, context()).toEqual(expected);
    seen(`class ${outcome.class}`);
    for (const { kind } of strikes) seen(`fault ${kind}`);
    if (run >= REPEATED && outcome.class !== "wrong") continue;
    if (run >= 2 * REPEATED) continue;
    const classes = plainClasses(bench, options.observe as string[], good, () => plainRun(design, goingOn, inject));
    if (classes.length === 0) continue;
    expect(classes, context()).toContain(`${outcome.class} ${outcome.check ?? ""}`.trim());
    seen("compared with a plain simulation");
    if (classes.includes("by a stray pulse")) seen("stray pulse");
  }
  for (const driver of bench.circuit.drivers) {
    seen(`cell ${driver.kind}`);
    if ("delay" in driver) seen(`channel ${driver.delay.kind}`);
  }
  if (forked.rejoined > 0) seen(`rejoined under the probe ${bench.probe}`);
}

test("forked runs, whole runs and plain simulations give the same classes on generated circuits", {
  timeout: 0,
}, () => {
  const counts = new Map<string, number>();
  const seeds = seedsToTry(80);
  for (const seed of seeds) check(seed, (what) => counts.set(what, (counts.get(what) ?? 0) + 1));
  if (process.env.ANET_CIRCUITS) console.log([...counts].sort().join("\n"));
  const all = (what: string, names: string) => names.split(" ").map((name) => `${what} ${name}`);
  expect([...counts.keys()]).toEqual(
    expect.arrayContaining([
      ...all("class", "masked delayed latent wrong metastable deadlock check"),
      ...all("fault", CAMPAIGN_FAULTS.join(" ")),
      ...all("cell", "logic branch C th rules latch dff mutex clock noise process"),
      ...all("channel", "inertial transport involution"),
      ...all("rejoined under the probe", "none now last count events samples list random"),
      "stray pulse",
    ]),
  );
  expect(counts.get("compared with a plain simulation")).toBeGreaterThan(3 * seeds.length);
});
