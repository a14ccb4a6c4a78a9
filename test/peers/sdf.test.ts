import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { absolute, cell, sdfOf } from "../formats/sdf-support.js";
import { PS, scratchFolder } from "../support.js";

const FUNCTIONS = { NAND: "~(A & B)", NOR: "~(A | B)", XOR: "A ^ B" };
const [INPUTS, GATES, STEPS, STEP] = [4, 12, 120, 5000];

test.each([1, 2, 3])("path delays give the edges that Icarus gives (seed %d)", (start) => {
  let seed = start * 7919;
  const random = (below: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  // Each step changes one input and no paths reconverge, so the rules for short pulses play no part.
  const gates = Array.from({ length: GATES }, (_, at) => {
    const depth = at % (INPUTS - 1);
    const chain = Math.floor(at / (INPUTS - 1));
    const [a, b] = [depth === 0 ? `i[${chain % INPUTS}]` : `o[${at - 1}]`, `i[${(chain + depth + 1) % INPUTS}]`];
    return { type: Object.keys(FUNCTIONS)[random(3)], name: `g${at}`, pins: `.A(${a}), .B(${b}), .Y(o[${at}])` };
  });
  const value = () => `(${20 + random(300)})`;
  const paths = () => absolute(`(IOPATH A Y ${value()} ${value()}) (IOPATH B Y ${value()} ${value()})`);
  const flips = Array.from({ length: STEPS }, () => random(INPUTS));
  const library = Object.entries(FUNCTIONS).map(
    ([type, logic]) => `module ${type}(input A, input B, output Y); assign Y = ${logic};
      specify (A => Y) = (1, 1); (B => Y) = (1, 1); endspecify endmodule`,
  );
  const folder = scratchFolder({
    "design.v": `\`timescale 1ps/1ps\n${library.join("\n")}
      module chains(input [${INPUTS - 1}:0] i, output [${GATES - 1}:0] o);
      ${gates.map(({ type, name, pins }) => `${type} ${name} (${pins});`).join("\n")} endmodule`,
    "design.sdf": sdfOf(
      gates.map(({ type, name }) => cell(type, name, paths())).join("\n"),
      "(DIVIDER .) (TIMESCALE 1ps)",
    ),
    "bench.v": `\`timescale 1ps/1ps\nmodule bench; reg [${INPUTS - 1}:0] i = 0; wire [${GATES - 1}:0] o; chains dut(i, o);
      ${gates.map((_, at) => `always @(o[${at}]) if ($time >= ${STEP}) $display("edge ${at} %0d %b", $time, o[${at}]);`).join("\n")}
      initial begin $sdf_annotate("design.sdf", dut); ${flips.map((bit) => `#${STEP} i[${bit}] = ~i[${bit}];`).join(" ")} end
      endmodule`,
    "bench.anet": `import "./design.v"; test "t" { wire i[${INPUTS}], o[${GATES}]; dut: chains(i, o);
      run { ${flips.map((bit) => `wait ${STEP}ps; i[${bit}] <= !i[${bit}];`).join(" ")} wait ${STEP}ps; } }`,
  });
  execFileSync("iverilog", ["-gspecify", "-o", "bench.vvp", "bench.v", "design.v"], { cwd: folder });
  const output = execFileSync("vvp", ["bench.vvp"], { cwd: folder, encoding: "utf8" });
  const expected = output.split("\n").filter((line) => line.startsWith("edge"));

  const simulation = simulate(elaborate(load(join(folder, "bench.anet"), { sdf: [join(folder, "design.sdf")] })));
  simulation.run();
  const edges = gates.flatMap((_, at) =>
    simulation.signal(`o[${at}]`).trace.map(({ time, level }) => `edge ${at} ${time / PS} ${level}`),
  );
  expect(expected.length).toBeGreaterThan(STEPS);
  expect(edges.toSorted()).toEqual(expected.toSorted());
});
