import { expect, test } from "vitest";
import { bench, expectExponential, expectShare, wave } from "../kernel/bench.js";
import { PS } from "../support.js";

test.for([
  ["100ps", "1@50 0@100 1@150 0@200 1@250"],
  ["100ps, phase = 0ps, duty = 0.25", "1@0 0@25 1@100 0@125 1@200 0@225"],
  ["100ps, drift = -0.5", "1@100 0@200"],
  ["100ps, enable = e", "1@50 0@100 1@250"],
])("clock(%s)", ([shape, output]) => {
  expect(bench(`${wave("e", "0@60 1@160", 1)} wire c = clock(${shape}); run 250ps;`).changes("c")).toBe(output);
});

test("jitter is uniform, and neither it nor rounding accumulates", () => {
  const edges = bench("wire c = clock(100ps, drift = 0.003, jitter = 10ps); run 100ns;").trace("c");
  const offsets = edges.map(({ time }, at) => time - ((at + 1) * 50 * PS) / 1.003);
  expect(Math.max(...offsets.map(Math.abs))).toBeLessThanOrEqual(10 * PS + 0.5);
  expectShare(
    offsets.map((offset) => offset < -5 * PS),
    0.25,
  );
});

test("noise toggles at exponential intervals", () => {
  const edges = bench("wire n = noise(100ps); run 200ns;").trace("n");
  expectExponential(
    edges.map(({ time }, at) => time - (edges[at - 1]?.time ?? 0)),
    100 * PS,
  );
});
