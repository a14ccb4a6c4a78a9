import { Problem } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { bitsOf, constant, isNet, keyOf, levelOf, netsIn, resize } from "./bits.js";
import { mergeGates } from "./cells.js";
import { Drivers, triState } from "./drivers.js";
import { type Constant, Evaluator } from "./evaluator.js";
import { Instances, type Overrides, POWER_PIN, type Surroundings } from "./instances.js";
import { addRegisters } from "./registers.js";
import { bitAt, type Net, positionIn, Scope } from "./scope.js";
import type { Assignment, Declaration, Definition, Expression, Instance, Parameter, Path } from "./syntax.js";

/** Translates one module, for one choice of its parameters. */
export class ModuleTranslator {
  private readonly scope = new Scope();
  private readonly evaluator: Evaluator;
  private readonly paths = new Map<string, ast.Expression[]>();
  private readonly readByPaths = new Set<string>();
  /** Where Workcraft gives some assignments a delay, it means the others to have none. */
  private readonly delaysAreStated: boolean;

  constructor(
    private readonly definition: Definition,
    private readonly design: Surroundings,
  ) {
    this.evaluator = new Evaluator(this.scope, definition.timescale, (what, span) => design.ignore(what, span));
    this.delaysAreStated =
      definition.starts.length > 0 && definition.items.some((item) => item.kind === "assign" && item.delays);
  }

  translate(name: string, overrides: Overrides): ast.Module {
    const { definition, design, scope, evaluator } = this;
    this.setParameters(overrides);
    for (const declaration of definition.declarations)
      design.attempt(declaration.name, () => this.declare(declaration));
    const ports = this.ports();
    for (const item of definition.allowsImplicitNets ? definition.items : []) {
      if (item.kind === "assign") this.declareImplicitly(item.target);
      if (item.kind === "instance") for (const { value } of item.connections) this.declareImplicitly(value);
    }
    const instances = new Instances(scope, evaluator, design);
    const unmet = new Map(definition.defparams);
    const withDefparams = (item: Instance): Instance => {
      const entry = item.name && unmet.get(item.name.name);
      if (!entry || item.isPrimitive || design.primitive(item.type)) return item;
      unmet.delete(entry.instance.name);
      return { ...item, parameters: [...(item.parameters ?? []), ...entry.values] };
    };
    for (const item of definition.items) {
      design.attempt(item, () => {
        if (item.kind === "instance") instances.add(withDefparams(item));
        else if (item.kind === "always") addRegisters(item, scope, evaluator);
        else this.assign(item);
      });
    }
    const stray = unmet.values().next().value?.instance;
    if (stray) throw new Problem("unknown-name", `\`${stray.name}\` is not an instance of a module`, stray);
    for (const net of scope.nets.values()) this.finishNet(net);
    for (const path of definition.paths) design.attempt(path, () => this.addPath(path));
    this.readStarts();
    const isCell = definition.isCell && instances.pending.length === 0;
    if (isCell) mergeGates(scope, (net) => this.readByPaths.has(net.name.name));
    const drivers = new Drivers(scope, design, isCell, this.paths);
    drivers.resolve();
    const wire = (net: Net): ast.Wire =>
      build.wire(net.name.name, net.name, {
        direction: net.direction === undefined ? undefined : net.direction === "input" ? "in" : "out",
        width: net.range && net.width,
        range: net.range,
        role: this.roleOf(net),
        value: net.value,
        init: drivers.declaredStarts.get(net),
      });
    const wires = [...scope.nets.values()].filter(({ direction }) => !direction).map(wire);
    const body = [...wires, ...drivers.items, ...instances.pending.map((finish) => finish())];
    // A library may hold whole blocks too, whose nets are as real as the design's. One instance is only a wrapper's.
    const isOneCell = definition.isDeclaredCell || (definition.isCell && instances.pending.length <= 1);
    return (isOneCell ? build.cell : build.module)(name, ports.map(wire), body, definition.name);
  }

  /** Outside a cell, a port that is read may be a signal that is only named like a supply. */
  private roleOf({ isHelper, type, direction, name, reads, drivers }: Net): ast.Wire["role"] {
    if (isHelper) return "Helper";
    const canFloat = drivers.some((some) => some && (some.length > 1 || some[0].enable));
    if (canFloat && type !== "trireg" && !type?.startsWith("supply")) return "TriState";
    const isPowerPin = direction === "input" && POWER_PIN.test(name.name);
    return type?.startsWith("supply") || (isPowerPin && (this.definition.isCell || reads.length === 0))
      ? "Supply"
      : undefined;
  }

