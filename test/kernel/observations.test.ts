import { expect, test } from "vitest";
import { PS } from "../support.js";
import { bench, wave } from "./bench.js";

const modules = "module Slow (in a, out y) { y = a after 20ps; }";
const TWO_HAZARDS = `${wave("a", "1@10 0@15")} ${wave("b", "1@30 0@35")} wire p, q; one: Slow(a, p); two: Slow(b, q);`;

test("observations are counted and listed with time, net and cause, and fail nothing", () => {
  const run = bench(`${wave("a", "1@10 0@15")} ${wave("b", "1@12")}
    wire y = a after 20ps; wire q = dff(a, b) after 20ps; wire r; rule a -> r+ after 1ps; rule b -> r- after 1ps;`);
  expect(run.status).toBe("pass");
  expect(run.events).toEqual({ hazard: 1, metastable: 1, interference: 1 });
  expect(run.observations).toMatchObject([
    { kind: "metastable", time: 12 * PS, net: "q", cause: expect.stringContaining("2ps before") },
    { kind: "interference", time: 12 * PS, net: "r", cause: expect.stringContaining("b rose") },
    { kind: "hazard", time: 15 * PS, net: "y", cause: expect.stringContaining("a fell 15ps before") },
  ]);
});

test.for([
  ["forbid hazard;", "hazard@15"],
  ["forbid metastable; forbid interference;", ""],
  ["forbid hazard in two;", "hazard@35"],
  ["forbid hazard; allow hazard in one;", "hazard@35"],
  ["forbid hazard; allow hazard in p; allow hazard in q;", ""],
])("%s", ([policies, failed]) => {
  expect(bench(TWO_HAZARDS + policies, { modules }).failed).toBe(failed);
});

test("allow exempts from hazards = meta, and events() counts by instance", () => {
  const reports = 'run { wait 1ns; report n = [events("hazard"), events("hazard", two)]; }';
  const run = bench(`${TWO_HAZARDS} allow hazard in one; ${reports}`, { modules, hazards: "meta" });
  expect([run.changes("p"), run.changes("q"), run.reports.n]).toEqual(["", "m@50 0@70", [2, 1]]);
});

test("all are counted, though only the first hundred are listed", () => {
  const run = bench("wire a = clock(4ps); wire y = a after 3ps;");
  expect([run.events.hazard, run.observations.length]).toEqual([250, 100]);
});

test("allowed hazards are counted, and leave the list to the others", () => {
  const run = bench(`wire fast = clock(2ps), idle = fast after 5ps init 0; allow hazard in idle;
    ${wave("a", "1@900 0@901")} wire y = a after 5ps;`);
  expect([run.events.hazard, run.allowed.hazard]).toEqual([501, 500]);
  expect(run.observations.map(({ net }) => net)).toEqual(["y"]);
});
