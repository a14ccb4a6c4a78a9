import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { ReadContext } from "../reader.js";
import { CellBody, storageCall } from "./cell-body.js";
import type { Text } from "./formula.js";
import { checkedWidth, type Lane, type Pin, Pins } from "./liberty-pins.js";
import type { Group } from "./liberty-syntax.js";
import { and, isInverted, isVariable, type Logic, not, or, substitute, type Variable, variable } from "./logic.js";
import { inverseNodes, tableGuards, wordsOf } from "./statetable.js";

/** Drives a net with a stored bit, or with its inverse. */
type Storage = (target: Variable, inverts: boolean) => void;

/** The two names of one stored bit. The second is its inverse. */
interface Pair {
  readonly group: Group;
  readonly lane?: Lane;
  readonly names: readonly string[];
}

/** Stands for 'x in logic. No pin can have this name. */
const UNKNOWN_NAME = "'x";
const OWN_MODEL = "give a model of the cell in an earlier --lib file";

function opposite(level: string): string {
  return level === "L" ? "H" : level === "H" ? "L" : level;
}

/** Translates one cell. Only what its outputs depend on is built. */
export class LibertyCell {
  private readonly pins: Pins;
  private readonly body: CellBody;
  private readonly storage = new Map<string, Storage>();
  private readonly tableNodes = new Set<string>();
  /** By each of its names. */
  private readonly pairs = new Map<string, Pair>();
  /** What functions read in place of a stored bit: an output that shows it, or logic over its twin. */
  private readonly shown = new Map<string, Logic>();
  private readonly inner = new Map<string, Variable>();
  /** The inner nets that take the gate delay for outputs that share a stored bit, and those outputs. */
  private readonly cores = new Set<string>();
  private readonly sharing = new Set<Pin>();

  constructor(
    private readonly cell: Group,
    types: ReadonlyMap<string, Group>,
    private readonly options: Pick<ReadContext, "gateDelay" | "storesPerOutput">,
  ) {
    this.pins = new Pins(cell, types);
    this.body = new CellBody(
      options.gateDelay,
      (net) => this.net(net),
      (name) => this.pins.isOutput(name) || this.cores.has(name),
    );
  }

  module(name: string, span: Span): ast.Module {
    const { pins, body } = this;
    for (const group of this.cell.groups) {
      if (/^(ff|latch)/.test(group.kind)) this.declareRegister(group);
      if (group.kind === "statetable") this.declareTable(group);
    }
    const outputs = [...pins.all.values()].filter((pin) => pins.isOutput(pin.name));
    this.placeStoredBits(outputs);
    for (const pair of new Set(this.pairs.values())) this.deriveTwin(pair);
    for (const pin of outputs) this.drive(pin);
    // Driving one inner net may add others, which this loop then reaches.
    for (const net of this.inner.values()) {
      const storage = this.storage.get(net.name);
      const pin = pins.all.get(net.name);
      if (storage) storage(net, false);
      else if (pin) this.drive(pin);
    }
    const wires = [...this.inner.values()].map((net) =>
      build.wire(net.name, net, { role: this.cores.has(net.name) ? "Core" : undefined }),
    );
    return build.cell(name, pins.ports(), [...wires, ...body.items], span);
  }

  /** A bit that one output shows is stored in that output's gate. One that several show is stored once, behind them. */
  private placeStoredBits(outputs: readonly Pin[]): void {
    const showing = new Map<Pair | string, { pin: Pin; name: string; inverts: boolean }[]>();
    for (const pin of outputs) {
      const stored = this.storedBitOn(pin);
      if (!stored) continue;
      const bit = this.pairs.get(stored.name) ?? stored.name;
      showing.set(bit, [...(showing.get(bit) ?? []), { pin, ...stored }]);
    }
    for (const [bit, views] of showing) {
      if (views.length === 1 || this.options.storesPerOutput) {
        for (const { pin, name, inverts } of views.toReversed()) this.shown.set(name, inverts ? not(pin) : pin);
        continue;
      }
      const stored = typeof bit === "string" ? bit : bit.names[this.sideToStore(bit)];
      this.shown.set(stored, this.addCore(stored, views[0].pin, this.storage.get(stored) as Storage));
      for (const view of views) this.sharing.add(view.pin);
    }
  }

  /** A level that stays as it was under both clear and preset cannot be derived from its twin. */
  private sideToStore({ group: { attributes } }: Pair): number {
    const [first, second] = ["clear_preset_var1", "clear_preset_var2"].map((key) => attributes.get(key)?.text);
    return second === "N" && first !== "N" ? 1 : 0;
  }

