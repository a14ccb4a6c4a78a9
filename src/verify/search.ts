import { isOutOfMemory } from "../states/room.js";
import { StateBatch } from "../states/state-batch.js";
import { defaultMostStates, StateSet } from "../states/state-set.js";
import type { ExplorationOptions } from "../states/verification.js";
import type { Condition } from "./conditions.js";
import { carriesPulses, type Model, type Starts } from "./model.js";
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
  /** For a failure in the first instant after a reset: the number of the state that the reset had left. */
  readonly start?: number;
  readonly move?: Move;
  readonly node?: number;
  readonly condition?: Condition;
}

export interface SearchOptions extends ExplorationOptions {
  readonly upsets: number;
  /** Without them, the search starts from the levels of the model. */
  readonly starts?: Starts;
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
  readonly starts?: Starts;
  readonly stepper: Stepper;
  readonly states: StateSet;
  readonly findings = new Map<string, Finding>();
  /** Every node on which a hazard was found. */
  readonly hazards = new Set<number>();
  /** By node: whether some move flips it. */
  readonly hasMoved: Uint8Array;
  arcs = 0;
  isComplete = false;
  isOutOfMemory = false;
  private readonly batch: StateBatch;
  private readonly foundInState = new Set<string>();
  private hasAnswer = false;
  private start?: number;

  constructor(
    readonly model: Model,
    private readonly options: SearchOptions,
  ) {
    this.upsets = options.upsets;
    this.starts = options.starts;
    this.stepper = new Stepper(model, options.upsets);
    this.states = new StateSet(this.stepper.levels.packed.length);
    this.hasMoved = new Uint8Array(model.nodes.length);
    this.batch = new StateBatch(this.states, options.maxStates ?? defaultMostStates(this.states.words));
    try {
      this.run();
    } catch (thrown) {
      if (!isOutOfMemory(thrown)) throw thrown;
      this.isOutOfMemory = true;
    }
  }

  private run(): void {
    const { stepper, states, batch, options } = this;
    this.addStarts();
    const state = new Int32Array(states.words);
    for (let number = 0; number < states.size; number++) {
      if (this.hasAnswer || batch.hasOverflowed) return;
      if ((number & PROGRESS_MASK) === PROGRESS_MASK) options.progress?.(states.size, states.size - number);
      states.read(number, state);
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

  private addStarts(): void {
    const { stepper, starts } = this;
    if (starts) {
      for (this.start = 0; this.start < starts.states.size; this.start++)
        this.judge(stepper.hold(starts, this.start) ?? stepper.release(), -1);
      this.start = undefined;
    } else {
      this.judge(stepper.startsAsSpecified() ? stepper.start() : "conformance", -1);
    }
    this.batch.flush();
  }

  /** Returns whether the state has a future on two levels. */
  private checkState(state: number): boolean {
    const { levels, troubled, regularCount } = this.stepper;
    const { conditions } = this.options;
    if (troubled >= 0) {
      const kind = this.stepper.troubleOf(troubled);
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
      const move = moves[at];
      this.hasMoved[move < 0 ? ~move : move] = 1;
      this.judge(stepper.take(move), state, move);
      levels.undo();
    }
  }

  /** The same, without making the moves and taking them back. */
  private tryPlainMoves(state: number): void {
    const { levels, moves, moveCount, disabled } = this.stepper;
    for (let at = 0; at < moveCount; at++) {
      const move = moves[at];
      this.hasMoved[move] = 1;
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
    const { allowsHazard, rival } = this.model.nodes[node];
    if (rival !== undefined && move === rival) return;
    // An upset cannot but cause glitches. What matters is where they lead.
    if (!allowsHazard && (move ?? 0) >= 0 && this.stepper.upsetsTaken === 0) {
      this.hazards.add(node);
      this.note({ kind: "hazard", check: "hazard", state, move, node });
    } else if (carriesPulses(this.model, node)) {
      this.note({ kind: "pulse", check: "undefined", state, move, node });
    }
  }

  /** A failure in a state is met later than one in a move from another state as deep, though its trace is shorter. */
  private isShorter({ check, state, move }: Finding): boolean {
    if (move !== undefined || state < 0 || this.foundInState.has(check)) return false;
    this.foundInState.add(check);
    const earlier = this.findings.get(check) as Finding;
    return earlier.move !== undefined && this.states.pathTo(state).length === this.states.pathTo(earlier.state).length;
  }

  private note(finding: Finding): void {
    const { findings, states, batch } = this;
    const { sought, isImpatient } = this.options;
    if (findings.has(finding.check) && !this.isShorter(finding)) return;
    findings.set(finding.check, { ...finding, start: this.start });
    if (sought.length > 0) this.hasAnswer = sought.every((check) => findings.has(check));
    else if (isImpatient) this.hasAnswer = true;
    else batch.mostStates = Math.min(batch.mostStates, states.size + Math.max(states.size, FURTHER_STATES));
  }
}
