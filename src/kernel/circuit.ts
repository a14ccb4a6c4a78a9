import { orderGates } from "../netlist/graph.js";
import { netsWithRole } from "../netlist/names.js";
import {
  BUFFER_TABLE,
  GateKind,
  holdsStateOnNet,
  isCombinational,
  type Netlist,
  WireRole,
} from "../netlist/netlist.js";
import {
  FEEDS_LOGIC,
  FIRST_EDGE,
  FLAGS,
  INPUTS,
  MORE_EDGES,
  NAMED,
  NOT_TABULATED,
  PINS_MASK,
  RECORD_SHIFT,
  RECORD_SIZE,
  TARGET,
} from "./layout.js";

/** A stretch of ranks whose gates feed each other. Those before `firstNamed` stand inside expressions. */
export interface Loop {
  readonly firstNamed: number;
  readonly end: number;
  readonly start: number;
}

/** The netlist as typed arrays. No run changes it, so all runs of a netlist share one. */
export interface Circuit {
  /** The records, without levels or delays, and a spare one that no input ever excites. */
  readonly records: Int32Array;
  /** All truth tables, each aligned to its size, so that an offset and packed levels combine with a plain OR. */
  readonly table: Uint8Array;
  /** Where each of the netlist's tables starts, for a gate that reads its own net and for one that does not. */
  readonly tableOffset: (func: number, readsOwnNet: boolean) => number;
  readonly edges: Int32Array;
  /** By row: where its pairs of edge and weight start in `logicEdges`. An edge without a pin leads to a threshold. */
  readonly firstLogicEdge: Int32Array;
  readonly logicEdges: Int32Array;
  /** By row: the place of a zero-delay gate in the order of evaluation, or -1. */
  readonly rank: Int32Array;
  readonly gateAtRank: Int32Array;
  /** By rank: an index into `loops`, or -1. */
  readonly loopAtRank: Int32Array;
  readonly loops: readonly Loop[];
}

const LARGEST_TABLE = PINS_MASK + 4;

export function isZeroDelayLogic({ gates }: Netlist, row: number): boolean {
  return gates.channel[row] === 0 && isCombinational(gates.kind[row]);
}

function layOutTables({ gates, tables }: Netlist): Pick<Circuit, "table" | "tableOffset"> {
  const variant = (func: number, readsOwnNet: boolean): number => 2 * func + Number(readsOwnNet);
  const isUsed = new Uint8Array(2 * tables.length);
  isUsed[variant(BUFFER_TABLE, false)] = 1;
  for (let row = 0; row < gates.count; row++) {
    const kind = gates.kind[row];
    if (kind === GateKind.Logic || holdsStateOnNet(kind)) isUsed[variant(gates.func[row], kind !== GateKind.Logic)] = 1;
  }
  const sizeOf = (each: number): number => tables[each >> 1].entries.length * (each & 1 ? 1 : 4);
  const used = [...isUsed.keys()].filter((each) => isUsed[each]).sort((a, b) => sizeOf(b) - sizeOf(a));
  const table = new Uint8Array(used.reduce((size, each) => size + sizeOf(each), LARGEST_TABLE)).fill(NOT_TABULATED);
  const offsets = new Int32Array(isUsed.length);
  let offset = LARGEST_TABLE;
  for (const each of used) {
    const { entries } = tables[each >> 1];
    offsets[each] = offset;
    for (let index = 0; index < sizeOf(each); index++) table[offset++] = entries[each & 1 ? index : index >> 2];
  }
  return { table, tableOffset: (func, readsOwnNet) => offsets[variant(func, readsOwnNet)] };
}

function rankLogic(netlist: Netlist): Pick<Circuit, "rank" | "gateAtRank" | "loopAtRank" | "loops"> {
  const { count, output, kind } = netlist.gates;
  const { order, loops: cycles } = orderGates(netlist, (row) => isZeroDelayLogic(netlist, row));
  const loopAtRank = new Int32Array(order.length).fill(-1);
  // A branch is a mere wire; giving it a turn of its own would let a fault site decide a race.
  const isInner = (row: number): boolean => output[row] < 0 || kind[row] === GateKind.Branch;
  const loops = cycles.map(({ from, to }, index): Loop => {
    const members = order.subarray(from, to);
    members.sort((a, b) => Number(isInner(b)) - Number(isInner(a)) || a - b);
    loopAtRank.fill(index, from, to);
    return { start: from, firstNamed: from + members.filter(isInner).length, end: to };
  });
  const rank = new Int32Array(count).fill(-1);
  for (let at = 0; at < order.length; at++) rank[order[at]] = at;
  return { rank, gateAtRank: order.map((row) => row << RECORD_SHIFT), loopAtRank, loops };
}