  private addCore(wish: string, span: Span, storage: Storage): Variable {
    let name = wish;
    while (this.pins.all.has(name) || this.cores.has(name)) name += "_";
    this.cores.add(name);
    this.storage.set(name, storage);
    return variable(name, span);
  }

  private net(net: Variable): ast.Expression {
    if (net.name === UNKNOWN_NAME) return build.level(UNKNOWN, net);
    if (this.pins.isInput(net.name) || this.pins.isOutput(net.name)) return this.pins.net(net);
    if (!this.inner.has(net.name)) this.inner.set(net.name, net);
    return build.name(net.name, net);
  }

  private logic(formula: Text, lane?: Lane): Logic {
    return substitute(this.pins.logic(formula, lane), (net) => this.shown.get(net.name) ?? net);
  }

  private formulaOf(pin: Pin): Text {
    const { attributes } = pin;
    const formula = attributes.get("function") ?? attributes.get("state_function") ?? attributes.get("internal_node");
    if (formula) return formula;
    const message = `the library gives no function for pin \`${pin.name}\` of \`${this.cell.names[0].text}\``;
    throw new Problem("unsupported", message, pin, OWN_MODEL);
  }

  /** The stored bit that is all of a pin's function, so that the pin can be the storing gate itself. */
  private storedBitOn(pin: Pin): { name: string; inverts: boolean } | undefined {
    if (pin.attributes.has("three_state")) return undefined;
    const logic = this.pins.logic(this.formulaOf(pin), pin.lane);
    const inverts = isInverted(logic);
    const bit = inverts ? not(logic) : logic;
    if (!isVariable(bit) || !this.storage.has(bit.name)) return undefined;
    return inverts && this.tableNodes.has(bit.name) ? undefined : { name: bit.name, inverts };
  }

  private drive(pin: Pin): void {
    if (this.sharing.has(pin)) {
      this.body.follow(pin, this.logic(this.formulaOf(pin), pin.lane));
      return;
    }
    const stored = this.storedBitOn(pin);
    if (stored) {
      this.storage.get(stored.name)?.(pin, stored.inverts);
      return;
    }
    const logic = this.logic(this.formulaOf(pin), pin.lane);
    const floats = pin.attributes.get("three_state");
    const enabled = floats ? not(this.logic(floats, pin.lane)) : true;
    if (floats) this.body.rules(pin, and(enabled, logic), and(enabled, not(logic)));
    else this.body.drive(pin, logic);
  }

  /** A hidden second copy of the state would switch at once, inside the window of the cell that samples it. */
  private deriveTwin({ group, lane, names }: Pair): void {
    const side = names.findLastIndex((name) => !this.shown.has(name));
    if (side < 0) return;
    const stored = this.shown.get(names[1 - side]) ?? variable(names[1 - side], group);
    const [clear, preset] = ["clear", "preset"].map((key) => group.attributes.get(key));
    const [own, other] = [side, 1 - side].map((each) => this.levelUnderBoth(group.attributes, each));
    const active = clear && preset && own !== other ? and(this.logic(clear, lane), this.logic(preset, lane)) : false;
    // Outputs that share the bit add no delay, so this must be as late as the bit itself.
    const isShared = active !== false && isVariable(stored) && this.cores.has(stored.name);
    const both = isShared
      ? this.addCore(`${names[side]}_forced`, group, (net) => this.body.drive(net, active))
      : active;
    const level = side === 1 ? opposite(own) : own;
    const unforced = and(not(stored), not(both));
    const forced = level === "X" && and(both, variable(UNKNOWN_NAME, group));
    this.shown.set(names[side], level === "H" ? or(not(stored), both) : or(unforced, forced));
  }

  private declare(name: string, storage: Storage): void {
    this.storage.set(name, storage);
    this.pins.states.add(name);
  }

  private addPair(pair: Pair): void {
    for (const name of pair.names) this.pairs.set(name, pair);
  }

