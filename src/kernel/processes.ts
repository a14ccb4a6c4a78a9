import { AnetError, engineLimit, Fatal, isStackOverflow, Problem, placed } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/source.js";
import { formatTime } from "../diagnostics/wording.js";
import { scopePath } from "../netlist/names.js";
import type { Netlist } from "../netlist/netlist.js";
import type { Instruction, Process } from "../netlist/program.js";
import { Undefined } from "../values/value.js";
import type { Kernel } from "./kernel.js";
import { PROCESS_DEADLINE, PROCESS_WAKE } from "./layout.js";
import { Machine, Runaway } from "./machine.js";
import { compileCondition, compileProcess, holds, type Routine } from "./process-compiler.js";
import { RankSet } from "./rank-set.js";
import { planWatches, type WatchPlan } from "./watchers.js";

/** The netlist's processes and conditions as code. It is the same for every run. */
export interface CompiledProgram {
  readonly processes: readonly Routine[];
  readonly conditions: readonly Routine[];
  readonly plan: WatchPlan;
}

const programs = new WeakMap<Netlist, CompiledProgram>();

/** Turns what went wrong in a user's code into the error that the API throws. */
function asBadInput(netlist: Netlist, thrown: unknown, span: Span, remark?: string): unknown {
  const isTooBig = isStackOverflow(thrown) || thrown instanceof SyntaxError;
  const problem = isTooBig
    ? new Problem("limit", "this is nested too deeply, or has too many arguments")
    : thrown instanceof Fatal
      ? thrown.problem
      : engineLimit(thrown);
  if (!(problem instanceof Problem)) return problem;
  problem.remarks.push(remark);
  return new AnetError([(placed(problem, span) as Problem).resolve(netlist.sources)]);
}

export function programOf(netlist: Netlist): CompiledProgram {
  const compile = (span: Span, make: () => Routine): Routine => {
    try {
      return make();
    } catch (thrown) {
      throw asBadInput(netlist, thrown, span);
    }
  };
  const program = programs.get(netlist) ?? {
    processes: netlist.program.processes.map(({ instructions, span }) =>
      compile(span, () => compileProcess(netlist, instructions)),
    ),
    conditions: netlist.program.conditions.map(({ code, span }) =>
      compile(span, () => compileCondition(netlist, code)),
    ),
    plan: planWatches(netlist),
  };
  programs.set(netlist, program);
  return program;
}

export function describeProcess(netlist: Netlist, { kind, scope, indices }: Process): string {
  const path = scopePath(netlist, scope);
  const what = { run: "run", on: "the `on` block", process: "the process", always: "the check", setup: "the fault" }[
    kind
  ];
  return `${what}${indices && ` ${indices}`}${path && ` in ${path}`}`;
}

export const NOT_WAITING = -1;

