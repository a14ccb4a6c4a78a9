import { plainError } from "../../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../../diagnostics/options.js";
import type { Netlist } from "../../netlist/netlist.js";
import { Campaign, type CampaignOptions } from "./campaign.js";
import type { RunOutcome } from "./outcome.js";
import { injectionOf } from "./plan.js";

/** The runs of a campaign, numbered from 0. They may be done in any order. */
export interface CampaignRuns {
  readonly runCount: number;
  run(run: number): RunOutcome;
  /** Each as it is written after `inject`. */
  faultsOf(run: number): string[];
}

const CAMPAIGN_OPTIONS: OptionNames<CampaignOptions> = {
  faults: true,
  width: true,
  targets: true,
  exclude: true,
  branches: true,
  observe: true,
  from: true,
  to: true,
  step: true,
  runs: true,
  multiple: true,
  until: true,
  forks: true,
  seed: true,
  delays: true,
  hazards: true,
  init: true,
  maxRounds: true,
};

/** Does the fault-free run, and plans the others. */
export function planCampaign(netlist: Netlist, options: CampaignOptions = {}): CampaignRuns {
  requireKnownOptions(options, CAMPAIGN_OPTIONS);
  const campaign = new Campaign(netlist, options);
  const { plan } = campaign;
  const planned = (run: number): number => {
    if (Number.isInteger(run) && run >= 0 && run < plan.runCount) return run;
    throw plainError("usage", `there is no run ${run} among the ${plan.runCount} of this campaign`);
  };
  return {
    runCount: plan.runCount,
    run: (run) => campaign.run(planned(run)),
    faultsOf: (run) => plan.strikesOf(planned(run)).map(injectionOf),
  };
}
