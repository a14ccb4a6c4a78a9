import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { NS, PS } from "../support.js";
import { corpusPath } from "./corpus.js";
import { CELLS } from "./foundry-cells.js";

function designOf(netlist: string, sdf: string, bench: string) {
  const text = `import ${JSON.stringify(corpusPath(`sdf/${netlist}`))}; test "t" { ${bench} }`;
  const files = { "bench.anet": text, "cells.anet": CELLS };
  return load("bench.anet", { files, libraries: ["cells.anet"], sdf: [corpusPath(`sdf/${sdf}`)] });
}

function runOf(name: string, bench: string, delays: string) {
  const design = designOf(`${name}.v`, `${name}.sdf`, bench);
  expect(design.diagnostics.filter(({ message }) => message.includes("matches no"))).toEqual([]);
  const simulation = simulate(elaborate(design), { delays });
  simulation.run();
  return (net: string) => simulation.signal(net).trace.map(({ time }) => time);
}

/** In femtoseconds: one member of the rise (0) or fall (1) value that follows these pieces of a file's text. */
function figure(name: string, pieces: string[], direction: number, mode: string) {
  let text = readFileSync(corpusPath(`sdf/${name}.sdf`), "utf8");
  for (const piece of pieces) {
    expect(text).toContain(piece);
    text = text.slice(text.indexOf(piece) + piece.length);
  }
  return Math.round(Number(text.match(/[\d.]+:[\d.]+:[\d.]+/g)[direction].split(":")[mode === "min" ? 0 : 2]) * NS);
}

test("sdf_interconnect1 reproduces its published trace", () => {
  const gold = readFileSync(corpusPath("sdf/iverilog/sdf_interconnect1-vvp-stdout.gold"), "utf8");
  const bench = "wire a init 'x, b; dut: my_design(a, b); run { wait 5ns; a <= 0; wait 10ns; a <= 1; wait 10ns; }";
  const design = designOf("iverilog/sdf_interconnect1.v", "iverilog/sdf_interconnect1.sdf", bench);
  const simulation = simulate(elaborate(design), { delays: "typ" });
  simulation.run();
  const [a, b] = ["a", "b"].map((net) => simulation.signal(net));
  const times = [0, ...[...a.trace, ...b.trace].map(({ time }) => time)].toSorted((x, y) => x - y);
  const lines = times.map((time) => `time=${time / PS} a=${a.status(time)} b=${b.status(time)}`);
  expect(lines).toEqual(gold.split("\n").filter((line) => line.startsWith("time=")));
});

test.each(["min", "max"])("gates has its %s delays, conditional ones too", (mode) => {
  const name = "kyupy/gates";
  const bench = `wire a, b, c, o0, o1, o2, o3; dut: gates(a, b, c, o0, o1, o2, o3);
    run { wait 1ns; a <= 1; wait 1ns; c <= 1; wait 1ns; b <= 1; wait 1ns; a <= 0; wait 1ns; }`;
  const times = runOf(name, bench, mode);
  const at = (ns: number, pieces: string[], direction: number) => ns * NS + figure(name, pieces, direction, mode);
  expect(times("o0")).toEqual([at(3, ["INSTANCE andgate", "A2 ZN"], 0), at(4, ["INSTANCE andgate", "A1 ZN"], 1)]);
  expect(times("o1")).toEqual([at(3, ["nandgate", "A2 ZN"], 1), at(4, ["nandgate", "A1 ZN"], 0)]);
  expect(times("o2")).toEqual([at(2, ["(B1 == 1'b1) && (B2 == 1'b0)"], 1)]);
  expect(times("o3")).toEqual([
    at(1, ["(B == 1'b0) && (S == 1'b0)"], 0),
    at(2, ["(A == 1'b1) && (B == 1'b0)"], 1),
    at(3, ["(A == 1'b1) && (S == 1'b1)"], 0),
  ]);
});

test.each(["min", "max"])("sdf_test4 has its %s delays", (mode) => {
  const name = "openroad-sta/sdf_test4";
  const bench = `wire clk, d1, q1; dut: sdf_test4(clk, d1, 0, 0, q1, _, _);
    run { wait 1ns; clk <= 1; wait 1ns; d1 <= 1; wait 1ns; }`;
  const times = runOf(name, bench, mode);
  const of = (direction: number, ...pieces: string[]) => figure(name, pieces, direction, mode);
  expect(times("q1")).toEqual([NS + of(0, "INSTANCE reg1")]);
  const way = of(0, "PORT d1") + of(0, "INSTANCE buf1") + of(0, "buf1/Z inv1/A") + of(1, "INSTANCE inv1");
  expect(times("dut.n3")).toEqual([2 * NS + way]);
});

test("example1 has its delays", () => {
  const name = "opensta/example1";
  const bench = `wire d, clk, y; dut: top(d, d, clk, clk, clk, y);
    run { d <= 1; wait 5ns; clk <= 1; wait 5ns; clk <= 0; wait 5ns; clk <= 1; wait 5ns; }`;
  const times = runOf(name, bench, "max");
  const of = (piece: string) => figure(name, [piece], 0, "max");
  expect(times("dut.r1.D")).toEqual([of("in1 r1/D")]);
  expect(times("dut.u2z")).toEqual([5 * NS + of("INSTANCE r2") + of("INSTANCE u1") + of("INSTANCE u2")]);
  expect(times("y")).toEqual([15 * NS + of("INSTANCE r3")]);
});

test("every entry for spare_logic_block finds its pin, and a figure put in place of its zeros arrives", () => {
  const [netlist, sdf] = ["v", "tt.sdf"].map((ending) => corpusPath(`sdf/caravel/spare_logic_block.${ending}`));
  const files = { "cells.anet": CELLS };
  const { diagnostics } = load(netlist, { files, libraries: ["cells.anet"], sdf: [sdf] });
  const ignored = diagnostics.filter(({ location }) => location?.file === sdf);
  expect(ignored.map(({ location }) => location.sourceLine.match(/\w+/)[0])).toEqual(["REMOVAL", "RECOVERY"]);

  const slowed = { ...files, "slow.sdf": readFileSync(sdf, "utf8").replaceAll("0.000", "0.100") };
  const design = load(netlist, { files: slowed, libraries: ["cells.anet"], sdf: ["slow.sdf"] });
  const inject = ["stuck(`spare_logic_const[4]`.LO, 1, at = 1ns)"];
  const simulation = simulate(elaborate(design, { inject }));
  simulation.run(2 * NS);
  // A wire, the inverter and a wire.
  expect(simulation.signal("spare_xib").trace.map(({ time }) => time)).toEqual([NS + 300 * PS]);
});
