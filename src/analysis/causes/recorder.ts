import { isClean, type Level } from "../../cells/level.js";
import { DATA_PIN } from "../../cells/sampler.js";
import { requireMemory, watchMemory } from "../../diagnostics/memory.js";
import type { Kernel, Tracer } from "../../kernel/kernel.js";
import { CANCELLED, DELAY, LEVEL_MASK, RECORD_SHIFT, RELEASE } from "../../kernel/layout.js";
import { SUBJECT } from "../../kernel/queue.js";
import { GateKind, isCombinational } from "../../netlist/netlist.js";
import { overridesNet } from "../../netlist/program.js";
import type { Simulation } from "../../simulation.js";
import { Excitation } from "./excitation.js";
import { History, isStep, type Link, type Reason } from "./history.js";
import { CauseLog, type ChangeKind, NO_CAUSE } from "./log.js";
import { tap } from "./tap.js";

/** A place in each of the lists by net. */
const BYTES_PER_NET = 24;
const TASK = "following the causes";

/** An event on its way through a channel. */
interface Flight {
  readonly net: number;
  readonly event: number;
  readonly due: number;
  level: Level;
  /** Takes the place of the kind that its reason has. */
  kind?: ChangeKind;
  reason?: Reason;
  readonly slowed?: number;
}

/** An event that was cancelled at `time`. */
export interface Recall {
  readonly time: number;
  readonly level: Level;
  readonly due: number;
  readonly excitedBy?: Link;
}

/** Logs every change of a run with its cause. An event is given its reason when it is sent, and carries it along. */
export class CauseRecorder implements Tracer {
  readonly log: CauseLog;
  readonly history: History;
  /** By net: the last event that was cancelled since it changed. */
  readonly recalls = new Map<number, Recall>();
  private readonly kernel: Kernel;
  private readonly excitation: Excitation;
  /** By net, in the order of arrival. */
  private readonly flights: (Flight[] | undefined)[];
  /** Those sent before the changes of their round were logged. */
  private readonly unexplained: Flight[] = [];
  /** Set while a process writes or a timer expires. */
  private sender?: (net: number) => Reason;
  private process = -1;
  /** By process: the change that last woke it, and the net that has done so in this round. */
  private readonly wokenBy: (Link | undefined)[] = [];
  private readonly wakingNets = new Map<number, number>();
  /** The source offset of each armed fault, and by net the faults that start or end in this round. */
  private readonly faultSites = new Map<number, number>();
  private readonly strikes = new Map<number, Reason>();
  /** By net: what a `slow` fault has added to the delay that was drawn in this round. */
  private readonly extras = new Map<number, number>();
  /** By flip-flop: the setup or hold fault that has moved its next change, and the data that it acted on. */
  private readonly captures = new Map<number, { site?: number; data?: Link }>();
  /** By `when` condition: the nets that it read when it was last evaluated. */
  private readonly conditionNets = new Map<number, number[]>();

  /** The simulation must not have begun. Its results stay the same. */
  constructor({ kernel }: Simulation, capacity?: number) {
    this.kernel = kernel;
    requireMemory(kernel.netlist.gates.count * BYTES_PER_NET, TASK, kernel.netlist);
    this.log = new CauseLog(capacity);
    this.history = new History(kernel);
    this.excitation = new Excitation(kernel.netlist, this.history);
    this.flights = new Array(kernel.netlist.gates.count);
    this.followEvents();
    this.followProcesses();
    this.followSpec();
    this.followFaults();
    this.followConditions();
    kernel.tracers.push(this);
  }

