import { AnetError, Problem } from "../diagnostics/diagnostic.js";
import { memoryShortage } from "../diagnostics/memory.js";
import { formatTime, groupDigits } from "../diagnostics/wording.js";
import type { Tracer } from "../kernel/kernel.js";
import type { Netlist } from "../netlist/netlist.js";
import { runOf } from "../netlist/program.js";

export interface RunLimits {
  /** A round of an instant counts as one event for each net that it changes, and as one if it changes none. */
  readonly events: number;
  /** Rounds in a row that change no net. A stuck clock makes those for ever. */
  readonly idleEvents: number;
}

/** A `limit` error at the `run` of the test, or else at the test or module. */
export function runLimit(netlist: Netlist, message: string, hint: string): AnetError {
  const span = runOf(netlist.program)?.span ?? netlist.span;
  return new AnetError([new Problem("limit", message, span, hint).resolve(netlist.sources)]);
}

/** Throws a `limit` error if the heap is nearly full. */
export function requireFreeHeap(netlist: Netlist): void {
  const problem = memoryShortage();
  if (!problem) return;
  problem.span = netlist.span;
  throw new AnetError([problem.resolve(netlist.sources)]);
}

/** Ends a run that goes beyond its limits with an error. */
export class RunBudget implements Tracer {
  private events = 0;
  private idleEvents = 0;
  private lastChange = 0;

  constructor(
    private readonly netlist: Netlist,
    public limits: RunLimits,
    private readonly hint: string,
  ) {}

  record(time: number, _entries: Int32Array, count: number): void {
    const { limits } = this;
    if (count > 0) {
      this.idleEvents = 0;
      this.lastChange = time;
    } else if (++this.idleEvents > limits.idleEvents) {
      const message = `no net has changed since ${formatTime(this.lastChange)}, but the run goes on`;
      throw runLimit(this.netlist, `${message} for more than ${groupDigits(limits.idleEvents)} events`, this.hint);
    }
    this.events += Math.max(1, count);
    if (this.events <= limits.events) return;
    const message = `the run has more than ${groupDigits(limits.events)} events by ${formatTime(time)}`;
    throw runLimit(this.netlist, message, this.hint);
  }
}
