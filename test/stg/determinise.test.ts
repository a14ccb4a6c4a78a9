import { expect, test } from "vitest";
import { Problem } from "../../src/diagnostics/diagnostic.js";
import { automatonFrom, lines } from "./support.js";

/** Every sequence of so many changes that the specification allows. */
function wordsOf(text: string, length: number) {
  const { signals, next } = automatonFrom(lines(text));
  const from = (state: number, left: number): string[] =>
    left === 0
      ? [""]
      : signals.flatMap(({ name }, signal) => {
          const to = next[state * signals.length + signal];
          return to < 0 ? [] : from(to, left - 1).map((rest) => name + rest);
        });
  return from(0, length);
}

function refusalOf(text: string, maxStates?: number) {
  try {
    automatonFrom(lines(text), maxStates);
  } catch (thrown) {
    if (thrown instanceof Problem) return thrown;
  }
  throw new Error("not refused");
}

test("dummies and internal signals are hidden", () => {
  const text =
    ".inputs a; .outputs b idle; .internal x; .dummy t; .graph; t a; a x; x b-; b- b+; b+ t; .marking {<b+,t>}";
  expect(automatonFrom(lines(text)).signals).toMatchObject([
    { name: "a", direction: "input", initial: undefined },
    { name: "b", direction: "output", initial: 1 },
    { name: "idle", direction: "output", initial: undefined },
  ]);
  expect(wordsOf(text, 7)).toEqual(["abbabba"]);
});

test("an edge with two targets allows what either allows, and a loop of dummies ends", () => {
  const arcs = "s0 a s1 b s0; s0 a s2 t s3 t s2; s3 c s0";
  const text = `.inputs a b c; .dummy t; .state graph; ${arcs}; .marking {s0}`;
  expect(wordsOf(text, 4)).toEqual(["abab", "abac", "acab", "acac"]);
});

test.each([
  [".inputs a; .graph; p a+; a+ p; .marking {p}", "argument", /inconsistent: `a\+`/],
  [".inputs a; .graph; a p; .marking {}", "limit", /`p` gathers tokens/],
  [".inputs a b c d e; .graph; a; b; c; d; e; .marking {}", "limit", /more than 30 states/],
  // To know that the fifth change from the end was `a` takes 2^5 subsets.
  [".inputs a b; .state graph; s a s b s a 1 a 2 a 3 a 4 a 5; 1 b 2 b 3 b 4 b 5; .marking {s}", "limit", /resolved/],
])("refuses %j", (text, code, message) => {
  const problem = refusalOf(text, 30);
  expect(problem).toMatchObject({ code, message: expect.stringMatching(message), span: expect.any(Object) });
  expect(problem.remarks.at(-1)).toContain("`anet verify spec.g`");
});
