import { AnetError, Problem } from "../../diagnostics/diagnostic.js";
import { formatTime } from "../../diagnostics/wording.js";
import { Kernel } from "../../kernel/kernel.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import type { KernelOptions } from "../../kernel/options.js";
import { resultOf } from "../../kernel/result.js";
import type { Failure } from "../../kernel/verdict.js";
import type { Netlist } from "../../netlist/netlist.js";
import { glitches } from "../glitches.js";
import { RunBudget, runLimit } from "../run-budget.js";
import { type History, HistoryRecorder, SHORTEN } from "./history.js";
import { WINDOWS_LIMITS } from "./limits.js";

const INSTANTS_PER_SLICE = 1 << 12;
/** A run that expects this check to fail never stops at another, which would leave an instant half done. */
const NEVER_FAILS = "\0";

export interface FaultFreeRun {
  readonly history: History;
  /** The end of the run, and that of the grace period. */
  readonly end: number;
  readonly horizon: number;
  /** How many events gates swallowed before the end. */
  readonly hazards: number;
  /** Whether an event that the gate takes back arrives all the same, as an unclean level. */
  glitches(gate: number): boolean;
}

function requireNo(failure: Failure | undefined): void {
  if (!failure) return;
  const { check, time, message, location } = failure;
  throw new AnetError([
    {
      severity: "error",
      code: "usage",
      message: `the fault-free run fails "${check}" at ${formatTime(time)}: ${message}`,
      location,
      notes: [{ message: "windows are measured against a run in which every check holds" }],
    },
  ]);
}

/** The circuit and its other processes go on after the test has ended. Their checks no longer count. */
function runGracePeriod(kernel: Kernel, horizon: number): void {
  while (kernel.queue.nextTime() <= horizon) {
    kernel.verdict.state.hasEnded = false;
    kernel.processes.state.runHasEnded = false;
    kernel.run(horizon, INSTANTS_PER_SLICE);
    requireNo(kernel.verdict.state.failures.find(({ check }) => check === "oscillation"));
  }
}

export function runFaultFree(
  netlist: Netlist,
  options: KernelOptions,
  until = Number.POSITIVE_INFINITY,
  grace?: number,
): FaultFreeRun {
  const { gates } = netlist;
  const kernel = new Kernel({ ...netlist, expectedFailures: [NEVER_FAILS] }, options);
  const start = new Uint8Array(gates.count).map((_, net) => kernel.nets.level(net << RECORD_SHIFT));
  const recorder = new HistoryRecorder(netlist, start);
  const withEnd = { events: WINDOWS_LIMITS.events, idleEvents: Number.POSITIVE_INFINITY };
  const budget = new RunBudget(netlist, Number.isFinite(until) ? withEnd : WINDOWS_LIMITS, SHORTEN);
  kernel.tracers.push(recorder, budget);
  for (let isDone = false; !isDone; ) {
    try {
      isDone = kernel.run(until, INSTANTS_PER_SLICE);
    } finally {
      // A failed check also comes before any error that follows from it.
      requireNo(kernel.verdict.state.failures[0]);
    }
  }
  const hazards = resultOf(kernel).events.hazard;
  const end = kernel.hasEnded ? kernel.queue.now : until;
  const horizon = end + (grace ?? end);
  if (end === 0) {
    const problem = new Problem("usage", "this run takes no time, so it has no windows", netlist.span);
    throw new AnetError([problem.resolve(netlist.sources)]);
  }
  if (horizon >= WINDOWS_LIMITS.time)
    throw runLimit(netlist, "the run and its grace period go beyond 2^52 fs", SHORTEN);
  budget.limits = withEnd;
  runGracePeriod(kernel, horizon);
  const glitching = new Uint8Array(gates.count).map((_, gate) => Number(glitches(kernel, gate)));
  return { history: recorder.finish(), end, horizon, hazards, glitches: (gate) => glitching[gate] === 1 };
}
