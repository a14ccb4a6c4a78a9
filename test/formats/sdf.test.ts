import { describe, expect, test } from "vitest";
import { printModule } from "../../src/dsl/printer.js";
import { elaborate, load } from "../../src/index.js";
import { diagnosticsOf } from "../support.js";
import { absolute, CELLS, cell, designOf, runOf, sdfOf } from "./sdf-support.js";

/** a rises, b rises, a falls and b falls, 100 ps apart. */
const WALK = "a <= 1; wait 100ps; b <= 1; wait 100ps; a <= 0; wait 100ps; b <= 0;";
const PULSE = "a <= 1; wait 100ps; a <= 0;";
const increment = (entries: string) => `(DELAY (INCREMENT ${entries}))`;
const gate = (type: string) => `${type} g (.A(a), .B(b), .Y(y)); assign z = 0;`;

describe("path delays", () => {
  test.each([
    ["per pin", "XOR", "(IOPATH A Y (10) (11)) (IOPATH B Y (20) (21))", "1@10 0@121 1@210 0@321"],
    [
      "edges",
      "XOR",
      "(IOPATH (posedge A) Y (10)) (IOPATH (negedge A) Y (30)) (IOPATH B Y (5))",
      "1@10 0@105 1@230 0@305",
    ],
    ["an edge over a plain path", "XOR", "(IOPATH A Y (10)) (IOPATH (10 A) Y (30))", "1@10 0@100 1@230 0@300"],
    ["COND", "XOR", `(COND "n" B == 1'b1 (IOPATH A Y (40))) (CONDELSE (IOPATH A Y (10)))`, "1@10 0@100 1@240 0@300"],
    ["precedence", "XOR", "(COND B || A && 1'b0 (IOPATH A Y (40))) (COND ~B(IOPATH A Y (9)))", "1@9 0@100 1@240 0@300"],
    ["3 and 6 values", "XOR", "(IOPATH A Y (1)(2)(3)) (IOPATH B Y (4)(5)(6)(7)(8)(9))", "1@1 0@105 1@201 0@305"],
    ["12 values", "XOR", `(DEVICE (1) (2) ${"(9)".repeat(10)})`, "1@1 0@102 1@201 0@302"],
    ["empty values", "SLOW", "(IOPATH A Y () (20)) (IOPATH B Y () (30))", "1@7 0@130 1@207 0@330"],
    ["a pin without an entry", "SLOW", "(IOPATH A Y (20))", "1@20 0@109 1@220 0@309"],
    ["inner instances", "WRAP", "(IOPATH A Y (2))", "1@2 0@109 1@202 0@309"],
    ["DEVICE", "XOR", "(IOPATH A Y (50)) (DEVICE Y (3) (4))", "1@3 0@104 1@203 0@304"],
    ["rules", "KEEP", "(IOPATH A Y (3) (4)) (IOPATH B Y (3) (4))", "1@103 0@304"],
    ["PORT", "XOR", "(PORT A (3) (4)) (IOPATH A Y (10)) (IOPATH B Y (1))", "1@13 0@101 1@214 0@301"],
    ["a negative delay", "XOR", "(IOPATH A Y (-5)) (IOPATH B Y (1))", "1@0 0@101 1@200 0@301"],
  ])("%s", (_, type, entries, edges) => {
    expect(runOf(designOf(gate(type), [sdfOf(cell(type, "g", absolute(entries)))], WALK)).edges("y")).toBe(edges);
  });

  test("an output that reads another does not inherit its delay", () => {
    const sdf = sdfOf(cell("HALF", "g", absolute("(DEVICE C (50)) (DEVICE S (10))")));
    const { edges } = runOf(designOf("HALF g (.A(a), .B(b), .S(y), .C(z));", [sdf], WALK));
    expect([edges("y"), edges("z")]).toEqual(["1@10 0@110 1@210 0@310", "1@150 0@250"]);
  });

  test.each([
    ["(10:20:30)", [10, 20, 30]],
    ["( 10 : : 30 )", [10, 20, 30]],
    ["(30:20:10)", [10, 20, 30]],
    ["(:2e1:)", [20, 20, 20]],
    ["((20) (1) (2))", [20, 20, 20]],
  ])("%s bounds the delay", (value, times) => {
    const design = designOf(gate("XOR"), [sdfOf(cell("XOR", "g", absolute(`(DEVICE ${value})`)))], "a <= 1;");
    expect(["min", "typ", "max"].map((mode) => runOf(design, mode).edges("y"))).toEqual(times.map((at) => `1@${at}`));
  });

  test.each([
    ["", 500],
    ["(TIMESCALE 100 ps)", 50],
    ["(timescale 10.0ps)", 5],
  ])("the header `%s` scales times", (header, time) => {
    const sdf = sdfOf(cell("XOR", "g", absolute("(DEVICE (.5))")), header);
    expect(runOf(designOf(gate("XOR"), [sdf], "a <= 1;")).edges("y")).toBe(`1@${time}`);
  });

  test("files apply in turn, and INCREMENT adds to the library or to what came before", () => {
    const first = sdfOf(cell("SLOW", "g", absolute("(IOPATH A Y (20)) (PORT A (5))")));
    const second = sdfOf(cell("SLOW", "g", increment("(IOPATH A Y (-2)) (IOPATH B Y (1)) (PORT A (1))")));
    expect(runOf(designOf(gate("SLOW"), [first, second], WALK)).edges("y")).toBe("1@24 0@110 1@224 0@310");
  });
});

