import { CONTROL_PIN, DATA_PIN, ENABLE_PIN } from "../../cells/sampler.js";
import { requireFreeHeap } from "../run-budget.js";
import type { Domains } from "./domains.js";
import type { Wiring } from "./wiring.js";

/** A sampler that takes a signal of foreign timing, and the stages that follow it. */
export interface Crossing {
  readonly stages: readonly number[];
  readonly domain: number;
  readonly origins: readonly number[];
  /** The nets at the first stage's pins that carry them. */
  readonly inputs: readonly number[];
  /** It is the release of `set` or `reset` that crosses. */
  readonly isRelease: boolean;
  readonly hasLogicInFront: boolean;
  /** The first stage feeds a second, but something else too. */
  readonly fansOut: boolean;
}

export type IsForeign = (origin: number, domain: number) => boolean;

/** Data and enable; or, where both are constant, as in a reset synchroniser, `set` and `reset`. */
export function sampledNets(wiring: Wiring, domains: Domains, sampler: number): { nets: number[]; isRelease: boolean } {
  const inputs = wiring.inputs(sampler);
  const nets = inputs.filter((_, pin) => pin === DATA_PIN || pin === ENABLE_PIN);
  const isRelease = nets.every((net) => domains.originsOf(net).length === 0);
  return { nets: isRelease ? inputs.slice(CONTROL_PIN + 1, ENABLE_PIN) : nets, isRelease };
}

export function findCrossings(wiring: Wiring, domains: Domains, isForeign: IsForeign): Crossing[] {
  const heads = new Map<number, Omit<Crossing, "stages" | "fansOut">>();
  for (const sampler of wiring.samplers) {
    const domain = domains.of(sampler);
    const foreignIn = (net: number): number[] => domains.originsOf(net).filter((origin) => isForeign(origin, domain));
    const { nets, isRelease } = sampledNets(wiring, domains, sampler);
    const inputs = [...new Set(nets)].filter((net) => foreignIn(net).length > 0);
    if (inputs.length === 0) continue;
    requireFreeHeap(wiring.netlist);
    const hasLogicInFront = !isRelease && inputs.some((net) => wiring.isLogic(wiring.behindRepeaters(net)));
    heads.set(sampler, {
      domain,
      origins: [...new Set(inputs.flatMap(foreignIn))],
      inputs,
      isRelease,
      hasLogicInFront,
    });
  }

  return [...heads].map(([first, head]) => {
    const stages = [first];
    for (let stage = first; ; ) {
      const readers = [...wiring.endpoints(stage, (gate) => wiring.isRepeater(gate)).keys()];
      const next = readers.find(
        (reader) =>
          wiring.isSampler(reader) &&
          !heads.has(reader) &&
          domains.of(reader) === head.domain &&
          wiring.behindRepeaters(wiring.inputs(reader)[DATA_PIN]) === stage,
      );
      if (next === undefined || readers.length > 1)
        return { ...head, stages, fansOut: stage === first && next !== undefined };
      stages.push(next);
      stage = next;
    }
  });
}

/** The crossings whose moment of sampling a synchroniser from the same side can steer, or that a handshake clocks. */
export function findQualified(wiring: Wiring, domains: Domains, crossings: readonly Crossing[]): Set<Crossing> {
  const isSynchroniser = ({ stages, hasLogicInFront }: Crossing): boolean => {
    const enable = wiring.inputs(stages[0]).at(ENABLE_PIN);
    return stages.length > 1 && !hasLogicInFront && (enable === undefined || domains.originsOf(enable).length === 0);
  };
  const clocks = new Set(wiring.samplers.map((sampler) => domains.of(sampler)));
  // All that has no clock counts as one side: a request and its data come from different gates.
  const sideOf = (origin: number): number => (clocks.has(origin) && !domains.isSelfTimed(origin) ? origin : -1);
  const steered = new Map<string, Set<number>>();
  for (const { domain, origins, stages } of crossings.filter((each) => isSynchroniser(each) && !each.isRelease)) {
    const key = `${domain} ${sideOf(origins[0])}`;
    const reached = steered.get(key) ?? new Set<number>();
    steered.set(key, reached);
    requireFreeHeap(wiring.netlist);
    const queue = stages.slice(-1);
    for (const net of queue) {
      for (const reader of wiring.readers(net)) {
        const isLocal = wiring.isLogic(reader) || (wiring.isSampler(reader) && domains.of(reader) === domain);
        if (!isLocal || reached.has(reader)) continue;
        reached.add(reader);
        queue.push(reader);
      }
    }
  }
  const isQualified = (crossing: Crossing): boolean => {
    const { domain, origins, inputs, stages } = crossing;
    if (isSynchroniser(crossing)) return false;
    if (domains.isSelfTimed(domain)) return true;
    const takesDataAlone = inputs.every((net) => net === wiring.inputs(stages[0])[DATA_PIN]);
    return takesDataAlone && origins.every((origin) => steered.get(`${domain} ${sideOf(origin)}`)?.has(stages[0]));
  };
  return new Set(crossings.filter(isQualified));
}
