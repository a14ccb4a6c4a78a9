import type { CaptureFault } from "../cells/cell.js";
import type { Channel } from "../cells/channel.js";
import { and, isClean, type Level, not, or } from "../cells/level.js";
import { INTERFERING } from "../cells/primitive.js";
import { gateStruck } from "../netlist/chip.js";
import { GateKind, holdsStateOnNet } from "../netlist/netlist.js";
import { actsInCell, type FaultKind, overridesNet } from "../netlist/program.js";
import type { Coupling } from "./crosstalk.js";
import type { Kernel } from "./kernel.js";
import {
  FAULT_END,
  FAULT_START,
  FAULTED,
  FEEDS_FAULT,
  INPUTS,
  LEVEL_MASK,
  PENDING,
  RECORD_SHIFT,
  SLOWED,
  TARGET,
} from "./layout.js";

/** A fault on one net. */
export interface NetFault {
  readonly kind: FaultKind;
  readonly gate: number;
  readonly from: number;
  readonly until: number;
  /**
   * What the net shows. A `set` without one inverts the net, and keeps that level once its instant has settled.
   * A `setup` or `hold` acts on changes to this level, or without one on all.
   */
  level?: Level;
  /** The level that an `seu` gives the driver, in place of flipping it. This is how a script sets a net. */
  readonly written?: Level;
  /** The net that a `drive` follows, or the other side of a `bridge`. */
  readonly other?: number;
  readonly wired?: "and" | "or";
  readonly extra?: Channel;
  /** How far from a clock edge a `setup` or `hold` reaches; the whole cycle by default. */
  readonly width?: number;
  readonly isLost?: boolean;
  readonly coupling?: Coupling;
  /** The `crosstalk` fault whose doing a `set` is. */
  readonly origin?: number;
  readonly when?: number;
}

export interface Armed extends NetFault {
  readonly id: number;
  /** The nets that it can change: an upset of a mutex reaches both grants. */
  readonly reaches: readonly number[];
  /** Whether its condition holds, if it has one. */
  holds: boolean;
}

/** Applies faults. A net pays for them only from the moment one is armed until the last has ended. */
export class Faults {
  readonly state = {
    armed: new Map<number, Armed>(),
    /** By gate: how many faults are armed, and those that have started, the latest last. */
    nets: new Map<number, { armed: number; active: Armed[] }>(),
    /** The active faults that depend on other nets or on a condition. */
    dependent: new Set<Armed>(),
    nextId: 0,
  };
  /** Whether the next settling must go through `settle`. */
  hasWork = false;
  private readonly starting: Armed[] = [];
  private readonly ending: Armed[] = [];
  private sourcesChanged = false;
  private turns = 0;
  /** The faulted zero-delay gates that have switched in this settling, with their levels from before it. */
  private readonly switchedFrom = new Map<number, Level>();

  constructor(private readonly kernel: Kernel) {}

  /** Returns the fault's id, or -1 if it lasts no time. */
  arm(fault: NetFault): number {
    const { state, kernel } = this;
    if (fault.until <= fault.from) return -1;
    for (const tracer of kernel.tracers) tracer.noteFault?.(fault);
    const id = state.nextId++;
    const gate = this.siteOf(fault);
    const reaches = fault.kind === "seu" ? kernel.cells.outputsWith(gate) : [gate];
    const coupling = fault.coupling && {
      ...fault.coupling,
      aggressors: fault.coupling.aggressors.map((each) => this.driverOf(each)),
    };
    if (coupling) kernel.crosstalk.couple([gate, ...coupling.aggressors]);
    state.armed.set(id, { ...fault, gate, id, reaches, coupling, holds: true });
    for (const each of reaches) {
      const net = state.nets.get(each) ?? { armed: 0, active: [] };
      net.armed++;
      state.nets.set(each, net);
      // Marked now, so that an event at the very instant of the strike cannot slip past it.
      kernel.nets.markFaulted(each);
    }
    if (fault.other !== undefined) kernel.nets.setFlag(fault.other, FEEDS_FAULT, true);
    kernel.queue.schedule(fault.from - kernel.queue.now, id, FAULT_START);
    if (Number.isFinite(fault.until)) kernel.queue.schedule(fault.until - kernel.queue.now, id, FAULT_END);
    return id;
  }

