import { INTERFERING } from "../cells/primitive.js";
import { Problem, placed, resolved } from "../diagnostics/diagnostic.js";
import { isInterruptDue, stopIfInterrupted } from "../diagnostics/interrupt.js";
import { LIMITS } from "../diagnostics/limits.js";
import type { Span } from "../diagnostics/source.js";
import { GateKind, holdsStateOnNet, isCombinational, type Netlist } from "../netlist/netlist.js";
import { type Observation, runOf } from "../netlist/program.js";
import type { HazardMode } from "../netlist/settings.js";
import { startLevels } from "../netlist/start.js";
import { CellRunner } from "./cell-runner.js";
import { Channels } from "./channels.js";
import { type Circuit, circuitOf } from "./circuit.js";
import { explainStandstill } from "./conformance.js";
import { Crosstalk } from "./crosstalk.js";
import { Delays, wheelFor } from "./delays.js";
import { Environment } from "./environment.js";
import { Faults, type NetFault } from "./faults.js";
import { Holding } from "./holding.js";
import { hotLoopOf } from "./hot-loop.js";
import {
  CANCELLED,
  CELL_TIMER,
  FAULT_START,
  INPUTS,
  LEVEL_MASK,
  LOCKED,
  PENDING,
  PROCESS_DEADLINE,
  PROCESS_WAKE,
  RECHECK,
  RECORD_SHIFT,
  RELEASE,
  SPEC_TIMER,
  START,
  STIMULUS,
  TARGET,
} from "./layout.js";
import { Logic } from "./logic.js";
import { Nets } from "./nets.js";
import { Observations } from "./observations.js";
import type { KernelOptions } from "./options.js";
import { explainOverflow } from "./overflow.js";
import { Player } from "./player.js";
import { Processes, programOf } from "./processes.js";
import { EventQueue, QueueOverflow } from "./queue.js";
import { explainDeadlock, explainOscillation, explainTimeout } from "./stall.js";
import { loadState, type Stateful, saveState } from "./state.js";
import { Verdict } from "./verdict.js";
import { Watchers } from "./watchers.js";

/** Hears of the changes of each round. An entry is `net << RECORD_SHIFT | level`. */
export interface Tracer {
  record(time: number, entries: Int32Array, count: number): void;
  noteObservation?(kind: Observation, net: number, time: number): void;
  noteFault?(fault: NetFault): void;
  /** The setup or hold fault with this id has decided an edge of a flip-flop. */
  noteCapture?(net: number, fault: number): void;
}

/** How many last rounds of an instant that does not settle are searched for its loop. */
const WITNESSED_ROUNDS = 64;
/** The hot loop returns this often, so that an interrupt is noticed. */
const MOST_INSTANTS = 1 << 16;

