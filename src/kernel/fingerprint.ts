import { holdsStateOnNet } from "../netlist/netlist.js";
import { codesOf, forEachSignal, walkCode } from "../netlist/program.js";
import type { Value } from "../values/value.js";
import type { Kernel } from "./kernel.js";
import { CANCELLED, FAULT_END, FAULT_START, FLAGS, INPUTS, LOCKED, PENDING, RECORD_SHIFT, TARGET } from "./layout.js";

/**
 * All of a run's state that can bear on what happens next, with times counted from now. Two runs of one netlist with
 * equal fingerprints go on alike, though one may lag behind the other. Whatever depends on the time itself, such as a
 * clock or a call of `now()`, puts that time in, and so rules a lag out.
 */
export type Fingerprint = (number | string)[];

export function areEqual(a: Fingerprint, b: Fingerprint): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function addValue(print: Fingerprint, value: Value): void {
  if (typeof value === "number") {
    print.push(value);
  } else if (Array.isArray(value)) {
    print.push("list", value.length);
    for (const element of value) addValue(print, element);
  } else {
    print.push(typeof value === "bigint" ? `${value}n` : JSON.stringify(value));
  }
}

/** Takes fingerprints of one kernel, between two instants. */
export class Fingerprinter {
  private isTimeBound: boolean;
  private readsEvents = false;
  private readonly counted = new Set<number>();
  private readonly timed = new Set<number>();

  /** `endsAtFixedTime` says that the run is stopped from outside. */
  constructor(
    private readonly kernel: Kernel,
    endsAtFixedTime: boolean,
  ) {
    const { program, signals, arcs, stimulus } = kernel.netlist;
    const gateOf = (signal: number): number => signals.net[signal] << RECORD_SHIFT;
    // What is only printed or reported changes nothing.
    const acting = program.processes
      .flatMap(({ instructions }) => instructions)
      .filter(({ op }) => op !== "print" && op !== "report");
    this.isTimeBound =
      endsAtFixedTime ||
      stimulus !== undefined ||
      acting.some((each) => each.op === "inject" && (each.fault.at || each.fault.until));
    for (const root of [...acting.flatMap(codesOf), ...program.conditions.map(({ code }) => code)]) {
      walkCode(root, program.functions, (code) => {
        this.isTimeBound ||= code.op === "now" || code.op === "last";
        this.readsEvents ||= code.op === "events";
        if (code.op === "count" || code.op === "last") {
          forEachSignal(code.place.table, (signal) =>
            (code.op === "count" ? this.counted : this.timed).add(gateOf(signal)),
          );
        }
      });
    }
    for (const { source } of [...arcs.values()].flat()) if (source !== undefined) this.timed.add(gateOf(source));
  }

  take(): Fingerprint {
    const { kernel } = this;
    const print: Fingerprint = [this.isTimeBound ? kernel.queue.now : 0];
    this.addGates(print);
    this.addEvents(print);
    this.addProcesses(print);
    kernel.cells.summarize(print);
    kernel.crosstalk.summarize(print);
    kernel.environment?.summarize(print);
    for (const { kind, gate, from, until, level, other, holds } of kernel.faults.state.armed.values()) {
      const { now } = kernel.queue;
      print.push(
        kind,
        gate,
        Math.max(0, from - now),
        until - now,
        level ?? -1,
        other ?? -1,
        Number(holds),
        kernel.nets.driven(gate),
      );
    }
    return print;
  }

  private addGates(print: Fingerprint): void {
    const { netlist, nets, delays, channels, holding } = this.kernel;
    const { records } = nets;
    for (let row = 0; row < netlist.gates.count; row++) {
      const gate = row << RECORD_SHIFT;
      print.push(
        records[gate + INPUTS],
        records[gate + TARGET] | (records[gate + FLAGS] & LOCKED),
        delays.drawCount(gate),
      );
      channels.summarize(gate, print);
      if (holdsStateOnNet(netlist.gates.kind[row])) holding.summarize(row, print);
    }
  }

  private addEvents(print: Fingerprint): void {
    const { queue, nets } = this.kernel;
    const events: [delay: number, subject: number, action: number, isPending: number][] = [];
    queue.forEach((event, subject, action) => {
      if (action === CANCELLED || action === FAULT_START || action === FAULT_END) return;
      events.push([
        queue.timeOf(event) - queue.now,
        subject,
        action,
        Number(action < CANCELLED && nets.records[subject + PENDING] === event),
      ]);
    });
    events.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
    print.push(events.length);
    for (const event of events) print.push(...event);
  }

  private addProcesses(print: Fingerprint): void {
    const { processes, watchers, observations, queue } = this.kernel;
    const { resumeAt, waitingAt, awaited, deadline, deadlineCheck } = processes.state;
    const { variables, draws } = processes.machine.state;
    for (let process = 0; process < resumeAt.length; process++) {
      print.push(
        resumeAt[process],
        waitingAt[process],
        draws[process],
        awaited[process]?.join() ?? "",
        deadline[process] ? deadlineCheck[process] : "",
      );
    }
    addValue(print, variables);
    watchers.summarize(print);
    for (const gate of this.counted) print.push(watchers.count(gate));
    for (const gate of this.timed) print.push(queue.now - watchers.lastChange(gate));
    if (this.readsEvents) for (const count of observations.state.counts) print.push(count);
  }
}
