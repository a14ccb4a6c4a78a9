import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { and, type Bit, choose, constant, isFloating, isNet, keyOf, levelOf, not, or } from "./bits.js";
import { POWER_PIN, type Surroundings } from "./instances.js";
import { bitAt, type Driver, type Net, type Place, type Scope } from "./scope.js";
import { selfHolder } from "./state.js";

interface TriState {
  readonly value: Bit;
  readonly enable?: Bit;
}

/** Splits `enable ? value : 1'bz`. A chain of `?:` is taken in a loop, from its end. */
export function triState(bit: Bit): TriState {
  const choices: ast.Conditional[] = [];
  let last = bit;
  for (; last.kind === "conditional"; last = last.whenFalse) choices.push(last);
  const end: TriState = isFloating(last) ? { value: last, enable: constant(0, last) } : { value: last };
  return choices.reduceRight((low, choice) => either(choice, triState(choice.whenTrue), low), end);
}

function either(bit: ast.Conditional, high: TriState, low: TriState): TriState {
  if (!high.enable && !low.enable) return { value: bit };
  const value = isFloating(high.value)
    ? low.value
    : isFloating(low.value)
      ? high.value
      : choose(bit.condition, high.value, low.value, bit);
  return { value, enable: choose(bit.condition, high.enable ?? constant(1, bit), low.enable ?? constant(1, bit), bit) };
}

/** Turns the drivers of each net into a gate, an alias or rules. */
export class Drivers {
  readonly items: ast.Item[] = [];
  /** The starts that no gate states. */
  readonly declaredStarts = new Map<Net, ast.Expression>();
  private readonly undriven: Place[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly design: Surroundings,
    private readonly isCell: boolean,
    private readonly paths: ReadonlyMap<string, ast.Expression[]>,
  ) {}

  resolve(): void {
    const places = [...this.scope.nets.values()].flatMap((net) =>
      Array.from({ length: net.value ? 0 : net.width }, (_, at) => ({ net, at })),
    );
    for (const place of places) if (place.net.starts) this.passStart(place);
    for (const place of places) this.design.attempt(place.net.name, () => this.resolveBit(place));
    const [first] = this.undriven;
    if (!first) return;
    const others = this.undriven.length > 1 ? ` (and ${this.undriven.length - 1} more nets in this module)` : "";
    this.design.warn(
      new Problem("unknown-start", `nothing drives \`${first.net.name.name}\`${others}, so it is 'x`, first.net.name),
    );
  }

  /** The start of a second name belongs to the net that it names. */
  private passStart(place: Place): void {
    const level = place.net.starts?.[place.at];
    const seen = new Set<Driver>();
    for (let { net, at } = place; level !== undefined; ) {
      const [driver, other] = net.drivers[at] ?? [];
      if (
        !driver?.value ||
        other ||
        seen.has(driver) ||
        driver.isGate ||
        driver.delay ||
        driver.enable ||
        !isNet(driver.value)
      )
        return;
      seen.add(driver);
      this.scope.start({ net, at }, undefined);
      const source = driver.value;
      net = this.scope.net((source.kind === "name" ? source : source.base) as ast.Name);
      at = source.kind === "name" ? 0 : ((source.index as ast.Literal).value as number);
      this.scope.start({ net, at }, level);
    }
  }

  private delayOf({ delay, isGate, span }: Driver, net: Net): ast.Expression | undefined {
    const { gateDelay } = this.design;
    if (delay && net.delay) this.design.ignore("delay of a net whose driver has one too", net.delay);
    const takesDefault = gateDelay !== undefined && isGate && (!this.isCell || net.direction !== undefined);
    return delay ?? net.delay ?? (takesDefault ? build.duration(gateDelay, span) : undefined);
  }

  /** A new net that takes over one driver. */
  private detach(driver: Driver, place: Place, delay?: ast.Expression): Driver {
    const { span } = driver;
    const bit = bitAt({ net: this.scope.fresh(place.net.name.name, span), at: 0 }, span);
    if (driver.port) driver.port.connect(bit);
    else this.emit(driver, bit, { delay });
    return { span, value: bit };
  }

  private emit({ value, enable, guards, span }: Driver, target: Bit, clauses: ast.Clauses): void {
    if (value && !enable) {
      this.items.push(build.gate(target, value, span, clauses));
      return;
    }
    const [up, down] = guards ?? [value as Bit, not(value as Bit)].map((level) => and([enable as Bit, level], span));
    this.items.push(
      build.rule(up, target, true, span, clauses),
      build.rule(down, target, false, span, { delay: clauses.delay }),
    );
  }

