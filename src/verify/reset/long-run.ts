import { Problem } from "../../diagnostics/diagnostic.js";
import { listWords } from "../../diagnostics/wording.js";
import { spanOf } from "../explain.js";
import { EXCITED, Levels } from "../levels.js";
import { carriesPulses, type Model, type Node, UNDEFINED } from "../model.js";
import { componentsOf, type Graph } from "./components.js";
import type { HeldCircuit } from "./held-circuit.js";

const KEEP = Uint8Array.of(0, 1);

/** Open nodes that are searched together. */
export interface Part {
  /** Those with a bit of state. They come first in the number of a state. */
  readonly gates: readonly number[];
  /** The open nodes outside that they read, which must have come to rest. They come next. */
  readonly inputs: readonly number[];
  readonly logic: readonly number[];
}

export function partOf(circuit: HeldCircuit, members: readonly number[]): Part {
  const isLogic = (node: number): boolean => circuit.model.nodes[node].timing === "logic";
  const inside = new Set(members);
  const read = new Set(members.flatMap((node) => circuit.inputs[node]));
  return {
    gates: members.filter((node) => !isLogic(node)),
    inputs: [...read].filter((node) => circuit.isOpen(node) && !inside.has(node)),
    logic: members.filter(isLogic),
  };
}

/** The part as a model of its own, in which the number of a gate or an input is that of its bit. */
function modelOfPart({ model, levels, logicRank }: HeldCircuit, { gates, inputs, logic }: Part): Model {
  const copies = gates.flatMap((node) => model.nodes[node].inputs.filter((input) => model.nodes[input].isPinCopy));
  const kept = new Set([...gates, ...copies, ...logic]);
  const all = new Set([...gates, ...inputs, ...kept, ...[...kept].flatMap((node) => model.nodes[node].inputs)]);
  const numbers = new Map(Array.from(all, (node, number) => [node, number]));
  const renumbered = (some: readonly number[]): number[] => some.map((node) => numbers.get(node) as number);
  const nodes = Array.from(all, (node): Node => {
    const whole = model.nodes[node];
    if (kept.has(node)) return { ...whole, inputs: renumbered(whole.inputs), start: 0 };
    const timing = inputs.includes(node) ? "input" : "never";
    return { ...whole, timing, inputs: [], weights: [], outcomes: KEEP, start: levels[node] & 1 };
  });
  const ordered = logic.toSorted((a, b) => logicRank[a] - logicRank[b]);
  return { ...model, nodes, logicOrder: renumbered(ordered) };
}

/**
 * The states that a part can be in however long the reset has lasted, by a search from every power-up state.
 * Each gate takes a finite time, so they are those that can be reached from a cycle which keeps no gate waiting for
 * ever; a stable state is such a cycle. Brzozowski and Seger call them the outcome.
 */
export class LongRun {
  readonly states: number[] = [];
  /** A bit for each gate that changes in those states, if only for a round. */
  moving = 0;
  private readonly model: Model;
  private readonly levels: Levels;
  private readonly bits: number;
  /** A bit for each gate with a delay. */
  private readonly delayed: number;
  private readonly graph: Graph;
  /** By state: the gates that are excited. */
  private readonly excited: Int32Array;
  /** By arc: the gates that it lets switch, or disables for a round. */
  private readonly served: Int32Array;
  /** By state: the gates that its arcs change. */
  private readonly changed: Int32Array;
  private arcCount = 0;

  constructor(
    circuit: HeldCircuit,
    readonly part: Part,
  ) {
    const { gates, inputs } = part;
    this.model = modelOfPart(circuit, part);
    const { nodes } = this.model;
    const pulsing = gates.findIndex((_, gate) => carriesPulses(this.model, gate));
    if (pulsing >= 0) {
      const message = `verify follows one edge at a time, and the reset may leave pulses in the channel of \`${nodes[pulsing].name}\``;
      throw this.refusal(message, pulsing, "reset that gate, or give it an inertial delay");
    }
    this.levels = new Levels(this.model, 0);
    this.levels.betweenRounds = () => {
      this.served[this.arcCount] |= ~this.excitedNow();
    };
    this.bits = gates.length + inputs.length;
    this.delayed = gates.reduce((mask, _, gate) => mask | (Number(nodes[gate].timing === "delayed") << gate), 0);
    const count = 1 << this.bits;
    this.graph = { firstArc: new Int32Array(count + 1), targets: new Int32Array(count * gates.length) };
    this.served = new Int32Array(count * gates.length);
    this.excited = new Int32Array(count);
    this.changed = new Int32Array(count);
    for (let state = 0; state < count; state++) this.addArcsOf(state);
    this.collect();
  }

