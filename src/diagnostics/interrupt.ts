// How a run that is busy on this thread learns of Ctrl-C. Whoever hears the signal counts the time since then in a
// word of shared memory, which costs a run nothing but a load. Without such a word, as in the API, no run is interrupted.

/** An instant that has not ended this long after it should have is broken off between two of its rounds. */
const INSTANT_MS = 50;

const NEVER = 2 ** 30;

/** Runs stop once `clock[0]` has passed `deadline`. */
const interrupt = { clock: new Int32Array(1) as Int32Array, deadline: NEVER, hasStoppedRun: false };

/** `clock[0]` must be 0 until the signal, and from then on the milliseconds since, but at least 1. */
export function useInterruptClock(clock: Int32Array): void {
  interrupt.clock = clock;
}

export function millisecondsInterrupted(): number {
  return Atomics.load(interrupt.clock, 0);
}

export function hasRunBeenInterrupted(): boolean {
  return interrupt.hasStoppedRun;
}

/** Unwinds a run to `interruptible`. */
class Interrupted {}

/** For the kernel to call between instants. */
export function stopIfInterrupted(): void {
  if (interrupt.clock[0] > interrupt.deadline) throw new Interrupted();
}

/** For the kernel to call inside an instant. Returns whether the run should pause when that has ended. */
export function isInterruptDue(): boolean {
  const late = interrupt.clock[0] - interrupt.deadline;
  if (late > INSTANT_MS) throw new Interrupted();
  return late > 0;
}

/**
 * The result of `action`, or undefined if a run inside it was still going `allowanceMs` after a signal. Such a run has a
 * result, but cannot go on.
 */
export function interruptible<Result>(action: () => Result, allowanceMs = 0): Result | undefined {
  const outer = interrupt.deadline;
  interrupt.deadline = allowanceMs;
  try {
    return action();
  } catch (thrown) {
    if (!(thrown instanceof Interrupted)) throw thrown;
    interrupt.hasStoppedRun = true;
    return undefined;
  } finally {
    interrupt.deadline = outer;
  }
}
