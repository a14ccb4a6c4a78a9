import { type Channel, involutionDelay } from "../cells/channel.js";
import { type Level, META } from "../cells/level.js";
import { cellOf, GateKind, holdsStateOnNet } from "../netlist/netlist.js";
import { chooseArc } from "./arcs.js";
import type { Kernel } from "./kernel.js";
import {
  COUPLED,
  FROM_SHIFT,
  LEVEL_MASK,
  LOCKED,
  PENDING,
  RECHECK,
  RECORD_SHIFT,
  RELEASE,
  SLOWED,
  TARGET,
} from "./layout.js";
import type { EventQueue } from "./queue.js";

// What a channel remembers, unless it is the inertial channel of a plain gate, which needs nothing.
/** The time of the last event that nothing can swallow any more. Later events keep behind it. */
const FLOOR = 0;
/** The floor before the latest event, and when that event was sent. */
const EARLIER_FLOOR = 1;
const SENT_AT = 2;
/** Involution: the previous output event, cancelled or not. */
const LAST_OUTPUT = 3;
const MEMORY_SIZE = 4;

/** After this many of its delays, an involution channel's last event no longer shifts the next by a femtosecond. */
const FORGOTTEN_AFTER = 1000;
const NEVER = Number.NEGATIVE_INFINITY;

/** Carries levels from a gate's function to its net. The common case is inlined in the scheduler; this is all cases. */
export class Channels {
  readonly state: { readonly memory: Float64Array };
  private readonly memory: Float64Array;
  /** By row. Gates without memory share offset 0, which is never written. */
  private readonly memoryAt: Int32Array;
  /** By row: whether every event is delivered. A clock's are, even when a fault slows it. */
  private readonly keepsAll: Uint8Array;
  private readonly records: Int32Array;
  private readonly queue: EventQueue;
  /** Of any `<=` so far, in any run. */
  private widestWrittenSpacing = 1;

  constructor(private readonly kernel: Kernel) {
    const { netlist } = kernel;
    const { count, kind, channel } = netlist.gates;
    this.records = kernel.nets.records;
    this.queue = kernel.queue;
    this.memoryAt = new Int32Array(count);
    this.keepsAll = new Uint8Array(count);
    let size = MEMORY_SIZE;
    for (let row = 0; row < count; row++) {
      const type = cellOf(netlist, row)?.spec.type;
      const channelKind = netlist.channels[channel[row]].kind;
      if (channelKind === "inertial" && !type && kind[row] !== GateKind.Process) continue;
      this.keepsAll[row] = Number(channelKind === "transport" || type === "clock" || type === "noise");
      this.memoryAt[row] = size;
      size += MEMORY_SIZE;
    }
    this.memory = new Float64Array(size).fill(NEVER);
    this.state = { memory: this.memory };
  }

  private channelOf(gate: number): Channel {
    const { channels, gates } = this.kernel.netlist;
    return channels[gates.channel[gate >> RECORD_SHIFT]];
  }

  private isInertial(gate: number): boolean {
    return this.keepsAll[gate >> RECORD_SHIFT] === 0 && this.channelOf(gate).kind === "inertial";
  }

  /** Adds what the channel remembers to a fingerprint, as far as that can still delay an event. */
  summarize(gate: number, print: (number | string)[]): void {
    const { memory, queue } = this;
    const at = this.memoryAt[gate >> RECORD_SHIFT];
    if (at === 0) return;
    const { kind, spacing, riseMax, fallMax } = this.channelOf(gate);
    const ahead = (time: number, horizon: number): number => Math.max(time - queue.now, -horizon);
    const pending = this.records[gate + PENDING];
    const horizon = Math.max(spacing, this.widestWrittenSpacing);
    print.push(ahead(Math.max(memory[at + FLOOR], pending === 0 ? NEVER : queue.timeOf(pending)), horizon));
    if (kind === "involution") print.push(ahead(memory[at + LAST_OUTPUT], FORGOTTEN_AFTER * (riseMax + fallMax)));
    const isRetractable =
      kind === "involution" || (kind === "transport" && cellOf(this.kernel.netlist, gate >> RECORD_SHIFT));
    if (pending !== 0 && isRetractable)
      print.push(ahead(memory[at + EARLIER_FLOOR], horizon), memory[at + SENT_AT] - queue.now);
  }

