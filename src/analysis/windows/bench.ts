import type { Span } from "../../diagnostics/source.js";
import { GateKind, type Netlist } from "../../netlist/netlist.js";
import { codesOf, forEachSignal, type Place, type Process, walkCode } from "../../netlist/program.js";

/**
 * The nets that steer what the test bench drives, each with a place that reads it. A process that drives a net steers
 * it, and so does one that sets a variable which such a process reads.
 */
export function netsSteeringBench({ program, signals, gates, spec, span }: Netlist): Map<number, Span> {
  const steering = new Map<number, Span>();
  const writers = new Map<number, Process[]>();
  const acting = new Set<Process>();
  const noteWriter = (slot: number, process: Process): void => {
    const known = writers.get(slot);
    if (known) known.push(process);
    else writers.set(slot, [process]);
  };
  for (const process of program.processes) {
    for (const instruction of process.instructions) {
      if (instruction.op === "drive") acting.add(process);
      if ("slot" in instruction) noteWriter(instruction.slot, process);
      for (const root of codesOf(instruction))
        walkCode(root, program.functions, (code) => code.op === "pop" && noteWriter(code.slot, process));
    }
  }
  for (const { instructions } of acting) {
    for (const instruction of instructions) {
      if (instruction.op === "assert" || instruction.op === "print" || instruction.op === "report") continue;
      const read = ({ table }: Place): void =>
        forEachSignal(table, (signal) => {
          if (!steering.has(signals.net[signal])) steering.set(signals.net[signal], instruction.span);
        });
      if (instruction.op === "awaitEdge") read(instruction.place);
      for (const root of codesOf(instruction)) {
        walkCode(root, program.functions, (code) => {
          if ("place" in code) read(code.place);
          if (!("slot" in code)) return;
          for (const writer of writers.get(code.slot) ?? []) acting.add(writer);
          writers.delete(code.slot);
        });
      }
    }
  }
  const [driven, checked] = [true, false].map((isInput) =>
    (spec?.nets ?? []).filter((net) => (gates.kind[net] === GateKind.Input) === isInput),
  );
  if (driven.length > 0) for (const net of checked) steering.set(net, span);
  return steering;
}
