import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Capture } from "../../../src/report/html/capture.js";
import { runDataOf } from "../../../src/report/html/run-data.js";
import { circuitOf } from "../../../src/report/page/circuit.js";
import { Run } from "../../../src/report/page/run.js";
import { State } from "../../../src/report/page/state.js";
import { anet, PS, scratchFolder, simulationOf } from "../../support.js";

function runOf(
  source: string,
  { capacity, ...options }: { capacity?: number; mostNets?: number; watch?: string[] } = {},
) {
  const capture = new Capture(simulationOf(source), capacity);
  const { data, changes } = runDataOf(capture, { result: capture.simulation.run(), badge: "PASS", ...options });
  return { data, run: new Run(data, changes), net: (name: string) => data.nets.findIndex((net) => net.name === name) };
}

// n[i] rises at 10 i ps.
const LINE = `test "line" { wire n[10]; for i in 0..9 { n[i + 1] = n[i] after 10ps; } run { n[0] <= 1; wait 100ps; } }`;

test("a whole run has no notice, and its chains reach their origin", () => {
  const { data, run, net } = runOf(LINE);
  expect(data.notices).toEqual([]);
  const { changes, origin } = run.chainOf(run.changeAt(net("n[9]"), 100 * PS));
  expect(changes.map((change) => run.times[change] / PS)).toEqual([90, 80, 70, 60, 50, 40, 30, 20, 10, 0]);
  expect(origin).toBe("a process");
});

test("a slow fault is named on the step that it lengthened", () => {
  const { data } = runOf(LINE.replace("run {", "inject slow(n[4], 3ps); run {"));
  expect(data.notes.filter(({ remark }) => remark.includes("slow"))).toHaveLength(1);
  expect(runOf(LINE).data.notes.filter(({ remark }) => remark.includes("slow"))).toEqual([]);
});

test("of a long run the end is kept, with the right levels and a notice", () => {
  const { data, run, net } = runOf(LINE, { capacity: 4 });
  expect([data.from, data.to]).toEqual([60 * PS, 100 * PS]);
  expect(data.notices).toEqual([expect.stringContaining("from 60ps to 100ps")]);
  expect(run.read(data.lanes[0], 60 * PS).text).toBe("07F");
  const { changes, origin } = run.chainOf(run.changeAt(net("n[9]"), 100 * PS));
  expect([changes.length, origin]).toEqual([4, expect.stringContaining("this page")]);
});

test("of a large circuit the watched nets are kept, and chains pass over the rest", () => {
  const { data, run, net } = runOf(LINE, { mostNets: 3, watch: ["n[2]", "n[7]"] });
  expect([data.hasSchematics, data.nets.map(({ name }) => name)]).toEqual([false, ["n[2]", "n[7]"]]);
  expect(data.notices).toEqual([expect.stringContaining("only 2 of")]);
  const { changes } = run.chainOf(run.changeAt(net("n[7]"), 100 * PS));
  expect(changes.map((change) => run.times[change] / PS)).toEqual([70, 20]);
});

test("events beyond those listed are counted in a notice", () => {
  const { data } = runOf(`test "runts" {
    wire a, y;
    y = a after 10ps;
    run { for i in 0..150 { a <= 1; wait 1ps; a <= 0; wait 1ps; } }
  }`);
  expect([data.marks.length, data.notices]).toEqual([100, [expect.stringContaining("100 of 150 hazard")]]);
});

test("gates have their usual symbols, and a mutex is one part", () => {
  const { run } = runOf(`test "gates" {
    wire a, b, y[8];
    y[0] = !(a & b) after 1ps; y[1] = a | b after 1ps; y[2] = a ^ b after 1ps; y[3] = !a after 1ps;
    y[4] = a & !b after 1ps; y[5] = C(a, b) after 1ps;
    {y[7], y[6]} = mutex({b, a}) after 1ps;
    run { a <= 0; b <= 0; wait 1ps; }
  }`);
  const { parts, wires } = circuitOf(new State(run));
  const gates = parts.filter(({ symbol }) => symbol !== "source");
  expect(gates.map(({ symbol, isInverted, title }) => title || `${isInverted ? "!" : ""}${symbol}`)).toEqual([
    ...["!and", "or", "xor", "!buffer", "a & !b", "C(a, b)", "mutex"],
  ]);
  expect(gates.at(-1)?.pins.map(({ label }) => label)).toEqual(["a", "b", "y[6]", "y[7]"]);
  expect(wires).toHaveLength(13);
});

test("a sample points at the data that it took, though that has changed since", () => {
  const { run, net } = runOf(`test "sample" {
    wire d, clk, q;
    q = dff(d, clk) after 100ps;
    run { wait 100ps; d <= 1; wait 100ps; clk <= 1; wait 60ps; d <= 0; wait 100ps; }
  }`);
  const taken = run.otherOf(run.changeAt(net("q"), 300 * PS));
  expect([run.netOf(taken), run.levelOf(taken), run.times[taken]]).toEqual([net("d"), 1, 100 * PS]);
});

test("bits share a wire only where they go the same way", () => {
  const { run } = runOf(`module Flip (in a[2], out y[2]) { y = ~a after 1ps; }
  test "bits" {
    wire a[2], b[2], c[2], y;
    first: Flip(a, b);
    second: Flip(b, c);
    y = c[0] & c[1] after 1ps;
    run { a <= 0; wait 1ps; }
  }`);
  const { parts, wires } = circuitOf(new State(run));
  expect(parts.find(({ title }) => title === "second")?.pins.map(({ label }) => label)).toEqual(["a", "y[0]", "y[1]"]);
  expect(wires.map(({ nets }) => nets.length).sort()).toEqual([1, 1, 1, 1, 2]);
});

test("a test without nets has a page", () => {
  expect(runOf(`test "empty" { run 1ps; }`).data.lanes).toEqual([]);
});

test("--html gives equal bytes for equal runs, carries ELK's notice, and overwrites no other file in use", () => {
  const folder = scratchFolder({ "line.anet": LINE, script: "cycle" });
  const sim = (...flags: string[]) => anet(["sim", "line.anet", ...flags], folder).status;
  expect([sim("--html", "a.html"), sim("--html", "b.html", "--json")]).toEqual([0, 0]);
  const [first, second] = ["a.html", "b.html"].map((name) => readFileSync(join(folder, name), "utf8"));
  expect(first === second).toBe(true);
  expect(first.includes("Eclipse Public License 2.0")).toBe(true);
  expect([
    sim("--html", "line.anet"),
    sim("--html", "c", "--vcd", "c"),
    sim("--html", "c", "--script", "script"),
  ]).toEqual([2, 2, 2]);
});