  private refusal(message: string, node: number, hint: string): Problem {
    return new Problem("unsupported", message, spanOf(this.model, node), hint);
  }

  private oscillation(moving: number): Problem {
    const gates = [...this.part.gates.keys()].filter((gate) => ((moving & ~this.delayed) >> gate) & 1);
    gates.sort((a, b) => this.part.gates[a] - this.part.gates[b]);
    const names = listWords(gates.map((gate) => `\`${this.model.nodes[gate].name}\``));
    const message = `the loop without delay through ${names} may not settle while the reset is held`;
    return this.refusal(message, gates[0], "reset the loop, or give it a delay");
  }

  private excitedNow(): number {
    let excited = 0;
    for (let gate = 0; gate < this.part.gates.length; gate++)
      if (this.levels.activity(gate) === EXCITED) excited |= 1 << gate;
    return excited;
  }

  /** Whether all that has no delay is at rest. Other states occur only at power-up. */
  private isSettled(state: number): boolean {
    return (this.excited[state] & ~this.delayed) === 0;
  }

  private addArcsOf(state: number): void {
    const { levels, graph, model } = this;
    for (let bit = 0; bit < this.bits; bit++) levels.put(bit, (state >> bit) & 1);
    levels.rest();
    for (const node of model.logicOrder) {
      if (levels.activity(node) !== UNDEFINED) continue;
      const message = `verify knows only 0 and 1, and \`${model.nodes[node].name}\` can be 'm or 'x while the reset is held`;
      throw this.refusal(message, node, "reset what it reads");
    }
    const excited = this.excitedNow();
    this.excited[state] = excited;
    for (let gate = 0; gate < this.part.gates.length; gate++) {
      // A race without delay at power-up may end either way, and a net in a fight may take either level.
      if (!this.isSettled(state)) {
        if (((excited & ~this.delayed) >> gate) & 1) graph.targets[this.arcCount++] = state ^ (1 << gate);
      } else if (levels.activity(gate) >= EXCITED) {
        this.addMove(state, gate);
      }
    }
    graph.firstArc[state + 1] = this.arcCount;
  }

  private addMove(state: number, gate: number): void {
    const { levels } = this;
    const hasSettled = levels.fire(gate);
    let changed = 0;
    for (let at = 0; at < levels.flipCount; at++) if (levels.flips[at] < this.bits) changed |= 1 << levels.flips[at];
    if (!hasSettled) throw this.oscillation(changed);
    this.changed[state] |= changed;
    this.served[this.arcCount] |= 1 << gate;
    this.graph.targets[this.arcCount++] = levels.packed[0] & ((1 << this.bits) - 1);
    levels.undo();
  }

  private collect(): void {
    const { states, excited, served } = this;
    const { firstArc, targets } = this.graph;
    const isCollected = new Uint8Array(excited.length);
    const add = (state: number): void => {
      if (!isCollected[state]) states.push(state);
      isCollected[state] = 1;
    };
    const componentOf = new Int32Array(excited.length).fill(-1);
    for (const { members } of componentsOf(this.graph, () => true)) {
      const [first] = members;
      for (const state of members) componentOf[state] = first;
      let [keptWaiting, everExcited, hasExit] = [-1, 0, false];
      for (const state of members) {
        keptWaiting &= excited[state];
        everExcited |= excited[state];
        for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
          if (componentOf[targets[arc]] === first) keptWaiting &= ~served[arc];
          else hasExit = true;
        }
      }
      if (!this.isSettled(first) && !hasExit) throw this.oscillation(everExcited);
      if (this.isSettled(first) && keptWaiting === 0) members.forEach(add);
    }
    for (const state of states) {
      this.moving |= this.changed[state];
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) add(targets[arc]);
    }
  }
}
