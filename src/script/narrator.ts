import { isClean, type Level, not, UNKNOWN } from "../cells/level.js";
import { INTERFERING } from "../cells/primitive.js";
import { isArbitrationNet, requesterOf } from "../formats/prs/exclusion.js";
import { TIME_UNIT } from "../formats/prs/parse.js";
import { isZeroDelayLogic } from "../kernel/circuit.js";
import type { Kernel, Tracer } from "../kernel/kernel.js";
import { FROM_SHIFT, INPUTS, LEVEL_MASK, LOCKED, PENDING, RECORD_SHIFT } from "../kernel/layout.js";
import { expressionInputs } from "../netlist/graph.js";
import { netName } from "../netlist/names.js";
import { GateKind } from "../netlist/netlist.js";
import { levelLetter, type Vector, vectorText } from "./vector.js";

const NO_CAUSE = -1;
/** Whether both guards of a net are on: not, perhaps since one is unknown, or surely. */
const [PEACE, WEAK_FIGHT, FIGHT] = [0, 1, 2];

/** What a script has asked to be told. It outlasts `initialize`. */
export interface Interest {
  readonly watched: Set<number>;
  readonly vectorOf: Map<number, Vector>;
  /** `mode reset` hides weak interference. */
  isReset: boolean;
}

function timeColumn(time: number): string {
  return String(time / TIME_UNIT).padStart(10);
}

/** Tells of a run as prsim does: changes of watched nets with their causes, instability and interference. */
export class Narrator implements Tracer {
  /** By net: its name, unless the design does not know it. */
  readonly names: (string | undefined)[] = [];
  private readonly readers: number[][] = [];
  /** By net: the change, as in a trace, that brought about its pending event, and that event's time and level. */
  private readonly causes: Int32Array;
  private readonly dueAt: Float64Array;
  private readonly heading: Uint8Array;
  private readonly fights: Uint8Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly interest: Interest,
    private readonly print: (line: string) => void,
  ) {
    const { netlist } = kernel;
    const { count, output, kind } = netlist.gates;
    this.causes = new Int32Array(count).fill(NO_CAUSE);
    this.dueAt = new Float64Array(count).fill(-1);
    this.heading = new Uint8Array(count);
    this.fights = new Uint8Array(count).map((_, net) => this.fightOn(net));
    for (let net = 0; net < count; net++) {
      const name = output[net] < 0 || kind[net] === GateKind.Branch ? undefined : netName(netlist, net);
      this.names.push(name !== undefined && isArbitrationNet(name) ? undefined : name);
      this.readers.push([]);
    }
    for (let net = 0; net < count; net++) {
      if (output[net] < 0 && isZeroDelayLogic(netlist, net)) continue;
      for (const signal of expressionInputs(netlist, net)) this.readers[netlist.signals.net[signal]].push(net);
    }
  }

  readonly levelOf = (net: number): Level => this.kernel.nets.level(net << RECORD_SHIFT);

  /** The script is about to change this net itself. */
  forgetCause(net: number): void {
    this.causes[net] = NO_CAUSE;
    this.dueAt[net] = -1;
  }

  record(time: number, entries: Int32Array, count: number): void {
    const { causes, names } = this;
    const lines: string[] = [];
    /** By reader: the last of its inputs to change in this round. */
    const stirred = new Map<number, number>();
    for (const entry of entries.subarray(0, count)) {
      const net = entry >> RECORD_SHIFT;
      const cause = isZeroDelayLogic(this.kernel.netlist, net) ? (stirred.get(net) ?? NO_CAUSE) : causes[net];
      if (this.interest.watched.has(net)) lines.push(this.watchLine(time, entry, cause));
      // The recovery from an unknown level has the same cause as that level.
      if (isClean(entry & LEVEL_MASK)) causes[net] = NO_CAUSE;
      for (const reader of this.readers[net]) {
        if (stirred.has(reader) && this.isRivalry(net, reader)) continue;
        stirred.set(reader, names[net] === undefined ? cause : entry);
      }
    }
    for (const [net, cause] of stirred) this.inspect(net, cause, time);
    for (const line of lines) this.print(line);
  }

  /** In an arbitration, a net's own request is a better cause than what its rivals do. */
  private isRivalry(net: number, reader: number): boolean {
    const { names, kernel } = this;
    if (names[net] !== undefined || names[reader] !== undefined) return false;
    return requesterOf(netName(kernel.netlist, net)) !== requesterOf(netName(kernel.netlist, reader));
  }

  private watchLine(time: number, entry: number, cause: number): string {
    const { names } = this;
    const net = entry >> RECORD_SHIFT;
    const vector = this.interest.vectorOf.get(net);
    const by = cause === NO_CAUSE ? "" : `  [by ${names[cause >> RECORD_SHIFT]}:=${levelLetter(cause & LEVEL_MASK)}]`;
    const whole = vector ? ` vec ${vectorText(vector, this.levelOf)}` : "";
    const name = names[net] ?? netName(this.kernel.netlist, net);
    return `\t${timeColumn(time)} ${name} : ${levelLetter(entry & LEVEL_MASK)}${by}${whole}`;
  }

  /** Only two guards that may both be on make a net unknown from 0 and from 1 alike. */
  private fightOn(net: number): number {
    const { netlist, circuit, nets } = this.kernel;
    if (netlist.gates.kind[net] !== GateKind.Rules) return PEACE;
    const inputs = nets.records[(net << RECORD_SHIFT) + INPUTS] & ~LEVEL_MASK;
    const both = circuit.table[inputs] & circuit.table[inputs | 1];
    return both & INTERFERING ? FIGHT : (both & LEVEL_MASK) === UNKNOWN ? WEAK_FIGHT : PEACE;
  }

  /** Looks at a gate that has just been evaluated. */
  private inspect(net: number, cause: number, time: number): void {
    const { netlist, nets, queue } = this.kernel;
    const gate = net << RECORD_SHIFT;
    const fight = this.fightOn(net);
    if (fight > this.fights[net] && (fight === FIGHT || !this.interest.isReset))
      this.warn(fight === FIGHT ? "interference" : "weak-interference", net, "", cause, time);
    this.fights[net] = fight;

    const pending = nets.records[gate + PENDING];
    if (pending === 0) return;
    const [action, dueAt] = [queue.actionOf(pending), queue.timeOf(pending)];
    const level = action & LEVEL_MASK;
    if (dueAt === this.dueAt[net] && level === this.heading[net]) return;
    const isLocked = nets.has(gate, LOCKED);
    if (!isClean(level) && netlist.channels[netlist.gates.channel[net]].glitch !== 0) {
      const wasKnown = this.dueAt[net] > time;
      const lost = wasKnown ? this.heading[net] : not((action >> FROM_SHIFT) & LEVEL_MASK);
      const isWeak = !isLocked || !isClean(cause & LEVEL_MASK);
      if (isClean(lost) && (isLocked || (wasKnown && fight === PEACE)))
        this.warn(isWeak ? "weak-unstable" : "unstable", net, "-+"[lost], cause, time);
    }
    this.causes[net] = cause;
    this.dueAt[net] = dueAt;
    this.heading[net] = level;
  }

  private warn(what: string, net: number, direction: string, cause: number, time: number): void {
    const { names, print } = this;
    if (names[net] === undefined) return;
    print(`WARNING: ${what} \`${names[net]}'${direction}`);
    if (cause !== NO_CAUSE)
      print(`>> cause: ${names[cause >> RECORD_SHIFT]} (val: ${levelLetter(cause & LEVEL_MASK)})`);
    print(`>> time: ${timeColumn(time)}`);
  }
}
