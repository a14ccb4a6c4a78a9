import { drawFine, scramble } from "../../src/values/random.js";
import {
  type Bounds,
  type Circuit,
  type Delay,
  type Driver,
  type Expression,
  type Fault,
  type NetId,
  NO_DELAY,
  type Storage,
} from "./circuit.js";
import { EFFECTS } from "./crosstalk.js";
import { leastDelay } from "./stream.js";

export interface Wishes {
  /** Gives some C-elements a window, which the reference evaluator does not model. */
  runts?: boolean;
  mostNets?: number;
}

/** In units. Times are small multiples of one unit, so that coincidences, where the semantics is subtle, are common. */
const DURATION = 150;
const SOURCES = ["clock", "noise", "process", "process"] as const;
const GATES = ["logic", "logic", "logic", "instant", "instant", "loop", "branch"] as const;
const CELLS = ["C", "C", "th", "rules", "latch", "dff", "mutex"] as const;

export class Dice {
  private draws = 0;

  constructor(private readonly seed: number) {}

  between(least: number, most: number) {
    return least + Math.floor(drawFine(scramble(this.seed), this.draws++) * (most - least + 1));
  }

  chance(percent: number) {
    return this.between(1, 100) <= percent;
  }

  pick<const Choice>(choices: readonly Choice[]) {
    return choices[this.between(0, choices.length - 1)];
  }

  maybe<Value>(percent: number, make: () => Value) {
    return this.chance(percent) ? make() : undefined;
  }

  several<Value>(least: number, most: number, make: () => Value) {
    return Array.from({ length: this.between(least, most) }, make);
  }

  shuffled<Value>(values: readonly Value[]) {
    const left = [...values];
    return values.map(() => left.splice(this.between(0, left.length - 1), 1)[0]);
  }
}

class Generator extends Dice {
  private readonly unit = this.pick([1, 7, 1_000, 1_000, 1_000, 1_000_000, 1_000_000_000]);
  private readonly boundedShare = this.pick([0, 30, 90]);
  private readonly uncleanShare = this.pick([0, 0, 20]);
  private readonly drivers: Driver[] = [];
  private size = 0;

  private units(least: number, most: number) {
    return this.unit * this.between(least, most);
  }

  private bit() {
    return this.pick([0, 1]);
  }

  private level() {
    return this.chance(this.uncleanShare) ? this.pick(["m", "m", "x"]) : this.bit();
  }

  /** Over the nets below `limit`. */
  private expression(limit: NetId, depth = 1): Expression {
    return depth <= 0 || this.chance(60) ? this.between(0, limit - 1) : this.operation(limit, depth);
  }

  private operation(limit: NetId, depth: number): Expression {
    const operands = (least: number, most: number) =>
      this.several(least, most, () => this.expression(limit, depth - 1));
    const op = this.pick(["not", "not", "and", "or", "xor", "xor", "choose", "atleast", "metastable"]);
    if (op === "not") return { op, of: operands(1, 1) };
    if (op === "metastable") return { op, of: [this.expression(limit, 0)] };
    if (op === "choose") return { op, of: operands(3, 3) };
    const of = this.chance(12) ? operands(6, 14) : operands(2, 3);
    return op === "atleast" ? { op, ...this.threshold(of) } : { op, of };
  }

  private threshold(of: Expression[]) {
    const weights = of.map(() => this.pick([1, 1, 1, 2, 3]));
    return { of, weights, k: this.between(1, of.length) };
  }

  private bounds(): Bounds {
    const least = this.chance(3) ? this.units(30, 90) : this.units(1, 8);
    return [least, this.chance(this.boundedShare) ? least + this.units(1, 4) : least];
  }

  private delay(kind = this.pick(["inertial", "inertial", "inertial", "transport", "involution"])): Delay {
    const rise = this.bounds();
    const fall = this.chance(40) ? this.bounds() : rise;
    if (kind === "inertial") return { kind, rise: this.chance(2) ? [0, 0] : rise, fall };
    if (kind === "transport") return { kind, rise, fall, spacing: this.chance(30) ? this.units(1, 4) : 1 };
    const pure = this.chance(50) ? Math.floor(Math.min(rise[0], fall[0]) / 3) : 0;
    return { kind, rise: [rise[0], rise[0]], fall: [fall[0], fall[0]], pure, vth: this.pick([0.5, 0.3, 0.6]) };
  }

