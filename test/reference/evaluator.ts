import { Channel } from "./channel.js";
import { type Circuit, type Delay, type Driver, type Fault, type Level, type NetId, NO_DELAY } from "./circuit.js";
import { transientOf } from "./crosstalk.js";
import { type Cell, Holder, ruleNetDelay } from "./holders.js";
import { and, isClean, not, or } from "./levels.js";
import { Mutex } from "./mutex.js";
import { Sampler } from "./sampler.js";
import { startLevels } from "./start.js";
import { Stream } from "./stream.js";
import { World } from "./world.js";

// A plain, slow reading of the semantics, to hold the kernel against: every round recomputes every net and every cell.

export const MOST_ROUNDS = 200;
const MOST_INSTANTS = 20_000;

export interface Outcome {
  initial: Level[];
  traces: { time: number; level: Level }[][];
  events: World["observed"];
  reports: Record<string, number>;
  /** The instant that did not settle, if there is one. */
  oscillatesAt?: number;
}

class Oscillation extends Error {}

function delayOf(driver: Driver): Delay {
  if (driver.kind === "rules") return ruleNetDelay(driver.rules);
  if (driver.kind === "clock" || driver.kind === "noise") return { ...NO_DELAY, kind: "transport", spacing: 1 };
  return "delay" in driver ? driver.delay : NO_DELAY;
}

class Evaluator {
  private readonly world: World;
  private readonly channels: Channel[];
  private readonly cells: (Cell | undefined)[] = [];
  /** In the order in which they start. */
  private readonly faults: Fault[];
  /** The levels of the transients that invert their net, taken at the strike. */
  private readonly struck = new Map<Fault, Level>();
  private readonly pulses = new Map<Fault, { strike: Fault; openUntil?: number }>();
  private readonly outcome: Outcome;

  constructor(private readonly circuit: Circuit) {
    const world = new World(circuit);
    const initial = startLevels(circuit);
    this.world = world;
    world.levels = [...initial];
    this.outcome = { initial, traces: initial.map(() => []), events: world.observed, reports: {} };
    this.faults = circuit.faults.toSorted((a, b) => a.at - b.at);
    this.channels = circuit.drivers.map((driver, net) => {
      const deliversMeta = circuit.hazards === "meta" && driver.kind !== "mutex" && driver.kind !== "grant";
      const channel = new Channel(world, new Stream(circuit, net), delayOf(driver), deliversMeta);
      channel.output = channel.heading = initial[net];
      return channel;
    });
    for (const [net, driver] of circuit.drivers.entries()) this.cells.push(this.cellFor(driver, net));
  }

  private cellFor(driver: Driver, net: NetId): Cell | undefined {
    const { world } = this;
    const channel = this.channels[net];
    switch (driver.kind) {
      case "logic":
      case "branch":
        return { evaluate: () => channel.feed(world.read(driver.value)) };
      case "C":
      case "th":
      case "rules":
        return new Holder(world, net, driver, channel);
      case "latch":
      case "dff":
        return new Sampler(world, driver, channel, () => this.faultsOn(net).filter((fault) => this.holds(fault)));
      case "mutex":
        return new Mutex(world, driver, [channel, this.channels[net + 1]]);
      case "clock": {
        const awaitEdge = (edge: number, earliest: number) => {
          const cycles = Math.floor(edge / 2) + (edge % 2) * driver.duty;
          const offset = driver.jitter > 0 ? (2 * channel.stream.uniform() - 1) * driver.jitter : 0;
          const time = Math.round(driver.phase + cycles * (driver.period / (1 + driver.drift)) + offset);
          world.schedule(Math.max(time, earliest), () => {
            channel.feed(edge % 2 === 0 ? world.read(driver.enable, 1) : 0);
            awaitEdge(edge + 1, world.now + 1);
          });
        };
        awaitEdge(0, 0);
        return undefined;
      }
      case "noise": {
        const awaitToggle = () =>
          world.schedule(world.now + channel.stream.exponential(driver.mean), () => {
            channel.feed(not(channel.heading));
            awaitToggle();
          });
        awaitToggle();
        return undefined;
      }
    }
  }

  private holds({ when }: Fault) {
    return !when || this.world.levels[when.net] === when.is;
  }

  private faultsOn(net: NetId) {
    const { now } = this.world;
    return this.faults.filter(
      (fault) =>
        (fault.net === net || (fault.kind === "bridge" && fault.other === net)) && fault.at <= now && now < fault.until,
    );
  }

  /** What the net shows: each fault that acts covers those before it. */
  private shown(net: NetId) {
    let level = this.channels[net].output;
    for (const fault of this.faultsOn(net)) {
      if (fault.kind === "set" && !this.struck.has(fault)) this.struck.set(fault, fault.value ?? not(level));
      if (!this.holds(fault)) continue;
      if (fault.kind === "set") level = this.struck.get(fault) as Level;
      if (fault.kind === "stuck") level = fault.value;
      if (fault.kind === "drive") level = this.world.read(fault.value);
      if (fault.kind === "bridge")
        level = { and, or }[fault.wired](this.channels[fault.net].output, this.channels[fault.other].output);
    }
    return level;
  }

