import { describe, expect, test } from "vitest";
import { pipeline } from "../../../bench/pipeline.js";
import { Campaign, type CampaignOptions } from "../../../src/analysis/campaign/campaign.js";
import { injectionOf } from "../../../src/analysis/campaign/plan.js";
import { diagnosticsOf, NS, netlistOf, PS, simulationOf } from "../../support.js";

const RING = `test "ring" {
  wire q[5];
  for i in 0..5 { q[i] = C(q[(i + 4) % 5], !q[(i + 1) % 5], window = 10ps) after [18ps, 22ps] init i == 0; }
  run { wait 5ns; report laps = count(q[0]); }
}`;

const CLOCKED = `test "clocked" {
  wire clk = clock(1ns);
  wire next[4] = count + 1 after 100ps;
  wire count[4] = dff(next, clk) after 50ps;
  wire spare = dff(spare, clk) after 50ps;
  wire odd = parity(count) after involution(20ps, 20ps, pure = 2ps);
  wire seen = latch(odd, !clk) after 30ps;
  var sum = 0;
  on rise(clk) { if seen == 1 { sum = sum + 1; } }
  run 40ns;
}`;

const ARBITER = `module Client #(THINK) (in grant, out request) {
  process { for n in 0..20 { wait THINK; request <= 1; wait until grant; wait 70ps; request <= 0 after 5ps; wait until !grant; } }
}
test "arbiter" {
  wire r[2], far[2] = r after transport([40ps, 60ps], spacing = 50ps);
  wire g[2] = mutex(far) after [25ps, 35ps];
  a: Client#([10ps, 90ps])(g[0], r[0]);
  b: Client#(45ps)(g[1], r[1]);
  run { for n in 0..20 { wait fall(g[1]); } wait 3ns; }
}`;

function classesOf(source: string, options: CampaignOptions) {
  const campaign = new Campaign(netlistOf(source), options);
  const outcomes = Array.from({ length: campaign.plan.runCount }, (_, run) => campaign.run(run));
  return { campaign, outcomes, classes: outcomes.map((outcome) => outcome.class) };
}

/** The class of one fault, which strikes `net` at `at`. */
function classOf(source: string, net: string, at: number, options: CampaignOptions = {}) {
  return classesOf(source, { targets: [net], from: at, to: at + 1, step: 1, ...options }).outcomes;
}

describe("forking and rejoining give the classes of whole runs", () => {
  const faults = ["set", "seu", "stuck", "slow", "bridge"] as const;
  test.each([
    ["a dual-rail pipeline", pipeline({ stages: 4, bits: 3, words: 30 }), { faults: ["set", "seu"], branches: true }],
    ["the same with draws per event", pipeline({ stages: 3, bits: 2, words: 20 }), { delays: "random" }],
    ["a ring that runs for a fixed time", RING, { faults, width: [5 * PS, 60 * PS] }],
    ["a clocked design", CLOCKED, { faults: ["set", "seu"], width: [20 * PS, 600 * PS] }],
    [
      "an arbiter, with two faults at a time",
      ARBITER,
      { faults: ["set", "seu"], multiple: 2, width: [5 * PS, 90 * PS] },
    ],
  ] as const)("%s", (_, source, options) => {
    const forked = classesOf(source, { runs: 400, ...options });
    expect(forked.outcomes).toEqual(classesOf(source, { runs: 400, ...options, forks: false }).outcomes);
    expect(forked.campaign.rejoined).toBeGreaterThan(10);
    expect(new Set(forked.classes).size).toBeGreaterThan(2);
  });
});

describe("a run with the levels of the fault-free one does not rejoin it", () => {
  // Once `y` has passed its edge on, nothing but the state in question tells the runs apart. `tick` makes checkpoints.
  const bench = (items: string, check: string) => `test "t" {
    wire a, y = a after 20ps, tick, tock = tick after 1ps; ${items}
    run { wait 100ps; a <= 1; wait until y; for i in 0..40 { tick <= i % 2; wait 2ps; } wait 1ns; ${check} }
  }`;

  test("while it lags, and the bench reads the time", () => {
    const outcomes = classOf(bench("", 'assert now() == 1.2ns, "on time";'), "y", 115 * PS, {
      width: [9 * PS, 9 * PS],
    });
    expect(outcomes).toEqual([{ class: "check", check: "on time" }]);
  });
  test("while a flip-flop remembers that its data has just changed", () => {
    const items = "wire d = a & !a after 1ps, ck = y after 85ps, q = dff(d, ck, window = 180ps) after 100ps;";
    const outcomes = classOf(bench(items, ""), "d", 125 * PS, { width: [PS, PS], observe: ["q"] });
    expect(outcomes).toEqual([{ class: "metastable" }]);
  });
});

