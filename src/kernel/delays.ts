import { type Channel, leastDelay, maxDelayTo, middleDelayTo, minDelayTo } from "../cells/channel.js";
import type { Level } from "../cells/level.js";
import { gateKey } from "../netlist/names.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist } from "../netlist/netlist.js";
import type { DelayMode } from "../netlist/settings.js";
import { drawCoarse, drawFine, seededKey } from "../values/random.js";
import { COUPLED, DELAY, FLAGS, RECORD_SHIFT, SLOWED } from "./layout.js";
import { horizonOf, type WheelSize } from "./queue.js";

// A gate's random stream is four words, at half the offset of its record.
const KEY = 0;
const COUNT = 1;
/** Two words, for a fall and for a rise: how many delays a fast draw chooses from. */
const CHOICES = 2;

/** Draws that are set aside: for a delay drawn once per channel, and for the extra delay of a `slow` fault. */
const STATIC_DRAW = -1;
const SLOW_STREAM = 0x510;
/** How far `"unbounded"` scales a delay, either way. */
const UNBOUNDED_RANGE = 30;
/** The share of the gates whose delays the wheel should cover; the rest go to the heap. */
const WHEEL_COVERAGE = 0.98;
/** Processes and clocks mostly keep to whole picoseconds, even where all gates keep to a coarser grid. */
const COARSEST_GRAIN = 1000;

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** A wheel that covers nearly all delays, with buckets so narrow that each mostly holds a single instant. */
export function wheelFor({ gates, channels }: Netlist, mode: DelayMode): WheelSize {
  const uses = new Int32Array(channels.length);
  for (let row = 0; row < gates.count; row++) uses[gates.channel[row]]++;
  const longest = (channel: Channel): number => Math.max(channel.riseMax, channel.fallMax);
  const used = channels
    .map((channel, index) => ({ channel, count: uses[index] }))
    .slice(1)
    .sort((a, b) => longest(a.channel) - longest(b.channel));
  let typical = 1e6;
  let median = typical;
  let grain = 0;
  for (let at = 0, left = WHEEL_COVERAGE * (gates.count - uses[0]); left > 0; left -= used[at++].count) {
    const { channel } = used[at];
    const isFixed = channel.riseMin === channel.riseMax && channel.fallMin === channel.fallMax;
    const onGrid =
      mode !== "unbounded" && channel.kind !== "involution" && (isFixed || (mode !== "random" && mode !== "static"));
    typical = longest(channel) * (mode === "unbounded" ? UNBOUNDED_RANGE : 1);
    if (left > (gates.count - uses[0]) / 2 || at === 0) median = typical;
    grain = onGrid
      ? [channel.riseMin, channel.riseMax, channel.fallMin, channel.fallMax].reduce(greatestCommonDivisor, grain)
      : 1;
  }
  // Where a few long wires stretch the wheel, the many short delays would crowd its first buckets.
  const extraBits = grain > 1 ? 0 : 1 + Math.floor(Math.log2(typical / median) / 2);
  const bucketBits = Math.min(18, Math.max(10, Math.ceil(Math.log2(gates.count + 1)) + extraBits));
  const widthBits = Math.max(
    0,
    Math.floor(Math.log2(Math.min(grain || 1, COARSEST_GRAIN))),
    Math.ceil(Math.log2(1.5 * typical)) - bucketBits,
  );
  return { bucketBits, widthBits: Math.min(widthBits, 30 - bucketBits) };
}

/** Replaces every delay but zero by a whole number of units from `min` to `max`, drawn for each event. */
export interface RandomTiming {
  readonly unit: number;
  readonly min: number;
  readonly max: number;
  readonly isLogarithmic?: boolean;
}

/** Chooses delays as the delay mode says, and holds each gate's random stream. */
export class Delays {
  readonly state: { readonly streams: Int32Array };
  private readonly streams: Int32Array;
  private readonly horizon: number;
  private timing?: RandomTiming;

  constructor(
    private readonly netlist: Netlist,
    private readonly mode: DelayMode,
    private seed: number,
    wheel: WheelSize,
  ) {
    this.streams = new Int32Array(netlist.gates.count * 4);
    this.state = { streams: this.streams };
    this.horizon = horizonOf(wheel);
  }

  /** For scripts; a snapshot does not hold it. Without a timing, the netlist's delays apply again. */
  randomize(timing: RandomTiming | undefined, records: Int32Array): void {
    this.timing = timing;
    for (let row = 0; row < this.netlist.gates.count; row++) this.prepare(records, row << RECORD_SHIFT);
  }

  /** For scripts: starts every gate's stream anew. */
  reseed(seed: number, records: Int32Array): void {
    this.seed = seed;
    this.streams.fill(0);
    this.randomize(this.timing, records);
  }

  /** Hashing a path is left until a gate first draws, which most never do. */
  private keyOf(gate: number): number {
    const stream = gate >> 1;
    if (this.streams[stream + KEY] === 0)
      this.streams[stream + KEY] = seededKey(gateKey(this.netlist, gate >> RECORD_SHIFT), this.seed);
    return this.streams[stream + KEY];
  }

