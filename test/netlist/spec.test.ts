import { expect, test } from "vitest";
import { netName } from "../../src/netlist/names.js";
import type { Netlist } from "../../src/netlist/netlist.js";
import { cycle, HANDSHAKE, specified } from "../spec-support.js";
import { diagnosticsOf } from "../support.js";

const BUFFER = "module Top(in a, out y) { y = a after 10ps; }";
const namesOf = (netlist: Netlist) => netlist.spec?.nets.map((net) => netName(netlist, net));
const startsOf = (netlist: Netlist) =>
  Object.fromEntries(Array.from(netlist.start, (level, net) => [netName(netlist, net), level]));
const vcdOf = (name: string) =>
  `$timescale 1ns $end $scope module m $end $var reg 1 ! ${name} $end $upscope $end $enddefinitions $end #0 0! #1 1!`;

test("signals match bits, paths and names in backticks", () => {
  const source = `module Inner(in i) { wire q = i after 1ps; }
    module Top(in a[1], out \`b.c\`) { u: Inner(a[0]); \`b.c\` = a[0] after 2ps; }`;
  const netlist = specified(source, cycle("a[0]", "u.q b.c", "a[0]+ u.q+ b.c+ a[0]- u.q- b.c-"));
  expect(namesOf(netlist)).toEqual(["a[0]", "u.q", "b.c"]);
});

test("a Verilog bus keeps its own indices", () => {
  const source = "module top(input [1:2] a, output y); buf #1 (y, a[1]); endmodule";
  const bind = (bit: string) => specified(source, cycle(bit, "y", `${bit}+ y+ ${bit}- y-`), {}, "top.v");
  const { spec, gates, signals } = bind("a[1]");
  const [input, output] = spec?.nets ?? [];
  expect(signals.net[gates.pins[gates.pinStart[output]]]).toBe(input);
  expect(diagnosticsOf(() => bind("a[0]"))).toMatchObject([{ code: "unknown-name" }]);
});

test.each([
  ["module Top(in a, out yy) { yy = a after 1ps; }", cycle("a", "yz", "a+ yz+ a- yz-"), "unknown-name", /`yy`/],
  ["module Top(in a, in y) {}", HANDSHAKE, "type", /an input of `Top`/],
  ["module Top(in a, out y) { y = a; }", HANDSHAKE, "duplicate", /`a` and `y` are one net/],
  ["module Top(in a, out y[2]) { y = [a, a] after 1ps; }", HANDSHAKE, "width", /y\[0\]/],
])("%s is refused at the signal", (source, spec, code, text) => {
  const diagnostics = diagnosticsOf(() => specified(source, spec));
  expect(diagnostics).toMatchObject([{ code, location: { file: "spec.g", line: 2 } }]);
  expect(JSON.stringify(diagnostics)).toMatch(text);
});

test("a stimulus may drive the other inputs, and only those", () => {
  const source = "module Top(in a, in go, out y) { y = a & go after 10ps; }";
  const bind = (name: string) => specified(source, HANDSHAKE, { stimulus: "s.vcd", files: { "s.vcd": vcdOf(name) } });
  expect(bind("go").diagnostics).toEqual([]);
  expect(diagnosticsOf(() => bind("a"))).toMatchObject([{ code: "multiple-drivers", location: { file: "spec.g" } }]);
  expect(specified(source, HANDSHAKE).diagnostics).toMatchObject([
    { code: "ignored", message: "the specification does not have `go`" },
  ]);
});

test("inputs, stored levels and open loops start as the specification does, and the rest follows", () => {
  const source = `module Top(in a, out y, out z) {
    y = C(a, a) after 1ps;
    wire n = ~y after 1ps;
    z = z & ~n | z & a after 1ps;
  }`;
  const netlist = specified(source, cycle("a", "y z", "a- y- z- a+ y+ z+"));
  expect(startsOf(netlist)).toEqual({ a: 1, y: 1, n: 0, z: 1 });
  expect(netlist.diagnostics).toEqual([]);
});

test("an `init`, and a level that the inputs force, stay as they are", () => {
  const source = "module Top(in a, out y, out z) { y = C(a, a) after 1ps init 0; z = ~a after 1ps; }";
  expect(startsOf(specified(source, cycle("a", "y z", "a- y- z- a+ y+ z+")))).toEqual({ a: 1, y: 0, z: 0 });
});

test("a foreign netlist without delays is told of --gate-delay", () => {
  const source = "module top(input a, output y); wire n; not (n, a); not (y, n); endmodule";
  expect(specified(source, HANDSHAKE, {}, "top.v").diagnostics).toMatchObject([
    { code: "no-delay", notes: [{ message: expect.stringContaining("--gate-delay") }] },
  ]);
  expect(specified(source, HANDSHAKE, { gateDelay: 1000 }, "top.v").diagnostics).toEqual([]);
});

test.each([[0, 5] as const, [5, 4] as const, [1.5, 2] as const])("a delay from %d to %d is refused", (...specDelay) => {
  expect(diagnosticsOf(() => specified(BUFFER, HANDSHAKE, { specDelay }))).toMatchObject([{ code: "usage" }]);
});
