import { isClean, type Level } from "../cells/level.js";
import type { Netlist } from "../netlist/netlist.js";
import { type Code, codesOf, EDGES, forEachSignal, walkCode } from "../netlist/program.js";
import type { Kernel } from "./kernel.js";
import { FEEDS_FAULT, RECORD_SHIFT, WATCHED } from "./layout.js";

/** One bit each, in the order of `EDGES`. */
const [RISE, FALL, CHANGE] = EDGES.map((_, bit) => 1 << bit);

/** Stands for a process where the condition of a fault is what watches. */
const FAULT_CONDITION = -1;
/** The same for the specification. */
const SPEC = -2;

// What is known of a watched net lies together, so that a change touches one line of the cache.
const COUNT = 0;
const CHANGED_AT = 1;
const LAST_CLEAN = 2;
const HISTORY_SIZE = 3;

/** Triples of a process, the instruction at which it cares, and the edges that it cares for. */
type Watches = number[];

/** Who depends on what. It is the same for every run of a netlist. */
export interface WatchPlan {
  /** By row: an index into `firstWatch`, and into the histories; -1 for a net that nobody watches. */
  readonly slotOf: Int32Array;
  readonly watchedRows: readonly number[];
  /** The watches of all nets in one array, which stays in the cache, and where those of each net start. */
  readonly byNet: Int32Array;
  readonly firstWatch: Int32Array;
  readonly byVariable: readonly (Int32Array | undefined)[];
  readonly byObservation: Int32Array;
  /** Those that read the time, and so are looked at in every instant. */
  readonly byTime: Int32Array;
  readonly faultSources: readonly number[];
}

export function planWatches({ program, signals, gates, arcs, spec }: Netlist): WatchPlan {
  const plan = {
    slotOf: new Int32Array(program.processes.length + arcs.size > 0 || spec ? gates.count : 0).fill(-1),
    watchedRows: [] as number[],
    byNet: [] as Watches[],
    byVariable: program.variables.map((): Watches | undefined => undefined),
    byObservation: [] as Watches,
    byTime: [] as Watches,
    faultSources: [] as number[],
  };
  const watchesOfRow = (row: number): Watches => {
    if (plan.slotOf[row] < 0) {
      plan.slotOf[row] = plan.watchedRows.push(row) - 1;
      plan.byNet.push([]);
    }
    return plan.byNet[plan.slotOf[row]];
  };
  const watchesOf = (signal: number): Watches => watchesOfRow(signals.net[signal]);
  const add = (watches: Watches, process: number, pc: number, edges: number): void => {
    if (watches.at(-3) !== process || watches.at(-2) !== pc) watches.push(process, pc, edges);
  };
  const watchCondition = (condition: Code, process: number, pc: number): void => {
    walkCode(condition, program.functions, (code) => {
      if ("place" in code) {
        forEachSignal(code.place.table, (signal) => {
          add(watchesOf(signal), process, pc, CHANGE);
          if (process === FAULT_CONDITION) plan.faultSources.push(signals.net[signal]);
        });
        // A fault can hide a change of the driver's level, so no change of the net announces it.
        if (code.op === "driven") add(plan.byTime, process, pc, CHANGE);
      } else if (code.op === "variable") {
        plan.byVariable[code.slot] ??= [];
        add(plan.byVariable[code.slot] as Watches, process, pc, CHANGE);
      } else if (code.op === "now" || code.op === "events") {
        add(code.op === "now" ? plan.byTime : plan.byObservation, process, pc, CHANGE);
      }
    });
  };
  const keepCounters = (root: Code): void =>
    walkCode(root, program.functions, (code) => {
      if (code.op === "count" || code.op === "last") forEachSignal(code.place.table, watchesOf);
    });

  for (const [process, { kind, instructions }] of program.processes.entries()) {
    for (const [pc, instruction] of instructions.entries()) {
      codesOf(instruction).forEach(keepCounters);
      if (instruction.op === "awaitEdge") {
        forEachSignal(instruction.place.table, (signal) =>
          add(watchesOf(signal), process, pc, 1 << EDGES.indexOf(instruction.edge)),
        );
      } else if (instruction.op === "awaitCondition" || (instruction.op === "assert" && kind === "always")) {
        watchCondition(instruction.condition, process, pc);
      }
    }
  }
  for (const { code } of program.conditions) watchCondition(code, FAULT_CONDITION, 0);
  // A path needs to know when its input last changed.
  for (const { source } of [...arcs.values()].flat()) if (source !== undefined) watchesOf(source);
  for (const row of spec?.nets ?? []) add(watchesOfRow(row), SPEC, 0, CHANGE);
  const firstWatch = new Int32Array(plan.byNet.length + 1);
  for (const [slot, watches] of plan.byNet.entries()) firstWatch[slot + 1] = firstWatch[slot] + watches.length;
  return {
    ...plan,
    firstWatch,
    byNet: Int32Array.from(plan.byNet.flat()),
    byVariable: plan.byVariable.map((watches) => watches && Int32Array.from(watches)),
    byObservation: Int32Array.from(plan.byObservation),
    byTime: Int32Array.from(plan.byTime),
  };
}

