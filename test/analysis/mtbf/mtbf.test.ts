import { describe, expect, test } from "vitest";
import { estimateMtbf, formatMtbf } from "../../../src/index.js";
import { anet, NS, netlistOf, PS, scratchFolder } from "../../support.js";

const bench = (body: string, time = "1us") => `import "std/sync";
test "t" {
  wire clk = clock(1ns);
  wire other = clock(1.37ns);
  wire a = dff(!a, other) after 50ps init 0;
  ${body}
  run ${time};
}`;
const analyse = (body: string, time = "300ns") => estimateMtbf(netlistOf(bench(body, time)));
const kinds = (report) => report.crossings.map(({ kind, stages }) => `${stages[0].net} ${kind} ${stages.length}`);
const warnings = (report) => report.diagnostics.map(({ code, location }) => `${code} ${location.line}`);
const flop = (name: string, data: string, clock = "clk") => `wire ${name} = dff(${data}, ${clock}) after 50ps init 0;`;

describe("against failures counted in the same run", () => {
  test.each([
    [1, "clock(250ps)", "8us"],
    [1, "clock(300ps, jitter = 40ps)", "16us"],
    [2, "clock(230ps)", "20us"],
  ])("%i stages on %s", (stages, clock, time) => {
    const report = estimateMtbf(
      netlistOf(`import "std/sync";
      test "t" {
        wire clk = ${clock};
        wire d = noise(2ns);
        wire q;
        sync: Synchroniser#(${stages}, FLOP = 100ps, TAU = 80ps, WINDOW = 80ps)(clk, d, q, 0);
        var failures = 0;
        on rise(clk) { if q == 'm { failures = failures + 1; } }
        run { wait ${time}; report counted = failures; }
      }`),
    );
    const expected = report.result.endTime / 1e15 / 10 ** report.log10Mtbf;
    // Four standard deviations of a Poisson count, which must be narrow enough to show a missing factor of 1.5.
    expect(4 * Math.sqrt(expected)).toBeLessThan(expected / 3);
    expect(Math.abs(report.result.reports.counted - expected)).toBeLessThan(4 * Math.sqrt(expected));
  });
});

describe("the figure", () => {
  test("follows the formula far beyond the range of a double, and rates add", () => {
    const chain = (name) => `wire ${name}; s${name}: Synchroniser#(3, FLOP = 50ps, TAU = 1ps)(clk, a, ${name}, 0);`;
    const report = analyse(chain("p") + chain("q"), "1us");
    const expected = (3 * 950) / Math.LN10 - Math.log10((24e-12 * 1e9 * 13 ** 2) / 1.37e-9);
    expect(report.crossings[0].log10Mtbf).toBeCloseTo(expected, 2);
    expect(report.log10Mtbf).toBeCloseTo(expected - Math.log10(2), 2);
  });

  test.each([
    [Math.log10(4.2e-6), "4.2us"],
    [Math.log10(7200), "2 hours"],
    [400, "3.17e392 years"],
    [Math.log10(9.999e9 * 31_557_600), "1.00e10 years"],
  ])("10^%f s is %s", (log, text) => expect(formatMtbf(log)).toBe(text));

  test("slack allows for skew, falling edges, wires and the logic behind the last stage", () => {
    const { crossings } = analyse(`wire late = clk after 20ps; wire slow = p after 30ps; wire y = r ^ s after 200ps;
      ${flop("p", "a")} ${flop("q", "slow", "!clk")} ${flop("r", "q")} ${flop("s", "y", "late")}`);
    expect(crossings[0].stages.map(({ slack }) => slack / PS)).toEqual([500 - 50 - 30, 500 - 50, 1020 - 50 - 200]);
  });

  test.each([
    [`wire d = clock(1ms, phase = 1ms); ${flop("p", "d")}`, /data/],
    [`wire stopped; ${flop("p", "a", "stopped")} on rise(clk) { stopped <= 0; }`, /clock/],
    ["wire p = dff(a, clk, window = 0ps) after 50ps;", /ideal/],
  ])("is withheld with a reason: %s", (body, reason) => {
    const report = analyse(body, "20ns");
    expect(report.crossings[0].unmeasured).toMatch(reason);
    expect([report.log10Mtbf, report.complete]).toEqual([undefined, false]);
  });
});

describe("domains", () => {
  test("reach through buffers, gating and dividers", () => {
    const report = analyse(`${flop("half", "!half")} wire open = latch(half, !clk) after 20ps init 0;
      wire gated = clk & open after 10ps; ${flop("p", "half", "gated")} ${flop("q", "p", "half")} ${flop("r", "q")}`);
    expect(report.domains).toContainEqual({ clock: "clk", cells: 5 });
    expect(report.crossings).toEqual([]);
  });

  test.each([
    ["wire c = !c after 400ps init 0;"],
    ["wire c; on change(other) { c <= other; }"],
    ["wire pick = noise(100ns); wire c = pick ? clk : other after 10ps;"],
  ])("may start at %s", (clock) => {
    const { crossings } = analyse(`${clock} ${flop("p", "a", "c")} ${flop("q", "p", "c")}`);
    expect(crossings).toMatchObject([{ kind: "synchronised", clock: "c", from: ["other"] }]);
  });

  test("take in a process that keeps step, and no other", () => {
    const report = analyse(`wire s, t; on rise(clk) { s <= !s after 100ps; } on rise(other) { t <= !t; }
      ${flop("p", "s")} ${flop("q", "t")}`);
    expect(report.inStep).toEqual([{ net: "s", clock: "clk" }]);
    expect(kinds(report)).toEqual(["q unsynchronised 1"]);
  });
});

