import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { indexKey, nameKey } from "../../values/random.js";
import { asIndex, briefValue } from "../../values/value.js";
import { indexSuffix } from "../names.js";
import { bitCount } from "../netlist.js";
import { bindParameters } from "./arguments.js";
import { Block, type Candidate, type Declarer, type Guard } from "./block.js";
import { beyondLimit } from "./builder.js";
import { ALREADY_REPORTED, type Context } from "./context.js";
import { BundleOf, Family, Group, InstanceOf, type Meaning, Nets, Variable, weightOf } from "./entities.js";
import type { Evaluator, Steps } from "./evaluator.js";
import { duplicate, FileScope, type Found } from "./file-scope.js";
import { Binding, type Environment, Locals, type Owner, Scope } from "./scope.js";

const IN_PROGRESS = Symbol("in progress");
const FAILED = Symbol("failed");
const FORGOTTEN = Symbol("forgotten");
/** In the slot of an `if` that stands in an arm which is not taken. */
const UNREACHED = Symbol("unreached");
const SCALAR: readonly number[] = [];

interface Loop {
  readonly steps: Steps;
  scopes?: readonly Scope[];
}

type Template = ast.Module | ast.Test | ast.Bundle;
const blocks = new WeakMap<Template, Block>();

function blockOf(template: Template): Block {
  let block = blocks.get(template);
  if (!block) {
    const wires = template.kind === "module" ? template.ports : [];
    block = new Block([...template.parameters, ...wires], template.kind === "bundle" ? [] : template.body);
    blocks.set(template, block);
  }
  return block;
}

function checkMembers({ members }: ast.Bundle): void {
  for (const member of members) {
    const clause = member.value ?? member.delay ?? member.init;
    if (clause) throw new Problem("misplaced", "a member of a bundle takes no value, delay or `init`", clause);
  }
}

export function fileOf(environment: Environment): FileScope {
  let at = environment;
  while (!(at instanceof FileScope)) at = at.parent;
  return at;
}

/** Gives names their meanings. A declaration is worked out when it is first needed, wherever it stands. */
export class Resolver {
  /** The evaluator of constants and gates; it needs this resolver in turn. */
  evaluator!: Evaluator;
  /** What stands in place of the values of file constants. */
  readonly overrides = new Map<ast.Definition, ast.Expression>();
  private readonly constants = new Map<ast.Definition, unknown[]>();
  private readonly families = new WeakMap<Scope, Map<string, Family>>();
  private recursiveInstances = 0;
  private retainedIterations = 0;
  private storedElements = 0;

  constructor(
    readonly context: Context,
    private readonly namesakes: ReadonlySet<string>,
  ) {}

  lookup(name: ast.Name, environment: Environment): Meaning {
    let at = environment;
    for (; !(at instanceof FileScope); at = at.parent) {
      const binding = at instanceof Locals ? at.bindings.get(name.name) : at;
      if (!binding || (binding instanceof Binding && binding.name.name !== name.name)) continue;
      const found = binding instanceof Binding ? binding.meaning : this.declaredIn(binding, name);
      if (found !== undefined) return found;
      if (binding instanceof Binding) throw ALREADY_REPORTED;
    }
    const constant = at.find("const", name);
    if (constant) return this.fileConstant(constant);
    throw new Problem("unknown-name", `unknown name \`${name.name}\``, name, this.adviceOn(name, environment));
  }

  private adviceOn(name: ast.Name, environment: Environment): string | undefined {
    const file = fileOf(environment);
    if (name.name === "_") return "`_` stands only for a whole port";
    if (file.find("fn", name)) return `it is a function: \`${name.name}(…)\``;
    if (file.find("type", name)) return "it is a module or a bundle, not a value";
    for (let at = environment; !(at instanceof FileScope); at = at.parent) {
      if (at instanceof Scope && at.block.candidates.has(name.name))
        return "it is declared under an `if` that does not hold";
    }
    function* visible(): Generator<string> {
      for (let at = environment; !(at instanceof FileScope); at = at.parent) {
        if (at instanceof Binding) yield at.name.name;
        else if (at instanceof Locals) yield* [...at.bindings.keys()].reverse();
        else yield* at.block.candidates.keys();
      }
      yield* file.names("const");
    }
    return didYouMean(name.name, visible());
  }

  /** What one scope declares under a name, without looking further out. */
  declaredIn(scope: Scope, name: ast.Name): Meaning | undefined {
    let loops: Candidate[] | undefined;
    for (let candidate = scope.block.candidates.get(name.name); candidate; candidate = candidate.next) {
      if (candidate.guard && !this.isActive(scope, candidate.guard)) continue;
      if (candidate.node.kind !== "for") return this.force(scope, candidate.node, candidate.slot);
      // A loop's own range cannot mean what its body declares.
      if (scope.slots[candidate.slot] === IN_PROGRESS) continue;
      loops ??= [];
      loops.push(candidate);
    }
    return loops && this.family(scope, name, loops);
  }

