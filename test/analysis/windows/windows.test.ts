import { describe, expect, test } from "vitest";
import { runFaultFree } from "../../../src/analysis/windows/fault-free.js";
import { Strikes } from "../../../src/analysis/windows/strike.js";
import { findWindows, simulate } from "../../../src/index.js";
import { kernelOptionsFor } from "../../../src/kernel/options.js";
import { findSignals } from "../../../src/netlist/glob.js";
import { drawFine, seededKey } from "../../../src/values/random.js";
import { anet, diagnosticsOf, NS, netlistOf, scratchFolder } from "../../support.js";

const INVERTERS = `wire c_in = !c1 after 4ns init 0; wire en1 = !c2 after 1ns init 1;
  wire en2 = !c3 after 1ns init 1; wire en3 = !c3 after 4ns init 1;`;
const STAGES = [
  ["c1", "c_in", "en1"],
  ["c2", "c1", "en2"],
  ["c3", "c2", "en3"],
];
const PIPELINE = INVERTERS + STAGES.map(([y, a, b]) => `wire ${y} = C(${a}, ${b}) after 5ns init 0;`).join("");
/** From the program of El Shehaby, Függer and Steininger, in ns. */
const REFERENCE = {
  c_in: [
    [0, 9],
    [15, 20],
    [26, 31],
  ],
  en1: [
    [4, 9],
    [13, 20],
    [24, 31],
  ],
  c2: [
    [0, 20],
    [23, 31],
  ],
  en2: [
    [9, 14],
    [20, 25],
    [31, 32],
  ],
  en3: [
    [14, 19],
    [25, 30],
  ],
};

const inNs = ({ nets }) =>
  Object.fromEntries(nets.map(({ net, windows }) => [net, windows.map((ends) => ends.map((time) => time / NS))]));
const analyse = (body, options = {}) => findWindows(netlistOf(`test "t" { ${body} }`), { observe: ["y"], ...options });

describe("the published pipeline", () => {
  test("has the authors' windows and probability", () => {
    const result = analyse(`${PIPELINE} run 32ns;`, { observe: ["c1", "c3"] });
    expect(inNs(result)).toEqual(REFERENCE);
    expect(result.probability).toBe(0.54375);
  });

  test("has them as production rules too", () => {
    const rules = STAGES.map(
      ([y, a, b]) => `wire ${y}; rule ${a} & ${b} -> ${y}+ after 5ns; rule !${a} & !${b} -> ${y}- after 5ns;`,
    );
    expect(inNs(analyse(`${INVERTERS} ${rules.join("")} run 32ns;`, { observe: ["c1", "c3"] }))).toEqual(REFERENCE);
  });

  test("has them as a module on the command line", () => {
    const folder = scratchFolder({ "p.anet": `module P() { ${PIPELINE} }` });
    const { status, stdout } = anet("windows p.anet --top P --until 32ns --observe c1 c3 --json".split(" "), folder);
    expect([status, inNs(JSON.parse(stdout))]).toEqual([0, REFERENCE]);
  });

  test("has them when -P gives a delay", () => {
    const folder = scratchFolder({ "p.anet": `module P#(D = 2ns)() { ${PIPELINE.replaceAll("5ns", "D")} }` });
    const windows = (...flags) =>
      inNs(
        JSON.parse(
          anet([..."windows p.anet --top P --until 32ns --observe c1 c3 --json".split(" "), ...flags], folder).stdout,
        ),
      );
    expect(windows("-P", "D=5ns")).toEqual(REFERENCE);
    expect(windows()).not.toEqual(REFERENCE);
  });
});

describe("a gate that opens from 10ns to 12ns", () => {
  const GATED =
    "wire a, open; wire y = b & open after 1ns; run { a <= 0; wait 10ns; open <= 1; wait 2ns; open <= 0; wait 8ns; }";

  test.each([
    ["wire b = a after 3ns;", {}, 7],
    ["wire b = !(!a);", {}, 10],
    ["wire b = a after transport(3ns);", {}, 7],
    ["wire b = a after [2ns, 4ns];", {}, 6],
    ["wire b = a after [2ns, 4ns];", { delays: "min" }, 8],
    ["wire b = a after [2ns, 4ns];", { delays: "typ" }, 7],
    ["wire b = C(a, a) after 3ns init 0;", {}, 7],
    ["wire b = C(a, 1) after 3ns init 0;", {}, 0],
    ["wire z[8] = 0; wire b = atleast(1, z, a) after 3ns;", {}, 7],
    ["wire b; rule a -> b+ after 1ns;", {}, 0],
    ["wire b; rule a -> b+;", {}, 0],
    ["wire b = a | b init 0;", {}, 0],
  ])("is reached through %s %o from %ins", (path, options, from) => {
    expect(inNs(analyse(path + GATED, { targets: ["a"], ...options }))).toEqual({ a: [[from, 12]] });
  });
});

test("a stored 'm counts only if it shows within the grace period, which outlasts the test", () => {
  const body =
    "wire a, b, open; rule a -> b+ after 1ns; wire y = b & open after 1ns; process { a <= 0; wait 15ns; open <= 1; } run 10ns;";
  const probabilities = [undefined, 5 * NS, 5 * NS - 1].map(
    (grace) => analyse(body, { targets: ["a"], grace }).probability,
  );
  expect(probabilities).toEqual([1, 1, 0]);
});

