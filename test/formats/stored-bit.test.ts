import { describe, expect, test } from "vitest";
import { elaborate, estimateMtbf, load, type SimulateOptions, simulate, verify } from "../../src/index.js";
import { LIBERTY, MODELS } from "../analysis/campaign/cell-libraries.js";
import { NS, PS } from "../support.js";

const outputs = (q: string, qn: string) =>
  `pin (D, CK, R, S) { direction : input; } pin (Q) { direction : output; ${q}; } pin (QN) { direction : output; ${qn}; }`;
const library = (cell: string) => `library (l) { cell (DFFQN) { ${cell} } }`;
const FF = "clocked_on : CK; next_state : D;";
const forced = (first: string, second: string) =>
  library(`ff (IQ, IQN) { ${FF} clear : R; preset : S; clear_preset_var1 : ${first}; clear_preset_var2 : ${second}; }
    ${outputs("function : IQ", "function : IQN")}`);

const FLIP_FLOPS = {
  "IQ and IQN": LIBERTY,
  "IQ and !IQ": library(`ff (IQ) { ${FF} } ${outputs("function : IQ", 'function : "!IQ"')}`),
  "states named like the pins": library(`ff (Q, QN) { ${FF} } ${outputs("function : Q", "function : QN")}`),
  "a Verilog model": MODELS,
};
const STATETABLE = library(`statetable ("D CK", "IQ IQN") { table : "L/H H : - - : L/H H/L, - L : - - : N N"; }
  ${outputs("internal_node : IQ", "internal_node : IQN")}`);

function netlistWith(cells: string, items: string, sdf?: string) {
  const name = cells === MODELS ? "cells.v" : "cells.lib";
  const controls = cells.includes("R, S") ? ", .R(r), .S(s)" : "";
  const files = {
    [name]: cells,
    "top.v": `module top (input d, ck, r, s, output q, qn);
      DFFQN ff (.D(d), .CK(ck), .Q(q), .QN(qn), .VPWR(1'b1), .VGND(1'b0)${controls}); endmodule`,
    "top.sdf": `(DELAYFILE (TIMESCALE 1ps) (CELL (CELLTYPE "DFFQN") (INSTANCE ff) (DELAY (ABSOLUTE ${sdf}))))`,
    "t.anet": `import "./top.v"; test "t" { wire d, ck, r, s, q, qn; dut: top(d, ck, r, s, q, qn); ${items} }`,
  };
  return elaborate(load("t.anet", { files, libraries: [name], gateDelay: 20 * PS, sdf: sdf ? ["top.sdf"] : [] }));
}

const IDLE = "d <= 0; ck <= 0; r <= 0; s <= 0;";
const DELAYS = "(IOPATH CK Q (100)) (IOPATH CK QN (130))";

function runOf(cells: string, steps: string, { sdf, ...options }: SimulateOptions & { sdf?: string } = {}) {
  const simulation = simulate(netlistWith(cells, `run { ${IDLE} ${steps} wait 2ns; }`, sdf), options);
  const result = simulation.run();
  const [q, qn] = ["q", "qn"].map((net) => simulation.signal(net));
  const edges = (signal: typeof q) => signal.trace.map(({ level, time }) => `${level}@${time / PS}`).join(" ");
  const last = (signal: typeof q) => signal.trace.at(-1)?.level ?? signal.initial;
  return { result, edges: [edges(q), edges(qn)], levels: `${last(q)}${last(qn)}` };
}

describe.each(Object.entries(FLIP_FLOPS))("a flip-flop with %s has one state", (_, cells) => {
  const seeds = Array.from({ length: 12 }, (_, seed) => seed);

  test.each(["q", "qn", "dut.ff.Q", "dut.ff.QN", '"dut.ff"', "{q, qn}"])("that an upset of %s flips", (target) => {
    expect(runOf(cells, `inject seu(${target}, at = 1ns);`).levels).toBe("10");
  });

  test("that resolves one way", () => {
    const ends = seeds.map((seed) => runOf(cells, "wait 1ns; d <= 1; ck <= 1;", { seed, sdf: DELAYS }));
    expect(new Set(ends.map(({ levels }) => levels))).toEqual(new Set(["01", "10"]));
    expect(ends[0].result.events.metastable).toBe(1);
  });

  test("that starts one way", () => {
    const ends = seeds.map((seed) => runOf(cells, "", { seed, init: "random" }).levels);
    expect(new Set(ends)).toEqual(new Set(["01", "10"]));
  });

  test("that a report names and places as the design does", () => {
    const { observations } = runOf(cells, "wait 1ns; d <= 1; ck <= 1;", { sdf: DELAYS }).result;
    expect(observations[0]).toMatchObject({ net: "dut.q", location: { file: "top.v", line: 2 } });
  });

  test("that is one crossing", () => {
    const items = `process { r <= 0; s <= 0; } ck = clock(1ns); wire other = clock(1.37ns);
      d = dff(!d, other) after 50ps init 0; wire next = dff(q ^ qn, ck) after 50ps; run 100ns;`;
    const { crossings } = estimateMtbf(netlistWith(cells, items, DELAYS));
    expect(crossings.map(({ stages }) => stages[0].net)).toEqual(["dut.q"]);
  });
});

