import { elaborate, load, simulate } from "../../src/index.js";

/** A simulation, already run, of a test in .anet that imports `top.v`. */
export function runBench(files: Record<string, string>, bench: string, options: object = {}) {
  const all = { ...files, "bench.anet": `import "./top.v"; test "t" { ${bench} }` };
  const simulation = simulate(elaborate(load("bench.anet", { files: all, ...options })));
  return { simulation, result: simulation.run() };
}
