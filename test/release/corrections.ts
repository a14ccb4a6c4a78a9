import { atLeast, type Correction } from "./harness/compare.js";

function rows(reason: string, cases: Record<string, Record<string, unknown>>): Correction[] {
  return Object.entries(cases).flatMap(([name, fields]) =>
    Object.entries(fields).map(([field, value]) => ({ case: name, field, value, reason })),
  );
}

const at = (field: string, net: string, source: string) => ({ [`${field}.net`]: net, [`${field}.source`]: source });
const C_ELEMENT = { file: "stage.v", line: 4, column: 3 };

/**
 * Results that the release got wrong. The files in `expected` stay as recorded, and a row here pins the right value of
 * one field in place of theirs. A failure prints the case and the field to copy.
 */
export const CORRECTIONS: readonly Correction[] = [
  ...rows("A cell's net goes by the design's name, and its source is the cell's instance.", {
    "commands: test of a foreign netlist": {
      ...at("json.tests[0].observations[0]", "dut.both", "stage.v:4:3"),
      ...at("json.tests[0].observations[1]", "dut.both", "stage.v:4:3"),
      ...at("json.tests[0].observations[2]", "dut.both", "stage.v:4:3"),
    },
    "commands: why of a foreign netlist": {
      ...at("json.steps[2]", "both", "stage.v:4:3"),
      ...at("json.steps[3]", "low", "stage.v:5:3"),
      ...at("json.steps[4]", "y", "stage.v:6:3"),
      "json.inputs[0].net": "low",
    },
    "commands: check of a foreign netlist": {
      "json.diagnostics": atLeast([{ severity: "note", code: "no-reset", location: C_ELEMENT }]),
    },
    "commands: mtbf of a foreign netlist": { "json.crossings[0].from[0]": "s.both" },
    "commands: windows of foreign gates": { "json.observed[0]": "y" },
    // The digests are those of the release's own lists, with `dut.y[3]` for `dut.x.Y`, sorted by time and net.
    "sources: readers.anet with seed 1": { "Verilog.observations.all": "f02d98fd334f" },
    "sources: readers.anet with seed 2 delays corners hazards meta init random": {
      "Verilog.observations.first.net": "dut.y[3]",
      "Verilog.observations.all": "043b9a20ac8b",
    },
  }),
  ...rows("The release left a slow fault out of the slack.", {
    "commands: mtbf of a run that fails": {
      "json.crossings[1].stages[1].slack": 353000,
      "json.crossings[1].log10Mtbf": 37.95280856330479,
      "json.crossings[1].mtbf": "2.84e30 years",
    },
  }),
  ...rows("The delay that SDF puts on a wire is no net to strike. The release gives 1 for both real ones.", {
    "commands: windows of a foreign netlist": { "json.probability": 1 },
  }),
];