describe("each class", () => {
  // `y` copies `a` 20 ps later, and `a` rises at 110 ps.
  const chain = (checks = "") => `test "t" {
    wire start, a = start after 10ps, y = a after 20ps, kept = C(1, 0) after 20ps;
    run { wait 100ps; start <= 1; wait until y; ${checks} wait 1ns; }
  }`;
  const width = (ps: number): CampaignOptions => ({ width: [ps * PS, ps * PS] });

  test("a pulse shorter than the next gate's delay is masked", () => {
    expect(classOf(chain(), "a", 500 * PS, width(19))).toEqual([{ class: "masked" }]);
  });
  test("one that holds an edge back is delayed", () => {
    expect(classOf(chain(), "a", 115 * PS, width(10))).toEqual([{ class: "delayed" }]);
  });
  test("one that a C-element keeps, unseen, is latent", () => {
    expect(classOf(chain(), "kept", 500 * PS, width(20))).toEqual([{ class: "latent" }]);
  });
  test("one that reaches an observed net is wrong", () => {
    expect(classOf(chain(), "a", 500 * PS, width(20))).toEqual([{ class: "wrong" }]);
  });
  test("so is a pulse too many on a net that goes on switching, if its last change is on time", () => {
    const source = 'test "t" { wire clk = clock(100ps), y = clk after 10ps; run 1ns; }';
    expect(classOf(source, "y", 520 * PS, { ...width(5), observe: ["y"] })).toEqual([{ class: "wrong" }]);
  });
  test("a hazard that turns into 'm there is metastable", () => {
    expect(classOf(chain(), "a", 500 * PS, { ...width(19), hazards: "meta" })).toEqual([{ class: "metastable" }]);
  });
  test("but an 'm that the fault-free run shows too is not, also in a run that lags", () => {
    const source = `test "t" { wire a, late = a after 20ps, m, y = m after 1ps;
      run { wait 100ps; a <= 1; wait until late; wait 1ns; m <= 'm; wait 10ps; m <= 1; wait 1ns; } }`;
    const campaign = new Campaign(netlistOf(source), {
      targets: ["y", "late"],
      observe: ["y"],
      multiple: 2,
      runs: 60,
      ...width(15),
      from: 106 * PS,
      to: 119 * PS,
    });
    const byTargets = Array.from({ length: 60 }, (_, run) => {
      const struck = new Set(campaign.plan.strikesOf(run).map(({ target }) => target.name));
      return `${[...struck].sort()} ${campaign.run(run).class}`;
    });
    expect(new Set(byTargets)).toEqual(new Set(["late delayed", "late,y wrong", "y wrong"]));
  });
  test("a net that sticks at 0 is a deadlock, and at 1 makes the edge early", () => {
    expect(classOf(chain(), "a", 0, { faults: ["stuck"] })).toEqual([{ class: "deadlock" }, { class: "delayed" }]);
  });
  test("a failed check is named", () => {
    const outcomes = classOf(chain('assert now() == 130ps, "on time";'), "a", 0, { faults: ["slow"], ...width(1) });
    expect(outcomes).toEqual([{ class: "check", check: "on time" }]);
  });
  test("a run that never ends under its clock is a deadlock", () => {
    const source = 'test "t" { wire clk = clock(1ns), q = dff(1, clk) after 50ps; run { wait until q; } }';
    expect(classOf(source, "q", 0, { faults: ["stuck"] })[0]).toEqual({ class: "deadlock", endless: true });
  });
  test("a ring that halts is a deadlock, though its test only waits", () => {
    expect(classOf(RING, "q[2]", 1 * NS, { faults: ["stuck"] })).toEqual([
      { class: "deadlock" },
      { class: "deadlock" },
    ]);
  });
});

