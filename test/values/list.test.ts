import fc from "fast-check";
import { expect, test } from "vitest";
import { simulate } from "../../src/index.js";
import { Fingerprinter } from "../../src/kernel/fingerprint.js";
import { levelsFor } from "../../src/values/bitwise.js";
import { gapOf, takeFirst } from "../../src/values/list.js";
import { OPERATIONS } from "../../src/values/operations.js";
import { sizeOf } from "../../src/values/size.js";
import { asInterval, briefValue, copyValue, formatValue } from "../../src/values/value.js";
import { asFile, printed } from "../netlist/support.js";
import { seedsToTry } from "../seeds.js";
import { netlistOf, simulationOf } from "../support.js";

const range = (length) => Array.from({ length }, (_, at) => at);

test("no operation can tell a list that was popped from a plain one", () => {
  const plain = () => range(100).map((at) => Number(at % 3 === 0));
  const popped = () => {
    const list = [7, 8, 9, ...plain()];
    expect([takeFirst(list), takeFirst(list), takeFirst(list), gapOf(list)]).toEqual([7, 8, 9, 3]);
    return list;
  };
  const shapes = [
    (list) => [list()],
    (list) => [[list()]],
    ...[-1, 0, 1, 7, 99, 100].flatMap((other) => [(list) => [list(), other], (list) => [other, list()]]),
    (list) => [list(), plain()],
    (list) => [plain(), list()],
    (list) => [list(), 99, 96],
    (list) => [list(), 100, 0],
  ];
  const outcome = (operation, args) => {
    try {
      return JSON.stringify(copyValue(operation(...args)), (_, value) =>
        typeof value === "bigint" ? `${value}` : value,
      );
    } catch (thrown) {
      return thrown.message;
    }
  };
  const onBus = (value) => levelsFor(value, 100);
  const all = { ...OPERATIONS, onBus, sizeOf, asInterval, briefValue, copyValue, formatValue };
  for (const [name, operation] of Object.entries(all)) {
    // Its first argument is made by the elaborator.
    if (name === "concatenate") continue;
    for (const shape of shapes) expect(outcome(operation, shape(popped)), name).toBe(outcome(operation, shape(plain)));
  }
});

/** Statements on the lists `a` and `m[1]`, each with what it does to plain arrays. */
const STATEMENTS = [
  ["push(a, pop(a) + 1);", ({ a }) => a.push(a.shift() + 1)],
  ["push(m[1], pop(a)); push(a, pop(m[1]));", ({ a, m }) => m[1].push(a.shift()) && a.push(m[1].shift())],
  ["for i in 0..40 { push(a, i); pop(a); }", ({ a }) => range(40).map((at) => a.push(at) && a.shift())],
  ["a[2] = a[len(a) - 1] + m[1][0];", ({ a, m }) => a.splice(2, 1, a.at(-1) + m[1][0])],
  ["m[0] = m[1];", ({ m }) => m.splice(0, 1, [...m[1]])],
  ["m[1] = a;", ({ a, m }) => m.splice(1, 1, [...a])],
  ["a = m[1];", (lists) => Object.assign(lists, { a: [...lists.m[1]] })],
  ["push(a, sum(a[4:2]) % 9);", ({ a }) => a.push((a[2] + a[3] + a[4]) % 9)],
  ["push(a, sum([for x in m[1] if x & 1: 1]));", ({ a, m }) => a.push(m[1].filter((x) => x & 1).length)],
  ["push(a, contains(a, 0) + (a == m[1]));", ({ a, m }) => a.push(a.includes(0) + (`${a}` === `${m[1]}`))],
  ["a[1] = a; a[1] = len(a[1]);", ({ a }) => a.splice(1, 1, a.length)],
  ["wait 1ps;", () => {}],
];

test("generated programs do to lists what plain arrays do", () => {
  const used = new Set();
  for (const seed of seedsToTry(25)) {
    const [steps] = fc.sample(fc.array(fc.constantFrom(...STATEMENTS), { minLength: 40, maxLength: 60 }), {
      seed,
      numRuns: 1,
    });
    const lists = { a: range(60 + (seed % 20)), m: [[], range(90)] };
    const source = `var a = [${lists.a}]; var m = [[], [${lists.m[1]}]]; run { ${steps.map(([text]) => text).join(" ")} report all = [a, m]; }`;
    for (const [text, step] of steps) used.add(text) && step(lists);
    expect(simulationOf(asFile(source)).run().reports.all, `seed ${seed}: ${source}`).toEqual([lists.a, lists.m]);
  }
  expect(used.size).toBe(STATEMENTS.length);
});

test("a comprehension that pops its own list sees it shrink", () => {
  expect(printed("run { var l = [for i in 0..200: i]; print(sum([for x in l: x - pop(l)]), len(l)); }")).toBe(
    "4950 100",
  );
});

test("equal lists have equal fingerprints and snapshots, whatever was popped on the way", () => {
  const netlist = netlistOf(
    asFile(`var l = []; var m = [[]]; var n = 0; run {
      n = random(30);
      while n > 0 { push(l, 7); push(m[0], 7); n = n - 1; }
      for i in 0..100 { push(l, i); push(m[0], i); }
      while len(l) > 100 { pop(l); pop(m[0]); }
      wait 2ns;
      report first = [pop(l), pop(m[0]), l[0]];
    }`),
  );
  const paused = [1, 2, 3, 4].map((seed) => simulate(netlist, { seed }));
  for (const simulation of paused) simulation.step(1);
  expect(new Set(paused.map(({ kernel }) => gapOf(kernel.processes.machine.variables[0]))).size).toBeGreaterThan(1);
  const snapshot = paused[3].snapshot();
  const [first, ...others] = paused.map(({ kernel }) => new Fingerprinter(kernel, false).take());
  for (const other of others) expect(other).toEqual(first);
  const restored = simulate(netlist, { seed: 4 });
  restored.restore(snapshot);
  expect(restored.run().reports.first).toEqual([0, 0, 1]);
});

test("a queue moves each of its elements a bounded number of times, and frees those that it has given", () => {
  const size = 4000;
  const simulation = simulationOf(
    asFile(`fn head(q) = q[0:0][0]; --- var m = [[for i in 0..${size}: i]]; run {
      for i in 0..${3 * size} { m[0][1] = head(m[0]); push(m[0], pop(m[0])); assert contains(m[0], m[0][0]); }
      wait 1ps;
      while m[0] != [] { pop(m[0]); }
    }`),
  );
  let moved = 0;
  const spies = ["shift", "splice"].map((name) => {
    const original = Array.prototype[name];
    Array.prototype[name] = function (...args) {
      moved += this.length;
      return original.apply(this, args);
    };
    return () => Object.assign(Array.prototype, { [name]: original });
  });
  try {
    simulation.step(1);
    expect(simulation.kernel.processes.machine.variables[0][0].length).toBeLessThanOrEqual(2 * size);
    expect(simulation.run().status).toBe("pass");
  } finally {
    for (const restore of spies) restore();
  }
  expect(moved).toBeGreaterThan(size);
  expect(moved).toBeLessThan(4 * 4 * size);
});