describe("names and wires", () => {
  const ITEMS = "wire n; sub s (.i(a), .o(n)); sub t (.i(n), .o(y)); BUF \\x.y[0] (.A(n), .Y(z));";
  const SUB = "module sub(i, o); input i; output o; BUF g (.A(i), .Y(o)); endmodule";
  const top = (entries: string) => cell("top", "", absolute(entries));
  const buffer = (instance: string) => cell("BUF", instance, absolute("(IOPATH A Y (10))"));

  test.each([
    ["one instance of a shared module", buffer("t/g"), "1@10 0@110", "1@0 0@100"],
    ["a path in steps", buffer("s) (INSTANCE g"), "1@10 0@110", "1@10 0@110"],
    ["a wildcard", buffer("*"), "1@20 0@120", "1@20 0@120"],
    ["escapes", buffer("x\\.y\\[0\\]"), "1@0 0@100", "1@10 0@110"],
    ["a wire through the hierarchy", top("(INTERCONNECT s/g/Y t/g/A (3) (4))"), "1@3 0@104", "1@0 0@100"],
    ["wires in segments", top("(INTERCONNECT s/g/Y s/o (1)) (INTERCONNECT s/o t/i (2))"), "1@3 0@103", "1@1 0@101"],
    ["the top's ports", top("(INTERCONNECT t/o y (5)) (PORT a (1))"), "1@6 0@106", "1@1 0@101"],
    ["NETDELAY", top("(NETDELAY n (7))"), "1@7 0@107", "1@7 0@107"],
    ["a file for a block", cell("sub", "", absolute("(PORT g/A (4))")), "1@8 0@108", "1@4 0@104"],
  ])("%s", (_, cells, y, z) => {
    const { edges } = runOf(designOf(ITEMS, [sdfOf(cells)], PULSE, SUB));
    expect([edges("y"), edges("z")]).toEqual([y, z]);
  });

  test("with the divider `.`, a flattened name may go unescaped", () => {
    const sdf = sdfOf(buffer("x.y[0]") + buffer("t.g"), "(DIVIDER .) (TIMESCALE 1ps)");
    const { edges } = runOf(designOf(ITEMS, [sdf], "a <= 1;", SUB));
    expect([edges("y"), edges("z")]).toEqual(["1@10", "1@10"]);
  });

  test("bits of a bus", () => {
    const sdf = sdfOf(cell("PAIR", "g", absolute("(IOPATH A[1] Y[1] (10)) (PORT A[0] (3)) (PORT A[1:0] () (1))")));
    const { edges } = runOf(designOf("PAIR g (.A({a, a}), .Y({y, z}));", [sdf], PULSE));
    expect([edges("y"), edges("z")]).toEqual(["1@10 0@111", "1@3 0@101"]);
  });

  test.each([
    ["[5:4]", 5, 4],
    ["[0:1]", 0, 1],
  ])("a bus declared %s keeps its numbers", (range, left, right) => {
    const sub = `module sub(i, o); input ${range} i; output ${range} o; assign o = i; endmodule`;
    const sdf = sdfOf(top(`(PORT s/i[${left}] (3)) (PORT s/i[${right}] (8))`));
    const { edges } = runOf(designOf("sub s (.i({a, a}), .o({y, z}));", [sdf], "a <= 1;", sub));
    expect([edges("y"), edges("z")]).toEqual(["1@3", "1@8"]);
  });

  test("equal instances share a module, and the printed design keeps its delays", () => {
    const design = designOf(ITEMS, [sdfOf(buffer("*") + top("(PORT t/i (2)) (INTERCONNECT t/o y (5))"))], "", SUB);
    const modules = design.root.imports[0].tree.declarations;
    expect(modules.map(({ name }) => name.name).toSorted()).toEqual(["BUF_sdf1", "sub", "top"]);
    const bench = 'test "t" { wire a, y; dut: top(a, 0, 0, y, _); run { wait 1ns; a <= 1; wait 1ns; } }';
    expect(runOf(load("printed.anet", modules.map(printModule).join("\n") + bench)).edges("y")).toBe("1@27");
  });
});

