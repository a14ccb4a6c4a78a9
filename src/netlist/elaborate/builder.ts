import { type Channel, isInstant, NO_DELAY } from "../../cells/channel.js";
import type { Metastability } from "../../cells/metastability.js";
import type { Threshold } from "../../cells/threshold.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { Span } from "../../diagnostics/source.js";
import { groupDigits } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import type { Naming } from "../names.js";
import { type Arc, bitCount, type Cell, type GateKind, type Policy, ScopeKind, WireRole } from "../netlist.js";
import type { SignalTable } from "../program.js";
import { Column, Pool } from "./column.js";

export function beyondLimit(limit: number, what: string, span?: Span, hint?: string): Problem {
  return new Problem("limit", `more than ${groupDigits(limit)} ${what}`, span, hint);
}

const NOWHERE: Span = { start: 0, end: 0 };

/** Where the thing being built stands. */
export interface Origin {
  readonly scope: number;
  readonly span: Span;
}

/** Nets that a process reads or drives. */
export interface Use extends Origin {
  readonly table: SignalTable;
}

/** Pairs of numbers, each with the span that brought it about. */
export class Links {
  readonly from = new Column();
  readonly to = new Column();
  private readonly start = new Column();
  private readonly end = new Column();

  add(from: number, to: number, span: Span): void {
    this.from.push(from);
    this.to.push(to);
    this.start.push(span.start);
    this.end.push(span.end);
  }

  span(link: number): Span {
    return { start: this.start.values[link], end: this.end.values[link] };
  }
}

/** A netlist under construction: signals, and what claims to drive them. `drivers.ts` turns it into nets. */
export class Builder {
  /** A union-find forest of the signals that are names for one another. */
  private readonly leader = new Column();
  readonly gates = {
    kind: new Column(),
    func: new Column(),
    channel: new Column(),
    pinStart: new Column(),
    pins: new Column(),
    output: new Column(),
    scope: new Column(),
    sourceStart: new Column(),
    sourceEnd: new Column(),
  };
  readonly declarations = {
    name: [] as string[],
    shape: new Column(),
    scope: new Column(),
    firstSignal: new Column(),
    role: new Column(),
    sourceStart: new Column(),
  };
  readonly scopes = {
    name: [] as string[],
    module: [] as string[],
    parent: new Column(),
    kind: new Column(),
    key: new Column(),
    sourceStart: new Column(),
    sourceEnd: new Column(),
  };
  readonly shapes = new Pool<readonly number[]>();
  readonly channels = new Pool<Channel>();
  readonly thresholds = new Pool<Threshold>();
  readonly cells = new Pool<Cell>();
  readonly arcs = new Map<number, readonly Arc[]>();
  readonly metastability = new Map<number, Metastability>();
  readonly inlineKeys = new Map<number, number>();
  readonly policies: Policy[] = [];
  /** From an input port to the signal outside. */
  readonly branches = new Links();
  /** From a signal to its first level. */
  readonly inits = new Links();
  readonly processReads: Use[] = [];
  readonly processDrives: (Use & { readonly process: number })[] = [];
  readonly topOutputs: number[] = [];
  readonly topInputs: Use[] = [];
  readonly unreset = new Column();

  constructor() {
    this.gates.pinStart.push(0);
    this.channels.add("", NO_DELAY);
    this.shapes.add("", []);
  }

  get signalCount(): number {
    return this.leader.length;
  }

  get gateCount(): number {
    return this.gates.kind.length;
  }

  naming(): Naming {
    const { declarations, scopes } = this;
    return {
      declarations: {
        name: declarations.name,
        shape: declarations.shape.view(),
        scope: declarations.scope.view(),
        firstSignal: declarations.firstSignal.view(),
        role: declarations.role.view(),
        sourceStart: declarations.sourceStart.view(),
      },
      shapes: this.shapes.entries,
      scopes: {
        name: scopes.name,
        module: scopes.module,
        parent: scopes.parent.view(),
        kind: scopes.kind.view(),
        key: scopes.key.view(),
        sourceStart: scopes.sourceStart.view(),
      },
    };
  }

