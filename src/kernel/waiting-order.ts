import { GateKind, type Netlist, pinsOf } from "../netlist/netlist.js";
import { forEachSignal, type Instruction, type Place, walkCode } from "../netlist/program.js";

/**
 * The gates and processes that hold up the process `first`: itself, what it waits for, what that waits for and so on.
 * Processes are numbered after the gates. `awaitedBy` gives the signals that a gate lacks, where that is known.
 */
export function* inWaitingOrder(
  { gates, signals, program }: Netlist,
  first: number,
  waitOf: (process: number) => Instruction | undefined,
  awaitedBy: (gate: number) => readonly number[] | undefined,
): Generator<number> {
  const firstVariable = gates.count + program.processes.length;
  /** The processes that change a net or a variable. */
  const writers = new Map<number, Set<number>>();
  for (const [process, { instructions }] of program.processes.entries()) {
    const writes = (target: number) => writers.set(target, (writers.get(target) ?? new Set()).add(process));
    for (const each of instructions) {
      if (each.op === "drive") forEachSignal(each.place.table, (signal) => writes(signals.net[signal]));
      if (each.op === "assign" || each.op === "push") writes(firstVariable + each.slot);
    }
  }

  const isReached = new Uint8Array(firstVariable + program.variables.length);
  const chain: number[] = [];
  const reach = (member: number): void => {
    if (isReached[member] === 0) chain.push(member);
    isReached[member] = 1;
  };
  const reachPlace = ({ table }: Place): void => forEachSignal(table, (signal) => reach(signals.net[signal]));
  const followWait = (wait: Instruction | undefined): void => {
    if (wait?.op === "awaitEdge") reachPlace(wait.place);
    if (wait?.op !== "awaitCondition") return;
    walkCode(wait.condition, program.functions, (code) => {
      if ("place" in code) reachPlace(code.place);
      if ("slot" in code) reach(firstVariable + code.slot);
    });
  };

  reach(gates.count + first);
  for (const member of chain) {
    if (member < firstVariable) yield member;
    for (const process of writers.get(member) ?? []) reach(gates.count + process);
    if (member < gates.count) {
      if (gates.kind[member] === GateKind.CellOutput) reach(member - 1);
      for (const signal of awaitedBy(member) ?? pinsOf(gates, member)) reach(signals.net[signal]);
    } else if (member < firstVariable) {
      const { kind, instructions } = program.processes[member - gates.count];
      followWait(kind === "on" ? instructions.find(({ op }) => op === "awaitEdge") : waitOf(member - gates.count));
    }
  }
}
