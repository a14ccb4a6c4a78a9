import type { DffSpec } from "../cells/dff.js";
import type { LatchSpec } from "../cells/latch.js";
import type { Netlist } from "../netlist/netlist.js";
import { requireHeap } from "../states/room.js";
import type { StateSet } from "../states/state-set.js";

/** When a node takes the level that its function gives. */
export type Timing =
  /** After any time. */
  | "delayed"
  /** At once, after all logic that it reads. Its level follows from the state. */
  | "logic"
  /** At once, together with the other gates of its loop without delay. */
  | "looped"
  /** In the same instant, once logic has settled, together with all others of this kind. */
  | "instant"
  /** When the instant is over. A flip-flop samples such a copy. */
  | "afterwards"
  /** When the specification lets it. */
  | "input"
  /** Once, together with the other resets, before anything else. */
  | "reset"
  | "never";

// Beside 0 and 1, a function can have these outcomes.
export const UNDEFINED = 2;
export const FIGHT = 3;

/** One bit of a circuit without times. */
export interface Node {
  readonly name: string;
  /** The net that it is, or that it helps to drive. */
  readonly net: number;
  readonly timing: Timing;
  readonly start: number;
  readonly inputs: readonly number[];
  /** Even numbers. The node's own level plus the weights of its high inputs is its index into `outcomes`. */
  readonly weights: readonly number[];
  readonly outcomes: Uint8Array;
  /** Set if the outcome is 1 from this summed weight on, counted in twos. */
  readonly threshold?: number;
  /** The number of the loop without delay that it is in. A loop comes after those that it reads. */
  readonly loop?: number;
  /** Whether an upset can flip it. */
  readonly holdsState?: boolean;
  readonly allowsHazard?: boolean;
  /** The other grant of a mutex, which may take the turn from this one. */
  readonly rival?: number;
  /** Set on the state of a latch or a flip-flop, whose first inputs are that cell's pins or copies of them. */
  readonly stores?: LatchSpec | DffSpec;
  /** Whether it is a flip-flop's memory of one of its pins. */
  readonly isPinCopy?: boolean;
  /** Whether it is one branch of the fork of its net. */
  readonly isBranch?: boolean;
}

/** A netlist on two levels and without times. The first nodes are its nets, under the same numbers. */
export interface Model {
  readonly netlist: Netlist;
  readonly nodes: readonly Node[];
  /** The nodes with the timing "logic", each after those that it reads. */
  readonly logicOrder: readonly number[];
}

/** The states that a reset can leave. */
export interface Starts {
  /** As `Levels` packs them, with the resets still held. */
  readonly states: StateSet;
  /** The nodes that hold state and differ among them. */
  readonly undetermined: readonly number[];
  /** The nodes that can still be about to switch. */
  readonly unsettled: readonly number[];
}

const COPY = Uint8Array.of(0, 0, 1, 1);

export function copyOf(input: number): Pick<Node, "inputs" | "weights" | "outcomes"> {
  return { inputs: [input], weights: [2], outcomes: COPY };
}

/** To be called before so many bytes of heap are taken for each node. */
export function requireRoomPerNode({ nodes, netlist }: Model, bytes: number): void {
  requireHeap(bytes * nodes.length, "verifying the design", netlist.span);
}

/** Whether a node's outcome can depend on its own level, other than through an input. */
export function keepsLevel({ outcomes }: Node): boolean {
  return outcomes.some((outcome, index) => outcome !== outcomes[index ^ 1]);
}

/** Whether a node's channel would deliver a pulse that the model swallows. */
export function carriesPulses({ nodes, netlist }: Model, node: number): boolean {
  const { timing, isBranch, net } = nodes[node];
  const { kind, pure } = netlist.channels[netlist.gates.channel[net]];
  return timing === "delayed" && !isBranch && (kind === "transport" || (kind === "involution" && pure > 0));
}

export function edgeName({ name }: Node, level: number): string {
  return name + (level === 1 ? "+" : "-");
}
