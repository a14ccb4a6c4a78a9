import { ProblemList } from "../../src/diagnostics/diagnostic.js";
import { addSource } from "../../src/diagnostics/source.js";
import { printModule } from "../../src/dsl/printer.js";
import { libraryReaderFor } from "../../src/formats/formats.js";
import { elaborate, load } from "../../src/index.js";

/** Every cell of a library, translated. */
export function cellsOf(text: string) {
  const sources = [];
  const source = addSource(sources, "cells.lib", text);
  const problems = new ProblemList(sources);
  const library = libraryReaderFor(source)({ source, sources, problems, gateDelay: 10_000 } as never);
  const modules = [...library.names()].map((name) => library.cell(name));
  problems.throwIfFailed();
  return { modules, warnings: problems.diagnostics() };
}

export function portsOf(module, direction: string): string[] {
  return module.ports.filter((port) => port.direction === direction).map(({ name }) => name.name);
}

/** Elaborates a cell from its printed form. */
export function elaboratePrinted(module) {
  return elaborate(load("cell.anet", printModule(module)), { top: module.name.name });
}
