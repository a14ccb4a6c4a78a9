// The table of classes in docs/campaigns.md, worked out from the waveforms of two plain simulations.
import { AnetError, type Design, elaborate, simulate } from "../../../src/index.js";
import type { Bench } from "./benches.js";

/** More than any run that a campaign does not give up takes here. */
const MOST_INSTANTS = 30_000;

export function plainRun(design: Design, parameters: Record<string, string>, inject: string[] = []) {
  const simulation = simulate(elaborate(design, { parameters, inject }), { maxRounds: 200 });
  const isOver = !simulation.step(MOST_INSTANTS);
  const { failures, reports, transitions } = simulation.result();
  const end = (reports.end as number | undefined) ?? Number.POSITIVE_INFINITY;
  const changes = (net: string) => simulation.signal(net).trace;
  const untilEnd = (net: string) => changes(net).filter(({ time }) => time <= end);
  return {
    ...{ isOver, end, reports, transitions, changes, untilEnd },
    failure: failures.find(({ time }) => time <= end)?.check,
    levelAtEnd: (net: string) => untilEnd(net).at(-1)?.level ?? simulation.signal(net).initial,
  };
}

type Run = ReturnType<typeof plainRun>;

function compare(bench: Bench, observed: readonly string[], good: Run, run: Run): string[] {
  const lag = run.end - good.end;
  const nets = observed.map((net) => {
    const [seen, expected] = [run.untilEnd(net), good.untilEnd(net)];
    const pairs = seen.map((change, at) => [change, good.changes(net)[at]] as const);
    const firstOther = pairs.findIndex(([got, wanted]) => got.level !== wanted?.level);
    const others = firstOther < 0 ? [] : seen.slice(firstOther);
    const isMetastableAt = (when: number) =>
      good.changes(net).some(({ level, time }) => level === "m" && time === when);
    const isAsMany = seen.length === expected.length;
    const wasDue = (expected.at(-1)?.time ?? Number.NaN) + lag;
    return {
      hasOtherLevel: others.length > 0,
      hasOwnMetastable: others.some(
        ({ level, time }) => level === "m" && !isMetastableAt(time) && !isMetastableAt(time - lag),
      ),
      hasStrayPulse: !isAsMany && seen.at(-1)?.time === wasDue,
      isOffPace: !isAsMany || pairs.some(([got, wanted]) => got.time !== wanted?.time),
      isBehind: seen.length < expected.length,
      catchesUp: run.changes(net).length >= expected.length,
    };
  });
  if (nets.some(({ hasOwnMetastable }) => hasOwnMetastable)) return ["metastable"];
  if (nets.some(({ hasOtherLevel }) => hasOtherLevel)) return ["wrong"];
  if (nets.some(({ hasStrayPulse }) => hasStrayPulse)) return ["wrong", "by a stray pulse"];
  // Waveforms do not show whether any event is left, which tells these two apart.
  if (nets.some(({ catchesUp }) => !catchesUp)) return ["wrong", "deadlock"];
  if (nets.some(({ isBehind }) => isBehind)) return ["delayed"];
  const isOffPace = nets.some((net) => net.isOffPace);
  const isRestless = (net: string) => good.changes(net).length > good.untilEnd(net).length;
  const compared = bench.stateNets.filter((net) => !(isOffPace && isRestless(net)));
  if (compared.some((net) => run.levelAtEnd(net) !== good.levelAtEnd(net))) return ["latent"];
  return [isOffPace ? "delayed" : "masked"];
}

/** The classes that the run may have; none if a plain simulation of a bounded length cannot say. */
export function plainClasses(
  bench: Bench,
  observed: readonly string[],
  good: Run,
  simulateWithFaults: () => Run,
): string[] {
  let run: Run;
  try {
    run = simulateWithFaults();
  } catch (thrown) {
    if (thrown instanceof AnetError && thrown.diagnostics[0].code !== "unknown-name") return ["check error"];
    throw thrown;
  }
  // A campaign bounds its runs by their work too, and in slices.
  if (!run.isOver || run.transitions > 2 * good.transitions + 1000) return [];
  if (run.failure) return [run.failure === "deadlock" ? "deadlock" : `check ${run.failure}`];
  return compare(bench, observed, good, run);
}