  private timing(delay: Delay) {
    return {
      window: this.maybe(60, () => this.pick([0, 1, 2]) * leastDelay(delay)),
      tau: this.maybe(40, () => this.units(1, 6)),
    };
  }

  private storage(delay: Delay, limit: NetId): Storage {
    const rarelyHigh = (): Expression => ({ op: "and", of: this.several(2, 2, () => this.expression(limit)) });
    const [set, reset] = [this.maybe(15, rarelyHigh), this.maybe(25, rarelyHigh)];
    const init = this.maybe(50, () => this.bit());
    return { delay, init, inverted: this.chance(30), set, reset, to: this.bit(), ...this.timing(delay) };
  }

  private source(kind: (typeof SOURCES)[number]): Driver {
    if (kind === "noise") return { kind, mean: this.units(3, 15) };
    if (kind === "clock") {
      return {
        kind,
        period: 4 * this.units(2, 6),
        phase: this.units(0, 9),
        duty: this.pick([0.5, 0.25]),
        drift: this.pick([0, 0, -0.01]),
        jitter: this.chance(20) ? this.unit : 0,
        enable: this.maybe(25, () => this.expression(this.size)),
      };
    }
    let at = 0;
    const writes = this.several(5, 25, () => {
      at += this.units(0, 10);
      return { at, level: this.level(), delay: this.maybe(25, () => this.delay("transport")) };
    });
    return { kind, writes, init: this.maybe(30, () => this.bit()) };
  }

  /** A loop of involution channels alone could speed up to a period of femtoseconds. */
  private readsOnlyEarlier(delay: Delay) {
    return delay === NO_DELAY || delay.kind === "involution";
  }

  /** How many nets a gate may read. */
  private reach(delay: Delay) {
    return this.readsOnlyEarlier(delay) ? this.drivers.length : this.size;
  }

  private gate(kind: (typeof GATES)[number]): Driver[] {
    const net = this.drivers.length;
    if (kind === "branch") return [{ kind, value: this.between(0, net - 1) }];
    if (kind === "instant") return [{ kind: "logic", value: this.operation(net, 2), delay: NO_DELAY }];
    if (kind === "logic") {
      const delay = this.delay();
      const value = this.chance(15) ? this.expression(this.reach(delay)) : this.operation(this.reach(delay), 2);
      return [{ kind, value, delay, init: this.maybe(70, () => this.bit()) }];
    }
    const op = this.pick(["and", "or"]);
    return [net + 1, net].map((partner, at) => {
      const value: Expression = { op: "not", of: [{ op, of: [partner, this.expression(net)] }] };
      return { kind: "logic", value, delay: NO_DELAY, partner, init: at ? 1 : 0 };
    });
  }

  private cell(kind: (typeof CELLS)[number], { runts }: Wishes): Driver[] {
    const delay = this.chance(12) ? NO_DELAY : this.delay();
    const limit = this.reach(delay);
    const input = () => this.expression(limit);
    if (kind === "mutex")
      return [
        { kind, requests: [input(), input()], delay, ...this.timing(delay) },
        { kind: "grant", delay },
      ];
    if (kind === "rules") {
      const differ = delay !== NO_DELAY && this.chance(60);
      const stretch = this.chance(this.boundedShare) ? 2 : 1;
      const rules = [1 as const, 0 as const, ...this.several(0, 2, () => this.bit())].map((to) => {
        const least = this.units(1, 8);
        const own: Delay = { kind: "inertial", rise: [least, stretch * least], fall: [least, stretch * least] };
        const guard: Expression = { op: "and", of: [input(), input()] };
        return { to, guard, delay: differ ? own : delay };
      });
      return [{ kind, rules, init: this.maybe(50, () => this.bit()) }];
    }
    const storage = this.storage(delay, limit);
    if (kind === "latch") return [{ kind, data: input(), control: input(), ...storage }];
    if (kind === "dff") {
      const edge = this.pick(["rise", "fall", "both"]);
      return [{ kind, data: input(), control: input(), edge, enable: this.maybe(30, input), ...storage }];
    }
    if (!runts || delay.kind !== "inertial") storage.window = undefined;
    const of = this.chance(10) ? this.several(5, 10, input) : this.several(2, 3, input);
    if (kind === "th") return [{ kind, ...this.threshold(of), ...storage }];
    return [{ kind, of, plus: this.maybe(15, input), minus: this.maybe(15, input), ...storage }];
  }

