import { describe, expect, test } from "vitest";
import { findChain } from "../../src/analysis/causes/chain.js";
import { criticalCycle } from "../../src/analysis/causes/cycle.js";
import { fold } from "../../src/analysis/causes/fold.js";
import { CauseRecorder } from "../../src/analysis/causes/recorder.js";
import { simulate } from "../../src/index.js";
import { findSignals } from "../../src/netlist/glob.js";
import { netName } from "../../src/netlist/names.js";
import { netlistOf, PS } from "../support.js";

function ask(body, path, atPs, { capacity, all, ...options } = {}) {
  const netlist = netlistOf(`test "t" {\n${body}\n}`);
  const nets = findSignals(netlist, path).map((signal) => netlist.signals.net[signal]);
  const chain = findChain({
    start: () => simulate(netlist, { watch: [], ...options }),
    nets,
    at: atPs * PS,
    capacity,
    all,
  });
  const say = ({ net, level, time }) => `${netName(netlist, net)}=${"01mx"[level]}@${time / PS}`;
  const tell = (step) =>
    `${say(step)}${step.kind === "gate" ? "" : ` ${step.kind}`}${step.data ? ` [${say(step.data)}]` : ""}`;
  return { chain, story: chain.steps.map(tell), birth: chain.birth && tell(chain.birth) };
}

/** Wires that start at 0 and toggle at the given picoseconds. */
const toggles = (wires) =>
  Object.entries(wires)
    .map(([name, times]) => {
      const steps = times.map((time, at) => `wait ${time - (times[at - 1] ?? 0)}ps; ${name} <= ${(at + 1) % 2};`);
      return `wire ${name}; process { ${name} <= 0; ${steps.join(" ")} }`;
    })
    .join("\n");

