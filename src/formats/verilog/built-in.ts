import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";

// Cells that need no library: those of Yosys, and Workcraft's arbitration primitives.

const GATES = new Map(
  Object.entries({
    BUF: "A",
    NOT: "~A",
    AND: "A & B",
    NAND: "~(A & B)",
    OR: "A | B",
    NOR: "~(A | B)",
    XOR: "A ^ B",
    XNOR: "~(A ^ B)",
    ANDNOT: "A & ~B",
    ORNOT: "A | ~B",
    MUX: "S ? B : A",
    NMUX: "~(S ? B : A)",
    MUX4: multiplexer("ABCD", "ST"),
    MUX8: multiplexer("ABCDEFGH", "STU"),
    MUX16: multiplexer("ABCDEFGHIJKLMNOP", "STUV"),
    AOI3: "~(A & B | C)",
    OAI3: "~((A | B) & C)",
    AOI4: "~(A & B | C & D)",
    OAI4: "~((A | B) & (C | D))",
    TBUF: "E ? A : 1'bz",
  }),
);

/** By family: what each letter of the suffix is about (a pin's polarity, or V for the value of the reset), and the ports. */
const REGISTERS = new Map(
  Object.entries({
    DFF: ["C:DC", "CRV:DCR"],
    DFFE: ["CE:DCE", "CRVE:DCRE"],
    SDFF: ["CRV:DCR"],
    SDFFE: ["CRVE:DCRE"],
    SDFFCE: ["CRVE:DCRE"],
    DFFSR: ["CSR:CSRD"],
    DFFSRE: ["CSRE:CSRED"],
    ALDFF: ["CL:DCLA"],
    ALDFFE: ["CLE:DCLAE"],
    DLATCH: ["E:ED", "ERV:ERD"],
    DLATCHSR: ["ESR:ESRD"],
    SR: ["SR:SR"],
  }),
);

function multiplexer(data: string, selects: string): string {
  if (!selects) return data;
  const [low, high] = [data.slice(0, data.length / 2), data.slice(data.length / 2)].map((half) =>
    multiplexer(half, selects.slice(0, -1)),
  );
  return `(${selects.at(-1)} ? ${high} : ${low})`;
}

function register(family: string, suffix: string): string | undefined {
  const [letters, ports] =
    REGISTERS.get(family)
      ?.find((form) => form.indexOf(":") === suffix.length)
      ?.split(":") ?? [];
  if (!letters || [...letters].some((letter, at) => (letter === "V") !== "01".includes(suffix[at]))) return undefined;
  const option = (letter: string): string | undefined => suffix[letters.indexOf(letter)];
  const when = (pin: string, action: string): string[] =>
    option(pin) ? [`if (${option(pin) === "N" ? "!" : ""}${pin}) ${action}`] : [];
  const forced = [...when("R", `Q <= 1'b${option("V") ?? 0};`), ...when("S", "Q <= 1'b1;"), ...when("L", "Q <= AD;")];
  const load = ports.includes("D") ? [when("E", "Q <= D;")[0] ?? "Q <= D;"] : [];
  const body =
    family === "SDFFCE" ? when("E", `begin ${forced[0]} else Q <= D; end`)[0] : [...forced, ...load].join(" else ");
  const edges = [...(family.startsWith("SDFF") ? "C" : "CRSL")]
    .filter(option)
    .map((pin) => `${option(pin) === "N" ? "neg" : "pos"}edge ${pin}`);
  const inputs = [...ports].join(", ").replace("A", "AD");
  return `(input ${inputs}, output reg Q); always @(${option("C") ? edges.join(", ") : "*"}) ${body}`;
}

/** The Verilog of one of Yosys's gate-level cells. */
export function yosysCell(name: string): string | undefined {
  const [, family, suffix] = /^\$_([A-Z\d]+)_(?:([NP01]+)_)?$/.exec(name) ?? [];
  const logic = suffix ? undefined : GATES.get(family);
  const inputs = [...new Set(logic?.match(/[A-Z]/g))].sort().join(", ");
  const rest = logic
    ? `(input ${inputs}, output Y); ${logic === "A" ? "buf (Y, A)" : `assign Y = ${logic}`};`
    : suffix && register(family, suffix);
  return rest && `module \\${name} ${rest} endmodule`;
}

/** A WAIT is a mutex in which the signal's absence competes with the request to wait for it. */
export function arbiter(name: string, delay: ast.Expression | undefined, span: Span): ast.Module | undefined {
  const net = (text: string): ast.Name => build.name(text, span);
  const ports = (...names: string[]): ast.Wire[] =>
    names.map((port) => build.wire(port, span, { direction: /^(g|san)/.test(port) ? "out" : "in" }));
  const mutex = (requests: ast.Expression[], grants: string[]): ast.Gate =>
    build.gate(
      build.concatenation(grants.map(net), span),
      build.call("mutex", [build.concatenation(requests, span)], span),
      span,
      { delay },
    );
  if (/^MUTEX(_early|_late)?$/.test(name)) {
    return build.cell(name, ports("r1", "g1", "r2", "g2"), [mutex([net("r2"), net("r1")], ["g2", "g1"])], span);
  }
  if (!/^WAIT[01]?$/.test(name)) return undefined;
  const absent = name === "WAIT0" ? net("sig") : build.unary("!", net("sig"));
  return build.cell(
    name,
    ports("sig", "ctrl", "san"),
    [build.wire("blocked", span), mutex([net("ctrl"), absent], ["san", "blocked"])],
    span,
  );
}
