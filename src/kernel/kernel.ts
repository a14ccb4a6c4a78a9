import { INTERFERING } from "../cells/primitive.js";
import { AnetError, Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { GateKind, holdsStateOnNet, isCombinational, type Netlist } from "../netlist/netlist.js";
import { runOf } from "../netlist/program.js";
import type { DelayMode, HazardMode, InitMode } from "../netlist/settings.js";
import { startLevels } from "../netlist/start.js";
import { CellRunner } from "./cell-runner.js";
import { Channels } from "./channels.js";
import { type Circuit, circuitOf } from "./circuit.js";
import { Delays, wheelFor } from "./delays.js";
import { Faults } from "./faults.js";
import { Holding } from "./holding.js";
import {
  CANCELLED,
  CELL_TIMER,
  DELAY,
  FAULT_START,
  FROM_SHIFT,
  INPUTS,
  LEVEL_MASK,
  LOCKED,
  PENDING,
  PROCESS_DEADLINE,
  PROCESS_WAKE,
  RECHECK,
  RECORD_SHIFT,
  RELEASE,
  TARGET,
} from "./layout.js";
import { Logic } from "./logic.js";
import { Nets } from "./nets.js";
import { Observations } from "./observations.js";
import { Processes, programOf } from "./processes.js";
import { ACTION, EventQueue, SUBJECT } from "./queue.js";
import { explainDeadlock, explainOscillation } from "./stall.js";
import { loadState, type Stateful, saveState } from "./state.js";
import { Verdict } from "./verdict.js";
import { Watchers } from "./watchers.js";

export interface KernelOptions {
  readonly seed: number;
  readonly delays: DelayMode;
  readonly hazards: HazardMode;
  readonly init: InitMode;
  readonly maxRounds: number;
  readonly print?: (text: string, time: number) => void;
}

/** Hears of the changes of each round. An entry is `net << RECORD_SHIFT | level`. */
export interface Tracer {
  record(time: number, entries: Int32Array, count: number): void;
}

/** How many last rounds of an instant that does not settle are searched for its loop. */
const WITNESSED_ROUNDS = 64;

/** The scheduler: it takes a netlist through its instants, in the steps that `docs/semantics.md` lists. */
export class Kernel {
  readonly state = { hasStarted: false };
  readonly seed: number;
  readonly hazards: HazardMode;
  readonly maxRounds: number;
  readonly print?: KernelOptions["print"];
  readonly circuit: Circuit;
  readonly queue: EventQueue;
  readonly verdict: Verdict;
  readonly nets: Nets;
  readonly delays: Delays;
  readonly logic: Logic;
  readonly channels: Channels;
  readonly holding = new Holding(this);
  readonly faults = new Faults(this);
  readonly cells: CellRunner;
  readonly observations: Observations;
  readonly watchers: Watchers;
  readonly processes: Processes;
  readonly tracers: Tracer[] = [];
  /** Counts the rounds of the whole run, to tell them apart. */
  round = 0;
  private readonly parts: readonly Stateful[];

  constructor(
    readonly netlist: Netlist,
    options: KernelOptions,
  ) {
    this.seed = options.seed;
    this.hazards = options.hazards;
    this.maxRounds = options.maxRounds;
    this.print = options.print;
    const wheel = wheelFor(netlist, options.delays);
    const program = programOf(netlist);
    this.circuit = circuitOf(netlist);
    this.queue = new EventQueue(wheel);
    this.verdict = new Verdict(netlist);
    this.nets = new Nets(this, startLevels(netlist, options.init, options.seed));
    this.delays = new Delays(netlist, options.delays, options.seed, wheel);
    for (let row = 0; row < netlist.gates.count; row++) this.delays.prepare(this.nets.records, row << RECORD_SHIFT);
    this.logic = new Logic(this);
    this.channels = new Channels(this);
    this.cells = new CellRunner(this);
    this.observations = new Observations(this);
    this.watchers = new Watchers(this, program.plan);
    this.processes = new Processes(this, program);
    const { queue, verdict, nets, delays, logic, channels, holding, faults, cells, observations, watchers, processes } =
      this;
    this.parts = [
      this,
      queue,
      queue.far,
      verdict,
      nets,
      delays,
      logic,
      channels,
      holding,
      faults,
      cells,
      observations,
      watchers,
      processes,
      processes.machine,
    ];
  }

  get hasEnded(): boolean {
    return this.verdict.state.hasEnded;
  }

  /** All run state, between two instants. */
  save(): object[] {
    return this.parts.map(saveState);
  }

  load(saved: readonly object[]): void {
    for (const [at, part] of this.parts.entries()) loadState(part, saved[at]);
    this.processes.abandon();
  }

  /**
   * Runs instants up to and including the time `until`, but no more than `instants` of them. Returns false if it
   * stopped only for that number. Time stays at the last instant.
   */
  run(until: number, instants: number): boolean {
    const { queue } = this;
    let left = instants;
    if (!this.state.hasStarted) {
      this.start();
      left--;
    }
    for (; !this.hasEnded; left--) {
      const time = queue.nextTime();
      if (time > until || time > LIMITS.time) return this.stopBefore(time, until);
      if (left <= 0) return false;
      queue.moveTo(time);
      this.instant();
    }
    return true;
  }

  private stopBefore(time: number, until: number): true {
    const { netlist, verdict, queue } = this;
    const run = runOf(netlist.program);
    if (time === Number.POSITIVE_INFINITY) {
      if (run) verdict.fail("deadlock", queue.now, () => explainDeadlock(this));
    } else if (until > LIMITS.time) {
      const problem = new Problem("limit", "the run goes beyond 2^53 fs, about 9 s", run?.span ?? netlist.span);
      throw new AnetError([problem.resolve(netlist.sources)]);
    }
    return true;
  }

  private start(): void {
    const { netlist, nets } = this;
    this.state.hasStarted = true;
    for (const { check, message, span } of netlist.failedRequirements)
      this.verdict.fail(check, 0, () => ({ message, span }));
    this.cells.startAll();
    this.processes.start();
    this.logic.wakeAll();
    for (let row = 0; row < netlist.gates.count; row++) {
      const kind = netlist.gates.kind[row];
      const isEvaluated = isCombinational(kind)
        ? this.circuit.rank[row] < 0
        : holdsStateOnNet(kind) || kind === GateKind.Cell;
      if (isEvaluated) nets.excited[nets.excitedCount++] = row << RECORD_SHIFT;
    }
    this.instant();
  }

  private instant(): void {
    const { queue, processes, faults, verdict } = this;
    if (this.watchers.watchesTime) this.watchers.timePassed();
    let witnesses: number[] | undefined;
    const limit = this.maxRounds + 2 * this.netlist.gates.count;
    for (let rounds = 1; ; rounds++) {
      this.applyEvents();
      if (faults.hasWork || this.logic.waiting.size > 0) this.settle();
      this.evaluateExcited();
      if (rounds > limit) witnesses = this.witness(witnesses ?? [], rounds - limit);
      this.endRound();
      if (verdict.state.hasEnded) return;
      if (queue.hasDue() || faults.hasWork) continue;
      if (!processes.hasWork) return;
      processes.runDue();
      if (queue.hasDue() || faults.hasWork || processes.expireDeadlines()) continue;
      break;
    }
    processes.runChecks();
    if (processes.state.runHasEnded) verdict.state.hasEnded = true;
  }

  /** Step 1. */
  private applyEvents(): void {
    const { queue, nets } = this;
    const { records } = nets;
    for (let event = queue.pop(); event !== 0; event = queue.pop()) {
      const subject = queue.state.pool[event + SUBJECT];
      const action = queue.state.pool[event + ACTION];
      if (action >= RECHECK) {
        this.applyRare(event, subject, action);
        continue;
      }
      if (records[subject + PENDING] === event) records[subject + PENDING] = 0;
      nets.deliver(subject, action & LEVEL_MASK);
    }
  }

  private applyRare(event: number, subject: number, action: number): void {
    const { nets } = this;
    if (action < CANCELLED) {
      if (nets.records[subject + PENDING] === event) {
        nets.records[subject + PENDING] = 0;
        if (action & RELEASE)
          nets.records[subject + TARGET] = (nets.records[subject + TARGET] & INTERFERING) | (action & LEVEL_MASK);
        nets.setFlag(subject, LOCKED, false);
      }
      nets.deliver(subject, action & LEVEL_MASK);
      nets.rechecks.push(subject);
    } else if (action === CELL_TIMER) {
      this.cells.expire(subject);
    } else if (action === PROCESS_WAKE) {
      this.processes.wake(subject);
    } else if (action === PROCESS_DEADLINE) {
      this.processes.deadlineReached(subject);
    } else if (action !== CANCELLED) {
      this.faults.due(subject, action === FAULT_START);
    }
  }

  /** Step 2. */
  private settle(): void {
    if (!this.faults.hasWork) this.logic.settle();
    if (this.faults.hasWork) this.faults.settle();
    this.nets.commit();
  }

  /** Step 3. A plain gate that has nothing pending and heads for 0 or 1 is scheduled right here. */
  private evaluateExcited(): void {
    const { nets, queue } = this;
    const { records, excited, excitedCount, rechecks } = nets;
    const { table } = this.circuit;
    for (let at = 0; at < excitedCount; at++) {
      const gate = excited[at];
      const entry = table[records[gate + INPUTS]];
      const target = records[gate + TARGET];
      if (entry === target) continue;
      let delay = entry < 2 && records[gate + PENDING] === 0 ? records[gate + DELAY + entry] : 0;
      if (delay === 0) {
        this.evaluate(gate);
        continue;
      }
      if (delay < 0) delay = this.delays.drawFast(gate, entry) - delay;
      records[gate + TARGET] = entry;
      records[gate + PENDING] = queue.scheduleNear(delay, gate, entry | ((target & LEVEL_MASK) << FROM_SHIFT));
    }
    nets.excitedCount = 0;
    if (rechecks.length === 0) return;
    for (const gate of rechecks) this.evaluate(gate);
    rechecks.length = 0;
  }

  private evaluate(gate: number): void {
    const kind = this.netlist.gates.kind[gate >> RECORD_SHIFT];
    if (isCombinational(kind)) this.channels.drive(gate, this.circuit.table[this.nets.records[gate + INPUTS]]);
    else if (holdsStateOnNet(kind)) this.holding.evaluate(gate);
    else this.cells.evaluate(gate);
  }

  private endRound(): void {
    const { nets, tracers } = this;
    for (let at = 0; at < tracers.length; at++) tracers[at].record(this.queue.now, nets.changed, nets.changedCount);
    nets.changedCount = 0;
    this.round++;
  }

  /** Notes who takes part in the rounds past the limit, and then fails the instant. */
  private witness(gates: number[], roundsOver: number): number[] {
    const { nets, processes } = this;
    processes.witnesses ??= new Set();
    for (const entry of nets.changed.subarray(0, nets.changedCount)) gates.push(entry & ~LEVEL_MASK);
    if (roundsOver >= WITNESSED_ROUNDS) this.failOscillation(gates, [...processes.witnesses]);
    return gates;
  }

  failOscillation(gates: readonly number[], processes: readonly number[]): void {
    this.verdict.fail("oscillation", this.queue.now, () => explainOscillation(this, gates, processes));
  }
}
