import { UNKNOWN } from "../cells/level.js";
import { chipOf } from "../netlist/chip.js";
import { cellAround, netsWithRole } from "../netlist/names.js";
import { GateKind, hasDelay, type Netlist, pinsOf, WireRole } from "../netlist/netlist.js";

function netsRead({ gates, signals }: Netlist): Uint8Array {
  const isRead = new Uint8Array(gates.count);
  for (const signal of gates.pins) isRead[signals.net[signal]] = 1;
  return isRead;
}

/** A supply pin that is left open is 'x, which a proof cannot hold. Where nothing reads it, any level will do. */
export function withIdleSuppliesLow(netlist: Netlist): Netlist {
  const { gates } = netlist;
  const open = [...netsWithRole(netlist, WireRole.Supply)].filter(
    (net) => gates.kind[net] === GateKind.Logic && gates.func[net] === UNKNOWN,
  );
  if (open.length === 0) return netlist;
  const [isRead, func, start] = [netsRead(netlist), gates.func.slice(), netlist.start.slice()];
  for (const net of open) if (!isRead[net]) func[net] = start[net] = 0;
  return { ...netlist, start, gates: { ...gates, func } };
}

/**
 * A simulation times a cell's shared bit once, ahead of its outputs. A proof must let each output take any time of its
 * own, so the delay moves there. The delayed copies of pins that only choose among a cell's paths lose theirs.
 */
export function withDelaysAtOutputs(netlist: Netlist): Netlist {
  const { gates, signals } = netlist;
  const cores = new Set(netsWithRole(netlist, WireRole.Core));
  if (cores.size === 0 && netlist.arcs.size === 0) return netlist;
  const isRead = netsRead(netlist);
  const channel = gates.channel.slice();
  const arcs = new Map(netlist.arcs);
  for (let gate = 0; gate < gates.count; gate++) {
    if (cellAround(netlist, gates.scope[gate]) === 0) continue;
    const core = pinsOf(gates, gate).find((pin) => cores.has(signals.net[pin]));
    const isNamed = gates.output[gate] >= 0;
    const isOutput = core !== undefined && isNamed && gates.kind[gate] === GateKind.Logic;
    const isIdle = (isOutput || !isNamed) && !isRead[gate] && !chipOf(netlist).isInDesign(gate);
    if (cores.has(gate) || isIdle) {
      channel[gate] = 0;
      arcs.delete(gate);
    } else if (isOutput && !hasDelay(netlist, gate)) channel[gate] = gates.channel[signals.net[core]];
  }
  return { ...netlist, arcs, gates: { ...gates, channel } };
}
