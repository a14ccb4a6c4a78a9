import { basename } from "node:path";
import { expect, test } from "vitest";
import { printName, printString } from "../../src/dsl/printer.js";
import { convert, elaborate, type LoadOptions, load, simulate } from "../../src/index.js";
import { PS } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { corpusPath } from "./corpus.js";
import { CELLS } from "./foundry-cells.js";

const WORKCRAFT = ["stg/lib/workcraft.lib"];
const SYNC = ["stg/sync-models/libraries/workcraft.lib", "stg/sync-models/libraries/extra.lib"];
const STAND_INS = "cells.anet";
const OSU = ["sdf/liberty-osu018/osu018_stdcells.lib"];

const RULES = [
  "broccoli/lecture_18_e1",
  "act-aflat/13",
  "act-aflat/27",
  "hackt/logic-01",
  "hackt/wchb-01",
  "hackt/interference-03",
].map((name) => `prs/${name}.prs`);

/** Each netlist with its libraries and its SDF file. */
const NETLISTS: [string, string[]?, string?][] = [
  ...RULES.map((file): [string] => [file]),
  ...["c17", "c432", "c6288", "s27", "s5378", "s38417"].map((name): [string] => [`bench/${name}.bench`]),
  ...["c17", "c432", "c6288", "s27", "s5378", "genus/c432"].map((name): [string] => [`verilog/${name}.v`]),
  ...["vme/vme-tm.v", "vme/vme-assign.sv"].map((name): [string, string[]] => [`stg/${name}`, WORKCRAFT]),
  ...["bus-hier.circuit", "hier_buck_control", "mutex-late-buf.circuit", "mutex-early-buf.circuit"].map(
    (name): [string, string[]] => [`stg/workcraft-netlists/${name}.v`, WORKCRAFT],
  ),
  ...["flat-arbiter/circuit", "flat-arbiter/circuit-deadlock", "d-element/circuit"].map((name): [string, string[]] => [
    `stg/sync-models/examples/${name}.v`,
    SYNC,
  ]),
  ["sdf/liberty-osu018/simple.v", OSU],
  ["verilog/yosys/rng_haltonBase2.synth_yosys.v", [STAND_INS]],
  ["stg/workcraft-netlists/bus-concatenation.circuit.v", [STAND_INS]],
  ...["openroad-sta/sdf_test4", "opensta/example1", "kyupy/gates"].map((name): [string, string[], string] => [
    `sdf/${name}.v`,
    [STAND_INS],
    `sdf/${name}.sdf`,
  ]),
  ["sdf/caravel/spare_logic_block.v", [STAND_INS], "sdf/caravel/spare_logic_block.tt.sdf"],
  ["sdf/iverilog/sdf_interconnect1.v", [], "sdf/iverilog/sdf_interconnect1.sdf"],
];

interface Top {
  name: string;
  ports: { name: string; direction: string; nets: number[] }[];
}

/** Runs a module under random inputs. Gives all its waveforms, and the traces of its ports. */
function run(file: string, options: LoadOptions, { name, ports }: Top) {
  const wires = ports.map(({ nets }, at) => `wire p${at}[${nets.length}];`);
  const connections = ports.map((port, at) => `${printName(port.name)} = p${at}${port.nets.length === 1 ? "[0]" : ""}`);
  const drivers = ports.flatMap(({ direction, nets }, at) =>
    direction === "in"
      ? nets.map((_, bit) => `process { loop { wait [5ps, 1500ps]; p${at}[${bit}] <= !p${at}[${bit}]; } }`)
      : [],
  );
  const bench = `import ${printString(file)};
    test "t" { ${wires.join(" ")} dut: ${printName(name)}(${connections}); ${drivers.join("\n")} run 10ns; }`;
  const design = load("bench.anet", { ...options, files: { ...options.files, "bench.anet": bench } });
  const paths = ports.flatMap(({ nets }, at) => nets.map((_, bit) => `p${at}[${bit}]`));
  const simulation = simulate(elaborate(design), { watch: ["p*"] });
  let dump = "";
  const stream = simulation.writeVcd((bytes) => {
    dump += Buffer.from(bytes).toString("latin1");
  });
  const { transitions, events, endTime } = simulation.run();
  stream.close();
  if (drivers.length > 0) expect(transitions).toBeGreaterThan(0);
  const traces = paths.map((path) => simulation.signal(path).trace);
  // A VCD lists its variables in the order of the source text, so they are compared by name.
  const vcd = readVcd(dump);
  const waveforms = vcd.paths.map((path) => `${path} ${vcd.changes(path).join(" ")}`).sort();
  return { waveforms, behaviour: { transitions, events, endTime, traces } };
}

function before(file: string, libraries: string[] = [], sdf?: string) {
  const files = { [STAND_INS]: CELLS };
  const options = {
    files,
    libraries: libraries.map((path) => (path === STAND_INS ? path : corpusPath(path))),
    sdf: sdf ? [corpusPath(sdf)] : [],
    gateDelay: 10 * PS,
  };
  const design = load(corpusPath(file), options);
  const top: Top = JSON.parse(convert(design, "out.json").text);
  const after = (output: string) =>
    run(`./${output}`, { files: { ...files, [output]: convert(design, output).text } }, top);
  return { original: run(corpusPath(file), options, top), after };
}

test.each(NETLISTS)(
  "%s runs the same as .anet",
  (file, libraries, sdf) => {
    const { original, after } = before(file, libraries, sdf);
    expect(after("out.anet")).toEqual(original);
  },
  120_000,
);

test.each(RULES)("%s runs the same as the rules written from it", (file) => {
  const { original, after } = before(file);
  expect(after(basename(file)).behaviour).toEqual(original.behaviour);
});
