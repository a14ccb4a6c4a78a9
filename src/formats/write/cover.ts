import { type Level, pinLevel, UNKNOWN } from "../../cells/level.js";
import { INTERFERING } from "../../cells/primitive.js";
import { holdsStateOnNet, type Netlist } from "../../netlist/netlist.js";

// Truth tables as sums of products.

/** Twice a variable's number, plus the level that it must have. */
export type Literal = number;
export type Product = readonly Literal[];
export type Cover = readonly Product[];

/** Every way to give 0, 1 or 'x to the pins, packed as tables are indexed. */
export function ternaryRows(pins: number): number[] {
  let rows = [0];
  for (let pin = 0; pin < pins; pin++)
    rows = [0, 1, UNKNOWN].flatMap((level) => rows.map((row) => row | (level << (2 * pin))));
  return rows;
}

function literalsOf(row: number, pins: number): Literal[] {
  return [...Array(pins).keys()].flatMap((pin) => (pinLevel(row, pin) === UNKNOWN ? [] : 2 * pin + pinLevel(row, pin)));
}

/** The largest products for which `holds`, which is asked with 'x on the pins that a product leaves free. */
export function primes(pins: number, holds: (row: number) => boolean): Product[] {
  return ternaryRows(pins)
    .filter((row) => holds(row) && !literalsOf(row, pins).some((literal) => holds(row | (UNKNOWN << (literal & ~1)))))
    .map((row) => literalsOf(row, pins))
    .sort((a, b) => a.length - b.length || a[0] - b[0]);
}

/** By Kleene's operators. */
export function levelOf(cover: Cover, row: number): Level {
  const open = cover.filter((product) => product.every((each) => pinLevel(row, each >> 1) !== ((each & 1) ^ 1)));
  if (open.length === 0) return 0;
  return open.some((product) => product.every((each) => pinLevel(row, each >> 1) !== UNKNOWN)) ? 1 : UNKNOWN;
}

/** The fewest products that are 1 on just those clean rows for which `holds`, found by branch and bound. */
export function minimalCover(pins: number, holds: (row: number) => boolean): Cover {
  const clean = ternaryRows(pins).filter((row) => literalsOf(row, pins).length === pins);
  const all = primes(pins, (free) => clean.every((row) => !matches(free, row) || holds(row)));
  const choices = clean
    .filter(holds)
    .map((row) => all.filter((product) => levelOf([product], row) === 1))
    .sort((a, b) => a.length - b.length);
  let best: Cover = all;
  const extend = (chosen: Cover): void => {
    const open = choices.find((products) => !products.some((product) => chosen.includes(product)));
    if (!open) best = chosen;
    else for (const product of open) if (chosen.length + 1 < best.length) extend([...chosen, product]);
  };
  extend([]);
  return all.filter((product) => best.includes(product));
}

/** Whether a clean row is among those that a row with 'x on its free pins stands for. */
function matches(free: number, row: number): boolean {
  const fixed = ~(free >> 1) & 0x555;
  return ((free ^ row) & fixed) === 0;
}

export function printCover(cover: Cover, nameOf: (variable: number) => string): string {
  const printLiteral = (literal: Literal): string => `${literal & 1 ? "" : "~"}${nameOf(literal >> 1)}`;
  return cover.map((product) => product.map(printLiteral).join(" & ")).join(" | ");
}

/** When a gate with a table pulls its net down and when up, over its pins. */
export class Guards {
  private readonly known = new Map<string, readonly [Cover, Cover]>();

  constructor(private readonly netlist: Netlist) {}

  of(gate: number): readonly [down: Cover, up: Cover] {
    const { gates, tables } = this.netlist;
    const holds = holdsStateOnNet(gates.kind[gate]);
    const key = `${gates.func[gate]} ${holds}`;
    let guards = this.known.get(key);
    if (!guards) {
      const { entries } = tables[gates.func[gate]];
      const pulls = (level: Level): Cover =>
        minimalCover(gates.pinStart[gate + 1] - gates.pinStart[gate], (row) => {
          const entry = entries[holds ? (row << 2) | (level ^ 1) : row];
          return entry === level || (entry & INTERFERING) !== 0 || (!holds && entry > 1);
        });
      guards = [pulls(0), pulls(1)];
      this.known.set(key, guards);
    }
    return guards;
  }
}
