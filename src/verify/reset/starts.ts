import { Problem } from "../../diagnostics/diagnostic.js";
import { groupDigits, listWords } from "../../diagnostics/wording.js";
import { StateSet } from "../../states/state-set.js";
import { spanOf } from "../explain.js";
import { EXCITED, Levels } from "../levels.js";
import { carriesPulses, keepsLevel, type Model, requireRoomPerNode, type Starts } from "../model.js";
import { componentsOf, graphOf } from "./components.js";
import { HeldCircuit } from "./held-circuit.js";
import { LongRun, partOf } from "./long-run.js";
import { provesSettling } from "./settling.js";
import { StableStates } from "./stable-states.js";

const MOST_STARTS = 1 << 16;
/** Of the power-up states of one part, which are searched one by one. */
const MOST_BITS = 20;
/** For all parts together, in pins looked at, on top of a share for each node. It lasts some seconds. */
const MOST_WORK = 200_000_000;
const WORK_PER_NODE = 1_000;
const WORK_PER_STATE = 40;
/** Of heap. */
const BYTES_PER_NODE = 700;

/**
 * Works out the states that a reset leaves. Three-valued simulation gives most levels. The nodes that it leaves open are
 * taken loop by loop, each after those that it reads. Those that come to rest end in any of their stable states, and
 * those that may not are searched from every power-up state.
 */
class ResetAnalysis {
  private readonly circuit: HeldCircuit;
  /** The open nodes that come to rest; and those that may not, with all that read them. */
  private readonly settling: number[] = [];
  private readonly running = new Set<number>();
  private readonly looped = new Set<number>();
  private workLeft: number;

  constructor(
    private readonly model: Model,
    private readonly chosen: ReadonlyMap<number, number>,
  ) {
    const circuit = new HeldCircuit(model);
    this.circuit = circuit;
    this.workLeft = MOST_WORK + WORK_PER_NODE * model.nodes.length;
    const isChosen = (node: number): boolean => circuit.isOpen(node) && !model.nodes[node].isPinCopy;
    for (const { members, isLoop } of componentsOf(graphOf(circuit.inputs), isChosen)) {
      const open = this.openAmong(members);
      if (isLoop) for (const node of open) this.looped.add(node);
      if (open.length === 0) continue;
      const settles = this.settles(open, isLoop);
      for (const node of open) {
        if (settles) this.settling.push(node);
        else this.running.add(node);
      }
    }
  }

  private openAmong(nodes: Iterable<number>): number[] {
    return [...nodes].filter((node) => this.circuit.isOpen(node));
  }

  /** Whether a loop or a single node comes to rest. If it takes a search to tell, the levels that this finds are noted. */
  private settles(group: readonly number[], isLoop: boolean): boolean {
    const { circuit, model, running } = this;
    const isRunning = (node: number): boolean => running.has(node) && circuit.isOpen(node);
    const isDisturbed = group.some((node) => circuit.inputs[node].some(isRunning));
    if (!isLoop && model.nodes[group[0]].timing === "logic") return !isDisturbed;
    if (!isDisturbed && ((!isLoop && !carriesPulses(model, group[0])) || provesSettling(circuit, group))) return true;
    const members = new Set(group);
    for (const node of members) for (const input of circuit.inputs[node]) if (isRunning(input)) members.add(input);
    const { states, moving } = this.search([...members]);
    const varying = states.reduce((bits, state) => bits | (state ^ states[0]), moving);
    // The group's gates come first. One with a fixed level still limits those in its loop, so all are fixed or none.
    const own = group.filter((node) => model.nodes[node].timing !== "logic");
    if ((varying & ((1 << own.length) - 1)) === 0)
      for (const [bit, node] of own.entries()) circuit.fix(node, (states[0] >> bit) & 1);
    return !isDisturbed && moving === 0;
  }

  private search(members: readonly number[]): LongRun {
    const part = partOf(this.circuit, members);
    const bits = part.gates.length + part.inputs.length;
    if (bits > MOST_BITS) {
      const message = `the reset does not hold ${this.list(part.gates)}, and verify cannot try every power-up state of more than ${MOST_BITS} nets that may keep moving`;
      throw new Problem("limit", message, spanOf(this.model, part.gates[0]), "let the reset reach more of them");
    }
    this.spend(2 ** bits * (WORK_PER_STATE + part.logic.length), part.gates);
    return new LongRun(this.circuit, part);
  }

  private spend(work: number, open: readonly number[]): void {
    this.workLeft -= work;
    if (this.workLeft < 0) throw this.tooMany("it takes too long to work out what the reset leaves", open);
  }

