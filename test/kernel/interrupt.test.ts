import { expect, onTestFinished, test } from "vitest";
import { interruptible, useInterruptClock } from "../../src/diagnostics/interrupt.js";
import { Capture } from "../../src/report/html/capture.js";
import { runDataOf } from "../../src/report/html/run-data.js";
import { changesIn } from "../../src/report/page-data.js";
import { NS, PS, simulationOf } from "../support.js";

/** A run in which `print(n)` makes it n milliseconds since a signal. */
function signalling(items: string) {
  const clock = new Int32Array(1);
  useInterruptClock(clock);
  onTestFinished(() => useInterruptClock(new Int32Array(1)));
  const printed: number[] = [];
  const print = (text: string) => {
    clock[0] = Number(text);
    printed.push(clock[0]);
  };
  return { simulation: simulationOf(`test "t" { ${items} }`, { print, watch: [] }), printed };
}

const RIPPLE = "wire a; run { wait 1ps; print(SINCE); for i in 0..10 { a <= !a; wait change(a); } wait 1ps; }";

test("a run that has just been signalled finishes its instant, and begins no other", () => {
  const { simulation } = signalling(RIPPLE.replace("SINCE", "1"));
  expect(interruptible(() => simulation.run())).toBeUndefined();
  expect(simulation.result()).toMatchObject({ finished: false, endTime: PS, transitions: 10 });
});

test("a run that was signalled long ago stops between two rounds", () => {
  const { simulation } = signalling(RIPPLE.replace("SINCE", "500"));
  expect(interruptible(() => simulation.run())).toBeUndefined();
  expect(simulation.result()).toMatchObject({ finished: false, endTime: PS, transitions: 1 });
});

test("a run goes on within its allowance, and outside `interruptible`", () => {
  const source = RIPPLE.replace("SINCE", "500");
  expect(interruptible(() => signalling(source).simulation.run(), 500)?.status).toBe("pass");
  expect(signalling(source).simulation.run().status).toBe("pass");
});

test("a run stops between two processes of one round", () => {
  const { simulation, printed } = signalling("for i in 0..5 { process { print(500); wait 1s; } } run 1ns;");
  interruptible(() => simulation.run());
  expect(printed).toHaveLength(1);
});

test("a run stops inside a loop that a fault closes", () => {
  const { simulation } = signalling("wire a = 0, b = !a; run { wait 1ps; inject drive(a, b); print(500); wait 1ps; }");
  interruptible(() => simulation.run());
  expect(simulation.result()).toMatchObject({ finished: false, endTime: PS, failures: [] });
});

test.each([
  ["many instants", 1, 2 ** 17],
  ["large instants", 50, 2 ** 21],
])("a run of plain gates with %s stops soon", (_, width, most) => {
  const gates = `wire q[${width}]; for i in 0..${width} { q[i] = !q[i] after 1ps init 0; }`;
  const { simulation } = signalling(`${gates} run 1us;`);
  const clock = new Int32Array(1);
  useInterruptClock(clock);
  simulation.kernel.tracers.push({ record: (time) => void clock.fill(Number(time > 10 * PS)) });
  expect(interruptible(() => simulation.run())).toBeUndefined();
  expect(simulation.transitions).toBeLessThan(most);
});

test("a page that is written in haste holds the last changes, from the levels before them", () => {
  const simulation = simulationOf('test "t" { wire q = !q after 10ps init 0; run 1ns; }');
  const capture = new Capture(simulation, 64);
  const result = simulation.run();
  capture.keepLast(7);
  const { data, changes } = runDataOf(capture, { result, badge: "PASS" });
  // The 94th change is a fall.
  expect([data.from, data.to, data.nets.find(({ name }) => name === "q")?.start]).toEqual([940 * PS, NS, 1]);
  expect(Array.from(changesIn(changes).entries, (entry) => entry & 1)).toEqual([0, 1, 0, 1, 0, 1, 0]);
  expect(data.notices).toEqual([expect.stringContaining("interrupted")]);
});