  private declareRegister(group: Group): void {
    const isBank = group.kind.endsWith("_bank");
    const names = isBank ? group.names.slice(0, -1) : group.names;
    const width = isBank ? checkedWidth(Number(group.names.at(-1)?.text), group) : 1;
    if (names.length < 1 || names.length > 2) throw new Problem("syntax", "expected two names for the state", group);
    for (let position = 0; position < width && names.length === 2; position++) {
      const bits = names.map(({ text }) => (isBank ? `${text}[${position}]` : text));
      this.addPair({ group, lane: { position, width }, names: bits });
    }
    for (const [side, { text }] of names.entries()) {
      const bits = isBank ? Array.from({ length: width }, (_, position) => `${text}[${position}]`) : [text];
      if (isBank) this.pins.vectors.set(text, bits);
      for (const [position, bit] of bits.entries()) {
        this.declare(bit, (target, inverts) => {
          const value = this.register(group, side, { position, width }, target);
          if (inverts === (side === 1)) this.body.gate(target, value);
          else this.body.gate(target, build.unary("!", value), build.literal(1, target));
        });
      }
    }
  }

  /** The cell that holds the group's first state (side 0), or the inverse of its second (side 1). */
  private register({ kind, attributes, ...group }: Group, side: number, lane: Lane, span: Span): ast.Expression {
    const second = attributes.get("clocked_on_also") ?? attributes.get("enable_also");
    if (second) throw new Problem("unsupported", "cells with a second clock are not supported", second, OWN_MODEL);
    const isLatch = kind.startsWith("latch");
    const keys = isLatch ? ["data_in", "enable"] : ["next_state", "clocked_on"];
    if (attributes.has(keys[0]) !== attributes.has(keys[1])) {
      throw new Problem("syntax", `this ${kind} needs both \`${keys[0]}\` and \`${keys[1]}\``, group);
    }
    const [data, control, clear, preset] = [...keys, "clear", "preset"].map((key) => {
      const formula = attributes.get(key);
      return formula ? this.logic(formula, lane) : false;
    });
    const both = clear === false || preset === false ? "L" : this.levelUnderBoth(attributes, side);
    const optional = (logic: Logic): ast.Expression | undefined =>
      logic === false ? undefined : this.body.expression(logic, span);
    let reset = optional(both === "L" ? clear : and(clear, not(preset)));
    if (both === "X") {
      const unlessPreset = build.binary("|", this.body.expression(not(preset), span), build.level(UNKNOWN, span), span);
      reset = build.binary("&", this.body.expression(clear, span), unlessPreset, span);
    }
    const set = optional(both === "N" ? and(preset, not(clear)) : preset);
    const free = both === "N" ? not(and(clear, preset)) : true;
    if (isLatch) return storageCall(this.body, "latch", [data, and(control, free)], span, { reset, set });
    const enable = free === true ? undefined : optional(free);
    return storageCall(this.body, "dff", [data, control], span, { enable, reset, set });
  }

  /** L, H, N (no change) or X, while both clear and preset are active. */
  private levelUnderBoth(attributes: ReadonlyMap<string, Text>, side: number): string {
    const sides = [attributes.get("clear_preset_var1"), attributes.get("clear_preset_var2")];
    const given = sides[side] ?? sides[1 - side];
    if (!given) return "X";
    if (given.text === "T") throw new Problem("unsupported", "toggling on clear and preset is not supported", given);
    if (!/^[LHNX]$/.test(given.text)) throw new Problem("syntax", "expected L, H, N, T or X", given);
    return given === sides[1] ? opposite(given.text) : given.text;
  }

  private declareTable(group: Group): void {
    if (group.names.length !== 2) throw new Problem("syntax", "expected a list of inputs and one of nodes", group);
    const [inputs, nodes] = group.names.map(wordsOf);
    for (const pair of this.options.storesPerOutput ? [] : inverseNodes(group, inputs.length, nodes.length))
      this.addPair({ group, names: pair.map((node) => nodes[node].text) });
    for (const [at, node] of nodes.entries()) {
      this.tableNodes.add(node.text);
      this.declare(node.text, (target) => {
        const owners = [...this.pins.all.values()].filter(
          (pin) => pin.attributes.get("internal_node")?.text === node.text,
        );
        const maps = owners.map(({ attributes }) => attributes.get("input_map")).filter((map) => map !== undefined);
        if (owners.some(({ lane }) => lane) || maps.some(({ text }) => text !== maps[0].text)) {
          throw new Problem("unsupported", "a statetable that serves several bits is not supported", node, OWN_MODEL);
        }
        const mapped = maps.length > 0 ? wordsOf(maps[0]) : [];
        const columns = inputs.map((input, column) =>
          this.logic((mapped[column]?.text ?? "-") === "-" ? input : mapped[column]),
        );
        const states = nodes.map((each) => (each === node ? target : this.logic(each)));
        this.body.holding(target, ...tableGuards(group, columns, states, at));
      });
    }
  }
}
