import { isClean, LEVEL_NAMES, type Level, not, pinLevel } from "../cells/level.js";
import { excerpt, type Span } from "../diagnostics/source.js";
import { listWords, plural } from "../diagnostics/wording.js";
import { netName, signalName } from "../netlist/names.js";
import { GateKind, gateSpan, pinsOf } from "../netlist/netlist.js";
import { type Code, forEachSignal, type Instruction, type Place, walkCode } from "../netlist/program.js";
import type { Kernel } from "./kernel.js";
import { INPUTS, PINS_MASK, RECORD_SHIFT } from "./layout.js";
import { describeProcess, NOT_WAITING } from "./processes.js";
import type { Explanation } from "./verdict.js";
import { inWaitingOrder } from "./waiting-order.js";

// Explains why time has stopped: because nothing is left to happen, or because one instant never ends.

type Note = NonNullable<Explanation["notes"]>[number];

interface Awaited {
  readonly signal: number;
  readonly text: string;
}

const MOST_NOTES = 10_000;
const MOST_IN_MESSAGE = 12;

function levelOf({ nets, netlist }: Kernel, signal: number): Level {
  return nets.level(netlist.signals.net[signal] << RECORD_SHIFT);
}

/** The inputs that stand between a table and the level `goal`, and the level that each would need. */
function missingPins(entries: Uint8Array, packed: number, pins: readonly number[], goal: Level): Map<number, Level> {
  const missing = new Map<number, Level>();
  const withPin = (word: number, pin: number, level: Level): number =>
    (word & ~(3 << (2 * pin))) | (level << (2 * pin));
  for (let choice = 0; choice < 1 << pins.length; choice++) {
    const word = pins.reduce((each, pin, at) => withPin(each, pin, (choice >> at) & 1), packed);
    if (entries[word] !== goal) continue;
    for (const pin of pins) {
      const needed = pinLevel(word, pin);
      if (needed !== pinLevel(packed, pin) && entries[withPin(word, pin, not(needed))] !== goal)
        missing.set(pin, needed);
    }
  }
  return missing;
}

/** The named nets that would have to change for a signal to reach `goal`. */
function awaitedNets(kernel: Kernel, signal: number, goal: Level, seen: Set<number>): Awaited[] {
  const { netlist, nets } = kernel;
  const { gates } = netlist;
  const row = netlist.signals.net[signal];
  if (seen.has(row) || levelOf(kernel, signal) === goal) return [];
  seen.add(row);
  if (gates.output[row] >= 0)
    return [
      { signal, text: `${signalName(netlist, signal) ?? netName(netlist, row)} to ${goal === 1 ? "rise" : "fall"}` },
    ];
  if (gates.kind[row] === GateKind.Cell) return [{ signal, text: `${netName(netlist, row)} to change` }];
  const pins = [...pinsOf(gates, row)];
  if (gates.kind[row] !== GateKind.Logic) return pins.flatMap((pin) => awaitedNets(kernel, pin, goal, seen));
  const packed = (nets.records[(row << RECORD_SHIFT) + INPUTS] & PINS_MASK) >> 2;
  const { entries } = netlist.tables[gates.func[row]];
  const missing = missingPins(entries, packed & (entries.length - 1), [...pins.keys()], goal);
  return [...missing].flatMap(([pin, level]) => awaitedNets(kernel, pins[pin], level, seen));
}

/** A C-element or threshold gate holds exactly while it has some but not all of its inputs. */
function awaitedByHolder(kernel: Kernel, row: number): Awaited[] | undefined {
  const { netlist, nets } = kernel;
  if (netlist.gates.kind[row] !== GateKind.Hysteresis) return undefined;
  const { entries, dataPins } = netlist.tables[netlist.gates.func[row]];
  const packed = nets.records[(row << RECORD_SHIFT) + INPUTS] & (entries.length - 1);
  const own = pinLevel(packed, 0);
  if (!isClean(own) || entries[packed] !== own || entries[packed ^ 1] !== not(own)) return undefined;
  const pins = pinsOf(netlist.gates, row);
  const missing = missingPins(
    entries,
    packed,
    Array.from({ length: dataPins }, (_, pin) => pin + 1),
    not(own),
  );
  const seen = new Set<number>();
  return [...missing].flatMap(([pin, level]) => awaitedNets(kernel, pins[pin - 1], level, seen));
}

export function describeHolding(kernel: Kernel, row: number): Note | undefined {
  const { netlist, nets } = kernel;
  const awaited = awaitedByHolder(kernel, row)?.map(({ text }) => text);
  if (!awaited) return undefined;
  const own = pinLevel(nets.records[(row << RECORD_SHIFT) + INPUTS], 0);
  const outlook =
    awaited.length > 0 ? `waiting for ${listWords(awaited)}` : "and no change of its data inputs would switch it";
  const message = `${netName(netlist, row)} holds ${own}, ${outlook}`;
  return { message, span: gateSpan(netlist.gates, row) };
}

