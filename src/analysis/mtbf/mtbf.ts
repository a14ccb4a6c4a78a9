import { Problem, ProblemList } from "../../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../../diagnostics/options.js";
import { locate } from "../../diagnostics/source.js";
import { listWords } from "../../diagnostics/wording.js";
import { gateName } from "../../netlist/chip.js";
import { gateSpan, type Netlist } from "../../netlist/netlist.js";
import { FEMTOSECONDS_PER_SECOND } from "../../values/value.js";
import { requireFreeHeap } from "../run-budget.js";
import { ChainProbe } from "./chain.js";
import { type Crossing, findCrossings, findQualified, sampledNets } from "./crossings.js";
import { Domains } from "./domains.js";
import { chainLog10Mtbf, combinedLog10Mtbf, type StageTiming } from "./formula.js";
import { PhaseProbe } from "./probes.js";
import type { MtbfCrossing, MtbfReport } from "./report.js";
import { type MtbfOptions, prepareTrial, type Trial } from "./trial.js";
import { FALLS, RISES, Wiring } from "./wiring.js";

export type { MtbfOptions };

const MTBF_OPTIONS: OptionNames<MtbfOptions> = {
  seed: true,
  delays: true,
  hazards: true,
  init: true,
  maxRounds: true,
  print: true,
  until: true,
};

function warningsOf(netlist: Netlist, { stages, hasLogicInFront, fansOut }: Crossing, told: MtbfCrossing): Problem[] {
  const span = gateSpan(netlist.gates, stages[0]);
  const name = `\`${told.stages[0].net}\``;
  const problems: Problem[] = [];
  if (fansOut) {
    const message = `${name} is the first stage of a synchroniser, but feeds more than the second`;
    problems.push(new Problem("synchroniser-fan-out", message, span, "read the last stage instead"));
  } else if (stages.length === 1) {
    const from = listWords(
      told.from.map((origin) => `\`${origin}\``),
      "and",
      4,
    );
    const message = `${name} samples a signal from ${from} on \`${told.clock}\`, with no synchroniser`;
    problems.push(new Problem("no-synchroniser", message, span, 'put a `Synchroniser` from "std/sync" in front of it'));
  }
  if (hasLogicInFront && (fansOut || stages.length > 1)) {
    const message = `${name} is the first stage of a synchroniser, but samples logic, which may glitch`;
    problems.push(new Problem("synchroniser-logic", message, span, "store the signal in its own domain first"));
  }
  return problems;
}

function estimate(
  { stages, clockRate, dataRate }: Pick<MtbfCrossing, "stages" | "clockRate" | "dataRate">,
  chain: ChainProbe,
): Pick<MtbfCrossing, "log10Mtbf" | "unmeasured"> {
  if (stages[0].window === 0 || stages.some(({ tau }) => tau === 0))
    return { unmeasured: "an ideal cell has no window or tau, which by default come from its delay" };
  if (clockRate === undefined) return { unmeasured: "its clock had fewer than two sampling edges" };
  if (dataRate === undefined) return { unmeasured: "its data never changed" };
  if (stages.some(({ slack }) => slack === undefined)) return { unmeasured: "a later stage was not clocked" };
  const timings = stages as readonly StageTiming[];
  const unmeasured = chain.objection(timings);
  return unmeasured ? { unmeasured } : { log10Mtbf: chainLog10Mtbf(timings, clockRate, dataRate) };
}

/** The cells that sample another clock's cells, or clockless logic. What only the test bench drives does not count. */
export function crossingSamplers(netlist: Netlist, options: MtbfOptions): number[] {
  const survey = prepareTrial(netlist, options);
  survey.run();
  const wiring = new Wiring(netlist);
  const domains = new Domains(wiring, survey.activity.changes);
  const clocks = new Set(wiring.samplers.map((sampler) => domains.of(sampler)));
  const isForeign = (origin: number, domain: number): boolean =>
    origin !== domain && (clocks.has(origin) || !domains.isExternal(origin));
  return findCrossings(wiring, domains, isForeign).map(({ stages }) => stages[0]);
}