test.each([
  [flop("p", "a"), "no-synchroniser"],
  ["wire p = latch(a, clk) after 50ps;", "no-synchroniser"],
  ["wire p = dff(!p, clk, enable = a) after 50ps;", "no-synchroniser"],
  [`${flop("p", "a & other")}\n${flop("q", "p")}`, "synchroniser-logic"],
  [`${flop("p", "a")}\n${flop("q", "p")} wire y = p & q after 10ps;`, "synchroniser-fan-out"],
])("%s is warned of", (body, code) => expect(warnings(analyse(body, "50ns"))).toEqual([`${code} 6`]));

describe("std/sync", () => {
  test("PulseSynchroniser and ResetSynchroniser are one chain each", () => {
    const report = analyse(`wire p, r; pulse: PulseSynchroniser(other, a, 0, clk, p, 0);
      wire rst = noise(50ns); release: ResetSynchroniser(clk, r, rst);`);
    expect(kinds(report).sort()).toEqual([
      "pulse.chain.stage[0][0] synchronised 2",
      "release.chain.stage[0][0] synchronised 2",
    ]);
    expect([report.complete, warnings(report)]).toEqual([true, []]);
  });

  const fifo = `wire full, empty, word; wire count[5] = dff(count + 1, other) after 50ps init 0;
    fifo: GrayFifo#(1, 4)(other, count[1:0] == 0, count[4], full, 0, clk, 1, word, empty, 0);`;

  test("GrayFifo's pointers count, and its memory is qualified", () => {
    const report = analyse(`${fifo} wire taken = dff(word, clk, enable = !empty) after 50ps; ${flop("p", "taken")}`);
    expect(kinds(report).filter((kind) => kind.endsWith(" synchronised 2"))).toHaveLength(6);
    expect(kinds(report).slice(6)).toEqual(["taken qualified 2"]);
    expect(warnings(report)).toEqual([]);
  });

  test("a reader that ignores `empty` races the memory, and counts", () => {
    const report = analyse(`${fifo} wire taken = dff(word, clk, window = 100ps) after 50ps;`, "1us");
    expect(kinds(report)[0]).toBe("taken unsynchronised 1");
  });

  test("data that changes under a PausibleClock's grant is qualified", () => {
    const report = analyse(`wire req, grant, c, d; pause: PausibleClock(req, grant, c, 0); ${flop("p", "d", "c")}
      process { loop { wait rise(a); req <= 1; wait rise(grant); d <= !d; wait 50ps; req <= 0; } }`);
    expect(kinds(report)).toEqual(["p qualified 1"]);
  });

  test("data that ignores the grant counts, even if the run ends on its first race", () => {
    const body = `wire grant, c; pause: PausibleClock(0, grant, c, 0); ${flop("p", "a", "c")} forbid metastable;`;
    expect(kinds(analyse(body))).toEqual(["p unsynchronised 1"]);
  });
});

describe("anet mtbf", () => {
  test("reads a foreign netlist, and prints JSON", () => {
    const folder = scratchFolder({
      "sync.bench": "INPUT(d)\nOUTPUT(q)\np = DFF(d)\nq = DFF(p)\n",
      "top.anet": `import "./sync.bench";
        test "t" { wire clk = clock(1ns); wire d = noise(5ns); wire q; dut: sync(CK = clk, d = d, q = q); run 1us; }`,
    });
    const { status, stdout, stderr } = anet(["mtbf", "top.anet", "--gate-delay", "40ps", "--json"], folder);
    expect([status, stderr]).toEqual([0, ""]);
    expect(JSON.parse(stdout).crossings).toMatchObject([
      { stages: [{ slack: NS - 40 * PS }, { slack: NS - 40 * PS }] },
    ]);
  });

  test("measures Liberty flip-flops in Verilog once they have a delay", () => {
    const folder = scratchFolder({
      "cells.lib": `library(cells) { cell(DFF) {
        ff(IQ, IQN) { clocked_on: "CK"; next_state: "D"; }
        pin(CK) { direction: input; } pin(D) { direction: input; } pin(Q) { direction: output; function: "IQ"; }
      } }`,
      "sync.v": `module sync(input ck, input d, output q);
        wire m; DFF a(.CK(ck), .D(d), .Q(m)); DFF b(.CK(ck), .D(m), .Q(q));
      endmodule`,
      "top.anet": `import "./sync.v";
        test "t" { wire clk = clock(1ns); wire d = noise(5ns); wire q; dut: sync(clk, d, q); run 1us; }`,
    });
    const crossings = (...flags) =>
      JSON.parse(anet(["mtbf", "top.anet", "--lib", "cells.lib", "--json", ...flags], folder).stdout).crossings;
    expect(crossings()).toMatchObject([{ unmeasured: expect.stringMatching(/ideal/) }]);
    const stage = { slack: 900 * PS, window: 50 * PS, tau: 25 * PS };
    expect(crossings("--gate-delay", "100ps")).toMatchObject([{ kind: "synchronised", stages: [stage, stage] }]);
  });

  test("reports a failed check, and refuses flags that it cannot honour", () => {
    const folder = scratchFolder({ "t.anet": bench("always a == 0;") });
    expect(anet(["mtbf", "t.anet"], folder).status).toBe(1);
    expect(anet(["mtbf", "t.anet", "--seeds", "2"], folder).status).toBe(2);
  });
});
