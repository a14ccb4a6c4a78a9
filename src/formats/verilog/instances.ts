import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean, plural } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { placeAmong } from "../../dsl/walk.js";
import * as build from "../build.js";
import { type Bit, constant, isFloating, levelOf } from "./bits.js";
import type { Constant, Evaluator } from "./evaluator.js";
import { gateDriver, tableDriver } from "./primitives.js";
import { bitAt, type Scope } from "./scope.js";
import type { Definition, Expression, Instance } from "./syntax.js";
import { logicBehind, mentions, startedAt, withoutDelays } from "./variants.js";

export type Overrides = readonly { readonly name?: ast.Name; readonly value: Constant }[];

/** What the translation of one module needs from the rest of the design. */
export interface Surroundings {
  readonly gateDelay: number | undefined;
  isInstantiated(name: string): boolean;
  /** Undefined if it cannot be translated, which has been reported. Throws if there is none. */
  module(type: ast.Name, overrides: Overrides): ast.Module | undefined;
  has(name: string): boolean;
  primitive(type: ast.Name): Definition | undefined;
  definitionOf(module: ast.Module): Definition | undefined;
  /** Adds a variant of a cell to the design, unless it has one of that name. */
  adopt(module: ast.Module): ast.Module;
  ignore(what: string, span: Span): void;
  /** Reports what `action` throws. */
  attempt(span: Span, action: () => void): void;
  warn(problem: Problem): void;
}

export const POWER_PIN =
  /^(k?a?v(dd|ss|cc|ee|pwr|gnd|pb|nb|nw|pw|bb|bp|bn)\w*|[ad]?gnd\w*|dv(dd|ss)|kapwr|lowlvpwr|lvpwr)$/i;

function widthOf({ sizes, bundle, name }: ast.Wire, span: Instance): number {
  const [size] = sizes;
  if (!size && !bundle) return 1;
  if (!bundle && sizes.length === 1 && size.kind === "literal" && typeof size.value === "number") return size.value;
  throw new Problem(
    "unsupported",
    `Verilog can connect \`${name.name}\` only if it is a net, or a bus whose width is a plain number`,
    span,
  );
}

/** Connects the instances of one module: gates, primitives and other modules. */
export class Instances {
  /** Finished last, because a net's other drivers and its start may still change an instance. */
  readonly pending: (() => ast.Instance)[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly evaluator: Evaluator,
    private readonly design: Surroundings,
  ) {}

  add(node: Instance): void {
    const { design, evaluator } = this;
    const [left, right] = node.range ? evaluator.range(node.range) : [0, 0];
    const count = Math.abs(left - right) + 1;
    const primitive = node.isPrimitive ? undefined : design.primitive(node.type);
    if (node.isPrimitive || primitive) {
      for (let at = 0; at < count; at++) this.gate(node, primitive, at, count);
      return;
    }
    const isFiller = node.connections.every(({ port }) => port && POWER_PIN.test(port.name));
    if (isFiller && !design.has(node.type.name)) {
      design.ignore("instance of an unknown cell with no signal pins", node.type);
      return;
    }
    const overrides = (node.parameters ?? []).flatMap(({ port, value }) =>
      value ? [{ name: port, value: evaluator.constant(value) }] : [],
    );
    const found = design.module(node.type, overrides);
    if (!found) return;
    const module = node.isShort ? this.variant(found, withoutDelays(found)) : found;
    const stem = node.name?.name ?? this.scope.freshName(node.type.name);
    const given = this.bind(node, module);
    for (let at = 0; at < count; at++) {
      this.connect(
        node,
        node.range ? `${stem}[${right + at * Math.sign(left - right)}]` : stem,
        module,
        given,
        at,
        count,
      );
    }
  }

  private variant(module: ast.Module, changed: ast.Module): ast.Module {
    return changed === module ? module : this.design.adopt(changed);
  }

  /** The share that element `at` of an array of instances has in a connection. */
  private share<Part>(
    parts: readonly Part[],
    width: number,
    at: number,
    count: number,
    node: Expression,
  ): readonly Part[] {
    if (count === 1 || parts.length === width) return parts;
    if (parts.length === width * count) return parts.slice(at * width, (at + 1) * width);
    throw new Problem("width", `expected ${width} or ${width * count} bits, but this has ${parts.length}`, node);
  }

  private input(
    value: Expression | undefined,
    width: number,
    at: number,
    count: number,
    node: Instance,
  ): readonly Bit[] {
    if (!value) return Array(width).fill(constant(UNKNOWN, node));
    return count === 1
      ? this.evaluator.bits(value, width)
      : this.share(this.evaluator.bits(value), width, at, count, value);
  }