  private followEvents(): void {
    const { kernel } = this;
    const { queue, nets, channels, cells } = kernel;
    // Without a delay in its record, a gate is scheduled by the queue's methods and not by the hot loop itself.
    const leaveHotLoop = (gate: number): unknown => nets.records.fill(0, gate + DELAY, gate + DELAY + 2);
    for (let net = 0; net < kernel.netlist.gates.count; net++) leaveHotLoop(net << RECORD_SHIFT);
    tap(kernel.delays, "prepare", undefined, (_, _records, gate) => leaveHotLoop(gate));

    tap(queue, "schedule", undefined, (event, delay, gate, action) => {
      if (action < CANCELLED) this.sent(event as number, gate, action, queue.now + delay);
    });
    tap(queue, "cancel", (event) => {
      const flight = this.flightOf(event);
      if (!flight) return;
      const { net, level, due, reason } = flight;
      const flights = this.flights[net] as Flight[];
      flights.splice(flights.lastIndexOf(flight), 1);
      this.recalls.set(net, { time: queue.now, level, due, excitedBy: reason?.cause });
    });
    tap(queue, "setAction", (event, action) => {
      const flight = this.flightOf(event);
      if (!flight) return;
      const level = action & LEVEL_MASK;
      if (action & RELEASE) flight.kind = isClean(level) ? "resolution" : "hazard";
      if (level === flight.level) return;
      flight.level = level;
      this.explain(flight);
    });
    const stopSending = (): void => {
      this.sender = undefined;
    };
    const atTimer = (net: number): Reason => this.excitation.reasonAtTimer(net);
    const byProcess = (): Reason => ({ kind: "process", cause: this.wokenBy[this.process], site: this.statement });
    tap(cells, "expire", () => this.sendAs(atTimer), stopSending);
    tap(channels, "write", () => this.sendAs(byProcess), stopSending);
    // An undelayed `<=` is the one event that does not pass through `schedule`.
    tap(queue, "scheduleNear", undefined, (event, delay, gate, action) => {
      if (this.sender === byProcess && delay === 0) this.sent(event as number, gate, action, queue.now);
    });
    tap(kernel, "finishRound", undefined, () => {
      this.explainSent();
      if (this.extras.size > 0) this.extras.clear();
    });
  }

  private sendAs(sender: (net: number) => Reason): void {
    this.sender = sender;
  }

  private get statement(): number {
    const { netlist, processes } = this.kernel;
    return netlist.program.processes[this.process].instructions[processes.machine.pc].span.start;
  }

  private followProcesses(): void {
    const { processes, watchers } = this.kernel;
    let isAssigning = false;
    tap(processes.machine, "enter", (process) => {
      this.process = process;
    });
    const setAssigning = (value: boolean) => (): void => {
      isAssigning = value;
    };
    tap(watchers, "variableChanged", setAssigning(true), setAssigning(false));
    tap(processes, "notify", (process, pc, gate) => {
      const { waitingAt, resumeAt, awaited } = processes.state;
      if (waitingAt[process] !== pc || (resumeAt[process] !== pc && awaited[process]?.includes(gate) === false)) return;
      if (gate >= 0) this.wakingNets.set(process, gate >> RECORD_SHIFT);
      else if (isAssigning) this.wokenBy[process] = this.wokenBy[this.process];
    });
  }

  /** An input that the specification plays is caused by the move that allowed it. */
  private followSpec(): void {
    const { environment } = this.kernel;
    if (!environment) return;
    const { spec, state } = environment;
    const allowedBy: (Link | undefined)[] = [];
    tap(environment, "startTimer", (signal) => {
      const last = state.recent.at(-1);
      allowedBy[signal] = last && this.history.latest(spec.nets[last.signal]);
    });
    const send = (signal: number): void =>
      this.sendAs(() => ({ kind: "spec", cause: allowedBy[signal], site: spec.automaton.signals[signal].span.start }));
    tap(environment, "send", send, () => {
      this.sender = undefined;
    });
  }

