import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findSources } from "../../../src/cli/files.js";
import { ProblemList } from "../../../src/diagnostics/diagnostic.js";
import { addSource } from "../../../src/diagnostics/source.js";
import { formatSource } from "../../../src/dsl/format/format.js";
import { parse } from "../../../src/dsl/parse.js";
import { diagnosticsOf, ROOT } from "../../support.js";

const format = (text) => formatSource("a.anet", text);
const lines = (...rows) => `${rows.join("\n")}\n`;
const names = (count, stem = "signal_") => Array.from({ length: count }, (_, index) => `${stem}${10 + index}`);

function expectFormat(text, expected) {
  expect(format(text)).toBe(expected);
  expect(format(expected)).toBe(expected);
}

const SPACED = [
  "const A = -a - -b ** -1 * !c;",
  "const A = a[b ? 1 : 0:0] ? [for i in -1..=n - 1 if i != 2: -i] : {a, {b, c}};",
  "const A = match match s { 0: a, else: b } { 1: {a, b}, else: x ? -1 : 'x }[0] - 1;",
  "fn f(a, b = [1, 2]) = g(a)[0].t[3:0];",
  "bundle B #(W = 1) { t[W], back ack: C#(2), back }",
  "module M #(N) (in in[2], out out: B#(N), in init init -1) { out = in[0] - after after (D) init {0, 1}; }",
  "module M { rule !a -> q[i - 1]- after -D; rule a -> q+; {a, b} = c; u: U#(1)(_); }",
  'test "t" #(N = 1) with (seed = 1) fails ["a"] { run { wait until (a) within (T), "w"; a <= -1; wait until; } }',
  'test "t" { on rise(a) { if {a, b} == 1 { break; } else if !b {} else { loop {} } } for x in {a, b} {} }',
];

