import type { Channel } from "./channel.js";
import type { CaptureFault, DriverOf, Fault, Level } from "./circuit.js";
import { type Cell, withControls } from "./holders.js";
import { choose, isClean, not } from "./levels.js";
import { leastDelay } from "./stream.js";
import type { Event, World } from "./world.js";

type Pins = Record<"data" | "control" | "enable" | "set" | "reset", Level>;

const isForced = (pins: Pins) => pins.set === 1 || pins.reset === 1;

/** A flip-flop or a latch. */
export class Sampler implements Cell {
  private stored: Level;
  private readonly tau: number;
  private previous: Pins;
  private beforeInstant: { time: number; pins: Pins };
  private cleanControl: Level;
  private dataChangedAt = -Infinity;
  private missedChangeAt?: number;
  private edge?: { time: number; storedBefore: Level; ideal: Level; closestRace: number };
  private resolving?: { shownAt: number; decision?: Event };

  constructor(
    private readonly world: World,
    private readonly driver: DriverOf<"dff" | "latch">,
    private readonly channel: Channel,
    private readonly actingFaults: () => Fault[],
  ) {
    channel.stream.window = driver.window ?? leastDelay(driver.delay) / 2;
    this.tau = driver.tau ?? leastDelay(driver.delay) / 4;
    this.stored = this.polarity(channel.output);
    this.previous = this.pins();
    this.beforeInstant = { time: 0, pins: this.previous };
    this.cleanControl = this.previous.control;
  }

  private polarity(level: Level) {
    return this.driver.inverted ? not(level) : level;
  }

  private pins(): Pins {
    const { world, driver } = this;
    return {
      data: world.read(driver.data),
      control: world.read(driver.control),
      enable: driver.kind === "dff" ? world.read(driver.enable, 1) : 1,
      set: world.read(driver.set),
      reset: world.read(driver.reset),
    };
  }

  /** What a sampling edge would take. */
  private outcome(pins: Pins, stored: Level) {
    return withControls(choose(pins.enable, pins.data, stored), pins.set, pins.reset, this.driver);
  }

  private betweenEdges(pins: Pins, stored: Level) {
    const level = this.driver.kind === "latch" ? choose(pins.control, pins.data, stored) : stored;
    return withControls(level, pins.set, pins.reset, this.driver);
  }

  private holds(pins: Pins) {
    return this.betweenEdges(pins, 0) === 0 && this.betweenEdges(pins, 1) === 1;
  }

  private isInWindow(time: number) {
    return this.world.now - time < this.channel.stream.window / 2;
  }

  private stopResolving() {
    if (this.resolving) this.world.cancel(this.resolving.decision);
    this.resolving = undefined;
  }

  private store(level: Level) {
    this.stopResolving();
    this.stored = level;
    this.channel.feed(this.polarity(level));
  }

  /** Shows 'm from one delay after `since`, for `duration`. */
  private resolve(since: number, duration: number, outcome: Level) {
    const { world, channel } = this;
    if (!this.resolving) {
      world.observed.metastable++;
      channel.takeBackSince(since);
      this.resolving = { shownAt: channel.promise("m", since + channel.delayTo("m")) };
    }
    const { shownAt, decision } = this.resolving;
    this.stored = "m";
    world.cancel(decision);
    this.resolving.decision = world.schedule(since + Math.max(duration, Math.floor(channel.stream.window / 2)), () => {
      this.resolving = undefined;
      this.stored = outcome;
      channel.promise(this.polarity(outcome), shownAt + duration);
    });
  }

  private resolveUnaided() {
    const { stream } = this.channel;
    this.resolve(this.world.now, stream.exponential(this.tau), stream.coin());
  }

  /** Of several data changes in one window, the closest decides. */
  private race(distance: number) {
    const { edge } = this;
    if (!edge || !isClean(edge.ideal) || distance >= edge.closestRace) return;
    edge.closestRace = distance;
    const { duration, asIdeal } = this.channel.stream.race(this.tau, distance);
    this.resolve(edge.time, duration, asIdeal ? edge.ideal : not(edge.ideal));
  }

