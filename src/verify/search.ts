import { StateBatch } from "../states/state-batch.js";
import { defaultMostStates, StateSet } from "../states/state-set.js";
import type { ExplorationOptions } from "../states/verification.js";
import type { Condition } from "./conditions.js";
import { FIGHT, type Model } from "./model.js";
import { type Move, type Outcome, Stepper } from "./stepper.js";

/** A failure, in a state or in a move from it. The state is -1 for the first instant. */
export interface Finding {
  /** An "undefined" level and a "pulse" that a transport channel would deliver are beyond the model. */
  readonly kind:
    | "hazard"
    | "interference"
    | "deadlock"
    | "conformance"
    | "oscillation"
    | "always"
    | "undefined"
    | "pulse";
  readonly check: string;
  readonly state: number;
  readonly move?: Move;
  readonly node?: number;
  readonly condition?: Condition;
}

export interface SearchOptions extends ExplorationOptions {
  readonly upsets: number;
  readonly conditions: readonly Condition[];
  /** The checks whose failing settles the matter. Without any, the search goes on for a while after its first failure. */
  readonly sought: readonly string[];
  /** Ends the search at its first failure. */
  readonly isImpatient?: boolean;
}

const PROGRESS_MASK = 0x3fff;
/** After a failure, so many more states are searched for failures of other checks. A broken circuit has a great many. */
const FURTHER_STATES = 200_000;

/** A breadth-first search of all states, so the first failure of each check has a shortest trace. */
export class Search {
  readonly upsets: number;
  readonly stepper: Stepper;
  readonly states: StateSet;
  readonly findings = new Map<string, Finding>();
  /** Every node on which a hazard was found. */
  readonly hazards = new Set<number>();
  /** The bits in which some state differs from the first. */
  readonly varying: Int32Array;
  arcs = 0;
  isComplete = false;
  private readonly batch: StateBatch;
  private hasAnswer = false;

  constructor(
    readonly model: Model,
    private readonly options: SearchOptions,
  ) {
    this.upsets = options.upsets;
    this.stepper = new Stepper(model, options.upsets);
    this.states = new StateSet(this.stepper.levels.packed.length);
    this.varying = new Int32Array(this.states.words);
    this.batch = new StateBatch(this.states, options.maxStates ?? defaultMostStates(this.states.words));
    try {
      this.run();
    } catch (thrown) {
      if (!(thrown instanceof RangeError && /allocation failed/.test(thrown.message))) throw thrown;
    }
  }

  private run(): void {
    const { stepper, states, batch, options } = this;
    const outcome = this.startsAsSpecified() ? stepper.start() : "conformance";
    this.judge(outcome, -1);
    batch.flush();
    const first = stepper.levels.packed.slice();
    const state = new Int32Array(states.words);
    for (let number = 0; number < states.size; number++) {
      if (this.hasAnswer || batch.hasOverflowed) return;
      if ((number & PROGRESS_MASK) === PROGRESS_MASK) options.progress?.(states.size, states.size - number);
      states.read(number, state);
      for (let word = 0; word < state.length; word++) this.varying[word] |= state[word] ^ first[word];
      stepper.enter(state);
      if (this.checkState(number)) {
        this.arcs += stepper.moveCount;
        if (stepper.isPlain) this.tryPlainMoves(number);
        else this.tryMoves(number);
      }
      if (number + 1 === states.size) batch.flush();
    }
    this.isComplete = !batch.hasOverflowed;
  }

  private startsAsSpecified(): boolean {
    const { stepper, model } = this;
    const { spec } = model.netlist;
    const differs = (net: number, signal: number): boolean =>
      spec?.automaton.signals[signal].initial === 1 - model.nodes[net].start;
    stepper.culprit = spec?.nets.find(differs) ?? -1;
    return stepper.culprit < 0;
  }

  /** Returns whether the state has a future on two levels. */
  private checkState(state: number): boolean {
    const { levels, troubled, regularCount } = this.stepper;
    const { conditions } = this.options;
    if (troubled >= 0) {
      const kind = levels.activity(troubled) === FIGHT ? "interference" : "undefined";
      this.note({ kind, check: kind, state, node: troubled });
      return false;
    }
    for (let at = 0; at < conditions.length; at++) {
      const condition = conditions[at];
      if (!condition.holds(levels.of)) this.note({ kind: "always", check: condition.check, state, condition });
    }
    if (regularCount === 0) this.note({ kind: "deadlock", check: "deadlock", state });
    return true;
  }

  private tryMoves(state: number): void {
    const { stepper } = this;
    const { levels, moves, moveCount } = stepper;
    for (let at = 0; at < moveCount; at++) {
      this.judge(stepper.take(moves[at]), state, moves[at]);
      levels.undo();
    }
  }

  /** The same, without making the moves and taking them back. */
  private tryPlainMoves(state: number): void {
    const { levels, moves, moveCount, disabled } = this.stepper;
    for (let at = 0; at < moveCount; at++) {
      const move = moves[at];
      const count = levels.disabledBy(move, disabled);
      for (let each = 0; each < count; each++) this.noteDisabled(disabled[each], state, move);
      levels.togglePacked(move);
      this.batch.add(levels.packed, state);
      levels.togglePacked(move);
    }
  }

  /** Takes note of a move that has just been made, or without one of the first instant. */
  private judge(outcome: Outcome, state: number, move?: Move): void {
    const { stepper } = this;
    for (let at = 0; at < stepper.disabledCount; at++) this.noteDisabled(stepper.disabled[at], state, move);
    if (outcome === "settled") this.batch.add(stepper.levels.packed, state);
    else this.note({ kind: outcome, check: outcome, state, move, node: stepper.culprit });
  }

  private noteDisabled(node: number, state: number, move?: Move): void {
    const { nodes, netlist } = this.model;
    const { allowsHazard, rival, net, isBranch } = nodes[node];
    if (rival !== undefined && move === rival) return;
    // An upset cannot but cause glitches. What matters is where they lead.
    if (!allowsHazard && (move ?? 0) >= 0 && this.stepper.upsetsTaken === 0) {
      this.hazards.add(node);
      this.note({ kind: "hazard", check: "hazard", state, move, node });
    } else if (!isBranch && netlist.channels[netlist.gates.channel[net]].kind === "transport") {
      this.note({ kind: "pulse", check: "undefined", state, move, node });
    }
  }

  private note(finding: Finding): void {
    const { findings, states, batch } = this;
    const { sought, isImpatient } = this.options;
    if (findings.has(finding.check)) return;
    findings.set(finding.check, finding);
    if (sought.length > 0) this.hasAnswer = sought.every((check) => findings.has(check));
    else if (isImpatient) this.hasAnswer = true;
    else batch.mostStates = Math.min(batch.mostStates, states.size + Math.max(states.size, FURTHER_STATES));
  }
}
