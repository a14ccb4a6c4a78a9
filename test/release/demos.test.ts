// The seeded results of the release's demos, on the library of this checkout.
import { readFileSync } from "node:fs";
import { frozenIn, thaw } from "./harness/frozen.js";
import { pin } from "./harness/pin.js";
import { jsonResult } from "./harness/results.js";
import { eachTest, runOf } from "./harness/runs.js";
import { anet, api } from "./harness/subject.js";
import { wavesByName } from "./harness/waves.js";

/** Other seeds and modes take only the start of a demo, which keeps them cheap. */
const SHARE_OF_THE_RUN = 0.2;

async function demo(file: string) {
  const whole = jsonResult(await anet(`sim ${file} --json --vcd demo.vcd --vcd-meta z --jobs 1`));
  if (whole.json.endTime === undefined) return whole;
  const netlist = api.elaborate(api.load(file), { seed: 2 });
  const until = Math.round(whole.json.endTime * SHARE_OF_THE_RUN);
  return {
    ...whole,
    waves: wavesByName(readFileSync("demo.vcd", "utf8")),
    "seed 2": runOf(netlist, { seed: 2, until }),
    "seed 2, corners": runOf(netlist, { seed: 2, delays: "corners", until }),
  };
}

/** A teaching design is one file of short tests. */
async function teachingDesign(file: string) {
  return {
    ...jsonResult(await anet(`test ${file} --json --seed 2 --jobs 1`)),
    "seed 1": eachTest(file, (netlist) => runOf(netlist, { seed: 1 })),
  };
}

pin(
  "demos",
  Object.fromEntries(
    frozenIn("designs").map((file) => [file, () => (file.endsWith("/demo.anet") ? demo : teachingDesign)(thaw(file))]),
  ),
);