  /** The gate's next random number, in [0, 1). */
  random(gate: number): number {
    return drawFine(this.keyOf(gate), this.streams[(gate >> 1) + COUNT]++);
  }

  drawCount(gate: number): number {
    return this.streams[(gate >> 1) + COUNT];
  }

  /** What to add to the least delay of a gate that `prepare` marked as drawing. It equals what `choose` would add. */
  drawFast(gate: number, level: Level): number {
    const { streams } = this;
    const stream = gate >> 1;
    return (drawCoarse(streams[stream + KEY], streams[stream + COUNT]++) * streams[stream + CHOICES + level]) | 0;
  }

  /** Fills in the `DELAY` words of a gate whose events can take the fast path, and clears those of any other. */
  prepare(records: Int32Array, gate: number): void {
    const { gates, channels, arcs } = this.netlist;
    const row = gate >> RECORD_SHIFT;
    const channel = channels[gates.channel[row]];
    const kind = gates.kind[row];
    // With nothing in flight, and no spacing that could hold an event back, a wire is as plain as an inertial gate.
    const isWire = channel.kind === "transport" && kind === GateKind.Logic && channel.spacing <= leastDelay(channel);
    const isGate = channel.kind === "inertial" && (kind === GateKind.Logic || holdsStateOnNet(kind));
    const isUndisturbed = !this.timing && (records[gate + FLAGS] & (SLOWED | COUPLED)) === 0;
    const isPlain = isUndisturbed && (isWire || isGate) && (arcs.size === 0 || !arcs.has(row));
    for (let level = 0; level < 2; level++) {
      const min = minDelayTo(channel, level);
      const max = maxDelayTo(channel, level);
      let word = 0;
      if (isPlain && max < this.horizon && this.mode !== "unbounded") {
        if (min === max || (this.mode !== "random" && this.mode !== "extremes")) {
          word = this.choose(gate, min, max);
        } else if (this.mode === "random") {
          word = -min;
          this.keyOf(gate);
          this.streams[(gate >> 1) + CHOICES + level] = max - min + 1;
        }
      }
      records[gate + DELAY + level] = word;
    }
  }

  /** The delay of one event. */
  delayTo(gate: number, channel: Channel, level: Level): number {
    if (this.timing && maxDelayTo(channel, level) > 0) return this.drawTimed(gate, this.timing);
    if (this.mode === "unbounded") return this.scale(gate, middleDelayTo(channel, level));
    return this.choose(gate, minDelayTo(channel, level), maxDelayTo(channel, level));
  }

  /** Only `"unbounded"` changes a delay that has no bounds to choose from. */
  scale(gate: number, delay: number): number {
    if (this.mode !== "unbounded" || delay <= 0) return Math.round(delay);
    return Math.max(1, this.halfWindow(gate), Math.round(delay * UNBOUNDED_RANGE ** (2 * this.random(gate) - 1)));
  }

  private drawTimed(gate: number, { unit, min, max, isLogarithmic }: RandomTiming): number {
    const draw = this.random(gate);
    const units = isLogarithmic ? min * ((max + 1) / min) ** draw : min + draw * (max - min + 1);
    return Math.max(this.halfWindow(gate), Math.floor(units) * unit);
  }

  /** No cell can be quicker than this. */
  private halfWindow(gate: number): number {
    const row = gate >> RECORD_SHIFT;
    const spec = cellOf(this.netlist, row)?.spec;
    const window = (spec && "window" in spec ? spec : this.netlist.metastability.get(row))?.window ?? 0;
    return Math.ceil(window / 2);
  }

  /** The extra delay of a `slow` fault. It leaves the gate's own draws as they were. */
  extraTo(gate: number, extra: Channel, level: Level, time: number): number {
    const [min, max] = [minDelayTo(extra, level), maxDelayTo(extra, level)];
    const isFresh = this.mode !== "static" && this.mode !== "corners";
    return this.pick(min, max, drawFine(this.keyOf(gate) ^ SLOW_STREAM, isFresh ? time | 0 : STATIC_DRAW));
  }

  private choose(gate: number, min: number, max: number): number {
    if (min === max) return min;
    if (this.mode === "static" || this.mode === "corners")
      return this.pick(min, max, drawFine(this.keyOf(gate), STATIC_DRAW));
    if (this.mode !== "random" && this.mode !== "extremes") return this.pick(min, max, 0);
    const draw = max - min < 2 ** 30 ? drawCoarse : drawFine;
    return this.pick(min, max, draw(this.keyOf(gate), this.streams[(gate >> 1) + COUNT]++));
  }

  private pick(min: number, max: number, draw: number): number {
    switch (this.mode) {
      case "min":
        return min;
      case "max":
        return max;
      case "typ":
        return Math.round((min + max) / 2);
      case "extremes":
      case "corners":
        return draw < 0.5 ? min : max;
      default:
        return min + Math.floor(draw * (max - min + 1));
    }
  }
}
