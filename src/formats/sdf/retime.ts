import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { type Arc, type OutputTiming, timingOf } from "./arcs.js";
import { CellLogic, type Driver, flattened } from "./cell-logic.js";
import { delayExpression, fixed, hull, isZero, least, same, shortened, wired, ZERO } from "./delays.js";
import type { Hierarchy, Site } from "./hierarchy.js";
import { bitExpression, bitKey, bitsOf, Namer, renamed, twin } from "./nets.js";
import type { Tally } from "./tally.js";
import { NARROWED, type Window, windowOf } from "./window.js";

/**
 * Moves all delay of a cell to its outputs. A flip-flop, latch or mutex that is not itself an output keeps the least
 * delay, which its window needs, and the outputs behind it take the rest.
 */
class Retimer {
  private readonly logic: CellLogic;
  private readonly namer: Namer;
  private readonly span: Span;
  private readonly timings = new Map<ast.Wire, OutputTiming[]>();
  private readonly window: Window | undefined;
  private readonly coreDelay: number;
  /** The outputs whose own gate or rules can take the delay. */
  private readonly direct = new Set<string>();
  /** The nets that the library times together with a stored bit. */
  private readonly cores: ReadonlySet<string>;

  constructor(
    private readonly module: ast.Module,
    site: Site,
    private readonly tally: Tally,
  ) {
    const logic = new CellLogic(module, site.instance);
    const checks = [...site.checks.values()];
    const { start, end } = site.paths[0] ?? checks[0];
    this.logic = logic;
    this.namer = new Namer(module);
    this.cores = new Set(
      module.body.flatMap((item) => (item.kind === "wire" && item.role === "Core" ? item.name.name : [])),
    );
    this.span = { start, end };
    for (const port of module.ports) {
      const bits = port.direction === "out" && bitsOf(port);
      if (!bits) continue;
      const timings = bits.map((bit) => {
        const notes = site.paths.filter(({ output }) => bitKey(output) === bitKey(bit));
        return timingOf(bit, notes, module, logic, this.span, tally);
      });
      this.timings.set(port, timings);
      if (port.sizes.length === 0 && this.isDirect(port.name.name)) this.direct.add(port.name.name);
    }
    const samplers = logic.drivers.filter(({ sampler }) => sampler);
    const arcs = [...this.timings.values()]
      .flat()
      .filter(({ output }) => this.reaches(output.net, samplers))
      .flatMap((timing) => timing.arcs);
    if (checks.length > 0 && samplers.some(({ sampler }) => sampler?.callee.name !== "mutex"))
      this.window = windowOf(checks, arcs, tally);
    else
      for (const check of checks) tally.note("setup and hold are ignored on a cell with no flip-flop or latch", check);
    const shortest = arcs.reduce((time, arc) => Math.min(time, least(arc.delay) - this.shiftOf(arc)), Infinity);
    this.coreDelay = arcs.length > 0 ? Math.max(0, shortest) : 0;
  }

  private reaches(net: string, drivers: readonly Driver[]): boolean {
    return [...this.logic.cone(net)].some((each) => this.logic.driversOf(each).some((one) => drivers.includes(one)));
  }

  private isDirect(net: string): boolean {
    const own = this.logic.driversOf(net);
    if (own.length === 0) return false;
    const isRead = this.logic.drivers.some((driver) => driver.reads.has(net) && !own.includes(driver));
    if (own.every(({ item }) => item.kind === "rule")) return !isRead;
    return !isRead && own.length === 1 && own[0].targets.size === 1;
  }

  private shiftOf({ input }: Arc): number {
    return this.window?.shifts.get(input.net) ?? 0;
  }

  private isCore({ sampler, targets }: Driver): boolean {
    const nets = [...targets];
    return sampler ? !nets.some((net) => this.direct.has(net)) : nets.some((net) => this.cores.has(net));
  }

  /** The arcs less the time that a change has spent inside the cell, and for each the time spent in its core. */
  private remaining({ output, arcs }: OutputTiming): (Arc & { readonly lag: number })[] {
    const { logic } = this;
    const near = logic.cone(output.net, (driver) => (this.isCore(driver) ? [] : driver.reads));
    const hasCore = [...near].some((net) => logic.driversOf(net).some((driver) => this.isCore(driver)));
    return arcs.map((arc) => {
      const lag = hasCore && !near.has(arc.input.net) ? this.coreDelay : 0;
      return { ...arc, lag, delay: shortened(arc.delay, lag + this.shiftOf(arc)) };
    });
  }