describe("the chain of causes", () => {
  test.each([
    ["the first input of an OR", { a: [10], b: [15] }, "wire y = a | b after 20ps;", ["a=1@10 process", "y=1@30"]],
    [
      "the last input of a C-element",
      { a: [10], b: [15] },
      "wire y = C(a, b) after 20ps init 0;",
      ["b=1@15 process", "y=1@35"],
    ],
    [
      "of two inputs at once, the one that matters",
      { a: [10], b: [10], c: [] },
      "wire y = a & c | b after 20ps;",
      ["b=1@10 process", "y=1@30"],
    ],
    [
      "its own input for each event in flight",
      { a: [10, 20, 30, 95] },
      "wire y = a after transport(80ps);",
      ["a=0@20 process", "y=0@100"],
    ],
    ["not a swallowed pulse", { a: [10, 15, 20] }, "wire y = a after 20ps;", ["a=1@20 process", "y=1@40"]],
    [
      "zero-delay logic and inline delays",
      { a: [10] },
      "wire n = !a; wire y = !delay(n, 5ps) after 20ps;",
      ["a=1@10 process", "n=0@10", "delay(n)=0@15", "y=1@35"],
    ],
    [
      "a wide gate",
      { a: [1], b: [2], c: [9], d: [3], e: [4], f: [5], g: [12] },
      "wire y = atleast(6, a, b, c, d, e, f, g) after 20ps;",
      ["c=1@9 process", "y=1@29"],
    ],
    [
      "a zero-delay loop",
      { s: [10], r: [] },
      "wire y, n; y = !(r | n) init 0; n = !(s | y);",
      ["s=1@10 process", "n=0@10", "y=1@10"],
    ],
    [
      "rules",
      { a: [10], b: [12] },
      "wire y; rule a & b -> y+ after 7ps; rule !a & !b -> y- after 7ps;",
      ["b=1@12 process", "y=1@19"],
    ],
    [
      "the clock edge of a flip-flop",
      { d: [10, 65], c: [50] },
      "wire y = dff(d, c) after 20ps init 0;",
      ["c=1@50 process", "y=1@70 sample [d=1@10]"],
    ],
    [
      "the data from before an ideal edge",
      { d: [10, 50], c: [50] },
      "wire y = dff(d, c, window = 0ps) after 20ps init 0;",
      ["c=1@50 process", "y=1@70 sample [d=1@10]"],
    ],
    [
      "a reset",
      { d: [], c: [], r: [30] },
      "wire y = dff(d, c, reset = r) after 20ps init 1;",
      ["r=1@30 process", "y=0@50"],
    ],
    [
      "the opening of a latch",
      { d: [10], e: [50] },
      "wire y = latch(d, e) after 20ps init 0;",
      ["e=1@50 process", "y=1@70 sample [d=1@10]"],
    ],
    [
      "the data of an open latch",
      { d: [50], e: [10] },
      "wire y = latch(d, e) after 20ps init 0;",
      ["d=1@50 process", "y=1@70"],
    ],
    [
      "the release of a mutex",
      { a: [10, 50], b: [30] },
      "wire g[2] = mutex({b, a}) after 10ps; wire y = g[1];",
      ["a=0@50 process", "g[0]=0@60", "g[1]=1@70 [b=1@30]"],
    ],
    ["a clock", {}, "wire c = clock(180ps); wire y = c after 5ps;", ["c=1@90 clock", "y=1@95"]],
    [
      "what woke a process",
      { a: [10], b: [12] },
      "wire y; process { wait rise(a); wait 5ps; y <= 1 after 3ps; }",
      ["a=1@10 process", "y=1@18 process"],
    ],
    [
      "a wake through a variable",
      { a: [10] },
      "wire y; var n = 0; on rise(a) { n = 1; } process { wait until n == 1; y <= 1; }",
      ["a=1@10 process", "y=1@10 process"],
    ],
    [
      "a strike that is kept",
      { a: [] },
      "wire q = C(a, 1) after 20ps init 0; wire y = q after 5ps; inject set(q, at = 10ps, width = 30ps);",
      ["q=1@10 fault", "y=1@15"],
    ],
    [
      "the end of a fault",
      { a: [10] },
      "wire y = a after 5ps; inject stuck(y, 0, until = 40ps);",
      ["y=1@40 fault-end"],
    ],
    [
      "what a fault follows",
      { a: [], b: [10] },
      "wire y = a after 5ps; inject drive(y, b);",
      ["b=1@10 process", "y=1@10 fault"],
    ],
    [
      "recovery from an upset",
      { a: [] },
      "wire y = C(a, a) after 20ps init 0; inject seu(y, at = 10ps);",
      ["y=1@10 fault", "y=0@30"],
    ],
    ["a slowed gate", { a: [10] }, "wire y = !a; inject slow(y, 7ps);", ["a=1@10 process", "y=0@17"]],
    [
      "a setup fault",
      { a: [10], clk: [20, 30, 40] },
      "wire y = dff(a, clk) after 5ps init 0; inject setup(y);",
      ["a=1@10 process", "y=1@45 fault"],
    ],
    [
      "a hold fault",
      { a: [30], clk: [20] },
      "wire y = dff(a, clk) after 5ps init 0; inject hold(y);",
      ["a=1@30 process", "y=1@35 fault"],
    ],
    [
      "crosstalk",
      { a: [10], b: [] },
      'wire x = a after 5ps, y = b after 5ps; inject crosstalk(y, x, "high-pulse", width = 1ns);',
      ["y=1@15 fault"],
    ],
    ["the start", { a: [] }, "wire y = !a after 5ps;", ["y=1@0 start"]],
  ])("follows %s", (_, wires, circuit, story) => {
    expect(ask(`${toggles(wires)}\n${circuit}\nrun 1ns;`, "y", 100).story).toEqual(story);
  });

  test("tells the birth of an 'x apart from what let it through", () => {
    const body = `${toggles({ a: [10], b: [20], open: [60] })}
      wire r; rule a -> r+ after 5ps; rule b -> r- after 5ps; wire y = r & open after 5ps; run 1ns;`;
    const { story, birth } = ask(body, "y", 100);
    expect(story).toEqual(["open=1@60 process", "y=x@65 [r=x@25]"]);
    expect(birth).toBe("r=x@25");
  });

  test("finds the birth of an 'm in a flip-flop, and its resolution", () => {
    const body = `${toggles({ d: [49], c: [50] })} wire q = dff(d, c) after 20ps init 0; wire y = !q; run 1ns;`;
    expect(ask(body, "y", 71).birth).toBe("q=m@70 sample [d=1@49]");
    const { steps } = ask(body, "q", 200).chain;
    expect(steps.map(({ kind }) => kind)).toEqual(["process", "sample", "resolution"]);
    // t = τ·ln(W / 2Δ), with τ = 5 ps, W = 10 ps and Δ = 1 ps.
    expect(steps[2].time / PS).toBeCloseTo(70 + 5 * Math.log(5), 2);
  });

  test("blames a glitch on the input that called the event back", () => {
    const body = `${toggles({ a: [10, 15] })} wire y = a after 20ps; run 1ns;`;
    expect(ask(body, "y", 31, { hazards: "meta" }).story).toEqual(["a=0@15 process", "y=m@30 hazard"]);
  });

  test("names the loser of a contest", () => {
    const body = `${toggles({ a: [10], b: [11] })} wire g[2] = mutex({b, a}) after 20ps; run 1ns;`;
    expect(ask(body, "g", 500).story.join()).toMatch(
      /^a=1@10 process,g\[0\].* contest \[b=1@11\]$|^b=1@11 process,g\[1\].* contest \[a=1@10\]$/,
    );
  });

  const OSCILLATOR = "wire a, b; a = !b after 10ps init 0; b = a after 10ps init 0; run 1ms;";

  test("is whole with a small log, or counts what is missing", () => {
    const whole = ask(OSCILLATOR, "b", 10_000);
    expect(whole.story).toHaveLength(1000);
    expect(ask(OSCILLATOR, "b", 10_000, { capacity: 64, all: true }).story).toEqual(whole.story);
    const { story, chain } = ask(OSCILLATOR, "b", 10_000, { capacity: 64 });
    expect(chain.omitted).toBeGreaterThan(0);
    expect(story).toEqual([whole.story[0], ...whole.story.slice(chain.omitted + 1)]);
  });

  test("folds a cycle into one lap and a count", () => {
    const entries = fold(ask(OSCILLATOR, "b", 10_000).chain);
    expect(entries).toHaveLength(9);
    expect(entries[4]).toEqual({ length: 4, repeats: 248, until: 9960 * PS });
  });
});

