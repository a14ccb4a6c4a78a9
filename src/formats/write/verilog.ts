import { type Channel, isInstant } from "../../cells/channel.js";
import { isClean, type Level, META, not } from "../../cells/level.js";
import { joined, watchMemory } from "../../diagnostics/memory.js";
import { orderGates } from "../../netlist/graph.js";
import {
  type Arc,
  type Cell,
  cellOf,
  GateKind,
  holdsStateOnNet,
  isCombinational,
  NO_INIT,
} from "../../netlist/netlist.js";
import { CONVERSION, inputsOf, type Job, kindOf, namesOfNets, spoilingGates } from "./flat.js";
import { printLevel, type Template, tableExpression, thresholdExpression } from "./verilog-logic.js";
import { MODELS, type ModelName } from "./verilog-models.js";
import { Identifiers } from "./verilog-names.js";

type Parameters = Readonly<Record<string, string | number | undefined>>;

function printDelay(min: number, max: number, isSized = max >= 2 ** 31): string {
  const values = min === max ? [min] : [min, Math.round((min + max) / 2), max];
  const text = values.map((value) => (isSized ? `64'd${value}` : value)).join(":");
  return min === max ? text : `(${text})`;
}

function delayTo({ riseMin, riseMax, fallMin, fallMax }: Channel, level: Level, isSized?: boolean): string {
  return level === 1 ? printDelay(riseMin, riseMax, isSized) : printDelay(fallMin, fallMax, isSized);
}

function printBits(levels: readonly Level[]): string {
  return `${levels.length}'b${levels.map((level) => (isClean(level) ? level : "x")).join("")}`;
}

class VerilogWriter {
  private readonly identifiers = new Identifiers();
  private readonly modules = new Identifiers();
  private readonly models = new Map<ModelName, string>();
  private readonly templates = new Map<number, Template>();
  /** By net. */
  private readonly names: string[] = [];
  private readonly header: string[] = [];
  private readonly wires: string[] = [];
  private readonly body: string[] = [];
  private readonly starts: string[] = [];

  private readonly spoils: (gate: number) => boolean;

  constructor(private readonly job: Job) {
    this.spoils = spoilingGates(job.netlist);
  }

  write(): string {
    const { netlist } = this.job;
    const top = this.modules.take(netlist.name);
    this.nameNets();
    for (let gate = 0; gate < netlist.gates.count; gate++) this.gate(gate);
    this.noteLoops();
    const indented = (lines: readonly string[]): string[] =>
      lines.map((line) => {
        watchMemory(CONVERSION);
        return `  ${line}`;
      });
    const lines = [
      "// Written by anet. Delays are femtoseconds. Drive the inputs from time 0, and change them with <=.",
      "`timescale 1fs / 1fs",
      "",
      this.header.length > 0 ? `module ${top} (\n${indented(this.header).join(",\n")}\n);` : `module ${top};`,
      ...indented(this.wires),
      "",
      ...indented(this.body),
      ...(this.starts.length > 0 ? ["`ifndef __ANET__", ...indented(this.starts), "`endif"] : []),
      "endmodule",
      ...[...this.models].map(([model, name]) => `\nmodule ${name} ${MODELS[model]}\nendmodule`),
      "",
    ];
    return joined(lines, "\n", CONVERSION);
  }

  private noteLoops(): void {
    const { netlist, losses } = this.job;
    const { gates, channels } = netlist;
    const isAssign = (gate: number): boolean =>
      isCombinational(gates.kind[gate]) && isInstant(channels[gates.channel[gate]]);
    const { order, loops } = orderGates(netlist, isAssign);
    for (const { from } of loops) losses.add(order[from], "zero-delay loop", "inputs that change together can race");
  }

  private wire(wish: string): string {
    const name = this.identifiers.take(wish);
    this.wires.push(`wire ${name};`);
    return name;
  }

