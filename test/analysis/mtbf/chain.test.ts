import { describe, expect, test } from "vitest";
import { apertures } from "../../../src/analysis/mtbf/formula.js";
import { estimateMtbf } from "../../../src/index.js";
import { netlistOf, PS } from "../../support.js";

function crossingOf(body: string, options = {}, clock = "wire clk = clock(1ns);") {
  const source = `test "t" { ${clock} wire d = clock(1.37ns);\n${body}\nrun 600ns; }`;
  return estimateMtbf(netlistOf(source), options).crossings[0];
}
const slacksOf = ({ stages }) => stages.map(({ slack }) => slack / PS);

test("each stage has its own tau, and each window counts against the tau before it", () => {
  const { log10Mtbf, clockRate, dataRate } = crossingOf(`
    wire p = dff(d, clk, window = 30ps, tau = 10ps) after 50ps;
    wire q = dff(p, clk, window = 80ps, tau = 40ps) after 100ps;
    wire r = dff(q, clk, window = 240ps, tau = 25ps) after 200ps;`);
  const mtbf = Math.exp(950 / 10 + 900 / 40 + 800 / 25) / (30e-12 * clockRate * dataRate * (1 + 4) * (1 + 3));
  expect(log10Mtbf).toBeCloseTo(Math.log10(mtbf), 9);
  expect([clockRate / 1e9, dataRate / (2 / 1.37e-9)]).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)]);
});

test("a fast stage before a slow one with a wide window fails as often as estimated", () => {
  const { result, log10Mtbf } = estimateMtbf(
    netlistOf(`test "t" {
      wire clk = clock(1ns); wire d = noise(2ns); var failures = 0;
      wire p = dff(d, clk, window = 600ps, tau = 150ps) after 650ps;
      wire q = dff(p, clk, window = 900ps, tau = 330ps) after 450ps;
      on rise(clk) { if q == 'm { failures = failures + 1; } }
      run { wait 15us; report counted = failures; }
    }`),
  );
  // K is 4, and would be 2.4 with the second stage's tau. The stated approximations allow 0.97 to 1.27 times as many.
  const estimated = 15e-6 / 10 ** log10Mtbf;
  expect(result.reports.counted).toBeGreaterThan(0.97 * estimated - 4 * Math.sqrt(estimated));
  expect(result.reports.counted).toBeLessThan(1.27 * estimated + 4 * Math.sqrt(estimated));
});

test("a flip-flop on both edges samples twice in a period", () => {
  expect(crossingOf('wire p = dff(d, clk, edge = "both") after 50ps;').clockRate / 1e9).toBeCloseTo(2, 2);
});

test("only the release of a reset is a change of data", () => {
  expect(crossingOf("wire p = dff(1, clk, reset = d) after 50ps;").dataRate * 1.37e-9).toBeCloseTo(1, 2);
});

test.each([
  ["100ps", "300ps"],
  ["300ps", "100ps"],
])("of readers behind %s and %s, the later sets the slack", (first, second) => {
  const reader = (name, delay) =>
    `wire ${name}1 = p ^ ${name} after ${delay}; wire ${name} = dff(${name}1, clk) after 50ps;`;
  const crossing = crossingOf(`wire p = dff(d, clk) after 50ps; ${reader("r", first)} ${reader("s", second)}`);
  expect(slacksOf(crossing)).toEqual([650]);
});

test("a stage that is read too soon fails at every race, and no more often", () => {
  const { log10Mtbf, clockRate, dataRate } = crossingOf(`wire p = dff(d, clk, window = 20ps) after 50ps;
    wire y = p ^ r after 1.2ns; wire r = dff(y, clk) after 50ps;`);
  expect(log10Mtbf).toBeCloseTo(-Math.log10(20e-12 * clockRate * dataRate), 9);
});

test("a stage's aperture takes from the slack of the one before", () => {
  const [first, second] = apertures([
    { window: 60, tau: 20, slack: 90 },
    { window: 100, tau: 30, slack: 0 },
  ]);
  expect([first, second]).toEqual([expect.closeTo(30 * Math.exp(-2), 9), 50]);
});

