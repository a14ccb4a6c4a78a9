import { expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/diagnostics/limits.js";
import { convert, load } from "../../src/index.js";
import { CANCELLED } from "../../src/kernel/layout.js";
import { EventQueue, SUBJECT } from "../../src/kernel/queue.js";
import { diagnosticsOf, PS, simulationOf } from "../support.js";

/** The real limits take seconds to reach. */
function lower(name: keyof typeof LIMITS, value: number) {
  const stated = LIMITS[name];
  Object.assign(LIMITS, { [name]: value });
  onTestFinished(() => void Object.assign(LIMITS, { [name]: stated }));
}

function refusal(lines: string[]) {
  const simulation = simulationOf(`test "t" {\n${lines.join("\n")}\n}`);
  return diagnosticsOf(() => simulation.run()).map(({ code, message, location }) => [code, location?.line, message]);
}

test.each([
  ["a transport channel", "wire y = c after transport(2s);", "in the channel of `y`"],
  ["delayed assignments", "wire y; on rise(c) { y <= !y after 2s; }", "in the channel of `y`"],
  ["faults", "wire y = 0; on rise(c) { inject set(y, at = 2s, width = 1ps); }", "for faults on `y`"],
])("the events of %s meet a limit that names their net", (_, item, place) => {
  lower("pendingEvents", 5000);
  const lines = ["wire c = clock(1ns), some = c after transport(100ns);", item, "run 20us;"];
  expect(refusal(lines)).toEqual([["limit", 3, expect.stringContaining(place)]]);
});

test("a channel may stay just below the limit", () => {
  lower("pendingEvents", 5000);
  const simulation = simulationOf('test "t" { wire c = !c after 1ps init 0, y = c after transport(5ns); run 20ns; }');
  simulation.run();
  expect(simulation.signal("y").trace).toHaveLength(15_000);
});

test("each gate may have its events beyond the limit", () => {
  lower("pendingEvents", 100);
  const gates = "wire q[6000]; for i in 0..6000 { q[i] = !q[i] after 1ps init 0; }";
  expect(simulationOf(`test "t" { ${gates} run 2ps; }`).run().transitions).toBe(12_000);
});

test("cancelled events do not count, and the others keep their times", () => {
  lower("pendingEvents", 1000);
  const queue = new EventQueue({ bucketBits: 10, widthBits: 4 });
  const kept: number[] = [];
  for (let at = 0; at < 50_000; at++) {
    // Every time occurs once; some are on the wheel and some beyond it.
    const delay = 1 + ((at * 7919) % 50_021);
    const event = queue.schedule(delay, delay, 1);
    if (at % 60 === 0) kept.push(delay);
    else queue.cancel(event);
  }
  const popped: number[] = [];
  for (let time = queue.nextTime(); time < Number.POSITIVE_INFINITY; time = queue.nextTime()) {
    queue.moveTo(time);
    for (let event = queue.pop(); event !== 0; event = queue.pop())
      if (queue.actionOf(event) !== CANCELLED) popped.push(time, queue.state.pool[event + SUBJECT]);
  }
  expect(popped).toEqual(kept.sort((a, b) => a - b).flatMap((time) => [time, time]));
  expect(queue.state.farTimes.length).toBeLessThan(1100);
});

test("faults that never end meet a limit", () => {
  lower("faults", 100);
  const lines = ["wire a = 0;", "run { loop { inject stuck(a, 1); wait 1ps; } }"];
  expect(refusal(lines)).toEqual([["limit", 3, "more than 100 faults are armed and have not ended"]]);
});

test("a recording meets a limit, which a narrower `watch` avoids", () => {
  lower("recordedChanges", 1024);
  const items = "wire fast = !fast after 1ps init 0, slow = !slow after 100ps init 0; run 2ns;";
  expect(refusal([items])).toEqual([["limit", 1, "the run has recorded 1,024 changes"]]);
  expect(simulationOf(`test "t" { ${items} }`, { watch: ["slow"] }).run().endTime).toBe(2000 * PS);
});

test.each(["v", "prs", "json", "dot"])("a design whose .%s text is too long is refused", (extension) => {
  lower("textLength", 20);
  const design = load("a.anet", "\nmodule M (in a, out y) { y = !a after 1ps; }");
  expect(diagnosticsOf(() => convert(design, `out.${extension}`))).toMatchObject([
    { code: "limit", message: "the converted design has more than 20 characters", location: { line: 2 } },
  ]);
});
