import { UNKNOWN } from "../cells/level.js";
import { AnetError, Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { locate, type SourceFile, type Span } from "../diagnostics/source.js";
import { extensionOf } from "../formats/formats.js";
import type { RandomTiming } from "../kernel/delays.js";
import { RECORD_SHIFT } from "../kernel/layout.js";
import type { Result } from "../kernel/result.js";
import type { Failure } from "../kernel/verdict.js";
import { GateKind, type Netlist } from "../netlist/netlist.js";
import { declaredStart } from "../netlist/start.js";
import { type SimulateOptions, type Simulation, simulate } from "../simulation.js";
import { type Interest, Narrator } from "./narrator.js";
import type { Command } from "./parse.js";
import { levelLetter, vectorText } from "./vector.js";

export interface ScriptOptions extends Omit<SimulateOptions, "watch" | "print"> {
  /** The script stops unfinished where it would pass this time. */
  readonly until?: number;
  readonly print: (line: string) => void;
}

const INSTANTS_PER_SLICE = 64;
const NEVER = Number.POSITIVE_INFINITY;

/** In prsim the inputs start unknown too. */
function withUnknownInputs(netlist: Netlist): Netlist {
  const { gates } = netlist;
  const init = gates.init.map((level, net) => (gates.kind[net] === GateKind.Input ? UNKNOWN : level));
  return { ...netlist, start: declaredStart({ ...netlist, gates: { ...gates, init } }) };
}

/** Carries out the commands of a prsim script on a top module. */
export class ScriptRunner {
  simulation!: Simulation;
  private narrator!: Narrator;
  private readonly netlist: Netlist;
  private readonly interest: Interest = { watched: new Set(), vectorOf: new Map(), isReset: false };
  private readonly failures: Failure[] = [];
  private timing?: RandomTiming;
  private seed?: number;
  /** What `set` and `seu` have asked for since time last ran. */
  private readonly queued: Extract<Command, { op: "set" | "seu" }>[] = [];
  private isFinished = false;

  /** `sources` are those that the commands' spans point into. */
  constructor(
    netlist: Netlist,
    private readonly sources: readonly SourceFile[],
    private readonly options: ScriptOptions,
  ) {
    const isRules = extensionOf(locate(netlist.sources, netlist.span).file) === "prs";
    this.netlist = isRules ? withUnknownInputs(netlist) : netlist;
    this.start();
  }

  private start(): void {
    const { options, seed } = this;
    const { delays, hazards, init, maxRounds } = options;
    this.simulation = simulate(this.netlist, { seed: options.seed, delays, hazards, init, maxRounds, watch: [] });
    const { kernel } = this.simulation;
    this.narrator = new Narrator(kernel, this.interest, options.print);
    kernel.tracers.push(this.narrator);
    if (seed !== undefined) kernel.delays.reseed(seed, kernel.nets.records);
    if (this.timing) kernel.delays.randomize(this.timing, kernel.nets.records);
  }

  /** Pauses now and then, so that the caller can give up. */
  *run(commands: readonly Command[]): Generator<void> {
    for (const command of commands) {
      if (command.op === "exit") break;
      if (command.op === "cycle") {
        if (!(yield* this.runTime(NEVER, NEVER, command.span))) return;
      } else if (command.op === "step") {
        if (!(yield* this.runTime(NEVER, command.amount, command.span))) return;
      } else if (command.op === "advance") {
        if (!(yield* this.runTime(this.simulation.now + command.amount, NEVER, command.span))) return;
      } else {
        this.perform(command);
      }
      yield;
    }
    this.isFinished = true;
  }

  result(): Result {
    const result = this.simulation.result();
    const failures = [...this.failures, ...result.failures];
    const finished = this.isFinished || failures.length > 0;
    return { ...result, failures, finished, status: finished && failures.length === 0 ? "pass" : "fail" };
  }

  /** Runs the instants before `end`, until time has moved `steps` times. Returns whether the script can go on. */
  private *runTime(end: number, steps: number, span: Span): Generator<void, boolean> {
    const { simulation } = this;
    const { kernel } = simulation;
    const { until = NEVER } = this.options;
    if (end !== NEVER && end > LIMITS.time && until === NEVER)
      throw new AnetError([new Problem("limit", "the run goes beyond 2^53 fs, about 9 s", span).resolve(this.sources)]);
    this.armQueued();
    const last = Math.min(end - 1, until);
    for (let left = steps, hasMore = true; hasMore && left > 0; ) {
      const before = simulation.now;
      hasMore = !kernel.run(last, steps === NEVER ? INSTANTS_PER_SLICE : 1);
      if (simulation.now > before) left--;
      if (kernel.hasEnded) return false;
      if (left === 0) return true;
      yield;
    }
    if (steps === 0 || (end === NEVER && kernel.queue.nextTime() === NEVER)) return true;
    kernel.queue.moveTo(Math.min(end, until));
    return end <= until;
  }

  private armQueued(): void {
    const { now, kernel } = this.simulation;
    const { kind } = this.netlist.gates;
    const setsGate = this.queued.some(
      (each) => each.op === "set" && each.writes.some(([net]) => kind[net] !== GateKind.Input),
    );
    // Time 0 evaluates every gate, which must not undo what is set.
    if (setsGate && !kernel.state.hasStarted) kernel.run(0, 1);
    for (const command of this.queued.splice(0)) {
      if (command.op === "seu") {
        const { net, level, delay, width } = command;
        kernel.faults.arm({
          kind: "set",
          gate: net << RECORD_SHIFT,
          level,
          from: now + delay,
          until: now + delay + width,
        });
        continue;
      }
      for (const [net, written] of command.writes) {
        this.narrator.forgetCause(net);
        kernel.faults.arm({ kind: "seu", gate: net << RECORD_SHIFT, written, from: now, until: NEVER });
      }
    }
  }

  private perform(command: Command): void {
    const { interest } = this;
    const { names, levelOf } = this.narrator;
    const { kernel } = this.simulation;
    const { print } = this.options;
    switch (command.op) {
      case "initialize":
        this.queued.length = 0;
        if (kernel.state.hasStarted) this.start();
        break;
      case "mode":
        interest.isReset = command.isReset;
        break;
      case "set":
      case "seu":
        this.queued.push(command);
        break;
      case "get":
        print(`${command.name}: ${levelLetter(levelOf(command.net))}`);
        break;
      case "assert":
        this.check(command);
        break;
      case "watch":
        interest.watched.add(command.net);
        break;
      case "unwatch":
        interest.watched.delete(command.net);
        break;
      case "watchall":
        for (const [net, name] of names.entries()) if (name !== undefined) interest.watched.add(net);
        break;
      case "status": {
        const { level, filter } = command;
        const fits = (name: string): boolean =>
          filter.startsWith("^") ? name.startsWith(filter.slice(1)) : name.includes(filter);
        const isAtLevel = (net: number): boolean => levelLetter(levelOf(net)) === levelLetter(level);
        const listed = names.filter((name, net) => name !== undefined && isAtLevel(net) && fits(name));
        print(listed.sort().join(" "));
        break;
      }
      case "random":
        this.timing = command.timing;
        kernel.delays.randomize(command.timing, kernel.nets.records);
        break;
      case "random_seed":
        this.seed = command.amount;
        kernel.delays.reseed(command.amount, kernel.nets.records);
        break;
      case "vector":
        for (const net of command.vector.digits.flat()) interest.vectorOf.set(net, command.vector);
        break;
      case "vget":
        print(vectorText(command.vector, levelOf));
        break;
      case "echo":
        print(command.text);
        break;
    }
  }

  private check({ net, name, level, span }: Extract<Command, { op: "assert" }>): void {
    const [actual, expected] = [this.narrator.levelOf(net), level].map(levelLetter);
    if (actual === expected) return;
    const message = `"${name}" has value ${actual} and not ${expected}`;
    this.options.print(`WRONG ASSERT:\t${message}.`);
    if (this.failures.length > 0) return;
    const location = locate(this.sources, span);
    this.failures.push({ check: "assert", time: this.simulation.now, message, location, notes: [] });
  }
}