  /** The meaning of a declaration that the walk over a body has reached. */
  declare(scope: Scope, node: Declarer): Meaning {
    const { name } = node;
    let slot = 0;
    for (let candidate = scope.block.candidates.get(name.name); candidate; candidate = candidate.next) {
      slot = candidate.slot;
      if (candidate.node === node) break;
      if (candidate.node.kind !== "for" && this.isActive(scope, candidate.guard))
        throw duplicate(name, candidate.node.name);
    }
    if (scope.parent instanceof Binding && scope.indices !== "" && scope.parent.name.name === name.name) {
      throw duplicate(name, scope.parent.name);
    }
    const hasPath = node.kind === "wire" || node.kind === "instance";
    if (hasPath && scope.owner.body.contested.has(name.name)) this.claimPath(scope, name);
    return this.force(scope, node, slot);
  }

  /** Lets go of an instance that is built, and that nothing refers to. */
  forget(scope: Scope, instance: InstanceOf, name: ast.Name): void {
    for (let candidate = scope.block.candidates.get(name.name); candidate; candidate = candidate.next) {
      if (scope.slots[candidate.slot] === instance) scope.slots[candidate.slot] = FORGOTTEN;
    }
  }

  /** Two loops may declare the same name only under different indices, or two things would have one path. */
  private claimPath({ owner, indices }: Scope, name: ast.Name): void {
    owner.claimed ??= new Map();
    for (let end = 0; end <= indices.length; end = indices.indexOf("]", end) + 1 || indices.length + 1) {
      const path = name.name + indices.slice(0, end);
      const whole = end === indices.length;
      const earlier = owner.claimed.get(path);
      if (earlier && (whole || earlier.whole)) {
        throw duplicate(name, earlier.name, `from outside its loop, each would be \`${path}\``);
      }
      owner.claimed.set(path, { name, whole });
    }
  }

  private isActive(scope: Scope, guard: Guard | undefined): boolean {
    const slotOf = ({ item }: Guard): number => scope.block.slots.get(item) as number;
    // From the nearest `if` whose outcome is known, and in a loop, since a chain of `else if` may be long.
    const open: Guard[] = [];
    for (let at = guard; at; at = at.outer) {
      open.push(at);
      if (scope.slots[slotOf(at)] !== undefined) break;
    }
    let isActive = true;
    for (const each of open.reverse()) {
      if (!isActive) scope.slots[slotOf(each)] = UNREACHED;
      isActive = scope.slots[slotOf(each)] !== UNREACHED && this.holds(scope, each.item) === each.holds;
    }
    return isActive;
  }

  holds(scope: Scope, item: ast.If<ast.Item>): boolean {
    const slot = scope.block.slots.get(item) as number;
    return this.once(scope.slots, slot, scope, item.condition, "if", () => this.evaluator.truth(item.condition, scope));
  }

  /** Runs `compute` the first time a slot is asked for, as an item of its own. */
  private once<Result>(
    slots: unknown[],
    slot: number,
    scope: Scope | undefined,
    span: ast.Expression | ast.Iteration,
    anchor: string,
    compute: () => Result,
  ): Result {
    const known = slots[slot];
    if (known === FAILED) throw ALREADY_REPORTED;
    if (known === IN_PROGRESS) {
      const what = "name" in span ? `\`${span.name}\`` : `this \`${anchor}\``;
      throw new Problem("circular", `${what} depends on itself`, span);
    }
    if (known !== undefined) return known as Result;
    const { context } = this;
    const { site: outerSite, steps, bits } = context;
    context.site = { scope: scope?.owner.id ?? 0, span, scopeKey: scope?.key ?? -1, anchor };
    context.steps = context.bits = 0;
    slots[slot] = IN_PROGRESS;
    try {
      const result = compute();
      slots[slot] = result;
      return result;
    } catch (thrown) {
      slots[slot] = FAILED;
      context.report(thrown, span);
      throw ALREADY_REPORTED;
    } finally {
      context.site = outerSite;
      context.steps = steps;
      context.bits = bits;
    }
  }

  private force(scope: Scope, node: Declarer, slot: number): Meaning {
    const known = scope.slots[slot];
    if (known !== undefined && typeof known !== "symbol") return known as Meaning;
    if (node.kind === "wire" && node.sizes.length === 0 && !node.bundle) {
      const nets = this.allocate(node, node.name.name + scope.indices, SCALAR, scope.owner.id, node.name);
      scope.slots[slot] = nets;
      return nets;
    }
    return this.once(scope.slots, slot, scope, node.name, node.name.name, () => this.define(scope, node));
  }