describe("causes through faults", () => {
  const STUCK = "wire y = a after 5ps; inject stuck(y, 1, when = c);";
  const BRIDGE = 'wire x = a after 5ps, y = b after 7ps; inject bridge(x, y, "or");';
  test.each([
    ["a condition that comes true", { a: [], c: [20] }, STUCK, ["c=1@20 process", "y=1@20 fault"]],
    ["a condition that lapses", { a: [], c: [20, 40] }, STUCK, ["c=0@40 process", "y=0@40 fault-end"]],
    [
      "a condition on two nets",
      { a: [], c: [20], d: [30] },
      "wire y = a after 5ps; inject stuck(y, 1, when = d && c);",
      ["d=1@30 process", "y=1@30 fault"],
    ],
    [
      "not a fault that starts while its condition is false",
      { a: [10], c: [] },
      "wire y = a after 5ps; inject stuck(y, 0, at = 15ps, when = c);",
      ["a=1@10 process", "y=1@15"],
    ],
    [
      "not a fault that ends while its condition is false",
      { a: [10], c: [] },
      "wire y = a after 5ps; inject stuck(y, 0, until = 15ps, when = c);",
      ["a=1@10 process", "y=1@15"],
    ],
    ["the other side of a bridge", { a: [20], b: [] }, BRIDGE, ["a=1@20 process", "y=1@25 fault"]],
    ["the last driver to let go of a bridge", { a: [20, 60], b: [30, 40] }, BRIDGE, ["a=0@60 process", "y=0@65 fault"]],
  ])("%s", (_, wires, body, story) => {
    expect(ask(`${toggles(wires)} ${body} run 100ps;`, "y", 100).story).toEqual(story);
  });

  test.each([
    ["a gate", "wire x = a after 5ps; inject slow(x, 30ps);", [0, 30, 0], 50],
    ["zero-delay logic", "wire x = !a; inject slow(x, 30ps);", [0, 30, 0], 45],
    ["an event sent before its end", "wire x = a after 5ps; inject slow(x, 30ps, until = 12ps);", [0, 30, 0], 50],
    ["no event sent before its start", "wire x = a after 5ps; inject slow(x, 30ps, at = 12ps);", [0, 0, 0], 20],
  ])("a slow fault shows on %s", (_, body, extras, end) => {
    const { steps } = ask(`${toggles({ a: [10] })} ${body} wire y = x after 5ps; run 100ps;`, "y", 100).chain;
    expect(steps.map(({ slowed }) => (slowed ?? 0) / PS)).toEqual(extras);
    expect(steps.at(-1).time).toBe(end * PS);
  });

  test("a runt pulse is where a C-element's 'm is born", () => {
    // The pulse is as wide as the delay, and ends at 30ps.
    const body = `${toggles({ a: [10, 30] })} wire y = C(a, a, window = 4ps, tau = 1ns) after 20ps init 0; run 1ns;`;
    const { story, birth } = ask(body, "y", 30);
    expect([story, birth]).toEqual([["a=0@30 process", "y=m@30"], "y=m@30"]);
  });
});

