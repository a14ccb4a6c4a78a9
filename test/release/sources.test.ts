// The seeded results of small sources that use every cell, channel, fault and reader, in every mode.
import { frozenIn, thaw } from "./harness/frozen.js";
import { pin } from "./harness/pin.js";
import { withoutProse } from "./harness/results.js";
import { eachTest, runOf } from "./harness/runs.js";
import { api } from "./harness/subject.js";
import { wavesByName } from "./harness/waves.js";

const DELAYS = ["extremes", "static", "corners", "min", "typ", "max", "unbounded"];

const MODES = [
  { seed: 1 },
  { seed: 2 ** 31 + 5 },
  ...DELAYS.map((delays) => ({ seed: 2, delays })),
  { seed: 3, hazards: "meta" },
  { seed: 3, init: "x" },
  { seed: 4, init: "random" },
  { seed: 5, init: "random", hazards: "meta", delays: "extremes" },
];

const RUNS = [
  ...MODES.map((mode) => ["cells.anet", mode]),
  ...["faults.anet", "language.anet", "readers.anet"].flatMap((file) =>
    [{ seed: 1 }, { seed: 2, delays: "corners", hazards: "meta", init: "random" }].map((mode) => [file, mode]),
  ),
];

pin("sources", {
  ...Object.fromEntries(
    RUNS.map(([file, mode]) => [
      `${file} with ${Object.entries(mode).flat().join(" ")}`,
      () => eachTest(file, (netlist) => runOf(netlist, { ...mode, waves: wavesByName }), { seed: mode.seed }),
    ]),
  ),
  ...Object.fromEntries(
    frozenIn("test/conformance").map((file) => [file, () => eachTest(thaw(file), (netlist) => runOf(netlist))]),
  ),
  "the counts of cells.anet": () => eachTest("cells.anet", (netlist) => withoutProse(api.statsOf(netlist))),
});
