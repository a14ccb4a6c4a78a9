import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/diagnostics/limits.js";
import { convert, elaborate, load, simulate } from "../../src/index.js";
import { diagnosticsOf, PS } from "../support.js";

const lines = (count, line, between = " ") => Array.from({ length: count }, (_, at) => line(at)).join(between);
const nest = (depth, open, middle, close = "") => open.repeat(depth) + middle + close.repeat(depth);

const verilog = (items) => ({ "top.v": `module top(input a, b, c, output y); ${items} endmodule` });
const assign = (expression) => verilog(`assign y = ${expression};`);
const register = (statement) => verilog(`reg y; always @(posedge c) ${statement}`);
const rules = (guard) => ({ "top.prs": `${guard} -> y+\n~a -> y-\nb & c -> z+` });
const CELL = verilog("g u(.A(a), .B(b), .Y(y));");
const genlib = (formula) => ({ ...CELL, "cells.lib": `GATE g 1 Y=${formula}; PIN * UNKNOWN 1 999 0 0 0 0` });
const liberty = (formula) => ({
  ...CELL,
  "cells.lib": `library(l) { cell(g) { pin(A, B) { direction: input; } pin(Y) { direction: output; function: "${formula}"; } } }`,
});

function designOf(files: Record<string, string>) {
  const [top, ...libraries] = Object.keys(files);
  return load(top, { files, libraries });
}

/** `y` for `ab` = 00, 01, 10 and 11, each after an edge of `c`, from the design as `convert` writes it. */
function truthTable(files: Record<string, string>) {
  const ports = "top.prs" in files ? ", z = _" : "";
  const bench = `${convert(designOf(files), "top.anet").text} test "t" { wire a, b, c, y; dut: top(a = a, b = b, c = c, y = y${ports});
    run { for row in 0..4 { {a, b} <= row; c <= 0; wait 1ns; c <= 1; wait 1ns; print(y); } } }`;
  let table = "";
  simulate(elaborate(load("bench.anet", bench)), { print: (text) => (table += text.at(-1)) }).run();
  return table;
}

describe("a flat chain in a foreign netlist is no nesting", () => {
  const N = 12_000;
  test.each(
    Object.entries({
      "^": [assign(`${"a ^ ".repeat(N + 1)}b`), "0110"],
      "~^": [assign(`${"a ~^ ".repeat(N + 1)}b`), "1001"],
      "==": [assign(`${"a == ".repeat(N + 1)}b`), "1001"],
      "&& and ||": [assign(`${"a && ".repeat(N)}b${" || b".repeat(N)}`), "0101"],
      "+ and << on constants": [
        verilog(`parameter P = ${"1 + ".repeat(N)}1${" << 0".repeat(N)}; assign y = P == ${N + 1} ? a : b;`),
        "0011",
      ],
      "+ on reals": [verilog(`assign #(${"0.0 + ".repeat(N)}0.1) y = a;`), "0011"],
      "?:": [assign(`${"a ? b : ".repeat(N)}!b`), "1001"],
      "?: on constants": [verilog(`parameter P = ${"0 ? 0 : ".repeat(N)}1; assign y = P & b;`), "0101"],
      "?: that ends in z": [verilog(`assign y = ${"a ? b : ".repeat(N)}1'bz; pullup (y);`), "1101"],
      "?: that holds": [verilog(`assign y = ${"!b ? a : ".repeat(N)}y;`), "0011"],
      "else if": [register(`${"if (a) y <= b; else ".repeat(N)}y <= !b;`), "1001"],
      "if after if": [register(`begin y <= 1; ${"if (a) y <= b; ".repeat(N)}end`), "1101"],
      "if after if, with only an else": [register(`begin y <= !b; ${"if (a) ; else y <= b; ".repeat(3)}end`), "0110"],
      "a guard": [rules(`${"a & ".repeat(N)}b`), "0001"],
      "a function in genlib": [genlib(`${"A*".repeat(N)}B`), "0001"],
      "a function in Liberty": [liberty(`${"A^".repeat(N + 1)}B`), "0110"],
    }),
  )("%s", (_, [files, table]) => expect(truthTable(files)).toBe(table));
});

