import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { excerpt } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { elseIfOf } from "../../dsl/walk.js";
import { asString, briefValue } from "../../values/value.js";
import { scopePath } from "../names.js";
import type { Netlist } from "../netlist.js";
import type { Block } from "./block.js";
import type { Context } from "./context.js";
import { BundleOf, Bus, InstanceOf, isConstant, type Meaning, mismatch, Nets } from "./entities.js";
import { Faults } from "./faults.js";
import { Forecast, type Reading } from "./forecast.js";
import { COMPARISONS } from "./functions.js";
import type { GateEvaluator } from "./gate-evaluator.js";
import type { Mentions } from "./mentions.js";
import { ProcessBuilder } from "./process-builder.js";
import { observationNamed } from "./process-calls.js";
import { ProcessEvaluator } from "./process-evaluator.js";
import { fileOf } from "./resolver.js";
import { Rules } from "./rules.js";
import type { Scope } from "./scope.js";
import { elementsOf } from "./selection.js";
import { Wiring } from "./wiring.js";

/** Thrown once every check that a test expects to fail has failed as a `require`: there is nothing left to build. */
export const FAILED_AS_EXPECTED = Symbol("failed as expected");

/** Goes through the items of a test or module and of every instance in it. */
export class BodyBuilder {
  readonly rules: Rules;
  readonly wiring: Wiring;
  readonly faults: Faults;
  readonly failedRequirements: Netlist["failedRequirements"][number][] = [];
  /** Requirements that no `fails` clause names. */
  readonly brokenRequirements: Problem[] = [];
  private readonly context: Context;
  private readonly processes: ProcessEvaluator;
  private readonly forecast: Forecast;
  private run?: ast.Process;

  constructor(
    private readonly evaluator: GateEvaluator,
    private readonly expectedFailures: readonly string[],
    private readonly mentions: Mentions,
  ) {
    this.context = evaluator.context;
    this.forecast = new Forecast(this.context);
    this.processes = new ProcessEvaluator(evaluator);
    this.rules = new Rules(this.context);
    this.wiring = new Wiring(evaluator, this.rules);
    this.faults = new Faults(this.processes);
  }

  /** A body whose requirements do not hold is not built, since its other errors would only hide the cause. */
  build(items: readonly ast.Item[], scope: Scope, prepare?: () => void): void {
    const broken = this.brokenRequirements.length;
    for (const item of items)
      if (item.kind === "require") this.attempt(item, scope, this.brokenRequirements.length > broken);
    if (this.brokenRequirements.length > broken) return;
    prepare?.();
    for (const item of items) if (item.kind !== "require") this.attempt(item, scope);
  }

  /** An item `isExcused` if its errors may follow from a requirement that does not hold. */
  private attempt(item: ast.Item, scope: Scope, isExcused = false): void {
    this.context.begin({ scope: scope.owner.id, span: item, scopeKey: scope.key, anchor: item.kind });
    const { repeats } = this.forecast;
    try {
      this.item(item, scope);
    } catch (thrown) {
      if (!(isExcused && thrown instanceof Problem)) this.context.report(thrown, item, scope.owner.id);
    }
    this.forecast.repeats = repeats;
  }

  private item(item: ast.Item, scope: Scope): void {
    const { resolver } = this.evaluator;
    switch (item.kind) {
      case "wire":
        this.wiring.wire(item, scope);
        break;
      case "gate":
        this.wiring.gate(item, scope);
        break;
      case "rule":
        this.wiring.rule(item, scope);
        break;
      case "const":
      case "var":
        resolver.declare(scope, item);
        break;
      case "instance": {
        const instance = resolver.declare(scope, item) as InstanceOf;
        const { openInstances } = this.context;
        openInstances.push({ scope: instance.scope.owner.id, span: item });
        try {
          this.buildTemplate(instance.module, instance.scope, () => this.wiring.connect(item, instance, scope));
        } finally {
          openInstances.pop();
        }
        if (this.forecast.isLarge && !this.mentions.mayReferTo(item.name.name, scope.owner.declaration)) {
          resolver.forget(scope, instance, item.name);
        }
        break;
      }
      case "if": {
        this.forecast.repeats = 1;
        let arm = item;
        for (let next = elseIfOf(arm); next && !resolver.holds(scope, arm); next = elseIfOf(arm)) arm = next;
        this.build(resolver.holds(scope, arm) ? arm.body : arm.otherwise, scope);
        break;
      }
      case "for":
        this.loop(item, scope);
        break;
      case "require":
        this.require(item, scope);
        break;
      case "forbid":
      case "allow":
        this.policy(item, scope);
        break;
      default:
        this.process(item, scope);
    }
  }

