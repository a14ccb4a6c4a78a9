import { type Channel, isInstant, middleDelayTo } from "../../cells/channel.js";
import { isClean, type Level } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { joined } from "../../diagnostics/memory.js";
import { groupDigits } from "../../diagnostics/wording.js";
import { cellOf, GateKind, gateSpan, holdsState, isCombinational, NO_INIT } from "../../netlist/netlist.js";
import { isArbitrationNet } from "../prs/exclusion.js";
import { type Exclusions, findExclusions } from "./arbitration.js";
import { type Cover, Guards, type Product, printCover } from "./cover.js";
import { CONVERSION, inputsOf, type Job, kindOf, namesOfNets, spoilingGates, UniqueNames } from "./flat.js";

const UNIT = 1000;
/** Logic inside an expression that has more products than this gets a net of its own. */
const MOST_INLINED = 64;
/** So does a product with more literals than this. */
const LONGEST_INLINED = 1000;
const MOST_PRODUCTS = 2000;
const ALWAYS: Cover = [[]];

/** Leaves out products that cannot hold, or that a shorter one implies. */
function simplified(products: Cover): Cover {
  const kept: Product[] = [];
  for (const literals of products.map((each) => new Set(each)).sort((a, b) => a.size - b.size)) {
    const product = [...literals];
    if (product.some((literal) => literals.has(literal ^ 1))) continue;
    if (!kept.some((other) => other.every((literal) => literals.has(literal)))) kept.push(product);
  }
  return kept;
}

function either(...covers: Cover[]): Cover {
  return simplified(covers.flat());
}

function both(a: Cover, b: Cover): Cover {
  if (a.length * b.length > MOST_PRODUCTS)
    throw new Problem("limit", `a guard of this gate would have more than ${groupDigits(MOST_PRODUCTS)} products`);
  return simplified(a.flatMap((left) => b.map((right) => [...left, ...right])));
}

class RuleWriter {
  private readonly guards: Guards;
  private readonly paths: string[][];
  private readonly unique = new UniqueNames();
  private readonly names: string[][];
  private readonly inner = new Map<number, readonly Cover[]>();
  /** The nets to write rules for. It grows, as guards turn out to need nameless nets. */
  private readonly wanted = new Set<number>();
  private readonly lines: string[] = [];
  private readonly exclusions: Exclusions;
  private readonly spoils: (gate: number) => boolean;

  constructor(private readonly job: Job) {
    this.spoils = spoilingGates(job.netlist);
    this.guards = new Guards(job.netlist);
    this.paths = namesOfNets(job.netlist);
    this.exclusions = findExclusions(job.netlist, this.paths);
    this.names = this.paths.map((paths) =>
      paths.filter((path) => !isArbitrationNet(path)).map((path) => this.quoted(path)),
    );
  }

  write(): string {
    for (const [net, paths] of this.paths.entries())
      if (paths.length > 0 && !this.exclusions.made.has(net)) this.wanted.add(net);
    for (const net of this.wanted) {
      try {
        this.gate(net);
      } catch (thrown) {
        if (thrown instanceof Problem) thrown.span ??= gateSpan(this.job.netlist.gates, net);
        throw thrown;
      }
    }
    for (const { rising, nets } of this.exclusions.pairs) this.exclude(rising, nets);
    const aliases = this.names.flatMap(([first, ...others]) => others.map((other) => `= ${first} ${other}`));
    return joined(aliases.concat(this.lines, ""), "\n", CONVERSION);
  }

  private exclude(rising: boolean, nets: readonly number[]): void {
    this.lines.push(`mk_excl${rising ? "hi" : "lo"}(${nets.map((net) => this.nameOf(net)).join(", ")})`);
  }

  private quoted(wish: string): string {
    return `"${this.unique.take(wish.replace(/["\\\p{Cc}]/gu, "_") || "_")}"`;
  }