  private gate(node: Instance, primitive: Definition | undefined, at: number, count: number): void {
    const { scope, evaluator, design } = this;
    const { type, connections } = node;
    if (
      connections.length === 0 ||
      connections.some(({ port }) => port) ||
      (primitive && primitive.ports.length !== connections.length)
    ) {
      throw new Problem("argument", `\`${type.name}\` takes its output and then its inputs, by position`, node);
    }
    const outputs =
      !primitive && (type.name === "buf" || type.name === "not") ? Math.max(1, connections.length - 1) : 1;
    const inputs = connections.slice(outputs).map(({ value }) => this.input(value, 1, at, count, node)[0]);
    for (const { value } of connections.slice(0, outputs)) {
      const output = value && this.share(evaluator.places(value), 1, at, count, value)[0];
      if (!output) continue;
      const initial = primitive?.items.find((item) => item.kind === "initial");
      const start = initial?.kind === "initial" ? levelOf(evaluator.bits(initial.value, 1)[0]) : undefined;
      const driver = primitive?.table
        ? tableDriver(primitive.table, {
            scope,
            output,
            inputs,
            start,
            span: node,
            ignore: (what, span) => design.ignore(what, span),
          })
        : gateDriver(type.name, inputs, node);
      driver.delay = node.isShort ? undefined : evaluator.delay(node.delays, node);
      driver.isGate = !node.isShort;
      scope.drive(output, driver);
    }
  }

  private bind({ connections, type }: Instance, { ports }: ast.Module): Map<string, Expression | undefined> {
    const given = new Map<string, Expression | undefined>();
    for (const [at, { port, value }] of connections.entries()) {
      const name = port?.name ?? ports[at]?.name.name;
      if (!port && !value) continue;
      if (name === undefined)
        throw new Problem("argument", `\`${type.name}\` has only ${plural(ports.length, "port")}`, value);
      if (given.has(name)) throw new Problem("duplicate", `the port \`${name}\` is connected twice`, port ?? value);
      if (port && placeAmong(ports, name) === undefined && !POWER_PIN.test(name)) {
        const names = ports.map((each) => each.name.name);
        throw new Problem(
          "argument",
          `\`${type.name}\` has no port \`${name}\``,
          port,
          didYouMean(name, names) ?? `it has ${names.join(", ")}`,
        );
      }
      given.set(name, value);
    }
    return given;
  }

  /** Whether rules drive a port, so that other drivers can join them. */
  private isShared(module: ast.Module, port: string): boolean {
    return module.body.some((item) => {
      if (item.kind === "rule") return mentions(item.target, port);
      if (item.kind !== "instance") return false;
      return item.named.some(({ name, value }) => {
        const inner = mentions(value, port) && this.design.module(item.module.name, []);
        return inner && inner !== module && this.isShared(inner, name.name);
      });
    });
  }

  private connect(
    node: Instance,
    name: string,
    cell: ast.Module,
    given: Map<string, Expression | undefined>,
    at: number,
    count: number,
  ): void {
    const { scope, evaluator, design } = this;
    let module = cell;
    const start = (port: string, level: number): boolean => {
      if (design.definitionOf(cell)?.starts.length) return false;
      const value = logicBehind(cell, port);
      if (value?.kind === "call" && value.callee.name === "mutex") {
        if (level === 1) design.ignore("initial grant of a mutex, which starts idle", node);
        return false;
      }
      module = this.variant(module, startedAt(module, port, level));
      return true;
    };
    const connections = cell.ports.map((port) => {
      const label = port.name.name;
      const value = given.get(label);
      const width = widthOf(port, node);
      if (port.direction === "in")
        return { label, span: value ?? node, bits: this.input(value, width, at, count, node) };
      if (!value || (value.kind === "number" && evaluator.bits(value).every(isFloating))) return { label, span: node };
      const places = this.share(evaluator.places(value), width, at, count, value);
      const bits: Bit[] = [];
      for (let bit = 0; bit < Math.max(width, places.length); bit++) {
        const place = places[bit] ?? { net: scope.fresh("open", value), at: 0 };
        if (bit >= width) {
          scope.drive(place, { span: value, value: constant(0, value) });
          continue;
        }
        bits.push(bitAt(place, value));
        const connect = (other: Bit): void => {
          bits[bit] = other;
        };
        scope.drive(place, {
          span: value,
          port: { connect, isShared: () => this.isShared(cell, label), start: (level) => start(label, level) },
        });
      }
      return { label, span: value, bits };
    });
    this.pending.push(() => {
      const named = connections.map(({ label, span, bits }) => ({
        name: build.name(label, span),
        value: bits ? scope.pack(bits, span) : build.name("_", span),
      }));
      return build.instance(name, build.name(module.name.name, node.type), named, node);
    });
  }
}
