import { describe, expect, test } from "vitest";
import { Campaign } from "../../src/analysis/campaign/campaign.js";
import { injectionOf } from "../../src/analysis/campaign/plan.js";
import { CROSSTALK_NAMES } from "../../src/cells/crosstalk.js";
import { expectDiagnostics } from "../netlist/support.js";
import { diagnosticsOf, netlistOf, PS, simulationOf } from "../support.js";
import { bench, wave } from "./bench.js";

/** Three wires of 50 ps, of which the first is the victim. */
function victim(inputs: string[], fault: string, delay = "50ps") {
  const waves = inputs.map((changes, at) => wave(`n${at}`, changes)).join(" ");
  return bench(`${waves} wire far[3] = [n0, n1, n2] after ${delay}; inject crosstalk(far[0], ${fault});`).changes(
    "far[0]",
  );
}

describe.for(["50ps", "transport(50ps)"])("on wires of %s, over all sixteen pairs of vectors", (delay) => {
  // Each vector is the victim's level and the aggressors'. The second comes at 400 ps.
  test.for([
    ["high-pulse", "00 01", "1@450 0@470"],
    ["low-pulse", "11 10", "1@150 0@450 1@470"],
    ["late-rise", "01 10", "1@470"],
    ["late-fall", "10 01", "1@150 0@470"],
    ["early-rise", "00 11", "1@430"],
    ["early-fall", "11 00", "1@150 0@430"],
  ])("%s shows only on %s", ([effect, provoking, shown]) => {
    const vectors = ["00", "01", "10", "11"];
    for (const [first, second] of vectors.flatMap((each) => vectors.map((next) => [each, next]))) {
      const inputs = [0, 1, 1].map((at) => `${first[at]}@100 ${second[at]}@400`);
      const clean = [first[0] === "1" && "1@150", first[0] !== second[0] && `${second[0]}@450`]
        .filter(Boolean)
        .join(" ");
      expect(victim(inputs, `far, "${effect}", at = 300ps, width = 20ps`, delay), `${first} ${second}`).toBe(
        `${first} ${second}` === provoking ? shown : clean,
      );
    }
  });
});

test.for([
  ["one aggressor rests", ["0@1", "1@100", "0@1"], 'far, "high-pulse"', ""],
  ["the one that rests is no aggressor", ["0@1", "1@100", "0@1"], 'far[1], "high-pulse"', "1@150 0@170"],
  ["they are just within the window", ["0@1", "1@100", "1@120"], 'far, "high-pulse"', "1@170 0@190"],
  ["they are just outside it", ["0@1", "1@100", "1@121"], 'far, "high-pulse"', ""],
  ["the window is wider", ["0@1", "1@100", "1@121"], 'far, "high-pulse", window = 30ps', "1@171 0@191"],
  ["the victim follows within the window", ["1@115", "1@100", "1@100"], 'far, "high-pulse"', "1@165"],
  ["an aggressor's pulse is swallowed", ["0@1", "1@100 0@105", "1@110"], 'far, "high-pulse"', ""],
  ["the victim leads", ["1@100", "1@110", "1@110"], 'far, "early-rise"', "1@130"],
  ["its edge cannot come before its cause", ["1@100", "1@140", "1@140"], 'far, "early-rise", window = 40ps', "1@140"],
  ["the fault has ended", ["0@1", "1@100", "1@100"], 'far, "high-pulse", until = 100ps', ""],
  ["its condition does not hold", ["0@1", "1@100", "1@100"], 'far, "high-pulse", when = n0', ""],
  ["a pattern names the aggressors", ["0@1", "1@100", "1@100"], '"far*", "high-pulse"', "1@150 0@170"],
] as const)("%s", ([, inputs, fault, shown]) => {
  expect(victim([...inputs], `${fault}, width = 20ps`)).toBe(shown);
});

test.for([
  'crosstalk(§near[0], far, "late-rise", width = 1ps)',
  'crosstalk(far[0], §near[1], "late-rise", width = 1ps)',
  'crosstalk(far[0], far, §"late", width = 1ps)',
  '§crosstalk(far[0], far, "late-rise")',
])("%s is refused", (fault) => {
  expectDiagnostics(`wire near[2], far[2] = near after 5ps; inject ${fault}; run { near <= 1; }`, "argument");
});

test("a victim without an aggressor fails", () => {
  expect(bench('wire y = 1 after 5ps; inject crosstalk(y, y, "late-rise", width = 1ps);').failed).toBe("undefined@0");
});

describe("a campaign", () => {
  const LINK = `test "t" {
    wire near[3], far[3] = near after 50ps;
    run { near <= 0b110; wait 60ps; assert far == 0b110, "data"; near <= 0b001; wait 60ps; assert far == 1, "data"; }
  }`;

  test("tries six faults on each wire, and its replays fail alike", () => {
    const campaign = new Campaign(netlistOf(LINK), {
      faults: ["crosstalk"],
      targets: ["far"],
      width: [20 * PS, 20 * PS],
    });
    const runs = Array.from({ length: campaign.plan.runCount }, (_, run) => run);
    const strikes = runs.map((run) => campaign.plan.strikesOf(run)[0]);
    const named = (chosen: number[]) => chosen.map((run) => `${strikes[run].target.name} ${strikes[run].effect}`);
    const replayFails = (run: number) =>
      simulationOf(LINK, { inject: [injectionOf(strikes[run])] }).run().status === "fail";
    expect(new Set(named(runs)).size).toBe(3 * CROSSTALK_NAMES.length);
    expect(named(runs.filter((run) => campaign.run(run).class === "check"))).toEqual([
      "far[0] high-pulse",
      "far[0] late-rise",
    ]);
    expect(named(runs.filter(replayFails))).toEqual(["far[0] high-pulse", "far[0] late-rise"]);
  });

  test.for([[undefined], [["near"]], [["far[0]"]]])("refuses the targets %j", ([targets]) => {
    expect(diagnosticsOf(() => new Campaign(netlistOf(LINK), { faults: ["crosstalk"], targets }))).toMatchObject([
      { code: "usage" },
    ]);
  });
});