describe("spacing", () => {
  test.each(SPACED)("%s", (line) => {
    expectFormat(line.replace(/ ?([^\w\s"']+) ?/g, "$1"), lines(line));
    expectFormat(line.replace(/[ ()[\]{},;:#]/g, " $&\t"), lines(line));
  });

  test("names, numbers and strings keep their spelling", () => {
    const line = 'const `a  b` = [20 ps, 0xFF, 1_000, `in`, "// a  /* b"];\n';
    expectFormat(line, line);
  });
});

describe("lines", () => {
  test.each([
    ["nothing", " \n\n", ""],
    ["a comment alone", "\n  // a  ", lines("// a")],
    [
      "blank lines",
      "\n\nmodule A {\n\nwire a;\n\n\n\nwire b;\n\n}\n\n\n",
      lines("module A {", "  wire a;", "", "  wire b;", "}"),
    ],
    [
      "braces",
      "module A\n{ if a\n{ wire a\n;\n}\nelse {\n} wire c; }",
      lines("module A {", "  if a {", "    wire a;", "  } else {}", "  wire c;", "}"),
    ],
    ["a list open at one end", "const A = [\n1, 2];", lines("const A = [", "  1, 2", "];")],
    ["a statement that carries on", "const A = a\n// or\n| b;", lines("const A = a", "  // or", "  | b;")],
    [
      "comments at brackets",
      "module A { // a\n\nwire a;\n// b\n}\nconst B = f(/* c */1/* d */,2);",
      lines("module A {  // a", "  wire a;", "  // b", "}", "const B = f(/* c */ 1 /* d */, 2);"),
    ],
    [
      "remarks",
      "const A = 1; // a\nconst BCD = 1;// b\n\nconst E = 1;     // c",
      lines("const A = 1;    // a", "const BCD = 1;  // b", "", "const E = 1;  // c"),
    ],
  ])("%s", (_, text, expected) => expectFormat(text, expected));

  test("a syntax error has its place", () => {
    expect(diagnosticsOf(() => format("\nconst = 1;"))).toMatchObject([{ code: "syntax", location: { line: 2 } }]);
  });
});

describe("long lines", () => {
  const inModule = (...rows) => lines("module M {", ...rows.map((row) => `  ${row}`), "}");

  test("120 columns fit, and 121 do not", () => {
    const gate = (width) => `y = ${"a".repeat(width - 16)}`;
    expectFormat(inModule(`${gate(120)} after 10;`), inModule(`${gate(120)} after 10;`));
    expectFormat(inModule(`${gate(121)} after 10;`), inModule(gate(121), "  after 10;"));
  });

  test("a block opens", () => {
    const statements = names(8).map((name) => `${name} <= 1;`);
    expectFormat(
      inModule(`run { ${statements.join(" ")} }`),
      inModule("run {", ...statements.map((s) => `  ${s}`), "}"),
    );
  });

  test("the loosest operator leads the next line", () => {
    const terms = names(8).map((name) => `${name} & en`);
    const expected = inModule(`y = ${terms.slice(0, 6).join(" | ")}`, `  | ${terms.slice(6).join(" | ")};`);
    expectFormat(inModule(`y = ${terms.join(" | ")};`), expected);
  });

  test("values fill their lines, and named arguments get one each", () => {
    const all = names(14);
    const filled = lines("const A = [", `  ${all.slice(0, 10).join(", ")},`, `  ${all.slice(10).join(", ")}`, "];");
    expectFormat(`const A = [${all.join(", ")}];`, filled);
    const named = all.map((name) => `${name} = 1,`);
    expectFormat(inModule(`u: U#(2)(${named.join(" ")});`), inModule("u: U#(2)(", ...named.map((s) => `  ${s}`), ");"));
  });

  test("ports go below the parameters", () => {
    const [head, ports] = [`module M #(${names(7).join(", ")}) (`, `in ${names(4).join(", ")}`];
    expectFormat(`${head}${ports}) {}`, lines(head, `  ${ports}`, ") {}"));
  });
});

/** The syntax tree without its offsets, or nothing if there are errors. */
function treeOf(text) {
  const files = [];
  const problems = new ProblemList(files);
  const { declarations } = parse(addSource(files, "a.anet", text), problems);
  const plain = (key, value) =>
    key === "start" || key === "end" ? 0 : typeof value === "bigint" ? `${value}n` : value;
  return problems.errorCount > 0 ? undefined : JSON.stringify(declarations, plain);
}

// A scanner of the test's own, so that a comment that the formatter overlooks is still counted.
const LEXEME = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"])*"|`[^`]*`|\s+|[()[\]{},;#?]|[^\s"`()[\]{},;#?/]+|\//g;
const isComment = (lexeme) => /^\/[/*]/.test(lexeme);
const commentsOf = (text) => (text.match(LEXEME) ?? []).filter(isComment).map((comment) => comment.trimEnd());
const GAPS = [" ", "\t  ", "\n", "\n\n\n ", " // a; }\n", '\n// "b\n', " /* c */ ", " /* d\n // e */", "\n\n/**/ "];

/** Changes one gap in `rarity`. With `isFlat`, the rest become spaces, which makes very long lines. */
function mutate(text, seed, rarity, isFlat) {
  const lexemes = text.match(LEXEME);
  const draws = fc.sample(fc.noBias(fc.nat(rarity * GAPS.length - 1)), { seed, numRuns: 997 });
  return lexemes
    .map((lexeme, index) => {
      const gap = GAPS[draws[index % draws.length]];
      if (isComment(lexeme)) return isFlat || gap ? " " : `${lexeme}\n`;
      if (/^[()[\]{},;#?]$/.test(lexeme)) return lexeme + (gap ?? "");
      const precedesUnit = /\d$/.test(lexemes[index - 1]) && /^([fpnuµm]?s|[kMG]?Hz)\b/.test(lexemes[index + 1]);
      return lexeme.trim() || precedesUnit ? lexeme : (gap ?? (isFlat ? " " : lexeme));
    })
    .join("");
}

describe("with white space and comments changed at random", () => {
  const sources = findSources([ROOT]).map((path) => [relative(ROOT, path), readFileSync(path, "utf8")]);

  test.each([...sources, ["rare forms", SPACED.join("\n")]])("%s keeps its tree and comments", (name, text) => {
    const tree = treeOf(text);
    expect(tree).toBeDefined();
    for (const [rarity, isFlat] of [
      [1, false],
      [8, false],
      [40, true],
    ]) {
      const mutant = mutate(text, text.length + rarity, rarity, isFlat);
      const formatted = format(mutant);
      expect(format(formatted), name).toBe(formatted);
      expect(commentsOf(formatted)).toEqual(commentsOf(mutant));
      expect(treeOf(formatted)).toBe(tree);
      const tooLong = formatted.split("\n").filter((line) => line.length > 120 && !/\/[/*]|\*\/|"/.test(line));
      expect(tooLong).toEqual([]);
    }
  });

  test("the style of a design comes back after its indentation is lost", () => {
    for (const path of findSources([join(ROOT, "designs")])) {
      const text = readFileSync(path, "utf8");
      expect(format(text.replace(/^ +/gm, "")), path).toBe(text);
    }
  });
});
