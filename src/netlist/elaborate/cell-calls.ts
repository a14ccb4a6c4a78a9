import { type Channel, leastDelay, NO_DELAY } from "../../cells/channel.js";
import { hysteresisPrimitive } from "../../cells/hysteresis.js";
import type { Metastability } from "../../cells/metastability.js";
import type { CellSpec } from "../../cells/models.js";
import type { Threshold } from "../../cells/threshold.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { formatTime, plural, suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { OPERATIONS } from "../../values/operations.js";
import { asDuration, asIndex, asList, asString, time } from "../../values/value.js";
import { GateKind } from "../netlist.js";
import { bindArguments, type Signature, signature } from "./arguments.js";
import { Bus, type CellSite, type Meaning, PendingCell } from "./entities.js";
import { SIGNATURES } from "./functions.js";
import type { GateEvaluator } from "./gate-evaluator.js";
import { type Bit, constantLevel, HIGH, LOW } from "./logic.js";
import type { Environment } from "./scope.js";
import { widthProblem } from "./shapes.js";

const STORAGE = "reset?, set?, to?, tau?, window?";
const CELLS = new Map<string, Signature>([
  ["C", signature(`... plus?, minus?, ${STORAGE}`)],
  ["th", signature(`k, ... weights?, ${STORAGE}`)],
  ["atleast", SIGNATURES.atleast],
  ["latch", signature(`d, en; ${STORAGE}`)],
  ["dff", signature(`d, clk; edge?, enable?, ${STORAGE}`)],
  ["mutex", signature("r; tau?, window?")],
  ["delay", signature("x, d")],
  ["clock", signature("period; phase?, duty?, drift?, jitter?, enable?")],
  ["noise", signature("mean")],
]);
const CLOCK_EDGES = ["rise", "fall", "both"] as const;
/** Keeps the sum of all weights within 32 bits. */
const HEAVIEST_TOTAL = 2 ** 30;

/** One call of a cell, with its arguments by name. */
class CellCall {
  constructor(
    readonly node: ast.Call,
    readonly environment: Environment,
    private readonly names: readonly string[],
    private readonly values: readonly (ast.Expression | undefined)[],
    readonly inputs: readonly ast.Expression[],
  ) {}

  get(name: string): ast.Expression | undefined {
    return this.values.length === 0 ? undefined : this.values[this.names.indexOf(name)];
  }

  need(name: string): ast.Expression {
    return this.get(name) as ast.Expression;
  }
}

/** Builds the gates of `C`, `dff`, `clock` and the other cells from their arguments. */
export class CellCalls {
  constructor(private readonly evaluator: GateEvaluator) {}

  call(node: ast.Call, environment: Environment): Meaning | undefined {
    const { name } = node.callee;
    const accepted = CELLS.get(name);
    if (!accepted) return undefined;
    const { values, rest } = bindArguments(node, accepted, name);
    if (accepted.variadic && rest.length === 0) throw new Problem("argument", `\`${name}\` needs inputs`, node);
    const call = new CellCall(node, environment, accepted.names, values, rest);
    switch (name) {
      case "C":
        return new PendingCell(node, (site) => this.muller(call, site));
      case "th":
        return new PendingCell(node, (site) => this.nclGate(call, site));
      case "latch":
      case "dff":
        return new PendingCell(node, (site) => this.sampler(name, call, site));
      case "mutex":
        return new PendingCell(node, (site) => this.mutex(call, site));
      case "atleast": {
        const bits = this.allBits(call, call.inputs);
        return new Bus([this.evaluator.context.logic.atLeast(this.threshold(call, bits.length), bits)]);
      }
      case "delay":
        return this.wire(call);
      case "clock":
        return this.clock(call);
      default:
        return this.source({ type: "noise", mean: this.positiveTime(call, "mean") }, []);
    }
  }

  private allBits({ environment }: CellCall, nodes: readonly (ast.Expression | undefined)[]): Bit[] {
    const { evaluator } = this;
    return nodes.flatMap((node) => (node ? evaluator.shapes.flatten(evaluator.evaluate(node, environment), node) : []));
  }

