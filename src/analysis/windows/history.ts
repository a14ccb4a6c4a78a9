import type { Level } from "../../cells/level.js";
import { AnetError, Problem, plainError } from "../../diagnostics/diagnostic.js";
import { formatTime, groupDigits } from "../../diagnostics/wording.js";
import { Kernel, type Tracer } from "../../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../kernel/layout.js";
import type { KernelOptions } from "../../kernel/options.js";
import { resultOf } from "../../kernel/result.js";
import type { Failure } from "../../kernel/verdict.js";
import type { Netlist } from "../../netlist/netlist.js";

/** Strikes fall on half femtoseconds, which doubles hold exactly up to here. */
const LATEST = 2 ** 52;
const MOST_CHANGES = 20_000_000;
const INSTANTS_PER_SLICE = 1 << 12;
const NO_CHANGES: readonly number[] = [];

/** The fault-free run: the level of every net at every time, so that a strike can start from any of them. */
export class History implements Tracer {
  /** The end of the run, and that of the grace period. */
  readonly end: number;
  readonly horizon: number;
  /** How many events gates swallowed before the end. */
  readonly hazards: number;
  private readonly start: Uint8Array;
  private readonly times: (number[] | undefined)[];
  private readonly levels: Level[][];
  private changes = 0;

  constructor(netlist: Netlist, options: KernelOptions, until = Number.POSITIVE_INFINITY, grace?: number) {
    const kernel = new Kernel(netlist, options);
    const { count } = netlist.gates;
    this.start = Uint8Array.from({ length: count }, (_, net) => kernel.nets.level(net << RECORD_SHIFT));
    this.times = new Array(count);
    this.levels = new Array(count);
    kernel.tracers.push(this);
    while (!kernel.run(until, INSTANTS_PER_SLICE));
    const [failure] = kernel.verdict.state.failures;
    if (failure) throw failedRun(failure);
    this.hazards = resultOf(kernel).events.hazard;
    this.end = kernel.hasEnded ? kernel.queue.now : until;
    this.horizon = this.end + (grace ?? this.end);
    if (this.end === 0) {
      const problem = new Problem("usage", "this run takes no time, so it has no windows", netlist.span);
      throw new AnetError([problem.resolve(netlist.sources)]);
    }
    if (this.horizon >= LATEST) throw plainError("limit", "the run and its grace period go beyond 2^52 fs");
    this.runGracePeriod(kernel);
  }

  /** The circuit and its other processes go on after the test has ended. Their checks no longer count. */
  private runGracePeriod(kernel: Kernel): void {
    while (kernel.queue.nextTime() <= this.horizon) {
      kernel.verdict.state.hasEnded = false;
      kernel.processes.state.runHasEnded = false;
      kernel.run(this.horizon, INSTANTS_PER_SLICE);
      const failure = kernel.verdict.state.failures.find(({ check }) => check === "oscillation");
      if (failure) throw failedRun(failure);
    }
  }

  record(time: number, entries: Int32Array, count: number): void {
    this.changes += count;
    if (this.changes > MOST_CHANGES) {
      const message = `the fault-free run has more than ${groupDigits(MOST_CHANGES)} transitions`;
      throw plainError("limit", message, "shorten it with --until or --grace");
    }
    for (let at = 0; at < count; at++) {
      const net = entries[at] >> RECORD_SHIFT;
      this.times[net] ??= [];
      this.levels[net] ??= [];
      this.times[net].push(time);
      this.levels[net].push(entries[at] & LEVEL_MASK);
    }
  }

  private changesThrough(net: number, time: number): number {
    const times = this.times[net] ?? NO_CHANGES;
    let low = 0;
    for (let high = times.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (times[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The level once the instant `time` is complete. */
  levelAt(net: number, time: number): Level {
    const changes = this.changesThrough(net, time);
    return changes === 0 ? this.start[net] : this.levels[net][changes - 1];
  }

  nextChange(net: number, time: number): number {
    return this.times[net]?.[this.changesThrough(net, time)] ?? Number.POSITIVE_INFINITY;
  }
}

function failedRun({ check, time, message, location }: Failure): AnetError {
  return new AnetError([
    {
      severity: "error",
      code: "usage",
      message: `the fault-free run fails "${check}" at ${formatTime(time)}: ${message}`,
      location,
      notes: [{ message: "windows are measured against a run in which every check holds" }],
    },
  ]);
}
