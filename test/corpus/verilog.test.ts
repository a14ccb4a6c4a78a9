import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { runBench } from "../formats/verilog-support.js";
import { icarus } from "../peers/run-icarus.js";
import { diagnosticsOf } from "../support.js";
import { corpusPath } from "./corpus.js";

const read = (file: string) => readFileSync(corpusPath(file), "utf8");
const WORKCRAFT = { libraries: [corpusPath("stg/lib/workcraft.lib")], gateDelay: 10_000 };

/** The names in the declarations of one direction, in the last module. */
function declared(text: string, direction: string) {
  const module = text.slice(text.lastIndexOf("\nmodule"));
  return [...module.matchAll(new RegExp(`^\\s*${direction} ([^;]*);`, "gm"))].flatMap(
    ([, names]) => names.match(/\w+/g) ?? [],
  );
}

const connect = (names: string[], bus: string) => names.map((name, at) => `${name} = ${bus}[${at}]`);

test("c6288 multiplies 1,000 random pairs", { timeout: 60_000 }, () => {
  const text = read("verilog/c6288.v");
  const outputs = declared(text, "output");
  // The benchmark lists the two highest bits of the product the other way round.
  outputs.push(...outputs.splice(30, 1));
  const { result } = runBench(
    { "top.v": text },
    `wire i[32], p[32]; dut: c6288(${connect(declared(text, "input"), "i")}, ${connect(outputs, "p")});
    run { for n in 0..1000 { var a = random(65536); var b = random(65536); i <= a + 65536 * b; wait 1ns; assert p == a * b; } }`,
  );
  expect(result.failures).toEqual([]);
});

test("s5378 matches Icarus cycle by cycle", { timeout: 60_000 }, () => {
  const text = read("verilog/s5378.v");
  const inputs = declared(text, "input").filter((name) => name !== "CK");
  const outputs = declared(text, "output");
  const ports = [...connect(inputs, "i"), ...connect(outputs, "o"), "CK = clk"];
  const cycles = icarus(`${text.replace("reg Q;", "reg Q = 0;")}
    module t; reg clk; reg [${inputs.length - 1}:0] i; wire [${outputs.length - 1}:0] o;
    s5378 dut (${ports.map((port) => port.replace(/(.*) = (.*)/, ".$1($2)"))});
    initial repeat (500) begin clk = 0; i = {$random, $random}; #1 $display("[0x%h, 0x%h]", i, o); clk = 1; #1; end endmodule`);
  expect(new Set(cycles.map((line) => line.split(",")[1])).size).toBeGreaterThan(100);
  const { result } = runBench(
    { "top.v": text },
    `wire clk, i[${inputs.length}], o[${outputs.length}]; dut: s5378(${ports});
    run { for cycle in [${cycles}] { clk <= 0; i <= cycle[0]; wait 1ns; assert o == cycle[1]; clk <= 1; wait 1ns; } }`,
  );
  expect(result.failures).toEqual([]);
});

test.each(["stg/vme/vme-tm.v", "stg/vme/vme-assign.sv"])("%s starts in its stated state, and stays there", (file) => {
  const simulation = simulate(elaborate(load(corpusPath(file), WORKCRAFT)));
  simulation.run(1e9);
  const state = /initial state:\s*\/\/ (.*)/.exec(read(file))?.[1].trim().split(" ") ?? [];
  expect(state).toHaveLength(24);
  for (const word of state) {
    const signal = simulation.signal(word.replace("!", ""));
    expect([signal.status(0), signal.trace], word).toEqual([Number(word[0] !== "!"), []]);
  }
});

/** These use cells or modules that the corpus does not have. */
const INCOMPLETE = /caravel|kyupy|opensta|openroad|yosys|flat-arbiter|bus-concatenation/;

test.each(readdirSync(corpusPath("."), { recursive: true, encoding: "utf8" }).filter((file) => /\.s?v$/.test(file)))(
  "%s loads, or names the cells that it lacks",
  (file) => {
    const options = file.includes("osu018")
      ? { libraries: [corpusPath("sdf/liberty-osu018/osu018_stdcells.lib")] }
      : WORKCRAFT;
    const problems = diagnosticsOf(() => elaborate(load(corpusPath(file), options)));
    expect(problems.length > 0, problems[0]?.message).toBe(INCOMPLETE.test(file));
    for (const { code, notes } of problems)
      expect([code, notes.some(({ message }) => message.includes("--lib"))]).toEqual(["unknown-name", true]);
  },
);