describe("short periods add up only where they follow each other", () => {
  const chain = (edge: string) => `wire p = dff(d, clk, edge = "${edge}", tau = 10ps) after 50ps;
    wire q = dff(p, clk, edge = "${edge}", tau = 10ps) after 50ps;`;
  const exponent = (crossing) => slacksOf(crossing).reduce((sum, slack) => sum + slack / 10, 0);

  test("in bursts", () => {
    // Of 10 periods, 2 are short; and 1 of 10 edges starts two short ones.
    const cycles = (count, half) => `for i in 0..${count} { clk <= 1; wait ${half}; clk <= 0; wait ${half}; }`;
    const clock = `wire clk; process { loop { ${cycles(2, "250ps")} ${cycles(8, "500ps")} } }`;
    expect(exponent(crossingOf(chain("rise"), {}, clock))).toBeCloseTo(45 + 45 + Math.log(10), 1);
  });

  test("and never if long and short take turns", () => {
    expect(exponent(crossingOf(chain("both"), {}, "wire clk = clock(1ns, duty = 0.3);"))).toBeCloseTo(25 + 65, 1);
  });
});

test("a transport delay's spacing takes from the slack", () => {
  const crossing = crossingOf(`wire p = dff(d, clk) after 50ps; wire y = p after transport(10ps, spacing = 200.001ps);
    wire q = dff(y, clk) after 50ps;`);
  expect(slacksOf(crossing)).toEqual([740, 950]);
});

test("so does a fault that slows a stage or the logic behind it", () => {
  const crossing = crossingOf(`wire p = dff(d, clk) after 50ps; wire y = p after 10ps; wire q = dff(y, clk) after 50ps;
    inject slow(y, risefall(100ps, 300ps)); inject slow(q, 7ps);`);
  expect(slacksOf(crossing)).toEqual([640, 943]);
});

describe("no figure is given", () => {
  const P = "wire p = dff(d, clk) after 50ps;";
  const second = (data: string, clock = "clk", timing = "") => `wire q = dff(${data}, ${clock}${timing}) after 50ps;`;
  const late = (skew: string) => `wire late = clk after ${skew};`;
  const SLOW_TO_RESOLVE = ", window = 100ps, tau = 1ns";
  const LATCH = "wire p = latch(d, clk, tau = 100ps) after";

  test.each([
    [/`p` to `q` misses its setup/, `${P} wire y = p after 950ps; ${second("y")}`],
    [/setup/, `wire p = dff(d, clk) after risefall(50ps, 1ns); ${second("p")}`],
    [/`p` to `q` misses its hold/, `wire p = dff(d, clk) after [40ps, 60ps]; ${late("50ps")} ${second("p", "late")}`],
    [/hold/, `wire p = dff(d, clk, tau = 1ns) after 50ps; ${late("40ps")} ${second("p", "late", SLOW_TO_RESOLVE)}`],
    [/hold/, `${LATCH} 50ps; ${late("40ps")} ${second("p", "late", SLOW_TO_RESOLVE)}`],
    [/`p` is read while it is transparent/, `${LATCH} 50ps; ${second("p", "!clk")}`],
    [/transparent/, `${LATCH} [40ps, 60ps]; ${late("50ps")} ${second("p", "late")}`],
    [/a hazard of `y` outlasts/, `${P} wire y = p after inertial(500ps, hazard = 'm); ${second("y")}`],
    [/too little slack/, `wire p = dff(d, clk, tau = 10ps) after 50ps; ${second("p", "clk", SLOW_TO_RESOLVE)}`],
  ])("for %s: %s", (reason, body) => {
    const { unmeasured, log10Mtbf } = crossingOf(body);
    expect([unmeasured, log10Mtbf]).toEqual([expect.stringMatching(reason), undefined]);
  });

  test("for a hold time that only the shorter of two periods makes too long", () => {
    const body = `wire p = dff(d, clk, edge = "both", tau = 200ps) after 50ps; ${late("45ps")}
      wire q = dff(p, late, edge = "both", window = 100ps, tau = 100ps) after 50ps;`;
    expect(crossingOf(body, {}, "wire clk = clock(1ns, duty = 0.2);").unmeasured).toMatch(/hold/);
  });

  test("for unbounded delays", () => {
    expect(crossingOf(`${P} ${second("p")}`, { delays: "unbounded" }).unmeasured).toMatch(/unbounded/);
  });

  test.each([
    `${P} wire y = p after 900ps; ${second("y")}`,
    `${P} wire y = p after inertial(400ps, hazard = 'm); ${second("y")}`,
    `wire p = dff(d, clk) after [40ps, 60ps]; wire y = p after 20ps; ${late("50ps")} ${second("y", "late")}`,
    `${LATCH} 50ps; ${second("p")}`,
  ])("but it is for %s", (body) => expect(crossingOf(body).log10Mtbf).toBeGreaterThan(0));
});
