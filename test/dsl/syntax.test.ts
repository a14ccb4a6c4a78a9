import { expect, test } from "vitest";
import { expectDiagnostics } from "../netlist/support.js";

// Each § marks the place of one diagnostic. The third column is part of its suggestion.
test.each([
  ["wire a§\n wire b;", "syntax"],
  ["wire a = §;", "syntax"],
  ["wire a = [§,];", "syntax"],
  ["wire a = (1 + 2§;", "syntax"],
  ["wire §run;", "syntax", "backticks"],
  ["wire §[7:0] d;", "syntax", "d[8]"],
  ["wire d[7§:0];", "syntax", "d[8]"],
  ["§wrie a;", "syntax", "`wire`"],
  ["§modul M (in a) { wire b; }\n---", "syntax", "`module`"],
  ["module M (§input a) {}\n---", "syntax"],
  ["wire a; a §<= 1;", "syntax", "process"],
  ["M(a)§;", "syntax", "name: Module"],
  ["§m[0]: M();", "syntax"],
  ["rule a -> q §after 1ps;", "syntax"],
  ["run { §asert a; }", "syntax", "`assert`"],
  ["run { if a §print(1); }", "syntax"],
  ["wire a = 4§'b0101;", "syntax", "0b1010"],
  ["wire a = §0b12;", "syntax"],
  ["wire a = b §− 1;", "syntax", "`-`"],
  ["wire §ä;", "syntax", "backticks"],
  ["wire gr§öße;", "syntax", "backticks"],
  ["run { print(§“hello”); }", "syntax", '`"`'],
  ["wire §``;", "syntax"],
  ["wire §`a;\n", "syntax"],
  ['run { print(§"a);\n }', "syntax"],
  ['run { print(§"\\q"); }', "syntax"],
  ['test "t" { wire a; §/* b }', "syntax"],
  ['test "t" { run { loop { wait 1ns;§', "syntax"],
  ["const A = match 1 { else: 1, §0: 2 };", "syntax"],
  ["const A = 1 < 2 §< 3;", "precedence", "&&"],
  ["const A = 1 §== 2 & 3;", "precedence"],
  ["const A = 1 | 2 §!= 3;", "precedence"],
  ["const A = f(a = 1, §2);", "argument"],
  ['test "t" with (§3) {}', "argument"],
])("%s", (source, code, suggestion?: string) => {
  const [{ notes }] = expectDiagnostics(source, code);
  if (suggestion) expect(notes.map(({ message }) => message).join()).toContain(suggestion);
});

test("parsing goes on after each mistake, and elaboration adds none", () => {
  const source = `const A = §;
    module M (in a, out y) {
      y = a &§;
      wire b§
      for i in 0..3 { §+ }
      process {
        wait §;
        y <= {a, §+};
        y <= 1;
      }
    }
    test "t" { m: M(nothing§; }`;
  expectDiagnostics(source, ...Array(7).fill("syntax"));
});

test("a missing brace is one mistake, however many declarations follow", () => {
  const source =
    'module M (in a) {\n  process {\n    wait 1ns;\n}\n§module N {}\nfn f(x) = x;\ntest "t" {\n  run 1ns;\n}\n';
  expectDiagnostics(source, "syntax");
});

test("a diagnostic holds its source line and the length of what it means", () => {
  const [{ location }] = expectDiagnostics('test "t" {\n\twire a = §nothing;\n}', "unknown-name");
  expect(location).toEqual({ file: "inline.anet", line: 2, column: 11, length: 7, sourceLine: "\twire a = nothing;" });
});
