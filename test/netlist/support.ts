import { expect } from "vitest";
import { contentsOf, type ElaborateOptions, elaborate, load, simulate } from "../../src/index.js";
import { diagnosticsOf, simulationOf } from "../support.js";

/** The items as a test of their own, unless they hold one. What stands before `---` goes in front of it. */
export function asFile(source: string) {
  if (/\btest "/.test(source)) return source;
  const [items, declarations = ""] = source.split("---").reverse();
  return `${declarations}test "t" { ${items} }`;
}

/** What the only test prints; it must pass. */
export function printed(source: string, options: ElaborateOptions = {}) {
  const lines: string[] = [];
  const result = simulationOf(asFile(source), { ...options, print: (text) => lines.push(text) }).run();
  expect(result.failures).toEqual([]);
  return lines.join("; ");
}

/** Elaborates every test and runs it for a while. Returns the warnings and notes. */
export function exercise(source: string, instants = 200) {
  const design = load("inline.anet", source);
  return contentsOf(design).tests.flatMap(({ name }) => {
    const netlist = elaborate(design, { test: name });
    const simulation = simulate(netlist, { maxRounds: 2000, watch: [] });
    simulation.step(instants);
    simulation.result();
    return netlist.diagnostics;
  });
}

/** Expects a diagnostic of the given code at each `§`, and no other. */
export function expectDiagnostics(marked: string, ...codes: string[]) {
  const parts = asFile(marked).split("§");
  const expected = codes.map((code, at) => {
    const before = parts.slice(0, at + 1).join("");
    const lines = before.split("\n");
    return `${code} at ${lines.length}:${lines[lines.length - 1].length + 1}`;
  });
  let warnings: ReturnType<typeof exercise> = [];
  const errors = diagnosticsOf(() => {
    warnings = exercise(parts.join(""));
  });
  const found = [...errors, ...warnings];
  const places = found.map(({ code, location }) => `${code} at ${location?.line}:${location?.column}`);
  expect(places, found.map(({ message }) => message).join("\n")).toEqual(expected);
  return found;
}
