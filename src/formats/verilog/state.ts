import type { Span } from "../../diagnostics/source.js";
import * as build from "../build.js";
import { and, type Bit, constant, invertIf, keyOf, levelOf, mapNets, netsIn, or } from "./bits.js";
import type { Driver } from "./scope.js";

// Finds the cell behind a truth table with feedback.

/** Beyond this, truth tables take too long. */
export const MOST_INPUTS = 12;

/** The levels that the inputs in `mask` must have, as bits of `levels`. */
interface Cube {
  readonly mask: number;
  readonly levels: number;
}

/** From the inputs as the bits of a number; undefined where it does not matter. */
export type Table = (inputs: number) => number | undefined;

function cover(count: number, table: Table): Cube[] {
  const rows = Array.from({ length: 2 ** count }, (_, row) => table(row));
  const zeros = [...rows.keys()].filter((row) => rows[row] === 0);
  const cubes: Cube[] = [];
  for (const [row, level] of rows.entries()) {
    if (level !== 1 || cubes.some(({ mask, levels }) => (row & mask) === levels)) continue;
    let mask = rows.length - 1;
    for (let input = count - 1; input >= 0; input--) {
      const wider = mask & ~(1 << input);
      if (!zeros.some((zero) => ((zero ^ row) & wider) === 0)) mask = wider;
    }
    cubes.push({ mask, levels: row & mask });
  }
  return cubes;
}

function literals(inputs: readonly Bit[], mask: number, levels: number): Bit[] {
  return inputs.flatMap((input, at) => ((mask >> at) & 1 ? [invertIf(((levels >> at) & 1) === 0, input)] : []));
}

function sum(inputs: readonly Bit[], cubes: readonly Cube[], span: Span): Bit {
  return or(
    cubes.map(({ mask, levels }) => and(literals(inputs, mask, levels), span)),
    span,
  );
}

export function logicOf(inputs: readonly Bit[], table: Table, span: Span): Bit {
  return sum(inputs, cover(inputs.length, table), span);
}

/** A latch, a C-element or else rules, for a net that rises under `sets`, falls under `resets` and otherwise holds. */
export function holder(inputs: readonly Bit[], sets: Table, resets: Table, span: Span): Driver {
  const up = cover(inputs.length, sets);
  const guards = (down: readonly Cube[]): [Bit, Bit] => [sum(inputs, up, span), sum(inputs, down, span)];
  // What the rising guard took of the open entries is no longer open.
  const down = cover(inputs.length, (row) =>
    up.some(({ mask, levels }) => (row & mask) === levels) ? 0 : resets(row),
  );
  if (up.length !== 1 || down.length !== 1) return { span, guards: guards(down) };
  const [[rise], [fall]] = [up, down];
  const shared = rise.mask & fall.mask;
  const opposed = shared & (rise.levels ^ fall.levels);
  const both = literals(inputs, opposed, rise.levels);
  const plus = literals(inputs, rise.mask & ~opposed, rise.levels);
  if (both.length === 1 && rise.mask === fall.mask && plus.length > 0) {
    return { span, value: build.call("latch", [both[0], and(plus, span)], span) };
  }
  if (both.length < 2) return { span, guards: guards(down) };
  const minus = literals(inputs, fall.mask & ~opposed, ~fall.levels);
  const named = {
    plus: plus.length > 0 ? and(plus, span) : undefined,
    minus: minus.length > 0 ? or(minus, span) : undefined,
  };
  return { span, value: build.call("C", both, span, named) };
}

/** The cell that `own = value` stands for, if the value reads `own` to hold its level. */
export function selfHolder(own: string, value: Bit, span: Span): Driver | undefined {
  const mentions = netsIn(value);
  if (!mentions.some((net) => keyOf(net) === own)) return undefined;
  const inputs = new Map(mentions.map((net) => [keyOf(net), net]));
  inputs.delete(own);
  if (inputs.size > MOST_INPUTS) return undefined;
  const keys = [...inputs.keys(), own];
  const size = 2 ** inputs.size;
  const next = Array.from({ length: 2 * size }, (_, row) =>
    levelOf(mapNets(value, (net) => constant((row >> keys.indexOf(keyOf(net))) & 1, span))),
  );
  // A gate that inverts itself oscillates, and stays as it is.
  if (next.some((level, row) => level === undefined || (level === 1 && next[row + size] === 0))) return undefined;
  return holder(
    [...inputs.values()],
    (row) => next[row],
    (row) => Number(!next[row + size]),
    span,
  );
}