  private nameNets(): void {
    const { netlist, ports, losses } = this.job;
    const { names } = this;
    const bits = ports.map(({ name, direction, isBus, nets }) => {
      const identifier = this.identifiers.take(name);
      this.header.push(`${direction}put ${isBus ? `[${nets.length - 1}:0] ` : ""}${identifier}`);
      const selected = nets.map((_, bit) => (isBus ? `${identifier}[${bit}]` : identifier));
      if (direction === "in") for (const [bit, net] of nets.entries()) names[net] = selected[bit];
      return selected;
    });
    const paths = namesOfNets(netlist);
    const isOutside = (net: number): boolean => ["process", "noise", "input"].includes(kindOf(netlist, net));
    for (const [at, { direction, isBus, nets }] of ports.entries()) {
      if (direction === "out" && !isBus && !isOutside(nets[0])) names[nets[0]] ??= bits[at][0];
    }
    // Named nets come first, so that none loses its name to a made-up one.
    const nets = [...paths.keys()].sort((a, b) => Number(paths[a].length === 0) - Number(paths[b].length === 0));
    for (const net of nets) {
      if (names[net] !== undefined) continue;
      const wish = paths[net][0] ?? `n$${net}`;
      names[net] = isOutside(net) ? this.identifiers.take(wish) : this.wire(wish);
      if (!isOutside(net)) continue;
      this.header.push(`input ${names[net]}`);
      losses.add(net, "net", "driven by a process or by noise, and now an input port");
    }
    for (const [at, port] of ports.entries()) {
      for (const [bit, net] of port.nets.entries())
        if (names[net] !== bits[at][bit]) this.body.push(`assign ${bits[at][bit]} = ${names[net]};`);
    }
  }

  private instance(model: ModelName, gate: number, parameters: Parameters, connections: readonly string[]): void {
    if (!this.models.has(model)) this.models.set(model, this.modules.take(`${this.job.netlist.name}$${model}`));
    const given = Object.entries(parameters).flatMap(([name, value]) =>
      value === undefined ? [] : `.${name}(${value})`,
    );
    const name = this.identifiers.take(`${model}$${gate}`);
    this.body.push(`${this.models.get(model)} #(${given.join(", ")}) ${name} (${connections.join(", ")});`);
  }

  private gate(gate: number): void {
    const { netlist, losses } = this.job;
    const { gates, tables, start } = netlist;
    const [kind, func, own] = [gates.kind[gate], gates.func[gate], this.names[gate]];
    const inputs = inputsOf(netlist, gate).map((net) => this.names[net]);
    const cell = cellOf(netlist, gate);
    const window = cell && "window" in cell.spec ? cell.spec.window : netlist.metastability.get(gate)?.window;
    if (window && kind !== GateKind.CellOutput) losses.add(gate, "cell", "written as ideal, without metastability");
    if (start[gate] === META) losses.add(gate, "net", "'m is written as x");
    if (kind === GateKind.Cell) this.cell(gate, cell as Cell, inputs);
    else if (kind === GateKind.Open) this.body.push(`assign ${own} = 1'bx;`);
    else if (kind === GateKind.Threshold) this.drive(gate, thresholdExpression(netlist.thresholds[func], inputs));
    else if (kind === GateKind.Logic || kind === GateKind.Branch || holdsStateOnNet(kind)) {
      const template = this.templates.get(func) ?? tableExpression(tables[func].entries);
      this.templates.set(func, template);
      if (holdsStateOnNet(kind)) this.channel(gate, template([own, ...inputs]));
      else this.drive(gate, template(inputs));
    }
  }

  private drive(gate: number, value: string): void {
    const { gates, channels, start } = this.job.netlist;
    const name = this.names[gate];
    if (!isInstant(channels[gates.channel[gate]])) {
      this.channel(gate, value);
      return;
    }
    this.body.push(`assign ${name} = ${value};`);
    if (gates.init[gate] === NO_INIT) return;
    this.starts.push(`initial begin force ${name} = ${printLevel(start[gate])}; #0 release ${name}; end`);
  }

  private channel(gate: number, value: string): void {
    const { netlist, losses } = this.job;
    const channel = netlist.channels[netlist.gates.channel[gate]];
    const arcs = netlist.arcs.get(gate);
    const isBounded = ({ riseMin, riseMax, fallMin, fallMax }: Channel): boolean =>
      riseMin < riseMax || fallMin < fallMax;
    if (arcs ? arcs.some((arc) => isBounded(arc.channel)) : isBounded(channel))
      losses.add(gate, "bounded delay", "written as min:typ:max, which is chosen once and not drawn for each event");
    if (channel.kind === "involution") losses.add(gate, "involution channel", "written as inertial");
    if (channel.glitch === META) losses.add(gate, "net", "'m is written as x");
    const common = { START: printLevel(netlist.start[gate]), HAZARD: this.spoils(gate) ? 1 : undefined };
    const delays = { RISE: delayTo(channel, 1), FALL: delayTo(channel, 0), ...common };
    const connections = [this.names[gate], value];
    if (arcs) this.paths(gate, arcs, common, connections);
    else if (channel.kind !== "transport") this.instance("inertial", gate, delays, connections);
    else
      this.instance(
        "transport",
        gate,
        { ...delays, SPACING: printDelay(channel.spacing, channel.spacing) },
        connections,
      );
  }

