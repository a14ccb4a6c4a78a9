import { leastDelay } from "../cells/channel.js";
import { isClean, type Level, META, not } from "../cells/level.js";
import {
  coinFlip,
  exponentialTime,
  isInWindow,
  type Metastability,
  type RandomSource,
  resolveRace,
} from "../cells/metastability.js";
import { INTERFERING, LEFT_METASTABLE } from "../cells/primitive.js";
import type { Kernel } from "./kernel.js";
import { INPUTS, LOCKED, PENDING, PINS_MASK, RECHECK, RECORD_SHIFT, RELEASE, TARGET } from "./layout.js";

/** The last switching of a gate that has a window. */
interface Switching {
  readonly dueAt: number;
  /** Whether a strike on the net excited the gate, and not its inputs. */
  readonly byStrike: boolean;
}

/** The rarer doings of gates that keep their state on their net: interference, held 'm, and runt pulses. */
export class Holding {
  readonly state = { switchings: new Map<number, Switching>() };

  constructor(private readonly kernel: Kernel) {}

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
    const { nets, channels, observations, netlist } = this.kernel;
    const { records } = nets;
    const entry = this.entry(gate, nets.level(gate));
    // The mark follows the guards even while the channel is locked, so that each overlap counts once.
    if (entry & ~records[gate + TARGET] & INTERFERING) observations.interference(gate);
    records[gate + TARGET] = (records[gate + TARGET] & ~INTERFERING) | (entry & INTERFERING);
    if (nets.has(gate, LOCKED)) return;
    const hasWindow = netlist.metastability.size > 0 && this.timingOf(gate).window > 0;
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
    if (isClean(entry) && entry === not(before))
      this.state.switchings.set(gate, { dueAt, byStrike: this.entry(gate, before) === before });
    else this.state.switchings.delete(gate);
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

  /** Whether the excitation has just ended too close to the switching that it caused. If so, the gate is upset. */
  private endsRunt(gate: number, entry: number): boolean {
    const { nets, channels } = this.kernel;
    const switching = this.state.switchings.get(gate);
    if (!switching) return false;
    if (nets.records[gate + PENDING] !== 0) {
      const before = channels.levelBeforePending(gate);
      return entry === before && this.upsetIfClose(gate, switching, before);
    }
    const reached = nets.driven(gate);
    return (
      !switching.byStrike &&
      this.entry(gate, not(reached)) === not(reached) &&
      this.upsetIfClose(gate, switching, reached)
    );
  }

  strikeEnded(gate: number): void {
    const { nets } = this.kernel;
    const switching = this.state.switchings.get(gate);
    if (switching?.byStrike && nets.records[gate + PENDING] === 0)
      this.upsetIfClose(gate, switching, nets.driven(gate));
  }

  private upsetIfClose(gate: number, { dueAt }: Switching, ideal: Level): boolean {
    const { nets, channels, queue, observations } = this.kernel;
    const timing = this.timingOf(gate);
    const distance = Math.abs(queue.now - dueAt);
    this.state.switchings.delete(gate);
    if (!isInWindow(timing, distance)) return false;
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
    return true;
  }

  upset(gate: number): void {
    const { nets, channels } = this.kernel;
    const level = nets.driven(gate);
    if (!isClean(level)) return;
    this.state.switchings.delete(gate);
    const overlap = nets.records[gate + TARGET] & INTERFERING;
    channels.force(gate, not(level));
    nets.records[gate + TARGET] |= overlap;
  }
}
