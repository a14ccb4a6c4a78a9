import { leastDelay } from "../cells/channel.js";
import { isClean, type Level, META, not } from "../cells/level.js";
import {
  coinFlip,
  exponentialTime,
  type Metastability,
  type RandomSource,
  resolveRace,
} from "../cells/metastability.js";
import { INTERFERING, LEFT_METASTABLE } from "../cells/primitive.js";
import type { Kernel } from "./kernel.js";
import { INPUTS, LOCKED, PENDING, PINS_MASK, RECHECK, RECORD_SHIFT, RELEASE, TARGET } from "./layout.js";

const NEVER = Number.NEGATIVE_INFINITY;

/** The rarer doings of gates that keep their state on their net: interference, held 'm, and runt pulses. */
export class Holding {
  /** By row, for gates with a window: when the last switching is or was due, and whether a strike caused it. */
  readonly state: { readonly dueAt: Float64Array; readonly byStrike: Uint8Array };
  /** By row; empty if no gate has a window. */
  private readonly windows: Float64Array;

  constructor(private readonly kernel: Kernel) {
    const { metastability, gates } = kernel.netlist;
    const rows = metastability.size > 0 ? gates.count : 0;
    this.windows = new Float64Array(rows);
    for (const [row, { window }] of metastability) this.windows[row] = window;
    this.state = { dueAt: new Float64Array(rows).fill(NEVER), byStrike: new Uint8Array(rows) };
  }

  private hasWindow(row: number): boolean {
    return row < this.windows.length && this.windows[row] > 0;
  }

  /** Adds the last switching to a fingerprint, while it can still lead to an upset. */
  summarize(row: number, print: (number | string)[]): void {
    if (!this.hasWindow(row)) return;
    const ahead = this.state.dueAt[row] - this.kernel.queue.now;
    if (2 * ahead > -this.windows[row]) print.push(ahead, this.state.byStrike[row]);
  }

  private timingOf(gate: number): Metastability {
    const { metastability, channels, gates } = this.kernel.netlist;
    const row = gate >> RECORD_SHIFT;
    return metastability.get(row) ?? { window: 0, tau: leastDelay(channels[gates.channel[row]]) / 4 };
  }

  private randomOf(gate: number): RandomSource {
    return { random: () => this.kernel.delays.random(gate) };
  }

  /** The gate's table entry if its net were at `own`. */
  private entry(gate: number, own: Level): number {
    const { circuit, netlist, nets } = this.kernel;
    const offset = circuit.tableOffset(netlist.gates.func[gate >> RECORD_SHIFT], true);
    return circuit.table[offset | (nets.records[gate + INPUTS] & PINS_MASK) | own];
  }

  evaluate(gate: number): void {
    const { nets, channels, observations } = this.kernel;
    const { records } = nets;
    const row = gate >> RECORD_SHIFT;
    const entry = this.entry(gate, nets.level(gate));
    // The mark follows the guards even while the channel is locked, so that each overlap counts once.
    if (entry & ~records[gate + TARGET] & INTERFERING) observations.interference(gate);
    records[gate + TARGET] = (records[gate + TARGET] & ~INTERFERING) | (entry & INTERFERING);
    if (nets.has(gate, LOCKED)) return;
    const hasWindow = this.hasWindow(row);
    if (hasWindow && this.endsRunt(gate, entry)) return;
    const target = records[gate + TARGET];
    if (entry === target) return;
    if (target & LEFT_METASTABLE) channels.cancel(gate);
    if (entry & LEFT_METASTABLE) {
      this.holdMetastable(gate);
      return;
    }
    const dueAt = channels.drive(gate, entry);
    if (!hasWindow) return;
    const before = channels.levelBeforePending(gate);
    this.state.dueAt[row] = isClean(entry) && entry === not(before) ? dueAt : NEVER;
    this.state.byStrike[row] = Number(this.entry(gate, before) === before);
  }

  private holdMetastable(gate: number): void {
    const { nets, channels, queue, faults, observations } = this.kernel;
    const { records } = nets;
    channels.drive(gate, META);
    const pending = records[gate + PENDING];
    if (pending !== 0) {
      queue.setAction(pending, queue.actionOf(pending) | RECHECK);
    } else if (!faults.isOverriding(gate)) {
      const source = this.randomOf(gate);
      observations.metastable(gate, "was left holding a metastable level");
      const resolvedAt = queue.now + exponentialTime(this.timingOf(gate).tau, source);
      channels.driveAt(gate, coinFlip(source), resolvedAt);
      queue.setAction(records[gate + PENDING], queue.actionOf(records[gate + PENDING]) | RELEASE);
      records[gate + TARGET] = META | LEFT_METASTABLE;
    }
  }

  /** Whether a switching is due, or was, within half the window of now. */
  private isClose(row: number): boolean {
    return this.hasWindow(row) && 2 * Math.abs(this.kernel.queue.now - this.state.dueAt[row]) < this.windows[row];
  }

  /** Whether the excitation has just ended too close to the switching that it caused. If so, the gate is upset. */
  private endsRunt(gate: number, entry: number): boolean {
    const { nets, channels } = this.kernel;
    const row = gate >> RECORD_SHIFT;
    if (!this.isClose(row)) return false;
    const isPending = nets.records[gate + PENDING] !== 0;
    const ideal = isPending ? channels.levelBeforePending(gate) : nets.driven(gate);
    const hasEnded = isPending
      ? entry === ideal
      : !this.state.byStrike[row] && this.entry(gate, not(ideal)) === not(ideal);
    if (hasEnded) this.upsetByRunt(gate, ideal);
    return hasEnded;
  }

  strikeEnded(gate: number): void {
    const { nets } = this.kernel;
    const row = gate >> RECORD_SHIFT;
    if (this.isClose(row) && this.state.byStrike[row] && nets.records[gate + PENDING] === 0)
      this.upsetByRunt(gate, nets.driven(gate));
  }

  private upsetByRunt(gate: number, ideal: Level): void {
    const { nets, channels, queue, observations } = this.kernel;
    const timing = this.timingOf(gate);
    const dueAt = this.state.dueAt[gate >> RECORD_SHIFT];
    const distance = Math.abs(queue.now - dueAt);
    this.state.dueAt[gate >> RECORD_SHIFT] = NEVER;
    const { duration, asIdeal } = resolveRace(timing, distance, this.randomOf(gate));
    const from = Math.max(queue.now, dueAt);
    observations.metastable(
      gate,
      `a pulse was {} ${queue.now < dueAt ? "shorter" : "longer"} than the delay`,
      distance,
    );
    channels.cancel(gate);
    channels.send(gate, META, from);
    channels.send(gate, asIdeal ? ideal : not(ideal), from + duration, RELEASE);
    nets.setFlag(gate, LOCKED, true);
  }

  upset(gate: number): void {
    const { nets, channels } = this.kernel;
    const level = nets.driven(gate);
    if (!isClean(level)) return;
    if (this.hasWindow(gate >> RECORD_SHIFT)) this.state.dueAt[gate >> RECORD_SHIFT] = NEVER;
    const overlap = nets.records[gate + TARGET] & INTERFERING;
    channels.force(gate, not(level));
    nets.records[gate + TARGET] |= overlap;
  }
}
