import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { type Precedence, parseFormula, type Text } from "./formula.js";
import type { Group } from "./liberty-syntax.js";
import { type Logic, substitute, type Variable, variable } from "./logic.js";

/** Exclusive or binds tighter than and, unlike in Verilog. */
const PRECEDENCE: Precedence = ["|", "&", "^"];
const WIDEST_BUS = 1 << 16;

/** Where a pin or a stored bit stands in its bus, bundle or bank. */
export interface Lane {
  readonly position: number;
  readonly width: number;
}

export interface Pin extends Variable {
  /** Its own, over those of its bus or bundle. */
  readonly attributes: Map<string, Text>;
  readonly lane?: Lane;
  readonly bus?: string;
  readonly isSupply?: boolean;
}

export function checkedWidth(width: number, span: Span): number {
  if (Number.isInteger(width) && width >= 1 && width <= WIDEST_BUS) return width;
  throw new Problem("range", `the width must be a whole number from 1 to ${WIDEST_BUS}`, span);
}

function indices(from: number, to: number, span: Span): number[] {
  const length = checkedWidth(Math.abs(to - from) + 1, span);
  return Array.from({ length }, (_, at) => (from <= to ? from + at : from - at));
}

/** `D[3:0]` names four pins. */
function expand(name: Text): string[] {
  const range = /^(.*)\[(\d+):(\d+)\]$/.exec(name.text);
  return range ? indices(Number(range[2]), Number(range[3]), name).map((bit) => `${range[1]}[${bit}]`) : [name.text];
}

function directionOf(pin: Pin): "in" | "out" | undefined {
  const direction = pin.attributes.get("direction");
  const isDriven = ["function", "state_function", "internal_node"].some((key) => pin.attributes.has(key));
  if (direction?.text === "internal") return undefined;
  if (direction?.text === "input") return "in";
  if (direction?.text === "output") return "out";
  if (!direction || direction.text === "inout") return isDriven ? "out" : "in";
  throw new Problem("syntax", `\`${direction.text}\` is not a direction`, direction);
}

/** The pins of a Liberty cell, and the names that its functions may read. */
export class Pins {
  readonly all = new Map<string, Pin>();
  /** Buses, bundles and banks: their members, leftmost first. */
  readonly vectors = new Map<string, readonly string[]>();
  /** Names of stored bits. */
  readonly states = new Set<string>();

  constructor(cell: Group, types: ReadonlyMap<string, Group>) {
    for (const group of cell.groups) {
      if (group.kind === "pin") this.addPins(group);
      if (group.kind === "bus" || group.kind === "bundle") this.addVector(group, types);
    }
    // Supplies come last, so that a connection by position can leave them out.
    for (const { kind, names, attributes } of cell.groups) {
      if (kind !== "pg_pin" || attributes.get("direction")?.text === "internal") continue;
      for (const name of names)
        this.all.set(name.text, { ...variable(name.text, name), attributes: new Map(), isSupply: true });
    }
  }

  isOutput(name: string): boolean {
    const pin = this.all.get(name);
    return pin !== undefined && directionOf(pin) === "out";
  }

  isInput(name: string): boolean {
    const pin = this.all.get(name);
    return pin !== undefined && directionOf(pin) === "in";
  }

  ports(): ast.Wire[] {
    return [...this.all.values()].flatMap((pin) => {
      const direction = directionOf(pin);
      if (!direction || (pin.bus && pin.lane?.position !== 0)) return [];
      const port = build.wire(pin.bus ?? pin.name, pin, { direction, width: pin.bus ? pin.lane?.width : undefined });
      if (pin.isSupply) return [{ ...port, role: "Supply", isOptional: true }];
      return [pin.attributes.has("three_state") ? { ...port, role: "TriState" } : port];
    });
  }

  net(net: Variable): ast.Expression {
    const { bus, lane } = this.all.get(net.name) ?? {};
    if (!bus || !lane) return build.name(net.name, net);
    return build.index(build.name(bus, net), lane.width - 1 - lane.position);
  }

  /** In a lane, the name of a vector stands for its member in that lane. */
  logic(formula: Text, lane?: Lane): Logic {
    return substitute(parseFormula(formula, PRECEDENCE), (net) => {
      const members = this.vectors.get(net.name);
      if (members?.length === 1) return variable(members[0], net);
      if (members && members.length === lane?.width) return variable(members[lane.position], net);
      if (members)
        throw new Problem("width", `\`${net.name}\` has ${members.length} bits, which does not fit here`, net);
      if (this.all.has(net.name) || this.states.has(net.name)) return net;
      const hint = didYouMean(net.name, [...this.all.keys(), ...this.states]);
      throw new Problem("unknown-name", `the cell has no pin or state \`${net.name}\``, net, hint);
    });
  }

  private addPins({ names, attributes }: Group): void {
    for (const written of names) {
      for (const name of expand(written)) {
        const pin = this.all.get(name) ?? { ...variable(name, written), attributes: new Map() };
        for (const [key, value] of attributes) pin.attributes.set(key, value);
        this.all.set(name, pin);
      }
    }
  }

  private addVector(group: Group, types: ReadonlyMap<string, Group>): void {
    const [name] = group.names;
    if (!name) throw new Problem("syntax", `this ${group.kind} has no name`, group);
    const bus = group.kind === "bus" ? name.text : undefined;
    const members = bus
      ? this.bitsOf(group, types).map((bit) => `${bus}[${bit}]`)
      : (group.groups.find(({ kind }) => kind === "members")?.names.map(({ text }) => text) ?? []);
    this.vectors.set(name.text, members);
    for (const [position, member] of members.entries()) {
      const lane = { position, width: members.length };
      this.all.set(member, { ...variable(member, name), attributes: new Map(group.attributes), lane, bus });
    }
    for (const inner of group.groups) if (inner.kind === "pin") this.addPins(inner);
  }

  private bitsOf(bus: Group, types: ReadonlyMap<string, Group>): number[] {
    const name = bus.attributes.get("bus_type");
    const type = name && types.get(name.text);
    if (!type)
      throw new Problem("unknown-name", "this bus needs a `bus_type` that a `type` group defines", name ?? bus);
    const [from, to, width] = ["bit_from", "bit_to", "bit_width"].map((key) => type.attributes.get(key)?.text);
    if (from !== undefined || to !== undefined) return indices(Number(from ?? 0), Number(to ?? 0), type);
    const bits = indices(0, checkedWidth(Number(width ?? 1), type) - 1, type);
    return type.attributes.get("downto")?.text === "true" ? bits.reverse() : bits;
  }
}