  private upset(net: NetId) {
    const { kind } = this.circuit.drivers[net];
    if (kind === "mutex") (this.cells[net] as Mutex).upsetGrant(0);
    else if (kind === "grant") (this.cells[net - 1] as Mutex).upsetGrant(1);
    else this.cells[net]?.upset?.();
  }

  /** The value of a zero-delay gate, unless a `slow` fault has given it a channel. */
  private instantValue(net: NetId) {
    const driver = this.circuit.drivers[net];
    const { delay, extra, pending } = this.channels[net];
    const isPlain = driver.kind === "logic" || driver.kind === "branch";
    return isPlain && delay === NO_DELAY && !extra && !pending ? this.world.read(driver.value) : undefined;
  }

  /** Step 2. One pass in the order of the nets will do, since each depends only on earlier ones. */
  private settle() {
    const { world, channels } = this;
    const { drivers } = this.circuit;
    for (let net = 0; net < drivers.length; ) {
      const driver = drivers[net];
      const together = driver.kind === "logic" && driver.partner !== undefined ? [net, driver.partner] : [net];
      for (const each of together) {
        const slow = this.faultsOn(each).findLast((fault) => fault.kind === "slow" && this.holds(fault));
        channels[each].extra = slow?.kind === "slow" ? slow : undefined;
      }
      for (let turns = 0, isMoving = true; isMoving; turns++) {
        if (turns > MOST_ROUNDS) throw new Oscillation();
        const values = together.map((each) => this.instantValue(each));
        isMoving = false;
        for (const [at, each] of together.entries()) {
          if (values[at] !== undefined) channels[each].output = channels[each].heading = values[at];
          const level = this.shown(each);
          isMoving ||= level !== world.levels[each];
          world.levels[each] = level;
        }
      }
      net += together.length;
    }
  }

  /** Steps 1 to 3. */
  private round(upsets: Fault[]) {
    const { world } = this;
    const before = [...world.levels];
    while (world.hasDue()) world.events.shift()?.happen();
    // The condition of an upset reads a net that neither logic nor a fault stands in front of.
    for (const { net, when } of upsets) if (!when || this.channels[when.net].output === when.is) this.upset(net);
    this.settle();
    for (const [net, level] of world.levels.entries())
      if (level !== before[net]) this.outcome.traces[net].push({ time: world.now, level });
    for (const [net, cell] of this.cells.entries())
      cell?.evaluate(this.faultsOn(net).some((fault) => fault.kind !== "slow" && this.holds(fault)));
    this.couple();
  }

  private couple() {
    const { world, channels, faults } = this;
    for (const fault of this.circuit.faults) {
      if (fault.kind !== "crosstalk" || world.now < fault.at || world.now >= fault.until) continue;
      const { strike, openUntil = -1 } = this.pulses.get(fault) ?? {};
      if (strike && channels[fault.net].launch?.isNew && world.now <= openUntil && strike.at > world.now)
        strike.until = strike.at;
      const transient = this.holds(fault) ? transientOf(fault, channels, world.now) : undefined;
      if (!transient) continue;
      this.pulses.set(fault, transient);
      faults.splice(faults.findLastIndex(({ at }) => at <= transient.strike.at) + 1, 0, transient.strike);
      for (const time of [transient.strike.at, transient.strike.until]) world.schedule(time, () => {});
    }
    for (const { launch } of channels) if (launch) launch.isNew = false;
  }

  private settleRounds(upsets: Fault[]) {
    this.round(upsets);
    for (let rounds = 0; this.world.hasDue(); rounds++) {
      if (rounds > MOST_ROUNDS) throw new Oscillation();
      this.round([]);
    }
  }

  private count(net: NetId) {
    const { initial, traces } = this.outcome;
    const clean = [initial[net], ...traces[net].map(({ level }) => level)].filter(isClean);
    return clean.filter((level, at) => at > 0 && level !== clean[at - 1]).length;
  }

  /** Step 4. */
  private runProcesses() {
    const { world, circuit } = this;
    for (const [net, driver] of circuit.drivers.entries()) {
      if (driver.kind !== "process") continue;
      for (const { at, level, delay } of driver.writes) if (at === world.now) this.channels[net].write(level, delay);
    }
    if (world.now === circuit.duration)
      for (const net of circuit.counted) this.outcome.reports[`n${net}`] = this.count(net);
  }

  run() {
    const { world, circuit, faults } = this;
    const appointments = [
      circuit.duration,
      ...faults.flatMap(({ at, until }) => [at, until]),
      ...circuit.drivers.flatMap((driver) => (driver.kind === "process" ? driver.writes.map(({ at }) => at) : [])),
    ];
    try {
      for (let instants = 0; world.now <= circuit.duration; instants++) {
        if (instants > MOST_INSTANTS) throw new Error("the circuit is too busy for the reference evaluator");
        this.settleRounds(faults.filter(({ kind, at }) => kind === "seu" && at === world.now));
        this.runProcesses();
        if (world.hasDue()) this.settleRounds([]);
        world.now = Math.min(world.events[0]?.time ?? Infinity, ...appointments.filter((time) => time > world.now));
      }
    } catch (thrown) {
      if (!(thrown instanceof Oscillation)) throw thrown;
      this.outcome.oscillatesAt = world.now;
    }
    return this.outcome;
  }
}

export function evaluateCircuit(circuit: Circuit): Outcome {
  return new Evaluator(circuit).run();
}
