import { createHash } from "node:crypto";
import { Campaign, type CampaignOptions, type TargetRule } from "../../analysis/campaign/campaign.js";
import type { RunOutcome } from "../../analysis/campaign/outcome.js";
import type { Manifest, RunRecord } from "../../analysis/campaign/record.js";
import type { Target } from "../../analysis/campaign/targets.js";
import { type Design, type Diagnostic, load, type Netlist } from "../../index.js";
import { scopePath, signalName } from "../../netlist/names.js";
import { type Job, PreparedJob } from "../job.js";
import { replayCommand } from "../summary.js";

/** A campaign as plain data, with the text of its design, so that any thread or machine can do its runs. */
export interface Order {
  readonly job: Job;
  readonly options: CampaignOptions;
  readonly targetRule: TargetRule;
}

/** Some consecutive runs. */
export interface Task {
  readonly id: string;
  readonly order: Order;
  readonly first: number;
  readonly count: number;
}

export interface Reply {
  readonly outcomes: readonly RunOutcome[];
  /** How long the runs took, without any wait for them. */
  readonly milliseconds: number;
  readonly errors?: readonly Diagnostic[];
}

/** How many runs' faults go into the hash. */
const PROBES = 16;

export class PreparedCampaign {
  readonly netlist: Netlist;
  readonly engine: Campaign;
  readonly id: string;
  private readonly placeOf: ReadonlyMap<Target, number>;

  constructor(
    readonly order: Order,
    design: Design = load(order.job.file, order.job.reading),
  ) {
    const { job, options } = order;
    const { seed, delays, hazards, init } = job.settings;
    const { until, maxRounds } = job;
    this.netlist = new PreparedJob(job, design).netlist;
    this.engine = new Campaign(
      this.netlist,
      { ...options, seed, delays, hazards, init, until, maxRounds },
      order.targetRule,
    );
    this.placeOf = new Map(this.engine.targets.map((target, place) => [target, place]));
    this.id = this.identify(design);
  }

  /** The fault-free run and the first faults are part of it, so that a release that computes others is told apart. */
  private identify({ sources }: Design): string {
    const { job, options } = this.order;
    const { netlist, chosen, targets, observedNets, golden, plan } = this.engine;
    // A net counts under its driver's name, whatever reports call it.
    const nameOf = (net: number): string | undefined => signalName(netlist, netlist.gates.output[net]);
    const parameters = Object.entries(job.parameters ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
    const parts = [
      ...sources.map(({ text }) => text),
      [this.netlist.name, parameters, job.inject, job.reading.gateDelay, job.until, ...(job.reading.specDelay ?? [])],
      [chosen.seed, chosen.delays, chosen.hazards, chosen.init, chosen.maxRounds, chosen.width, chosen.from, chosen.to],
      [[...new Set(options.faults ?? ["set"])], options.step, options.multiple ?? 1, plan.runCount],
      [targets.map(({ net }) => nameOf(net)), observedNets.map(nameOf), golden.endTime, golden.effort.transitions],
      Array.from({ length: Math.min(PROBES, plan.runCount) }, (_, run) => this.faultsOf(run)),
      ...(this.engine.differsFromFirstRelease ? ["corrected"] : []),
    ];
    const hash = createHash("sha256");
    for (const part of parts) hash.update(JSON.stringify(part));
    return hash.digest("hex");
  }

  faultsOf(run: number): RunRecord["faults"] {
    return this.engine.plan.strikesOf(run).map(({ target, other, link: _link, ...rest }) => ({
      ...rest,
      target: this.placeOf.get(target) as number,
      other: other && this.placeOf.get(other),
    }));
  }

  manifest(): Manifest {
    const { netlist, engine, id } = this;
    const { name, isTest, scopes } = netlist;
    const { seed, delays, from, to } = engine.chosen;
    const instances = Array.from(scopes.parent, (parent, scope) => ({
      path: scopePath(netlist, scope),
      parent: scope === 0 ? -1 : parent,
    }));
    const scopeAt = new Map(instances.map(({ path }, scope) => [path, scope]));
    const inSight = engine.netsInSight();
    // `anet sim` has another default for the delays, so the replay must name them.
    const job = { ...this.order.job, settings: { ...this.order.job.settings, delays } };
    return {
      ...{ id, name, runCount: engine.plan.runCount, seed, delays, endTime: engine.golden.endTime, from, to },
      observed: engine.observed,
      instances,
      targetRule: this.order.targetRule,
      targets: engine.targets.map(({ name, spelling, instance, net }) => ({
        name,
        spelling,
        instance: scopeAt.get(instance) as number,
        ...(!inSight.has(net) && { unseen: true }),
      })),
      replay: replayCommand({ job, run: { seed }, name, isTest }),
    };
  }

  run(first: number, count: number): Reply {
    const before = performance.now();
    const outcomes = Array.from({ length: count }, (_, at) => this.engine.run(first + at));
    return { outcomes, milliseconds: performance.now() - before };
  }
}