test("a long chain is annotated, stimulated and written as rules", () => {
  const files = {
    "top.v": `module g(input A, B, output Y); assign Y = ${"A ^ ".repeat(12_001)}B; endmodule ${CELL["top.v"]}`,
    "top.sdf": '(DELAYFILE (TIMESCALE 1ps) (CELL (CELLTYPE "g") (INSTANCE u) (DELAY (ABSOLUTE (IOPATH A Y (7))))))',
    "top.vcd":
      "$timescale 1ps $end $scope module top $end $var wire 1 ! a $end $upscope $end $enddefinitions $end\n\ufeff#0 0! #9 1! #99",
  };
  const simulation = simulate(elaborate(load("top.v", { files, sdf: ["top.sdf"], stimulus: "top.vcd" })));
  simulation.run();
  expect(simulation.signal("y").trace.at(-1)).toMatchObject({ time: 16 * PS, level: 1 });
  const guard = lines(12_000, (at) => `n${at}`, " & ");
  expect(convert(designOf({ "top.prs": `${guard} -> y+` }), "out.prs").text).toContain('"n11999"');
});

describe("nesting as deep as its limit is accepted and converted, and one level more is refused", () => {
  test.each(
    Object.entries({
      "Verilog parentheses": [(n) => assign(nest(n, "~(b & ", "a", ")")), "1011"],
      "Verilog inversions": [(n) => assign(nest(n, "~", "a")), "0011"],
      "Verilog concatenations": [(n) => assign(nest(n, "{", "a", "}")), "0011"],
      "Verilog choices": [(n) => assign(nest(n, "a ? ", "b", " : !b")), "1001"],
      "Verilog blocks": [(n) => register(`begin y <= 0; ${nest(n, "if (a) begin ", "y <= b;", " end")} end`), "0001"],
      "Verilog `begin`": [(n) => register(nest(n + 1, "begin ", "y <= b;", " end")), "0101"],
      "a guard": [(n) => rules(nest(n, "(a & ", "b", ")")), "0001"],
      "a function": [(n) => genlib(nest(n, "!(B*", "A", ")")), "1011"],
    }),
  )("%s", (_, [filesOf, table]) => {
    expect(truthTable(filesOf(LIMITS.nesting))).toBe(table);
    const found = diagnosticsOf(() => designOf(filesOf(LIMITS.nesting + 1)));
    expect(found[0]).toMatchObject({
      code: "limit",
      location: { line: 1 },
      message: expect.stringContaining("200 deep"),
    });
  });

  test("Verilog instances", () => {
    const filesOf = (depth) => ({
      "top.v": lines(
        depth + 1,
        (at) => `module m${at}(input a, output y); ${at < depth ? `m${at + 1} u(a, y);` : "not (y, a);"} endmodule`,
      ),
    });
    expect(elaborate(designOf(filesOf(LIMITS.instanceDepth))).scopes.name).toHaveLength(LIMITS.instanceDepth + 1);
    expect(diagnosticsOf(() => designOf(filesOf(LIMITS.instanceDepth + 1)))).toMatchObject([{ code: "limit" }]);
  });
});

test.each([
  [verilog("\nassign y = a &\nb;\n")],
  [rules("a &\nb")],
  [genlib("A*\nB")],
  [{ ...CELL, "cells.lib": liberty("A B")["cells.lib"].replaceAll("{ ", "{\n") }],
])("the byte-order marks of files that were joined are blanks (%#)", (files) => {
  const marked = Object.entries(files).map(([name, text]) => [
    name,
    `\ufeff\ufeff${text.replaceAll("\n", "\n\ufeff")}`,
  ]);
  expect(truthTable(Object.fromEntries(marked))).toBe("0001");
});
