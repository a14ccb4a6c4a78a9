import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as api from "../src/index.js";
import { contentsOf, elaborate, formatTime, load, parseTime, simulate } from "../src/index.js";
import { diagnosticsOf, NS, netlistOf, PS, scratchFolder, simulationOf } from "./support.js";
import { readVcd } from "./trace/vcd-reader.js";

/** `q` changes at every multiple of D. */
const OSCILLATOR = `
  module Oscillator #(D = 10ps) (out q) { q = !q after D init 0; }
  test "swings" #(D = 10ps) {
    wire q, d[2] = {q, 0};
    osc: Oscillator#(D)(q);
    run { wait 1ns; print("edges", count(q)); report edges = count(q); }
  }`;
const JITTERY = { parameters: { D: "[5ps, 15ps]" } };

const codesOf = (action: () => unknown) => diagnosticsOf(action).map(({ code }) => code);

test("the package exports these names", () => {
  const names = ["AnetError", "contentsOf", "elaborate", "formatTime", "load", "parseTime", "simulate", "statsOf"];
  expect(Object.keys(api)).toEqual(expect.arrayContaining(names));
});

describe("load and elaborate", () => {
  test("read a file with its imports, and list what it offers", () => {
    const folder = scratchFolder({
      "part.anet": OSCILLATOR,
      "main.anet": `import "./part.anet"; const T = 1ns; module M #(A, B = 1) (in a) {}
        for n in [1, 2] { test "t" #(K = 0) { osc: Oscillator#(n * 100ps)(_); run T; } }`,
    });
    const design = load(join(folder, "main.anet"));
    expect(contentsOf(design)).toEqual({
      tests: ["t [n=1]", "t [n=2]"].map((name) => ({ name, parameters: ["K"] })),
      modules: [{ name: "M", parameters: ["A", "B"], required: ["A"] }],
      constants: ["T"],
    });
    expect(simulate(elaborate(design, { test: "t [n=2]" })).run().transitions).toBe(5);
  });

  test("take a top module, parameters and faults", () => {
    const options = { top: "Oscillator", parameters: { D: "25ps" }, inject: ["stuck(q, 0, at = 110ps)"] };
    expect(simulationOf(OSCILLATOR, options).run(NS)).toMatchObject({ status: "pass", endTime: NS, transitions: 4 });
  });

  test("throw located diagnostics", () => {
    const broken = () => netlistOf('test "t" {\n  wire a = b;\n  run 1ns;\n}');
    expect(broken).toThrow(api.AnetError);
    expect(broken).toThrow(/^inline\.anet:2:12: error\[unknown-name\]/);
    expect(codesOf(() => load(join(scratchFolder(), "absent.anet")))).toEqual(["file"]);
  });
});

describe("a simulation", () => {
  test("runs to its result, and hands over what is printed", () => {
    const printed: unknown[] = [];
    const result = simulationOf(OSCILLATOR, { print: (...line) => printed.push(line) }).run();
    expect(result).toMatchObject({ status: "pass", finished: true, seed: 1, endTime: NS, transitions: 100 });
    expect(result.reports).toEqual({ edges: 100 });
    expect(printed).toEqual([["edges 100", NS]]);
  });

  test("steps by instants, and not past a time", () => {
    const simulation = simulationOf(OSCILLATOR);
    const stepped = (...given: number[]) => [simulation.step(...given), simulation.now / PS, simulation.transitions];
    expect(stepped()).toEqual([true, 0, 0]);
    expect(stepped()).toEqual([true, 10, 1]);
    expect(stepped(3)).toEqual([true, 40, 4]);
    expect(stepped(100, 75 * PS)).toEqual([false, 75, 7]);
    expect(stepped(100, 20 * PS)).toEqual([false, 75, 7]);
    expect(simulation.result()).toMatchObject({ status: "fail", finished: false });
    expect(stepped(Number.POSITIVE_INFINITY)).toEqual([false, 1000, 100]);
    expect(stepped()).toEqual([false, 1000, 100]);
  });

  test("goes the same way in pieces as in one, and another way with another seed", () => {
    const netlist = netlistOf(OSCILLATOR, JITTERY);
    const [whole, pieces, other] = [3, 3, 4].map((seed) => simulate(netlist, { seed }));
    for (let until = 0; until < NS; until += 7777) pieces.run(until);
    expect(pieces.run()).toEqual(whole.run());
    expect(pieces.signal("q").trace).toEqual(whole.signal("q").trace);
    other.run();
    expect(other.signal("q").trace).not.toEqual(whole.signal("q").trace);
  });

  test("takes a delay mode", () => {
    const edges = (delays: "min" | "max") => simulationOf(OSCILLATOR, { ...JITTERY, delays }).run().reports.edges;
    expect([edges("min"), edges("max")]).toEqual([200, 66]);
  });
});