  /** Builds a test or one instance of a module. `connect` joins its ports to what is outside. */
  buildTemplate(template: ast.Module | ast.Test, scope: Scope, connect: () => void): void {
    const { site } = this.context;
    for (const parameter of template.parameters) this.evaluator.resolver.declare(scope, parameter);
    this.build(template.body, scope, () => {
      this.context.begin(site);
      if (scope.owner.depth === 0 || this.forecast.isLarge) this.forecast.countInstances(template, fileOf(scope));
      connect();
      for (const port of template.kind === "module" ? template.ports : []) {
        if (port.value || port.delay || port.init) this.attempt(port, scope);
      }
    });
  }

  private require(item: ast.Check<"require">, scope: Scope): void {
    const { evaluator, context } = this;
    const check = item.label ? evaluator.convert(item.label, scope, asString) : "require";
    if (evaluator.truth(item.condition, scope)) return;
    const instance = scopePath(context.builder.naming(), scope.owner.id);
    const facts = this.operandValues(item.condition, scope).join(", ");
    const message = `\`${excerpt(context.sources, item.condition)}\` does not hold${instance && ` in ${instance}`}${facts && `: ${facts}`}`;
    if (!this.expectedFailures.includes(check)) {
      const notes = context.importerNotes(item);
      this.brokenRequirements.push(
        new Problem("require", item.label ? check : message, item.condition, item.label && message, ...notes),
      );
      return;
    }
    this.failedRequirements.push({ check, message, span: item.condition });
    if (this.expectedFailures.every((name) => this.failedRequirements.some((failed) => failed.check === name)))
      throw FAILED_AS_EXPECTED;
  }

  /** What the two sides of a comparison come to, where that is not plain to see. */
  private operandValues(condition: ast.Expression, scope: Scope): string[] {
    if (condition.kind !== "binary" || !COMPARISONS.includes(condition.operator)) return [];
    return [condition.left, condition.right]
      .filter((side) => side.kind !== "literal")
      .map(
        (side) => `${excerpt(this.context.sources, side, 40)} is ${briefValue(this.evaluator.constant(side, scope))}`,
      );
  }

  private loop(item: ast.For<ast.Item>, scope: Scope): void {
    const { resolver } = this.evaluator;
    const { steps } = resolver.loopIn(scope, item);
    const { forecast } = this;
    forecast.enterLoop(item, steps.count);
    const remembered = this.isRemembered(item, scope) ? resolver.iterations(scope, item) : undefined;
    const errors = this.errorCount;
    let before: Reading | undefined;
    for (let at = 0, nextLook = 4; at < steps.count; at++) {
      this.build(item.body, remembered?.[at] ?? resolver.iteration(scope, item, steps, at));
      if (at + 1 < nextLook) continue;
      nextLook *= 2;
      // More iterations would only repeat the same errors.
      if (this.errorCount > errors && at > LIMITS.errors) return;
      const now = forecast.read(at + 1);
      if (before) forecast.project(item, steps.count, before, now);
      before = now;
    }
  }

  private get errorCount(): number {
    return this.context.problems.errorCount + this.brokenRequirements.length;
  }

  private isRemembered(item: ast.For<ast.Item>, scope: Scope): boolean {
    const { candidates } = scope.block.loops.get(item) as Block;
    if (candidates.size === 0) return false;
    if (!this.forecast.isLarge || this.evaluator.resolver.loopIn(scope, item).scopes) return true;
    for (const name of candidates.keys())
      if (this.mentions.mayReferTo(name, scope.owner.declaration, item)) return true;
    return false;
  }

  private policy(item: ast.Policy, scope: Scope): void {
    const { evaluator } = this;
    const observation = observationNamed(item.observation.name, item.observation);
    const scopes: number[] = item.target ? [] : [scope.owner.id];
    const signals: number[] = [];
    const collect = (meaning: Meaning, node: ast.Expression): void => {
      if (meaning instanceof InstanceOf) {
        scopes.push(meaning.scope.owner.id);
      } else if (meaning instanceof Nets || meaning instanceof Bus) {
        for (const signal of evaluator.shapes.signals(meaning, node)) signals.push(signal);
      } else {
        const parts =
          meaning instanceof BundleOf
            ? meaning.members
            : isConstant(meaning)
              ? undefined
              : elementsOf(meaning, evaluator.resolver);
        if (!parts) throw mismatch("an instance or a net", meaning, node);
        for (const part of parts) collect(part, node);
      }
    };
    if (item.target) collect(evaluator.evaluate(item.target, scope), item.target);
    const span = { start: item.start, end: item.end };
    this.context.builder.policies.push({ forbids: item.kind === "forbid", observation, scopes, signals, span });
  }

  private process(item: ast.Process | ast.Check<"always"> | ast.Inject, scope: Scope): void {
    if (item.kind === "run") {
      if (scope.owner.declaration.kind !== "test")
        throw new Problem("misplaced", "`run` belongs in a test", item, "a module may have a `process`");
      if (this.run)
        throw new Problem("duplicate", "a test has one `run`", item, { message: "first defined here", span: this.run });
      this.run = item;
    }
    new ProcessBuilder(this.processes, this.faults, item.kind === "inject" ? "setup" : item.kind, scope).build(item);
  }
}
