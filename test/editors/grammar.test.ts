import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { findSources } from "../../src/cli/files.js";
import { ProblemList } from "../../src/diagnostics/diagnostic.js";
import { addSource } from "../../src/diagnostics/source.js";
import { piecesOf } from "../../src/dsl/format/pieces.js";
import { parse } from "../../src/dsl/parse.js";
import { RESERVED, SOFT } from "../../src/dsl/tokens.js";
import * as builtIn from "../../src/netlist/elaborate/functions.js";
import { EDGES } from "../../src/netlist/program.js";
import { ROOT } from "../support.js";

const read = (name) => readFileSync(join(ROOT, "editors", "vscode", name), "utf8");
const { languages, grammars } = JSON.parse(read("package.json")).contributes;
const [{ path, scopeName, language }] = grammars;

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(read(path), path),
}).loadGrammar(scopeName);

/** The innermost scope of each character. */
function scopesOf(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const scopes = new Array(line.length + 1).fill("");
    for (const token of tokens) scopes.fill(token.scopes.at(-1), token.startIndex, token.endIndex);
    return scopes;
  });
}

function wordsOf(rule) {
  const { patterns, ...own } = JSON.parse(read(path)).repository[rule];
  return (patterns ?? [own]).flatMap(({ match }) => /\(\?:([\w|]+)\)/.exec(match)[1].split("|")).sort();
}

test("the extension ties the grammar to .anet files, and is in the package", () => {
  expect(languages).toMatchObject([{ id: language, extensions: [".anet"] }]);
  expect(JSON.parse(read(languages[0].configuration)).comments.lineComment).toBe("//");
  expect(JSON.parse(read("../../package.json")).files).toContain("editors");
});

test("its keywords and built-in names are those of the language", () => {
  expect(wordsOf("reserved")).toEqual(Object.keys(RESERVED).sort());
  expect(wordsOf("contextual")).toEqual(Object.keys(SOFT).sort());
  const { PURE_FUNCTIONS, STATE_CELLS, GATE_FUNCTIONS, PROCESS_FUNCTIONS, SHARED_FUNCTIONS, FAULTS } = builtIn;
  const tables = [[...PURE_FUNCTIONS.keys()], STATE_CELLS, GATE_FUNCTIONS, PROCESS_FUNCTIONS, SHARED_FUNCTIONS, FAULTS];
  expect(wordsOf("builtins")).toEqual([...tables.flat(), ...EDGES, "paths", "path", "print", "push"].sort());
});

test.each([
  ["y = C(a, b);", "C", "support.function"],
  ["wire C, last;", "last", "source"],
  ["y = in & b;", "in", "source"],
  ["y = in after 1ps;", "in", "source"],
  ["y = a.out;", "out", "variable.other.member"],
  ["y = `if // a`;", "if // a", "variable.other.quoted"],
  ["module Ring #(N) {", "Ring", "entity.name.type"],
  ["ring: Ring(q);", "Ring", "entity.name.type"],
  ["wait 1.5e3 µs;", "1.5e3", "constant.numeric"],
  ["wait 1.5e3 µs;", "µs", "keyword.other.unit"],
  ["for i in 0..N {", "..", "keyword.operator"],
  ["y = 'm;", "'m", "constant.language.level"],
  ['print("a\\"// b");', "// b", "string.quoted.double"],
  ['print("a\nwire b;', "wire", "storage.type"],
  ["/* a\nwire */", "wire", "comment.block"],
])("in %j, %j is %s", (text, part, scope) => {
  const start = text.indexOf(part);
  expect(new Set(scopesOf(text).slice(start, start + part.length))).toEqual(new Set([`${scope}.anet`]));
});

test("it agrees with the parser on the library and the designs", () => {
  const kinds = { comment: /^comment/, literal: /^(constant|string)/, keyword: /^(keyword\.(control|other)|storage)/ };
  const disagreements = [];
  for (const file of findSources([join(ROOT, "lib"), join(ROOT, "designs")])) {
    const text = readFileSync(file, "utf8");
    const scopes = scopesOf(text);
    const problems = new ProblemList([]);
    let at = 0;
    for (const piece of piecesOf(parse(addSource([], file, text), problems), problems)) {
      at = text.indexOf(piece.text, at);
      const seen = Object.keys(kinds).find((kind) => kinds[kind].test(scopes[at]));
      if (seen !== (piece.kind in kinds ? piece.kind : undefined)) disagreements.push(text.slice(at, at + 30));
      at += piece.text.length;
    }
  }
  expect(disagreements).toEqual([]);
});