  /** Keeps a fault that has not started from acting. */
  callOff(id: number): void {
    const fault = this.state.armed.get(id);
    if (fault && fault.from > this.kernel.queue.now) fault.holds = false;
  }

  /** The gate in which a fault acts. */
  siteOf({ kind, gate, written }: Pick<NetFault, "kind" | "gate" | "written">): number {
    if (!actsInCell(kind)) return gate;
    const driver = this.driverOf(gate);
    return written === undefined
      ? gateStruck(this.kernel.netlist, kind, driver >> RECORD_SHIFT) << RECORD_SHIFT
      : driver;
  }

  private driverOf(gate: number): number {
    const { gates, signals } = this.kernel.netlist;
    let row = gate >> RECORD_SHIFT;
    while (gates.kind[row] === GateKind.Branch) row = signals.net[gates.pins[gates.pinStart[row]]];
    return row << RECORD_SHIFT;
  }

  due(id: number, starts: boolean): void {
    (starts ? this.starting : this.ending).push(this.state.armed.get(id) as Armed);
    this.hasWork = true;
  }

  noteSourceChange(): void {
    if (this.state.dependent.size > 0) this.hasWork = this.sourcesChanged = true;
  }

  /** The condition of a `slow` fault may settle later than the gate that it slows, which must then switch back. */
  noteSwitching(gate: number, from: Level): void {
    if (!this.switchedFrom.has(gate)) this.switchedFrom.set(gate, from);
  }

  private latest(gate: number, matches: (fault: Armed) => boolean): Armed | undefined {
    return this.state.nets.get(gate)?.active.findLast((fault) => fault.holds && matches(fault));
  }

  isOverriding(gate: number): boolean {
    return this.kernel.nets.has(gate, FAULTED) && this.latest(gate, ({ kind }) => overridesNet(kind)) !== undefined;
  }

  extraDelay(gate: number): Channel | undefined {
    return this.latest(gate, ({ kind }) => kind === "slow")?.extra;
  }

  captureFault(gate: number, kind: FaultKind, level: Level): CaptureFault | undefined {
    const fault = this.latest(gate, (each) => each.kind === kind && (each.level ?? level) === level);
    return (
      fault && {
        id: fault.id,
        from: fault.from,
        width: fault.width ?? Number.POSITIVE_INFINITY,
        isLost: fault.isLost ?? false,
      }
    );
  }

  /** What a net shows under its first `count` active faults. */
  private shown(gate: number, active: readonly Armed[], count: number): Level {
    const { nets } = this.kernel;
    for (let at = count - 1; at >= 0; at--) {
      const { kind, holds, level, other, wired } = active[at];
      if (!holds || !overridesNet(kind)) continue;
      if (kind === "drive") return nets.level(other as number);
      if (kind === "bridge") return (wired === "and" ? and : or)(nets.driven(gate), nets.driven(other as number));
      return level ?? not(this.shown(gate, active, at));
    }
    return nets.driven(gate);
  }

  /** Makes a net show what its driver and its faults say. */
  refresh(gate: number): void {
    const { nets, netlist, logic } = this.kernel;
    const active = this.state.nets.get(gate)?.active ?? [];
    nets.show(gate, this.shown(gate, active, active.length));
    if (holdsStateOnNet(netlist.gates.kind[gate >> RECORD_SHIFT])) nets.rechecks.push(gate);
    else if (nets.records[gate + PENDING] === 0) logic.wake(gate);
    this.hasWork = true;
  }

  private updateSlowing(gate: number): void {
    const { nets, delays } = this.kernel;
    const isSlowed = this.extraDelay(gate) !== undefined;
    if (isSlowed === nets.has(gate, SLOWED)) return;
    nets.setFlag(gate, SLOWED, isSlowed);
    delays.prepare(nets.records, gate);
    const from = this.switchedFrom.get(gate);
    if (isSlowed && from !== undefined) {
      nets.records[gate + TARGET] = from;
      nets.drive(gate, from);
    }
  }