describe("setup and hold", () => {
  const flop = (type: string) =>
    `${type} f (.D(a), .CK(b), .Q(y)${type === "DFFR" ? ", .R(c), .QN(z));" : "); assign z = 0;"}`;
  const PATHS = {
    DFF: "(IOPATH (posedge CK) Q (100) (110))",
    DFFR: "(IOPATH (posedge CK) Q (100) (110)) (IOPATH CK QN (130)) (IOPATH R Q () (70)) (IOPATH R QN (80) ())",
    LAT: "(IOPATH CK Q (100)) (IOPATH D Q (90))",
  };
  const timed = (type: string, setup: number, hold: number) =>
    sdfOf(cell(type, "f", `${absolute(PATHS[type])} (TIMINGCHECK (SETUPHOLD D CK (${setup}) (${hold})))`));

  const cases = Object.keys(PATHS).flatMap((type) =>
    [
      [40, 10],
      [10, 40],
      [30, -10],
      [-10, 30],
    ].map(([setup, hold]) => [type, setup, hold] as const),
  );
  test.each(cases)("%s with setup %d and hold %d is upset inside them only", (type, setup, hold) => {
    const upsets = [-setup - 1, -setup + 1, hold - 1, hold + 1].map((offset) => {
      const clock = type === "LAT" ? "b <= 1; b <= 0 after 300ps;" : "b <= 1 after 300ps;";
      const { result, edges } = runOf(
        designOf(flop(type), [timed(type, setup, hold)], `${clock} a <= 1 after ${300 + offset}ps;`),
      );
      if (offset < -setup) expect(edges("y")).toBe(`1@${type === "LAT" ? 390 + offset : 400}`);
      if (offset > hold) expect(edges("y")).toBe("");
      return Number(result.reports.upsets);
    });
    expect(upsets).toEqual([0, 1, 1, 0]);
  });

  test("a Liberty flip-flop with two outputs shows an upset on both", () => {
    const files = {
      "cells.lib": `library (l) { cell (FF) { ff (IQ, IQN) { clocked_on : "CK"; next_state : "D"; }
        pin (D) { direction : input; } pin (CK) { direction : input; }
        pin (Q) { direction : output; function : "IQ"; } pin (QN) { direction : output; function : "IQN"; } } }`,
      "top.v": "module top(input a, b, output y, z); FF f (.D(a), .CK(b), .Q(y), .QN(z)); endmodule",
      "top.sdf": sdfOf(
        cell("FF", "f", `${absolute("(IOPATH CK Q (100)) (IOPATH CK QN (105))")} (TIMINGCHECK (SETUP D CK (40)))`),
      ),
      "bench.anet": `import "./top.v"; test "t" { wire a, b, y, z; dut: top(a, b, y, z);
        run { wait 1ns; a <= 1; wait 21ps; b <= 1; wait 1ns; } }`,
    };
    const { edges } = runOf(load("bench.anet", { files, libraries: ["cells.lib"], sdf: ["top.sdf"], gateDelay: 9000 }));
    expect([edges("y"), edges("z")].map((text) => text.split(" ")[0])).toEqual(["m@121", "m@126"]);
  });

  test("a Verilog cell of inner gates around a primitive takes its path and its window", () => {
    const modules = `primitive P (q, d, c); output q; reg q; input d, c;
        table 0 (01) : ? : 0; 1 (01) : ? : 1; ? (10) : ? : -; * ? : ? : -; endtable endprimitive
      module BASE (input D, CK, output Q); wire s, k; buf #1 (k, CK); P p (s, D, k); buf #1 (Q, s); endmodule
      module FF (input D, CK, output Q); BASE base (.D(D), .CK(CK), .Q(Q)); endmodule`;
    const sdf = timed("DFF", 40, 10).replace('"DFF"', '"FF"');
    const runAt = (lead: number) => runOf(designOf(flop("FF"), [sdf], `a <= 1; b <= 1 after ${lead}ps;`, modules));
    expect(runAt(41).edges("y")).toBe("1@141");
    expect(Number(runAt(39).result.reports.upsets)).toBe(1);
  });

  test("each output keeps its own delays from the clock and the reset", () => {
    const statements = "a <= 1; wait 100ps; b <= 1; wait 20ps; b <= 0; wait 380ps; c <= 1;";
    const { edges } = runOf(designOf(flop("DFFR"), [timed("DFFR", 10, 40)], statements));
    expect([edges("y"), edges("z")]).toEqual(["1@200 0@570", "0@230 1@580"]);
  });

  test.each([
    [500, 10],
    [10, 500],
    [500, 500],
    [-300, 500],
  ])("setup %d and hold %d do not fit, which is said, and the delay stands", (setup, hold) => {
    const design = designOf(flop("DFF"), [timed("DFF", setup, hold)], "a <= 1; wait 600ps; b <= 1;");
    expect(design.diagnostics.map(({ code }) => code)).toEqual(["ignored"]);
    expect(runOf(design).edges("y")).toBe("1@700");
  });
});

