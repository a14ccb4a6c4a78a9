// Every export of the package, with each of its methods and options.
import { readFileSync } from "node:fs";
import { pin } from "./harness/pin.js";
import { withoutProse } from "./harness/results.js";
import { runOf, written } from "./harness/runs.js";
import { api, manifest } from "./harness/subject.js";
import { wavesByName } from "./harness/waves.js";

const PS = 1000;
const NS = 1_000_000;
const MODES = { seed: 6, delays: "extremes", init: "random" };
const FOREIGN = { libraries: ["cells.genlib"], sdf: ["stage.sdf"], gateDelay: 20 * PS };

const netlistOf = (file: string, test?: string, options = {}) => api.elaborate(api.load(file), { test, ...options });
const moduleOf = (file: string, top: string, options = {}) => api.elaborate(api.load(file, options), { top });
const traffic = () => netlistOf("bench.anet", "traffic");

function thrownBy(action: () => unknown) {
  try {
    return { returned: action() };
  } catch (error) {
    const { name, message, diagnostics } = error;
    return { isAnetError: error instanceof api.AnetError, isError: error instanceof Error, name, message, diagnostics };
  }
}

function runsOf(netlist, options) {
  const runs = api.planCampaign(netlist, options);
  return Array.from({ length: runs.runCount }, (_, run) => ({ faults: runs.faultsOf(run), ...runs.run(run) }));
}

/** Whether `progress` was called, and with what kinds of arguments. */
function progressOf(action: (progress) => unknown) {
  let kinds: string[];
  action((...args) => {
    kinds = args.map((each) => typeof each);
  });
  return { kinds };
}