  private followFaults(): void {
    const { faults, delays } = this.kernel;
    tap(delays, "extraTo", undefined, (extra, gate) => this.extras.set(gate >> RECORD_SHIFT, extra as number));
    tap(faults, "arm", ({ origin }) => {
      const site = origin === undefined ? this.statement : this.faultSites.get(origin);
      this.faultSites.set(faults.state.nextId, site as number);
    });
    tap(faults, "due", (id, starts) => {
      const fault = faults.state.armed.get(id);
      const site = this.faultSites.get(id);
      if (!starts || fault?.kind === "seu") this.faultSites.delete(id);
      if (!fault || !overridesNet(fault.kind)) return;
      // One that ends while its condition is false, or that was called off, changes nothing.
      if (!fault.holds) return;
      for (const gate of fault.reaches) {
        const net = gate >> RECORD_SHIFT;
        if (starts || !this.strikes.has(net)) this.strikes.set(net, { kind: starts ? "fault" : "fault-end", site });
      }
    });
  }

  private followConditions(): void {
    const { processes } = this.kernel;
    let read: number[] | undefined;
    const note = (gate: number): unknown => read?.push(gate >> RECORD_SHIFT);
    for (const name of ["readNet", "countNet"] as const) tap(processes.machine, name, note);
    tap(processes.machine, "read", (gates) => read && Array.from(gates, note));
    const begin = (condition: number): void => {
      read = [];
      this.conditionNets.set(condition, read);
    };
    tap(processes, "conditionHolds", begin, () => {
      read = undefined;
    });
  }

  /** The change of this round that a fault's condition has read, if there is one. */
  private conditionChange(condition: number | undefined): Link | undefined {
    const nets = condition === undefined ? [] : (this.conditionNets.get(condition) ?? []);
    return nets.map((net) => this.history.latest(net)).findLast((link) => this.history.isFresh(link));
  }

  private flightOf(event: number): Flight | undefined {
    const { queue } = this.kernel;
    if (queue.actionOf(event) >= CANCELLED) return undefined;
    return this.flights[queue.state.pool[event + SUBJECT] >> RECORD_SHIFT]?.findLast((each) => each.event === event);
  }

  private sent(event: number, gate: number, action: number, due: number): void {
    const net = gate >> RECORD_SHIFT;
    const kind = action & RELEASE ? "resolution" : undefined;
    const slowed = this.extras.get(net) || undefined;
    const flight: Flight = { net, event, due, level: action & LEVEL_MASK, kind, reason: undefined, slowed };
    watchMemory(TASK, this.kernel.netlist);
    this.flights[net] ??= [];
    const flights = this.flights[net];
    while (flights.length > 0 && flights[0].due < this.kernel.queue.now) flights.shift();
    let at = flights.length;
    for (; at > 0 && flights[at - 1].due > due; at--) flights[at] = flights[at - 1];
    flights[at] = flight;
    this.explain(flight);
  }

  private explain(flight: Flight): void {
    flight.reason = this.sender?.(flight.net);
    if (!flight.reason) this.unexplained.push(flight);
  }

  private explainSent(): void {
    for (let flight = this.unexplained.pop(); flight; flight = this.unexplained.pop())
      flight.reason = this.captureReason(flight.net) ?? this.excitation.reasonFor(flight.net, flight.level);
    // Only now is the change that the fault has met in the history.
    for (const [net, capture] of this.captures) capture.data ??= this.excitation.inputsOf(net)[DATA_PIN];
  }

  noteCapture(net: number, fault: number): void {
    this.captures.set(net, { site: this.faultSites.get(fault) });
  }

  private captureReason(net: number): Reason | undefined {
    const capture = this.captures.get(net);
    if (!capture) return undefined;
    this.captures.delete(net);
    const data = this.excitation.inputsOf(net)[DATA_PIN];
    return (capture.data ?? data) === data ? { kind: "fault", cause: data, site: capture.site } : undefined;
  }

  /** The reason of the event that has just reached a net, if one has. */
  private arrival(net: number, level?: Level): Reason | undefined {
    const { now } = this.kernel.queue;
    const flights = this.flights[net] ?? [];
    let reason: Reason | undefined;
    for (let at = 0; at < flights.length && flights[at].due <= now; at++) {
      const flight = flights[at];
      if (flight.due < now || !flight.reason || flight.level !== (level ?? flight.level)) continue;
      reason = flight.kind ? { kind: flight.kind, cause: flight.reason.cause } : flight.reason;
      if (flight.slowed) reason = { ...reason, slowed: flight.slowed };
    }
    return reason?.kind === "resolution" ? { kind: "resolution", cause: this.history.latest(net) } : reason;
  }