describe("diagnostics", () => {
  const GOOD = cell("XOR", "g", absolute("(DEVICE (1))"));
  const places = (diagnostics) => diagnostics.map(({ code, location }) => `${code} ${location.file}:${location.line}`);

  test.each([
    ["an instance", cell("XOR", "G", absolute("(DEVICE (1))"))],
    ["a type", cell("BUF", "g", absolute("(DEVICE (1))"))],
    ["a pin", cell("XOR", "g", absolute("(IOPATH Q Y (1))"))],
    ["a pin in a condition", cell("XOR", "g", absolute("(COND Q (IOPATH A Y (1)))"))],
    ["a typical value", cell("XOR", "g", absolute("(DEVICE (1:2:9))"))],
    ["an order", cell("XOR", "g", absolute("(DEVICE (3:2:1))"))],
    ["a missing bound", cell("XOR", "g", absolute("(DEVICE (1::))"))],
    ["a check", cell("XOR", "g", "(TIMINGCHECK (WIDTH (posedge A) (1)))")],
    ["a pulse limit", cell("XOR", "g", "(DELAY (PATHPULSE A Y (1)))")],
  ])("%s is warned of once, with a count", (_, odd) => {
    const { diagnostics } = designOf(gate("XOR"), [sdfOf(`${GOOD}\n${odd}\n${odd}`)]);
    expect(places(diagnostics)).toEqual(["ignored 0.sdf:3"]);
    expect(diagnostics[0].message).toMatch(/\b2\b/);
  });

  test.each([
    ["unknown-name", cell("XOR", "h", absolute("(DEVICE (1))"))],
    ["syntax", cell("XOR", "g", absolute("(IOPAHT A Y (1))"))],
    ["syntax", cell("XOR", "g", absolute("(DEVICE (1:2))"))],
    ["syntax", "/* never closed"],
    ["unsupported", cell("XOR", "g", absolute("(COND A + B (IOPATH A Y (1)))"))],
    ["limit", cell("XOR", "g", absolute("(DEVICE (1e99))"))],
    ["limit", cell("XOR", "g", absolute(`(COND ${"(".repeat(9999)}`))],
  ])("%s is an error (%#)", (code, cells) => {
    expect(places(diagnosticsOf(() => designOf(gate("XOR"), [sdfOf(cells)])))).toEqual([`${code} 0.sdf:2`]);
  });

  test("SDF needs a foreign netlist", () => {
    const files = { "a.anet": CELLS, "a.sdf": sdfOf(GOOD) };
    expect(diagnosticsOf(() => load("a.anet", { files, sdf: ["a.sdf"] })).map(({ code }) => code)).toEqual(["usage"]);
  });

  test("a mutated file gives a design or a located error", () => {
    const tokens = sdfOf(
      cell("top", "", absolute("(INTERCONNECT g/Y f/D (1:2:3)) (NETDELAY n (2)) (PORT y (1))")) +
        cell("XOR", "*", increment("(COND B == 1'b0 (IOPATH (posedge A) Y (1::3) ())) (DEVICE (4))")) +
        cell(
          "DFFR",
          "f",
          `${absolute("(IOPATH CK Q (50)) (IOPATH R QN (9))")} (TIMINGCHECK (SETUPHOLD D CK (30) (5)))`,
        ),
    ).match(/\w+|\W/g);
    const items = "wire n; XOR g (.A(a), .B(c), .Y(n)); DFFR f (.D(n), .CK(b), .R(c), .Q(y), .QN(z));";
    let seed = 1;
    const random = (below: number) => {
      seed = (seed * 48271) % 2147483647;
      return seed % below;
    };
    const refused = Array.from({ length: 200 }, () => {
      const text = tokens.with(random(tokens.length), ["", "-", "\\", "999", tokens[random(tokens.length)]][random(5)]);
      const diagnostics = diagnosticsOf(() => elaborate(designOf(items, [text.join("")])));
      for (const { location } of diagnostics) expect(location?.file).toBe("0.sdf");
      return diagnostics.length > 0;
    });
    expect(new Set(refused).size).toBe(2);
  });
});