  private setParameters(overrides: Overrides): void {
    const { parameters, name: module } = this.definition;
    const open = parameters.filter(({ type }) => type === "parameter").map(({ name }) => name.name);
    const given = new Map<string, Constant>();
    for (const [at, { name, value }] of overrides.entries()) {
      const label = name?.name ?? open[at];
      if (!open.includes(label)) {
        throw new Problem(
          "argument",
          `\`${module.name}\` has no parameter ${name ? `\`${label}\`` : `number ${at + 1}`}`,
          name,
          name && didYouMean(label, open),
        );
      }
      given.set(label, value);
    }
    for (const parameter of parameters) {
      const { name } = parameter.name;
      this.evaluator.parameters.set(name, this.parameterValue(parameter, given.get(name)));
    }
  }

  private parameterValue(parameter: Parameter, given: Constant | undefined): Constant {
    const { name, isSigned } = parameter;
    if (!parameter.range) return given ?? this.evaluator.constant(parameter.value);
    const range = this.evaluator.range(parameter.range);
    const width = Math.abs(range[0] - range[1]) + 1;
    const value = given ?? this.evaluator.constant(parameter.value, width);
    const bits = Array.isArray(value)
      ? bitsOf(BigInt(Math.round(value[0]) | 0), width, name)
      : resize(value.bits, width, value.isSigned, name);
    return { bits, isSigned, range };
  }

  private declare({ name, direction, type, range: written, isSigned, delays }: Declaration): void {
    const range = written && this.evaluator.range(written);
    const known = this.scope.nets.get(name.name);
    const remark = known && { message: "first declared here", span: known.name };
    if (known && ((direction && known.direction) || (type && known.type && type !== known.type))) {
      throw new Problem("duplicate", `\`${name.name}\` is declared twice`, name, remark);
    }
    if (known?.range && range && known.range.join() !== range.join()) {
      throw new Problem("width", `\`${name.name}\` is declared with two different ranges`, name, remark);
    }
    const net = known ?? this.scope.add(name, range);
    if (range) Object.assign(net, { range, width: Math.abs(range[0] - range[1]) + 1 });
    net.direction ??= direction;
    net.type ??= type;
    net.isSigned ||= isSigned;
    net.delay ??= this.evaluator.delay(delays, name);
  }

  private ports(): Net[] {
    const ports = new Set<Net>();
    for (const name of this.definition.ports) {
      const net = this.scope.nets.get(name.name);
      if (!net?.direction)
        throw new Problem("unknown-name", `the port \`${name.name}\` is not declared as input, output or inout`, name);
      if (ports.has(net)) throw new Problem("duplicate", `the port \`${name.name}\` is listed twice`, name);
      ports.add(net);
    }
    for (const net of this.scope.nets.values()) {
      if (net.direction && !ports.has(net))
        throw new Problem("unknown-name", `\`${net.name.name}\` is not in the list of ports`, net.name);
    }
    return [...ports];
  }

  private declareImplicitly(node: Expression | undefined): void {
    if (node?.kind === "concatenation") for (const part of node.parts) this.declareImplicitly(part);
    if (node?.kind === "operation") for (const operand of node.operands) this.declareImplicitly(operand);
    if (node?.kind === "name" && !this.scope.nets.has(node.name) && !this.evaluator.parameters.has(node.name))
      this.scope.add(node);
  }

  private assign(item: Assignment): void {
    const { evaluator, scope } = this;
    const places = evaluator.places(item.target);
    const bits = evaluator.bits(item.value, places.length);
    if (item.kind === "initial") {
      if (bits.some((bit) => bit.kind !== "literal"))
        throw new Problem("not-constant", "an initial value must be a constant", item.value);
      for (const [at, place] of places.entries()) scope.start(place, levelOf(bits[at]));
      return;
    }
    const delay = item.isShort ? undefined : evaluator.delay(item.delays, item);
    for (const [at, place] of places.entries()) {
      const bit = bits[at];
      const isWiring = bit.kind === "literal" || (isNet(bit) && !scope.nets.get(keyOf(bit).split(" ")[0])?.value);
      const isCellOutput = this.definition.isCell && place.net.direction === "output" && bit.kind !== "literal";
      const isGate = (isCellOutput || !isWiring) && !item.isShort && !this.delaysAreStated;
      scope.drive(place, { span: item, ...triState(bit), delay, isGate });
    }
  }

  /** Adds the drivers that a net's type implies, and settles the direction of an `inout`. */
  private finishNet(net: Net): void {
    if (net.direction === "inout") net.direction = net.drivers.length > 0 ? "output" : "input";
    const [, kind, level] = /^(supply|tri)([01])$/.exec(net.type ?? "") ?? [];
    for (let at = 0; kind && net.direction !== "input" && at < net.width; at++) {
      this.scope.drive(
        { net, at },
        { span: net.name, value: constant(Number(level), net.name), isWeak: kind === "tri" },
      );
    }
  }

  private addPath(path: Path): void {
    const { evaluator } = this;
    const delay = evaluator.delay(path.delays, path) as ast.Expression;
    const sources = path.sources.flatMap((source) => evaluator.bits(source));
    const targets = path.targets.flatMap((target) => evaluator.places(target));
    const when = path.condition && evaluator.truth(path.condition);
    for (const bit of when ? [when, ...sources] : sources)
      for (const net of netsIn(bit)) this.readByPaths.add(keyOf(net));
    for (const [at, target] of targets.entries()) {
      const key = keyOf(bitAt(target, path));
      const own = path.isParallel && sources.length === targets.length ? [sources[at]] : sources;
      const calls = own.map((source) =>
        build.call("path", [path.edge ? build.call(path.edge, [source], path) : source, delay], path, { when }),
      );
      this.paths.set(key, [...(this.paths.get(key) ?? []), ...calls]);
    }
  }

  private readStarts(): void {
    const { definition, design, scope } = this;
    const isInner = design.isInstantiated(definition.name.name);
    for (const start of definition.starts) {
      const [, bus, index] = /^(.+)\[(-?\d+)\]$/.exec(start.net) ?? [];
      const scalar = scope.nets.get(start.net);
      const net = scalar ?? scope.nets.get(bus);
      const at = scalar || !net?.range ? 0 : positionIn(net.range, Number(index));
      if (!net || at < 0 || at >= net.width) design.ignore("initial value of a net that does not exist", start);
      else if (!(isInner && net.direction === "input")) scope.start({ net, at }, start.level);
    }
  }
}
