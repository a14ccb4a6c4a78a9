import { expect, test } from "vitest";
import { StateSet } from "../../src/states/state-set.js";

test("states are numbered as a Map numbers them, across growth and chunks", () => {
  const set = new StateSet(2);
  const numbers = new Map<string, number>();
  let disagreements = 0;
  for (let at = 0; at < 200_000; at++) {
    const state = Int32Array.of((at * 7919) % 499, -(at % 307));
    if (!numbers.has(state.join())) numbers.set(state.join(), numbers.size);
    if (set.add(state, at - 1) !== numbers.get(state.join())) disagreements++;
  }
  const last = new Int32Array(2);
  set.read(set.size - 1, last);
  expect([disagreements, set.size, last.join()]).toEqual([0, 499 * 307, [...numbers.keys()].at(-1)]);
});

test("a path follows the first parents", () => {
  const set = new StateSet(1);
  for (const [state, parent] of [
    [5, -1],
    [6, 0],
    [7, 0],
    [8, 2],
    [8, 1],
  ])
    set.add(Int32Array.of(state), parent);
  expect([...set.pathTo(3)]).toEqual([0, 2, 3]);
});