test("a snapshot continues identically, again and again, and in another simulation", () => {
  const netlist = netlistOf(OSCILLATOR, JITTERY);
  const simulation = simulate(netlist);
  const fresh = simulation.snapshot();
  simulation.run(333 * PS);
  const snapshot = simulation.snapshot();
  const expected = [simulation.run(), simulation.signal("q").trace];
  for (const [each, from] of [
    [simulation, snapshot],
    [simulation, fresh],
    [simulation, snapshot],
    [simulate(netlist), snapshot],
  ] as const) {
    each.restore(from);
    expect(each.now).toBe(from === fresh ? 0 : 333 * PS);
    expect(each.signal("q").trace.filter(({ time }) => time > each.now)).toEqual([]);
    expect([each.run(), each.signal("q").trace]).toEqual(expected);
  }
});

describe("the three views of a signal", () => {
  const levels = ["m", 0, "m", 1, "x", 0];
  const writes = levels.map((level) => `wait 1ps; a <= ${typeof level === "string" ? "'" : ""}${level};`).join(" ");
  const simulation = simulationOf(
    `test "t" { wire a, high = 1; run { ${writes} wait 1ps; report edges = count(a); } }`,
  );
  const { reports } = simulation.run();
  const signal = simulation.signal("a");
  const times = [0, 1, 2, 3, 4, 5, 6].map((time) => time * PS);

  test("the trace has every change of level", () => {
    expect(signal.initial).toBe(0);
    expect(signal.trace).toEqual(levels.map((level, at) => ({ time: (at + 1) * PS, level })));
    expect(simulation.signal("high")).toMatchObject({ initial: 1, trace: [] });
  });

  test("the status is right-continuous", () => {
    expect(times.map((time) => signal.status(time))).toEqual([0, ...levels]);
    expect(times.map((time) => signal.status(time - 1))).toEqual([0, 0, ...levels.slice(0, -1)]);
  });

  test("the count is of changes between 0 and 1, as in the language", () => {
    expect(times.map((time) => signal.count(time))).toEqual([0, 0, 0, 0, 1, 1, 2]);
    expect(reports.edges).toBe(2);
  });

  test("a watched net answers to all its names", () => {
    const watched = simulationOf(OSCILLATOR, { watch: ["osc"] });
    watched.run();
    expect(["q", "osc.q", "d[1]"].map((path) => watched.signal(path).count(NS))).toEqual([100, 100, 100]);
  });
});

describe("writeVcd", () => {
  test("records from its call to its close", () => {
    const simulation = simulationOf(OSCILLATOR);
    const pieces: Uint8Array[] = [];
    simulation.run(15 * PS);
    const stream = simulation.writeVcd((bytes) => pieces.push(bytes));
    simulation.run(35 * PS);
    stream.close();
    simulation.run();
    stream.close();
    const vcd = readVcd(Buffer.concat(pieces).toString());
    expect(vcd.changes("swings/q").join(" ")).toBe("15000,1 20000,0 30000,1");
    expect(vcd.endTime).toBe(35 * PS);
  });

  test("hands over nearly all of a long run before it is closed", () => {
    const simulation = simulationOf(OSCILLATOR, { top: "Oscillator", watch: [] });
    let written = 0;
    const stream = simulation.writeVcd(({ length }) => {
      written += length;
    });
    simulation.run(3000 * NS);
    const early = written;
    stream.close();
    expect(early / written).toBeGreaterThan(0.9);
  });
});

test("times are read and written exactly", () => {
  expect(["1.005ns", "20 ps", "9.007199254740992s"].map(parseTime)).toEqual([1_005_000, 20_000, 2 ** 53]);
  expect([1_005_000, 999, 2 ** 53].map(formatTime)).toEqual(["1.005ns", "999fs", "9.007199254740992s"]);
});

