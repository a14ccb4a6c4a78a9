import { plainError } from "../../diagnostics/diagnostic.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import { kernelOptionsFor } from "../../kernel/options.js";
import type { Result } from "../../kernel/result.js";
import type { Netlist } from "../../netlist/netlist.js";
import { runOf } from "../../netlist/program.js";
import { type SimulateOptions, simulate } from "../../simulation.js";
import { glitches } from "../glitches.js";
import { RunBudget, type RunLimits } from "../run-budget.js";
import { Activity } from "./probes.js";

export interface MtbfOptions extends Omit<SimulateOptions, "watch"> {
  /** Where to stop. A netlist with neither a `run` nor a stimulus needs it. */
  readonly until?: number;
}

/** Where a run is given up. `docs/mtbf.md` lists them. The second holds only if no time is given for the end. */
export const MTBF_LIMITS: RunLimits = { events: 500_000_000, idleEvents: 10_000_000 };

/** One run of the netlist, to be watched by probes. */
export interface Trial {
  readonly activity: Activity;
  readonly hasUnboundedDelays: boolean;
  glitches(gate: number): boolean;
  run(): Result;
}

export function prepareTrial(netlist: Netlist, options: MtbfOptions): Trial {
  const { seed, delays, hazards, init, maxRounds, print } = options;
  const simulation = simulate(netlist, { seed, delays, hazards, init, maxRounds, print, watch: [] });
  const until = options.until ?? netlist.stimulus?.endTime;
  if (until === undefined && !runOf(netlist.program) && netlist.failedRequirements.length === 0)
    throw plainError("usage", "this netlist does not say how long to run", "give `until`");
  const { kernel } = simulation;
  const start = new Uint8Array(netlist.gates.count).map((_, net) => kernel.nets.level(net << RECORD_SHIFT));
  const activity = new Activity(start);
  const limits = Number.isFinite(until) ? { ...MTBF_LIMITS, idleEvents: Number.POSITIVE_INFINITY } : MTBF_LIMITS;
  kernel.tracers.push(activity, new RunBudget(netlist, limits, "end it sooner with --until"));
  return {
    activity,
    hasUnboundedDelays: kernelOptionsFor(netlist, { seed, delays }).delays === "unbounded",
    glitches: (gate) => glitches(kernel, gate),
    run: () => simulation.run(until),
  };
}