test.each([
  ["unsupported", "wire y = dff(d, clock(2ns)) after 100ps init 0;"],
  ["unsupported", "inject stuck(d, 1); wire y = d after 1ns;"],
  ["usage", 'always d == 1, "high"; wire y = d after 1ns;'],
])("what the model does not cover is a located %s error: %s", (code, line) => {
  const [diagnostic] = diagnosticsOf(() =>
    analyse(`wire a; wire d = a after 1ns;\n${line}\nrun { a <= 0; wait 9ns; }`),
  );
  expect([diagnostic.code, diagnostic.location?.line]).toEqual([code, 2]);
});

const RUN_LENGTH = 120;
const TIMES = Array.from({ length: RUN_LENGTH }, (_, time) => time);
const covers = (windows, time) => windows.some(([from, to]) => from <= time && time < to);
const hasTransition = ({ history }, time) => history.timeOf(history.roundsBefore(time)) === time;

/** Eight gates, `n0` to `n7`, that read each other and two clocks. */
function randomCircuit(seed) {
  const random = (index) => drawFine(seededKey(1, seed), index);
  let draws = 0;
  const below = (count) => Math.floor(random(draws++) * count);
  const gates = Array.from({ length: 8 }, (_, at) => {
    const isInstant = at > 0 && below(5) === 0;
    const [a, b, c] = [0, 1, 2].map(
      () => `${below(2) ? "!" : ""}${below(4) ? `n${below(isInstant ? at : 8)}` : `k${below(2)}`}`,
    );
    const kind = below(5);
    const logic = [`C(${a}, ${b})`, `C(${a}, ${b}, ${c})`, `${a} & ${b}`, `${a} | ${b} | ${c}`, `${a} & (${b} ^ ${c})`][
      kind
    ];
    const delay = 2 + below(12);
    const channel = [`${delay}fs`, `[${delay}fs, ${delay + 4}fs]`, `transport(${delay}fs)`][below(kind < 2 ? 2 : 3)];
    return `wire n${at} = ${logic} ${isInstant ? "" : `after ${channel} init ${below(2)}`};`;
  });
  return `test "t" { wire k0 = clock(46fs); wire k1 = clock(74fs); ${gates.join("\n")} run ${RUN_LENGTH}fs; }`;
}

describe("on random circuits", () => {
  test("bisection agrees with a sweep of every femtosecond", () => {
    let insideIntervals = 0;
    for (let seed = 1; seed <= 24; seed++) {
      const source = randomCircuit(seed);
      const netlist = netlistOf(source);
      const netOf = (name) => netlist.signals.net[findSignals(netlist, name)[0]];
      const run = runFaultFree(netlist, kernelOptionsFor(netlist, { seed }));
      const observed = [netOf("n7")];
      // A new evaluator for each strike, so that the sweep remembers no outcomes either.
      const isFatal = (net, time) => new Strikes(netlist, run, observed, "random", new Set()).isFatal(net, time);
      for (const { net, windows } of findWindows(netlist, { observe: ["n7"], seed }).nets) {
        const struck = netOf(net);
        const swept = TIMES.filter((time) => isFatal(struck, time));
        expect(
          TIMES.filter((time) => covers(windows, time)),
          `${net} in ${source}`,
        ).toEqual(swept);
        insideIntervals += windows.filter(([from]) => from > 0 && !hasTransition(run, from)).length;
      }
    }
    expect(insideIntervals).toBeGreaterThan(0);
  });

  test("a short pulse that the kernel injects outside the windows leaves the observed net alone", () => {
    const trace = (netlist) => {
      const simulation = simulate(netlist, { delays: "max" });
      simulation.run();
      return TIMES.map((time) => simulation.signal("n7").status(time)).join("");
    };
    let pulses = 0;
    for (let seed = 1; seed <= 25; seed++) {
      const source = randomCircuit(seed);
      const netlist = netlistOf(source);
      const faultFree = trace(netlist);
      const run = runFaultFree(netlist, kernelOptionsFor(netlist, { delays: "max" }));
      for (const { net, windows } of findWindows(netlist, { observe: ["n7"], delays: "max" }).nets) {
        // A pulse of 1fs touches the femtoseconds on either side. It goes just ahead of a window, where it is tightest.
        // One that lasts until a transition is not vanishingly short: it can bring a C-element's own edge forward.
        const isSafe = (time) =>
          time > 0 && !hasTransition(run, time + 1) && [-1, 0, 1].every((offset) => !covers(windows, time + offset));
        for (const time of windows
          .map(([from]) => from - 2)
          .filter(isSafe)
          .slice(0, 2)) {
          const fault = `set(${net}, at = ${time}fs, width = 1fs)`;
          expect(trace(netlistOf(source, { inject: [fault] })), `${fault} in ${source}`).toBe(faultFree);
          pulses++;
        }
      }
    }
    expect(pulses).toBeGreaterThan(0);
  });
});
