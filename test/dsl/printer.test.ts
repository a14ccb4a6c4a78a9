import { expect, test } from "vitest";
import { ProblemList } from "../../src/diagnostics/diagnostic.js";
import { addSource } from "../../src/diagnostics/source.js";
import { parse, parseExpression } from "../../src/dsl/parse.js";
import { printExpression, printModule } from "../../src/dsl/printer.js";

function parsed(parser, text: string) {
  const sources = [];
  const problems = new ProblemList(sources);
  const tree = parser(addSource(sources, "inline.anet", text), problems);
  problems.throwIfFailed();
  return tree;
}

function withoutPlaces(tree: unknown) {
  const keep = (key: string, value: unknown) =>
    ["start", "end", "source"].includes(key) ? undefined : typeof value === "bigint" ? `${value}n` : value;
  return JSON.parse(JSON.stringify(tree, keep));
}

const LEAVES =
  String.raw`a b_1 in after ${"`rule`"} ${"`a.b[3]`"} ${"`1`"} 0 7 0xffffffffffffffffff 1.0 1e-9 1e21 2.5 1fs 1.5ns 1234567891fs 9s 50MHz 1.23456789GHz 0.5Hz 'x 'm "q\"\\\n\t" true`.split(
    " ",
  );
const OPERATORS = "|| && == != < <= > >= | ^ & << >> + - * / % **".split(" ");

test("any expression, printed and parsed, is the same tree", () => {
  let state = 1;
  const pick = <Item>(items: Item[]) => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
  const draw = (depth: number): string => {
    if (depth === 0) return pick(LEAVES);
    const e = () => `(${draw(pick([0, depth - 1, depth - 1]))})`;
    const binary = () => `${e()} ${pick(OPERATORS)} ${e()}`;
    return pick([
      binary,
      binary,
      binary,
      binary,
      () => pick(["!", "~", "-"]) + e(),
      () => `${e()} ? ${e()} : ${e()}`,
      () => `match ${e()} { ${e()}: ${e()}, else: ${e()} }`,
      () => `${e()}${pick([`[${e()}]`, `[${e()}:${e()}]`, ".t"])}`,
      () => pick([`f(${e()}, k = ${e()})`, `[${e()}, ${e()}]`, `{${e()}, ${e()}}`]),
      () => `[for i in ${e()}${pick(["", `..${e()}`, `..=${e()}`])}${pick(["", ` if ${e()}`])}: ${e()}]`,
    ])();
  };
  for (let round = 0; round < 3000; round++) {
    const tree = parsed(parseExpression, draw(1 + (round % 4)));
    const text = printExpression(tree);
    expect(withoutPlaces(parsed(parseExpression, text)), text).toEqual(withoutPlaces(tree));
  }
});

test("a module, printed and parsed, is the same tree, in lines that fit", () => {
  const nets = Array.from({ length: 60 }, (_, at) => `net${at}`);
  const source = `module M #(W = 2) (in a[W], out y init 1) {
    wire ${nets}; wire q = C(a) after 1ps init 0; const D = 2ps; allow hazard in q;
    for i in 0..W { if i > 0 { always !q, "low"; } else { require W > 1; } } var n = 0; inject stuck(q, 0);
    y = a[0] after paths(${nets.map((net) => `path(${net}, D)`)}) init 0;
    rule a[0] & !q -> net0+ after D; sub: N#(W = 1)(${nets});
  }`;
  const tree = parsed(parse, source);
  const text = printModule(tree.declarations[0]);
  expect(withoutPlaces(parsed(parse, text))).toEqual(withoutPlaces(tree));
  expect(text.split("\n").filter((line) => line.length > 120)).toEqual([]);
});
