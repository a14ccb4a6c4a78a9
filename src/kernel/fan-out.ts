import { FIRST_EDGE, INPUTS, MORE_EDGES, PIN_MASK, TARGET } from "./layout.js";

function flipPin(
  records: Int32Array,
  table: Uint8Array,
  excited: Int32Array,
  count: number,
  edge: number,
  flipped: number,
): number {
  const reader = edge & ~PIN_MASK;
  const inputs = records[reader + INPUTS] ^ (flipped << ((edge & PIN_MASK) << 1));
  records[reader + INPUTS] = inputs;
  // Whether the reader is excited is as good as random, so it is counted in by arithmetic and not by a branch.
  excited[count] = reader;
  return count + (((table[inputs] ^ records[reader + TARGET]) + 0xff) >> 8);
}

/**
 * Passes the `flipped` bits of a net's level to the delayed gates that read it. Those whose function changes are added
 * to the `count` gates in `excited`, and the new count is returned.
 */
export function fanOut(
  records: Int32Array,
  table: Uint8Array,
  edges: Int32Array,
  excited: Int32Array,
  count: number,
  gate: number,
  flipped: number,
): number {
  const first = records[gate + FIRST_EDGE];
  const more = records[gate + MORE_EDGES];
  let total = count;
  if (more >= 0) {
    total = flipPin(records, table, excited, total, first, flipped);
    return flipPin(records, table, excited, total, more, flipped);
  }
  for (let at = first; at < ~more; at++) total = flipPin(records, table, excited, total, edges[at], flipped);
  return total;
}
