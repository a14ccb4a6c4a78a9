import { describe, expect, test } from "vitest";
import { printModule } from "../../src/dsl/printer.js";
import { diagnosticsOf } from "../support.js";
import { allVectors, applyVectors, crashesOf } from "./apply-vectors.js";
import { cellsOf, elaboratePrinted, portsOf } from "./library-cells.js";

const GENLIB = `# cells
GATE "aoi:combinational" 3 Y = !(B*A + C); PIN * INV 1 999 1 .2 1 .2
GATE mix 3 Y=A B' ^ C | CONST0;
GATE one 0 Y=CONST1;
GATE half 4 S=A^B; PIN * UNKNOWN 1 999 1e-1 0 1 0
GATE half 4 K=A&B;
LATCH join 5 Q=A*B+(A+B)*Q_NEXT; SEQ Q Q_NEXT ASYNCH
LATCH njoin 5 Q=!A*!B+(!A+!B)*P; SEQ Q P ASYNCH
GATE sr 5 Q=S+!R*Q;
LATCH flop 6 Q=D; PIN D NONINV 1 999 1 0 1 0
  SEQ Q ANY FALLING_EDGE CONTROL K 1 999 1 0 1 0 CONSTRAINT * .2 .2
LATCH low 6 Q=!D; SEQ Q ANY ACTIVE_LOW CONTROL K 1 999 1 0 1 0
`;

const input = (names: string) => `pin (${names}) { direction : input; }`;
const output = (name: string, formula: string, more = "") =>
  `pin (${name}) { direction : output; function : "${formula}"; ${more} }`;
const flop = (name: string, both: string) => `cell (${name}) { ${input("K, D, R, S")}
  ff (IQ, IQN) { clocked_on : "K"; next_state : "D"; clear : "R"; preset : "S"; ${both} }
  ${output("Q", "IQ")} ${output("QN", "IQN")} }`;

const LIBERTY = `/* cells { */ library (demo) {
  time_unit : "1ns"
  capacitive_load_unit (1, pf);
  type (pair) { bit_from : 2; bit_to : 1; }
  cell ("mix") { pg_pin (VDD) { pg_type : primary_power; } ${input("A, B, C")}
    ${output("Y", "A B ^ C", 'timing () { /* } */ values ("1, }", \\\n "2"); }')}
    ${output("Z", "(A+B)' | !A & C * \\\n 1")} }
  cell (fill) { area : 1; }
  cell (tri) { ${input("A, E")} ${output("Y", "A'", 'three_state : "!E";')} }
  ${flop("low", "clear_preset_var1 : L; clear_preset_var2 : L;")}
  ${flop("high", "clear_preset_var1 : H;")}
  ${flop("keep", "clear_preset_var1 : N; clear_preset_var2 : N;")}
  ${flop("open", "")}
  cell (toggle) { ${input("K")} ff (IQ, IQN) { clocked_on : "K'"; next_state : "IQN"; } ${output("Q", "IQ")} }
  cell (twin) { ${input("K, R, S")} ${output("Q", "IQ")} ${output("Z", "IQN & !K")}
    ff (IQ, IQN) { clocked_on : K; next_state : IQN; clear : R; preset : S; clear_preset_var1 : L; clear_preset_var2 : L; } }
  cell (hold) { ${input("G, D")} latch (IQ, IQN) { enable : "!G"; data_in : D; } ${output("QN", "!IQ")} }
  cell (gate) { ${input("K, E")}
    statetable ("K E", "M") { table : "L L/H : - : L/H, \\\n H - : - : N"; }
    pin (M0) { direction : internal; internal_node : "M"; }
    pin (G) { direction : output; state_function : "K * M0"; } }
  cell (join) { ${input("A, B")}
    statetable ("A B", "IQ") { table : "H H : - : H, L L : - : L, - - : - : N"; }
    pin (Q) { direction : output; internal_node : IQ; } }
  cell (bank) { ${input("K, D0, D1")} ff_bank (IQ, IQN, 2) { clocked_on : K; next_state : D; }
    bundle (D) { members (D0, D1); direction : input; }
    bundle (Q) { members (Q0, Q1); direction : output; function : IQ; } }
  cell (wide) { bus (A) { bus_type : pair; direction : input; }
    bus (Y) { bus_type : pair; direction : output; function : "!A"; } ${output("TOP", "A[2]")} }
}`;

function respond(library: string, name: string, vectors: string) {
  const cell = cellsOf(library).modules.find((module) => module.name.name === name);
  const options = { files: { "cells.lib": library }, libraries: ["cells.lib"], gateDelay: 10_000 };
  return applyVectors(name, portsOf(cell, "in"), portsOf(cell, "out"), vectors.split(" "), options).join(" ");
}

function mistakes(library: string) {
  return diagnosticsOf(() => cellsOf(library)).map(
    ({ code, location }) => `${code} ${location.line}:${location.column}`,
  );
}

