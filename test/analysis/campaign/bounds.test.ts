import { describe, expect, test } from "vitest";
import { Campaign, type CampaignOptions } from "../../../src/analysis/campaign/campaign.js";
import { ChangeLog } from "../../../src/analysis/campaign/change-log.js";
import { Observer } from "../../../src/analysis/campaign/observer.js";
import { Kernel } from "../../../src/kernel/kernel.js";
import { kernelOptionsFor } from "../../../src/kernel/options.js";
import { anet, diagnosticsOf, NS, netlistOf, scratchFolder } from "../../support.js";

describe("every run ends", () => {
  /** With `y` stuck at 0. */
  function outcomeOf(items: string, options: CampaignOptions = {}) {
    const netlist = netlistOf(`test "t" { ${items} }`);
    const [forked, whole] = [true, false].map((forks) =>
      new Campaign(netlist, { faults: ["stuck"], targets: ["y"], observe: ["y"], ...options, forks }).run(0),
    );
    expect(forked).toEqual(whole);
    return forked;
  }
  const RISING = "wire y = 1 after 100ps init 0;";
  const ENDLESS = { class: "deadlock", endless: true };

  test("under a stuck clock, which makes events and no transitions", () => {
    expect(outcomeOf("wire y = clock(1ns); run { for i in 0..10 { wait rise(y); } }")).toEqual(ENDLESS);
  });
  test("when a process polls for ever, and time hardly moves", () => {
    const items = `wire y = 1 after 1ms init 0; run { wait 999us; while !y { wait now() > 1ms ? 1fs : 1us; } }`;
    expect(outcomeOf(items)).toEqual(ENDLESS);
  });
  test("when a few events reach the end of all time", () => {
    expect(outcomeOf(`${RISING} run { while !y { wait 1s; } }`)).toEqual(ENDLESS);
  });
  test("on its way to `until`", () => {
    const outcome = outcomeOf(`${RISING} run { wait 1ns; while !y { wait 1ps; } }`, { until: 1e6 * NS });
    expect(outcome).toEqual({ class: "deadlock", unfinished: true });
  });
  test("but not before a long timer has had its say", () => {
    expect(outcomeOf(`${RISING} run { wait until y within 1ms, "watchdog"; }`)).toEqual({
      class: "check",
      check: "watchdog",
    });
  });
  test("nor for polling, while it is not late", () => {
    const items = `${RISING} run { wait 1ns; for i in 0..100_000 { if !y { wait 1fs; } } assert y, "up"; }`;
    expect(outcomeOf(items)).toEqual({ class: "check", check: "up" });
  });
  test("and once it is late, well before that", () => {
    const items = `${RISING} run { wait 1ns; for i in 0..100_000 { if !y { wait 1ps; } } assert y, "up"; }`;
    expect(outcomeOf(items)).toEqual(ENDLESS);
  });

  test("wherever it forks from or could rejoin, also at the edge of its budget", () => {
    // The clock makes 5,000 transitions, so the budget is 90,960. A pulse on `y` adds one for each of its femtoseconds.
    const netlist = netlistOf(
      `test "t" { wire clk = clock(2ps), y = clk & !clk after 1ns, busy = y & !busy after 1fs; run 5ns; }`,
    );
    const classOf = (width: number, forks: boolean) => {
      const options = { targets: ["y"], observe: ["clk"], from: 0.5 * NS, step: 5 * NS, forks };
      return new Campaign(netlist, { ...options, width: [width, width] }).run(0).class;
    };
    // The run is judged at its instant 94,208. The second is within its budget when it could rejoin.
    const classes = [88_900, 89_500].map((width) => [classOf(width, true), classOf(width, false)]);
    expect(classes).toEqual([
      ["masked", "masked"],
      ["deadlock", "deadlock"],
    ]);
  });

  test("and a late one has as many instants again to catch up", () => {
    const items = `wire a, y = a after 1ns; process { for i in 0..20_000 { wait 1ps; } } run { wait 10ns; a <= 1; wait 2ns; }`;
    expect(outcomeOf(items, { faults: ["slow"], width: [9 * NS, 9 * NS] })).toEqual({ class: "delayed" });
  });

  test("the report counts the runs that were given up", () => {
    const folder = scratchFolder({ "t.anet": 'test "t" { wire y = clock(1ns); run { wait rise(y); wait fall(y); } }' });
    const { givenUp, outcomes } = JSON.parse(anet(["campaign", "t.anet", "--fault", "stuck", "--json"], folder).stdout);
    expect([givenUp, outcomes.deadlock]).toEqual([2, 2]);
  });
});

describe("memory", () => {
  test("a log gives back every change, across its blocks", () => {
    const log = new ChangeLog();
    const changes = Array.from({ length: 140_000 }, (_, at) => at);
    for (const at of changes) log.add(2 ** 52 + at, at % 3);
    expect(changes.filter((at) => log.timeOf(at) !== 2 ** 52 + at || log.levelOf(at) !== at % 3)).toEqual([]);
  });

  test("too many observed changes are refused at the test's `run`, with the busiest net", () => {
    const netlist = netlistOf('test "t" { wire slow = clock(1ns), fast = clock(10ps);\nrun 1us; }');
    const kernel = new Kernel(netlist, kernelOptionsFor(netlist, {}));
    const named = [...netlist.gates.output.keys()].filter((net) => netlist.gates.output[net] >= 0);
    new Observer(kernel, named, 1000).startRecording();
    const [error] = diagnosticsOf(() => kernel.run(Number.POSITIVE_INFINITY, 1e6));
    expect(error).toMatchObject({ code: "limit", location: { line: 2 } });
    expect(JSON.stringify(error)).toContain("`fast`");
  });

  test("large variables leave room for fewer checkpoints, which still span the run", () => {
    const source = 'test "t" #(N = 1) { wire y = clock(1ns); var all = [for i in 0..N: i]; run 100ns; }';
    const timesWith = (N: string) =>
      new Campaign(netlistOf(source, { parameters: { N } }), {}).golden.checkpoints.map(({ time }) => time);
    const [small, large] = [timesWith("1"), timesWith("300000")];
    expect(small.length).toBeGreaterThan(20);
    // Each holds the list twice, and an element counts as 32 bytes of the 200 MB.
    expect(large.length).toBeLessThanOrEqual(1 + 200e6 / (2 * 32 * 300_000));
    const gaps = [...large.slice(1), 100 * NS].map((time, at) => time - large[at]);
    expect(Math.max(...gaps)).toBeLessThan((2 * 100 * NS) / large.length);
  });
});
