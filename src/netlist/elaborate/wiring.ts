import { NO_DELAY } from "../../cells/channel.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import { asChannel } from "../../values/value.js";
import { bitCount } from "../netlist.js";
import { bindArguments } from "./arguments.js";
import type { Context } from "./context.js";
import { BundleOf, Family, Group, type InstanceOf, type Meaning, mismatch, Nets, PendingCell } from "./entities.js";
import type { GateEvaluator } from "./gate-evaluator.js";
import { type Bit, constantLevel, LOW } from "./logic.js";
import { attachPaths, pathsOf } from "./paths.js";
import type { Rules } from "./rules.js";
import type { Scope } from "./scope.js";
import { elementsOf } from "./selection.js";
import { widthProblem } from "./shapes.js";

/** Joins the nets of one member, given whether it flows against its bundle. */
type Join = (target: Nets, source: Meaning, back: boolean) => void;

function holdsBundles(meaning: Meaning): boolean {
  return meaning instanceof BundleOf || (meaning instanceof Group && meaning.elements.some(holdsBundles));
}

/** The items that connect nets: gates, aliases, rules and ports. */
export class Wiring {
  private readonly context: Context;

  constructor(
    private readonly evaluator: GateEvaluator,
    private readonly rules: Rules,
  ) {
    this.context = evaluator.context;
  }

  wire(node: ast.Wire, scope: Scope): void {
    const target = this.evaluator.resolver.declare(scope, node);
    if (node.value) this.assign(target, node.name, node.value, node, scope);
    else if (node.delay)
      throw new Problem("misplaced", "`after` needs a gate to delay", node.delay, "write `= expression` before it");
    else if (node.init) this.init(target, node.name, node.init, scope);
  }

  gate(node: ast.Gate, scope: Scope): void {
    this.assign(this.evaluator.evaluate(node.target, scope), node.target, node.value, node, scope);
  }

  private assign(
    target: Meaning,
    targetNode: ast.Expression,
    node: ast.Expression,
    { delay, init }: ast.Clauses,
    scope: Scope,
  ): void {
    const { evaluator, context } = this;
    const { builder, logic } = context;
    const { shapes } = evaluator;
    if (holdsBundles(target)) {
      if (delay || init)
        throw new Problem(
          "misplaced",
          "a whole bundle takes no `after` or `init`",
          delay ?? init,
          "assign its members one by one",
        );
      this.pair(target, evaluator.evaluate(node, scope), node, false, (nets, source) => this.alias(nets, source, node));
      return;
    }
    const targets = shapes.signals(target, targetNode);
    const sizes = shapes.sizesOf(target, targetNode);
    context.site.anchor = targets[0] ?? "";
    const source = evaluator.evaluate(node, scope);
    const paths = delay && pathsOf(delay, scope, evaluator);
    const channel = paths?.channel ?? (delay ? evaluator.convert(delay, scope, asChannel) : NO_DELAY);
    if (init) this.init(target, targetNode, init, scope);
    const firstGate = builder.gateCount;

    if (source instanceof PendingCell) {
      const { inversion, call } = source;
      if (init && call.callee.name === "mutex")
        throw new Problem("misplaced", "a mutex takes no `init`: it starts idle", init);
      if (inversion?.operator === "!" && targets.length !== 1)
        throw widthProblem(1, targets.length, inversion, "`~` inverts every bit");
      source.build({ targets, sizes, channel, inverted: inversion !== undefined });
    } else {
      const bits = shapes.fitShape(source, sizes, node);
      const channelIndex = builder.channelIndex(channel);
      for (let at = 0; at < targets.length; at++) {
        const bit = bits[at];
        if (typeof bit === "number" && !delay && !init) builder.alias(targets[at], bit);
        else logic.drive(targets[at], bit, channelIndex);
      }
    }
    if (paths) attachPaths(builder, firstGate, targets, paths);
  }

  private init(target: Meaning, targetNode: ast.Expression, node: ast.Expression, scope: Scope): void {
    const { shapes } = this.evaluator;
    if (holdsBundles(target)) throw new Problem("misplaced", "a whole bundle takes no `init`", node);
    const bits = shapes.fitShape(this.evaluator.constant(node, scope), shapes.sizesOf(target, targetNode), node);
    const signals = shapes.signals(target, targetNode);
    for (let at = 0; at < signals.length; at++)
      this.context.builder.inits.add(signals[at], constantLevel(bits[at]) as number, node);
  }

