import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allVectors, applyVectors } from "../formats/apply-vectors.js";
import { scratchFolder } from "../support.js";

const INPUTS = ["A", "B", "C", "D"];
const FORMULAS = ["A B^C+D", "A^B*C^D", "A+B^C D", "!A^B&C|D'", "(A+B)'(C+!D)", "!(A B)^C' D", "A|B&C^D"];
const OUTPUTS = FORMULAS.map((_, at) => `Y${at}`);

test("Yosys reads Liberty functions alike, and ABC's .bench of them agrees", () => {
  const pins = FORMULAS.map((formula, at) => `pin (Y${at}) { direction : output; function : "${formula}"; }`);
  const inputs = INPUTS.map((name) => `pin (${name}) { direction : input; }`);
  const folder = scratchFolder({ "c.lib": `library (l) { cell (c) { ${[...inputs, ...pins].join("\n")} } }\n` });
  execFileSync("yosys", ["-q", "-p", "read_liberty c.lib; write_blif c.blif"], { cwd: folder });
  execFileSync("yosys-abc", ["-c", "read_blif c.blif; strash; if -K 3; write_bench c.bench"], { cwd: folder });
  expect(readFileSync(join(folder, "c.bench"), "utf8")).toContain("LUT");
  const table = (options) => applyVectors("c", INPUTS, OUTPUTS, allVectors(4), options);
  expect(table({ libraries: [join(folder, "c.lib")] })).toEqual(table({ netlist: join(folder, "c.bench") }));
});
