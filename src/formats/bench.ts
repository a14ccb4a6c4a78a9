import { UNKNOWN } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { watchMemory } from "../diagnostics/memory.js";
import type { Span } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/wording.js";
import type * as ast from "../dsl/ast.js";
import * as build from "./build.js";
import {
  and,
  completeSum,
  expressionOf,
  joined,
  type Logic,
  not,
  type Operator,
  or,
  variable,
} from "./library/logic.js";
import { moduleNameOf, type NetlistReader, type ReadContext } from "./reader.js";

// ISCAS .bench, with the additions of ITC-99 and ABC.

const GATES = new Map<string, readonly [Operator, inverts: boolean]>([
  ["AND", ["&", false]],
  ["NAND", ["&", true]],
  ["OR", ["|", false]],
  ["NOR", ["|", true]],
  ["XOR", ["^", false]],
  ["XNOR", ["^", true]],
  ["NXOR", ["^", true]],
]);
/** How many inputs each other kind takes. */
const ARITIES = new Map(
  Object.entries({ BUF: 1, BUFF: 1, NOT: 1, INV: 1, DFF: 1, DFF0: 1, DFF1: 1, DFFRSE: 5, VDD: 0, GND: 0 }),
);
const MOST_LUT_INPUTS = 15;

/** Control-Z ends files from DOS. */
const BLANK = new RegExp(`[\\s${String.fromCharCode(26)}]+|#.*`, "y");
const NAME = /[^\s#=(),]+/y;

interface Definition {
  readonly target: ast.Name;
  readonly kind: ast.Name;
  readonly table?: ast.Name;
  readonly inputs: readonly ast.Name[];
}

class Parser {
  readonly inputs: ast.Name[] = [];
  readonly outputs: ast.Name[] = [];
  readonly definitions: Definition[] = [];
  private at = 0;
  private readonly text: string;

  constructor(private readonly context: ReadContext) {
    this.text = context.source.text;
  }

  parse(): void {
    while (this.skip() < this.text.length) {
      const start = this.at;
      if (this.context.problems.attempt(() => this.statement())) continue;
      const lineEnd = this.text.indexOf("\n", start);
      this.at = lineEnd < 0 ? this.text.length : lineEnd;
    }
  }

  private skip(): number {
    for (BLANK.lastIndex = this.at; BLANK.test(this.text); ) this.at = BLANK.lastIndex;
    return this.at;
  }

  private take(symbol: string): boolean {
    const before = this.at;
    const isThere = this.text[this.skip()] === symbol;
    this.at = isThere ? this.at + 1 : before;
    return isThere;
  }

  private expected(what: string): Problem {
    const start = this.context.source.base + this.at;
    return new Problem("syntax", `expected ${what}`, { start, end: start + 1 });
  }

  private name(what: string): ast.Name {
    const from = this.skip();
    watchMemory("the design", this.context.source.base + from);
    NAME.lastIndex = from;
    if (!NAME.test(this.text)) throw this.expected(what);
    this.at = NAME.lastIndex;
    const { base } = this.context.source;
    return { kind: "name", name: this.text.slice(from, this.at), start: base + from, end: base + this.at };
  }

  private list(): ast.Name[] {
    const names: ast.Name[] = [];
    if (this.take(")")) return names;
    do names.push(this.name("a net"));
    while (this.take(","));
    if (!this.take(")")) throw this.expected("`,` or `)`");
    return names;
  }

  private statement(): true {
    const target = this.name("INPUT, OUTPUT or a net");
    if (this.take("=")) {
      const kind = this.name("a kind of gate");
      const table = kind.name.toUpperCase() === "LUT" ? this.name("a truth table") : undefined;
      this.definitions.push({ target, kind, table, inputs: this.take("(") ? this.list() : [] });
      return true;
    }
    const keyword = target.name.toUpperCase();
    if (keyword !== "INPUT" && keyword !== "OUTPUT") throw this.expected(`\`=\` after \`${target.name}\``);
    if (!this.take("(")) throw this.expected("`(`");
    for (const name of this.list()) (keyword === "INPUT" ? this.inputs : this.outputs).push(name);
    return true;
  }
}

/** Bit i of the table is the output for the inputs that spell i, the first being the lowest bit. */
function lookUp(table: ast.Name, inputs: readonly ast.Name[]): Logic {
  if (inputs.length > MOST_LUT_INPUTS) throw new Problem("limit", `a LUT may have ${MOST_LUT_INPUTS} inputs`, table);
  if (!/^0x[\da-f]+$/i.test(table.name)) throw new Problem("syntax", "expected a truth table such as 0x8", table);
  const rows = 2 ** inputs.length;
  const bits = BigInt(table.name).toString(2).padStart(rows, "0");
  // A table of less than one digit may be repeated to fill it.
  if (bits.length > rows && bits.padStart(4, "0") !== bits.slice(-rows).repeat(Math.floor(4 / rows))) {
    throw new Problem("width", `this table has more than the ${rows} rows that its inputs select`, table);
  }
  const select = (part: string, count: number): Logic => {
    if (count === 0) return part === "1";
    const [high, low] = [part.slice(0, part.length / 2), part.slice(part.length / 2)];
    if (high === low) return select(low, count - 1);
    const input = variable(inputs[count - 1].name, inputs[count - 1]);
    return or(and(input, select(high, count - 1)), and(not(input), select(low, count - 1)));
  };
  return completeSum(select(bits.slice(-rows), inputs.length));
}

function isFlipFlop({ kind }: Definition): boolean {
  return /^dff/i.test(kind.name);
}

function gateValue({ kind, table, inputs }: Definition, clock: string): ast.Expression {
  if (table) return expressionOf(lookUp(table, inputs), kind, (net) => build.name(net.name, net));
  const type = kind.name.toUpperCase();
  const gate = GATES.get(type);
  if (gate) {
    if (inputs.length === 0) throw new Problem("argument", `${type} needs an input`, kind);
    const value = joined(gate[0], inputs, kind);
    return gate[1] ? build.unary("!", value, kind) : value;
  }
  const arity = ARITIES.get(type);
  if (arity === undefined) {
    const hint =
      type === "MUX"
        ? "tools disagree on the order of its inputs; `LUT 0xe4 (s, a, b)` gives b while s is 1, else a"
        : didYouMean(type, [...GATES.keys(), ...ARITIES.keys()]);
    throw new Problem("unsupported", `\`${kind.name}\` is not a supported kind of gate`, kind, hint);
  }
  if (inputs.length !== arity)
    throw new Problem("argument", `${type} takes ${arity}, not ${inputs.length} inputs`, kind);
  if (arity === 0) return build.literal(type === "VDD" ? 1 : 0, kind);
  const control = inputs.slice(1).find(({ name }) => name !== "gnd");
  if (control) throw new Problem("unsupported", "the control inputs of DFFRSE must be `gnd`", control);
  if (type.startsWith("DFF")) return build.call("dff", [inputs[0], build.name(clock, kind)], kind);
  return type.startsWith("BUF") ? inputs[0] : build.unary("!", inputs[0], kind);
}

/** The nets that some output depends on. */
function coneOf(outputs: readonly ast.Name[], definitions: readonly Definition[]): Set<string> {
  const sources = new Map(definitions.map(({ target, inputs }) => [target.name, inputs]));
  const cone = new Set(outputs.map(({ name }) => name));
  for (const net of cone) for (const { name } of sources.get(net) ?? []) cone.add(name);
  return cone;
}

export const readBench: NetlistReader = (context) => {
  const { source, problems, gateDelay } = context;
  const errorsBefore = problems.errorCount;
  const parser = new Parser(context);
  parser.parse();
  if (problems.errorCount > errorsBefore) return [];
  const { inputs, outputs, definitions } = parser;

  const nets = new Map<string, Span>();
  for (const net of [...inputs, ...definitions.map(({ target }) => target)]) {
    const span = nets.get(net.name);
    if (!span) nets.set(net.name, net);
    else
      problems.add(new Problem("duplicate", `\`${net.name}\` is defined twice`, net, { message: "first here", span }));
  }
  const body: ast.Item[] = [];
  let cone: Set<string> | undefined;
  const requireDefined = (net: ast.Name): void => {
    if (nets.has(net.name)) return;
    nets.set(net.name, net);
    const supply = ["gnd", "vdd"].indexOf(net.name.toLowerCase());
    body.push(
      build.wire(net.name, net, { value: supply < 0 ? build.level(UNKNOWN, net) : build.literal(supply, net) }),
    );
    if (supply >= 0) return;
    // Some published benchmarks have left-over gates on nets that no longer exist.
    cone ??= coneOf(outputs, definitions);
    const message = `\`${net.name}\` is neither an INPUT nor a gate's output`;
    if (cone.has(net.name)) problems.add(new Problem("no-driver", message, net));
    else problems.add(new Problem("ignored", message, net, "no output depends on it, so it is left at 'x"));
  };
  for (const definition of definitions)
    definition.inputs.slice(0, isFlipFlop(definition) ? 1 : undefined).forEach(requireDefined);
  const freshName = (stem: string, span: Span): string => {
    let name = stem;
    for (let suffix = 1; nets.has(name); suffix++) name = `${stem}_${suffix}`;
    nets.set(name, span);
    return name;
  };

  const flipFlop = definitions.find(isFlipFlop);
  const clock = flipFlop && build.name(freshName("CK", flipFlop.kind), flipFlop.kind);
  const ports = (clock ? [clock, ...inputs] : inputs).map((net) => build.wire(net.name, net, { direction: "in" }));
  const gateOutputs = new Set(definitions.map(({ target }) => target.name));
  const exported = new Set<string>();
  for (const net of outputs) {
    requireDefined(net);
    // A port has one direction and one place, so an input or a repeated output leaves under a second name.
    const isOwn = gateOutputs.has(net.name) && !exported.has(net.name);
    const name = isOwn ? net.name : freshName(`${net.name}_out`, net);
    exported.add(name);
    ports.push(build.wire(name, net, { direction: "out" }));
    if (!isOwn) body.push(build.gate(build.name(name, net), net, net));
  }
  for (const definition of definitions) {
    const { target, kind } = definition;
    const value = context.problems.attempt(() => gateValue(definition, clock?.name ?? ""));
    if (!value) continue;
    const delay = gateDelay === undefined ? undefined : build.duration(gateDelay, kind);
    const init = isFlipFlop(definition) ? build.literal(kind.name.endsWith("1") ? 1 : 0, kind) : undefined;
    if (exported.has(target.name)) body.push(build.gate(target, value, target, { delay, init }));
    else body.push(build.wire(target.name, target, { value, delay, init }));
  }
  if (nets.size === 0 && outputs.length === 0) {
    problems.add(
      new Problem("syntax", "this file has no ports and no gates", { start: source.base, end: source.base }),
    );
  }
  return [build.module(moduleNameOf(source), ports, body, { start: source.base, end: source.base })];
};