function connect(netlist: Netlist, records: Int32Array): Pick<Circuit, "edges" | "firstLogicEdge" | "logicEdges"> {
  const { count, pins, pinStart, kind, func } = netlist.gates;
  const netOf = netlist.signals.net;
  // Counted two rows up, so that filling moves each start into place.
  const firstEdge = new Int32Array(count + 2);
  const firstLogicEdge = new Int32Array(count + 2);
  for (let row = 0; row < count; row++) {
    const isLogic = isZeroDelayLogic(netlist, row);
    for (let pin = pinStart[row]; pin < pinStart[row + 1]; pin++) {
      if (isLogic) firstLogicEdge[netOf[pins[pin]] + 2] += 2;
      else firstEdge[netOf[pins[pin]] + 2]++;
    }
  }
  for (let row = 0; row < count; row++) {
    firstEdge[row + 2] += firstEdge[row + 1];
    firstLogicEdge[row + 2] += firstLogicEdge[row + 1];
  }
  const edges = new Int32Array(firstEdge[count + 1]);
  const logicEdges = new Int32Array(firstLogicEdge[count + 1]);
  for (let row = 0; row < count; row++) {
    const isLogic = isZeroDelayLogic(netlist, row);
    const threshold = kind[row] === GateKind.Threshold ? netlist.thresholds[func[row]] : undefined;
    for (let pin = 0; pin < pinStart[row + 1] - pinStart[row]; pin++) {
      const source = netOf[pins[pinStart[row] + pin]];
      const edge = (row << RECORD_SHIFT) | (threshold ? 0 : pin + 1);
      if (isLogic) {
        logicEdges[firstLogicEdge[source + 1]++] = edge;
        logicEdges[firstLogicEdge[source + 1]++] = threshold ? (threshold.weights?.[pin] ?? 1) : 0;
        records[(source << RECORD_SHIFT) + FLAGS] |= FEEDS_LOGIC;
      } else {
        edges[firstEdge[source + 1]++] = edge;
      }
    }
  }
  return { edges: storeEdges(records, firstEdge, edges), firstLogicEdge, logicEdges };
}

/** Puts each net's edges into its record, and returns the lists of the nets whose edges do not fit. */
function storeEdges(records: Int32Array, firstEdge: Int32Array, edges: Int32Array): Int32Array {
  const spare = records.length - RECORD_SIZE;
  const lists = new Int32Array(edges.length);
  let length = 0;
  records[spare + TARGET] = NOT_TABULATED;
  for (let gate = 0, row = 0; gate < spare; gate += RECORD_SIZE, row++) {
    const [first, end] = [firstEdge[row], firstEdge[row + 1]];
    if (end - first <= 2) {
      records[gate + FIRST_EDGE] = first < end ? edges[first] : spare;
      records[gate + MORE_EDGES] = first + 1 < end ? edges[first + 1] : spare;
    } else {
      records[gate + FIRST_EDGE] = length;
      for (let at = first; at < end; at++) lists[length++] = edges[at];
      records[gate + MORE_EDGES] = ~length;
    }
  }
  return lists.slice(0, length);
}

function compile(netlist: Netlist): Circuit {
  const { count, kind, func, output } = netlist.gates;
  const tables = layOutTables(netlist);
  const records = new Int32Array((count + 1) << RECORD_SHIFT);
  for (let row = 0; row < count; row++) {
    const gate = row << RECORD_SHIFT;
    if (isCombinational(kind[row])) {
      records[gate + INPUTS] = tables.tableOffset(kind[row] === GateKind.Logic ? func[row] : BUFFER_TABLE, false);
    } else if (holdsStateOnNet(kind[row]) && !netlist.metastability.get(row)?.window) {
      records[gate + INPUTS] = tables.tableOffset(func[row], true);
    }
    if (output[row] >= 0 && kind[row] !== GateKind.Branch) records[gate + FLAGS] = NAMED;
  }
  for (const row of netsWithRole(netlist, WireRole.Core)) records[(row << RECORD_SHIFT) + FLAGS] = 0;
  return { records, ...tables, ...connect(netlist, records), ...rankLogic(netlist) };
}

const circuits = new WeakMap<Netlist, Circuit>();

export function circuitOf(netlist: Netlist): Circuit {
  const circuit = circuits.get(netlist) ?? compile(netlist);
  circuits.set(netlist, circuit);
  return circuit;
}