  /** What the net's own driver has done in this round. */
  private driverReason(net: number, level?: Level): Reason | undefined {
    const { netlist, circuit, nets } = this.kernel;
    const arrived = this.arrival(net, level);
    if (arrived) return arrived;
    if (netlist.gates.kind[net] === GateKind.Input) return { kind: "stimulus" };
    if (circuit.rank[net] < 0 || !this.excitation.inputsOf(net).some((input) => this.history.isFresh(input)))
      return undefined;
    return this.excitation.reasonFor(net, level ?? nets.driven(net << RECORD_SHIFT));
  }

  private reasonFor(net: number, level: Level): Reason {
    const { history, kernel } = this;
    const active = kernel.faults.state.nets.get(net << RECORD_SHIFT)?.active.filter(({ kind }) => overridesNet(kind));
    const ruling = active?.findLast(({ holds }) => holds);
    const strike = this.strikes.get(net);
    // A fault that starts while its condition is false has done nothing yet.
    const isIdle =
      strike?.kind === "fault" && !ruling && active?.some(({ id }) => this.faultSites.get(id) === strike.site);
    if (strike && !isIdle) return strike;
    if (ruling) {
      const site = this.faultSites.get(ruling.id);
      const enabling = this.conditionChange(ruling.when);
      if (ruling.other === undefined) return { kind: "fault", cause: enabling, site };
      const other = history.latest(ruling.other >> RECORD_SHIFT);
      const driver = ruling.kind === "bridge" ? (this.driverReason(net) ?? this.driverReason(other.net)) : undefined;
      const cause = driver ? driver.cause : history.isFresh(other) ? other : enabling;
      return { kind: "fault", cause, data: other.level === level && !isClean(level) ? other : undefined, site };
    }
    const driver = this.driverReason(net, level);
    if (driver) return driver;
    const lapsed = active?.at(-1);
    if (lapsed)
      return { kind: "fault-end", cause: this.conditionChange(lapsed.when), site: this.faultSites.get(lapsed.id) };
    return isCombinational(kernel.netlist.gates.kind[net]) ? this.excitation.reasonFor(net, level) : { kind: "gate" };
  }

  record(time: number, entries: Int32Array, count: number): void {
    const { history, log } = this;
    history.round++;
    for (let at = 0; at < count; at++) {
      const [net, level] = [entries[at] >> RECORD_SHIFT, entries[at] & LEVEL_MASK];
      const { kind, cause: given, data, site, slowed } = this.reasonFor(net, level);
      const cause = given?.kind === "start" ? undefined : given;
      const previous = history.latest(net);
      const link: Link = {
        time,
        net,
        level,
        kind,
        cause: cause?.index ?? NO_CAUSE,
        site: site ?? this.kernel.netlist.gates.sourceStart[net],
        ordinal: previous.ordinal + 1,
        data: data && { net: data.net, level: data.level, time: data.time },
        slowed,
        index: log.count,
        round: history.round,
        from: previous.level,
        depth: cause ? cause.depth + Number(isStep(this.kernel.netlist, cause)) : 0,
        origin: cause && (cause.origin ?? cause),
        birth: !isClean(level) && data?.level === level ? (data.birth ?? data) : undefined,
      };
      watchMemory(TASK, this.kernel.netlist);
      log.add(link);
      history.add(link);
      if (this.recalls.get(net)?.time !== time) this.recalls.delete(net);
    }
    this.explainSent();
    if (this.strikes.size > 0) this.strikes.clear();
    if (this.wakingNets.size === 0) return;
    for (const [process, net] of this.wakingNets) this.wokenBy[process] = history.latest(net);
    this.wakingNets.clear();
  }
}
