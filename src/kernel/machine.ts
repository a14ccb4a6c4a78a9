import { type Channel, isInstant } from "../cells/channel.js";
import { type Level, META } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { requireMemory, watchMemory } from "../diagnostics/memory.js";
import { excerpt } from "../diagnostics/source.js";
import { groupDigits } from "../diagnostics/wording.js";
import { scopePath } from "../netlist/names.js";
import type { Fault, Instruction } from "../netlist/program.js";
import { asWord, element, levelsFor, outOfRange } from "../values/bitwise.js";
import { closeAllGaps, gapOf, lengthOf, takeFirst } from "../values/list.js";
import { OPERATIONS } from "../values/operations.js";
import { drawFine, randomBelow, seededKey, uniformBetween } from "../values/random.js";
import { EMPTY_LIST_SIZE, requireListWithinLimits, sizeOf } from "../values/size.js";
import {
  asChannel,
  asDuration,
  asIndex,
  asInterval,
  asLevel,
  asStoredList,
  asString,
  bitLength,
  briefValue,
  copyValue,
  formatValue,
  fromBits,
  isLevels,
  isQuantity,
  levelValue,
  time,
  toBits,
  Undefined,
  type Value,
} from "../values/value.js";
import { armFault } from "./injection.js";
import type { Kernel } from "./kernel.js";
import { INPUTS, LEVEL_MASK } from "./layout.js";
import { type GateTable, holds } from "./process-compiler.js";
import type { Processes } from "./processes.js";

/** Thrown when a process has gone round too often without waiting. */
export class Runaway {}

/** How many turns of its loops a process may take without waiting, for each round that an instant may take. */
const STEPS_PER_ROUND = 100;
/** Copying this many elements of a list counts as one turn. */
const ELEMENTS_PER_STEP = 16;
const WIDEST_FAST_WORD = 30;

interface MachineState {
  variables: Value[];
  /** How many elements they hold. */
  stored: number;
  /** By process: how many random numbers it has drawn. */
  readonly draws: Int32Array;
  /** By the name with the path of its instance. */
  reports: Map<string, { readonly name: string; readonly value: Value }>;
}

/** The operations that compiled processes call. */
export class Machine {
  private readonly data: MachineState;
  private mayHaveGaps = false;
  /** The instruction in hand. */
  pc = 0;
  private process = 0;
  private stepsLeft = 0;
  private readonly records: Int32Array;
  private readonly source = { random: (): number => this.draw() };

  constructor(
    private readonly kernel: Kernel,
    private readonly processes: Processes,
  ) {
    const { program } = kernel.netlist;
    this.records = kernel.nets.records;
    this.data = {
      variables: program.variables.map(copyValue),
      stored: program.variables.reduce((sum: number, value) => sum + sizeOf(value), 0),
      draws: new Int32Array(program.processes.length),
      reports: new Map(),
    };
  }

  /** With every list a plain array, so that equal values are equal data whatever was popped on the way. */
  get state(): MachineState {
    if (this.mayHaveGaps) closeAllGaps(this.data.variables);
    this.mayHaveGaps = false;
    return this.data;
  }

  get reports(): MachineState["reports"] {
    return this.data.reports;
  }

  get variables(): Value[] {
    return this.data.variables;
  }

  enter(process: number): void {
    this.process = process;
    this.stepsLeft = STEPS_PER_ROUND * this.kernel.maxRounds;
  }

  private get instruction(): Instruction {
    return this.kernel.netlist.program.processes[this.process].instructions[this.pc];
  }

  step(): void {
    if (--this.stepsLeft < 0) throw new Runaway();
  }

  // Nets

  pick(table: readonly (GateTable | undefined)[], index: Value): GateTable {
    const at = asIndex(index);
    const picked = table[at];
    if (picked) return picked;
    throw table.length > 0 && (at < 0 || at >= table.length)
      ? outOfRange(at, table.length)
      : new Undefined(`there is nothing at index ${at}`);
  }

  readNet(gate: number): Value {
    const level = this.records[gate + INPUTS] & LEVEL_MASK;
    return level < META ? level : levelValue(level);
  }

  read(gates: Int32Array): Value {
    if (gates.length <= WIDEST_FAST_WORD) {
      let word = 0;
      let seen = 0;
      for (let bit = 0; bit < gates.length; bit++) {
        const level = this.records[gates[bit] + INPUTS] & LEVEL_MASK;
        word |= level << bit;
        seen |= level;
      }
      if (seen < META) return word;
    }
    return fromBits(Array.from(gates, (gate) => this.kernel.nets.level(gate)));
  }

  driven(gates: Int32Array): Value {
    return fromBits(Array.from(gates, (gate) => this.kernel.nets.driven(gate)));
  }

