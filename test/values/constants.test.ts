import { describe, expect, test } from "vitest";
import { formatTime, parseTime } from "../../src/index.js";
import { expectDiagnostics, printed } from "../netlist/support.js";
import { diagnosticsOf } from "../support.js";

/** Each line is `expression  ⇒  value`. */
function table(text) {
  return text
    .trim()
    .split(/\s*\n\s*/)
    .map((line) => line.split(/\s+⇒\s+/));
}

const VALUES = table(String.raw`
  [12, 0xff, 0b1010, 1_000, 0xFF_00, true, false]  ⇒  [12, 255, 10, 1000, 65280, 1, 0]
  2 ** 100 + 1  ⇒  1267650600228229401496703205377
  9007199254740991 + 2  ⇒  9007199254740993
  94906267 * 94906267  ⇒  9007199515875289
  [1.05, 1e-5, 2.5E3]  ⇒  [1.05, 0.00001, 2500]
  [1fs, 20ps, 1.5ns, 20 ps, 2us, 2µs, 2μs, 3ms, 1s]  ⇒  [1fs, 20ps, 1.5ns, 20ps, 2us, 2us, 2us, 3ms, 1s]
  [1 / 1Hz, 1 / 1kHz, 1 / 50MHz, 1 / 3GHz]  ⇒  [1s, 1ms, 20ns, 333.333ps]
  [1 / 4ns, 10ns * 1GHz, 3ns / 2ns, 7ns % 2ns]  ⇒  [250MHz, 10, 1.5, 1ns]
  [0.4fs, 0.6fs, 2fs / 3, 1.005ns]  ⇒  [0ps, 1fs, 1fs, 1.005ns]
  ["a\"b\\", 'm, 'x, [1, 2,], []]  ⇒  [a"b\, 'm, 'x, [1, 2], []]
  [7 / 2, -7 / 2, 7 / -2, 7.0 / 2]  ⇒  [3, -4, -4, 3.5]
  [7 % 3, -7 % 3, 7 % -3, -7 % -3]  ⇒  [1, 2, -2, -1]
  [1ns, 3ns] * 2  ⇒  [2ns, 6ns]
  0.5 * [1ns, [2ns, 4ns]]  ⇒  [500ps, [1ns, 2ns]]
  risefall(2ps, [4ps, 6ps]) / 2  ⇒  risefall(1ps, [2ps, 3ps])
  transport([1ns, 2ns], spacing = 200ps)  ⇒  transport([1ns, 2ns], spacing = 200ps)
  involution(10ps, 12ps)  ⇒  involution(10ps, 12ps, pure = 0ps, vth = 0.5)
  [1 + 2 * 3, 1 << 1 + 1, 6 & 3 << 1, 1 ^ 3 & 2, 1 | 1 ^ 1]  ⇒  [7, 4, 6, 3, 1]
  [1 || 0 && 0, 0 && 0 == 0, 0 || 1 ? 5 : 6, 10 - 3 - 2, 24 / 4 / 2]  ⇒  [1, 0, 5, 5, 3]
  [2 ** 3 ** 2, -2 ** 2, 2 ** -1, 0 ? 1 : 0 ? 2 : 3]  ⇒  [512, -4, 0.5, 3]
  [!0, !1, ~5, -8 >> 1, 0 << 2000000, 2 ** 70 >> 68]  ⇒  [1, 0, -6, -4, 0, 4]
  [1 < 2, 2 <= 2, 1ns > 2ps, 1.0 == 1, "a" != "b", [1] == [1, 2]]  ⇒  [1, 1, 1, 1, 1, 0]
  [0 & 'm, 1 & 'm, 1 | 'x, 'm ^ 'x, 'm == 'm, 'm == 'x]  ⇒  [0, 'm, 1, 'x, 1, 0]
  [1 ? 2 : nothing, 0 && nothing, 1 || 1 / 0]  ⇒  [2, 0, 1]
  [match 1 { 0: 10, 1: 11, else: 12 }, match "z" { "a": 1, else: 2, }]  ⇒  [11, 2]
  [[for j in 0..3: j], [for j in 0..=3 if j != 1: j], [for j in 3..0: j]]  ⇒  [[0, 1, 2], [0, 2, 3], []]
  [for x in [1ns, 2ns]: x * 2]  ⇒  [2ns, 4ns]
  [[5, 6, 7][1], [5, 6, 7][2:1], 0xa5[7:4], 0xa5[2], {1, 0, zext(3, 4)}]  ⇒  [6, [6, 7], 10, 1, 35]
  [min(3, 1, 2), max([3, 9]), sum([]), sum(1ns, 2ns), abs(-3), abs(-2ps), len([1, 2])]  ⇒  [1, 9, 0, 3ns, 3, 2ps, 2]
  [floor(-1.5), ceil(1.2), round(2.5), round(-2.5)]  ⇒  [-2, 2, 3, -3]
  [sqrt(16), sqrt(4ns * 1ns), ln(1), exp(0), sin(0), cos(0), 4 * atan(1)]  ⇒  [4, 2ns, 0, 1, 0, 1, 3.14159265359]
  [clog2(1), clog2(2), clog2(5), clog2(8), clog2(2 ** 64 + 1)]  ⇒  [0, 1, 3, 3, 65]
  [contains([1, 2], 2), contains(["a"], "b"), contains([], 0), contains([1ns], 1000ps)]  ⇒  [1, 0, 0, 1]
  [all([1, 1]), any([0, 0]), parity(7), ones(0xff)]  ⇒  [1, 0, 1, 8]
`);