  /** The level that the channel will have if its pending event is taken back. */
  levelBeforePending(gate: number): Level {
    const pending = this.records[gate + PENDING];
    return (pending === 0 ? this.records[gate + TARGET] : this.queue.actionOf(pending) >> FROM_SHIFT) & LEVEL_MASK;
  }

  /** Draws the delay of a change to `level`, with what a `slow` fault adds. */
  delayTo(gate: number, level: Level, given?: Channel): number {
    const { netlist, delays } = this.kernel;
    const arc = netlist.arcs.size > 0 ? chooseArc(this.kernel, gate, level) : undefined;
    return delays.delayTo(gate, given ?? arc ?? this.channelOf(gate), level) + this.extraTo(gate, level);
  }

  private extraTo(gate: number, level: Level): number {
    const { nets, faults, delays } = this.kernel;
    const extra = nets.has(gate, SLOWED) ? faults.extraDelay(gate) : undefined;
    return extra ? delays.extraTo(gate, extra, level, this.queue.now) : 0;
  }

  /** Gives the channel its function's new value, and returns when that will have arrived. */
  drive(gate: number, entry: number): number {
    const { records, queue } = this;
    const level = entry & LEVEL_MASK;
    const previous = records[gate + TARGET] & LEVEL_MASK;
    if (!this.kernel.nets.has(gate, LOCKED)) {
      if (level !== previous) {
        if (this.isInertial(gate)) this.driveInertial(gate, level);
        else if (this.keepsAll[gate >> RECORD_SHIFT])
          this.append(gate, level, queue.now + this.delayTo(gate, level), this.channelOf(gate).spacing);
        else this.driveInvolution(gate, level);
      }
      records[gate + TARGET] = entry;
    }
    return records[gate + PENDING] === 0 ? queue.now : queue.timeOf(records[gate + PENDING]);
  }

  private driveInertial(gate: number, level: Level): void {
    const { kernel, queue } = this;
    const pending = this.records[gate + PENDING];
    if (pending === 0 || level !== this.levelBeforePending(gate)) {
      this.driveAt(gate, level, queue.now + this.delayTo(gate, level));
      return;
    }
    kernel.observations.hazard(gate, queue.actionOf(pending) & LEVEL_MASK, queue.timeOf(pending));
    const glitch = this.channelOf(gate).glitch || (kernel.hazards === "meta" ? META : 0);
    if (glitch !== 0 && kernel.observations.deliversMetastable(gate)) {
      queue.setAction(pending, glitch | (level << FROM_SHIFT) | RELEASE);
      kernel.nets.setFlag(gate, LOCKED, true);
    } else {
      this.cancel(gate);
    }
  }

  private driveInvolution(gate: number, level: Level): void {
    const { memory, queue } = this;
    const at = this.memoryAt[gate >> RECORD_SHIFT];
    const delay = involutionDelay(this.channelOf(gate), level, queue.now - memory[at + LAST_OUTPUT]);
    const time = queue.now + this.kernel.delays.scale(gate, delay) + this.extraTo(gate, level);
    memory[at + LAST_OUTPUT] = time;
    const pending = this.records[gate + PENDING];
    if (pending !== 0 && time <= queue.timeOf(pending)) this.cancel(gate);
    if (level !== (this.records[gate + TARGET] & LEVEL_MASK)) this.append(gate, level, time, 1);
  }

  /** Takes back the pending event, if there is one. */
  cancel(gate: number): void {
    const { records, memory } = this;
    const pending = records[gate + PENDING];
    if (pending === 0) return;
    records[gate + TARGET] = this.levelBeforePending(gate);
    records[gate + PENDING] = 0;
    this.kernel.nets.setFlag(gate, LOCKED, false);
    this.queue.cancel(pending);
    if (this.kernel.nets.has(gate, COUPLED)) this.kernel.crosstalk.noteRecall(gate);
    const at = this.memoryAt[gate >> RECORD_SHIFT];
    if (!this.isInertial(gate)) memory[at + FLOOR] = memory[at + EARLIER_FLOOR];
  }

  /** Takes back what was sent at or after `since`; an inertial channel gives up its event whenever it was sent. */
  retract(gate: number, since: number): void {
    if (this.isInertial(gate) || this.memory[this.memoryAt[gate >> RECORD_SHIFT] + SENT_AT] >= since) this.cancel(gate);
  }

