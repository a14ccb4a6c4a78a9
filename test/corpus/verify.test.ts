import { expect, test } from "vitest";
import { elaborate, load, type VerifyOptions, verify } from "../../src/index.js";
import { replayedCheck } from "../verify/support.js";
import { corpusPath, EXAMPLES, specifiedCircuit } from "./corpus.js";

function verified(circuit: string, spec: string, options: VerifyOptions = {}) {
  return verify(specifiedCircuit(circuit, spec), options);
}

const ARBITER = `${EXAMPLES}/flat-arbiter`;
/** Its mutexes are pairs of plain gates, whose choices are hazards. */
const MUTEX_GATES = { allow: ["M*_Q"] };

test.each([
  ["vme/vme-tm.v", "vme/vme.g", {}],
  ["vme/vme-assign.sv", "vme/vme.g", {}],
  [`${EXAMPLES}/d-element/circuit.v`, `${EXAMPLES}/d-element/spec.sg`, {}],
  [`${ARBITER}/circuit.v`, `${ARBITER}/spec.sg`, MUTEX_GATES],
])("%s conforms to %s, without hazard or deadlock", (circuit, spec, options) => {
  expect(verified(circuit, spec, options)).toMatchObject({ status: "pass", complete: true });
});

test("the VME controller fails once its short inverters may be slow, at an instance in its own file", () => {
  const result = verified("vme/vme-tm.v", "vme/vme.g", { slow: ["IN_BUBBLE*_ON"] });
  expect(result.failures[0]).toMatchObject({
    check: "hazard",
    location: { file: expect.stringMatching(/vme-tm\.v$/) },
  });
  expect(replayedCheck(result)).toBe("hazard");
});

test("the flat arbiter without its remedy deadlocks with all three requests up", () => {
  const result = verified(`${ARBITER}/circuit-deadlock.v`, `${ARBITER}/spec.sg`, MUTEX_GATES);
  expect(result.failures.map(({ check }) => check)).toEqual(["deadlock"]);
  expect(result.failures[0].trace.map(({ event }) => event)).toEqual(expect.arrayContaining(["r1+", "r2+", "r3+"]));
  expect(replayedCheck(result)).toBe("deadlock");
});

test("production rules are verified from their reset", () => {
  const netlist = elaborate(load(corpusPath("prs/broccoli/lecture_18_e1.prs")));
  expect(verify(netlist, { reset: { reset: 1 } })).toMatchObject({ status: "pass", still: [] });
});