describe.each([
  ["a constant", (expression) => `const V = ${expression}; --- run { print(V); }`],
  ["a process", (expression) => `run { print(${expression}); }`],
])("in %s", (_, wrap) => {
  test.each(VALUES)("%s is %s", (expression, value) => expect(printed(wrap(expression))).toBe(value));
});

test.each(
  table(`
    §1ns + 1  ⇒  unit
    §1ns < 1MHz  ⇒  unit
    §sqrt(1ns)  ⇒  unit
    §20pz  ⇒  unit
    §"a" + 1  ⇒  type
    §1.5 & 1  ⇒  type
    §[1] + [2]  ⇒  type
    §1 / 0  ⇒  range
    §ln(0)  ⇒  range
    §1 << -1  ⇒  range
    §[1, 2][2]  ⇒  range
    §min([])  ⇒  range
    §random(0)  ⇒  range
    match §3 { 0: 1 }  ⇒  range
    §!2  ⇒  width
    §2 ? 1 : 0  ⇒  width
    §risefall([2ps, 1ps], 1ps)  ⇒  delay
    §involution(1ps, 1ps, pure = 1ps)  ⇒  delay
  `),
)("%s is refused as %s", (expression, code) => {
  expectDiagnostics(`const V = ${expression}; --- run 1ns;`, code);
});

test("a random constant is drawn once per seed", () => {
  const source =
    "const R = random(1 << 40); const U = uniform(1ns, 2ns); --- run { assert U >= 1ns && U <= 2ns; print(R - R, R); }";
  const draws = [1, 1, 2].map((seed) => printed(source, { seed }));
  expect(draws[0]).toMatch(/^0 \d+$/);
  expect(draws[1]).toBe(draws[0]);
  expect(draws[2]).not.toBe(draws[0]);
});

test.each([
  ["0ps", 0],
  ["999fs", 999],
  ["1.001ps", 1001],
  ["9.007199254740991s", 2 ** 53 - 1],
])("%s is written and read as %i fs", (text, femtoseconds) => {
  expect(formatTime(femtoseconds)).toBe(text);
  expect(parseTime(text)).toBe(femtoseconds);
});

test("a time without a unit is refused", () => {
  expect(diagnosticsOf(() => parseTime("20"))).toMatchObject([{ code: "unit" }]);
});
