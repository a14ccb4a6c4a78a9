import { expect, test } from "vitest";
import { diagnosticsOf, netlistOf } from "../support.js";

test("an error inside a function names the outermost call", () => {
  const source = 'fn f(s) = match s { "A": 1 };\nfn g(s) = f(s);\ntest "t" { const X = g("C"); run 1ns; }';
  const [{ location, notes }] = diagnosticsOf(() => netlistOf(source));
  expect(location?.line).toBe(1);
  expect(notes.flatMap((note) => note.location?.line ?? [])).toEqual([3]);
});

test("a failed requirement gives the values that it compared", () => {
  const [{ message }] = diagnosticsOf(() => netlistOf('test "t" #(N = 4, F = 1) { require N >= 3 * F + 2; }'));
  expect(message).toContain("N is 4, 3 * F + 2 is 5");
});