test("each run's faults, given to the simulator as text, fail the same check", () => {
  const source = `${pipeline({ stages: 3, bits: 2, words: 10 })}\nconst \`odd name\` = 1;`;
  const options = { faults: ["set", "seu", "stuck", "slow", "bridge"], runs: 100, branches: true } as const;
  const { campaign, outcomes } = classesOf(source, options);
  const replayed = outcomes.map((_, run) => {
    const inject = campaign.plan.strikesOf(run).map(injectionOf);
    return simulationOf(source, { inject, delays: "static", watch: [] }).run().failures[0]?.check;
  });
  expect(replayed).toEqual(outcomes.map((outcome) => (outcome.class === "deadlock" ? "deadlock" : outcome.check)));
  expect(new Set(replayed)).toEqual(new Set([undefined, "deadlock", "data"]));
});

test("a grid has every site at every step, once", () => {
  const { plan } = new Campaign(netlistOf(RING), {
    faults: ["set", "stuck", "bridge"],
    from: 0,
    to: 1 * NS,
    step: 250 * PS,
  });
  const all = Array.from({ length: plan.runCount }, (_, run) => injectionOf(plan.strikesOf(run)[0]));
  expect([plan.runCount, new Set(all).size]).toEqual(new Array(2).fill(4 * (5 + 2 * 5 + 2 * 10)));
});

test("a fault-free run that fails is an error", () => {
  const source = 'test "t" { wire y = 1 after 1ps; run { assert y == 0; } }';
  expect(diagnosticsOf(() => new Campaign(netlistOf(source), {}))).toMatchObject([
    { code: "usage", location: { line: 1 } },
  ]);
});

test("a monitor adds no nets to strike or to observe", () => {
  const source = `import "std/testing";
    test "t" {
      wire t = 0 after 1ps init 0, f = 0 after 1ps init 0, ack = t | f after 20ps;
      monitor: DualRailMonitor(t, f, ack);
      run 1ns;
    }`;
  const { targets, observed } = new Campaign(netlistOf(source), { branches: true });
  expect([...targets.map(({ name }) => name), ...observed].filter((name) => name.startsWith("monitor."))).toEqual([]);
  expect(observed).toContain("ack");
});

describe("setup and hold faults", () => {
  // `a` rises at 150 ps, and the edge at 500 ps takes it.
  const CROSSING = `test "crossing" {
    wire one = clock(700ps, phase = 100ps), two = clock(1ns), go init 1;
    wire a = dff(go, one) after 50ps, first = dff(a, two) after 50ps, second = dff(first, two) after 50ps;
    run { go <= 1; wait 1ns; assert first, "late"; wait 3ns; assert second; }
  }`;
  const tried = (options: CampaignOptions) => {
    const { campaign, classes } = classesOf(CROSSING, options);
    return classes.map((outcome, run) => `${injectionOf(campaign.plan.strikesOf(run)[0])} ${outcome}`);
  };

  test("go on the crossings, once in each direction", () => {
    expect(tried({ faults: ["setup"] })).toEqual([
      'setup(first, at = 0ps, direction = "fall") masked',
      'setup(first, at = 0ps, direction = "rise") check',
    ]);
  });
  test("reach as far as a width that is given", () => {
    expect(tried({ faults: ["setup"], width: [349 * PS, 349 * PS] })[1]).toBe(
      'setup(first, at = 0ps, width = 349ps, direction = "rise") masked',
    );
  });
  test("go on any flip-flop that is named", () => {
    expect(tried({ faults: ["hold"], targets: ["second", "two"] })).toEqual([
      'hold(second, at = 0ps, direction = "fall") masked',
      'hold(second, at = 0ps, direction = "rise") delayed',
    ]);
  });
  test("say which pattern has no flip-flop", () => {
    const { campaign } = classesOf(CROSSING, { faults: ["hold"], targets: ["second", "two"] });
    expect(campaign.idlePatterns).toEqual(["two"]);
  });
  test("need a crossing", () => {
    expect(diagnosticsOf(() => classesOf(RING, { faults: ["hold"] }))).toMatchObject([{ code: "usage" }]);
  });
  test("in every run leave forking exact", () => {
    const source = CROSSING.replace("run {", "inject setup(second, lost = true, until = 2ns); run {");
    const options = { faults: ["set", "seu"], runs: 200 } as const;
    expect(classesOf(source, options).outcomes).toEqual(classesOf(source, { ...options, forks: false }).outcomes);
  });
});