/** Schedules processes and `always` checks. `Machine` is what they run on. */
export class Processes {
  readonly state: {
    /** By process: the instruction to go on from, and the one at which it waits for an edge or a condition. */
    readonly resumeAt: Int32Array;
    readonly waitingAt: Int32Array;
    /** The event of its `within`, and the check that this would fail. */
    readonly deadline: Int32Array;
    deadlineCheck: string[];
    /** The nets that it awaits, where an index has picked them. */
    awaited: (Int32Array | undefined)[];
    runHasEnded: boolean;
  };
  readonly machine: Machine;
  readonly due: RankSet;
  readonly dueChecks: RankSet;
  /** Whether the present instant needs anything of this class. */
  hasWork = false;
  /** Collects the processes that run, when an instant is suspected of not settling. */
  witnesses?: Set<number>;
  private readonly definitions: readonly Process[];
  private readonly kinds: readonly Process["kind"][];
  /** Those whose deadline is now. They are in time until the instant has settled. */
  private readonly expiring = new Set<number>();
  /** By `on` block: edges that it has yet to answer, and the round of the last. */
  private readonly edgesDue: Int32Array;
  private readonly edgeRound: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly program: CompiledProgram,
  ) {
    this.definitions = kernel.netlist.program.processes;
    this.kinds = this.definitions.map(({ kind }) => kind);
    const count = this.definitions.length;
    this.state = {
      resumeAt: new Int32Array(count),
      waitingAt: Int32Array.from(this.definitions, ({ kind }) => (kind === "always" ? 0 : NOT_WAITING)),
      deadline: new Int32Array(count),
      deadlineCheck: this.definitions.map(() => ""),
      awaited: this.definitions.map(() => undefined),
      runHasEnded: false,
    };
    this.machine = new Machine(kernel, this);
    this.due = new RankSet(count);
    this.dueChecks = new RankSet(count);
    this.edgesDue = new Int32Array(count);
    this.edgeRound = new Float64Array(count).fill(-1);
  }

  /** Arms the declared faults and the `on` blocks, so that both take part in instant 0. */
  start(): void {
    for (const [process, { kind }] of this.definitions.entries()) {
      if (kind === "setup" || kind === "on") this.resume(process);
    }
  }

  wakeAll(): void {
    for (const [process, kind] of this.kinds.entries()) {
      if (kind !== "setup" && kind !== "on") (kind === "always" ? this.dueChecks : this.due).add(process);
    }
    this.hasWork = true;
  }

  /** Forgets an instant that a failure cut short. */
  abandon(): void {
    this.due.clear();
    this.dueChecks.clear();
    this.expiring.clear();
    this.edgesDue.fill(0);
    this.hasWork = false;
    this.witnesses = undefined;
  }

  wake(process: number): void {
    this.due.add(process);
    this.hasWork = true;
  }

  deadlineReached(process: number): void {
    this.state.deadline[process] = 0;
    this.expiring.add(process);
    this.hasWork = true;
  }

  /** Something that the process cares for at instruction `pc` has changed: the net `gate`, if that is not -1. */
  notify(process: number, pc: number, gate: number): void {
    const { state } = this;
    if (state.waitingAt[process] !== pc) return;
    const kind = this.kinds[process];
    this.hasWork = true;
    if (kind === "always") {
      this.dueChecks.add(process);
      return;
    }
    if (state.resumeAt[process] !== pc) {
      if (state.awaited[process]?.includes(gate) === false) return;
      if (kind !== "on") {
        state.waitingAt[process] = NOT_WAITING;
        this.clearDeadline(process);
      } else if (this.edgeRound[process] !== this.kernel.round) {
        this.edgeRound[process] = this.kernel.round;
        this.edgesDue[process]++;
      }
    }
    this.due.add(process);
  }

  suspend(process: number, waitingAt: number, resumeAt: number): void {
    this.state.waitingAt[process] = waitingAt;
    this.state.resumeAt[process] = resumeAt;
  }

  sleep(process: number, duration: number, resumeAt: number): void {
    this.suspend(process, NOT_WAITING, resumeAt);
    this.kernel.queue.schedule(duration, process, PROCESS_WAKE);
  }

  finish(process: number): void {
    const { kind } = this.definitions[process];
    if (kind === "run") this.state.runHasEnded = true;
    if (kind !== "always") this.state.waitingAt[process] = NOT_WAITING;
  }

  hasDeadline(process: number): boolean {
    return this.state.deadline[process] !== 0 || this.expiring.has(process);
  }

  setDeadline(process: number, within: number, check: string): void {
    this.state.deadline[process] = this.kernel.queue.schedule(within, process, PROCESS_DEADLINE);
    this.state.deadlineCheck[process] = check;
  }

  clearDeadline(process: number): void {
    const { deadline } = this.state;
    if (deadline[process] !== 0) this.kernel.queue.cancel(deadline[process]);
    else if (this.expiring.size > 0) this.expiring.delete(process);
    deadline[process] = 0;
  }

  /** Runs the processes that are due, always the first in the order of elaboration. */
  runDue(): void {
    const { due, kernel } = this;
    const limit = kernel.maxRounds + 2 * this.definitions.length;
    for (let turns = 0; due.size > 0 && !kernel.verdict.state.hasEnded; turns++) {
      // Processes that wake each other through variables never leave this step.
      if (turns > 10 * limit) this.witnesses ??= new Set();
      if (turns > 11 * limit) kernel.failOscillation([], [...(this.witnesses ?? [])]);
      if (turns > 0) kernel.heedInterrupt();
      const process = due.takeLeast();
      this.witnesses?.add(process);
      // While it runs it waits for nothing, or a variable that it sets could wake it from its next wait.
      this.state.waitingAt[process] = NOT_WAITING;
      this.resume(process);
      if (this.edgesDue[process] > 0 && --this.edgesDue[process] > 0) due.add(process);
    }
  }

  /** Fails the waits whose deadline has come, and returns whether any process goes on. */
  expireDeadlines(): boolean {
    if (this.expiring.size === 0) return false;
    for (const process of [...this.expiring].sort((a, b) => a - b)) {
      const pc = this.state.waitingAt[process];
      const { span } = this.definitions[process].instructions[pc];
      this.kernel.failTimeout(this.state.deadlineCheck[process], process, span);
      this.suspend(process, NOT_WAITING, pc + 1);
      this.due.add(process);
    }
    this.expiring.clear();
    return true;
  }

  runChecks(): void {
    while (this.dueChecks.size > 0) this.resume(this.dueChecks.takeLeast());
    this.hasWork = false;
  }

  private resume(process: number): void {
    const { machine } = this;
    const { run, operands } = this.program.processes[process];
    machine.enter(process);
    for (let pc: number | undefined = this.state.resumeAt[process]; pc !== undefined; ) {
      try {
        run(machine, operands, pc);
        return;
      } catch (thrown) {
        pc = this.recover(process, thrown, this.definitions[process].instructions[machine.pc]);
      }
    }
  }

  /** Fails the check that an instruction's mishap amounts to, and returns where the process goes on, if it does. */
  private recover(process: number, thrown: unknown, instruction: Instruction): number | undefined {
    const { kernel, machine } = this;
    const who = describeProcess(kernel.netlist, this.definitions[process]);
    if (thrown instanceof Runaway) {
      kernel.verdict.fail("oscillation", kernel.queue.now, () => ({
        message: `${who} loops without waiting`,
        span: instruction.span,
        notes: [{ message: "if the loop does end, raise the limit with --max-rounds" }],
      }));
      return undefined;
    }
    this.failUndefined(thrown, instruction.span, who);
    if (kernel.verdict.state.hasEnded) return undefined;
    if (instruction.op === "unless") return instruction.to;
    if (instruction.op !== "awaitCondition") return machine.pc + 1;
    machine.awaitCondition();
    return undefined;
  }

  private failUndefined(thrown: unknown, span: Span, who: string): void {
    const { netlist, verdict, queue } = this.kernel;
    // A statement without a value leaves its variable as it was, so a wrong type after that is no mistake of its own.
    const isMismatch = thrown instanceof Problem && (thrown.code === "type" || thrown.code === "unit");
    if (isMismatch && verdict.state.failures.some(({ check }) => check === "undefined")) return;
    if (!(thrown instanceof Undefined))
      throw asBadInput(netlist, thrown, span, `in ${who}, at ${formatTime(queue.now)}`);
    verdict.fail("undefined", queue.now, () => ({ message: `${thrown.message}, in ${who}`, span }));
  }

  conditionHolds(index: number): boolean {
    const { run, operands } = this.program.conditions[index];
    try {
      this.machine.enter(-1);
      return holds(run(this.machine, operands, 0) ?? 0);
    } catch (thrown) {
      const mishap = thrown instanceof Runaway ? new Undefined("the computation does not end") : thrown;
      this.failUndefined(mishap, this.kernel.netlist.program.conditions[index].span, "the condition of a fault");
      return false;
    }
  }
}