  private resolveBit(place: Place): void {
    const { net, at } = place;
    const level = net.starts?.[at];
    const init = level === undefined ? undefined : constant(level, net.name);
    let drivers = net.drivers[at]?.filter(({ enable }) => !enable || levelOf(enable) !== 0) ?? [];
    if (drivers.length === 0) {
      this.leaveUndriven(place, init);
      return;
    }
    const { span } = drivers[0];
    if (net.direction === "input")
      throw new Problem("multiple-drivers", `\`${net.name.name}\` is an input, so it is driven from outside`, span);
    const target = bitAt(place, span);
    const paths = this.paths.get(keyOf(target));
    if (drivers.length > 1) drivers = this.join(drivers, place);
    else if (drivers[0].port && (paths || net.delay) && !drivers[0].port.isShared()) {
      if (level !== undefined) drivers[0].port.start(level);
      drivers = [this.detach(drivers[0], place)];
    }
    for (const driver of drivers) {
      if (driver.port) {
        if (paths) this.design.ignore("path delay to a tri-state output of an inner instance", paths[0]);
        if (level !== undefined && driver.port.start(level)) this.declareStart(place, init as Bit);
        continue;
      }
      const held =
        driver.value && driver.value.kind !== "call" && !driver.enable
          ? selfHolder(keyOf(target), driver.value, driver.span)
          : undefined;
      const form = held ?? driver;
      if (paths && driver.delay) this.design.ignore("gate delay that a path delay replaces", driver.delay);
      const delay = paths ? this.pathDelay(paths, form) : this.delayOf(driver, net);
      this.emit(form, target, { delay, init });
    }
  }

  private pathDelay(paths: readonly ast.Expression[], { guards, enable, span }: Driver): ast.Expression {
    if (!guards && !enable) return build.call("paths", paths, span);
    if (paths.length > 1) this.design.ignore("output of rules whose first path delay serves all its inputs", span);
    return (paths[0] as ast.Call).positional[1];
  }

  private join(all: readonly Driver[], place: Place): Driver[] {
    const { net } = place;
    const { span } = all[0];
    if (all.filter(({ value }) => value?.kind === "call").length > 1 && net.type === "reg") {
      throw new Problem("multiple-drivers", `\`${net.name.name}\` is written by more than one block`, all[1].span);
    }
    const wired = /^(w|tri)(and|or)$/.exec(net.type ?? "")?.[2];
    const drivers = all.map((driver) => {
      const isPlain = driver.port
        ? driver.port.isShared()
        : driver.value && driver.value.kind !== "call" && !(wired && this.delayOf(driver, net));
      return isPlain ? driver : this.detach(driver, place, driver.port ? undefined : this.delayOf(driver, net));
    });
    const strong = drivers.filter(({ isWeak }) => !isWeak);
    if ((wired || strong.length < drivers.length) && drivers.some(({ port }) => port)) {
      throw new Problem(
        "unsupported",
        `the tri-state drivers of the pulled or wired net \`${net.name.name}\` must be in its own module`,
        span,
      );
    }
    const always = constant(1, span);
    if (wired) {
      const values = strong.map(({ value, enable = always }) =>
        choose(enable, value as Bit, constant(wired === "and", span), span),
      );
      return [{ span, value: (wired === "and" ? and : or)(values, span) }];
    }
    const isFree = not(
      or(
        strong.map(({ enable = always }) => enable),
        span,
      ),
    );
    return drivers.map((driver) =>
      driver.port ? driver : { ...driver, enable: driver.isWeak ? isFree : (driver.enable ?? always) },
    );
  }

  private declareStart(place: Place, init: Bit): void {
    if (place.net.range) {
      const net = this.scope.fresh(place.net.name.name, init);
      this.items.push(build.gate(net.name, bitAt(place, init), init));
      this.declaredStarts.set(net, init);
    } else this.declaredStarts.set(place.net, init);
  }

  private leaveUndriven(place: Place, init: Bit | undefined): void {
    const { net, at } = place;
    if (net.direction === "input") {
      if (init && levelOf(init) === 1) this.declareStart(place, init);
      return;
    }
    if (!net.reads[at] && !net.direction) return;
    const isMeant = init || net.type === "reg" || net.drivers[at] || POWER_PIN.test(net.name.name);
    if (!isMeant) this.undriven.push(place);
    this.items.push(build.gate(bitAt(place, net.name), init ?? constant(UNKNOWN, net.name), net.name));
  }
}