  countNet(gate: number): number {
    return this.kernel.watchers.count(gate);
  }

  count(gates: Int32Array): number {
    let sum = 0;
    for (const gate of gates) sum += this.countNet(gate);
    return sum;
  }

  last(gates: Int32Array): Value {
    let latest = 0;
    for (const gate of gates) latest = Math.max(latest, this.kernel.watchers.lastChange(gate));
    return time(latest);
  }

  channel(delay: Value): Channel | undefined {
    const channel = asChannel(delay);
    if (channel.kind === "involution") throw new Problem("delay", "`<=` has a transport channel, not an involution");
    return isInstant(channel) ? undefined : channel;
  }

  drive(gates: Int32Array, value: Value, channel: Channel | undefined): void {
    const { channels } = this.kernel;
    if (typeof value === "number" && gates.length <= WIDEST_FAST_WORD && value >= 0 && value < 1 << gates.length) {
      for (let bit = 0; bit < gates.length; bit++) channels.write(gates[bit], (value >> bit) & 1, channel);
      return;
    }
    const levels = levelsFor(value, gates.length);
    for (let bit = 0; bit < gates.length; bit++) channels.write(gates[bit], levels[bit], channel);
  }

  // Variables

  assign(slot: number, value: Value): void {
    const { variables } = this.data;
    if (variables[slot] === value) return;
    const old = variables[slot];
    variables[slot] = isSingle(value) && isSingle(old) ? value : this.store(value, sizeOf(old), 0);
    this.kernel.watchers.variableChanged(slot);
  }

  /** The size of a value that is about to be walked, which must be within the limits. */
  private measure(value: Value, depth = 0): number {
    const size = sizeOf(value, depth + 1);
    this.stepsLeft -= Math.floor(size / ELEMENTS_PER_STEP);
    watchMemory("the run", undefined, size);
    requireMemory(8 * size, "the run");
    return size;
  }

  /** A copy of a value to be kept `depth` lists deep in a variable, in place of `freed` elements. */
  private store(value: Value, freed: number, depth: number): Value {
    this.data.stored += this.measure(value, depth) - freed;
    if (this.data.stored > LIMITS.storedElements) {
      throw new Problem("limit", `the variables hold more than ${groupDigits(LIMITS.storedElements)} elements`);
    }
    return copyValue(value);
  }

  private inside(slot: number, indices: readonly Value[]): Value {
    return indices.reduce(element, this.data.variables[slot]);
  }

  assignElement(slot: number, indices: readonly Value[], value: Value): void {
    const outer = indices.slice(0, -1);
    const container = this.inside(slot, outer);
    const at = asIndex(indices[indices.length - 1]);
    const old = element(container, at);
    if (Array.isArray(container)) {
      // Copying the value may close the container's gap.
      const copy = this.store(value, sizeOf(old), indices.length);
      container[gapOf(container) + at] = copy;
      this.kernel.watchers.variableChanged(slot);
    } else if (outer.length === 0) {
      this.assign(slot, withBit(container, at, asLevel(value)));
    } else {
      this.assignElement(slot, outer, withBit(container, at, asLevel(value)));
    }
  }

  push(slot: number, indices: readonly Value[], value: Value): void {
    const list = asStoredList(this.inside(slot, indices));
    list.push(this.store(value, 0, indices.length + 1));
    requireListWithinLimits(EMPTY_LIST_SIZE + lengthOf(list), 1);
    this.kernel.watchers.variableChanged(slot);
  }

  pop(slot: number, indices: readonly Value[]): Value {
    const list = asStoredList(this.inside(slot, indices));
    const oldest = takeFirst(list);
    if (oldest === undefined) throw new Undefined("`pop` of an empty list");
    this.mayHaveGaps ||= gapOf(list) > 0;
    this.data.stored -= sizeOf(oldest);
    this.kernel.watchers.variableChanged(slot);
    return oldest;
  }

  /** A comprehension over a list, or over the range from `first` to `end`. */
  collect(filter: (each: Value) => Value, make: (each: Value) => Value, first: Value, end?: Value): Value {
    const made: Value[] = [];
    let size = EMPTY_LIST_SIZE;
    const visit = (each: Value): void => {
      this.step();
      if (!holds(filter(each))) return;
      size += this.measure(made[made.push(make(each)) - 1], 1);
      requireListWithinLimits(size, 1);
    };
    if (end === undefined) {
      // The filter or the element may pop from this very list.
      const list = asStoredList(first);
      for (let at = 0; at < lengthOf(list); at++) visit(element(list, at));
    } else {
      for (let each = asIndex(first), stop = asIndex(end); each < stop; each++) visit(each);
    }
    return made;
  }

