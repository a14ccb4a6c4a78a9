import { expect, test } from "vitest";
import { contentsOf, elaborate, load } from "../../src/index.js";
import { diagnosticsOf, PS } from "../support.js";
import { runBench } from "./verilog-support.js";

/** The edges of y, in picoseconds, in a module `m` with the inputs a, b and c. */
function edges(verilog: string, steps: string, options: object = {}, files = {}) {
  const statements = steps.replace(/(\w)(\d)/g, "$1 <= $2;").replaceAll(",", " wait 100ps;");
  const bench = `wire a, b, c, y; dut: m(a = a, b = b, c = c, y = y);
    run { a <= 0; b <= 0; c <= 0; wait 100ps; ${statements} wait 1ns; }`;
  const { simulation } = runBench({ "top.v": `\`timescale 1ps/1ps\n${verilog}`, ...files }, bench, options);
  return simulation
    .signal("y")
    .trace.map(({ time, level }) => `${level}@${time / PS}`)
    .join(" ");
}

const m = (body: string) => `module m (input a, b, c, output y); ${body} endmodule\n`;

const FLIP_FLOP = `primitive ff (q, d, ck, r, n); output q; reg q; input d, ck, r, n;
  table 0 (01) 0 ? : ? : 0; 1 r 0 ? : ? : 1; ? f 0 ? : ? : -; * ? 0 ? : ? : -; ? ? 1 ? : ? : 0; ? ? (10) ? : ? : -;
  ? ? ? * : ? : x; endtable endprimitive\n`;
const C_ELEMENT = `primitive ce (output reg q, input a, b);
  table 1 1 : ? : 1; 0 0 : ? : 0; 0 1 : ? : -; 1 0 : ? : -; endtable endprimitive\n`;

