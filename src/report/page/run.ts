import { type Level, META, UNKNOWN } from "../../cells/level.js";
import { lastAtMost } from "../../diagnostics/source.js";
import { type Reading, readLane } from "../lanes-text.js";
import { changesIn, type Note, type PageLane, type RunData } from "../page-data.js";

/** When a lane changes. */
export interface Track {
  readonly times: Float64Array;
  /** The times at which it turns `'m`; and `'x` or illegal. */
  readonly metastable: Float64Array;
  readonly unknown: Float64Array;
}

/** The changes of a run, indexed by net. A change goes by its place among all of them. */
export class Run {
  readonly times: Float64Array;
  private readonly entries: Int32Array;
  private readonly causes: Int32Array;
  private readonly notes: Int32Array;
  private readonly others: Int32Array;
  /** Net n has the changes `byNet[first[n]]` up to `byNet[first[n + 1]]`. */
  private readonly first: Int32Array;
  private readonly byNet: Int32Array;
  private readonly timesByNet: Float64Array;
  private readonly tracks = new WeakMap<PageLane, Track>();
  private readonly prefixes: string[] = [];

  constructor(
    readonly data: RunData,
    buffer: ArrayBuffer,
  ) {
    const { waits, entries, causes, notes, others } = changesIn(buffer);
    let now = 0;
    this.times = waits.map((wait) => {
      now += wait;
      return now;
    });
    [this.entries, this.causes, this.notes, this.others] = [entries, causes, notes, others];
    this.first = new Int32Array(data.nets.length + 1);
    for (const entry of entries) this.first[(entry >> 2) + 1]++;
    for (let net = 0; net < data.nets.length; net++) this.first[net + 1] += this.first[net];
    const next = this.first.slice();
    this.byNet = new Int32Array(entries.length);
    this.timesByNet = new Float64Array(entries.length);
    for (let change = 0; change < entries.length; change++) {
      const place = next[entries[change] >> 2]++;
      this.byNet[place] = change;
      this.timesByNet[place] = this.times[change];
    }
    for (const { name, parent } of data.scopes)
      this.prefixes.push(parent < 0 ? "" : `${this.prefixes[parent]}${name}.`);
  }

  netOf(change: number): number {
    return this.entries[change] >> 2;
  }

  levelOf(change: number): Level {
    return (this.entries[change] & 3) as Level;
  }

  noteOf(change: number): Note {
    return this.data.notes[this.notes[change]];
  }

  private timesOf(net: number): Float64Array {
    return this.timesByNet.subarray(this.first[net], this.first[net + 1]);
  }

  /** The net's last change up to a time, or -1. */
  changeAt(net: number, time: number): number {
    const at = lastAtMost(this.timesOf(net), time);
    return at < 0 ? -1 : this.byNet[this.first[net] + at];
  }

  /** The net's first change after a time, or -1. */
  changeAfter(net: number, time: number): number {
    const at = this.first[net] + lastAtMost(this.timesOf(net), time) + 1;
    return at < this.first[net + 1] ? this.byNet[at] : -1;
  }

  /** The change that took part in this one without being its cause, or -1. */
  otherOf(change: number): number {
    return this.others[change] > 0 ? change - this.others[change] : -1;
  }

  levelAt(net: number, time: number): Level {
    const change = this.changeAt(net, time);
    return change < 0 ? (this.data.nets[net].start as Level) : this.levelOf(change);
  }

  read({ kind, nets }: Pick<PageLane, "kind" | "nets">, time: number): Reading {
    return readLane(
      kind,
      nets.map((net) => this.levelAt(net, time)),
    );
  }

  trackOf(lane: PageLane): Track {
    const track = this.tracks.get(lane) ?? this.buildTrack(lane);
    this.tracks.set(lane, track);
    return track;
  }

  private buildTrack({ kind, nets }: PageLane): Track {
    const [metastable, unknown]: number[][] = [[], []];
    const all = new Float64Array(nets.reduce((sum, net) => sum + this.timesOf(net).length, 0));
    let count = 0;
    for (const [bit, net] of nets.entries()) {
      const otherRail = kind === "dual-rail" ? nets[(bit + nets.length / 2) % nets.length] : -1;
      for (let at = this.first[net]; at < this.first[net + 1]; at++) {
        const [time, level] = [this.timesByNet[at], this.levelOf(this.byNet[at])];
        all[count++] = time;
        if (level === META) metastable.push(time);
        if (level === UNKNOWN || (level === 1 && otherRail >= 0 && this.levelAt(otherRail, time) === 1))
          unknown.push(time);
      }
    }
    // One net may change twice in an instant, which is a glitch; two bits that change together are one change.
    const times = kind === "scalar" ? all : all.sort().filter((time, at) => time !== all[at - 1]);
    return { times, metastable: Float64Array.from(metastable).sort(), unknown: Float64Array.from(unknown).sort() };
  }

  /** The lane's last change up to a time, or -1. */
  edgeAt(lane: PageLane, time: number): number {
    return lane.nets.reduce((last, net) => Math.max(last, this.changeAt(net, time)), -1);
  }

  /** A change and its causes, the latest first, and where they end. */
  chainOf(change: number): { changes: number[]; origin: string } {
    const changes = [change];
    let at = change;
    while (this.causes[at] > 0) {
      at -= this.causes[at];
      changes.push(at);
    }
    return { changes, origin: this.data.origins[~this.causes[at]] };
  }

  pathOf(scope: number): string {
    return scope === 0 ? this.data.scopes[0].name : this.prefixes[scope].slice(0, -1);
  }

  /** A path as an instance knows it. */
  nameIn(scope: number, path: string): string {
    // Ports called `t` and `f` make a lane that has only the name of their instance.
    if (`${path}.` === this.prefixes[scope]) return "t/f";
    return path.startsWith(this.prefixes[scope]) ? path.slice(this.prefixes[scope].length) : path;
  }

  isWithin(scope: number, ancestor: number): boolean {
    let at = scope;
    while (at > ancestor) at = this.data.scopes[at].parent;
    return at === ancestor;
  }
}

export function textOf({ shape, text }: Reading): string {
  return shape === "spacer" || shape === "partial" || shape === "illegal" ? shape : text;
}
