import { ProblemList } from "../../src/diagnostics/diagnostic.js";
import { addSource } from "../../src/diagnostics/source.js";
import { elaborate, load } from "../../src/index.js";
import { parseScript } from "../../src/script/parse.js";
import { type ScriptOptions, ScriptRunner } from "../../src/script/runner.js";

type Options = Partial<ScriptOptions> & { file?: string; gateDelay?: number };

/** Runs commands, separated by newlines or `; `. The lines that they print have single spaces. */
export function play(text: string, script: string, { file = "top.prs", gateDelay, ...options }: Options = {}) {
  const netlist = elaborate(load(file, { files: { [file]: text }, gateDelay }));
  const sources = [...netlist.sources];
  const problems = new ProblemList(sources);
  const commands = parseScript(addSource(sources, "top.cmd", script.replaceAll("; ", "\n")), netlist, problems);
  problems.throwIfFailed();
  const lines: string[] = [];
  const print = (line: string) => lines.push(line.trim().replace(/\s+/g, " "));
  const runner = new ScriptRunner(netlist, sources, { until: 1e9, ...options, print });
  Array.from(runner.run(commands));
  return { lines, result: runner.result() };
}