  private outputDelay(timing: OutputTiming): ast.Expression | undefined {
    const { span } = this;
    const { otherwise } = timing;
    const arcs = this.remaining(timing);
    const delays = [...arcs.map(({ delay }) => delay), ...(otherwise ? [otherwise] : [])];
    if (delays.every(isZero)) return undefined;
    if (delays.every((delay) => same(delay, delays[0]))) return delayExpression(delays[0], span);
    const paths = arcs.map(({ input, edge, condition, delay, lag }) => {
      const pin = wired(bitExpression(input, span), fixed(lag), span);
      const from = edge ? build.call(edge, [pin], span) : pin;
      const when = condition && wired(condition, fixed(lag), span);
      return build.call("path", [from, delayExpression(delay, span)], span, { when });
    });
    return build.call("paths", otherwise ? [...paths, delayExpression(otherwise, span)] : paths, span);
  }

  private ruleDelay(timing: OutputTiming, rising: boolean): ast.Expression | undefined {
    const delays = this.remaining(timing).map(({ delay }) => {
      const bounds = rising ? delay.rise : delay.fall;
      return { rise: bounds, fall: bounds };
    });
    if (delays.some((delay) => !same(delay, delays[0])))
      this.tally.note("an output that rules drive has one delay each way, bounded by all its paths", this.span);
    const delay = delays.reduce(hull, delays[0] ?? ZERO);
    return isZero(delay) ? undefined : delayExpression(delay, this.span);
  }

  private retimed(driver: Driver): ast.Item {
    const { item, sampler, targets } = driver;
    const { window, span, coreDelay } = this;
    const [timing] =
      [...this.timings].find(([{ name }]) => this.direct.has(name.name) && targets.has(name.name))?.[1] ?? [];
    if (item.kind === "rule") return { ...item, delay: timing && this.ruleDelay(timing, item.rising) };
    const inner = this.isCore(driver) && coreDelay > 0 ? build.duration(coreDelay, span) : undefined;
    // Without any delay, an output that copies a shared bit would become a second name of it.
    const none = [...driver.reads].some((net) => this.cores.has(net)) ? build.duration(0, span) : undefined;
    const delay = timing ? (this.outputDelay(timing) ?? none) : inner;
    if (!sampler || !window || sampler.callee.name === "mutex") return { ...item, delay };
    const named = sampler.named.filter(({ name }) => name.name !== "window");
    // Where one sampler feeds another, the second may be left with less than the least delay.
    const left = timing ? this.remaining(timing).map((arc) => least(arc.delay)) : [coreDelay];
    const room = delay ? 2 * Math.min(...left) : 0;
    if (room < window.width) this.tally.note(NARROWED, span);
    const width = build.duration(Math.min(window.width, room), span);
    const call = { ...sampler, named: [...named, { name: build.name("window", span), value: width }] };
    return { ...item, delay, value: item.value?.kind === "unary" ? { ...item.value, operand: call } : call };
  }

  result(): ast.Module {
    const { module, namer, span } = this;
    const drivers = new Map<ast.Item, Driver>(this.logic.drivers.map((driver) => [driver.item, driver]));
    const [shifted, undelayed] = [new Map<string, string>(), new Map<string, string>()];
    const wires: ast.Item[] = [];
    const outputs: ast.Item[] = [];
    const ports = module.ports.map((port) => {
      const { name } = port.name;
      const shift = this.window?.shifts.get(name);
      if (shift) {
        const wire = twin(port, namer.fresh(`${name}_shifted`), wired(port.name, fixed(shift), span));
        shifted.set(name, wire.name.name);
        wires.push(wire);
      }
      const timings = this.direct.has(name) ? [] : (this.timings.get(port) ?? []);
      const delays = timings.map((timing) => this.outputDelay(timing));
      if (!delays.some(Boolean)) return port;
      const net = namer.fresh(`${name}_early`);
      undelayed.set(name, net);
      wires.push({ ...twin(port, net), init: port.init });
      for (const [at, { output }] of timings.entries()) {
        const value = bitExpression({ ...output, net }, span);
        outputs.push(build.gate(bitExpression(output, span), value, span, { delay: delays[at] }));
      }
      return { ...port, init: undefined };
    });
    const body = module.body.map((item) => (drivers.has(item) ? this.retimed(drivers.get(item) as Driver) : item));
    const items = [...wires, ...renamed([...renamed(body, undelayed), ...outputs], shifted)];
    return { ...module, ports, body: items, isCell: true };
  }
}

/** The cell with the path delays and the window of one site, in place of the library's. */
export function retime(site: Site, hierarchy: Hierarchy, tally: Tally): ast.Module {
  const module = flattened(site.module, hierarchy);
  if (!module.body.some(({ kind }) => ["for", "if", "process", "on", "instance"].includes(kind)))
    return new Retimer(module, site, tally).result();
  for (const note of [...site.paths, ...site.checks.values()])
    tally.note("paths and checks are ignored on a cell with a loop, an `if`, a process or an unknown instance", note);
  return site.module;
}
