import { AnetError, Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { formatTime } from "../../diagnostics/wording.js";
import type { Fingerprint, Fingerprinter } from "../../kernel/fingerprint.js";
import type { Kernel } from "../../kernel/kernel.js";
import { resultOf } from "../../kernel/result.js";
import { runOf } from "../../netlist/program.js";
import type { History, Observer } from "./observer.js";

/** A moment of the fault-free run that faulty runs fork from, and may rejoin. */
export interface Checkpoint {
  /** Of the last instant that has been run; -1 before the first. */
  readonly time: number;
  readonly saved: readonly object[];
  readonly fingerprint: Fingerprint;
  readonly levelHash: number;
  /** How many changes each observed net has made. */
  readonly changes: Int32Array;
}

/** The fault-free run. */
export interface Golden {
  readonly endTime: number;
  readonly transitions: number;
  /** Of each observed net. It goes on past the end, since a faulty run may be ahead. */
  readonly histories: readonly History[];
  readonly changesAtEnd: Int32Array;
  /** By net. */
  readonly levelsAtEnd: Uint8Array;
  /** By net: whether it goes on changing after the end. */
  readonly isRestless: Uint8Array;
  readonly checkpoints: readonly Checkpoint[];
}

const MOST_CHECKPOINTS = 500;
const CHECKPOINT_BYTES = 200e6;
/** Roughly, for a snapshot and a fingerprint together. */
const BYTES_PER_GATE = 150;
const SLICE = 1024;

/** Lets a run go on after its test has ended, for as long and as much work again, or until `isDone`. */
export function runOn(kernel: Kernel, time: number, transitions: number, isDone: () => boolean): void {
  const until = Math.min(kernel.queue.now + time, LIMITS.time);
  const most = kernel.nets.state.transitions + transitions + SLICE;
  kernel.verdict.state.hasEnded = kernel.processes.state.runHasEnded = false;
  for (let slices = 0; !isDone() && kernel.nets.state.transitions < most && slices * SLICE < most; slices++) {
    if (kernel.run(until, SLICE)) return;
  }
}

/** Runs to the test's end, or through `until`, and returns when that was. */
function runToEnd(kernel: Kernel, until: number, instants: number, between: () => void): number {
  while (!kernel.run(until, instants)) between();
  if (!kernel.hasEnded && Number.isFinite(until)) kernel.queue.moveTo(until);
  return kernel.queue.now;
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
  const checkpoint = (time: number): Checkpoint => {
    const { levelHash, changes } = observer;
    return { time, saved: kernel.save(), fingerprint: fingerprinter.take(), levelHash, changes: changes.slice() };
  };
  kernel.start();
  const histories = observer.startRecording();
  const checkpoints = [checkpoint(-1)];
  let instants = 0;
  const endTime = runToEnd(kernel, until, 1, () => instants++);
  requirePass(kernel);
  const { transitions } = nets.state;
  const changesAtEnd = observer.changes.slice();
  const levelsAtEnd = observer.levels.slice();
  observer.hasChanged.fill(0);
  runOn(kernel, endTime, transitions, () => false);
  const isRestless = observer.hasChanged.slice();

  if (forks) {
    const room = Math.min(MOST_CHECKPOINTS, CHECKPOINT_BYTES / (BYTES_PER_GATE * netlist.gates.count));
    kernel.load(checkpoints[0].saved);
    observer.startComparing(histories, checkpoints[0].changes);
    runToEnd(kernel, until, Math.max(8, Math.ceil(instants / room)), () =>
      checkpoints.push(checkpoint(kernel.queue.now)),
    );
  }
  return { endTime, transitions, histories, changesAtEnd, levelsAtEnd, isRestless, checkpoints };
}
