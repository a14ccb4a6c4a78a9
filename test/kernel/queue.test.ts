import fc from "fast-check";
import { expect, test } from "vitest";
import { EventQueue, SUBJECT } from "../../src/kernel/queue.js";

const MS = 1e12;
const delay = fc.oneof(
  fc.integer({ min: 0, max: 3 }),
  fc.integer({ min: 0, max: 12 }).chain((digits) => fc.integer({ min: 1, max: 10 ** digits })),
  // Around the horizon of any wheel.
  fc.tuple(fc.nat(30), fc.nat(12), fc.nat(2)).map(([a, b, c]) => Math.max(0, 2 ** a - 2 ** b + c - 1)),
  fc.constant(MS),
);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ schedule: fc.array(delay, { maxLength: 30, size: "max" }) }) },
  { weight: 2, arbitrary: fc.record({ cancel: fc.array(fc.nat(), { maxLength: 30, size: "max" }) }) },
  { weight: 4, arbitrary: fc.record({ advance: fc.constantFrom(1, 1, 1, 0.5) }) },
);
const wheel = fc.record({ bucketBits: fc.integer({ min: 5, max: 12 }), widthBits: fc.nat(18) });

test("events come up as a sort would have them, on any wheel", () => {
  const property = fc.property(wheel, fc.array(step, { maxLength: 100, size: "max" }), (size, steps) => {
    const queue = new EventQueue(size);
    let live: { event: number; subject: number; time: number }[] = [];
    let subjects = 0;
    const advance = (share: number) => {
      const first = live.map(({ time }) => time).sort((a, b) => a - b)[0] ?? Infinity;
      expect(queue.nextTime()).toBe(first);
      if (first === Infinity) return;
      queue.moveTo(queue.now + Math.floor((first - queue.now) * share));
      expect(live.every(({ event, time }) => queue.timeOf(event) === time)).toBe(true);
      const due = live.filter(({ time }) => time === queue.now).map(({ subject }) => subject);
      if (due.length > 0) expect(queue.hasDue()).toBe(true);
      const popped: number[] = [];
      for (let event = queue.pop(); event !== 0; event = queue.pop())
        if (queue.actionOf(event) === 1) popped.push(queue.state.pool[event + SUBJECT]);
      expect(popped.sort((a, b) => a - b).join()).toBe(due.join());
      expect(queue.hasDue()).toBe(false);
      live = live.filter(({ time }) => time !== queue.now);
    };
    for (const each of steps) {
      if ("advance" in each) advance(each.advance);
      for (const wait of "schedule" in each ? each.schedule : [])
        live.push({ event: queue.schedule(wait, ++subjects, 1), subject: subjects, time: queue.now + wait });
      for (const choice of "cancel" in each ? each.cancel : [])
        if (live.length > 0) queue.cancel(live.splice(choice % live.length, 1)[0].event);
    }
    while (live.length > 0) advance(1);
    expect(queue.nextTime()).toBe(Infinity);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("cancelled far events are swept out, and the live ones among them stay", () => {
  const queue = new EventQueue({ bucketBits: 10, widthBits: 0 });
  const kept: number[] = [];
  for (let at = 1; at <= 5000; at++) {
    const event = queue.schedule(MS - at, at, 1);
    if (at % 500 === 0) kept.unshift(MS - at);
    else queue.cancel(event);
  }
  expect(queue.far.state.size).toBeLessThan(500);
  const times: number[] = [];
  while (queue.nextTime() < Infinity) {
    queue.moveTo(queue.nextTime());
    while (queue.pop() !== 0) times.push(queue.now);
  }
  expect(times).toEqual(kept);
});