describe("genlib", () => {
  test.each([
    ["aoi", allVectors(3).join(" "), "1 0 1 0 1 0 0 0"],
    ["aoi:combinational", "110", "0"],
    ["mix", allVectors(3).join(" "), "0 1 0 1 1 0 0 1"],
    ["one", "", "1"],
    ["half", "00 01 10 11", "00 10 10 01"],
    ["join", "00 10 11 01 00", "0 0 1 1 0"],
    ["njoin", "00 10 11 01 00", "1 1 0 0 1"],
    ["sr", "00 10 00 11 01 00", "0 1 1 1 0 0"],
    ["flop", "10 11 10 00 01 00", "0 0 1 1 1 0"],
    ["low", "00 01 11 10", "1 1 1 0"],
  ])("%s", (cell, vectors, expected) => expect(respond(GENLIB, cell, vectors)).toBe(expected));

  test("the output comes first, then the inputs as the function names them", () => {
    expect(cellsOf(GENLIB).modules[0].ports.map(({ name }) => name.name)).toEqual(["Y", "B", "A", "C"]);
  });

  test("a C-element is one gate", () => {
    const printed = cellsOf(GENLIB).modules.map(printModule).join("");
    expect(printed).toContain("Q = C(A, B) after 10ps;");
    expect(printed).toContain("Q = !C(A, B) after 10ps;");
  });

  test("mistakes are located, several in a run", () => {
    const library = "GATE a x Y=A;\nGATE b 1 Y=A*;\nGATE c 1 Y=A; PIM\nLATCH d 1 Q=D; SEQ Q ANY RISING_EDGE";
    expect(mistakes(library)).toEqual(["syntax 1:8", "syntax 2:14", "syntax 3:15", "syntax 4:26"]);
    expect(mistakes(`GATE a 1 Y=${"(".repeat(9999)}A;`)).toEqual(["limit 1:213"]);
  });

  test("a repeated cell is warned of", () => {
    expect(cellsOf("GATE a 1 Y=A;\nGATE a 1 Y=!A;").warnings).toMatchObject([
      { code: "ignored", location: { line: 2 } },
    ]);
  });
});

describe("Liberty", () => {
  test.each([
    ["mix", "0000 0010 0100 0110 1000 1010 1100 1110", "01 01 00 01 00 10 10 00"],
    ["tri", "01 00 10 11", "1 1 1 0"],
    ["low", "0100 1100 0100 0110 0111 0101", "01 10 10 01 00 10"],
    ["high", "0010 0011", "01 10"],
    ["keep", "0001 0011 1011 1010 1011", "10 10 10 01 01"],
    ["open", "0001 0011 0010", "10 xx 01"],
    ["toggle", "0 1 0 1 0", "0 0 1 1 0"],
    ["twin", "000 100 000 011 010", "01 10 10 00 01"],
    ["hold", "00 01 11 10 00", "1 0 0 0 1"],
    ["gate", "00 10 11 01 11 10 00", "0 0 0 0 1 1 0"],
    ["join", "00 10 11 01 00", "0 0 1 1 0"],
    ["bank", "010 110 001 101", "00 10 10 01"],
  ])("%s", (cell, vectors, expected) => expect(respond(LIBERTY, cell, vectors)).toBe(expected));

  test("the rightmost bit of a bus is bit 0", () => {
    const printed = printModule(cellsOf(LIBERTY).modules.at(-1));
    for (const line of ["Y[1] = !A[1]", "Y[0] = !A[0]", "TOP = A[1]"]) expect(printed).toContain(line);
  });

  test("three-state outputs may share a net", () => {
    const bus = "module Bus(in a, e, b, f, out y) { p: tri(a, e, y); q: tri(b, f, y); spare: fill(); }";
    const files = { "cells.lib": LIBERTY, "bus.anet": bus };
    const options = { files, netlist: "./bus.anet", libraries: ["cells.lib"], gateDelay: 10_000 };
    const levels = applyVectors("Bus", [..."aebf"], ["y"], ["0110", "0010", "0011", "0111"], options);
    expect(levels).toEqual(["1", "1", "0", "x"]);
  });

  test.each([
    ["pin (Y) { direction : output; }", "unsupported 2:6"],
    ['pin (Y) { function : "B"; }', "unknown-name 2:23"],
    ['pin (Y) { function : "1 +"; }', "syntax 2:26"],
    ["bus (Y) { bus_type : none; }", "unknown-name 2:22"],
    [`statetable ("K", "M") { table : "R : - : H"; } ${input("K")} ${output("Y", "M")}`, "unsupported 2:34"],
    ["/* open", "syntax 2:1"],
  ])("%s is refused", (body, expected) => {
    expect(mistakes(`library (l) { cell (c) {\n${body} } }`)).toEqual([expected]);
  });
});

test.each(["", "library (l) { }"])("the empty library %j is refused", (library) => {
  expect(mistakes(library)).toEqual(["syntax 1:1"]);
});

describe.each([
  ["genlib", GENLIB],
  ["Liberty", LIBERTY],
])("a %s library", (_, library) => {
  test("prints as .anet that elaborates without warnings", () => {
    const diagnostics = cellsOf(library).modules.flatMap((module) => elaboratePrinted(module).diagnostics);
    expect(diagnostics.filter(({ severity }) => severity !== "note")).toEqual([]);
  });

  test("survives mutation", () => expect(crashesOf(library, cellsOf)).toEqual([]));
});
