import { LIMITS } from "../diagnostics/limits.js";
import { EventHeap, resized } from "./heap.js";
import { CANCELLED } from "./layout.js";
import { lowestBit } from "./rank-set.js";

// An event is four words in a pool, and is named by its offset there.
export const NEXT = 0;
/** Its time modulo the span of the wheel, or `FAR`. */
export const POSITION = 1;
export const SUBJECT = 2;
export const ACTION = 3;
const EVENT_SHIFT = 2;

const FAR = -1;
/** Event 0 ends every list. It lies after all others, so that no loop needs a second test. */
const END_POSITION = 0x7fffffff;
/** An insertion that would pass more events than this goes to the heap, which keeps the worst case logarithmic. */
const LONGEST_WALK = 8;
/** Every snapshot copies the pool, so a large design gets only as much as it turns out to need. */
const LARGEST_FIRST_POOL = 4096;
/** A pool of this many events is searched for cancelled ones before it grows. */
const SWEPT_FROM = 1 << 20;

/** Thrown when more events are pending than the limit allows. */
export class QueueOverflow {}

/** The wheel has `2 ** bucketBits` buckets, each `2 ** widthBits` femtoseconds wide. */
export interface WheelSize {
  readonly bucketBits: number;
  readonly widthBits: number;
}

/** Delays below this fit on the wheel. */
export function horizonOf({ bucketBits, widthBits }: WheelSize): number {
  return ((1 << bucketBits) - 1) << widthBits;
}

/** Beyond 2^53 a plain sum can round back to a time that is still in range. */
function later(now: number, delay: number): number {
  return delay > 2 ** 53 - now ? Math.max(now + delay, 2 ** 53 + 2) : now + delay;
}

/** The events to come: a timing wheel of sorted lists for near ones, and a heap for far ones. */
export class EventQueue {
  readonly state: {
    now: number;
    /** Where `now` is on the wheel. */
    position: number;
    pool: Int32Array;
    /** The time of each event in the heap. */
    farTimes: Float64Array;
    free: number;
    readonly heads: Int32Array;
    /** One bit per bucket, set if it may hold events. */
    readonly occupied: Int32Array;
    cancelledFar: number;
  };
  readonly far = new EventHeap();
  readonly widthBits: number;
  readonly positionMask: number;
  private readonly horizon: number;
  private readonly mostEvents: number;

  /** The pool starts with room for `expected` events. The hot loop is a little faster while it has never had to grow. */
  constructor(size: WheelSize, expected = 0) {
    const capacity = 1 + Math.min(expected, LARGEST_FIRST_POOL);
    const buckets = 1 << size.bucketBits;
    this.widthBits = size.widthBits;
    this.positionMask = (buckets << size.widthBits) - 1;
    this.horizon = horizonOf(size);
    this.mostEvents = LIMITS.pendingEvents + 2 * expected;
    this.state = {
      position: 0,
      // To the engine this must be a float from the start, or the hot loop is compiled anew at 2^31 fs. Nor can it come
      // first: the object would share its shape with one of Node's, and each new time would be allocated.
      now: Number.NaN,
      pool: new Int32Array(capacity << EVENT_SHIFT),
      farTimes: new Float64Array(capacity),
      free: 0,
      heads: new Int32Array(buckets),
      occupied: new Int32Array(buckets >> 5),
      cancelledFar: 0,
    };
    this.state.now = 0;
    this.state.pool[POSITION] = END_POSITION;
    this.releaseFrom(1 << EVENT_SHIFT);
  }

  get now(): number {
    return this.state.now;
  }

  /** Returns the event, which stays valid until it is popped or cancelled. */
  schedule(delay: number, subject: number, action: number): number {
    if (delay < this.horizon) return this.scheduleNear(delay | 0, subject, action);
    const event = this.allocate(subject, action);
    this.sendFar(event, delay);
    return event;
  }