/** Counts the changes of the nets that processes care for, and wakes those that wait for them. */
export class Watchers {
  readonly state: { readonly histories: Float64Array };
  private readonly histories: Float64Array;
  readonly watchesTime: boolean;

  constructor(
    private readonly kernel: Kernel,
    private readonly plan: WatchPlan,
  ) {
    const { nets } = kernel;
    const { watchedRows, faultSources, byTime } = plan;
    this.watchesTime = byTime.length > 0;
    this.histories = new Float64Array(watchedRows.length * HISTORY_SIZE);
    this.state = { histories: this.histories };
    for (const [slot, row] of watchedRows.entries()) {
      this.histories[slot * HISTORY_SIZE + LAST_CLEAN] = nets.level(row << RECORD_SHIFT);
      nets.setFlag(row << RECORD_SHIFT, WATCHED, true);
    }
    for (const row of faultSources) nets.setFlag(row << RECORD_SHIFT, FEEDS_FAULT, true);
  }

  count(gate: number): number {
    return this.histories[this.plan.slotOf[gate >> RECORD_SHIFT] * HISTORY_SIZE + COUNT];
  }

  lastChange(gate: number): number {
    return this.histories[this.plan.slotOf[gate >> RECORD_SHIFT] * HISTORY_SIZE + CHANGED_AT];
  }

  /** Adds to a fingerprint the levels from which the next edges will count. */
  summarize(print: (number | string)[]): void {
    for (let at = LAST_CLEAN; at < this.histories.length; at += HISTORY_SIZE) print.push(this.histories[at]);
  }

  /** Returns whether the instant now has work beyond plain gates. */
  netChanged(gate: number, level: Level): boolean {
    const { histories } = this;
    const slot = this.plan.slotOf[gate >> RECORD_SHIFT];
    const history = slot * HISTORY_SIZE;
    let edges = CHANGE;
    histories[history + CHANGED_AT] = this.kernel.queue.now;
    if (isClean(level)) {
      if (histories[history + LAST_CLEAN] === (level ^ 1)) {
        histories[history + COUNT]++;
        edges |= level === 1 ? RISE : FALL;
      }
      histories[history + LAST_CLEAN] = level;
    }
    const { byNet, firstWatch } = this.plan;
    this.notify(byNet, firstWatch[slot], firstWatch[slot + 1], edges, gate);
    return this.kernel.hasWork;
  }

  variableChanged(slot: number): void {
    const watches = this.plan.byVariable[slot];
    if (watches) this.notifyAll(watches);
  }

  observationMade(): void {
    this.notifyAll(this.plan.byObservation);
  }

  timePassed(): void {
    this.notifyAll(this.plan.byTime);
  }

  private notifyAll(watches: Int32Array): void {
    this.notify(watches, 0, watches.length, CHANGE, -1);
  }

  private notify(watches: Int32Array, from: number, to: number, edges: number, gate: number): void {
    const { processes, faults } = this.kernel;
    for (let at = from; at < to; at += 3) {
      if (watches[at] >= 0) {
        if (watches[at + 2] & edges) processes.notify(watches[at], watches[at + 1], gate);
      } else if (watches[at] === FAULT_CONDITION) {
        faults.noteSourceChange();
      } else {
        this.kernel.environment?.noteChange();
      }
    }
  }
}