  /** Net 0 is never faulted, so that every other net has an earlier one for its faults to read. */
  private fault(): Fault[] {
    const { drivers } = this;
    const net = this.between(1, drivers.length - 1);
    const driver = drivers[net];
    if ("partner" in driver) return [];
    const at = this.chance(10) ? 0 : this.units(0, DURATION);
    const until = this.chance(15) ? Infinity : at + this.units(1, 50);
    const when = this.maybe(25, () => ({ net: this.between(0, net - 1), is: this.level() }));
    const common = { net, at, until, when };
    if (driver.kind === "dff" && this.chance(60)) {
      const [width, direction] = [
        this.maybe(50, () => this.units(1, 10)),
        this.pick([undefined, "rise", "fall"] as const),
      ];
      const kind = this.pick(["setup", "hold"]);
      const lost = kind === "setup" ? this.chance(30) : undefined;
      return [{ ...common, until: at + this.units(20, 200), kind, width, direction, lost }];
    }
    const wires = [...drivers.keys()].filter((each) => {
      const wire = drivers[each];
      return wire.kind === "logic" && wire.delay !== NO_DELAY && wire.delay.rise[0] > 0;
    });
    if (wires.includes(net) && wires.length > 1 && this.chance(50)) {
      const others = wires.filter((each) => each !== net);
      const aggressors = [this.pick(others), this.pick(others)].slice(this.between(0, 1));
      const [effect, width, window] = [this.pick(EFFECTS), this.units(1, 8), this.units(1, 20)];
      return [{ ...common, until: at + this.units(20, 200), kind: "crosstalk", aggressors, effect, width, window }];
    }
    const kind = this.pick(["set", "set", "seu", "seu", "stuck", "drive", "slow", "bridge"]);
    switch (kind) {
      case "set": {
        const value = this.pick([undefined, undefined, 0, 1, "m"]);
        return [{ ...common, kind, until: at + this.units(1, 10), value }];
      }
      case "seu": {
        const holdsState = driver.kind === "grant" || CELLS.some((cell) => cell === driver.kind);
        return holdsState ? [{ kind, net, at, until: at, when: when && { ...when, net: 0 } }] : [];
      }
      case "stuck":
        return [{ ...common, kind, value: this.level() }];
      case "drive":
        return [{ ...common, kind, value: this.expression(net) }];
      case "slow":
        return [{ ...common, kind, rise: this.units(1, 8), fall: this.units(1, 8) }];
      default: {
        const other = this.between(net, drivers.length - 1);
        const far = drivers[other];
        const closesFastLoop = far.kind === "branch" || ("delay" in far && this.readsOnlyEarlier(far.delay));
        return other === net || closesFastLoop ? [] : [{ ...common, kind, other, wired: this.pick(["and", "or"]) }];
      }
    }
  }

  circuit(wishes: Wishes): Circuit {
    const { drivers } = this;
    this.size = this.between(4, wishes.mostNets ?? 20);
    while (drivers.length < this.size) {
      if (drivers.length < 2 || this.chance(12)) drivers.push(this.source(this.pick(SOURCES)));
      else drivers.push(...(this.chance(50) ? this.gate(this.pick(GATES)) : this.cell(this.pick(CELLS), wishes)));
    }
    return {
      drivers,
      faults: this.several(0, this.pick([0, 5, 20]), () => this.fault()).flat(),
      counted: [...drivers.keys()].filter(() => this.chance(20)),
      duration: this.unit * DURATION,
      seed: this.between(0, 1000),
      delays: this.chance(35)
        ? "random"
        : this.pick(["extremes", "static", "corners", "min", "typ", "max", "unbounded"]),
      hazards: this.pick(["swallow", "swallow", "meta"]),
      init: this.pick(["declared", "declared", "declared", "random", "x"]),
    };
  }
}

/** A random circuit with every kind of cell, channel and fault. It is a function of `seed`. */
export function randomCircuit(seed: number, wishes: Wishes = {}): Circuit {
  return new Generator(seed).circuit(wishes);
}