/** Finds the clock-domain crossings of a netlist, and estimates from a run how often each fails. */
export function estimateMtbf(netlist: Netlist, options: MtbfOptions = {}): MtbfReport {
  requireKnownOptions(options, MTBF_OPTIONS);
  // The same run is made up to three times: its counts tell what the clocks are, its phases what crosses, and only
  // then is it known what to time.
  const survey = prepareTrial(netlist, options);
  const result = survey.run();
  const { changes, wasMetastable, slowed } = survey.activity;
  const wiring = new Wiring(netlist, slowed);
  const domains = new Domains(wiring, changes);
  const again = (): Trial => prepareTrial(netlist, { ...options, print: undefined });
  let phasing: Trial | undefined;
  const name = (net: number): string => gateName(netlist, net);

  const phases = new Map<string, { origin: number; domain: number; probe: PhaseProbe }>();
  const cellCounts = new Map<number, number>();
  for (const sampler of wiring.samplers) {
    const domain = domains.of(sampler);
    cellCounts.set(domain, (cellCounts.get(domain) ?? 0) + 1);
    for (const origin of sampledNets(wiring, domains, sampler).nets.flatMap((net) => domains.originsOf(net))) {
      if (origin === domain || !domains.isExternal(origin) || phases.has(`${origin} ${domain}`)) continue;
      phasing ??= again();
      requireFreeHeap(netlist);
      const probe = new PhaseProbe(phasing.activity, domain, { net: origin, levels: RISES | FALLS });
      phases.set(`${origin} ${domain}`, { origin, domain, probe });
    }
  }
  for (const [key, { origin }] of phases) {
    // The samplers on a clock that comes from outside are a domain of their own, whatever its phase.
    if (cellCounts.has(origin)) phases.delete(key);
  }
  if (phases.size > 0) phasing?.run();

  const isForeign = (origin: number, domain: number): boolean =>
    origin !== domain && !phases.get(`${origin} ${domain}`)?.probe.keepsStep;
  const found = findCrossings(wiring, domains, isForeign);
  const timing = again();
  const chains = found.map(({ stages }) => {
    requireFreeHeap(netlist);
    return new ChainProbe(wiring, domains, timing, stages);
  });
  if (found.length > 0) timing.run();
  const qualified = findQualified(wiring, domains, found);
  // A run may end on a race, as under `forbid`, before the cell's output has shown it.
  const raced = new Set(result.observations.filter(({ kind }) => kind === "metastable").map(({ net }) => net));
  const kindOf = (crossing: Crossing): MtbfCrossing["kind"] => {
    const { stages, origins, hasLogicInFront } = crossing;
    if (!wasMetastable[stages[0]] && !raced.has(name(stages[0]))) {
      if (qualified.has(crossing)) return "qualified";
      const isQuiet = origins.every((at) => domains.isExternal(at) && !cellCounts.has(at) && changes[at] < 2);
      if (isQuiet && (stages.length === 1 || hasLogicInFront)) return "quiet";
    }
    return stages.length > 1 ? "synchronised" : "unsynchronised";
  };
  const rate = (count: number, least: number): number | undefined =>
    count >= least && result.endTime > 0 ? (count * FEMTOSECONDS_PER_SECOND) / result.endTime : undefined;

  const problems = new ProblemList(netlist.sources);
  const crossings = found.map((crossing, index): MtbfCrossing => {
    requireFreeHeap(netlist);
    const { stages, inputs, isRelease } = crossing;
    const { net, levels } = wiring.triggerOf(stages[0]);
    const dataChanges = inputs.reduce((sum, input) => sum + changes[input], 0);
    const told = {
      kind: kindOf(crossing),
      location: locate(netlist.sources, gateSpan(netlist.gates, stages[0])),
      clock: name(crossing.domain),
      from: crossing.origins.map(name),
      stages: stages.map((stage, at) => {
        const { window, tau } = wiring.specOf(stage);
        return { net: name(stage), window, tau, slack: chains[index].slack(at) };
      }),
      clockRate: rate(levels === (RISES | FALLS) ? changes[net] : changes[net] / 2, 1.5),
      dataRate: rate(isRelease ? Math.ceil(dataChanges / 2) : dataChanges, 1),
    };
    if (told.kind === "qualified" || told.kind === "quiet") return told;
    for (const problem of warningsOf(netlist, crossing, told)) problems.add(problem);
    return { ...told, ...estimate(told, chains[index]) };
  });

  const figures = crossings.flatMap(({ log10Mtbf }) => log10Mtbf ?? []);
  const badness = ({ log10Mtbf }: MtbfCrossing): number => log10Mtbf ?? Number.MAX_VALUE;
  return {
    result,
    domains: [...cellCounts].map(([root, cells]) => ({ clock: name(root), cells })),
    inStep: [...phases.values()]
      .filter(({ probe }) => probe.keepsStep)
      .map(({ origin, domain }) => ({ net: name(origin), clock: name(domain) })),
    crossings: crossings.sort((a, b) => badness(a) - badness(b)),
    log10Mtbf: figures.length > 0 ? combinedLog10Mtbf(figures) : undefined,
    complete: crossings.every(({ unmeasured }) => unmeasured === undefined),
    diagnostics: problems.diagnostics(),
  };
}