  private faultTowards(kind: CaptureFault["kind"], level: Level) {
    if (!isClean(level) || !isClean(this.stored)) return undefined;
    const direction = this.polarity(level) === 1 ? "rise" : "fall";
    return this.actingFaults().findLast(
      (fault): fault is CaptureFault => fault.kind === kind && (fault.direction ?? direction) === direction,
    );
  }

  /** The level that a fault gives the edge of this instant. */
  private faultyLevel(ideal: Level, offered: Level) {
    const { dataChangedAt: changedAt, stored } = this;
    const setup = offered === stored ? undefined : this.faultTowards("setup", offered);
    if (setup && changedAt >= setup.at) {
      const isFirstEdge = changedAt > (this.edge?.time ?? -Infinity);
      const misses = isFirstEdge && this.world.now - changedAt <= (setup.width ?? Infinity);
      if (misses) this.missedChangeAt = changedAt;
      if (misses || (setup.lost && this.missedChangeAt === changedAt)) return stored;
    }
    return offered !== ideal && this.faultTowards("hold", offered) ? offered : undefined;
  }

  private storeCleanly(level: Level) {
    if (this.edge) this.edge.closestRace = 0;
    if (level !== this.stored) this.store(level);
  }

  private takeEarly(offered: Level) {
    const { edge } = this;
    const hold = offered === this.stored ? undefined : this.faultTowards("hold", offered);
    if (!hold || !edge || edge.time < hold.at || this.dataChangedAt >= edge.time) return;
    if (this.world.now - edge.time <= (hold.width ?? Infinity)) this.storeCleanly(offered);
  }

  private sample(pins: Pins) {
    const { now } = this.world;
    const before = this.beforeInstant.pins;
    const ideal = this.driver.kind === "dff" ? this.outcome(before, this.stored) : this.stored;
    const faulty = this.faultyLevel(ideal, this.outcome(pins, this.stored));
    this.edge = { time: now, storedBefore: this.stored, ideal, closestRace: Infinity };
    const isDisabled = ideal === "m" && this.outcome(before, 0) === 0;
    if (isForced(pins) || (this.resolving && isDisabled)) return;
    this.stopResolving();
    if (faulty !== undefined) this.storeCleanly(faulty);
    else if (ideal === "m") this.resolveUnaided();
    else if (isClean(ideal) && this.isInWindow(this.dataChangedAt)) this.race(now - this.dataChangedAt);
    else if (ideal !== this.stored) this.store(ideal);
  }

  evaluate() {
    const { world, driver, previous } = this;
    const pins = this.pins();
    if (this.beforeInstant.time !== world.now) this.beforeInstant = { time: world.now, pins: previous };
    this.previous = pins;
    if (isForced(pins) && !isForced(previous)) this.edge = undefined;

    const recentEdge = this.edge && this.isInWindow(this.edge.time) ? this.edge : undefined;
    const stored = recentEdge?.storedBefore ?? this.stored;
    if (!isForced(pins) && this.outcome(previous, stored) !== this.outcome(pins, stored)) {
      this.takeEarly(this.outcome(pins, stored));
      this.dataChangedAt = world.now;
      if (recentEdge && this.holds(pins)) this.race(world.now - recentEdge.time);
    }

    if (isClean(pins.control)) {
      const isEdge = this.cleanControl === not(pins.control);
      const edge = driver.kind === "dff" ? driver.edge : "fall";
      this.cleanControl = pins.control;
      if (isEdge && edge !== (pins.control ? "fall" : "rise")) this.sample(pins);
    }

    if (!this.holds(pins) || this.stored !== "m") this.store(this.betweenEdges(pins, this.stored));
    else if (!this.resolving) this.resolveUnaided();
  }

  upset() {
    if (!isClean(this.stored)) return;
    this.stored = not(this.stored);
    this.edge = undefined;
    this.channel.force(this.polarity(this.stored));
  }
}