/** The parts of a run, and the steps of an instant as `docs/semantics.md` lists them. `hot-loop.ts` takes the steps. */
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
  readonly holding: Holding;
  readonly faults = new Faults(this);
  readonly crosstalk = new Crosstalk(this);
  readonly player = new Player(this);
  readonly cells: CellRunner;
  readonly observations: Observations;
  readonly watchers: Watchers;
  readonly processes: Processes;
  readonly environment?: Environment;
  readonly tracers: Tracer[] = [];
  /** Counts the rounds of the whole run, to tell them apart. */
  round = 0;
  /** The nets that have changed in the rounds past the limit. */
  private readonly witnesses: number[] = [];
  /** A tracer sets this to have `run` return at the end of the present instant. */
  isPaused = false;
  private readonly runInstants: ReturnType<typeof hotLoopOf>;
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
    this.queue = new EventQueue(wheel, netlist.gates.count + netlist.program.processes.length);
    this.verdict = new Verdict(netlist);
    this.nets = new Nets(this, startLevels(netlist, options.init, options.seed));
    this.delays = new Delays(netlist, options.delays, options.seed, wheel);
    for (let row = 0; row < netlist.gates.count; row++) this.delays.prepare(this.nets.records, row << RECORD_SHIFT);
    this.logic = new Logic(this);
    this.channels = new Channels(this);
    this.holding = new Holding(this);
    this.cells = new CellRunner(this);
    this.observations = new Observations(this);
    this.watchers = new Watchers(this, program.plan);
    this.processes = new Processes(this, program);
    this.environment = netlist.spec && new Environment(this, netlist.spec);
    this.runInstants = hotLoopOf(this);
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
      this.crosstalk,
      this.player,
      ...(this.environment ? [this.environment] : []),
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
    this.crosstalk.fresh.clear();
    this.nets.rechecks.length = 0;
    if (this.environment) this.environment.hasWork = false;
  }

  /**
   * Runs instants up to and including the time `until`, but no more than `instants` of them. Returns false if it
   * stopped only for that number. Time stays at the last instant.
   */
  run(until: number, instants: number): boolean {
    try {
      return this.advance(until, instants);
    } catch (thrown) {
      const { span, sources } = this.netlist;
      throw resolved(placed(thrown instanceof QueueOverflow ? explainOverflow(this) : thrown, span), sources);
    }
  }

  private advance(until: number, instants: number): boolean {
    if (!this.state.hasStarted) this.start();
    this.isPaused = false;
    const last = Math.min(until, LIMITS.time);
    for (let left = instants; ; left -= this.runInstants(last, Math.min(left, MOST_INSTANTS))) {
      if (this.hasEnded) return true;
      const time = this.queue.nextTime();
      if (time > last) return this.stopBefore(time, until);
      stopIfInterrupted();
      if (left <= 0 || this.isPaused) return false;
    }
  }

  private stopBefore(time: number, until: number): true {
    const { netlist, verdict, queue, environment } = this;
    const run = runOf(netlist.program);
    if (time === Number.POSITIVE_INFINITY) {
      if (run) verdict.fail("deadlock", queue.now, () => explainDeadlock(this));
      else if (environment) verdict.fail("deadlock", queue.now, () => explainStandstill(this, environment));
    } else if (until > LIMITS.time) {
      throw new Problem("limit", "the run goes beyond 2^53 fs, about 9 s", run?.span ?? netlist.span);
    }
    return true;
  }

  /** Arms what is due from the beginning. Time 0 itself has then still to be run. */
  start(): void {
    this.state.hasStarted = true;
    for (const { check, message, span } of this.netlist.failedRequirements) {
      this.verdict.fail(check, 0, () => ({ message, span }));
    }
    this.cells.startAll();
    this.processes.start();
    this.player.scheduleNext();
    this.environment?.start();
    this.queue.schedule(0, 0, START);
  }

  /** At time 0 every gate is evaluated, and every process starts. */
  private exciteAll(): void {
    const { netlist, nets } = this;
    this.processes.wakeAll();
    this.logic.wakeAll();
    for (let row = 0; row < netlist.gates.count; row++) {
      const kind = netlist.gates.kind[row];
      const isEvaluated = isCombinational(kind)
        ? this.circuit.rank[row] < 0
        : holdsStateOnNet(kind) || kind === GateKind.Cell;
      if (isEvaluated) nets.excited[nets.excitedCount++] = row << RECORD_SHIFT;
    }
  }

  /** Whether logic, a fault, a process or the specification is waiting for its step of the present instant. */
  get hasWork(): boolean {
    return (
      this.logic.waiting.size > 0 || this.processes.hasWork || this.faults.hasWork || this.environment?.hasWork === true
    );
  }

  /** Step 1, for any event that is more than a plain change of a net. */
  apply(event: number, subject: number, action: number): void {
    const { nets } = this;
    if (action < CANCELLED) {
      if (nets.records[subject + PENDING] === event) {
        nets.records[subject + PENDING] = 0;
        if (action & RELEASE)
          nets.records[subject + TARGET] = (nets.records[subject + TARGET] & INTERFERING) | (action & LEVEL_MASK);
        nets.setFlag(subject, LOCKED, false);
      }
      nets.deliver(subject, action & LEVEL_MASK);
      if (action >= RECHECK) nets.rechecks.push(subject);
    } else if (action === CELL_TIMER) {
      this.cells.expire(subject);
    } else if (action === PROCESS_WAKE) {
      this.processes.wake(subject);
    } else if (action === PROCESS_DEADLINE) {
      this.processes.deadlineReached(subject);
    } else if (action === STIMULUS) {
      this.player.play();
    } else if (action === SPEC_TIMER) {
      this.environment?.expire(subject);
    } else if (action === START) {
      this.exciteAll();
    } else {
      this.faults.due(subject, action === FAULT_START);
    }
  }

  /** Step 2. */
  settle(): void {
    const { faults, logic } = this;
    if (!faults.hasWork && logic.waiting.size === 0) return;
    if (!faults.hasWork) logic.settle();
    if (faults.hasWork) faults.settle();
    this.nets.commit();
  }

  /** Step 3, for any gate that is not plain, has an event pending, or heads for an unclean level. */
  evaluate(gate: number): void {
    const kind = this.netlist.gates.kind[gate >> RECORD_SHIFT];
    if (isCombinational(kind)) this.channels.drive(gate, this.circuit.table[this.nets.records[gate + INPUTS]]);
    else if (holdsStateOnNet(kind)) this.holding.evaluate(gate);
    else this.cells.evaluate(gate);
  }

  /** The rest of step 3, and steps 4 and 5 if the circuit has settled. Returns whether the instant takes another round. */
  finishRound(round: number): boolean {
    const { queue, processes, faults, verdict } = this;
    const { rechecks } = this.nets;
    if (rechecks.length > 0) {
      for (const gate of rechecks) this.evaluate(gate);
      rechecks.length = 0;
    }
    if (this.crosstalk.fresh.size > 0) this.crosstalk.judge();
    if (this.environment?.hasWork) this.environment.finishRound();
    this.round++;
    if (round > this.maxRounds) this.witness(round - this.maxRounds - 2 * this.netlist.gates.count);
    if (verdict.state.hasEnded) return false;
    this.heedInterrupt();
    if (queue.hasDue() || faults.hasWork) return true;
    if (!processes.hasWork) return false;
    processes.runDue();
    if (queue.hasDue() || faults.hasWork || processes.expireDeadlines()) return true;
    processes.runChecks();
    if (processes.state.runHasEnded) verdict.state.hasEnded = true;
    return false;
  }

  /** Ends the run after the present instant if an interrupt is due, or here if the instant goes on and on. */
  heedInterrupt(): void {
    if (isInterruptDue()) this.isPaused = true;
  }

  /** Notes who takes part in the rounds past the limit, and then fails the instant. */
  private witness(roundsOver: number): void {
    const { nets, processes, witnesses } = this;
    if (roundsOver <= 0) return;
    if (roundsOver === 1) witnesses.length = 0;
    processes.witnesses ??= new Set();
    for (const entry of nets.changed.subarray(0, nets.changedCount)) witnesses.push(entry & ~LEVEL_MASK);
    if (roundsOver >= WITNESSED_ROUNDS) this.failOscillation(witnesses, [...processes.witnesses]);
  }

  failTimeout(check: string, process: number, span: Span): void {
    this.verdict.fail(check, this.queue.now, () => explainTimeout(this, process, span));
  }

  failOscillation(gates: readonly number[], processes: readonly number[]): void {
    this.verdict.fail("oscillation", this.queue.now, () => explainOscillation(this, gates, processes));
  }
}
