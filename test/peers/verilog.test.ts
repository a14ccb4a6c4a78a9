import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runBench } from "../formats/verilog-support.js";
import { scratchFolder } from "../support.js";
import { icarus } from "./run-icarus.js";

const EXPRESSIONS =
  `a + b; (a + b) >> 1; {a + b}; a - b; -a; ~a; a * b; s + t; s + a; s >>> b[0:1]; a << b; s < t; s < a;
  a >= 5; a == b; !a || ^b; ~&a; ~|b[1:2]; a ~^ b; a[6 -: 2]; b[1 +: 2]; {2{a[4], b[0]}}; a[5] ? s : t; a[5] ? s : b;
  a / 4'd3; a % 4'd5; $signed(a); $unsigned(s); P + a; P[2:1]; 2 ** 3 - $clog2(9); b[a[5:4]]; -4'sd3 >>> 1; a[4] + b[0];
  a[4] > b[0]; 1 << a[5:4]; (a && b) + 1; a & 1; s * -2; -7 / 2; a[4] ? 3 : 9; (a[4] ? 1'b1 : 1'b0) + 2'd1`.split(";");

test("expressions have the widths and signs that Icarus gives them", () => {
  const verilog = `module m (input [7:0] i, output [${8 * EXPRESSIONS.length - 1}:0] y);
    localparam [3:0] P = 22; wire [7:4] a; wire [0:3] b; assign {a, b} = i; wire signed [3:0] s = a, t = b;
    ${EXPRESSIONS.map((text, at) => `assign y[${8 * at} +: 8] = ${text};`).join("\n")} endmodule`;
  const words = icarus(`${verilog} module t; reg [8:0] i; wire [${8 * EXPRESSIONS.length - 1}:0] y; m u (i[7:0], y);
    initial for (i = 0; i < 256; i = i + 1) #1 $display("0x%h", y); endmodule`);
  const { result } = runBench(
    { "top.v": verilog },
    `const WORDS = [${words}]; wire i[8], y[${8 * EXPRESSIONS.length}]; dut: m(i, y);
    run { for n in 0..256 { i <= n; wait 1ns; assert y == WORDS[n]; } }`,
  );
  expect(result.failures).toEqual([]);
});

const COUNTER = `module counter (input clk, rst_n, clear, en, output reg [4:0] q);
  always @(posedge clk or negedge rst_n) if (!rst_n) q <= 3; else if (clear) q <= 0; else if (en) q <= q + 1; endmodule`;

const cell = (name: string, inputs: string[], logic: string, state = "") =>
  `cell (${name}) { area : 1; ${state} ${inputs.map((pin) => `pin (${pin}) { direction : input; }`).join(" ")}
    pin (Y) { direction : output; function : "${logic}"; } }`;

const LIBERTY = `library (small) { ${[
  cell("BUF", ["A"], "A"),
  cell("INV", ["A"], "!A"),
  cell("NAND", ["A", "B"], "!(A & B)"),
  cell("NOR", ["A", "B"], "!(A | B)"),
  cell("FF", ["D", "C", "R"], "S", 'ff (S, SN) { next_state : "D"; clocked_on : "C"; clear : "R"; }'),
].join("\n")} }`;

test.each([
  ["synth; write_verilog top.v", []],
  ["synth; write_verilog -noexpr top.v", []],
  ["proc; opt; write_verilog top.v", []],
  ["synth; dfflibmap -liberty small.lib; abc -liberty small.lib; clean; write_verilog top.v", ["small.lib"]],
])("a counter counts after `%s`", { timeout: 30_000 }, (script, libraries) => {
  const cwd = scratchFolder({ "counter.v": COUNTER, "small.lib": LIBERTY });
  execFileSync("yosys", ["-q", "-p", `read_verilog counter.v; ${script}`], { cwd, stdio: "pipe" });
  const { result } = runBench(
    { "top.v": readFileSync(join(cwd, "top.v"), "utf8"), "small.lib": LIBERTY },
    `wire clk = clock(10ns), rst_n, clear, en, q[5]; dut: counter(clk, rst_n, clear, en, q);
    run { wait fall(clk); rst_n <= 1; en <= 1;
      for n in 3..70 { assert q == n % 32; wait fall(clk); }
      en <= 0; wait fall(clk); assert q == 70 % 32; clear <= 1; wait fall(clk); assert q == 0; }`,
    { libraries, gateDelay: 10_000 },
  );
  expect(result.failures).toEqual([]);
});
