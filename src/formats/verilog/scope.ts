import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { Bit } from "./bits.js";

export interface Driver {
  readonly span: Span;
  /** Logic, or the call of a cell. */
  value?: Bit;
  /** Of a tri-state driver. */
  readonly enable?: Bit;
  /** In place of a value: when the net rises, and when it falls. */
  readonly guards?: readonly [Bit, Bit];
  delay?: ast.Expression;
  /** It takes `--gate-delay` if it has no delay. */
  isGate?: boolean;
  /** A pull-up or pull-down. */
  readonly isWeak?: boolean;
  /** In place of a value: the port of an instance. `connect` moves it to another net. */
  readonly port?: { readonly isShared: () => boolean; connect(bit: Bit): void; start(level: number): boolean };
}

/** Bit 0 is the one at the right end of the range. */
export interface Net {
  readonly name: ast.Name;
  range?: readonly [left: number, right: number];
  width: number;
  direction?: string;
  type?: string;
  isSigned?: boolean;
  delay?: ast.Expression;
  readonly drivers: (Driver[] | undefined)[];
  readonly reads: (Span | undefined)[];
  starts?: (number | undefined)[];
  /** The file does not have it. */
  isHelper?: boolean;
  /** Of a wire that holds the result of arithmetic. */
  value?: ast.Expression;
}

export interface Place {
  readonly net: Net;
  readonly at: number;
}

export function bitAt({ net, at }: Place, span: Span): ast.Name | ast.Index {
  const name = build.name(net.name.name, span);
  return net.range ? build.index(name, at, span) : name;
}

export function positionIn([left, right]: readonly [number, number], index: number): number {
  return left >= right ? index - right : right - index;
}

/** The nets of one module. */
export class Scope {
  readonly nets = new Map<string, Net>();
  private freshCount = 0;

  add(name: ast.Name, range?: Net["range"]): Net {
    const net = { name, range, width: range ? Math.abs(range[0] - range[1]) + 1 : 1, drivers: [], reads: [] };
    this.nets.set(name.name, net);
    return net;
  }

  net(name: ast.Name): Net {
    const net = this.nets.get(name.name);
    if (net) return net;
    throw new Problem(
      "unknown-name",
      `\`${name.name}\` is not declared`,
      name,
      didYouMean(name.name, this.nets.keys()),
    );
  }

  freshName(stem: string): string {
    let name: string;
    do name = `${stem}__${++this.freshCount}`;
    while (this.nets.has(name));
    return name;
  }

  fresh(stem: string, span: Span, width?: number): Net {
    const net = this.add(build.name(this.freshName(stem), span), width === undefined ? undefined : [width - 1, 0]);
    net.isHelper = true;
    return net;
  }

  read(place: Place, span: Span): Bit {
    place.net.reads[place.at] ??= span;
    return bitAt(place, span);
  }

  drive({ net, at }: Place, driver: Driver): void {
    const drivers = net.drivers[at];
    if (drivers) drivers.push(driver);
    else net.drivers[at] = [driver];
  }

  start({ net, at }: Place, level: number | undefined): void {
    net.starts ??= [];
    net.starts[at] = level;
  }

  /** Bits, the lowest first, as one expression in which runs of a bus are slices. */
  pack(bits: readonly Bit[], span: Span): ast.Expression {
    if (bits.length === 1) return bits[0];
    const busOf = (bit?: Bit): string | undefined =>
      bit?.kind === "index" && bit.base.kind === "name" ? bit.base.name : undefined;
    const indexOf = (bit: Bit): number => ((bit as ast.Index).index as ast.Literal).value as number;
    const parts: ast.Expression[] = [];
    for (let from = 0, to = 1; from < bits.length; from = to++) {
      const bus = busOf(bits[from]);
      while (bus !== undefined && busOf(bits[to]) === bus && indexOf(bits[to]) === indexOf(bits[to - 1]) + 1) to++;
      if (bus === undefined || to - from === 1) parts.push(bits[from]);
      else if (to - from === this.nets.get(bus)?.width) parts.push(build.name(bus, span));
      else parts.push(build.slice(build.name(bus, span), indexOf(bits[to - 1]), indexOf(bits[from])));
    }
    return parts.length === 1 ? parts[0] : build.concatenation(parts.reverse(), span);
  }
}
