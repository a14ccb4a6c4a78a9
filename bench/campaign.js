import { elaborate, load, planCampaign } from "../dist/index.js";
import { pipeline } from "./pipeline.js";

const RUNS = 400;

/** Does the same runs with and without forking, in this process, and says how the rates compare. */
export function measureCampaign(scale) {
  const netlist = elaborate(load("pipeline.anet", pipeline({ stages: 30, bits: 8, words: 200 })));
  const runs = Math.ceil(RUNS * scale);
  const [plain, forked] = [false, true].map((forks) => {
    const before = performance.now();
    const campaign = planCampaign(netlist, { runs, forks });
    const ready = performance.now();
    const outcomes = Array.from({ length: runs }, (_, run) => campaign.run(run));
    return {
      outcomes: JSON.stringify(outcomes),
      setUp: ready - before,
      rate: (1000 * runs) / (performance.now() - ready),
    };
  });
  if (plain.outcomes !== forked.outcomes) throw new Error("campaign: forking changes the classes");
  const describe = ({ rate, setUp }) => `${rate.toFixed(0)} runs/s after ${setUp.toFixed(0)} ms of set-up`;
  const ratio = (forked.rate / plain.rate).toFixed(1);
  return `a campaign makes ${describe(forked)}, and without forking ${describe(plain)}: ${ratio}×`;
}
