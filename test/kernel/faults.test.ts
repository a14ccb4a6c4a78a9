import { describe, expect, test } from "vitest";
import { bench, wave } from "./bench.js";

const INPUTS = `${wave("a", "1@100 0@200")} ${wave("c", "1@120 0@140 1@160 m@180")}`;
const injecting = (faults: string) =>
  faults
    .split("; ")
    .map((fault) => `inject ${fault};`)
    .join(" ");

describe("on a buffer that would show 1@110 0@210", () => {
  test.for([
    ["set(y, at = 20ps, width = 5ps)", "1@20 0@25 1@110 0@210"],
    ["set(y, at = 20ps, width = 5ps, value = 'm)", "m@20 0@25 1@110 0@210"],
    ["set(y, at = 100ps, width = 50ps, value = 0)", "1@150 0@210"],
    ["set(y, at = 100ps, width = 50ps)", "1@100 0@210"],
    ["set(y, at = 110ps, width = 5ps)", "1@115 0@210"],
    ["set(y, at = 20ps, width = 0ps)", "1@110 0@210"],
    ["set(y, at = 115ps, width = 50ps, when = c)", "1@110 0@120 1@140 0@160 1@165 0@210"],
    ["stuck(y, 1)", "1@0"],
    ["stuck(y, 'x, at = 50ps, until = 150ps)", "x@50 1@150 0@210"],
    ["stuck(y, 0, when = c)", "1@110 0@120 1@140 0@160 1@180 0@210"],
    ["stuck(y, 0, when = count(c) == 2)", "1@110 0@140 1@160 0@210"],
    ["drive(y, !c, at = 50ps, until = 190ps)", "1@50 0@120 1@140 0@160 m@180 1@190 0@210"],
    ["drive(y, c, when = a)", "1@120 0@140 1@160 m@180 1@200 0@210"],
    ["slow(y, 5ps)", "1@115 0@215"],
    ["slow(y, risefall(5ps, 30ps))", "1@115 0@240"],
    ["slow(y, 5ps, at = 105ps)", "1@110 0@215"],
    ["slow(y, 5ps, until = 105ps)", "1@115 0@210"],
    ["slow(y, 5ps, when = c == 'm)", "1@110 0@215"],
    ["slow(y, 95ps)", ""],
    ["slow(a, 5ps)", "1@115 0@215"],
    ["stuck(y, 1, at = 20ps, until = 60ps); stuck(y, 'x, at = 10ps, until = 80ps)", "x@10 1@20 x@60 0@80 1@110 0@210"],
    ["stuck(y, 1); set(y, at = 20ps, width = 5ps)", "1@0 0@20 1@25"],
    ["stuck(y, 1, until = 50ps); stuck(y, 1, at = 50ps, until = 60ps)", "1@0 0@60 1@110 0@210"],
    ["stuck(y, 'x); stuck(y, 0, at = 1ps, when = a)", "x@0 0@100 x@200"],
    ["slow(y, 5ps); slow(y, 20ps, at = 150ps); stuck(y, 'x, at = 1ps, until = 2ps)", "x@1 0@2 1@115 0@230"],
  ])("%s", ([faults, output]) => {
    expect(bench(`${INPUTS} wire y = a after 10ps; ${injecting(faults)}`).changes("y")).toBe(output);
  });

  test.for([
    ['"and"', "1@120 0@140 1@160 m@180 0@210", "1@120 0@140 1@160 m@180 0@210"],
    ['"or"', "1@110 m@210", "1@110 m@210"],
    ['"or", at = 130ps, until = 150ps', "1@110 0@210", "1@120 0@150 1@160 m@180"],
    ['"or", when = a', "1@110 0@210", "1@110 m@200"],
  ])("bridge(y, c, %s)", ([how, y, c]) => {
    const run = bench(`${INPUTS} wire y = a after 10ps; inject bridge(y, c, ${how});`);
    expect([run.changes("y"), run.changes("c")]).toEqual([y, c]);
  });

  test("a process injects from now on, and driven() sees through the fault", () => {
    const run = bench(`${INPUTS} wire y = a after 10ps;
      run { wait 50ps; inject set(y, width = 100ps, value = 'm); wait until driven(y); report at = now(); wait 1ns; }`);
    expect([run.changes("y"), run.reports.at]).toEqual(["m@50 1@150 0@210", 110_000]);
  });

  test("a condition may read a variable", () => {
    const run = bench(`${INPUTS} wire y = a after 10ps; var broken = 0; inject stuck(y, 1, when = broken == 1);
      run { wait 5ps; broken = 1; wait 5ps; broken = 0; wait 5ps; }`);
    expect(run.changes("y")).toBe("1@5 0@10");
  });
});

