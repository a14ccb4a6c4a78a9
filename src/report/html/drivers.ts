import { excerpt } from "../../diagnostics/source.js";
import { expressionInputs } from "../../netlist/graph.js";
import { cellAround } from "../../netlist/names.js";
import { cellOf, GateKind, gateSpan, isCombinational, type Netlist, pinsOf } from "../../netlist/netlist.js";
import type { PageNet } from "../page-data.js";

type Driver = Pick<PageNet, "symbol" | "isInverted" | "caption" | "inputs">;

const LONGEST_CAPTION = 30;
const SOURCES: Readonly<Record<number, string>> = {
  [GateKind.Process]: "process",
  [GateKind.Input]: "input",
  [GateKind.Open]: "open",
};

/** Each symbol's function, of how many of its inputs are high. */
const FUNCTIONS = [
  ["and", (high: number, count: number) => high === count],
  ["or", (high: number) => high > 0],
  ["xor", (high: number) => high % 2 === 1],
] as const;

/** Whether the gate is a part of an expression, which the gate at its top stands for. */
export function isHidden({ gates }: Netlist, net: number): boolean {
  return gates.output[net] < 0 && gates.channel[net] === 0 && isCombinational(gates.kind[net]);
}

/** The usual symbol for a truth table, if there is one. */
function symbolOf(entries: Uint8Array, count: number): Pick<Driver, "symbol" | "isInverted"> | undefined {
  const cases = Array.from({ length: 1 << count }, (_, bits) => {
    const levels = Array.from({ length: count }, (_, pin) => (bits >> pin) & 1);
    const index = levels.reduce((packed, level, pin) => packed | (level << (2 * pin)), 0);
    return { high: levels.filter(Boolean).length, result: entries[index] };
  });
  for (const [symbol, isHigh] of FUNCTIONS) {
    for (const isInverted of [false, true]) {
      if (cases.every(({ high, result }) => result === Number(isHigh(high, count) !== isInverted)))
        return { symbol: count === 1 ? "buffer" : symbol, isInverted };
    }
  }
  return undefined;
}

/** A gate's statement without its target and its delay, or its library cell, or else what kind of gate it is. */
function captionOf(netlist: Netlist, net: number): string {
  const { gates, sources } = netlist;
  const cell = cellOf(netlist, net);
  if (cell) return `${cell.inverted ? "!" : ""}${cell.spec.type}`;
  if (gates.kind[net] === GateKind.Rules) return "rules";
  const instance = cellAround(netlist, gates.scope[net]);
  const statement = instance > 0 ? netlist.scopes.module[instance] : excerpt(sources, gateSpan(gates, net), 400);
  const text = statement.replace(/^[^=(]*= /, "").replace(/ after .*|;$/, "");
  if (text.length <= LONGEST_CAPTION) return text;
  const brief = text.replace(/, \w+ = .*\)$/, ", …)");
  return brief.length <= LONGEST_CAPTION ? brief : `${brief.slice(0, LONGEST_CAPTION - 1)}…`;
}

/** Gives a function that says how the schematic draws a net's driver. */
export function driversOf(netlist: Netlist): (net: number) => Driver {
  const { gates, signals, tables } = netlist;
  const symbols = new Map<string, ReturnType<typeof symbolOf>>();
  return (net) => {
    const kind = gates.kind[net];
    if (isHidden(netlist, net)) return { symbol: "hidden", caption: "", inputs: [] };
    if (kind === GateKind.CellOutput) return { symbol: "second-output", caption: "", inputs: [] };
    if (kind in SOURCES) return { symbol: "source", caption: SOURCES[kind], inputs: [] };
    const inputs = [...new Set(expressionInputs(netlist, net).map((signal) => signals.net[signal]))];
    const caption = captionOf(netlist, net);
    if (inputs.length === 0) return { symbol: "source", caption, inputs };
    const pins = pinsOf(gates, net);
    if (kind === GateKind.Logic && !pins.some((signal) => isHidden(netlist, signals.net[signal]))) {
      const key = `${gates.func[net]} ${pins.length}`;
      if (!symbols.has(key)) symbols.set(key, symbolOf(tables[gates.func[net]].entries, pins.length));
      const usual = symbols.get(key);
      if (usual) return { ...usual, caption: "", inputs };
    }
    return { symbol: "box", caption, inputs };
  };
}
