import { describe, expect, test } from "vitest";
import { bench, wave } from "../kernel/bench.js";
import { expectDiagnostics } from "../netlist/support.js";

const CLOCK = "wire clk = clock(100ps, phase = 100ps);";

function run(data: string, fault: string, cell = "dff(d, clk, window = 0ps)") {
  return bench(`${CLOCK} ${wave("d", data)} wire q = ${cell} after 10ps; inject ${fault};`);
}

describe("with edges every 100 ps, a flip-flop that would show 1@210 0@510", () => {
  test.for([
    ["setup(q)", "1@310 0@610"],
    ['setup(q, direction = "rise")', "1@310 0@510"],
    ['setup(q, direction = "fall")', "1@210 0@610"],
    ["setup(q, width = 20ps)", "1@310 0@510"],
    ["setup(q, width = 19ps)", "1@210 0@510"],
    ["setup(q, lost = true)", ""],
    ['setup(q, lost = true, direction = "fall")', "1@210"],
    ["setup(q, lost = true, until = 350ps)", "1@410 0@510"],
    ["setup(q, at = 190ps)", "1@210 0@610"],
    ["setup(q, when = d)", "1@310 0@510"],
    ['setup("q*")', "1@310 0@610"],
    ["hold(q)", "1@190 0@440"],
    ['hold(q, direction = "rise")', "1@190 0@510"],
    ["hold(q, width = 30ps)", "1@210 0@440"],
    ["hold(q, width = 29ps)", "1@210 0@510"],
    ["hold(q, at = 150ps)", "1@210 0@440"],
  ])("%s", ([fault, output]) => {
    expect(run("1@180 0@430", fault).changes("q")).toBe(output);
  });
});

test("a setup fault loses a pulse that spans one edge", () => {
  expect(run("1@180 0@280", "setup(q)").changes("q")).toBe("");
});

test("a hold fault keeps a pulse that spans no edge for the rest of the cycle", () => {
  expect(run("1@120 0@150", "hold(q)").changes("q")).toBe("1@130 0@210");
});

test("a change in the instant of the edge is missed once, or taken", () => {
  expect(run("1@200", "setup(q)").changes("q")).toBe("1@310");
  expect(run("1@200", "hold(q)").changes("q")).toBe("1@210");
});

test("the direction is that of the net, behind an inversion", () => {
  expect(run("1@180 0@430", 'setup(q, direction = "fall")', "!dff(d, clk, window = 0ps)").changes("q")).toBe(
    "1@110 0@310 1@510",
  );
});

test.for([
  ["setup", "1@199", "1@310"],
  ["hold", "1@201", "1@211"],
])("a %s fault decides a race cleanly", ([kind, data, output]) => {
  const racing = "dff(d, clk, window = 10ps)";
  expect(run(data, `${kind}(q, at = 1ns)`, racing).events.metastable).toBe(1);
  const faulty = run(data, `${kind}(q)`, racing);
  expect([faulty.changes("q"), faulty.events.metastable]).toEqual([output, 0]);
});

test.for(["inject setup(§l);", 'inject hold(q, direction = §"up");', "inject hold(q, §lost = true);"])(
  "%s is refused",
  (fault) => {
    expectDiagnostics(
      `${CLOCK} wire q = dff(1, clk) after 1ps init 0, l = latch(q, clk) after 1ps init 0; ${fault} run 1ns;`,
      "argument",
    );
  },
);
