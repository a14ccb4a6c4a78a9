import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, elaborate, load, simulate } from "../../src/index.js";
import { anet, NS, scratchFolder } from "../support.js";

test.each([
  ["[0:2]", "100"],
  ["[2:0]", "001"],
])("a port %s takes the pieces of a stimulus by their indices", (range, expected) => {
  const files = {
    "top.v": `module top(input ${range} d, output [2:0] y); assign y = d; endmodule`,
    "in.vcd": `$timescale 1ns $end $var wire 1 a d [0] $end $var wire 1 b d [1] $end $var wire 1 c d [2] $end
      $enddefinitions $end #0 1a 0b 0c #1\n`,
  };
  const netlist = elaborate(load("top.v", { files, stimulus: "in.vcd" }));
  const simulation = simulate(netlist);
  simulation.run();
  expect([2, 1, 0].map((bit) => simulation.signal(`y[${bit}]`).status(NS)).join("")).toBe(expected);
  expect(netlist.diagnostics).toEqual([]);
});

test("SDF numbers bits by a range with computed ends", () => {
  const files = {
    "top.v": `module inv(input A, output Y); not (Y, A); endmodule
      module top(d, y); localparam L = 4; input [L:L+1] d; output y; inv u(.A(d[4]), .Y(y)); endmodule`,
    "top.sdf": `(DELAYFILE (DIVIDER /) (TIMESCALE 1ns) (CELL (CELLTYPE "top") (INSTANCE)
      (DELAY (ABSOLUTE (INTERCONNECT d[4] u/A (3))))))`,
    "in.vcd": "$timescale 1ns $end $var wire 2 a d [4:5] $end $enddefinitions $end #0 b00 a #1 b10 a #9\n",
  };
  const simulation = simulate(elaborate(load("top.v", { files, sdf: ["top.sdf"], stimulus: "in.vcd" })));
  simulation.run();
  expect([4 * NS - 1, 4 * NS].map((time) => simulation.signal("y").status(time)).join("")).toBe("10");
});

const sized = (width: number) => `
  module pick #(parameter W = ${width}) (input [W-1:0] a, output y); assign #1 y = ~a[1]; endmodule
  module top(input [3:0] a, output y); pick #(4) p(a, y); endmodule`;

test("a module that is only used with overrides has its defaults under its plain name", () => {
  const files = {
    "top.v": sized(2),
    "bench.anet": `import "./top.v"; test "t" { wire a[2], y; p: pick(a, y); run { a <= 2; wait fall(y); } }`,
  };
  const design = load("top.v", { files });
  expect(elaborate(design, { top: "pick" }).name).toBe("pick");
  expect(elaborate(design).name).toBe("top");
  expect(convert(design, "out.anet").text).not.toMatch(/module pick\(/);
  expect(simulate(elaborate(load("bench.anet", { files }))).run().endTime).toBe(NS);
});

test("defaults that do not work are no mistake while nothing uses them", () => {
  expect(elaborate(load("top.v", { files: { "top.v": sized(1) } })).diagnostics).toEqual([]);
});

test("check builds only the top module, wherever it stands", () => {
  const file = join(scratchFolder(), "top.v");
  writeFileSync(file, `module first(input [3:0] a, output y); top t(a, y); endmodule ${sized(2)}`);
  const { checked, unchecked } = JSON.parse(anet(["check", file, "--json"]).stdout);
  expect([checked.map(({ name }) => name), unchecked]).toEqual([["first"], []]);
});

test.each(["A = a, Y = y", "a, y", "a, y, 1, 0"])("a Liberty cell with supplies, connected as (%s)", (pins) => {
  const files = {
    "cells.lib": `library (l) { cell (INV) { pg_pin (VDD) { pg_type : primary_power; } pg_pin (VSS) { pg_type : primary_ground; }
      pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } } }`,
    "t.anet": `test "t" { wire a, y; u: INV(${pins}); run { a <= 1; wait fall(y); } }`,
  };
  const netlist = elaborate(load("t.anet", { files, libraries: ["cells.lib"], gateDelay: NS }));
  expect(netlist.diagnostics).toEqual([]);
  expect(simulate(netlist).run().endTime).toBe(NS);
});

const delayed = (body: string) => ({
  "top.v": `module slow #(parameter A = 1, B = 1) (input a, output y); assign #(A + B) y = a; endmodule
    module top(input a, output y); ${body} endmodule`,
  "bench.anet": `import "./top.v"; test "t" { wire a, y; t: top(a, y); run { a <= 1; wait rise(y); } }`,
});

test.each([
  ["slow u(a, y); defparam u.A = 2, u.B = 5;", 7],
  ["defparam u.B = 5; slow #(3, 9) u(a, y);", 8],
  ["slow #(.A(9)) u(a, y); defparam u.A = 2;", 3],
])("defparam outranks what the instance says: %s", (body, time) => {
  expect(simulate(elaborate(load("bench.anet", { files: delayed(body) }))).run().endTime).toBe(time * NS);
});

test.each([
  ["v.A", "unknown-name"],
  ["u.C", "argument"],
  ["u.inner.A", "unsupported"],
])("defparam %s is an error", (target, code) => {
  const files = delayed(`slow u(a, y); defparam ${target} = 2;`);
  const diagnostics = [expect.objectContaining({ code, location: expect.objectContaining({ line: 2 }) })];
  expect(() => load("top.v", { files })).toThrow(expect.objectContaining({ diagnostics }));
});