  private threshold(call: CellCall, inputCount: number): Threshold {
    return this.thresholdOf(call.need("k"), call.get("weights"), inputCount, call.environment);
  }

  thresholdOf(
    k: ast.Expression,
    weighting: ast.Expression | undefined,
    inputCount: number,
    environment: Environment,
  ): Threshold {
    const threshold = this.evaluator.convert(k, environment, asIndex);
    if (threshold < 0) throw new Problem("range", "a threshold cannot be negative", k);
    if (!weighting) return { threshold: Math.min(threshold, inputCount + 1) };
    const weights = this.evaluator.convert(weighting, environment, (value) => asList(value).map(asIndex));
    if (weights.length !== inputCount) {
      throw new Problem(
        "argument",
        `${plural(weights.length, "weight")} for ${plural(inputCount, "input")}`,
        weighting,
      );
    }
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    if (weights.some((weight) => weight < 0) || total > HEAVIEST_TOTAL) {
      throw new Problem("range", "weights cannot be negative, or add up to more than 2^30", weighting);
    }
    return { threshold: Math.min(threshold, total + 1), weights };
  }

  /** An optional input, for each bit of the cell. A single bit, or the number 0 or 1, serves them all. */
  private control(call: CellCall, name: string, site: CellSite, absent: Bit): (at: number) => Bit {
    const node = call.get(name);
    if (!node) return () => absent;
    const meaning = this.evaluator.evaluate(node, call.environment);
    if (meaning === 0 || meaning === 1) return () => (meaning === 1 ? HIGH : LOW);
    const bits = this.evaluator.shapes.fitOrRepeat(meaning, site.sizes, node);
    return (at) => bits[at];
  }

  private resetLevels(call: CellCall, site: CellSite): (at: number) => 0 | 1 {
    const node = call.get("to");
    if (!node) return () => 0;
    if (!call.get("reset")) throw new Problem("argument", "`to` is what `reset` loads, and there is no `reset`", node);
    const value = this.evaluator.constant(node, call.environment);
    const levels = this.evaluator.shapes.fitShape(value, site.sizes, node).map(constantLevel);
    if (levels.some((level) => level !== 0 && level !== 1))
      throw new Problem("range", "`to` must be made of 0 and 1", node);
    return (at) => levels[at] as 0 | 1;
  }

  private metastability(call: CellCall, channel: Channel, byDefault: boolean): Metastability {
    const least = leastDelay(channel);
    const given = (name: string): number | undefined => {
      const node = call.get(name);
      return node && this.evaluator.convert(node, call.environment, asDuration);
    };
    const window = given("window") ?? (byDefault ? least / 2 : 0);
    if (window > 2 * least) {
      const message = `a window of ${formatTime(window)} is more than twice the cell's least delay of ${formatTime(least)}`;
      throw new Problem("delay", message, call.get("window"));
    }
    return { window, tau: given("tau") ?? least / 4 };
  }

  private noteReset(call: CellCall, gate: number): void {
    if (!call.get("reset") && !call.get("set")) this.evaluator.context.builder.unreset.push(gate);
  }

  private hysteresis(call: CellCall, site: CellSite, conditions: (at: number) => [rise: Bit, keep: Bit]): void {
    const { builder, logic, site: origin } = this.evaluator.context;
    const set = this.control(call, "set", site, LOW);
    const reset = this.control(call, "reset", site, LOW);
    const resetTo = this.resetLevels(call, site);
    const channel = builder.channelIndex(site.channel);
    const timing = call.get("tau") || call.get("window") ? this.metastability(call, site.channel, false) : undefined;
    if (timing?.window && site.channel.kind !== "inertial") {
      throw new Problem("delay", "a window on this cell needs an inertial delay", call.get("window"));
    }
    for (const [at, target] of site.targets.entries()) {
      const primitive = hysteresisPrimitive(resetTo(at), site.inverted);
      const { inputs, table } = logic.withFeedback(primitive, [...conditions(at), set(at), reset(at)], 2);
      const gate = builder.addGate(GateKind.Hysteresis, table, channel, inputs, target, origin);
      if (timing) builder.metastability.set(gate, timing);
      this.noteReset(call, gate);
    }
  }

