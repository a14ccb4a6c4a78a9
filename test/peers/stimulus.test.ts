import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { NS, PS, scratchFolder } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";

// The bench has an `up` and a `down` of its own, crossed over, so only the design's scope gives the right outputs.
const VERILOG = `\`timescale 1ns/1ps
module Design(input clk, input [8:1] down, input [0:7] up, input \\i[0] , output y, output z, output reg q);
  assign #0.12 y = down[1] ^ up[0];
  assign #0.07 z = (down[7] & up[6]) | \\i[0] ;
  initial q = 0;
  always @(posedge clk) q <= #0.03 y ^ z;
endmodule
module bench;
  reg clk = 0, \\i[0] = 0;
  reg [7:0] up = 3, down = 0;
  real level = 0.5;
  Design dut(.clk(clk), .down(up), .up(down), .\\i[0] (\\i[0] ));
  always #0.5 clk = !clk;
  initial begin
    $dumpfile("icarus.vcd");
    $dumpvars;
    repeat (200) begin
      #1 {up, down, \\i[0] } = $random;
      level = level + 1;
    end
    #0.9 $finish;
  end
endmodule
`;

const ANET = `module Design(in clk, in down[8], in up[8], in \`i[0]\`, out y, out z, out q) {
  y = down[0] ^ up[7] after 120ps;
  z = (down[6] & up[1]) | \`i[0]\` after 70ps;
  q = dff(y ^ z, clk) after 30ps;
}`;

test("a dump by Icarus drives a design to the outputs that Icarus dumped", () => {
  const cwd = scratchFolder({ "bench.v": VERILOG, "design.anet": ANET });
  execFileSync("iverilog", ["-o", "bench.vvp", "bench.v"], { cwd });
  execFileSync("vvp", ["-n", "bench.vvp"], { cwd });
  const stimulus = join(cwd, "icarus.vcd");
  const netlist = elaborate(load(join(cwd, "design.anet"), { stimulus }));
  expect(netlist.diagnostics.filter(({ severity }) => severity !== "note")).toEqual([]);
  const simulation = simulate(netlist);
  simulation.run();
  // The strict reader knows no reals.
  const text = readFileSync(stimulus, "utf8").replace(/^(\$var real|r\d).*\n/gm, "");
  const vcd = readVcd(text);
  for (const name of ["y", "z", "q"]) {
    // Icarus starts its gates at x, and has settled by the first nanosecond.
    const expected = vcd
      .changes(`bench/dut/${name}`)
      .map(([time, value]) => ({ time: time * PS, level: Number(value) }))
      .filter(({ time }) => time >= NS);
    expect(expected.length).toBeGreaterThan(50);
    expect(simulation.signal(name).trace.filter(({ time }) => time >= NS)).toEqual(expected);
  }
});
