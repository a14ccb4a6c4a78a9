import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { verifySpec } from "../../src/project/spec.js";
import { automatonFrom } from "../stg/support.js";
import { corpusPath } from "./corpus.js";

const verify = (file: string) => verifySpec(corpusPath(`stg/${file}`));
const textOf = (file: string) => readFileSync(corpusPath(`stg/${file}`), "utf8");

test("the VME bus controller has the states, arcs and verdicts that Workcraft publishes", () => {
  expect(verify("vme/vme.g")).toMatchObject({ status: "pass", states: 24, arcs: 33, diagnostics: [] });
  expect(automatonFrom(textOf("vme/vme.g")).stateCount).toBe(24);
});

test.each([
  ["converta", 18],
  ["vmeP", 14],
  ["chu133", 24],
])("ATACS's %s has %i states, and its stated initial values are those inferred", (name, states) => {
  const stated = verify(`atacs/${name}.g`);
  expect(stated).toMatchObject({ status: "pass", states });
  const files = { "bare.g": textOf(`atacs/${name}.g`).replace("#@.init_state", "#") };
  expect(verifySpec("bare.g", { files }).initial).toEqual(stated.initial);
});

test.each([
  ["_deadlock", ["deadlock"]],
  ["_inconsistent", ["consistency"]],
  ["c6", []],
  ["imec-nowick", []],
  ["mr0", []],
  ["par_4", []],
  ["toggle-page_csc0", []],
])("%s gets Workcraft's verdict", (name, failed) => {
  const { status, failures } = verify(`workcraft/${name}.g`);
  expect(status).toBe(
    /verification: (\w+)/.exec(textOf(`workcraft/${name}.result.ref`))?.[1] === "OK" ? "pass" : "fail",
  );
  expect(failures.map(({ check }) => check)).toEqual(failed);
});

test.each([
  ["d-element", []],
  ["flat-arbiter", ["persistency"]],
])("all of the state graph of %s is reached", (name, failed) => {
  const file = `sync-models/examples/${name}/spec.sg`;
  const arcs = textOf(file).match(/^s\d.*/gm) ?? [];
  const { failures, ...result } = verify(file);
  expect(result).toMatchObject({ arcs: arcs.length, states: new Set(arcs.map((arc) => arc.split(" ")[0])).size });
  expect(failures.map(({ check }) => check)).toEqual(failed);
});