describe("on cells", () => {
  test.for([
    ["C(1, 0)", "set(q, at = 100ps, width = 19999fs)", "1@100 0@119.999"],
    ["C(1, 0)", "set(q, at = 100ps, width = 20ps)", "1@100"],
    ["C(0, 0)", "set(q, at = 100ps, width = 50ps)", "1@100 0@150"],
    ["dff(0, 0)", "set(q, at = 100ps, width = 50ps)", "1@100 0@150"],
    ["C(1, 0)", "seu(q, at = 100ps)", "1@100"],
    ["C(0, 0)", "seu(q, at = 100ps)", "1@100 0@120"],
    ["!dff(1, a)", "seu(q, at = 50ps)", "1@50 0@120"],
    ["latch(0, a)", "seu(q, at = 50ps); seu(q, at = 150ps)", "1@50 0@120 1@150 0@170"],
    ["dff(0, 0)", "seu(q, at = 50ps, when = a); seu(q, at = 150ps, when = a)", "1@150"],
  ])("%s after 20ps, %s", ([cell, faults, output]) => {
    expect(bench(`${INPUTS} wire q = ${cell} after 20ps; ${injecting(faults)}`).changes("q")).toBe(output);
  });

  test("an upset of a mutex at the instant of the other grant never shows both", () => {
    const run = bench(`${INPUTS} wire g[2] = mutex({a, 1 & !1}) after 20ps; inject seu(g[0], at = 120ps);`);
    expect([run.changes("g[0]"), run.changes("g[1]")]).toEqual(["1@120 0@140", "1@160 0@220"]);
  });
});

describe("on zero-delay logic", () => {
  test("slow acts from the instant in which its condition holds, however late that settles", () => {
    const run = bench(`${INPUTS} wire y = !a, b = !a, d = !b; inject slow(y, 5ps, when = d);`);
    expect(run.changes("y")).toBe("0@105 1@200");
  });

  test("an event that outlasts its slow fault makes no zero-width glitch", () => {
    const run = bench(`${INPUTS} wire b = a after 1ps; wire y = !b; inject slow(y, 100ps, until = 150ps);`);
    expect(run.changes("y")).toBe("");
  });

  test("a loop does not latch a passing value of a net that follows another", () => {
    const run = bench(`${INPUTS} ${wave("b", "0@1")} wire q = q | (a & !b) init 0; inject drive(b, a);`);
    expect([run.changes("b"), run.changes("q")]).toEqual(["1@100 0@200", ""]);
  });
});

describe("targets", () => {
  const modules = `module Copy (in a, out y) { y = a after 10ps; }
    module Pair (in a, out y[2]) { for i in 0..2 { copy: Copy(a, y[i]); } }`;
  const WATCHED = ["a", "l[0]", "l[1]", "r[0]", "r[1]"];

  test.for([
    ["stuck(a, 1)", "11111"],
    ["stuck(alias, 1)", "11111"],
    ["stuck(left.a, 1)", "01100"],
    ["stuck(left.copy[1].a, 1)", "00100"],
    ["stuck(a, 1); stuck(right.a, 0); stuck(right.copy[0].a, 1)", "11110"],
    ["stuck(l, 1)", "01100"],
    ["stuck(r, 0b10)", "00001"],
    ['stuck("*.copy[0].a", 1)', "01010"],
    ['stuck("right.copy[?].y", 1)', "00011"],
    ['set("*a", width = 1us)', "11111"],
  ])("%s", ([faults, levels]) => {
    const items = `${wave("a", "0@1")} wire alias = a, l[2], r[2]; left: Pair(a, l); right: Pair(a, r);`;
    const { simulation } = bench(`${items} ${injecting(faults)}`, { modules });
    expect(WATCHED.map((net) => simulation.signal(net).status(simulation.now)).join("")).toBe(levels);
  });
});