test.each([
  ["rise and fall", m("and #(10, 20) (y, a, b);"), "a1 b1, a0", "1@110 0@220"],
  ["a delay from a macro", `\`define D(x) (2 * x)\n${m("assign #`D(7) y = a;")}`, "a1", "1@114"],
  ["ifdef", `\`define B\n${m("`ifdef A not (y, a); `elsif B buf #3 (y, a); `else oops `endif")}`, "a1", "1@103"],
  ["precision", `\`timescale 1ns/10ps\n${m("buf #0.016 (y, a);")}`, "a1", "1@120"],
  ["a net's delay", m("wire #5 w = a; assign y = w;"), "a1", "1@105"],
  [
    "paths",
    m("xor (y, a, b); specify specparam t = 7; (a => y) = t; if (a) (b *> y) = (1, 30); endspecify"),
    "a1, b1",
    "1@107 0@230",
  ],
  ["tri-state gates", m("bufif1 #5 (y, a, b); notif1 #5 (y, a, c);"), "c1, c0, b1", "1@105 0@305"],
  ["a pull-down", m("assign y = b ? a : 1'bz; pulldown (y);"), "a1 b1, b0", "1@100 0@200"],
  ["a wired or", m("wor w; assign w = a, w = b; assign y = w;"), "a1, b1 a0, b0", "1@100 0@300"],
  [
    "tri-state cells with inout ports",
    `module t (input d, e, inout z); bufif1 #5 (z, d, e); endmodule ${m("t u (1'b1, a, y), v (1'b0, b, y);")}`,
    "a1, a0, b1",
    "1@105 0@305",
  ],
  [
    "parallel cells",
    `module t (input d, output z); buf #5 (z, d); endmodule ${m("t u (a, y), v (a, y);")}`,
    "a1",
    "1@105",
  ],
  [
    "an open input",
    `module t (input d, e, output z); and (z, d, e); endmodule ${m("t u (.d(a), .e(), .z(y));")}`,
    "a1",
    "x@100",
  ],
  [
    "parameters",
    `module t #(parameter D = 1) (input d, output z); buf #D (z, d); endmodule ${m("t #(4) u (a, w); t #(.D(2.0 * 3)) v (w, y);")}`,
    "a1",
    "1@110",
  ],
  ["an assignment that holds", m("assign #5 y = a & b | y & (a | b);"), "a1, b1, a0, b0", "1@205 0@405"],
  ["a C-element's table", C_ELEMENT + m("ce #5 (y, a, b);"), "a1, b1, a0, b0", "1@205 0@405"],
  ["a flip-flop's table", FLIP_FLOP + m("reg n; ff #5 (y, a, b, c, n);"), "a1, b1, a0, c1", "1@205 0@405"],
  [
    "a table with two clocks",
    `primitive p (output reg q, input s, r); table r ? : ? : 1; ? r : ? : 0; f ? : ? : -; ? f : ? : -; endtable endprimitive ${m("p #5 (y, a, b);")}`,
    "a1, b1, a0, a1",
    "1@105 0@205 1@405",
  ],
  [
    "a combinational table",
    `primitive p (output q, input s, t); table 0 ? : 0; 1 0 : 1; endtable endprimitive ${m("p (y, a, b);")}`,
    "a1, b1",
    "1@100 x@200",
  ],
  ["an initial value", m("reg q = 1; always @(negedge a) if (b) q <= c; assign y = q;"), "a1, a0, b1 a1, a0", "0@400"],
  [
    "an asynchronous set",
    m("reg y; always @(posedge a, posedge b) if (b) y <= 1'h1; else y <= c;"),
    "b1, b0, a1",
    "1@100 0@300",
  ],
  ["a latch", m("reg y; always @* if (!a) y = b;"), "b1, a1, b0, a0", "1@100 0@400"],
  [
    "a cell of Yosys",
    m("\\$_SDFFE_PP1N_ f (.C(a), .R(b), .E(c), .D(1'b0), .Q(y));"),
    "b1 c1, a1, a0 b0, a1, a0 c0, a1",
    "1@200 0@600",
  ],
  ["MUTEX", m("MUTEX me (.r1(a), .g1(), .r2(b), .g2(y));"), "a1, b1, a0", "1@300"],
  ["WAIT", m("WAIT w (.sig(a), .ctrl(b), .san(y));"), "b1, a1, a0, b0", "1@200 0@400"],
])("%s", (_, verilog, steps, expected) => {
  expect(edges(verilog, steps)).toBe(expected);
});

const CELLS = `\`timescale 1ps/1ps
  \`include "parts/tables.v"
  module NAND (output Y, input A, B, inout VDD); and (n, A, B); not (Y, n); endmodule
  module INV (output Y, input A); not (Y, A); endmodule
  module FF (output Q, QN, input D, CK); reg n; ff (s, dD, dCK, 1'b0, n); buf (Q, s); not (QN, s);
    specify (posedge CK => (Q +: D)) = 20; (posedge CK => (QN -: D)) = 30;
      $setuphold(posedge CK, posedge D, 1, 1, n, , , dCK, dD); $setuphold(posedge CK, negedge D, 1, 1, n, , , dCK, dD);
    endspecify endmodule
  module RAM (input A); integer i; endmodule`;
const LIBRARY = { "cells.v": CELLS, "parts/tables.v": '`include "ff.v"', "parts/ff.v": FLIP_FLOP };
const withCells = (body: string, steps: string) =>
  edges(m(body), steps, { libraries: ["cells.v"], gateDelay: 10 * PS }, LIBRARY);

test.each([
  ["a cell takes the gate delay once", "NAND u (.Y(y), .A(a), .B(b), .VSS(c));", "a1 b1", "0@110"],
  [
    "a short inverter has no delay",
    "INV u (w, a);\n// This inverter should have a short delay\nINV v (y, w);",
    "a1",
    "1@110",
  ],
  ["delayed signals of timing checks are driven", "FF u (.Q(y), .D(a), .CK(b));", "a1, b1", "1@220"],
  ["a library's primitive serves the netlist", "ff (y, a, b, c, 1'b0);", "a1, b1", "1@210"],
  [
    "the initial state reaches into cells",
    "FF u (.Q(w), .QN(y), .D(a), .CK(b)); assign v = w;\n// signal values at the initial state:\n// v !a\n",
    "b1",
    "1@130",
  ],
])("%s", (_, body, steps, expected) => {
  expect(withCells(body, steps)).toBe(expected);
});

const bodyOf = (text: string) =>
  load("top.v", text).root.tree.declarations.flatMap((module) => (module.kind === "module" ? module.body : []));

test.each([
  ["C", m("assign y = a & b | y & (a | b);")],
  ["C", C_ELEMENT + m("ce (y, a, b);")],
  [
    "latch",
    `primitive p (output reg q, input d, g); table * 0 : ? : -; ? f : ? : -; (?0) 1 : ? : 0; (?1) 1 : ? : 1;
    0 r : ? : 0; 1 r : ? : 1; endtable endprimitive ${m("p (y, a, b);")}`,
  ],
  ["latch", m("assign y = a ? b : y;")],
  ["dff", `\`celldefine\n${FLIP_FLOP}${m("reg n; not (r, c); ff (s, a, b, r, n); buf (y, s);")}`],
])("a %s is one gate", (cell, text) => {
  expect(bodyOf(text).filter((item) => item.kind === "gate" && item.value.kind !== "literal")).toMatchObject([
    { target: { name: "y" }, value: { callee: { name: cell } } },
  ]);
});

test.each([
  ["NAND9 u (y, a);", "unknown-name", 1],
  ["assign y = nothing;", "unknown-name", 12],
  ["wire [4:1] w; assign y = w[0];", "range", 26],
  ["tran (a, y);", "unsupported", 1],
  ["reg y; always @* case (a) 0: y = b; endcase", "unsupported", 18],
  ["reg y; always @(posedge a) y <= y + 1;", "unsupported", 33],
  ["assign a = b;", "multiple-drivers", 8],
  ["m again (a, b, c, y);", "circular", 1],
  ["assign y = a &;", "syntax", 15],
  ["wire [1 << 30:0] w;", "limit", 7],
  ["`define A `A\n`A", "limit", 1],
])("%s is refused", (body, code, column) => {
  expect(diagnosticsOf(() => load("top.v", m(`\n${body}`)))).toMatchObject([{ code, location: { column } }]);
});

test("behavioural code is an error only where it is needed, and the hint is the same", () => {
  const bench = "module bench; reg a; initial begin #5 a = 1; $finish; end endmodule\n";
  const notes = [{ message: expect.stringContaining("synth -top bench") }];
  expect(load("top.v", bench + m("buf (y, a);")).diagnostics).toMatchObject([{ code: "ignored", notes }]);
  for (const text of [
    bench,
    bench + m("bench u ();"),
    bench.replace("bench;", "bench(y); output y;") + m("buf (y, a);"),
  ]) {
    expect(diagnosticsOf(() => load("top.v", text))).toMatchObject([{ code: "unsupported", notes }]);
  }
});

test("mutated files give a netlist or a located diagnostic", { timeout: 60_000 }, () => {
  const sample = `\`define W 4\n${FLIP_FLOP}${C_ELEMENT}
    module t #(parameter N = 2) (input [N-1:0] d, output [0:N-1] z); not #(1:2:3, 4) g [N-1:0] (z, d); endmodule
    ${m(`wire [\`W:1] v = {2{a, b}} + 4'hf >> c, u; reg q = 0; t #(.N(4)) i (.d(v), .z(u)); ff (p, u[a], b, c, 1'b0);
    ce (r, p, v[2 +: 1] < 1); always @(posedge a or negedge b) if (!b) q <= 0; else q <= r; assign y = q ? &u : 1'bz;
    specify if (c) (a => y) = (1.5, 2); $setup(a, posedge b, 1); endspecify`)}`;
  expect(diagnosticsOf(() => elaborate(load("top.v", sample), { top: "m" }))).toEqual([]);
  const tokens = sample.match(/\w+|\s+|./g) as string[];
  let seed = 1;
  const draw = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % tokens.length;
  };
  for (let round = 0; round < 300; round++) {
    const text = tokens.with(draw(), round % 3 ? tokens[draw()] : "").join("");
    const problems = diagnosticsOf(() => {
      const design = load("top.v", text);
      for (const { name } of contentsOf(design).modules) elaborate(design, { top: name });
    });
    for (const { location } of problems) expect(location, text).toBeDefined();
  }
});

test("a file without a module is refused", () => {
  expect(diagnosticsOf(() => load("top.v", "// nothing"))).toMatchObject([{ code: "syntax", location: { line: 1 } }]);
});
