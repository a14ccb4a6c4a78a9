import type { Kernel } from "../kernel/kernel.js";
import { RECORD_SHIFT } from "../kernel/layout.js";

/** Whether an event that the gate takes back arrives all the same, as an unclean level. */
export function glitches({ netlist, hazards, observations }: Kernel, gate: number): boolean {
  const { kind, glitch } = netlist.channels[netlist.gates.channel[gate]];
  const isKept = kind === "inertial" && (glitch !== 0 || hazards === "meta");
  return isKept && observations.deliversMetastable(gate << RECORD_SHIFT);
}
