import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { anet, diagnosticsOf, NS, PS, scratchFolder } from "../support.js";

const BUFFER = "module Top(in a, out y) { y = a after 10ps; }";
const BUS = "module Top(in d[4], out y[4]) { y = d; }";
const A = "$var wire 1 ! a $end";
const vcd = (declarations: string, changes: string, timescale = "1ns") =>
  `$timescale ${timescale} $end\n${declarations}\n$enddefinitions $end\n${changes}`;
const scope = (name: string, body: string) => `$scope module ${name} $end ${body} $upscope $end`;

function build(source: string, stimulus: string, options = {}) {
  const files = { "top.anet": source, "in.vcd": stimulus };
  return elaborate(load("top.anet", { files, stimulus: "in.vcd" }), options);
}

function dump(netlist, until?: number, options = {}) {
  const simulation = simulate(netlist);
  let text = "";
  const stream = simulation.writeVcd((bytes) => (text += Buffer.from(bytes).toString()), options);
  simulation.run(until);
  stream.close();
  return text;
}

/** The levels of some nets at each of these times, in nanoseconds. */
function levels(netlist, names: string[], times: number[]) {
  const simulation = simulate(netlist);
  simulation.run(100 * NS);
  return times.map((time) => names.map((name) => simulation.signal(name).status(time * NS)).join(""));
}

const D = ["d[3]", "d[2]", "d[1]", "d[0]"];
const places = (diagnostics) => diagnostics.map(({ code, location }) => `${code} ${location.file}:${location.line}`);

test.each([
  ["1 s", "2", 2e15],
  ["\n 100\n ps\n", "3", 300 * PS],
  ["244ns", "2", 488 * NS],
  ["1ns", "1.25", 1250 * PS],
  ["100as", "30", 3],
])("timescale %j, time %s", (timescale, time, expected) => {
  expect(simulate(build(BUFFER, vcd(A, `#0 0!\n#${time} 1!\n`, timescale))).run().endTime).toBe(expected + 10 * PS);
});

test.each(["d [3:0]", "d[3:0]", "d [0:3]", "d [4:1]", "d", "\\d [3:0]", "D[3:0]"])("a vector %s", (reference) => {
  const changes = "#0 b1 #\n#1 bx0 #\n#2 B10 #\n#3 bHLUz #\n#4 $dumpoff bx # $end\n#5 $dumpon b1100 # $end\n";
  const netlist = build(BUS, vcd(`$var reg 4 # ${reference} $end`, changes));
  expect(levels(netlist, D, [0, 1, 2, 3, 4, 5])).toEqual(["0001", "xxx0", "0010", "10xx", "xxxx", "1100"]);
});

test("a bus in pieces, with a shared code, among reals and strings", () => {
  const declarations = `$var wire 1 ! d [4] $end $var wire 2 $ d [3:2] $end $var wire 1 ! \\d[1] $end
    $var real 64 r level $end $var string 1 s state $end`;
  const netlist = build(BUS, vcd(declarations, "#0 1! b01 $ r1.5e3 r sIDLE s\n#1 $dumpall 0! b10 $ $end\n"));
  expect(levels(netlist, D, [0, 1])).toEqual(["1011", "0100"]);
});

test("scalars named like bits take the bit of that index", () => {
  const source = "module Top(in `i[0]`, in `i[1]`, in `1`, out y[3]) { y[0] = `i[0]`; y[1] = `i[1]`; y[2] = `1`; }";
  const netlist = build(source, vcd("$var wire 2 ! i [0:1] $end $var wire 1 % \\1 $end", "#0 b10 ! 1%\n"));
  expect(levels(netlist, ["y[0]", "y[1]", "y[2]"], [0])).toEqual(["101"]);
});

test("the scope with the module's names is chosen over the bench and the cells", () => {
  const dut = scope("dut", `$var wire 1 + a $end $var wire 1 - y $end ${scope("cell", "$var wire 1 ! a $end")}`);
  const netlist = build(BUFFER, vcd(scope("bench", `${A} ${dut}`), "#0 0! 1+ 0-\n"));
  expect(levels(netlist, ["a", "y"], [0])).toEqual(["11"]);
  expect(netlist.diagnostics).toEqual([]);
});

test("the values at time 0 are start levels, and make no transition", () => {
  const netlist = build(BUFFER, vcd(A, "$dumpvars x! $end\n#0 0! 1!\n#5\n"));
  expect(simulate(netlist).run().transitions).toBe(0);
  expect(levels(netlist, ["a", "y"], [0])).toEqual(["11"]);
});

test.each([
  ["a cut value", vcd(A, "#0 0!\n#20 1!\nb1"), "in.vcd:6"],
  ["a cut time", vcd(A, "#0 0!\n#20 1!\n#2"), "in.vcd:6"],
  ["a cut code", vcd(`${A} $var wire 1 !! b $end`, "#0 0!\n#20 1!\n0!"), "in.vcd:6"],
  ["a pulse of no width", vcd(A, "#0 0!\n#10 1! 0!\n#20 1!\n"), "in.vcd:1"],
  ["twin scopes", vcd(`${scope("u", A)}\n${scope("v", "$var wire 1 + a $end")}`, "#0 0!\n#20 1!\n"), "in.vcd:3"],
])("%s gets a warning", (_, text, place) => {
  const netlist = build(BUFFER, text);
  expect(places(netlist.diagnostics)).toEqual([`ignored ${place}`]);
  expect(levels(netlist, ["a"], [10, 30])).toEqual(["0", "1"]);
});