const CASES = {
  "the package": () => ({ name: manifest.name, type: manifest.type }),
  "the exported values": () => Object.fromEntries(Object.entries(api).map(([name, value]) => [name, typeof value])),
  parseTime: () => ["0ps", "1fs", "1.5ns", "20 ps", "2µs", "3us", "1ms", "9s", "1e3ps"].map(api.parseTime),
  formatTime: () => [0, 1, 999, 1500, 26_100_000, 1e9, 1e12 + 1, 9e15].map((time) => api.formatTime(time)),
  formatMtbf: () => [-12, -3.2, 0, 2.2, 4, 6, 9, 400].map((log) => api.formatMtbf(log)),
  "AnetError, made by hand": () =>
    thrownBy(() => {
      throw new api.AnetError([{ severity: "error", code: "usage", message: "text", notes: [] }]);
    }),
  "AnetError for a mistake": () =>
    thrownBy(() => api.elaborate(api.load("a.anet", "module M (in a, out y) { y = !a after 20; }"))),
  "AnetError for an unknown option": () => thrownBy(() => api.simulate(traffic(), { absentFromEveryRelease: 1 })),
  "AnetError for a bad time": () => thrownBy(() => api.parseTime("5")),

  "load with files": () => {
    const files = { "a.anet": 'import "./b.anet"; test "t" { run T; }', "b.anet": "const T = 7ps;" };
    return runOf(api.elaborate(api.load("a.anet", { files })));
  },
  "load with a foreign netlist": () =>
    runOf(moduleOf("stage.v", "stage", { ...FOREIGN, stimulus: "stage.vcd" }), { waves: wavesByName }),
  "load with a specification": () =>
    runOf(moduleOf("join.anet", "Join", { spec: "join.g", specDelay: [10 * PS, 90 * PS] }), { until: 5 * NS }),
  contentsOf: () => {
    const text = 'const K = 2; module M #(A, B = 1) () {} for n in 0..K { test "t" #(P = 1) {} }';
    return [api.contentsOf(api.load("a.anet", text)), api.contentsOf(api.load("a.anet", text), { K: 1 })];
  },
  elaborate: () => {
    const options = { parameters: { SLOW: "25ps" }, inject: ["slow(level, 170ps)"] };
    return runOf(netlistOf("bench.anet", "traffic", options));
  },
  "the fields of a netlist": () => {
    const clause = 'delays = "max", hazards = "meta", init = "x", seed = 4, seeds = 9, pass = 0.5';
    const { name, settings, diagnostics } = api.elaborate(api.load("a.anet", `test "t" with (${clause}) { wire a; }`));
    return { name, settings, diagnostics };
  },
  statsOf: () => api.statsOf(netlistOf("strikes.anet", "ports")),
  convert: () => [
    api.convert(api.load("ring.anet"), "a.prs", { test: "ring", parameters: { N: 3 } }),
    api.convert(api.load("join.anet"), "a.prs", { top: "Join" }),
    api.convert(api.load("a.anet", "module M (in a, out y) { y = !a after 1ps * random(99); }"), "a.prs", { seed: 5 }),
  ],

  simulate: () => api.simulate(traffic(), { ...MODES, hazards: "meta" }).run(),
  "simulate with maxRounds": () => api.simulate(netlistOf("bench.anet", "rounds"), { maxRounds: 10 }).run(),
  "simulate with print": () => {
    const printed = [];
    api.simulate(netlistOf("verdicts.anet", "passes"), { print: (...args) => printed.push(args) }).run();
    return printed;
  },
  "simulate with watch": () => {
    const simulation = api.simulate(traffic(), { watch: ["sec*"] });
    simulation.run(2 * NS);
    return [simulation.signal("second").trace, thrownBy(() => simulation.signal("first"))];
  },
  "the reports of a result": () => api.simulate(netlistOf("language.anet", "values in processes")).run(),
  "run, step and result": () => {
    const simulation = api.simulate(netlistOf("ring.anet", "ring"));
    const state = (returned) => ({ returned, now: simulation.now, transitions: simulation.transitions });
    return [
      state(simulation.result()),
      state(simulation.step()),
      state(simulation.step(3)),
      state(simulation.step(100, 150 * PS)),
      state(simulation.run(200 * PS)),
      state(simulation.step(1000)),
      state(simulation.result()),
    ];
  },
  signal: () => {
    const simulation = api.simulate(netlistOf("bench.anet", "words"));
    simulation.run();
    const times = [0, NS - 1, NS, 2 * NS, 3 * NS];
    return ["unsure", "word[0]"].map((path) => {
      const signal = simulation.signal(path);
      const { initial, trace } = signal;
      return {
        initial,
        trace,
        status: times.map((at) => signal.status(at)),
        count: times.map((at) => signal.count(at)),
      };
    });
  },
  "snapshot and restore": () => {
    const netlist = netlistOf("cells.anet", "cells that sample");
    const [first, second] = [api.simulate(netlist), api.simulate(netlist)];
    first.run(5 * NS);
    const snapshot = first.snapshot();
    first.run();
    return [first, second].map((simulation) => {
      simulation.restore(snapshot);
      const { now } = simulation;
      return { time: snapshot.time, now, result: simulation.run(), edges: simulation.signal("second").trace.length };
    });
  },
  writeVcd: () =>
    [undefined, { watch: ["unsure"], meta: "z" }].map((options) => {
      const simulation = api.simulate(netlistOf("bench.anet", "words"));
      return wavesByName(
        written((sink) => {
          const stream = simulation.writeVcd(sink, options);
          simulation.run();
          stream.close();
        }),
      );
    }),

  estimateMtbf: () => api.estimateMtbf(traffic(), { ...MODES, hazards: "meta", until: 9 * NS }),
  "estimateMtbf without options": () => api.estimateMtbf(netlistOf("crossings.anet")),
  "estimateMtbf with maxRounds": () => api.estimateMtbf(netlistOf("bench.anet", "rounds"), { maxRounds: 10 }).result,
  "estimateMtbf with print": () =>
    progressOf((print) => api.estimateMtbf(netlistOf("verdicts.anet", "passes"), { print })),
  findWindows: () => {
    const options = { ...MODES, seed: 3, observe: ["q[0]"], targets: ["q[1]", "q[3]"], until: 300 * PS, grace: 5 * PS };
    return api.findWindows(netlistOf("ring.anet", "ring", { parameters: { N: 4 } }), options);
  },
  "findWindows with progress": () =>
    progressOf((progress) => api.findWindows(netlistOf("ring.anet", "race"), { observe: ["ack"], progress })),

  "planCampaign without options": () => {
    const runs = api.planCampaign(netlistOf("ring.anet", "race"));
    return { runCount: runs.runCount, faults: runs.faultsOf(999), outcome: runs.run(999) };
  },
  "planCampaign of a run that never ends": () => {
    const text = 'test "t" { wire busy = !busy after 9ps init 0, go = 1 after 50ps init 0; run { wait until go; } }';
    return runsOf(api.elaborate(api.load("a.anet", text)), { faults: ["stuck"], targets: ["go"] });
  },
  "planCampaign of a sample": () =>
    runsOf(traffic(), {
      ...{ ...MODES, hazards: "meta", until: 9 * NS, forks: false },
      ...{ faults: ["set", "seu"], width: [20 * PS, 80 * PS], targets: ["first", "late"], observe: ["y"] },
      ...{ runs: 10, multiple: 2 },
    }),
  "planCampaign with maxRounds": () => thrownBy(() => runsOf(netlistOf("bench.anet", "rounds"), { maxRounds: 10 })),
  "planCampaign on a grid": () =>
    runsOf(netlistOf("strikes.anet", "classes"), {
      targets: ["dut.q"],
      faults: ["stuck"],
      from: NS,
      to: 2 * NS,
      step: 500 * PS,
    }),
  "planCampaign of branches": () =>
    runsOf(netlistOf("strikes.anet", "ports"), { branches: true, step: 200 * PS })
      .map((outcome) => outcome.class)
      .sort(),

  verify: () => api.verify(netlistOf("ring.anet", "ring")),
  "verify with a witness": () => {
    const verification = api.verify(netlistOf("ring.anet", "race", { parameters: { CARELESS: "true" } }));
    const { witness } = verification;
    const replay = runOf(api.elaborate(api.load("a.anet", witness.replay())), { waves: () => undefined });
    return { verification, waves: wavesByName(written((sink) => witness.writeVcd(sink))), replay };
  },
  "verify with forks": () => api.verify(netlistOf("ring.anet", "fork"), { forks: true }),
  "verify with upsets": () => api.verify(netlistOf("ring.anet", "race"), { upsets: 1 }),
  "verify with slow and allow": () =>
    api.verify(netlistOf("ring.anet", "prompt"), { slow: ["unheard"], allow: ["unheard"] }),
  "verify with start": () => api.verify(moduleOf("ring.anet", "Resettable"), { start: { rst: 1 } }),
  "verify with reset": () => api.verify(moduleOf("ring.anet", "Resettable"), { reset: { rst: 1 } }),
  "verify with maxStates": () => api.verify(netlistOf("ring.anet", "ring"), { maxStates: 3 }),
  "verify with progress": () => {
    const text = 'test "t" { wire a[17] = ~a after 1ps init 0; }';
    return progressOf((progress) => api.verify(api.elaborate(api.load("a.anet", text)), { progress }));
  },
  verifySpec: () => [
    api.verifySpec("inconsistent.g"),
    api.verifySpec("a.g", { files: { "a.g": readFileSync("join.g", "utf8") }, maxStates: 3, progress: () => {} }),
  ],
};

pin("api", Object.fromEntries(Object.entries(CASES).map(([name, observe]) => [name, () => withoutProse(observe())])));
