import { RECORD_SHIFT } from "../../kernel/layout.js";
import { NOT_WAITING } from "../../kernel/processes.js";
import { signalName } from "../../netlist/names.js";
import { type Netlist, pinsOf } from "../../netlist/netlist.js";
import { forEachSignal, OBSERVATIONS } from "../../netlist/program.js";
import type { Simulation } from "../../simulation.js";
import { tap } from "./tap.js";

/** The net to ask about when a check has failed. */
export interface Suspect {
  readonly check: string;
  readonly time: number;
  readonly net: string;
}

/** The net's name, or if it stands inside an expression that of the net which the expression drives. */
function nameNear(netlist: Netlist, net: number): string | undefined {
  const { gates, signals } = netlist;
  const reached = new Set([net]);
  for (const each of reached) {
    const name = signalName(netlist, gates.output[each]);
    if (name !== undefined) return name;
    for (let reader = 0; reader < gates.count; reader++) {
      if (pinsOf(gates, reader).some((signal) => signals.net[signal] === each)) reached.add(reader);
    }
  }
  return undefined;
}

/**
 * Runs a simulation that has not begun, and names for each failure the net that the check read and that changed last,
 * the net of an observation, or the net that was awaited. A check that involves no net has no suspect.
 */
export function findSuspects(simulation: Simulation, until: number | undefined): Suspect[] {
  const { kernel } = simulation;
  const { netlist, processes, observations, verdict, environment } = kernel;
  const { machine, state } = processes;
  const definitions = netlist.program.processes;
  const changeNumber = new Float64Array(netlist.gates.count);
  let changes = 0;
  kernel.tracers.push({
    record(_time, entries, count) {
      for (let at = 0; at < count; at++) changeNumber[entries[at] >> RECORD_SHIFT] = ++changes;
    },
  });

  /** What the instruction in hand has read, one entry for each net or bus. */
  let reads: ArrayLike<number>[] = [];
  let [process, pc] = [-1, -1];
  const readsSoFar = (): ArrayLike<number>[] => {
    if (pc !== machine.pc) [pc, reads] = [machine.pc, []];
    return reads;
  };
  tap(machine, "enter", (entered) => {
    [process, pc] = [entered, -1];
  });
  for (const name of ["readNet", "countNet"] as const) tap(machine, name, (gate) => readsSoFar().push([gate]));
  for (const name of ["read", "driven", "last"] as const) tap(machine, name, (gates) => readsSoFar().push(gates));
  const allRead = (): number[] => readsSoFar().flatMap((gates) => Array.from(gates));

  // `&&` stops at the operand that is not met, so the last one read is what a condition waits for.
  const lastRead: (ArrayLike<number> | undefined)[] = [];
  tap(machine, "awaitCondition", () => {
    lastRead[process] = readsSoFar().at(-1);
  });
  const awaitedBy = (waiter: number): number[] => {
    if (state.waitingAt[waiter] === NOT_WAITING) return [];
    const instruction = definitions[waiter].instructions[state.waitingAt[waiter]];
    if (instruction?.op !== "awaitEdge") return Array.from(lastRead[waiter] ?? []);
    const gates = Array.from(state.awaited[waiter] ?? []);
    if (gates.length === 0)
      forEachSignal(instruction.place.table, (signal) => gates.push(netlist.signals.net[signal] << RECORD_SHIFT));
    return gates;
  };
  const awaitedInDeadlock = (): number[] => {
    const run = definitions.findIndex(({ kind }) => kind === "run");
    if (run < 0 && environment) return environment.awaited.map((signal) => environment.gateOf(signal));
    return awaitedBy(run).length > 0 ? awaitedBy(run) : definitions.flatMap((_, waiter) => awaitedBy(waiter));
  };

  /** Says which gates a failure in the present call would be about. */
  let involved: (() => readonly number[]) | undefined;
  const about = (gates?: () => readonly number[]): void => {
    involved = gates;
  };
  const done = (): void => about();
  tap(machine, "fail", () => about(allRead), done);
  tap(kernel, "failTimeout", (_check, waiter) => about(() => awaitedBy(waiter)), done);
  tap(kernel, "failOscillation", (gates) => about(() => gates), done);
  if (environment) tap(environment, "fail", (signal) => about(() => [environment.gateOf(signal)]), done);
  for (const name of OBSERVATIONS) tap(observations, name, (...[gate]) => about(() => [gate]), done);

  const suspects: Suspect[] = [];
  tap(verdict, "fail", (check, time) => {
    if (verdict.state.hasEnded || verdict.hasFailed(check)) return;
    const gates = involved?.() ?? (check === "deadlock" ? awaitedInDeadlock() : check === "undefined" ? allRead() : []);
    if (gates.length === 0) return;
    const nets = gates.map((gate) => gate >> RECORD_SHIFT);
    const last = nets.reduce((best, net) => (changeNumber[net] > changeNumber[best] ? net : best));
    const net = nameNear(netlist, last);
    if (net !== undefined) suspects.push({ check, time, net });
  });
  simulation.run(until);
  return suspects;
}
