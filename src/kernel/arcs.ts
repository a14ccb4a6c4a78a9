import { type Channel, middleDelayTo, minDelayTo } from "../cells/channel.js";
import type { Level } from "../cells/level.js";
import type { Arc } from "../netlist/netlist.js";
import type { Kernel } from "./kernel.js";
import { RECORD_SHIFT } from "./layout.js";

/** A tie goes to the lower bound, so that the order of rules or paths does not matter. */
function isFaster(channel: Channel, than: Channel, level: Level): boolean {
  const lead = middleDelayTo(than, level) - middleDelayTo(channel, level);
  return lead > 0 || (lead === 0 && minDelayTo(channel, level) < minDelayTo(than, level));
}

function gateOf({ netlist }: Kernel, signal: number): number {
  return netlist.signals.net[signal] << RECORD_SHIFT;
}

/** Of the rules that are on, the fastest sets the delay. */
function chooseRule(kernel: Kernel, arcs: readonly Arc[], level: Level): Channel | undefined {
  let fastest: Channel | undefined;
  for (const { guard, rising, channel } of arcs) {
    if (Number(rising) !== level || kernel.nets.level(gateOf(kernel, guard as number)) !== 1) continue;
    if (!fastest || isFaster(channel, fastest, level)) fastest = channel;
  }
  return fastest;
}

/** As in Verilog, an unclean condition counts as met. */
function isOpen(kernel: Kernel, { source, edge, guard }: Arc): boolean {
  if (edge !== undefined && kernel.nets.level(gateOf(kernel, source as number)) === (edge ^ 1)) return false;
  return guard === undefined || kernel.nets.level(gateOf(kernel, guard)) !== 0;
}

/**
 * Of the open paths from the inputs that changed last, the fastest sets the delay. A path without a condition yields to
 * an open one from the same input that has one. A delay without an input serves where no input of a path has just changed.
 */
function choosePath(kernel: Kernel, arcs: readonly Arc[], level: Level): Channel | undefined {
  let fastest: Channel | undefined;
  let latest = Number.NEGATIVE_INFINITY;
  for (const arc of arcs) {
    const { source, guard, channel } = arc;
    if (!isOpen(kernel, arc)) continue;
    const yields =
      guard === undefined &&
      arcs.some((other) => other.source === source && other.guard !== undefined && isOpen(kernel, other));
    const changedAt =
      source === undefined ? kernel.queue.now - 0.5 : kernel.watchers.lastChange(gateOf(kernel, source));
    if (yields || changedAt < latest) continue;
    if (changedAt > latest || isFaster(channel, fastest as Channel, level)) fastest = channel;
    latest = changedAt;
  }
  return fastest ?? arcs.reduce((best, arc) => (isFaster(arc.channel, best.channel, level) ? arc : best)).channel;
}

/** The channel that a change to `level` takes, for a gate that has several. */
export function chooseArc(kernel: Kernel, gate: number, level: Level): Channel | undefined {
  const arcs = kernel.netlist.arcs.get(gate >> RECORD_SHIFT);
  return arcs && (arcs[0].rising === undefined ? choosePath : chooseRule)(kernel, arcs, level);
}
