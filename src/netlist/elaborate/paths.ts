import { type Channel, isInstant, NO_DELAY } from "../../cells/channel.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import { asChannel } from "../../values/value.js";
import type { Arc } from "../netlist.js";
import { bindArguments, signature } from "./arguments.js";
import type { Builder } from "./builder.js";
import type { GateEvaluator } from "./gate-evaluator.js";
import { fileOf } from "./resolver.js";
import type { Scope } from "./scope.js";

const PATHS = signature("...");
const PATH = signature("from, delay; when?");
const EDGE = signature("x");

export interface Paths {
  readonly arcs: readonly Arc[];
  /** Spans the delays of all arcs. */
  readonly channel: Channel;
}

function builtInCall(node: ast.Expression, names: readonly string[], scope: Scope): ast.Call | undefined {
  return node.kind === "call" && names.includes(node.callee.name) && !fileOf(scope).find("fn", node.callee)
    ? node
    : undefined;
}

function inertialDelay(node: ast.Expression, scope: Scope, evaluator: GateEvaluator): Channel {
  const channel = evaluator.convert(node, scope, asChannel);
  if (channel.kind !== "inertial") throw new Problem("delay", "the delay of a path must be inertial", node);
  return channel;
}

function arcsOf(node: ast.Expression, scope: Scope, evaluator: GateEvaluator): Arc[] {
  const { shapes, context } = evaluator;
  const path = builtInCall(node, ["path"], scope);
  if (!path) return [{ channel: inertialDelay(node, scope, evaluator) }];
  const [from, delay, when] = bindArguments(path, PATH, "path").values as [
    ast.Expression,
    ast.Expression,
    ast.Expression?,
  ];
  const edgeCall = builtInCall(from, ["rise", "fall"], scope);
  const input = edgeCall ? (bindArguments(edgeCall, EDGE, edgeCall.callee.name).values[0] as ast.Expression) : from;
  const edge = edgeCall && Number(edgeCall.callee.name === "rise");
  const channel = inertialDelay(delay, scope, evaluator);
  const guard = when && context.logic.signalOf(shapes.oneBit(evaluator.evaluate(when, scope), when));
  const sources = shapes.flatten(evaluator.evaluate(input, scope), input).map((bit) => context.logic.signalOf(bit));
  context.builder.processReads.push({
    table: guard === undefined ? sources : [...sources, guard],
    scope: scope.owner.id,
    span: path,
  });
  return sources.map((source) => ({ source, edge, guard, channel }));
}

/** The delays of `after paths(…)`, or undefined if the delay is of another form. */
export function pathsOf(node: ast.Expression, scope: Scope, evaluator: GateEvaluator): Paths | undefined {
  const call = builtInCall(node, ["paths"], scope);
  if (!call) return undefined;
  const arcs = bindArguments(call, PATHS, "paths").rest.flatMap((path) => arcsOf(path, scope, evaluator));
  if (arcs.length === 0) throw new Problem("argument", "`paths` needs at least one path", call);
  const over = (pick: (a: number, b: number) => number, field: Exclude<keyof Channel, "kind">): number =>
    arcs.map(({ channel }) => channel[field]).reduce((a, b) => pick(a, b));
  const [riseMin, fallMin] = [over(Math.min, "riseMin"), over(Math.min, "fallMin")];
  const [riseMax, fallMax, glitch] = [over(Math.max, "riseMax"), over(Math.max, "fallMax"), over(Math.max, "glitch")];
  return { arcs, channel: { ...NO_DELAY, riseMin, riseMax, fallMin, fallMax, glitch } };
}

/** Gives the paths to the gates from `firstGate` on that drive these targets. */
export function attachPaths(
  builder: Builder,
  firstGate: number,
  targets: readonly number[],
  { arcs, channel }: Paths,
): void {
  if (isInstant(channel)) return;
  const driven = new Set(targets);
  for (let gate = firstGate; gate < builder.gateCount; gate++) {
    if (driven.has(builder.gates.output.values[gate])) builder.arcs.set(gate, arcs);
  }
}