  rule(node: ast.Rule, scope: Scope): void {
    const { evaluator } = this;
    const target = evaluator.evaluate(node.target, scope);
    const targets = evaluator.shapes.signals(target, node.target);
    this.context.site.anchor = targets[0] ?? "";
    const sizes = evaluator.shapes.sizesOf(target, node.target);
    const guards = evaluator.shapes.fitOrRepeat(evaluator.evaluate(node.guard, scope), sizes, node.guard);
    const channel = node.delay ? evaluator.convert(node.delay, scope, asChannel) : NO_DELAY;
    if (node.init) this.init(target, node.target, node.init, scope);
    for (const [at, signal] of targets.entries()) {
      this.rules.add({ signal, guard: guards[at], rising: node.rising, channel, scope: scope.owner.id, span: node });
    }
  }

  /** Walks two bundles, or arrays of them, side by side. */
  private pair(target: Meaning, source: Meaning, node: ast.Expression, back: boolean, join: Join): void {
    if (target instanceof Nets) {
      join(target, source, back);
    } else if (target instanceof BundleOf) {
      if (!(source instanceof BundleOf) || source.type !== target.type) throw mismatch(target.describe(), source, node);
      for (const [at, member] of target.members.entries()) {
        this.pair(member, source.members[at], node, back !== (target.type.members[at].direction === "back"), join);
      }
    } else {
      const { resolver } = this.evaluator;
      const targets = elementsOf(target, resolver);
      const sources =
        source instanceof Group || source instanceof Family || Array.isArray(source)
          ? elementsOf(source, resolver)
          : undefined;
      if (!targets || sources?.length !== targets.length)
        throw mismatch(`an array of ${targets?.length} bundles`, source, node);
      for (const [at, element] of targets.entries()) this.pair(element, sources[at], node, back, join);
    }
  }

  private alias(target: Nets, source: Meaning, node: ast.Expression): void {
    const { shapes } = this.evaluator;
    const signals = shapes.signals(source, node);
    const width = bitCount(target.sizes);
    if (signals.length !== width)
      throw widthProblem(width, signals.length, node, "both sides must have the same shape");
    if (target.sizes.length > 1) shapes.fitShape(source, target.sizes, node);
    for (const [at, signal] of signals.entries()) this.context.builder.alias(target.first + at, signal);
  }

  private feed(port: Nets, bits: readonly Bit[], node: ast.Expression): void {
    const { builder, logic } = this.context;
    for (const [at, bit] of bits.entries()) {
      if (typeof bit === "number") builder.branches.add(port.first + at, bit, node);
      else logic.drive(port.first + at, bit, 0);
    }
  }

  connect(node: ast.Instance, { module, scope: inner }: InstanceOf, scope: Scope): void {
    const { evaluator, context } = this;
    const names = module.ports.map(({ name }) => name.name);
    const { values } = bindArguments(node, { names, required: 0 }, module.name.name, "port");
    for (const [at, port] of module.ports.entries()) {
      const given = values[at];
      try {
        if (!given && module.isForeign && port.direction === "out") {
          evaluator.resolver.declare(inner, port);
          continue;
        }
        if (!given && port.isOptional) {
          this.feed(evaluator.resolver.declare(inner, port) as Nets, [LOW], port.name);
          continue;
        }
        if (!given) {
          const hint = port.direction === "out" ? "write `_` to leave it open" : undefined;
          throw new Problem(
            "argument",
            `the port \`${port.name.name}\` of \`${module.name.name}\` is not connected`,
            node,
            hint,
          );
        }
        const target = evaluator.resolver.declare(inner, port);
        const isOpen = given.kind === "name" && given.name === "_";
        if (isOpen && port.direction === "in" && !port.bundle) {
          throw new Problem(
            "argument",
            `the input \`${port.name.name}\` cannot be left open`,
            given,
            "tie it to 0 or 1",
          );
        }
        context.site = { ...context.site, span: given, anchor: target instanceof Nets ? target.first : port.name.name };
        this.pair(
          target,
          isOpen ? target : evaluator.evaluate(given, scope),
          given,
          port.direction === "in",
          (nets, source, flowsIn) => {
            if (flowsIn)
              this.feed(
                nets,
                isOpen ? nets.signals().map(() => LOW) : evaluator.shapes.fitShape(source, nets.sizes, given),
                given,
              );
            else if (!isOpen) this.alias(nets, source, given);
          },
        );
      } catch (thrown) {
        context.report(thrown, node);
      }
    }
  }

  /** What flows into a top module is 0 unless something drives it. */
  markInputs(module: ast.Module, scope: Scope): void {
    for (const port of module.ports) {
      try {
        const target = this.evaluator.resolver.declare(scope, port);
        this.pair(target, target, port.name, port.direction === "in", (nets, _source, flowsIn) => {
          if (flowsIn) this.context.builder.topInputs.push({ table: nets.signals(), scope: 0, span: port });
          else for (const signal of nets.signals()) this.context.builder.topOutputs.push(signal);
        });
      } catch (thrown) {
        this.context.report(thrown, port);
      }
    }
  }
}
