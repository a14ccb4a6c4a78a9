import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { scratchFolder } from "../support.js";
import { AWKWARD, LONG, MANY, SHAPES, vcdTextOf } from "../trace/samples.js";
import { readVcd } from "../trace/vcd-reader.js";
import { asAnet, randomCircuit } from "./random-circuit.js";

/** All that a viewer would show. Identifier codes are the writer's choice; only which variables share one matters. */
function contentOf(text: string) {
  const { header, scopes, variables, changes, endTime } = readVcd(text);
  const firstWithCode = new Map(variables.toReversed().map(({ code, path }) => [code, path]));
  const waves = variables.map(({ code, ...variable }) => ({
    ...variable,
    aliasOf: firstWithCode.get(code),
    changes: changes(variable.path).join(" "),
  }));
  return { timescale: header.timescale, scopes, waves, endTime };
}

test.each([
  ["scopes, vectors, arrays, bundles and aliases", SHAPES, "x"],
  ["'m as z", SHAPES, "z"],
  ["awkward names", AWKWARD, "x"],
  ["times up to 2^53", LONG, "x"],
  ["thousands of nets", MANY, "x"],
  ["a glitching circuit", asAnet(randomCircuit(1)), "x"],
] as const)("GTKWave reads %s, and gives back the same changes", (_, source, meta) => {
  const ours = vcdTextOf(source, { meta });
  const cwd = scratchFolder({ "ours.vcd": ours });
  execFileSync("vcd2fst", ["ours.vcd", "ours.fst"], { cwd });
  const theirs = execFileSync("fst2vcd", ["ours.fst"], { cwd, encoding: "utf8", maxBuffer: 1 << 26 });
  expect(contentOf(theirs)).toEqual(contentOf(ours));
});