  private define(scope: Scope, node: Declarer): Meaning {
    switch (node.kind) {
      case "parameter":
        if (node.value) return this.evaluator.parameter(node.value, scope);
        throw new Problem(
          "argument",
          `\`${node.name.name}\` has no default`,
          node,
          `give it with \`-P ${node.name.name}=…\``,
        );
      case "const":
        return this.evaluator.constant(node.value, scope);
      case "var": {
        const value = this.evaluator.constant(node.value, scope);
        this.storedElements += weightOf(value);
        if (this.storedElements > LIMITS.storedElements)
          throw beyondLimit(LIMITS.storedElements, "elements in variables");
        return new Variable(this.context.program.variables.push(value) - 1);
      }
      case "wire":
        return this.wire(node, node.name.name + scope.indices, scope, node.name, 0);
      case "instance":
        return this.instance(node, scope);
    }
  }

  fileConstant({ node, file }: Found<ast.Definition>): Meaning {
    const { context } = this;
    const { name } = node.name;
    const slots = this.constants.get(node) ?? [];
    this.constants.set(node, slots);
    const compute = (): Meaning => {
      const value = this.evaluator.constant(this.overrides.get(node) ?? node.value, file);
      context.effects.isLocal ||= context.effects.usesSeed && this.namesakes.has(name);
      return value;
    };
    return context.use(this.once(slots, 0, undefined, node.name, name, () => context.memoize(node, compute)));
  }

  private allocate(node: ast.Wire, path: string, sizes: readonly number[], scope: number, root: ast.Name): Nets {
    if (node.name.name === "_") throw new Problem("syntax", "`_` cannot name a wire", node.name);
    return new Nets(this.context.builder.declare(path, sizes, scope, root, node.role), sizes);
  }

  private wire(node: ast.Wire, path: string, scope: Scope, root: ast.Name, depth: number): Meaning {
    const sizes = node.sizes.map((size) => {
      const value = this.evaluator.convert(size, scope, asIndex);
      if (value < 0) throw new Problem("range", `a size cannot be ${briefValue(value)}`, size);
      if (value > LIMITS.width) throw beyondLimit(LIMITS.width, "bits in one wire", size);
      return value;
    });
    if (bitCount(sizes.map((size) => size || 1)) > LIMITS.width)
      throw beyondLimit(LIMITS.width, "bits in one wire", node);
    if (!node.bundle) return this.allocate(node, path, sizes, scope.owner.id, root);

    if (depth >= LIMITS.nesting) throw beyondLimit(LIMITS.nesting, "bundles inside each other", node.bundle);
    const { node: type, file } = this.template(node.bundle, scope, "bundle");
    const inner = this.open(type, file, this.parameterValues(node.bundle, type, scope), scope.owner, scope.key);
    checkMembers(type);
    for (const parameter of type.parameters) this.declare(inner, parameter);
    const build = (axis: number, offset: number): Meaning => {
      if (axis < sizes.length) {
        return new Group(Array.from({ length: sizes[axis] }, (_, at) => build(axis + 1, offset * sizes[axis] + at)));
      }
      const prefix = `${path}${indexSuffix(sizes, offset)}.`;
      return new BundleOf(
        type,
        type.members.map((member) => this.wire(member, prefix + member.name.name, inner, root, depth + 1)),
      );
    };
    this.context.spend(bitCount(sizes) * (type.members.length + 1), node);
    return build(0, 0);
  }

  private template<Kind extends "module" | "bundle">(
    { name }: ast.Reference,
    scope: Scope,
    kind: Kind,
  ): Found<Extract<Template, { kind: Kind }>> {
    const file = fileOf(scope);
    const found = file.find("type", name);
    if (!found) {
      const hint = didYouMean(name.name, file.names("type")) ?? "is an `import` missing?";
      throw new Problem("unknown-name", `unknown ${kind} \`${name.name}\``, name, hint);
    }
    if (found.node.kind !== kind)
      throw new Problem("type", `\`${name.name}\` is a ${found.node.kind}, not a ${kind}`, name);
    return found as Found<Extract<Template, { kind: Kind }>>;
  }

  private parameterValues(
    given: ast.Reference,
    template: ast.Module | ast.Bundle,
    scope: Scope,
  ): (Meaning | undefined)[] {
    return Array.from(bindParameters(given, template), (value) => value && this.evaluator.parameter(value, scope));
  }

