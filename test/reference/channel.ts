import type { Delay, Level } from "./circuit.js";
import { boundsTo, type Stream } from "./stream.js";
import type { Event, World } from "./world.js";

interface Pending {
  readonly event: Event;
  readonly sentAt: number;
  /** What the channel headed for, and what later events had to keep behind, before this one was sent. */
  readonly from: Level;
  readonly earlierFloor: number;
  level: Level;
  /** A cancelled event that delivers 'm instead, whatever the inputs do meanwhile. */
  isRunt?: boolean;
}

/** Carries a function's value to its net. */
export class Channel {
  /** The level at the far end, before any fault. */
  output: Level = 0;
  /** The level that it will have once all events have arrived. */
  heading: Level = 0;
  /** The latest event, for as long as it can be taken back. */
  pending?: Pending;
  /** The latest change that entered the channel, unless one has been taken back since. */
  launch?: { time: number; level: Level; due: number; isNew: boolean };
  /** What a `slow` fault adds at present. */
  extra?: { rise: number; fall: number };
  /** The time of the last event that must be delivered. */
  private floor = -Infinity;
  private previousOutputEvent = -Infinity;

  constructor(
    private readonly world: World,
    readonly stream: Stream,
    readonly delay: Delay,
    private readonly hazardsDeliverMeta: boolean,
  ) {}

  private extraTo(level: Level) {
    const { rise, fall } = this.extra ?? { rise: 0, fall: 0 };
    return level === 1 ? rise : level === 0 ? fall : Math.min(rise, fall);
  }

  delayTo(level: Level, delay = this.delay) {
    return this.stream.delay(boundsTo(delay, level)) + this.extraTo(level);
  }

  /** The function has this value now. */
  feed(level: Level, delay = this.delay) {
    const { world, pending } = this;
    if (level === this.heading || pending?.isRunt) return;
    if (delay.kind === "transport") this.append(level, world.now + this.delayTo(level), delay.spacing);
    else if (delay.kind === "involution") this.feedInvolution(level, delay);
    else if (level !== pending?.from) this.reach(level, world.now + this.delayTo(level, delay));
    else {
      world.observed.hazard++;
      if (!this.hazardsDeliverMeta) return this.takeBack();
      pending.isRunt = true;
      pending.level = this.heading = "m";
    }
  }

  private feedInvolution(level: Level, { rise: [up], fall: [down], pure, vth }: Delay & { kind: "involution" }) {
    const T = this.world.now - this.previousOutputEvent;
    const tauUp = (up - pure) / -Math.log(1 - vth);
    const tauDown = (down - pure) / -Math.log(vth);
    const rising = up + tauUp * Math.log(Math.max(0, 1 - Math.exp(-(T + down) / tauDown)));
    const falling = down + tauDown * Math.log(Math.max(0, 1 - Math.exp(-(T + up) / tauUp)));
    const delta = level === 1 ? rising : level === 0 ? falling : Math.min(rising, falling);
    const time = this.world.now + this.stream.delay([delta, delta]) + this.extraTo(level);
    this.previousOutputEvent = time;
    if (this.pending && time <= this.pending.event.time) this.takeBack();
    if (level !== this.heading) this.append(level, time);
  }

  private send(level: Level, time: number) {
    const pending: Pending = {
      level,
      from: this.heading,
      earlierFloor: this.floor,
      sentAt: this.world.now,
      event: this.world.schedule(time, () => {
        this.output = pending.level;
        if (this.pending === pending) this.pending = undefined;
      }),
    };
    this.pending = pending;
    this.launch = { time: this.world.now, level, due: time, isNew: true };
    this.heading = level;
  }

  private append(level: Level, wanted: number, spacing = 1) {
    const time = Math.max(wanted, this.world.now, this.floor + spacing);
    this.send(level, time);
    this.floor = time;
    return time;
  }

  takeBack() {
    if (!this.pending) return;
    this.world.cancel(this.pending.event);
    this.launch = undefined;
    this.heading = this.pending.from;
    this.floor = this.pending.earlierFloor;
    this.pending = undefined;
  }

  /** A race undoes what the cell sent at or after `since`. */
  takeBackSince(since: number) {
    if (this.delay.kind === "inertial" || (this.pending && this.pending.sentAt >= since)) this.takeBack();
  }

  /** Has the output reach a level at a time that the cell chose, or as soon after as order allows. */
  reach(level: Level, wanted: number) {
    if (this.delay.kind !== "inertial") return this.append(level, wanted);
    this.takeBack();
    const time = Math.max(wanted, this.world.now, this.floor + 1);
    if (level !== this.heading) this.send(level, time);
    return time;
  }

  /** The same, and nothing can swallow it. */
  promise(level: Level, wanted: number) {
    this.floor = this.reach(level, wanted);
    this.pending = undefined;
    return this.floor;
  }

  /** An upset shows at once, and again after whatever must still be delivered. */
  force(level: Level) {
    if (this.delay.kind === "inertial") this.takeBack();
    if (this.floor > this.world.now) this.promise(level, this.floor);
    this.output = this.heading = level;
  }

  /** `<=`. Only a delayed one keeps behind earlier delayed ones. */
  write(level: Level, delay: Delay | undefined) {
    let time = this.world.now;
    if (delay || this.extra) {
      const spacing = delay?.kind === "transport" ? delay.spacing : 1;
      time = this.floor = Math.max(time + this.delayTo(level, delay), this.floor + spacing);
    }
    this.world.schedule(time, () => {
      this.output = level;
    });
  }
}