  /** The first is the top, which is no instance and has no parent. A test has no module. */
  addScope(name: string, module: ast.Module | undefined, parent = -1, key = 0, span: Span = NOWHERE): number {
    const { scopes } = this;
    if (scopes.name.length > LIMITS.instances) throw beyondLimit(LIMITS.instances, "instances");
    scopes.module.push(module?.name.name ?? "test");
    scopes.parent.push(parent);
    scopes.kind.push(this.kindOfScope(module, parent));
    scopes.key.push(key);
    scopes.sourceStart.push(span.start);
    scopes.sourceEnd.push(span.end);
    return scopes.name.push(name) - 1;
  }

  /** A cell that is itself the top is the design. */
  private kindOfScope(module: ast.Module | undefined, parent: number): number {
    if (parent >= 0 && this.scopes.kind.values[parent] >= ScopeKind.Cell) return ScopeKind.InsideCell;
    if (parent >= 0 && module?.isCell) return ScopeKind.Cell;
    return module?.isForeign ? ScopeKind.Foreign : ScopeKind.Anet;
  }

  /** A line of a library says nothing of the design, so a cell's gates go by its instance. */
  private spanOf({ scope, span }: Origin): Span {
    const { kind, parent, sourceStart, sourceEnd } = this.scopes;
    let cell = scope;
    while (kind.values[cell] === ScopeKind.InsideCell) cell = parent.values[cell];
    if (kind.values[cell] !== ScopeKind.Cell) return span;
    return { start: sourceStart.values[cell], end: sourceEnd.values[cell] };
  }

  /** Returns the first of `count` new signals. */
  addSignals(count: number): number {
    const first = this.leader.length;
    if (first + count > LIMITS.signals) throw beyondLimit(LIMITS.signals, "wire and port bits");
    this.leader.reserve(count);
    for (let signal = first; signal < first + count; signal++) this.leader.push(signal);
    return first;
  }

  declare(name: string, sizes: readonly number[], scope: number, span: Span, role?: ast.Wire["role"]): number {
    const first = this.addSignals(bitCount(sizes));
    this.declarations.name.push(name);
    this.declarations.shape.push(sizes.length === 0 ? 0 : this.shapes.add(sizes.join(), sizes));
    this.declarations.scope.push(scope);
    this.declarations.firstSignal.push(first);
    this.declarations.role.push(role ? WireRole[role] : WireRole.Signal);
    this.declarations.sourceStart.push(span.start);
    return first;
  }

  /** The signal that stands for all the names of this one. */
  find(signal: number): number {
    const leader = this.leader.values;
    let at = signal;
    for (; leader[at] !== at; at = leader[at]) leader[at] = leader[leader[at]];
    return at;
  }

  alias(a: number, b: number): void {
    const [first, second] = [this.find(a), this.find(b)];
    this.leader.values[Math.max(first, second)] = Math.min(first, second);
  }

  channelIndex(channel: Channel): number {
    if (isInstant(channel)) return 0;
    const { kind, riseMin, riseMax, fallMin, fallMax, spacing, pure, vth, glitch } = channel;
    const isSimple =
      kind === "inertial" && glitch === 0 && riseMin === riseMax && riseMin === fallMin && riseMin === fallMax;
    return this.channels.add(
      isSimple ? riseMin : `${kind} ${riseMin} ${riseMax} ${fallMin} ${fallMax} ${spacing} ${pure} ${vth} ${glitch}`,
      channel,
    );
  }

  addGate(
    kind: GateKind,
    func: number,
    channel: number,
    pins: readonly number[],
    output: number,
    origin: Origin,
  ): number {
    const { gates } = this;
    if (gates.kind.length >= LIMITS.gates) throw beyondLimit(LIMITS.gates, "gates");
    gates.kind.push(kind);
    gates.func.push(func);
    gates.channel.push(channel);
    for (const pin of pins) gates.pins.push(pin);
    gates.pinStart.push(gates.pins.length);
    gates.output.push(output);
    gates.scope.push(origin.scope);
    const { start, end } = this.spanOf(origin);
    gates.sourceStart.push(start);
    gates.sourceEnd.push(end);
    return gates.kind.length - 1;
  }

  gateSpan(gate: number): Span {
    return { start: this.gates.sourceStart.values[gate], end: this.gates.sourceEnd.values[gate] };
  }
}
