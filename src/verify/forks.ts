import { copyOf, type Model, type Node, requireRoomPerNode } from "./model.js";

/** A net that reaches several gates, or a gate and the environment. */
export interface Fork {
  readonly net: number;
  /** By the node that stands for a reading gate: those of its parts that read the net. */
  readonly readers: ReadonlyMap<number, readonly number[]>;
}

/** Of heap, for the lists of readers, or for the branches. */
const BYTES_PER_NODE = 1_000;

export function forksOf(model: Model): Fork[] {
  requireRoomPerNode(model, BYTES_PER_NODE);
  const { nodes, netlist, logicOrder } = model;
  const readersOf = nodes.map((): number[] => []);
  for (const [reader, { inputs }] of nodes.entries())
    for (const input of new Set(inputs)) readersOf[input].push(reader);
  const isOutput = (net: number): boolean =>
    nodes[net].timing !== "input" && (netlist.spec?.nets.includes(net) ?? false);
  const isInner = (node: number): boolean => nodes[node].timing === "logic" && netlist.gates.output[node] < 0;

  // Gates without delay that only checks read are no part of the circuit.
  const circuit = new Set([...nodes.keys()].filter((node) => nodes[node].timing === "delayed" || isOutput(node)));
  for (const node of circuit) for (const input of nodes[node].inputs) circuit.add(input);

  // The parts of an expression or a cell count as its gate.
  const owners = nodes.map(({ net }, node) => (circuit.has(node) ? net : undefined));
  for (const node of logicOrder.toReversed().filter(isInner)) {
    const [only, ...others] = new Set(readersOf[node].flatMap((reader) => owners[reader] ?? []));
    if (others.length === 0) owners[node] = only;
  }

  const resetCount = nodes.filter(({ timing }) => timing === "reset").length;
  return [...netlist.gates.kind.keys()].flatMap((net) => {
    const { timing, inputs, rival } = nodes[net];
    if (isInner(net) || timing === "never" || (timing !== "input" && timing !== "reset" && inputs.length === 0))
      return [];
    const readers = new Map<number, number[]>();
    for (const reader of readersOf[net]) {
      const owner = owners[reader];
      if (owner !== undefined && owner !== net && owner !== rival)
        readers.set(owner, [...(readers.get(owner) ?? []), reader]);
    }
    // Several resets end together, as if they were branches of one.
    const hasOtherBranch = timing === "reset" ? resetCount > 1 : isOutput(net);
    return readers.size + Number(hasOtherBranch) > 1 ? [{ net, readers }] : [];
  });
}

/** The model with a wire of any delay in each branch of these forks. The one from `a` to the gate of `y` is called `a@y`. */
export function withBranches(model: Model, forks: readonly Fork[]): Model {
  requireRoomPerNode(model, BYTES_PER_NODE);
  const nodes: Node[] = [...model.nodes];
  for (const { net, readers } of forks) {
    for (const [owner, parts] of readers) {
      const { name, start, allowsHazard } = nodes[net];
      const wire = { ...copyOf(net), name: `${name}@${nodes[owner].name}`, net, start, allowsHazard, isBranch: true };
      const branch = nodes.push({ ...wire, timing: "delayed" }) - 1;
      for (const part of parts)
        nodes[part] = { ...nodes[part], inputs: nodes[part].inputs.map((input) => (input === net ? branch : input)) };
    }
  }
  return { ...model, nodes };
}