function describeWait(kernel: Kernel, process: number, instruction: Instruction): Note {
  const { netlist } = kernel;
  const facts = new Set<string>();
  const addPlace = ({ table }: Place): void =>
    forEachSignal(table, (signal) => {
      const name = facts.size <= MOST_IN_MESSAGE ? signalName(netlist, signal) : undefined;
      if (name) facts.add(`${name} is ${LEVEL_NAMES[levelOf(kernel, signal)]}`);
    });
  if (instruction.op === "awaitEdge") addPlace(instruction.place);
  if (instruction.op === "awaitCondition")
    walkCode(instruction.condition, netlist.program.functions, (code: Code) => "place" in code && addPlace(code.place));
  const levels = facts.size > 0 && facts.size <= MOST_IN_MESSAGE / 2 ? ` (${[...facts].sort().join(", ")})` : "";
  const who = describeProcess(netlist, netlist.program.processes[process]);
  return {
    message: `${who} waits at \`${excerpt(netlist.sources, instruction.span)}\`${levels}`,
    span: instruction.span,
  };
}

/** Who waits for what, starting at the process `first`. With `withRest`, those that it does not depend on follow. */
function waitingNotes(kernel: Kernel, first: number, withRest: boolean, most: number): Note[] {
  const { netlist, processes } = kernel;
  const { count } = netlist.gates;
  const waitOf = (process: number): Instruction | undefined => {
    const { kind, instructions } = netlist.program.processes[process];
    const pc = processes.state.waitingAt[process];
    return pc === NOT_WAITING || (kind !== "run" && kind !== "process") ? undefined : instructions[pc];
  };
  const inputsOf = (row: number): number[] | undefined => awaitedByHolder(kernel, row)?.map(({ signal }) => signal);
  const isListed = new Uint8Array(count + netlist.program.processes.length);
  function* members(): Generator<number> {
    yield* inWaitingOrder(netlist, first, waitOf, inputsOf);
    for (let at = 0; withRest && at < isListed.length; at++) yield (count + at) % isListed.length;
  }
  const notes: Note[] = [];
  for (const member of members()) {
    if (isListed[member]) continue;
    isListed[member] = 1;
    const wait = member < count ? undefined : waitOf(member - count);
    const note = member < count ? describeHolding(kernel, member) : wait && describeWait(kernel, member - count, wait);
    if (note && notes.push(note) === most) break;
  }
  return notes;
}

/** A deadline has passed. Under a running clock, this is how a deadlock shows. */
export function explainTimeout(kernel: Kernel, process: number, span: Span): Explanation {
  const { netlist } = kernel;
  const who = describeProcess(netlist, netlist.program.processes[process]);
  const notes = waitingNotes(kernel, process, false, MOST_IN_MESSAGE).slice(1);
  return { message: `${who} waited in vain at \`${excerpt(netlist.sources, span)}\``, span, notes };
}

export function explainDeadlock(kernel: Kernel): Explanation {
  const run = kernel.netlist.program.processes.findIndex(({ kind }) => kind === "run");
  const notes = waitingNotes(kernel, run, true, MOST_NOTES);
  const more = notes.length > MOST_IN_MESSAGE ? `; and ${notes.length - MOST_IN_MESSAGE} more` : "";
  const waits = notes.slice(0, MOST_IN_MESSAGE).map(({ message }) => message);
  return { message: `no event is left: ${waits.join("; ")}${more}`, span: notes[0]?.span, notes };
}

export function explainOscillation(
  { netlist }: Kernel,
  gates: readonly number[],
  processes: readonly number[],
): Explanation {
  const rows = [...new Set(gates)]
    .map((gate) => gate >> RECORD_SHIFT)
    .filter((row) => netlist.gates.output[row] >= 0)
    .sort((a, b) => a - b);
  const members: Note[] = [
    ...rows
      .slice(0, MOST_IN_MESSAGE)
      .map((row) => ({ message: netName(netlist, row), span: gateSpan(netlist.gates, row) })),
    ...processes.slice(0, MOST_IN_MESSAGE).map((index) => {
      const process = netlist.program.processes[index];
      return { message: describeProcess(netlist, process), span: process.span };
    }),
  ];
  const unnamed = rows.length + processes.length - members.length;
  const names = [...members.map(({ message }) => message), ...(unnamed > 0 ? [plural(unnamed, "other")] : [])];
  return {
    message: `the instant does not settle, in the zero-delay loop through ${listWords(names, "and", names.length)}`,
    span: members[0]?.span,
    notes: [
      ...members.slice(1).map(({ message, span }) => ({ message: `${message} is part of the loop`, span })),
      { message: "give one of its gates a delay; if the loop does settle, raise the limit with --max-rounds" },
    ],
  };
}