test("inputs that the file lacks are named", () => {
  const { diagnostics } = build("module Top(in a,\n in A, out y) { y = a & A; }", vcd(A, "#0 1!\n"));
  expect(places(diagnostics)).toEqual(["ignored top.anet:2"]);
  expect(diagnostics[0].message).toContain("`A`");
});

test.each([
  ["unknown-name in.vcd:1", BUS, vcd(A, "")],
  ["width in.vcd:2", BUS, vcd("$var wire 5 ! d [4:0] $end", "")],
  ["type in.vcd:2", BUFFER, vcd("$var real 1 ! a $end", "")],
  ["usage top.anet:1", 'test "t" { run 1ns; }', vcd(A, "")],
  ["range in.vcd:5", BUFFER, vcd(A, "#2\n#1\n")],
  ["limit in.vcd:4", BUFFER, vcd(A, "#9007199254740993\n", "1fs")],
  ["unknown-name in.vcd:4", BUFFER, vcd(A, "1?\n")],
  ["width in.vcd:4", BUFFER, vcd(A, "b10 !\n")],
  ["type in.vcd:4", BUFFER, vcd(A, "r0.5 !")],
  ["syntax in.vcd:1", BUFFER, ""],
])("%s", (place, source, text) => {
  expect(places(diagnosticsOf(() => build(source, text)))).toEqual([place]);
});

const CIRCUIT = `module Top(in a, in d[2][2], out y, out q) {
  y = C(a, d[0][1] ^ d[1][0]) after [20ps, 90ps];
  q = dff(y, a) after 30ps;
}`;

test("our own dump of a run, given back, reproduces the run", () => {
  const bench = `${CIRCUIT.replace(/\[20ps, 90ps\]/, "55ps")}
    test "t" {
      wire a, d[2][2], y, q;
      dut: Top(a, d, y, q);
      process { a <= 1; loop { wait 171ps; a <= !a; } }
      for i in 0..2 { for j in 0..2 { d[i][j] = noise(130ps); } }
      run 20ns;
    }`;
  const original = dump(elaborate(load("top.anet", bench)), undefined, { meta: "z" });
  const again = simulate(build(bench, original, { top: "Top" }));
  const first = simulate(elaborate(load("top.anet", bench)));
  first.run();
  again.run(20 * NS);
  expect(first.signal("y").trace.length).toBeGreaterThan(20);
  for (const name of ["a", "d[0][1]", "d[1][0]", "y"])
    expect(again.signal(name).trace).toEqual(first.signal(name).trace);
  const replayed = dump(build(CIRCUIT, original), 20 * NS);
  expect(dump(build(CIRCUIT, replayed), 20 * NS)).toBe(replayed);
});

const TOGGLES = vcd(A, `${Array.from({ length: 1000 }, (_, at) => `#${at} ${at % 2}!\n`).join("")}#2000\n`);

test("a snapshot holds the position in the stimulus", () => {
  const netlist = build(BUFFER, TOGGLES);
  const [simulation, other] = [simulate(netlist), simulate(netlist)];
  simulation.run(400.5 * NS);
  const snapshot = simulation.snapshot();
  simulation.run();
  for (const each of [simulation, other]) {
    each.restore(snapshot);
    expect(each.transitions).toBe(2 * 400);
    expect(each.run()).toMatchObject({ transitions: 2 * 999, endTime: 999 * NS + 10 * PS });
  }
});

test("a fault overrides the stimulus while it lasts", () => {
  const netlist = build(BUFFER, TOGGLES, { inject: ["stuck(a, 0, at = 500ps, until = 3500ps)"] });
  expect(levels(netlist, ["a"], [1, 3, 3.75, 4, 5])).toEqual(["0", "0", "1", "0", "1"]);
});

test("the command runs to the file's last time, unless --until is given", () => {
  const folder = scratchFolder({ "top.anet": BUFFER, "in.vcd": TOGGLES });
  const lastTime = (...flags: string[]) => {
    expect(anet(["sim", "top.anet", "--stimulus", "in.vcd", "--vcd", "out.vcd", ...flags], folder).status).toBe(0);
    return Number(readFileSync(join(folder, "out.vcd"), "utf8").match(/^#\d+/gm).at(-1).slice(1));
  };
  expect(lastTime()).toBe(2000 * NS);
  expect(lastTime("--until", "7ns", "--seeds", "2", "--jobs", "1")).toBe(7 * NS);
});

test("a damaged file gives a run or a located diagnostic", () => {
  const text = vcd(scope("t", `$var wire 4 # d [3:0] $end ${A}`), "#0 $dumpvars b1 # 0! $end\n#10 bx01 #\n#25 1!\n");
  let seed = 1;
  const draw = (bound: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % bound;
  };
  let refused = 0;
  for (let round = 0; round < 500; round++) {
    const [at, from] = [draw(text.length), draw(text.length)];
    const damaged = text.slice(0, at) + text.slice(from, from + draw(6)) + text.slice(at + draw(6));
    const diagnostics = diagnosticsOf(() => simulate(build(BUS, damaged)).run());
    for (const { location } of diagnostics) expect(location?.file, damaged).toBe("in.vcd");
    refused += Math.sign(diagnostics.length);
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(500);
});
