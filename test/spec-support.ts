import { elaborate, type LoadOptions, load } from "../src/index.js";

/** A specification whose edges go round in one cycle, as in `cycle("a", "y", "a+ y+ a- y-")`. */
export function cycle(inputs: string, outputs: string, edges: string) {
  const steps = edges.split(" ");
  const arcs = steps.map((step, at) => `${step} ${steps[(at + 1) % steps.length]}`).join("\n");
  return `.inputs ${inputs}\n.outputs ${outputs}\n.graph\n${arcs}\n.marking {<${steps.at(-1)},${steps[0]}>}\n.end\n`;
}

export const HANDSHAKE = cycle("a", "y", "a+ y+ a- y-");

export function specified(source: string, spec: string, { files, ...options }: LoadOptions = {}, path = "top.anet") {
  const name = spec.includes(".state graph") ? "spec.sg" : "spec.g";
  return elaborate(load(path, { spec: name, files: { [path]: source, [name]: spec, ...files }, ...options }));
}
