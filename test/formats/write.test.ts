import { expect, test } from "vitest";
import { levelOf, minimalCover } from "../../src/formats/write/cover.js";
import { convert, elaborate, load, simulate } from "../../src/index.js";
import { PS } from "../support.js";

const written = (source: string, extension: string) => convert(load("in.anet", source), `out.${extension}`);
const gate = (items: string, extension: string) => written(`module M (in a, b, c, out y) { ${items} }`, extension);
const packed = (row: number, pins: number) =>
  [...Array(pins).keys()].reduce((sum, pin) => sum + (((row >> pin) & 1) << (2 * pin)), 0);

/** Edges of `outputs` while a counter's Gray code goes over `inputs`, twice. */
function edgesOf(file: string, text: string, inputs: string[], outputs: string[], files = {}, libraries = []) {
  const ports = [...inputs, ...outputs].map((name) => `${name} = ${name}`);
  const bench = `import "./${file}"; test "t" { wire ${[...inputs, ...outputs]}; dut: M(${ports});
    run { for i in 0..${2 << inputs.length} { {${inputs}} <= (i ^ (i >> 1)) % ${1 << inputs.length}; wait 100ps; } } }`;
  const simulation = simulate(
    elaborate(load("bench.anet", { files: { ...files, "bench.anet": bench, [file]: text }, libraries })),
  );
  simulation.run();
  const edges = outputs.map((name) => simulation.signal(name).trace.filter(({ time }) => time >= 100 * PS));
  for (const each of edges) expect(each.length).toBeGreaterThan(1);
  return edges;
}

test("every function of three inputs has an exact cover, and the cyclic one needs three products", () => {
  const rows = [...Array(8).keys()];
  const coverOf = (truth: number) =>
    minimalCover(3, (row) => rows.some((at) => packed(at, 3) === row && (truth >> at) & 1));
  for (let truth = 0; truth < 256; truth++) {
    const cover = coverOf(truth);
    expect(rows.map((row) => levelOf(cover, packed(row, 3)))).toEqual(rows.map((row) => (truth >> row) & 1));
  }
  expect(coverOf(0b01111110)).toHaveLength(3);
});

test.each([
  "y = a ? b : c ^ d",
  "y = !(a & b & c | d & e & f | g)",
  "y = parity({a, b, c, d, e, f, g})",
  "y = atleast(4, a, b, c, d, e, f, g, weights = [3, 1, 1, 2, 1, 1, 1])",
  "y = th(3, a, b, c, d, e, f, g)",
  "y = !C(a, b, plus = c, reset = d, set = e)",
  "y = latch(a, !b, set = c & d, reset = e & f, window = 0ps)",
])("rules behave as %s", (statement) => {
  const inputs = [..."abcdefg"].filter((name) => new RegExp(`\\b${name}\\b`).test(statement));
  const source = `module M (in ${inputs}, out y) { ${statement} after risefall(7ps, 9ps); }`;
  const { text } = written(source, "prs");
  expect(edgesOf("M.prs", text, inputs, ["y"])).toEqual(edgesOf("M.anet", source, inputs, ["y"]));
});

test("a mutex stays exclusive as rules, and as rules written from those", () => {
  const source = "module M (in a, b, out x, y) { {y, x} = mutex({b, a}) after 10ps; }";
  const once = written(source, "prs").text;
  const twice = convert(load("M.prs", once), "again.prs").text;
  const edges = edgesOf("M.anet", source, ["a", "b"], ["x", "y"]);
  expect(once).toContain('mk_exclhi("x", "y")');
  for (const text of [once, twice]) expect(edgesOf("M.prs", text, ["a", "b"], ["x", "y"])).toEqual(edges);
});