describe("outputs that share a bit", () => {
  const LOAD = "d <= 1; wait 1ns; ck <= 1;";

  test("each take the gate delay, or their own, and only their changes count", () => {
    const { edges, result } = runOf(LIBERTY, LOAD);
    expect(edges).toEqual(["1@1020", "0@1020"]);
    expect(result.transitions).toBe(4);
    expect(runOf(LIBERTY, LOAD, { sdf: DELAYS }).edges).toEqual(["1@1100", "0@1130"]);
  });

  test.each([undefined, DELAYS])("keep a fault on one to that one", (sdf) => {
    expect(runOf(LIBERTY, `inject stuck(q, 1, at = ${NS}fs);`, { sdf }).edges).toEqual(["1@1000", ""]);
  });

  describe("in a proof", () => {
    const TOGGLE =
      ".inputs x\n.outputs a b\n.graph\nx+ a+ b-\na+ x-\nb- x-\nx- x+/1\nx+/1 a- b+\na- x-/1\nb+ x-/1\nx-/1 x+\n.marking {<x-/1,x+>}\n.end";
    const ORDERED = TOGGLE.replace("x+ a+ b-\na+ x-", "x+ a+\na+ b-");
    function proofOf(spec: string, paths?: string) {
      const files = {
        "cells.lib": LIBERTY,
        "top.v": "module top (input x, output a, b); DFFQN ff (.D(b), .CK(x), .Q(a), .QN(b)); endmodule",
        "top.sdf": `(DELAYFILE (TIMESCALE 1ps) (CELL (CELLTYPE "DFFQN") (INSTANCE ff) (DELAY (ABSOLUTE ${paths}))))`,
        "top.g": spec,
      };
      const options = {
        files,
        libraries: ["cells.lib"],
        spec: "top.g",
        gateDelay: 20 * PS,
        sdf: paths ? ["top.sdf"] : [],
      };
      return verify(elaborate(load("top.v", options)));
    }

    test.each([undefined, "(IOPATH (posedge CK) Q (10) (11)) (IOPATH (posedge CK) QN (12) (14))"])(
      "may come in either order",
      (paths) => {
        // Four states in each of the two diamonds, and one with the clock low after each.
        expect(proofOf(TOGGLE, paths)).toMatchObject({ status: "pass", states: 10 });
        expect(proofOf(ORDERED, paths).failures).toMatchObject([
          { check: "conformance", trace: [{ event: "x+" }, { event: "b-" }] },
        ]);
      },
    );
  });

  test("may be two nodes of a statetable", () => {
    expect(runOf(STATETABLE, "").levels).toBe("01");
    expect(runOf(STATETABLE, LOAD).edges).toEqual(["1@1020", "0@1020"]);
    expect(runOf(STATETABLE, "inject seu(qn, at = 1ns);").levels).toBe("10");
  });

  // Clear comes first, so the levels before both are active are 0 and 1.
  const BOTH = "wait 1ns; r <= 1; wait 1ns; s <= 1;";
  test.each([
    ["L", "L", "00"],
    ["H", "H", "11"],
    ["H", "L", "10"],
    ["N", "L", "00"],
    ["H", "N", "11"],
    ["L", "X", "0x"],
  ])("show %s and %s under both clear and preset", (first, second, levels) => {
    expect(runOf(forced(first, second), BOTH).levels).toBe(levels);
  });

  test("take their delay to do so", () => {
    const steps = `${BOTH} wait 1ns; r <= 0;`;
    expect(runOf(forced("L", "L"), steps).edges).toEqual(["1@3020", "0@2020"]);
    const sdf = `${DELAYS} (IOPATH R Q (70)) (IOPATH R QN (80)) (IOPATH S Q (60)) (IOPATH S QN (90))`;
    expect(runOf(forced("L", "L"), steps, { sdf }).edges).toEqual(["1@3070", "0@2090"]);
  });
});