  /** The scope of a template. Parameters have the first slots, in order; those not given fall to their defaults. */
  private open(
    template: Template,
    outside: Environment,
    given: (Meaning | undefined)[],
    owner: Owner,
    key: number,
  ): Scope {
    const scope = new Scope(blockOf(template), outside, owner, "", key);
    for (const [slot, value] of given.entries()) scope.slots[slot] = value;
    return scope;
  }

  /** The scope of a test or a top module. */
  openRoot(template: ast.Module | ast.Test, name: string, outside: Environment, given: (Meaning | undefined)[]): Scope {
    const id = this.context.builder.addScope(name, template.kind === "module" ? template : undefined);
    return this.open(template, outside, given, { id, body: blockOf(template), declaration: template, depth: 0 }, 0);
  }

  private instance(node: ast.Instance, scope: Scope): InstanceOf {
    const { node: module, file } = this.template(node.module, scope, "module");
    const given = this.parameterValues(node.module, module, scope);
    const outer = scope.owner;
    const stop = "does the recursion stop under an `if`?";
    if (outer.depth >= LIMITS.instanceDepth)
      throw beyondLimit(LIMITS.instanceDepth, "instances inside each other", node, stop);
    let enclosing: Owner | undefined = outer;
    while (enclosing && enclosing.declaration !== module) enclosing = enclosing.outer;
    if (enclosing && ++this.recursiveInstances > LIMITS.recursiveInstances) {
      throw beyondLimit(LIMITS.recursiveInstances, "instances of modules inside themselves", node, stop);
    }
    const key = nameKey(scope.key, node.name.name);
    const id = this.context.builder.addScope(node.name.name + scope.indices, module, outer.id, key, node.name);
    const owner = { id, body: blockOf(module), declaration: module, outer, depth: outer.depth + 1 };
    return new InstanceOf(module, this.open(module, file, given, owner, key));
  }

  /** The scope of one iteration. */
  iteration(scope: Scope, loop: ast.For<ast.Item>, steps: Steps, at: number): Scope {
    const index = steps.indexAt(at);
    const variable = new Binding(loop.iteration.variable, steps.valueAt(at), scope);
    const body = scope.block.loops.get(loop) as Block;
    return new Scope(body, variable, scope.owner, `${scope.indices}[${index}]`, indexKey(scope.key, index));
  }

  loopIn(scope: Scope, loop: ast.For<ast.Item>): Loop {
    const slot = scope.block.slots.get(loop) as number;
    return this.once(scope.slots, slot, scope, loop.iteration, "for", () => ({
      steps: this.evaluator.steps(loop.iteration, scope),
    }));
  }

  /** The scopes of all iterations, kept so that the loop's names can be reached from outside. */
  iterations(scope: Scope, node: ast.For<ast.Item>): readonly Scope[] {
    const loop = this.loopIn(scope, node);
    if (!loop.scopes) {
      this.retainedIterations += loop.steps.count;
      if (this.retainedIterations > LIMITS.namedIterations) {
        throw beyondLimit(LIMITS.namedIterations, "loop iterations whose names are used from outside", node);
      }
      loop.scopes = Array.from({ length: loop.steps.count }, (_, at) => this.iteration(scope, node, loop.steps, at));
    }
    return loop.scopes;
  }

  private family(scope: Scope, name: ast.Name, loops: readonly Candidate[]): Family {
    const known = this.families.get(scope) ?? new Map<string, Family>();
    this.families.set(scope, known);
    let family = known.get(name.name);
    if (!family) {
      const byIndex = new Map<number, Scope[]>();
      for (const { node } of loops) {
        const { steps } = this.loopIn(scope, node as ast.For<ast.Item>);
        for (const [at, each] of this.iterations(scope, node as ast.For<ast.Item>).entries()) {
          const scopes = byIndex.get(steps.indexAt(at));
          if (scopes) scopes.push(each);
          else byIndex.set(steps.indexAt(at), [each]);
        }
      }
      family = new Family(name, byIndex);
      known.set(name.name, family);
    }
    return family;
  }

  /** The member of a family with this loop index, if that iteration declares it. */
  memberOf({ name, iterations }: Family, index: number): Meaning | undefined {
    const members = (iterations.get(index) ?? [])
      .map((scope) => this.declaredIn(scope, name))
      .filter((each) => each !== undefined);
    if (members.length < 2) return members[0];
    if (!members.every((member) => member instanceof Family)) {
      throw new Problem("duplicate", `more than one loop declares \`${name.name}[${index}]\``);
    }
    const merged = new Map<number, Scope[]>();
    for (const [inner, scopes] of members.flatMap((member) => [...member.iterations])) {
      merged.set(inner, [...(merged.get(inner) ?? []), ...scopes]);
    }
    return new Family(name, merged);
  }
}
