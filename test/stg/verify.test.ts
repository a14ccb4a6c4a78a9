import { expect, test } from "vitest";
import { diagnosticsOf } from "../support.js";
import { verified } from "./support.js";

const failuresOf = (text: string, maxStates?: number) =>
  verified(text, { maxStates }).failures.map(
    ({ check, message, trace }) => `${check}: ${message}: ${trace.map(({ event }) => event).join(" ")}`,
  );

const namesOf = (count: number) => Array.from({ length: count }, (_, at) => `x${at}`);

function cElement(inputs: number) {
  const names = namesOf(inputs);
  const arcs = names.map((x) => `${x}+ c+; c+ ${x}-; ${x}- c-; c- ${x}+`).join(";");
  return `.inputs ${names.join(" ")}; .outputs c; .graph; ${arcs}; .marking {${names.map((x) => `<c-,${x}+>`).join("")}}`;
}

test.each([1, 2, 9])("a C-element of %i inputs has two cubes of states", (n) => {
  expect(verified(cElement(n))).toMatchObject({
    status: "pass",
    complete: true,
    states: 2 ** (n + 1),
    arcs: n * 2 ** n + 2,
  });
});

test("a ring of 70 signals, whose states take several words, has two states for each", () => {
  const edges = ["+", "-"].flatMap((edge) => namesOf(70).map((name) => name + edge));
  const arcs = edges.map((edge, at) => `${edge} ${edges[(at + 1) % 140]}`).join(";");
  const result = verified(`.outputs ${namesOf(70).join(" ")}; .graph; ${arcs}; .marking {<x39+,x40+>}`);
  expect(result).toMatchObject({ status: "pass", states: 140, arcs: 140 });
  expect(Object.values(result.initial)).toEqual(namesOf(70).map((_, at) => (at < 40 ? 1 : 0)));
});

test.each([
  [13, 5, 6188],
  [3, 40, 861],
])("%i places in a ring share %i tokens in every way", (places, tokens, ways) => {
  const names = namesOf(places);
  const arcs = names.map((x, at) => `p${at} ${x}; ${x} p${(at + 1) % places}`).join(";");
  expect(verified(`.dummy ${names.join(" ")}; .graph; ${arcs}; .marking {p0=${tokens}}`).states).toBe(ways);
});

test("weighted arcs move several tokens", () => {
  const text = ".dummy split join; .graph; p split; split q(3); q join(3); join p; .marking {p=2}";
  expect(verified(text)).toMatchObject({ status: "pass", states: 3, arcs: 4 });
});

test("an edge that repeats is inconsistent, and the trace points at each instance", () => {
  const text = ".inputs a; .outputs b; .graph; a+ b+; b+ a+/1; a+/1 a+; .marking {<a+/1,a+>}";
  expect(failuresOf(text)).toEqual(["consistency: `a+` can fire while `a` is already 1: a+ b+ a+"]);
  const { failures, complete } = verified(text);
  expect(failures[0].trace.map(({ location }) => location?.line)).toEqual([4, 5, 6]);
  expect(complete).toBe(false);
});

test("so are two first edges that differ, and a first edge that contradicts the stated value", () => {
  expect(failuresOf(".inputs a; .graph; p a+ a-; a+ q; q a-/1; a-/1 p; .marking {p}")).toEqual([
    "consistency: `a-` can fire while `a` is already 0: a-",
  ]);
  const { failures } = verified(".inputs a; .initial state a; .graph; a+ a-; a- a+; .marking {<a-,a+>}");
  expect(failures).toMatchObject([{ notes: [{ message: "`a` starts at 1", location: { line: 2 } }] }]);
});

test("a deadlock is reached by the shorter way, and toggles are named by their edges if those are known", () => {
  const text = ".inputs a b; .dummy t; .graph; p a/1 t; a/1 a/2; a/2 a/3; a/3 q; t a; a q; q b; .marking {p}";
  expect(failuresOf(`.initial state a; ${text}`)).toEqual(["deadlock: no transition is enabled any more: t a- b~"]);
  expect(failuresOf(".graph; .marking { }")).toEqual(["deadlock: no transition is enabled at the start: "]);
});

const CHOICE = ".graph; p a+ b+; a+ a-; a- p; b+ b-; b- p; .marking {p}";
const HIDDEN_CHOICE = ".dummy s t; .graph; p s t; s a+; t b+; a+ a-; a- p; b+ b-; b- p; .marking {p}";

test.each([
  [`.inputs a b; ${CHOICE}`, []],
  [`.inputs a; .outputs b; ${CHOICE}`, ["persistency: the output `b+` is disabled by `a+`: a+"]],
  [`.inputs b; .internal a; ${CHOICE}`, ["persistency: the internal transition `a+` is disabled by `b+`: b+"]],
  [`.inputs a b; ${HIDDEN_CHOICE}`, []],
  [`.inputs a; .outputs b; ${HIDDEN_CHOICE}`, ["persistency: the output `b+` is disabled by `s`: s"]],
  // Another instance takes over, at once or after dummies.
  [".inputs a; .outputs b; .graph; p a b; a q; q b/1; b p; b/1 p; .marking {p}", []],
  [".inputs a; .outputs b; .dummy t; .graph; p a b; a t; t t/1; t/1 b/1; b p; b/1 p; .marking {p}", []],
  [
    ".inputs a; .outputs b; .state graph; s0 a+ s1 b+ s2 b- s1 a- s0; .marking {s0}",
    ["persistency: the output `b+` is disabled by `a-`: a+ a-"],
  ],
])("persistency of %j", (text, expected) => {
  expect(failuresOf(text)).toEqual(expected);
});

test("a place may neither grow for ever nor exceed its capacity", () => {
  const text = ".outputs a; .graph; a+ a- heap; a- a+; .marking {<a-,a+>}";
  expect(failuresOf(text)).toEqual(["boundedness: place `heap` gathers tokens without limit: a+ a- a+"]);
  expect(failuresOf(`${text}; .capacity heap=2`)).toEqual([
    "boundedness: place `heap` gets more than its capacity of 2 tokens: a+ a- a+ a- a+",
  ]);
  const large = ".dummy t; .graph; p t; t q(40000); .marking {p=2}";
  expect(diagnosticsOf(() => verified(large))).toMatchObject([{ code: "limit", location: { line: 4 } }]);
});

test("at the limit nothing is proved, and nothing is blamed on states that were not explored", () => {
  expect(verified(cElement(3), { maxStates: 16 }).status).toBe("pass");
  expect(verified(cElement(3), { maxStates: 15 })).toMatchObject({ status: "unknown", states: 15, complete: false });
  const late = ".inputs a; .outputs b; .dummy t; .graph; p a b; a t; t t/1; t/1 b/1; b p; b/1 p; .marking {p}";
  for (let maxStates = 1; maxStates < 16; maxStates++) expect(failuresOf(late, maxStates)).toEqual([]);
  expect(diagnosticsOf(() => verified(late, { maxStates: 0 }))).toMatchObject([{ code: "usage" }]);
});

test("progress is reported", () => {
  const reports: number[][] = [];
  verified(cElement(12), { progress: (states, waiting) => reports.push([states - waiting]) });
  expect(reports).toEqual([[4096], [8192]]);
});

test("a failure comes before a longer one", () => {
  const { failures } = verified(".inputs a; .outputs b; .graph; p a+ b+; a+ a-; b+ b-; .marking {p}");
  expect(failures.map(({ check, trace }) => [check, trace.length])).toEqual([
    ["persistency", 1],
    ["deadlock", 2],
  ]);
});