  /** For a delay that is known to be below the horizon. */
  scheduleNear(delay: number, subject: number, action: number): number {
    const event = this.allocate(subject, action);
    const { pool, heads, occupied } = this.state;
    const position = (this.state.position + delay) & this.positionMask;
    const bucket = position >> this.widthBits;
    const head = heads[bucket];
    pool[event + POSITION] = position;
    if (position <= pool[head + POSITION]) {
      pool[event + NEXT] = head;
      heads[bucket] = event;
      occupied[bucket >> 5] |= 1 << bucket;
    } else {
      this.insertAfter(head, event, delay);
    }
    return event;
  }

  /** Sorts an event into a bucket's list. Returns false if that was too long, and the event went to the heap. */
  insertAfter(head: number, event: number, delay: number): boolean {
    const { pool } = this.state;
    let previous = head;
    for (let walked = 0; pool[pool[previous + NEXT] + POSITION] < pool[event + POSITION]; walked++) {
      if (walked === LONGEST_WALK) {
        this.sendFar(event, delay);
        return false;
      }
      previous = pool[previous + NEXT];
    }
    pool[event + NEXT] = pool[previous + NEXT];
    pool[previous + NEXT] = event;
    return true;
  }

  private sendFar(event: number, delay: number): void {
    const { state } = this;
    const time = later(state.now, delay);
    state.pool[event + POSITION] = FAR;
    state.farTimes[event >> EVENT_SHIFT] = time;
    this.far.push(time, event);
  }

  private allocate(subject: number, action: number): number {
    const { state } = this;
    if (state.free === 0) this.grow();
    const { pool, free: event } = state;
    state.free = pool[event + NEXT];
    pool[event + SUBJECT] = subject;
    pool[event + ACTION] = action;
    return event;
  }

  private grow(): void {
    const { state, mostEvents } = this;
    const capacity = state.farTimes.length;
    // The spare room keeps a queue that stays just below the limit from being swept at every event.
    const largest = mostEvents + (mostEvents >> 4);
    if (capacity >= Math.min(SWEPT_FROM, mostEvents)) {
      const live = this.sweep();
      if (live > mostEvents) throw new QueueOverflow();
      if (live < capacity / 2 || capacity === largest) return;
    }
    const grown = Math.min(2 * capacity, largest);
    state.pool = resized(state.pool, grown << EVENT_SHIFT);
    state.farTimes = resized(state.farTimes, grown);
    this.releaseFrom(capacity << EVENT_SHIFT);
  }

  /** Drops the cancelled events, and returns how many others there are. */
  private sweep(): number {
    const { pool, heads } = this.state;
    let live = 0;
    for (let bucket = 0; bucket < heads.length; bucket++) {
      for (let event = heads[bucket], previous = 0, next = 0; event !== 0; event = next) {
        next = pool[event + NEXT];
        if (pool[event + ACTION] !== CANCELLED) {
          previous = event;
          live++;
          continue;
        }
        if (previous === 0) heads[bucket] = next;
        else pool[previous + NEXT] = next;
        this.release(event);
      }
    }
    if (this.state.cancelledFar > 0) this.sweepFar();
    return live + this.far.state.size;
  }

  private sweepFar(): void {
    const { state } = this;
    this.far.filter((each) => {
      if (state.pool[each + ACTION] === CANCELLED) this.release(each);
      return state.pool[each + ACTION] !== CANCELLED;
    });
    state.cancelledFar = 0;
  }

  private releaseFrom(first: number): void {
    const size = 1 << EVENT_SHIFT;
    for (let event = this.state.pool.length - size; event >= first; event -= size) this.release(event);
  }

  private release(event: number): void {
    this.state.pool[event + NEXT] = this.state.free;
    this.state.free = event;
  }

  actionOf(event: number): number {
    return this.state.pool[event + ACTION];
  }

  setAction(event: number, action: number): void {
    this.state.pool[event + ACTION] = action;
  }