  /** Schedules a change, and makes it the pending event. */
  send(gate: number, level: Level, time: number, flags = 0): void {
    const { records, queue } = this;
    // A gate that reads its own net can turn its own 'm into 'x.
    const feedsBack = level === META && holdsStateOnNet(this.kernel.netlist.gates.kind[gate >> RECORD_SHIFT]);
    const action = level | ((records[gate + TARGET] & LEVEL_MASK) << FROM_SHIFT) | flags | (feedsBack ? RECHECK : 0);
    records[gate + PENDING] = queue.schedule(time - queue.now, gate, action);
    records[gate + TARGET] = level;
    if (this.kernel.nets.has(gate, COUPLED)) this.kernel.crosstalk.noteLaunch(gate, level, time);
  }

  private earliest(gate: number, time: number, spacing: number): number {
    return Math.max(time, this.queue.now, this.memory[this.memoryAt[gate >> RECORD_SHIFT] + FLOOR] + spacing);
  }

  /** Adds an event behind all that are in flight. */
  private append(gate: number, level: Level, wanted: number, spacing: number): number {
    const { memory } = this;
    const row = gate >> RECORD_SHIFT;
    const at = this.memoryAt[row];
    const pending = this.records[gate + PENDING];
    // The hot loop sends the first event on a wire, and keeps no floor.
    if (pending !== 0) memory[at + FLOOR] = Math.max(memory[at + FLOOR], this.queue.timeOf(pending));
    const time = this.earliest(gate, wanted, spacing);
    memory[at + EARLIER_FLOOR] = memory[at + FLOOR];
    memory[at + FLOOR] = time;
    memory[at + SENT_AT] = this.queue.now;
    // With several events in flight, a gate that reads its own net can be excited by its own output.
    this.send(gate, level, time, holdsStateOnNet(this.kernel.netlist.gates.kind[row]) ? RECHECK : 0);
    return time;
  }

  /** Has the net reach `level` at a given time, or as soon after as order allows. Returns that time. */
  driveAt(gate: number, level: Level, wanted: number): number {
    if (!this.isInertial(gate)) return this.append(gate, level, wanted, 1);
    this.cancel(gate);
    const time = this.earliest(gate, wanted, 1);
    if (level !== (this.records[gate + TARGET] & LEVEL_MASK)) this.send(gate, level, time);
    return time;
  }

  /** The same for a cell, whose event then no later input can swallow. */
  commitAt(gate: number, level: Level, wanted: number): number {
    const time = this.driveAt(gate, level, wanted);
    this.memory[this.memoryAt[gate >> RECORD_SHIFT] + FLOOR] = time;
    this.records[gate + PENDING] = 0;
    return time;
  }

  /** An upset: the driver's level changes at once, and stays after whatever cannot be taken back has arrived. */
  force(gate: number, level: Level): void {
    if (this.isInertial(gate)) this.cancel(gate);
    const floor = this.memory[this.memoryAt[gate >> RECORD_SHIFT] + FLOOR];
    if (floor > this.queue.now) this.commitAt(gate, level, floor);
    this.records[gate + TARGET] = level;
    this.kernel.nets.drive(gate, level);
    this.kernel.nets.rechecks.push(gate);
  }

  /** `net <= level`, through a transport channel if one is given. Of undelayed writes in one round the last counts. */
  write(gate: number, level: Level, channel: Channel | undefined): void {
    const { records, queue, kernel } = this;
    if (channel || kernel.nets.has(gate, SLOWED)) {
      if (channel && channel.spacing > this.widestWrittenSpacing) this.widestWrittenSpacing = channel.spacing;
      const time = this.earliest(gate, queue.now + this.delayTo(gate, level, channel), channel?.spacing ?? 1);
      this.memory[this.memoryAt[gate >> RECORD_SHIFT] + FLOOR] = time;
      if (time > queue.now) {
        queue.schedule(time - queue.now, gate, level);
        return;
      }
    }
    if (records[gate + PENDING] !== 0) queue.setAction(records[gate + PENDING], level);
    else if (level !== kernel.nets.driven(gate)) records[gate + PENDING] = queue.scheduleNear(0, gate, level);
  }
}
