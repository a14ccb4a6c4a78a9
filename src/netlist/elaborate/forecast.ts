import { LIMITS } from "../../diagnostics/limits.js";
import type * as ast from "../../dsl/ast.js";
import { beyondLimit } from "./builder.js";
import type { Context } from "./context.js";
import type { FileScope } from "./file-scope.js";

const METERS = [
  ["iterations", "loop iterations"],
  ["gates", "gates"],
  ["signals", "wire and port bits"],
  ["instances", "instances"],
  ["statements", "statements in processes and checks"],
  ["work", "function calls, list elements and bits computed"],
] as const;

/** How far an elaboration had come at one iteration of a loop. */
export type Reading = Record<(typeof METERS)[number][0] | "at", number>;

/** A design with fewer iterations or instances than this is built without thought for time or memory. */
const MANY = 100_000;
/** What may yet slow down is refused early only when its pace would take it this many times over a limit. */
const HOPELESS = 4;
const VARYING = -1;

/** Refuses a design that is bound to pass a limit, without the minutes that it would take to get there. */
export class Forecast {
  /** How often the loops around the present item will repeat it, as far as that is certain. */
  repeats = 1;
  private iterations = 0;
  private readonly counts = new Map<ast.For<ast.Item>, number>();
  private readonly leastInstances = new Map<ast.Module | ast.Test, number>();

  constructor(private readonly context: Context) {}

  get isLarge(): boolean {
    return this.iterations >= MANY || this.context.builder.scopes.name.length >= MANY;
  }

  enterLoop(loop: ast.For<ast.Item>, count: number): void {
    this.iterations += count;
    const earlier = this.counts.get(loop);
    if (earlier !== count) this.counts.set(loop, earlier === undefined ? count : VARYING);
    this.repeats = earlier === undefined || earlier === count ? this.repeats * count : 1;
    const isHopeless = earlier === count && this.isLarge && this.repeats > HOPELESS * LIMITS.iterations;
    if (isHopeless || this.iterations > LIMITS.iterations)
      throw beyondLimit(LIMITS.iterations, "loop iterations", loop);
  }

  read(at: number): Reading {
    const { builder, statements, work } = this.context;
    const [gates, signals, instances] = [builder.gateCount, builder.signalCount, builder.scopes.name.length - 1];
    return { at, iterations: this.iterations, gates, signals, instances, statements, work };
  }

  /** Carries the pace between two readings on to the end of the loop. */
  project(loop: ast.For<ast.Item>, count: number, before: Reading, now: Reading): void {
    if (!this.isLarge && now.work < LIMITS.evaluationSteps && now.signals < MANY) return;
    const isSteady = now.at > MANY && !loop.body.some(({ kind }) => kind === "if" || kind === "for");
    for (const [meter, what] of METERS) {
      const projected = now[meter] + ((now[meter] - before[meter]) / (now.at - before.at)) * (count - now.at);
      if (projected > LIMITS[meter] * (isSteady ? 1 : HOPELESS)) throw beyondLimit(LIMITS[meter], what, loop);
    }
  }

  /** The instances that a template holds whatever its parameters. Forty modules, each twice in the next, are too many. */
  countInstances(template: ast.Module | ast.Test, file: FileScope, depth = 0): number {
    // Building it will be refused anyway.
    if (depth > LIMITS.instanceDepth) return 0;
    let count = this.leastInstances.get(template);
    if (count !== undefined) return count;
    this.leastInstances.set(template, 0);
    count = 0;
    for (const item of template.body) {
      const found = item.kind === "instance" ? file.find("type", item.module.name) : undefined;
      if (found?.node.kind === "module") count += 1 + this.countInstances(found.node, found.file, depth + 1);
      if (count > LIMITS.instances) throw beyondLimit(LIMITS.instances, "instances", item);
    }
    this.leastInstances.set(template, count);
    return count;
  }
}