  timeOf(event: number): number {
    const { pool, farTimes, now, position } = this.state;
    if (pool[event + POSITION] === FAR) return farTimes[event >> EVENT_SHIFT];
    return now + ((pool[event + POSITION] - position) & this.positionMask);
  }

  /** Marks the event; it is dropped when it comes up. */
  cancel(event: number): void {
    const { state, far } = this;
    state.pool[event + ACTION] = CANCELLED;
    // Long deadlines that are met early would otherwise pile up for as long as the run lasts.
    if (state.pool[event + POSITION] === FAR && ++state.cancelledFar >= 64 + far.state.size / 2) this.sweepFar();
  }

  /** Visits every event, cancelled ones too, in no order. */
  forEach(visit: (event: number, subject: number, action: number) => void): void {
    const { pool, heads, occupied } = this.state;
    const { events, size } = this.far.state;
    const each = (event: number): void => visit(event, pool[event + SUBJECT], pool[event + ACTION]);
    for (let word = 0; word < occupied.length; word++) {
      for (let bits = occupied[word]; bits !== 0; bits ^= 1 << lowestBit(bits)) {
        for (let event = heads[(word << 5) | lowestBit(bits)]; event !== 0; event = pool[event + NEXT]) each(event);
      }
    }
    for (let at = 0; at < size; at++) each(events[at]);
  }

  hasFarWithin(delay: number): boolean {
    const { size, times } = this.far.state;
    return size > 0 && times[0] <= this.state.now + delay;
  }

  hasDue(): boolean {
    const { pool, heads, position } = this.state;
    return pool[heads[position >> this.widthBits] + POSITION] === position;
  }

  /** Takes an event that is due now, or returns 0. Its words can be read until the next is scheduled. */
  pop(): number {
    const { pool, heads, position } = this.state;
    const bucket = position >> this.widthBits;
    const event = heads[bucket];
    if (pool[event + POSITION] !== position) return 0;
    heads[bucket] = pool[event + NEXT];
    this.release(event);
    return event;
  }

  /** How long it is until the first live event on the wheel, or -1. */
  private nearestDelay(): number {
    const { pool, heads, occupied, position } = this.state;
    const start = position >> this.widthBits;
    let word = start >> 5;
    let candidates = occupied[word] & (-1 << start);
    for (let wordsLeft = occupied.length; ; ) {
      while (candidates === 0) {
        if (wordsLeft-- === 0) return -1;
        word = (word + 1) & (occupied.length - 1);
        candidates = occupied[word];
      }
      const bucket = (word << 5) | lowestBit(candidates);
      const event = heads[bucket];
      if (event === 0) {
        occupied[word] &= ~(1 << bucket);
        candidates &= candidates - 1;
      } else if (pool[event + ACTION] === CANCELLED) {
        heads[bucket] = pool[event + NEXT];
        this.release(event);
      } else {
        return (pool[event + POSITION] - position) & this.positionMask;
      }
    }
  }

  /** When the next live event is due; infinity if there is none. */
  nextTime(): number {
    const { state, far } = this;
    while (far.state.size > 0 && state.pool[far.firstEvent + ACTION] === CANCELLED) {
      this.release(far.pop());
      state.cancelledFar--;
    }
    const delay = this.nearestDelay();
    return delay < 0 ? far.firstTime : Math.min(later(state.now, delay), far.firstTime);
  }

  /** Moves time on, which must not pass a live event. */
  moveTo(time: number): void {
    const { state, far } = this;
    state.position = (state.position + ((time - state.now) | 0)) & this.positionMask;
    state.now = time;
    while (far.firstTime <= time) {
      const event = far.pop();
      const [subject, action] = [state.pool[event + SUBJECT], state.pool[event + ACTION]];
      this.release(event);
      // The free list hands the same event straight back, so references to it stay good.
      if (action === CANCELLED) state.cancelledFar--;
      else this.scheduleNear(0, subject, action);
    }
  }
}