  unmatched(subject: Value): never {
    throw new Undefined(`no arm matches ${briefValue(subject)}`);
  }

  // Time, chance and observations

  now(): Value {
    return time(this.kernel.queue.now);
  }

  events(kind: number, scope: number): number {
    return this.kernel.observations.count(kind, scope);
  }

  private draw(): number {
    const { netlist, seed } = this.kernel;
    if (this.process < 0) throw new Problem("misplaced", "the condition of a fault cannot draw random numbers");
    return drawFine(seededKey(netlist.program.processes[this.process].key, seed), this.data.draws[this.process]++);
  }

  random(bound: Value): Value {
    return randomBelow(bound, this.source);
  }

  uniform(low: Value, high: Value): Value {
    return uniformBetween(low, high, this.source);
  }

  // Waiting

  sleepFor(duration: number): void {
    this.processes.sleep(this.process, duration, this.pc + 1);
  }

  sleep(duration: Value): void {
    const [min, max] = asInterval(duration);
    this.sleepFor(min === max ? min : min + Math.floor(this.draw() * (max - min + 1)));
  }

  awaitEdge(picked: Int32Array | undefined): void {
    this.processes.state.awaited[this.process] = picked;
    this.processes.suspend(this.process, this.pc, this.pc + 1);
  }

  awaitCondition(): void {
    this.processes.suspend(this.process, this.pc, this.pc);
  }

  hasDeadline(): boolean {
    return this.processes.hasDeadline(this.process);
  }

  setDeadline(within: Value, check: Value): void {
    this.processes.setDeadline(this.process, asDuration(within), asString(check));
  }

  clearDeadline(): void {
    this.processes.clearDeadline(this.process);
  }

  finish(): void {
    this.processes.finish(this.process);
  }

  // Results

  /** An assertion does not hold. Returns whether that ends the run. */
  fail(outcome: Value, check: Value, values: readonly (Value | undefined)[]): boolean {
    const { netlist, verdict, queue } = this.kernel;
    const { span, shown } = this.instruction as Extract<Instruction, { op: "assert" }>;
    verdict.fail(asString(check), queue.now, () => {
      const { scope, indices } = netlist.program.processes[this.process];
      const where = scopePath(netlist, scope) + (indices && ` ${indices}`);
      const facts = shown.flatMap((part, at) => {
        const [text, value] = [excerpt(netlist.sources, part, 40), values[at]];
        return value === undefined || text === briefValue(value) ? [] : [`${text} is ${briefValue(value)}`];
      });
      const state = outcome === 0 ? "does not hold" : `is ${briefValue(outcome)}`;
      const details = facts.length > 0 ? `: ${[...new Set(facts)].join(", ")}` : "";
      return {
        message: `\`${excerpt(netlist.sources, span)}\` ${state}${where && ` in ${where.trim()}`}${details}`,
        span,
      };
    });
    return verdict.state.hasEnded;
  }

  print(values: readonly Value[]): void {
    // Each has the limits to itself, and together they take the turns that a list of them would.
    const size = values.reduce((sum: number, value) => sum + sizeOf(value), EMPTY_LIST_SIZE);
    this.stepsLeft -= Math.floor(size / ELEMENTS_PER_STEP);
    requireMemory(20 * size, "printing this");
    this.kernel.print?.(values.map(formatValue).join(" "), this.kernel.queue.now);
  }

  report(value: Value): void {
    const { netlist } = this.kernel;
    const { name } = this.instruction as Extract<Instruction, { op: "report" }>;
    const { scope, indices } = netlist.program.processes[this.process];
    const path = scopePath(netlist, scope);
    const owner = `${path}${path && "."}${name}${indices}`;
    this.measure(value);
    this.data.reports.set(owner, { name, value: copyValue(value) });
  }

  inject(
    gates: Int32Array,
    others: Int32Array | undefined,
    at?: Value,
    until?: Value,
    width?: Value,
    value?: Value,
  ): void {
    armFault(this.kernel, (this.instruction as { fault: Fault }).fault, { gates, others, at, until, width, value });
  }
}

/** Whether a value counts for one element, and cannot be changed in place. */
function isSingle(value: Value): boolean {
  return typeof value === "number" || isQuantity(value);
}

function withBit(value: Value, at: number, level: Level): Value {
  const word = asWord(value);
  if (!isLevels(word) && level < META)
    return element(word, at) === level ? word : OPERATIONS.bitXor(word, OPERATIONS.shiftLeft(1, at));
  if (at >= LIMITS.integerBits) throw new Undefined(`there is no bit ${at}`);
  return fromBits(toBits(word, Math.max(at + 1, isLevels(word) ? word.bits.length : bitLength(word))).with(at, level));
}
