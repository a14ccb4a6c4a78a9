import { AnetError, Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { formatTime } from "../../diagnostics/wording.js";
import type { Fingerprinter } from "../../kernel/fingerprint.js";
import type { Kernel } from "../../kernel/kernel.js";
import { resultOf } from "../../kernel/result.js";
import { runOf } from "../../netlist/program.js";
import type { Effort } from "./budget.js";
import type { ChangeLog } from "./change-log.js";
import { type Checkpoint, Checkpoints, MOST_CHECKPOINTS } from "./checkpoints.js";
import type { Observer } from "./observer.js";

/** The fault-free run. */
export interface Golden {
  readonly endTime: number;
  readonly effort: Effort;
  /** Of each observed net. It goes on past the end, since a faulty run may be ahead. */
  readonly histories: readonly ChangeLog[];
  readonly changesAtEnd: Int32Array;
  /** By net. */
  readonly levelsAtEnd: Uint8Array;
  /** By net: whether it goes on changing after the end. */
  readonly isRestless: Uint8Array;
  readonly checkpoints: readonly Checkpoint[];
}

const SLICE = 1024;
const LEAST_SPACING = 8;

/** Lets a run go on after its test has ended, for as long and as much work as `effort` again, or until `isDone`. */
export function runOn(kernel: Kernel, effort: Effort, isDone: () => boolean): void {
  const until = Math.min(kernel.queue.now + effort.time, LIMITS.time);
  const most = kernel.nets.state.transitions + effort.transitions + SLICE;
  const mostInstants = Math.max(most, effort.instants + SLICE);
  kernel.verdict.state.hasEnded = kernel.processes.state.runHasEnded = false;
  for (
    let instants = 0;
    !isDone() && kernel.nets.state.transitions < most && instants < mostInstants;
    instants += SLICE
  ) {
    if (kernel.run(until, SLICE)) return;
  }
}

function requirePass(kernel: Kernel): void {
  const { netlist } = kernel;
  const [failure] = resultOf(kernel).failures;
  if (!failure) return;
  const message = `the fault-free run fails \`${failure.check}\` at ${formatTime(failure.time)}: ${failure.message}`;
  const diagnostic = new Problem("usage", message, netlist.span, "a campaign needs a test that passes").resolve(
    netlist.sources,
  );
  throw new AnetError([{ ...diagnostic, location: failure.location ?? diagnostic.location }]);
}

/** Runs a fresh kernel without faults: once to see how long that takes, and again to take checkpoints along the way. */
export function runGolden(
  kernel: Kernel,
  observer: Observer,
  fingerprinter: Fingerprinter,
  until: number,
  forks: boolean,
): Golden {
  const { netlist, nets } = kernel;
  if (netlist.expectedFailures.length > 0 || (!runOf(netlist.program) && !Number.isFinite(until))) {
    const problem =
      netlist.expectedFailures.length > 0
        ? new Problem("usage", "a campaign needs a test that passes, and this one is meant to fail", netlist.span)
        : new Problem("usage", "nothing says how long to run", netlist.span, "give --until");
    throw new AnetError([problem.resolve(netlist.sources)]);
  }
  const checkpoint = (): Checkpoint => ({
    ...observer.progress,
    ...{ saved: kernel.save(), fingerprint: fingerprinter.take() },
    ...{ levelHash: observer.levelHash, transitions: nets.state.transitions },
  });
  kernel.start();
  const histories = observer.startRecording();
  const first = checkpoint();
  while (!kernel.run(until, SLICE));
  if (!kernel.hasEnded && Number.isFinite(until)) kernel.queue.moveTo(until);
  requirePass(kernel);
  const effort = { time: kernel.queue.now, instants: observer.instants, transitions: nets.state.transitions };
  const changesAtEnd = observer.changes.slice();
  const levelsAtEnd = observer.levels.slice();
  observer.hasChanged.fill(0);
  runOn(kernel, effort, () => false);
  const isRestless = observer.hasChanged.slice();

  const checkpoints = new Checkpoints(first, Math.max(LEAST_SPACING, Math.ceil(effort.instants / MOST_CHECKPOINTS)));
  if (forks) {
    kernel.load(first.saved);
    observer.startComparing(histories, first);
    while (!kernel.run(until, checkpoints.spacing)) checkpoints.add(checkpoint());
  }
  return {
    endTime: effort.time,
    effort,
    histories,
    changesAtEnd,
    levelsAtEnd,
    isRestless,
    checkpoints: checkpoints.all,
  };
}
