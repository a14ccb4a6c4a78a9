import { fanOut } from "./fan-out.js";
import type { Kernel } from "./kernel.js";
import {
  CANCELLED,
  DELAY,
  FAULTED,
  FEEDS_FAULT,
  FEEDS_LOGIC,
  FLAGS,
  FROM_SHIFT,
  INPUTS,
  LEVEL_MASK,
  NAMED,
  PENDING,
  RECHECK,
  TARGET,
  WATCHED,
} from "./layout.js";
import { ACTION, NEXT, POSITION, SUBJECT } from "./queue.js";
import { lowestBit } from "./rank-set.js";

/** Keeps `clearAhead` a small integer, which the engine holds in a register. */
const SMALL = 2 ** 29;
/** The loop returns after this many, so that an interrupt is noticed even if each instant is large. */
const MOST_TRANSITIONS = 2 ** 20;

/** The 32 bits of a circular bitmap from bit `from` on. Reading across two words spares a branch that goes either way. */
function bitsFrom(words: Int32Array, from: number): number {
  return (words[from >> 5] >>> from) | ((words[((from >> 5) + 1) & (words.length - 1)] << 1) << ~from);
}

/**
 * Gives a function that runs at most `instants` instants, up to and including the time `until`, and returns how many it has run.
 *
 * Nearly all time is spent here, on plain gates that switch. For those, steps 1 and 3 of an instant and the wheel's
 * operations are written out in place, which is twice as fast as calling them. Anything else is a call into the
 * kernel, and makes the round one that is not plain; only such a round is asked whether the instant goes on.
 * It is a closure because the engine can then compile the arrays' addresses and lengths into it. That works only for
 * what is read before the first loop. The pool can be replaced by a larger one in any call, so it is never kept.
 */
export function hotLoopOf(kernel: Kernel): (until: number, instants: number) => number {
  return function runInstants(until, instants) {
    const { queue, nets, delays, logic, watchers, tracers } = kernel;
    const { records, excited, changed } = nets;
    const { table, edges } = kernel.circuit;
    const { widthBits, positionMask, state: wheel } = queue;
    const { heads, occupied } = wheel;
    const bucketMask = heads.length - 1;
    const { watchesTime } = watchers;

    /** How far time may move on the wheel without meeting `until` or an event in the heap. */
    let clearAhead = -1;
    let transitions = 0;
    let finished = 0;

    for (; finished < instants && transitions < MOST_TRANSITIONS && !kernel.isPaused; finished++) {
      // Move to the first event of the first bucket that holds any.
      let { position } = wheel;
      let from = position >> widthBits;
      let ahead = bitsFrom(occupied, from);
      for (let wordsLeft = occupied.length; ahead === 0 && wordsLeft > 0; wordsLeft--) {
        from = (from + 32) & bucketMask;
        ahead = bitsFrom(occupied, from);
      }
      const first = ahead === 0 ? 0 : heads[(from + lowestBit(ahead)) & bucketMask];
      const step = (wheel.pool[first + POSITION] - position) & positionMask;
      if (first !== 0 && step <= clearAhead && wheel.pool[first + ACTION] !== CANCELLED) {
        clearAhead -= step;
        wheel.now += step;
        wheel.position = position = wheel.pool[first + POSITION];
      } else {
        const time = queue.nextTime();
        if (time > until || kernel.hasEnded) break;
        queue.moveTo(time);
        position = wheel.position;
        clearAhead = Math.min(until - time, queue.far.firstTime - 1 - time, SMALL) | 0;
      }
      const bucket = position >> widthBits;
      if (watchesTime) watchers.timePassed();

      for (let round = 1, isPlain = !watchesTime; ; round++) {
        let changedCount = 0;
        let excitedCount = 0;

        // Step 1: deliver the events that are due, and pass each change to the gates that read it.
        for (let event = heads[bucket]; wheel.pool[event + POSITION] === position; event = heads[bucket]) {
          const gate = wheel.pool[event + SUBJECT];
          const action = wheel.pool[event + ACTION];
          heads[bucket] = wheel.pool[event + NEXT];
          wheel.pool[event + NEXT] = wheel.free;
          wheel.free = event;
          const flags = action < RECHECK ? records[gate + FLAGS] : FAULTED;
          if (flags & (FAULTED | FEEDS_FAULT)) {
            if (action === CANCELLED) continue;
            nets.changedCount = changedCount;
            nets.excitedCount = excitedCount;
            kernel.apply(event, gate, action);
            ({ changedCount, excitedCount } = nets);
            isPlain = false;
            continue;
          }
          if (records[gate + PENDING] === event) records[gate + PENDING] = 0;
          const level = action & LEVEL_MASK;
          const flipped = (records[gate + INPUTS] & LEVEL_MASK) ^ level;
          if (flipped === 0) continue;
          records[gate + INPUTS] ^= flipped;
          changed[changedCount++] = gate | level;
          transitions += flags & NAMED;
          excitedCount = fanOut(records, table, edges, excited, excitedCount, gate, flipped);
          if (flags & FEEDS_LOGIC && logic.propagate(gate, level, flipped)) isPlain = false;
          if (flags & WATCHED && watchers.netChanged(gate, level)) isPlain = false;
        }
        if (heads[bucket] === 0) occupied[bucket >> 5] &= ~(1 << bucket);

        // Step 2: settle zero-delay logic and faults.
        if (!isPlain) {
          nets.changedCount = changedCount;
          nets.excitedCount = excitedCount;
          kernel.settle();
          ({ changedCount, excitedCount } = nets);
        }

        // Step 3: schedule the gates whose function has changed.
        for (let at = 0; at < excitedCount; at++) {
          const gate = excited[at];
          const entry = table[records[gate + INPUTS]];
          const target = records[gate + TARGET];
          if (entry === target) continue;
          const event = wheel.free;
          let delay = entry < 2 && records[gate + PENDING] === 0 && event !== 0 ? records[gate + DELAY + entry] : 0;
          if (delay <= 0) {
            if (delay === 0) {
              nets.changedCount = changedCount;
              kernel.evaluate(gate);
              isPlain = false;
              continue;
            }
            delay = delays.drawFast(gate, entry) - delay;
          }
          const due = (position + delay) & positionMask;
          const dueBucket = due >> widthBits;
          const head = heads[dueBucket];
          wheel.free = wheel.pool[event + NEXT];
          wheel.pool[event + POSITION] = due;
          wheel.pool[event + SUBJECT] = gate;
          wheel.pool[event + ACTION] = entry | ((target & LEVEL_MASK) << FROM_SHIFT);
          records[gate + TARGET] = entry;
          records[gate + PENDING] = event;
          if (due <= wheel.pool[head + POSITION]) {
            wheel.pool[event + NEXT] = head;
            heads[dueBucket] = event;
            occupied[dueBucket >> 5] |= 1 << dueBucket;
          } else if (!queue.insertAfter(head, event, delay)) {
            clearAhead = -1;
          }
        }

        for (let at = 0; at < tracers.length; at++) tracers[at].record(wheel.now, changed, changedCount);
        if (isPlain) break;

        // Steps 4 and 5.
        nets.changedCount = changedCount;
        nets.state.transitions += transitions;
        transitions = 0;
        const goesOn = kernel.finishRound(round);
        if (goesOn) continue;
        if (kernel.hasEnded || queue.hasFarWithin(clearAhead)) clearAhead = -1;
        break;
      }
    }
    nets.state.transitions += transitions;
    return finished;
  };
}
