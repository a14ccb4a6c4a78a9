import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { elaborate, load } from "../../src/index.js";
import { applyVectors } from "../formats/apply-vectors.js";
import { corpusPath } from "./corpus.js";

function portsOf(circuit: string) {
  const text = readFileSync(corpusPath(`bench/${circuit}.bench`), "utf8");
  return [/^INPUT\((\w+)/gm, /^OUTPUT\((\w+)/gm].map((line) => [...text.matchAll(line)].map((match) => match[1]));
}

function randomVectors(count: number, width: number) {
  let state = 1;
  const bit = () => {
    state = (state * 48271) % 2147483647;
    return (state >> 12) & 1;
  };
  return Array.from({ length: count }, () => Array.from({ length: width }, bit).join(""));
}

const lowestFirst = (bits: string) => Number.parseInt([...bits].reverse().join(""), 2);

test("c6288 multiplies 1,000 random pairs", () => {
  const [inputs, outputs] = portsOf("c6288");
  // The file lists the two highest bits of the product in the other order.
  outputs.push(...outputs.splice(-2).reverse());
  const vectors = randomVectors(1000, 32);
  const products = applyVectors("c6288", inputs, outputs, vectors, { netlist: corpusPath("bench/c6288.bench") });
  expect(products.map(lowestFirst)).toEqual(vectors.map((v) => lowestFirst(v.slice(0, 16)) * lowestFirst(v.slice(16))));
});

test("s38417 elaborates without a remark", () => {
  expect(elaborate(load(corpusPath("bench/s38417.bench")), { top: "s38417" }).diagnostics).toEqual([]);
});

test.each(["c17", "c432", "c6288", "s27", "s5378"])("%s agrees with its Verilog", (circuit) => {
  const [data, outputs] = portsOf(circuit);
  const isClocked = circuit.startsWith("s");
  const inputs = isClocked ? ["CK", ...data] : data;
  const vectors = randomVectors(100, data.length).flatMap((v) => (isClocked ? [`0${v}`, `1${v}`] : [v]));
  const renamed = (names: string[]) => names.map((name) => name.replace(/^\d/, "N$&"));
  const bench = applyVectors(circuit, inputs, outputs, vectors, { netlist: corpusPath(`bench/${circuit}.bench`) });
  const netlist = corpusPath(`verilog/${circuit}.v`);
  expect(new Set(bench).size).toBeGreaterThan(1);
  expect(bench).toEqual(applyVectors(circuit, renamed(inputs), renamed(outputs), vectors, { netlist }));
});