  private update(fault: Armed): void {
    if (fault.when !== undefined) fault.holds = this.kernel.processes.conditionHolds(fault.when);
    if (fault.kind === "slow") this.updateSlowing(fault.gate);
    this.refresh(fault.gate);
  }

  private start(fault: Armed): void {
    const { state, kernel } = this;
    if (fault.kind !== "seu") {
      state.nets.get(fault.gate)?.active.push(fault);
      if (fault.when !== undefined || fault.other !== undefined) state.dependent.add(fault);
      this.update(fault);
      return;
    }
    this.ending.push(fault);
    if (fault.when !== undefined && !kernel.processes.conditionHolds(fault.when)) return;
    if (fault.written !== undefined) this.write(fault.gate, fault.written);
    else if (holdsStateOnNet(kernel.netlist.gates.kind[fault.gate >> RECORD_SHIFT])) kernel.holding.upset(fault.gate);
    else kernel.cells.upset(fault.gate);
  }

  /** A gate that disagrees with the level switches back after its delay. */
  private write(gate: number, level: Level): void {
    const { netlist, nets, channels } = this.kernel;
    const kind = netlist.gates.kind[gate >> RECORD_SHIFT];
    if (kind !== GateKind.Logic && !holdsStateOnNet(kind)) {
      nets.drive(gate, level);
      return;
    }
    const overlap = nets.records[gate + TARGET] & INTERFERING;
    channels.force(gate, level);
    nets.records[gate + TARGET] |= overlap;
  }

  /** A written level stands against unknown inputs until one of them changes. Else no loop could be set from 'x. */
  private spareWritten(): void {
    const { nets, circuit } = this.kernel;
    const spared = new Set<number>();
    for (const { gate, written } of this.starting) {
      if (written !== undefined && !isClean(circuit.table[nets.records[gate + INPUTS]] & LEVEL_MASK)) spared.add(gate);
    }
    if (spared.size === 0) return;
    for (const gate of nets.rechecks.splice(0)) {
      if (!spared.has(gate) || nets.records[gate + TARGET] & INTERFERING) nets.rechecks.push(gate);
    }
  }

  private end(fault: Armed): void {
    const { state } = this;
    for (const gate of fault.reaches) {
      const net = state.nets.get(gate) as { armed: number; active: Armed[] };
      net.active = net.active.filter(({ id }) => id !== fault.id);
      net.armed--;
    }
    state.armed.delete(fault.id);
    state.dependent.delete(fault);
    this.updateSlowing(fault.gate);
    this.refresh(fault.gate);
    if (fault.kind === "set") this.kernel.holding.strikeEnded(fault.gate);
  }

  /** Brings the faults that depend on other nets up to date. Returns whether there was anything to do. */
  followSources(): boolean {
    if (!this.sourcesChanged) return false;
    const { dependent } = this.state;
    this.sourcesChanged = false;
    if (++this.turns > this.kernel.maxRounds) {
      this.kernel.failOscillation(
        [...dependent].map(({ gate }) => gate),
        [],
      );
      return false;
    }
    for (const fault of dependent) this.update(fault);
    return true;
  }

  /** Starts and ends the faults that are due, and settles logic with them. */
  settle(): void {
    const { state, kernel, starting, ending } = this;
    for (const fault of starting.sort((a, b) => a.id - b.id)) this.start(fault);
    for (const fault of ending) this.end(fault);
    kernel.logic.settle();
    this.spareWritten();
    for (const fault of starting) {
      const active = state.nets.get(fault.gate)?.active ?? [];
      if (fault.kind === "set") fault.level ??= not(this.shown(fault.gate, active, active.indexOf(fault)));
    }
    for (const gate of ending.flatMap(({ reaches }) => reaches)) {
      if (state.nets.get(gate)?.armed !== 0) continue;
      state.nets.delete(gate);
      // An event that a `slow` fault left in flight on a zero-delay gate must still arrive as part of a settling.
      const isOverdue = kernel.circuit.rank[gate >> RECORD_SHIFT] >= 0 && kernel.nets.records[gate + PENDING] !== 0;
      kernel.nets.setFlag(gate, FAULTED, isOverdue);
    }
    this.switchedFrom.clear();
    starting.length = ending.length = this.turns = 0;
    this.hasWork = this.sourcesChanged = false;
  }
}