  private nameOf(net: number): string {
    this.wanted.add(net);
    this.names[net][0] ??= this.quoted(`n$${net}`);
    return this.names[net][0];
  }

  private isInner(net: number): boolean {
    const { gates, channels } = this.job.netlist;
    const isLogic = isCombinational(gates.kind[net]) && isInstant(channels[gates.channel[net]]);
    return isLogic && this.paths[net].length === 0 && !this.exclusions.made.has(net);
  }

  /** Inputs first, from a stack of its own, since a flat chain in the source is deeper than the engine's. */
  private coversOf(root: number): readonly Cover[] {
    for (const pending = [root]; !this.inner.has(root); ) {
      const net = pending[pending.length - 1];
      const open = inputsOf(this.job.netlist, net).filter((input) => this.isInner(input) && !this.inner.has(input));
      for (const input of open) pending.push(input);
      if (open.length > 0) continue;
      pending.pop();
      if (!this.inner.has(net)) this.inner.set(net, [this.pulls(net, 0), this.pulls(net, 1)]);
    }
    return this.inner.get(root) as Cover[];
  }

  /** When a net has a level, over nets that are written. */
  private shows(net: number, level: Level): Cover {
    // A rule no longer waits for its turn, as the directive sees to that.
    if (this.exclusions.made.has(net)) return level === 1 ? ALWAYS : [];
    const itself = [[2 * net + level]];
    if (!this.isInner(net)) return itself;
    const cover = this.coversOf(net)[level];
    return cover.length > MOST_INLINED || cover.some(({ length }) => length > LONGEST_INLINED) ? itself : cover;
  }

  /** The product of these literals, expanded unless that would make it large. */
  private product(nets: readonly number[], levels: readonly Level[]): Cover {
    const covers = nets.map((net, at) => this.shows(net, levels[at]));
    const isLarge = covers.reduce((size, cover) => size * cover.length, 1) > MOST_INLINED;
    return covers
      .map((cover, at) => (isLarge && cover.length > 1 ? [[2 * nets[at] + levels[at]]] : cover))
      .reduce(both, ALWAYS);
  }

  private threshold(gate: number, inputs: readonly number[], level: Level): Cover {
    const { gates, thresholds } = this.job.netlist;
    const { threshold, weights = inputs.map(() => 1) } = thresholds[gates.func[gate]];
    let left = weights.reduce((sum, weight) => sum + weight, 0);
    const needed = level === 1 ? threshold : left - threshold + 1;
    if (needed === left && !weights.includes(0))
      return this.product(
        inputs,
        inputs.map(() => level),
      );
    // By the weight that they have gathered, the choices of inputs so far.
    let reached = new Map([[Math.min(0, needed), ALWAYS]]);
    for (const [at, input] of inputs.entries()) {
      left -= weights[at];
      const next = new Map([...reached].filter(([sum]) => sum + left >= needed));
      for (const [sum, cover] of reached) {
        const total = Math.min(needed, sum + weights[at]);
        if (sum < needed) next.set(total, [...(next.get(total) ?? []), ...both(cover, this.shows(input, level))]);
      }
      reached = next;
    }
    return either(reached.get(needed) ?? []);
  }

  private pulls(gate: number, level: Level): Cover {
    const { netlist } = this.job;
    const inputs = inputsOf(netlist, gate);
    const cell = cellOf(netlist, gate);
    if (netlist.gates.kind[gate] === GateKind.Threshold) return this.threshold(gate, inputs, level);
    if (!cell) {
      const expand = (product: Product): Cover =>
        this.product(
          product.map((literal) => inputs[literal >> 1]),
          product.map((literal) => literal & 1),
        );
      return either(...this.guards.of(gate)[level].map(expand));
    }
    const inner = level ^ Number(cell.inverted);
    if (cell.spec.type !== "latch") return this.shows(inputs[0] ?? inputsOf(netlist, gate - 1)[1], inner);
    const [data, enable, set, reset] = inputs;
    const follows = both(this.shows(enable, 1), this.shows(data, inner));
    const unreset = inner === 1 ? either(follows, this.shows(set, 1)) : both(follows, this.shows(set, 0));
    return cell.spec.resetTo === inner ? either(unreset, this.shows(reset, 1)) : both(unreset, this.shows(reset, 0));
  }

