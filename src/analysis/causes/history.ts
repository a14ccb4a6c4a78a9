import type { Level } from "../../cells/level.js";
import { isZeroDelayLogic } from "../../kernel/circuit.js";
import type { Kernel } from "../../kernel/kernel.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import { GateKind, type Netlist } from "../../netlist/netlist.js";
import { type Change, type ChangeKind, NO_CAUSE } from "./log.js";

/** A change with what is known of its whole chain. It does not point to its cause, so old ones can be collected. */
export interface Link extends Change {
  /** Its number in the log; `NO_CAUSE` for a starting level. */
  readonly index: number;
  readonly round: number;
  readonly from: Level;
  /** How many steps lie before it in its chain, and the first of them. */
  readonly depth: number;
  readonly origin?: Link;
  /** For an unclean level that was only passed on: where it first appeared. */
  readonly birth?: Link;
}

/** Why a change happens. */
export interface Reason {
  readonly kind: ChangeKind;
  readonly cause?: Link;
  readonly data?: Link;
  /** If it is not that of the gate. */
  readonly site?: number;
  readonly slowed?: number;
}

/** The last change of every net. */
export class History {
  /** Counts the rounds that have been recorded. */
  round = 0;
  private readonly start: Uint8Array;
  private readonly last: (Link | undefined)[];
  private readonly earlier: (Link | undefined)[];

  constructor(private readonly kernel: Kernel) {
    const { count } = kernel.netlist.gates;
    this.start = new Uint8Array(count).map((_, net) => kernel.nets.level(net << RECORD_SHIFT));
    this.last = new Array(count);
    this.earlier = new Array(count);
  }

  initial(net: number): Link {
    const level = this.start[net];
    const site = this.kernel.netlist.gates.sourceStart[net];
    const place = { index: NO_CAUSE, round: -1, from: level, depth: 0 };
    return { time: 0, net, level, kind: "start", cause: NO_CAUSE, site, ordinal: 0, ...place };
  }

  latest(net: number): Link {
    this.last[net] ??= this.initial(net);
    return this.last[net];
  }

  beforeThisInstant(net: number): Link {
    const link = this.latest(net);
    return link.time < this.kernel.queue.now ? link : (this.earlier[net] ?? this.initial(net));
  }

  isFresh(link: Link): boolean {
    return link.round === this.round;
  }

  add(link: Link): void {
    const previous = this.latest(link.net);
    if (previous.time < link.time) this.earlier[link.net] = previous;
    this.last[link.net] = link;
  }
}

export function newest(links: readonly Link[]): Link {
  return links.reduce((best, link) => (link.index > best.index ? link : best));
}

/** Whether a chain shows the change. It passes over the zero-delay parts of an expression, and mere wires. */
export function isStep(netlist: Netlist, { net, kind, cause, slowed }: Change): boolean {
  const { gates } = netlist;
  const isInner = isZeroDelayLogic(netlist, net) && (gates.output[net] < 0 || gates.kind[net] === GateKind.Branch);
  return !isInner || kind !== "gate" || cause === NO_CAUSE || slowed !== undefined;
}
