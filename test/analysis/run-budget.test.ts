import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MTBF_LIMITS } from "../../src/analysis/mtbf/trial.js";
import { WINDOWS_LIMITS } from "../../src/analysis/windows/limits.js";
import { Outcomes } from "../../src/analysis/windows/outcomes.js";
import { estimateMtbf, findWindows } from "../../src/index.js";
import { diagnosticsOf, NS, netlistOf } from "../support.js";

/** Reaching the real limits takes seconds each. */
function lower(limits: object, values: object) {
  const before = { ...limits };
  Object.assign(limits, values);
  onTestFinished(() => void Object.assign(limits, before));
}

const circuit = (enable: number, run: string) =>
  netlistOf(`test "t" { wire c = clock(1ns, enable = ${enable}); wire a = 0 after 10ps; wire y = a & c after 10ps;
    ${run} }`);
const FOR_EVER = "run { wait rise(y); }";
const errorOf = (action: () => unknown) =>
  diagnosticsOf(action).map(({ code, location, message }) => `${code} ${location?.line}: ${message}`)[0];
const windows = (netlist, options = {}) => findWindows(netlist, { observe: ["y"], targets: ["a"], ...options });

describe.each([
  ["windows", WINDOWS_LIMITS, windows],
  ["mtbf", MTBF_LIMITS, estimateMtbf],
])("%s", (_, limits, analyse) => {
  test("gives up a run whose events change nothing", () => {
    lower(limits, { idleEvents: 1000 });
    expect(errorOf(() => analyse(circuit(0, FOR_EVER)))).toMatch(/^limit 2: no net has changed .* 1,000 events/);
  });

  test("lets a run rest if it is told when to end, or if it never rests for long", () => {
    lower(limits, { idleEvents: 1000 });
    expect(errorOf(() => analyse(circuit(0, FOR_EVER), { until: 2000 * NS }))).toBeUndefined();
    expect(errorOf(() => analyse(circuit(1, "run 1us;")))).toBeUndefined();
  });

  test.each([0, 1])("gives up any run after so many events, with the clock's enable at %i", (enable) => {
    lower(limits, { events: 1000 });
    const error = errorOf(() => analyse(circuit(enable, FOR_EVER), { until: 2000 * NS }));
    expect(error).toMatch(/^limit 2: the run has more than 1,000 events/);
  });
});

test.each([
  [{ events: 1000 }, { grace: 2000 * NS }, /1,000 events/],
  [{ transitions: 1000 }, { grace: 2000 * NS }, /1,000 transitions/],
  [{ windows: 99 }, {}, /99 windows/],
  [{ windows: 100 }, { targets: ["a", "c"], observe: ["y", "z"] }, /100 windows/],
  [{}, { grace: 2 ** 52 }, /2\^52/],
])("windows stop at %o with %o", (values, options, words) => {
  lower(WINDOWS_LIMITS, values);
  const error = errorOf(() => windows(circuit(1, "wire z = c & clock(2ns) after 1ps; run 100ns;"), options));
  expect(error).toMatch(/^limit 2: /);
  expect(error).toMatch(words);
});

test.each([
  ["windows", () => windows(circuit(1, "run 5us;"))],
  ["mtbf", () => estimateMtbf(circuit(1, "wire q = dff(noise(1ns), c) after 50ps; run 10ns;"))],
])("%s stops when the heap is nearly full", (_, analyse) => {
  const v8 = process.getBuiltinModule("node:v8");
  const real = v8.getHeapStatistics;
  vi.spyOn(v8, "getHeapStatistics").mockImplementation(() =>
    new Error().stack?.includes("requireFreeHeap") ? { ...real(), used_heap_size: real().heap_size_limit } : real(),
  );
  expect(errorOf(analyse)).toMatch(/^limit 1: .* that Node allows it/);
});

test("a struck run passes checkpoints in proportion to the logarithm of its length", () => {
  const outcomes = new Outcomes(circuit(1, "run 1ns;"));
  outcomes.begin();
  let passed = 0;
  for (let time = 0; time < 2 ** 16 * NS; time += NS) {
    if (outcomes.hasCheckpoint(time, time + NS) && outcomes.pass(`${time}`) === undefined) passed++;
  }
  // Eight for each doubling from 40ps to the 65us of the run.
  expect(passed).toBeLessThanOrEqual(8 * 21);
  outcomes.end(true);
  outcomes.begin();
  expect(outcomes.pass("0")).toBe(true);
});

test("the outcomes of old strikes are forgotten once they take too much memory", () => {
  const outcomes = new Outcomes(circuit(1, "run 1ns;"));
  const knows = (strike: number) => {
    outcomes.begin();
    const outcome = outcomes.pass(`${strike}`.padEnd(2 ** 20));
    outcomes.end(true);
    return outcome !== undefined;
  };
  for (let strike = 0; strike < 40; strike++) knows(strike);
  expect([knows(39), knows(0)]).toEqual([true, false]);
});