  private tooMany(what: string, open: readonly number[]): Problem {
    const holders = open.filter((node) => this.holdsState(node));
    const named = holders.length > 0 ? holders : open;
    const hint = "let the reset reach them, or choose their levels with --start";
    return new Problem("limit", `${what}: it does not force ${this.list(named)}`, spanOf(this.model, named[0]), hint);
  }

  private list(some: readonly number[]): string {
    const { nodes } = this.model;
    const nets = [...new Set(some.map((node) => nodes[node].net))].sort((a, b) => a - b);
    return listWords(nets.map((net) => `\`${nodes[net].name}\``));
  }

  private holdsState(node: number): boolean {
    const { nodes } = this.model;
    return nodes[node].timing !== "logic" && (this.looped.has(node) || keepsLevel(nodes[node]));
  }

  private contradiction(nets: readonly number[]): Problem {
    const levels = nets.map((net) => `\`${this.model.nodes[net].name}\` at ${this.chosen.get(net)}`);
    const hint = "with --reset, --start only chooses among the states that the reset can leave";
    return new Problem("usage", `the reset never leaves ${listWords(levels)}`, spanOf(this.model, nets[0]), hint);
  }

  /** Calls `visit` in each state that the reset can leave and that has the chosen levels. */
  private forEachStart(levels: Levels, visit: (open: readonly number[]) => void): void {
    const { circuit, model, chosen } = this;
    const running = this.openAmong(this.running);
    const { part, states } = this.search(running);
    const byInputs = new Map<number, number[]>();
    for (const state of states) {
      const key = state >> part.gates.length;
      if (!byInputs.get(key)?.push(state)) byInputs.set(key, [state]);
    }
    let open = this.openAmong(this.settling);
    const stable = new StableStates(circuit, open, (work) => this.spend(work, open));
    const checkedLast = running.filter((node) => chosen.has(node));
    const contradicted = [...chosen].find(([net, level]) => !circuit.isOpen(net) && circuit.levels[net] !== level);
    if (contradicted) throw this.contradiction([contradicted[0]]);
    for (const [net, level] of chosen) if (!this.running.has(net) && !stable.assume(net, level)) return;
    if (!stable.probe()) return;
    open = this.openAmong([...open, ...running]);
    const hasBit = (node: number): boolean => model.nodes[node].timing !== "logic";
    const gates = open.filter((node) => hasBit(node) && !this.running.has(node));
    for (const node of circuit.members) if (hasBit(node)) levels.put(node, circuit.levels[node] & 1);
    stable.forEach(() => {
      for (const node of gates) levels.put(node, circuit.levels[node]);
      const key = part.inputs.reduce((bits, node, bit) => bits | (circuit.levels[node] << bit), 0);
      for (const state of byInputs.get(key) ?? []) {
        for (const [bit, node] of part.gates.entries()) levels.put(node, (state >> bit) & 1);
        levels.rest();
        this.spend(1 + open.length, open);
        if (checkedLast.every((net) => levels.of[net] === chosen.get(net))) visit(open);
      }
    });
  }

  starts(): Starts {
    const { nodes } = this.model;
    const levels = new Levels(this.model, 0);
    const { packed } = levels;
    const states = new StateSet(packed.length);
    const varying = new Int32Array(packed.length);
    const mayMove = this.openAmong(this.running).filter((node) => nodes[node].timing === "delayed");
    const unsettled = new Set<number>();
    let first: Int32Array | undefined;
    this.forEachStart(levels, (open) => {
      states.add(packed, -1);
      if (states.size > MOST_STARTS)
        throw this.tooMany(`the reset can leave more than ${groupDigits(MOST_STARTS)} states`, open);
      first ??= packed.slice();
      for (let word = 0; word < packed.length; word++) varying[word] |= packed[word] ^ first[word];
      for (const node of mayMove) if (levels.activity(node) === EXCITED) unsettled.add(node);
    });
    if (states.size === 0) throw this.contradiction([...this.chosen.keys()]);
    // A latch or a flip-flop goes by its net, unless that can lag behind its state.
    const undetermined = levels
      .nodesIn(varying)
      .filter((node) => this.holdsState(node) || unsettled.has(node))
      .map((node) => (nodes[node].stores && !unsettled.has(nodes[node].net) ? nodes[node].net : node));
    const sorted = (some: Iterable<number>): number[] => [...new Set(some)].sort((a, b) => a - b);
    return { states, undetermined: sorted(undetermined), unsettled: sorted(unsettled) };
  }
}

/** The states that a model's resets can leave, from any power-up state. `chosen` keeps only those with these levels. */
export function startsAfterReset(model: Model, chosen: ReadonlyMap<number, number>): Starts {
  requireRoomPerNode(model, BYTES_PER_NODE);
  return new ResetAnalysis(model, chosen).starts();
}