  private rule(gate: number, guard: Cover, level: Level, channel: Channel): void {
    if (guard.length === 0) return;
    const target = this.nameOf(gate);
    const after = Math.round(middleDelayTo(channel, level) / UNIT);
    // A guard cannot be constant, so a constant net holds itself.
    const text = guard[0].length === 0 ? `${target} | ~${target}` : printCover(guard, (net) => this.nameOf(net));
    if (guard[0].length === 0) this.job.losses.add(gate, "constant net", "set it at the start, or it stays unknown");
    this.lines.push(
      `${this.spoils(gate) || isInstant(channel) ? "" : "unstab "}after ${after} ${text} -> ${target}${level ? "+" : "-"}`,
    );
  }

  private noteLosses(gate: number, channel: Channel): void {
    const { netlist, losses } = this.job;
    const { gates } = netlist;
    const arcs = netlist.arcs.get(gate);
    const channels = gates.kind[gate] === GateKind.Rules && arcs ? arcs.map((arc) => arc.channel) : [channel];
    const spec = cellOf(netlist, gate)?.spec;
    if (arcs && gates.kind[gate] !== GateKind.Rules)
      losses.add(gate, "gate", "one delay each way stands for all paths");
    else if (channels.some((each) => each.riseMin < each.riseMax || each.fallMin < each.fallMax))
      losses.add(gate, "bounded delay", "written as the middle");
    if (channels.some((each) => middleDelayTo(each, 0) % UNIT !== 0 || middleDelayTo(each, 1) % UNIT !== 0))
      losses.add(gate, "delay", "rounded to whole picoseconds");
    if (channel.kind !== "inertial") losses.add(gate, "transport or involution channel", "written as inertial");
    if (isInstant(channel) && isCombinational(gates.kind[gate]))
      losses.add(gate, "zero-delay gate", "written with `after 0`, which can glitch within an instant");
    if (spec && "window" in spec ? spec.window : netlist.metastability.get(gate)?.window)
      losses.add(gate, "cell output", "written without metastability");
    if (spec?.type === "latch")
      losses.add(gate, "latch output", "rules hold the state behind the delay, not before it");
    if (isClean(netlist.start[gate]) && (holdsState(netlist, gate) || gates.init[gate] !== NO_INIT))
      losses.add(gate, "start level", "left out, as the nets of rules start unknown");
  }

  private gate(gate: number): void {
    const { netlist, losses } = this.job;
    const kind = kindOf(netlist, gate);
    if (kind === "dff")
      throw new Problem(
        "unsupported",
        "production rules cannot say a flip-flop",
        undefined,
        "build it from two latches",
      );
    if (["process", "clock", "noise"].includes(kind))
      losses.add(gate, "net", "driven by a process, a clock or noise, and now by nothing");
    if (["process", "clock", "noise", "input", "open"].includes(kind)) return;
    const channel = netlist.channels[netlist.gates.channel[gate]];
    this.noteLosses(gate, channel);
    const arcs = kind === "rules" ? netlist.arcs.get(gate) : undefined;
    for (const { guard, rising, channel: own } of arcs ?? [])
      this.rule(gate, this.shows(netlist.signals.net[guard as number], 1), Number(rising), own);
    if (!arcs) for (const level of [1, 0]) this.rule(gate, this.pulls(gate, level), level, channel);
    if (kind !== "mutex" || netlist.gates.kind[gate] !== GateKind.Cell) return;
    this.exclude(!cellOf(netlist, gate)?.inverted, [gate, gate + 1]);
  }
}

/** Flat production rules, as prsim reads them. */
export function writeRules(job: Job): string {
  return new RuleWriter(job).write();
}
