import type { Level } from "../cells/level.js";
import { GateKind } from "../netlist/netlist.js";
import { fanOut } from "./fan-out.js";
import type { Kernel } from "./kernel.js";
import {
  DRIVEN_SHIFT,
  FAULTED,
  FEEDS_FAULT,
  FEEDS_LOGIC,
  FLAGS,
  INPUTS,
  LEVEL_MASK,
  NAMED,
  RECORD_SHIFT,
  TARGET,
  TENTATIVE,
  WATCHED,
} from "./layout.js";

/** The levels of all nets, and how a change reaches those who read them. */
export class Nets {
  readonly state: { readonly records: Int32Array; transitions: number };
  readonly records: Int32Array;
  private readonly table: Uint8Array;
  private readonly edges: Int32Array;
  /** The nets that have changed in this round, each with its new level in the low bits. */
  readonly changed: Int32Array;
  changedCount = 0;
  /** The delayed gates whose function has changed in this round. One may be listed twice, which does no harm. */
  readonly excited: Int32Array;
  excitedCount = 0;
  /** Gates to evaluate for some reason other than an input. */
  readonly rechecks: number[] = [];
  /** Nets that have changed while logic settles, each with its level from before in the low bits. */
  private readonly tentative: Int32Array;
  private tentativeCount = 0;

  constructor(
    private readonly kernel: Kernel,
    start: Uint8Array,
  ) {
    const { circuit, netlist } = kernel;
    const { count, kind, pins, pinStart } = netlist.gates;
    const records = circuit.records.slice();
    for (let row = 0; row < count; row++) {
      let packed = 0;
      if (kind[row] !== GateKind.Threshold) {
        for (let pin = pinStart[row + 1] - 1; pin >= pinStart[row]; pin--)
          packed = (packed | start[netlist.signals.net[pins[pin]]]) << 2;
      }
      records[(row << RECORD_SHIFT) + INPUTS] |= packed | start[row];
      records[(row << RECORD_SHIFT) + TARGET] = start[row];
    }
    this.records = records;
    this.state = { records, transitions: 0 };
    this.table = circuit.table;
    this.edges = circuit.edges;
    // In one round a net can change by an event and once more as logic, just after a `slow` fault has ended.
    this.changed = new Int32Array(2 * count);
    this.excited = new Int32Array(2 * pins.length + count + 1);
    this.tentative = new Int32Array(count);
  }

  level(gate: number): Level {
    return this.records[gate + INPUTS] & LEVEL_MASK;
  }

  /** The level that the net would have without its faults. */
  driven(gate: number): Level {
    const flags = this.records[gate + FLAGS];
    return flags & FAULTED ? (flags >> DRIVEN_SHIFT) & LEVEL_MASK : this.level(gate);
  }

  has(gate: number, flag: number): boolean {
    return (this.records[gate + FLAGS] & flag) !== 0;
  }

  setFlag(gate: number, flag: number, isSet: boolean): void {
    this.records[gate + FLAGS] = isSet ? this.records[gate + FLAGS] | flag : this.records[gate + FLAGS] & ~flag;
  }

  /** From now on the driver's level is kept apart from the level that the net shows. */
  markFaulted(gate: number): void {
    this.keepDriven(gate, this.driven(gate));
  }

  private keepDriven(gate: number, level: Level): void {
    const others = this.records[gate + FLAGS] & ~(LEVEL_MASK << DRIVEN_SHIFT);
    this.records[gate + FLAGS] = others | FAULTED | (level << DRIVEN_SHIFT);
  }

  /** A channel's event arrives. */
  deliver(gate: number, level: Level): void {
    const { records } = this;
    const flags = records[gate + FLAGS];
    if (flags & FAULTED) {
      this.drive(gate, level);
      return;
    }
    const flipped = (records[gate + INPUTS] ^ level) & LEVEL_MASK;
    if (flipped === 0) return;
    records[gate + INPUTS] ^= flipped;
    if (flags & (FEEDS_LOGIC | FEEDS_FAULT)) this.feed(gate, flags, level, flipped);
    this.announce(gate, flags, level, flipped);
  }

  /** The driver's level changes, and may change again before logic has settled. */
  drive(gate: number, level: Level): void {
    const flags = this.records[gate + FLAGS];
    if (flags & FAULTED) {
      this.keepDriven(gate, level);
      this.kernel.faults.refresh(gate);
      if (flags & FEEDS_FAULT) this.kernel.faults.noteSourceChange();
    } else {
      this.show(gate, level);
    }
  }

  /** Changes the level that the net shows. Until `commit`, only zero-delay logic and faults see that. */
  show(gate: number, level: Level): void {
    const { records } = this;
    const before = records[gate + INPUTS] & LEVEL_MASK;
    if (level === before) return;
    const flags = records[gate + FLAGS];
    if ((flags & TENTATIVE) === 0) {
      records[gate + FLAGS] = flags | TENTATIVE;
      this.tentative[this.tentativeCount++] = gate | before;
    }
    records[gate + INPUTS] ^= level ^ before;
    this.feed(gate, flags, level, level ^ before);
  }

  commit(): void {
    const { records, tentative } = this;
    for (let at = 0; at < this.tentativeCount; at++) {
      const gate = tentative[at] & ~LEVEL_MASK;
      const flags = records[gate + FLAGS] & ~TENTATIVE;
      const level = records[gate + INPUTS] & LEVEL_MASK;
      const flipped = level ^ (tentative[at] & LEVEL_MASK);
      records[gate + FLAGS] = flags;
      if (flipped !== 0) this.announce(gate, flags, level, flipped);
    }
    this.tentativeCount = 0;
  }

  private feed(gate: number, flags: number, level: Level, flipped: number): void {
    if (flags & FEEDS_LOGIC) this.kernel.logic.propagate(gate, level, flipped);
    if (flags & FEEDS_FAULT) this.kernel.faults.noteSourceChange();
  }

  /** Tells delayed gates, processes and the trace of a change. */
  private announce(gate: number, flags: number, level: Level, flipped: number): void {
    const { records, table, edges, excited } = this;
    this.changed[this.changedCount++] = gate | level;
    this.state.transitions += flags & NAMED;
    if (flags & WATCHED) this.kernel.watchers.netChanged(gate, level);
    this.excitedCount = fanOut(records, table, edges, excited, this.excitedCount, gate, flipped);
  }
}