function mullerRing(stages, tokens, delay) {
  // Each token is one stage at 1; the rest of the ring is at 0.
  return `wire q[${stages}];
    for i in 0..${stages} {
      q[i] = C(q[(i + ${stages - 1}) % ${stages}], delay(!q[(i + 1) % ${stages}], 6ps)) after ${delay}
        init i % 2 == 0 && i < ${2 * tokens};
    }
    run 30ns;`;
}

describe("the critical cycle of a Muller ring", () => {
  // N stages hold K tokens, that is 2K edges, and N − 2K bubbles. In one period each stage switches twice: 2N moves in
  // all, each of which takes an edge one stage on and a bubble one stage back. An edge moves at most once in the
  // forward latency f, and a bubble once in the reverse latency r. So the period is at least 2N·f/2K and at least
  // 2N·r/(N − 2K), and as nothing else holds a stage back, it is the greater of the two.
  const [forward, reverse] = [20, 26];
  test.each([
    ["tokens", 9, 1],
    ["tokens", 11, 2],
    ["bubbles", 5, 2],
    ["bubbles", 8, 3],
  ])("is limited by %s with %i stages and %i tokens", (limit, stages, tokens) => {
    const [byTokens, byBubbles] = [(stages * forward) / tokens, (2 * stages * reverse) / (stages - 2 * tokens)];
    expect(byTokens > byBubbles).toBe(limit === "tokens");
    const cycle = criticalCycle(ask(mullerRing(stages, tokens, "20ps"), "q", 30_000).chain.steps);
    expect(cycle.period / PS).toBeCloseTo(Math.max(byTokens, byBubbles), 9);
    expect(new Set(cycle.steps.map(({ delay }) => delay / PS))).toEqual(new Set(limit === "tokens" ? [20] : [20, 6]));
    expect(cycle.dominance).toBe(1);
  });

  test("recording leaves a run with random delays as it is", () => {
    const netlist = netlistOf(`test "t" { ${mullerRing(7, 2, "[10ps, 30ps]")} }`);
    const [plain, recorded] = [simulate(netlist), simulate(netlist)];
    new CauseRecorder(recorded);
    expect(recorded.run()).toEqual(plain.run());
    expect(recorded.signal("q[3]").trace).toEqual(plain.signal("q[3]").trace);
  });
});
