import { transitionOf } from "./fold.js";
import type { Change } from "./log.js";

export interface CycleStep {
  readonly change: Change;
  /** The mean time since the step before. */
  readonly delay: number;
}

export interface CriticalCycle {
  readonly steps: readonly CycleStep[];
  /** The mean time of one lap. */
  readonly length: number;
  /** The mean time from one rise to the next of a net on it. With several tokens on the cycle, a lap is several periods. */
  readonly period: number;
  readonly laps: number;
  /** The part of the examined time that the chain spent on this cycle. */
  readonly dominance: number;
  /** The stretch of the run that was examined. */
  readonly from: number;
  readonly to: number;
}

interface Tally {
  readonly steps: { readonly change: Change; delay: number }[];
  laps: number;
  time: number;
  /** From the start of each lap to its end, other cycles on the way included, and the periods in that time. */
  elapsed: number;
  periods: number;
}

function addLap(tallies: Map<string, Tally>, lap: readonly CycleStep[], opening: Change): void {
  const keys = lap.map(({ change }) => transitionOf(change));
  // It starts with a rise of its first net, wherever the chain happened to enter it.
  const first = keys.reduce((least, key, at) => ((key ^ 1) < (keys[least] ^ 1) ? at : least), 0);
  const turned = [...lap.slice(first), ...lap.slice(0, first)];
  const name = turned.map(({ change }) => transitionOf(change)).join();
  const empty = (): Tally["steps"] => turned.map(({ change }) => ({ change, delay: 0 }));
  const tally = tallies.get(name) ?? { steps: empty(), laps: 0, time: 0, elapsed: 0, periods: 0 };
  tallies.set(name, tally);
  for (const [at, { delay }] of turned.entries()) {
    tally.steps[at].delay += delay;
    tally.time += delay;
  }
  const closing = lap[lap.length - 1].change;
  tally.laps++;
  tally.elapsed += closing.time - opening.time;
  tally.periods += (closing.ordinal - opening.ordinal) / 2;
}

/**
 * A chain of causes is a critical path: each step waited for the one before. Its later half, which is past the
 * start-up, is cut into simple cycles, and the one on which it spends most time is the critical cycle.
 */
export function criticalCycle(chain: readonly Change[]): CriticalCycle | undefined {
  const steady = chain.slice(chain.length >> 1);
  const tallies = new Map<string, Tally>();
  const path: CycleStep[] = [];
  const placeOf = new Map<number, number>();
  for (const [at, change] of steady.entries()) {
    const step = { change, delay: at === 0 ? 0 : change.time - steady[at - 1].time };
    const place = placeOf.get(transitionOf(change));
    if (place === undefined) {
      placeOf.set(transitionOf(change), path.push(step) - 1);
      continue;
    }
    const between = path.splice(place + 1);
    for (const each of between) placeOf.delete(transitionOf(each.change));
    addLap(tallies, [...between, step], path[place].change);
    path[place] = { change, delay: path[place].delay };
  }
  let best: Tally | undefined;
  for (const tally of tallies.values()) if (tally.time > (best?.time ?? 0)) best = tally;
  if (!best) return undefined;
  const { steps, laps, time, elapsed, periods } = best;
  const [from, to] = [steady[0].time, steady[steady.length - 1].time];
  const cycling = [...tallies.values()].reduce((sum, tally) => sum + tally.time, 0);
  return {
    steps: steps.map(({ change, delay }) => ({ change, delay: delay / laps })),
    length: time / laps,
    period: elapsed / periods,
    laps,
    dominance: time / cycling,
    from,
    to,
  };
}