  private requireOneOutput(call: CellCall, site: CellSite): void {
    if (site.targets.length !== 1) throw widthProblem(site.targets.length, 1, call.node, "this cell has one output");
  }

  private muller(call: CellCall, site: CellSite): void {
    const { evaluator } = this;
    const { logic } = evaluator.context;
    const [plus, minus] = [call.get("plus"), call.get("minus")];
    if (call.inputs.length === 1 && (site.targets.length === 1 || !(plus || minus))) {
      this.requireOneOutput(call, site);
      const joined = this.allBits(call, call.inputs);
      if (joined.length === 0) throw new Problem("argument", "`C` needs inputs, and this bus is empty", call.inputs[0]);
      const [rising, falling] = [plus, minus].map((gating) => [...joined, ...this.allBits(call, [gating])]);
      this.hysteresis(call, site, () => [logic.all(rising), logic.any(falling)]);
      return;
    }
    const meanings = call.inputs.map((node) => evaluator.evaluate(node, call.environment));
    if (site.targets.length !== 1 && meanings.every((meaning) => evaluator.shapes.isOneBit(meaning)))
      this.requireOneOutput(call, site);
    const inputs = meanings.map((meaning, at) => evaluator.shapes.fitOrRepeat(meaning, site.sizes, call.inputs[at]));
    const gating = (name: string): ((at: number) => Bit[]) => {
      if (!call.get(name)) return () => [];
      if (site.targets.length === 1) return () => this.allBits(call, [call.get(name)]);
      const bitAt = this.control(call, name, site, LOW);
      return (at) => [bitAt(at)];
    };
    const [plusAt, minusAt] = [gating("plus"), gating("minus")];
    this.hysteresis(call, site, (at) => {
      const column = inputs.map((bits) => bits[at]);
      return [logic.all([...column, ...plusAt(at)]), logic.any([...column, ...minusAt(at)])];
    });
  }

  private nclGate(call: CellCall, site: CellSite): void {
    const { logic } = this.evaluator.context;
    this.requireOneOutput(call, site);
    const bits = this.allBits(call, call.inputs);
    this.hysteresis(call, site, () => [logic.atLeast(this.threshold(call, bits.length), bits), logic.any(bits)]);
  }

  private addCell(
    spec: CellSpec,
    inverted: boolean,
    channel: Channel,
    inputs: readonly Bit[],
    outputs: readonly number[],
  ): number {
    const { builder, logic, site } = this.evaluator.context;
    const pins = inputs.map((bit) => logic.signalOf(bit));
    const func = builder.cells.add(`${Object.values(spec)} ${inverted}`, { spec, inverted });
    const index = builder.channelIndex(channel);
    const gate = builder.addGate(GateKind.Cell, func, index, pins, outputs[0], site);
    for (const output of outputs.slice(1)) builder.addGate(GateKind.CellOutput, func, index, [], output, site);
    return gate;
  }

  private sampler(type: "dff" | "latch", call: CellCall, site: CellSite): void {
    const { evaluator } = this;
    const data = evaluator.shapes.fitShape(
      evaluator.evaluate(call.need("d"), call.environment),
      site.sizes,
      call.need("d"),
    );
    const controls = [
      this.control(call, type === "dff" ? "clk" : "en", site, LOW),
      this.control(call, "set", site, LOW),
      this.control(call, "reset", site, LOW),
      ...(type === "dff" ? [this.control(call, "enable", site, HIGH)] : []),
    ];
    const resetTo = this.resetLevels(call, site);
    const timing = this.metastability(call, site.channel, true);
    const edge = this.clockEdge(call);
    for (const [at, target] of site.targets.entries()) {
      const spec: CellSpec =
        type === "dff" ? { type, edge, resetTo: resetTo(at), ...timing } : { type, resetTo: resetTo(at), ...timing };
      const inputs = [data[at], ...controls.map((control) => control(at))];
      this.noteReset(call, this.addCell(spec, site.inverted, site.channel, inputs, [target]));
    }
  }

