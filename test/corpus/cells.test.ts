import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allVectors, applyVectors } from "../formats/apply-vectors.js";
import { cellsOf, elaboratePrinted, portsOf } from "../formats/library-cells.js";
import { corpusPath } from "./corpus.js";

const OSU = "sdf/liberty-osu018/osu018_stdcells.lib";
const WORKCRAFT = "stg/lib/workcraft.lib";
const PETRIFY = "stg/lib/petrify.lib";
const read = (file: string) => readFileSync(corpusPath(file), "utf8");

test.each([OSU, WORKCRAFT, PETRIFY, "stg/sync-models/libraries/workcraft.lib", "stg/sync-models/libraries/extra.lib"])(
  "every cell of %s elaborates",
  (file) => {
    const text = read(file);
    const { modules } = cellsOf(text);
    const written = [...text.matchAll(/^\s*(?:GATE|LATCH|cell)[\s("]+([\w:]+)/gm)].map((match) => match[1]);
    expect(modules.map(({ name }) => name.name)).toEqual(expect.arrayContaining(written));
    const diagnostics = modules.flatMap((module) => elaboratePrinted(module).diagnostics);
    expect(diagnostics.filter(({ severity }) => severity !== "note")).toEqual([]);
  },
);

// The expected columns follow from what the cells are called.
test.each([
  [OSU, "FAX1", allVectors(3), "00 01 01 10 01 10 10 11"],
  [OSU, "HAX1", allVectors(2), "00 01 01 10"],
  [OSU, "XNOR2X1", allVectors(2), "1 0 0 1"],
  [OSU, "AOI21X1", allVectors(3), "1 0 1 0 1 0 0 0"],
  [OSU, "DFFNEGX1", ["01", "11", "01", "00", "10", "00"], "0 0 1 1 1 0"],
  [OSU, "DFFSR", ["0011", "0010", "0011", "1011", "0111", "1111", "1101"], "0 1 1 0 0 1 0"],
  [OSU, "LATCH", ["10", "11", "01", "00", "10"], "0 1 1 1 0"],
  [WORKCRAFT, "MAJ3", allVectors(3), "0 0 0 1 0 1 1 1"],
  [WORKCRAFT, "OAI21", allVectors(3), "1 1 1 0 1 0 1 0"],
  [WORKCRAFT, "NC2", ["00", "01", "11", "10", "00"], "1 1 0 0 1"],
  [PETRIFY, "c_element0", ["00", "01", "11", "10", "00"], "0 0 1 1 0"],
  [PETRIFY, "gated_latch0", ["10", "11", "10", "00", "01"], "0 1 1 1 0"],
])("%s: %s", (file, name, vectors, expected) => {
  const cell = cellsOf(read(file)).modules.find((module) => module.name.name === name);
  const options = { libraries: [corpusPath(file)], gateDelay: 10_000 };
  expect(applyVectors(name, portsOf(cell, "in"), portsOf(cell, "out"), vectors, options).join(" ")).toBe(expected);
});