describe("misuse", () => {
  const fresh = (options = {}) => simulationOf(OSCILLATOR, options);
  const ignore = () => {};

  test.each<[string, string, () => unknown]>([
    ["a design in place of a netlist", "usage", () => simulate(load("a.anet", OSCILLATOR) as never)],
    ["a test and a top", "usage", () => fresh({ test: "swings", top: "Oscillator" })],
    ["an unknown parameter", "unknown-name", () => fresh({ parameters: { E: 1 } })],
    ["an unknown mode", "usage", () => fresh({ delays: "fast" })],
    ["a negative seed", "usage", () => fresh({ seed: -1 })],
    ["no rounds", "usage", () => fresh({ maxRounds: Number.NaN })],
    ["a pattern in place of a list", "usage", () => fresh({ watch: "q" })],
    ["a pattern that matches nothing", "unknown-name", () => fresh({ watch: ["r"] })],
    ["a fraction of a femtosecond", "usage", () => fresh().run(0.5)],
    ["a time as text", "usage", () => fresh().run("1ns" as never)],
    ["no instants", "usage", () => fresh().step(0)],
    ["an unknown net", "unknown-name", () => fresh().signal("osc.r")],
    ["a bus as one signal", "width", () => fresh().signal("d")],
    ["a net that is not watched", "usage", () => fresh({ watch: [] }).signal("q")],
    ["a snapshot of another netlist", "usage", () => fresh().restore(fresh().snapshot())],
    ["no snapshot", "usage", () => fresh().restore(undefined as never)],
    ["a file name in place of a sink", "usage", () => fresh().writeVcd("out.vcd" as never)],
    ["an unknown level for 'm", "usage", () => fresh().writeVcd(ignore, { meta: "m" as never })],
  ])("%s is an error[%s]", (_, code, action) => {
    expect(codesOf(action)).toEqual([code]);
  });

  const design = () => load("a.anet", OSCILLATOR);
  test.each<[string, string, string, (options: never) => unknown]>([
    ["load", "librarys", "libraries", (options) => load("a.anet", options)],
    ["elaborate", "parameter", "parameters", (options) => elaborate(design(), options)],
    ["simulate", "delay", "delays", (options) => simulate(elaborate(design()), options)],
    ["writeVcd", "wacth", "watch", (options) => fresh().writeVcd(ignore, options)],
    ["convert", "tops", "top", (options) => api.convert(design(), "a.v", options)],
    ["planCampaign", "fault", "faults", (options) => api.planCampaign(elaborate(design()), options)],
    ["findWindows", "observed", "observe", (options) => api.findWindows(elaborate(design()), options)],
    ["estimateMtbf", "untill", "until", (options) => api.estimateMtbf(elaborate(design()), options)],
    ["verifySpec", "maxstates", "maxStates", (options) => api.verifySpec("a.g", options)],
  ])("%s refuses the option %s", (_, key, meant, action) => {
    expect(diagnosticsOf(() => action({ [key]: 1 } as never))).toMatchObject([
      { code: "usage", message: `there is no option \`${key}\``, notes: [{ message: `did you mean \`${meant}\`?` }] },
    ]);
  });

  test("an internal option is never suggested", () => {
    const [{ notes }] = diagnosticsOf(() => load("a.anet", { colour: 1 } as never));
    expect(notes[0].message).toBe(
      "expected `files`, `libraries`, `sdf`, `gateDelay`, `stimulus`, `spec` or `specDelay`",
    );
  });

  test("a snapshot does not fit another seed, nor a run that is being written", () => {
    const netlist = netlistOf(OSCILLATOR);
    const simulation = simulate(netlist);
    const snapshot = simulation.snapshot();
    expect(codesOf(() => simulate(netlist, { seed: 2 }).restore(snapshot))).toEqual(["usage"]);
    simulation.writeVcd(ignore);
    expect(codesOf(() => simulation.restore(snapshot))).toEqual(["usage"]);
  });

  test("a callback cannot step, save or restore in the middle of an instant", () => {
    const codes: string[] = [];
    const simulation = fresh({
      print: () => {
        const actions = [() => simulation.step(), () => simulation.snapshot(), () => simulation.restore(start)];
        codes.push(...actions.flatMap(codesOf));
      },
    });
    const start = simulation.snapshot();
    expect(simulation.run().status).toBe("pass");
    expect(codes).toEqual(["usage", "usage", "usage"]);
  });

  test("a run that a callback broke off goes on only from a snapshot", () => {
    let calls = 0;
    const simulation = fresh({
      print: () => {
        if (calls++ === 0) throw new Error("out of paper");
      },
    });
    simulation.run(500 * PS);
    const snapshot = simulation.snapshot();
    expect(() => simulation.run()).toThrow("out of paper");
    expect(codesOf(() => simulation.run())).toEqual(["usage"]);
    simulation.restore(snapshot);
    expect(simulation.run()).toEqual(fresh().run());
  });
});