  private clockEdge(call: CellCall): (typeof CLOCK_EDGES)[number] {
    const node = call.get("edge");
    const text = node ? this.evaluator.convert(node, call.environment, asString) : "rise";
    const edge = CLOCK_EDGES.find((each) => each === text);
    if (!edge) throw new Problem("argument", `unknown edge "${text}"`, node, suggestChoice(text, CLOCK_EDGES));
    return edge;
  }

  private mutex(call: CellCall, site: CellSite): void {
    const { evaluator } = this;
    const requests = evaluator.shapes.fitOrOwn(evaluator.evaluate(call.need("r"), call.environment), 2, call.need("r"));
    if (requests.length !== 2)
      throw widthProblem(2, requests.length, call.need("r"), "a mutex takes two requests: `{r1, r0}`");
    if (site.targets.length !== 2) throw widthProblem(site.targets.length, 2, call.node, "a mutex gives two grants");
    this.addCell(
      { type: "mutex", ...this.metastability(call, site.channel, true) },
      site.inverted,
      site.channel,
      requests,
      site.targets,
    );
  }

  private wire(call: CellCall): Meaning {
    const { evaluator } = this;
    const { context } = evaluator;
    const { channel } = evaluator.convert(call.need("d"), call.environment, (delay) =>
      OPERATIONS.transport(delay, time(1)),
    );
    const input = evaluator.evaluate(call.need("x"), call.environment);
    const outputs = evaluator.shapes.bits(input, call.need("x")).map((bit) => {
      const output = context.builder.addSignals(1);
      const gate = context.logic.drive(output, bit, context.builder.channelIndex(channel));
      context.builder.inlineKeys.set(gate, context.inlineKey());
      return output;
    });
    return new Bus(outputs, input instanceof Bus && input.signed);
  }

  private positiveTime(call: CellCall, name: string): number {
    const duration = this.evaluator.convert(call.need(name), call.environment, asDuration);
    if (duration === 0) throw new Problem("range", `\`${name}\` cannot be zero`, call.get(name));
    return duration;
  }

  private clock(call: CellCall): Meaning {
    const { evaluator } = this;
    const real = (name: string, absent: number): number =>
      call.get(name) ? evaluator.real(call.need(name), call.environment) : absent;
    const duration = (name: string, absent: number): number =>
      call.get(name) ? evaluator.convert(call.need(name), call.environment, asDuration) : absent;
    const drift = real("drift", 0);
    if (drift <= -1) throw new Problem("range", "`drift` must be above -1", call.get("drift"));
    const duty = real("duty", 0.5);
    if (duty <= 0 || duty >= 1) throw new Problem("range", "`duty` must lie between 0 and 1", call.get("duty"));
    const period = this.positiveTime(call, "period") / (1 + drift);
    const shortest = period * Math.min(duty, 1 - duty);
    if (shortest < 1) throw new Problem("range", "a clock must stay high and low for at least 1fs each", call.node);
    const jitter = duration("jitter", 0);
    if (2 * jitter > shortest) {
      const message = `\`jitter\` can be at most ${formatTime(Math.floor(shortest / 2))}, or edges would swap`;
      throw new Problem("range", message, call.get("jitter"));
    }
    const enable = call.get("enable");
    const enabled = enable ? evaluator.shapes.oneBit(evaluator.evaluate(enable, call.environment), enable) : HIGH;
    return this.source({ type: "clock", period, phase: duration("phase", period / 2), duty, jitter }, [enabled]);
  }

  private source(spec: CellSpec, inputs: readonly Bit[]): Meaning {
    const { context } = this.evaluator;
    const output = context.builder.addSignals(1);
    context.builder.inlineKeys.set(this.addCell(spec, false, NO_DELAY, inputs, [output]), context.inlineKey());
    return new Bus([output]);
  }
}
