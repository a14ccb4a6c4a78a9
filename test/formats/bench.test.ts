import { expect, test } from "vitest";
import { elaborate, load } from "../../src/index.js";
import { diagnosticsOf } from "../support.js";
import { allVectors, applyVectors, crashesOf } from "./apply-vectors.js";

const COUNTER = `# counts while CK is 1
INPUT(CK)
OUTPUT(1) OUTPUT(2)
OUTPUT(CK)
1 = DFF(n1)
2 = DFFRSE( n2, gnd, gnd, gnd, gnd )
n1 = xor(1, CK)
n2 = LUT 0x6 ( 2, carry )
carry = And(1, CK, 1)
`;

function respond(text: string, inputs: string[], outputs: string[], vectors: string[], gateDelay?: number) {
  const options = { netlist: "./top.bench", files: { "top.bench": text }, gateDelay };
  return applyVectors("top", inputs, outputs, vectors, options);
}

test.each([
  ["AND(a, b, c)", "00000001"],
  ["nand(a, b, c)", "11111110"],
  ["Or(a, b, c)", "01111111"],
  ["NOR(a, b, c)", "10000000"],
  ["XOR(a, b, c)", "01101001"],
  ["XNOR(a, b, c)", "10010110"],
  ["NOT(a)", "11110000"],
  ["BUFF(b)", "00110011"],
  ["buf(c)", "01010101"],
  ["vdd", "11111111"],
  ["OR(gnd, c)", "01010101"],
  ["LUT 0xe4 (a, b, c)", "00110101"],
  ["LUT 0x5 (a)", "11110000"],
  [`AND(${"a, ".repeat(5000)}b)`, "00000011"],
])("gate %#", (gate, column) => {
  const text = `INPUT(a)\ninput(b)\nINPUT( c )\nOUTPUT(y)\ny = ${gate}`;
  expect(respond(text, ["a", "b", "c"], ["y"], allVectors(3)).join("")).toBe(column);
});

test.each([undefined, 10_000])("flip-flops share an added clock, with gate delay %s", (gateDelay) => {
  const vectors = ["01", "11", "01", "11", "01", "11", "00", "10"];
  const outputs = respond(COUNTER, ["CK_1", "CK"], ["2", "1", "CK_out"], vectors, gateDelay);
  expect(outputs).toEqual(["001", "011", "011", "101", "101", "111", "110", "110"]);
});

test("flip-flops draw no notes", () => {
  expect(elaborate(load("top.bench", COUNTER), { top: "top" }).diagnostics).toEqual([]);
});

test.each([
  ["y = AND(a, b) OUTPUT(y)", "no-driver 2:12"],
  ["a = NOT(a)", "duplicate 2:1"],
  ["y = NOT(a, a)", "argument 2:5"],
  ["y = MUX(a, a, a)", "unsupported 2:5"],
  ["y = LUT 0x1f (a, a)", "width 2:9"],
  ["y = AND(a a)\nz NOT(a)", "syntax 2:10,syntax 3:2"],
])("%s is refused", (line, expected) => {
  const found = diagnosticsOf(() => load("top.bench", `INPUT(a)\n${line}`));
  expect(found.map(({ code, location }) => `${code} ${location.line}:${location.column}`).join()).toBe(expected);
});

test("an undefined net that reaches no output is only warned of", () => {
  const { diagnostics } = load("top.bench", "INPUT(a) OUTPUT(a)\nspare = NOT(gone)");
  expect(diagnostics).toMatchObject([{ code: "ignored", location: { line: 2, column: 13 } }]);
});

test("survives mutation", () => {
  expect(crashesOf(COUNTER, (text) => elaborate(load("top.bench", text), { top: "top" }))).toEqual([]);
});