test("exclusion directives are written back", () => {
  const rules = "a & b -> x+\n~a -> x-\nb -> y+\n~b -> y-\nmk_exclhi(x, y)\nmk_excllo(x, c)\n";
  const lines = convert(load("M.prs", rules), "out.prs").text.trim().split("\n");
  expect(lines.map((line) => line.replace(/"|after 10 /g, "")).sort()).toEqual(rules.trim().split("\n").sort());
});

test("simple Verilog reads back", () => {
  const source =
    "module M (in a, b, c, out x, y) { wire n = a ^ b; x = !(n & c) after risefall(7ps, 9ps); y = x | a after 5ps; }";
  const edges = (file: string, text: string) => edgesOf(file, text, [..."abc"], ["x", "y"]);
  expect(edges("M.v", written(source, "v").text)).toEqual(edges("M.anet", source));
});

test(".anet output has the cells that are used, and imports a library that is .anet", () => {
  const files = {
    "M.v": "module M (input a, b, output y); wire n; INV u (.A(a), .Y(n)); Both v (.p(n), .q(b), .r(y)); endmodule",
    "cells.genlib": "GATE INV 1 Y=!A; PIN * INV 1 999 0 0 0 0\nGATE SPARE 1 Y=A; PIN * NONINV 1 999 0 0 0 0\n",
    "own/cells.anet": "module Both (in p, q, out r) { r = p & q after 3ps; }",
  };
  const libraries = ["cells.genlib", "own/cells.anet"];
  const { text } = convert(load("M.v", { files, libraries }), "out/M.anet");
  expect(text).toContain('import "../own/cells.anet";');
  expect(text).not.toContain("SPARE");
  expect(edgesOf("out/M.anet", text, ["a", "b"], ["y"], files)).toEqual(
    edgesOf("M.v", files["M.v"], ["a", "b"], ["y"], files, libraries),
  );
});

test.each([
  ["v", "y = a after 1ps;", 0],
  ["v", "y = a after [1ps, 2ps]; wire z = b after [1ps, 3ps];", 1],
  ["v", "y = dff(a, b) after involution(9ps, 9ps) init 0;", 2],
  ["v", "y = clock(1ns, jitter = 1ps);", 1],
  ["v", "y = a | y & b init 0;", 1],
  ["v", "process { y <= 1; }", 2],
  ["v", "y = a; inject stuck(y, 0);", 1],
  ["prs", "y = a & b & c after transport(1.5ps);", 2],
  ["prs", "y = a & b & c after paths(path(a, 1ps), 3ps);", 1],
  ["json", "y = a; always !y;", 1],
])("as .%s, `%s` has %i kinds of loss", (extension, items, kinds) => {
  expect(gate(items, extension).diagnostics.filter(({ code }) => code === "ignored")).toHaveLength(kinds as number);
});

test("JSON describes ports, nets and gates", () => {
  const { format, version, ports, nets, gates } = JSON.parse(
    gate("y = C(a, !b) after [1ps, 2ps] init 1;", "json").text,
  );
  const nameOf = (net: number) => nets[net].names[0];
  expect([format, version]).toEqual(["anet-netlist", 1]);
  expect(ports.map((port) => `${port.direction} ${port.nets.map(nameOf)}`)).toEqual(["in a", "in b", "in c", "out y"]);
  const delay = { kind: "inertial", rise: [1000, 2000], fall: [1000, 2000] };
  expect(gates).toMatchObject([{ kind: "hysteresis", up: ["10"], down: ["01"], delay }]);
  expect(gates[0].inputs.map(nameOf)).toEqual(["a", "b"]);
  expect(nets[gates[0].outputs[0]]).toEqual({ names: ["y"], start: "1", driver: "hysteresis" });
});

test("Graphviz has a cluster for each instance, and names stay inside their strings", () => {
  const { text } = written('module N (in a, out y) { y = !a; } module M (in a, out y) { `"};\\`: N(a, y); }', "dot");
  expect(text).toContain('label="\\"};\\\\: N";');
  expect(text.replace(/"(\\.|[^"\\])*"/g, "").match(/subgraph|[{}]|->/g)).toEqual([
    "{",
    "subgraph",
    "{",
    "}",
    "->",
    "->",
    "}",
  ]);
});
