import { describe, expect, test } from "vitest";
import { bench, COPIES, copies, expectExponential, expectShare, resolvingTime, wave } from "../kernel/bench.js";
import { PS } from "../support.js";

test.for([
  ["C(a, b)", "1@25 0@55"],
  ["!C(a, b)", "1@5 0@25 1@55"],
  ["C(a, plus = b)", "1@25 0@45"],
  ["C(a, minus = b)", "1@15 0@55"],
  ["C(a, b, reset = c)", "1@25 0@35"],
  ["th(2, a, b, c)", "1@25 0@65"],
  ["th(3, a, b, c, weights = [3, 1, 1])", "1@15 0@65"],
  ["th(3, a, b, c)", "1@35 0@65"],
])("%s", ([cell, output]) => {
  const inputs = wave("a", "1@10 0@40") + wave("b", "1@20 0@50") + wave("c", "1@30 0@60");
  expect(bench(`${inputs} wire q = ${cell} after 5ps;`).changes("q")).toBe(output);
});

test("a C-element is evaluated again when its own 'm lets an 'x take part", () => {
  const inputs = wave("a", "x@10") + wave("s", "m@10");
  expect(bench(`${inputs} wire q = C(a, 0, set = s) after 5ps;`).changes("q")).toBe("m@15 x@20");
});

test("without a window a runt pulse is a hazard", () => {
  const run = bench(`${wave("a", "1@100 0@139.999")} wire q = C(a, 1) after 40ps;`);
  expect([run.changes("q"), run.events]).toEqual(["", { hazard: 1, metastable: 0, interference: 0 }]);
});

describe.for([
  ["a pulse of excitation", (width: number) => [wave("a", `1@100 0@${100 + width}`), ""]],
  ["a strike", (width: number) => [wave("a", "0@0"), `; inject set(q[i], at = 100ps, width = ${width}ps)`]],
] as const)("%s on a C-element with D = 40 ps, W = 20 ps and τ = 10 ps", ([, stimulus]) => {
  const upset = (width: number) => {
    const [input, fault] = stimulus(width);
    return copies(input, `C(a, 1, window = 20ps) after 40ps${fault}`);
  };

  test.for([33, 39, 42, 48])("%i ps wide leaves it at 'm", (width) => {
    const { traces, events } = upset(width);
    const [from, distance] = [(100 + Math.max(width, 40)) * PS, Math.abs(width - 40)];
    const endings = traces.map((trace) => trace.slice(-2));
    expect(new Set(endings.map(([meta, end]) => `${meta.level} ${meta.time} ${end.time}`))).toEqual(
      new Set([`m ${from} ${from + resolvingTime(10, 20, distance)}`]),
    );
    expectShare(
      endings.map(([, { level }]) => level === Number(width > 40)),
      0.5 + distance / 20,
    );
    expect(events).toMatchObject({ metastable: COPIES, hazard: 0 });
  });

  test.for([30, 50])("%i ps wide is outside the window", (width) => {
    const { traces, events } = upset(width);
    expect(new Set(traces.map((trace) => trace.at(-1)?.level ?? 0))).toEqual(new Set([Number(width > 40)]));
    expect(events).toMatchObject({ metastable: 0, hazard: width > 40 ? 0 : COPIES });
  });
});

test("a C-element that is left holding 'm resolves after an exponential time, either way", () => {
  const { traces, events } = copies(wave("a", "m@10 0@100"), "C(a, 1) after 40ps");
  expectExponential(
    traces.map(([, { time }]) => time - 100 * PS),
    10 * PS,
  );
  expectShare(
    traces.map(([, { level }]) => level === 1),
    0.5,
  );
  expect(events.metastable).toBe(COPIES);
});