  private paths(gate: number, arcs: readonly Arc[], common: Parameters, [own, value]: readonly string[]): void {
    const { signals, start } = this.job.netlist;
    const nameOf = (signal: number): string => this.names[signals.net[signal]];
    const isOpen = ({ source, edge, guard, rising }: Arc): string[] => {
      if (rising !== undefined) return [`${nameOf(guard as number)} === 1'b1`, `(${value}) === ${printLevel(+rising)}`];
      return [
        ...(edge === undefined ? [] : [`${nameOf(source as number)} !== ${printLevel(edge ^ 1)}`]),
        ...(guard === undefined ? [] : [`${nameOf(guard)} !== 1'b0`]),
      ];
    };
    const usable = (arc: Arc): string => {
      const rivals = arcs.filter(
        ({ source, guard }) => arc.guard === undefined && source === arc.source && guard !== undefined,
      );
      return [...isOpen(arc), ...rivals.map((rival) => `!(${isOpen(rival).join(" && ")})`)].join(" && ") || "1'b1";
    };
    const each = (print: (arc: Arc) => string): string => `{${arcs.map(print).join(", ")}}`;
    const delays = (level: Level): string => each((arc) => delayTo(arc.channel, Number(arc.rising ?? level), true));
    const parameters = {
      N: arcs.length,
      RISES: delays(1),
      FALLS: delays(0),
      OTHERWISE: printBits(arcs.map(({ source }) => Number(source === undefined))),
      FROM: printBits(arcs.map(({ source }) => (source === undefined ? 0 : start[signals.net[source]]))),
    };
    const from = each(({ source }) => (source === undefined ? "1'b0" : nameOf(source)));
    this.instance("paths", gate, { ...parameters, ...common }, [own, value, from, each(usable)]);
  }

  private cell(gate: number, { spec, inverted }: Cell, inputs: readonly string[]): void {
    const { netlist, losses } = this.job;
    if (spec.type === "noise") return;
    if (spec.type === "clock") {
      if (spec.jitter > 0) losses.add(gate, "clock", "written without jitter");
      const [PERIOD, PHASE, DUTY] = [spec.period, spec.phase, spec.duty].map((real) => real.toExponential());
      this.instance("clock", gate, { PERIOD, PHASE, DUTY }, [this.names[gate], ...inputs]);
      return;
    }
    const outputs = spec.type === "mutex" ? [gate, gate + 1] : [gate];
    const states = outputs.map((output) => this.wire(`state$${output}`));
    const connections = [...states, ...inputs];
    if (spec.type === "mutex") {
      losses.add(gate, "arbiter", "a tie goes to request 0, not to chance");
      const channel = netlist.channels[netlist.gates.channel[gate]];
      const shown = outputs.map((net) =>
        channel.kind === "transport" ? "1'b1" : `${inverted ? "~" : ""}${this.names[net]}`,
      );
      this.instance("mutex", gate, { RELEASE: delayTo(channel, Number(inverted)) }, [...connections, ...shown]);
    } else {
      const level = netlist.start[gate];
      const common = { TO: printLevel(spec.resetTo), START: printLevel(inverted ? not(level) : level) };
      const edges = spec.type === "dff" && {
        ON_RISE: Number(spec.edge !== "fall"),
        ON_FALL: Number(spec.edge !== "rise"),
        PINS: printBits(inputsOf(netlist, gate).map((net) => netlist.start[net])),
      };
      this.instance(spec.type, gate, { ...common, ...edges }, connections);
    }
    for (const [at, output] of outputs.entries()) this.channel(output, `${inverted ? "~" : ""}${states[at]}`);
  }
}

/** One flat module, and the models of its channels and cells. */
export function writeVerilog(job: Job): string {
  return new VerilogWriter(job).write();
}
