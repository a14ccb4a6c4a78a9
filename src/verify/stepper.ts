import { cellOf } from "../netlist/netlist.js";
import { EXCITED, Levels, STABLE } from "./levels.js";
import { carriesPulses, FIGHT, type Model, type Starts, UNDEFINED } from "./model.js";

/** A node that switches by itself or as an input, or the complement of one that an upset flips. */
export type Move = number;

export type Outcome = "settled" | "oscillation" | "conformance" | "interference" | "undefined";

/** The moves of a circuit with its environment. It stands in one state, and can try each move from there. */
export class Stepper {
  readonly levels: Levels;
  /** The first `moveCount` are open. The excited gates come first, then the inputs, then the upsets. */
  readonly moves: Int32Array;
  excitedCount = 0;
  /** How many of the moves are no upsets. */
  regularCount = 0;
  moveCount = 0;
  /** A node that is `UNDEFINED` or in a `FIGHT`, or -1. */
  troubled = -1;
  /** After a move: the gates that it has disabled, if only for a round. The first `disabledCount` count. */
  readonly disabled: number[] = [];
  disabledCount = 0;
  /** After a move that failed: the node in trouble, or one whose change the specification does not allow. */
  culprit = -1;
  /** After a move that did not conform: how far the specification could follow, and the changes that were left. */
  stray = { specState: 0, changes: [] as readonly number[] };
  specState = 0;
  upsetsTaken = 0;
  /** In an instant of several rounds: the gates that were excited in the round before. */
  private passing?: number[];
  /** What has been wrong with the `culprit` between two rounds. */
  private passingTrouble?: Outcome;
  /** Where in `levels.flips` each round but the last has ended. */
  private readonly roundEnds: number[] = [];
  private moving = -1;
  /** After an upset: the net that it has flipped as well, or -1. */
  alsoUpset = -1;
  /** Whether a move changes its own bit of the state and nothing else. */
  readonly isPlain: boolean;
  private readonly delayed: Int32Array;
  /** The nodes without delay that can be in trouble. */
  private readonly risky: Int32Array;
  private readonly holders: Int32Array;
  private readonly inputs: Int32Array;
  private readonly resets: Int32Array;
  /** By node: its signal in the specification, or -1. */
  private readonly signalOf: Int32Array;
  private readonly signalCount: number;
  private readonly next?: Int32Array;
  /** The word of a state that holds `specState` and `upsetsTaken`, or -1. */
  private readonly contextWord: number;

  constructor(
    readonly model: Model,
    private readonly upsets: number,
  ) {
    const { nodes, netlist } = model;
    const { spec } = netlist;
    const where = (holds: (node: Model["nodes"][number]) => unknown): Int32Array =>
      Int32Array.from(nodes.keys()).filter((node) => holds(nodes[node]));
    const hasContext = spec !== undefined || upsets > 0;
    this.levels = new Levels(model, Number(hasContext));
    this.contextWord = hasContext ? this.levels.packed.length - 1 : -1;
    this.isPlain = !hasContext && !this.levels.hasFollowers;
    this.delayed = where(({ timing }) => timing === "delayed");
    this.risky = where(({ timing, outcomes }) => timing !== "delayed" && outcomes.some((each) => each >= UNDEFINED));
    this.holders = where(({ holdsState }) => holdsState);
    this.inputs = where(({ timing }) => timing === "input");
    this.resets = where(({ timing }) => timing === "reset");
    this.moves = new Int32Array(2 * nodes.length);
    this.signalOf = new Int32Array(nodes.length).fill(-1);
    for (const [signal, net] of spec?.nets.entries() ?? []) this.signalOf[net] = signal;
    this.signalCount = spec?.nets.length ?? 0;
    this.next = spec?.automaton.next;
    this.levels.betweenRounds = () => this.observeRound();
  }

  /** Lets the first instant pass. */
  start(): Outcome {
    return this.levels.start() ? this.conclude(0) : "oscillation";
  }

  /** Goes to one of the states that a reset leaves. Returns what is wrong there, if anything. */
  hold({ states }: Starts, start: number): Outcome | undefined {
    const state = new Int32Array(this.levels.packed.length);
    states.read(start, state);
    this.enter(state);
    this.disabledCount = 0;
    this.culprit = this.troubled;
    if (this.troubled >= 0) return this.troubleOf(this.troubled);
    return this.startsAsSpecified() ? undefined : "conformance";
  }

  /** Ends the reset, after `hold`. */
  release(): Outcome {
    this.begin(-1);
    return this.levels.fireTogether(this.resets) ? this.conclude(0) : "oscillation";
  }

  /** Before the first instant: whether the levels are the specification's initial ones. */
  startsAsSpecified(): boolean {
    const { spec } = this.model.netlist;
    const differs = (net: number, signal: number): boolean =>
      spec?.automaton.signals[signal].initial === 1 - this.levels.of[net];
    this.culprit = spec?.nets.find(differs) ?? -1;
    return this.culprit < 0;
  }

  /** Goes to a state, and lists its moves. */
  enter(state: Int32Array): void {
    const { levels, moves, delayed, risky, inputs, holders } = this;
    levels.load(state);
    if (this.contextWord >= 0) {
      this.specState = Math.floor(state[this.contextWord] / (this.upsets + 1));
      this.upsetsTaken = state[this.contextWord] % (this.upsets + 1);
    }
    let count = 0;
    this.troubled = -1;
    for (let at = 0; at < delayed.length; at++) {
      const activity = levels.activity(delayed[at]);
      if (activity === EXCITED) moves[count++] = delayed[at];
      else if (activity !== STABLE) this.troubled = delayed[at];
    }
    for (let at = 0; at < risky.length; at++) if (levels.activity(risky[at]) >= UNDEFINED) this.troubled = risky[at];
    this.excitedCount = count;
    for (let at = 0; at < inputs.length; at++)
      if (this.specAfter(this.specState, inputs[at]) >= 0) moves[count++] = inputs[at];
    this.regularCount = count;
    if (this.upsetsTaken < this.upsets) for (let at = 0; at < holders.length; at++) moves[count++] = ~holders[at];
    this.moveCount = count;
  }

  /** Makes a move. If it has settled, `levels.packed` is the next state, until `levels.undo`. */
  take(move: Move): Outcome {
    this.begin(move < 0 ? ~move : move);
    const { levels, moving } = this;
    if (move < 0) this.alsoUpset = this.netUpsetWith(moving);
    const hasSettled = this.alsoUpset < 0 ? levels.fire(moving) : levels.fireTogether([moving, this.alsoUpset]);
    return hasSettled ? this.conclude(Number(move < 0)) : "oscillation";
  }

  /**
   * As in a simulation, an upset that raises a grant takes it from the other side. And a latch or a flip-flop shows an
   * upset on its net even if its inputs restore its state at once, and sends no edge into its channel for it.
   */
  private netUpsetWith(node: number): number {
    const { levels, model } = this;
    const { net, rival, stores } = model.nodes[node];
    if (rival !== undefined) {
      const idle = Number(cellOf(model.netlist, net)?.inverted);
      return levels.of[rival] === idle ? -1 : rival;
    }
    if (!stores || model.nodes[net].timing !== "delayed" || levels.activity(net) !== STABLE) return -1;
    return levels.isForced(node) || carriesPulses(model, net) ? net : -1;
  }

  private begin(moving: number): void {
    this.moving = moving;
    this.alsoUpset = -1;
    this.passing = undefined;
    this.passingTrouble = undefined;
    if (this.roundEnds.length > 0) this.roundEnds.length = 0;
    this.disabledCount = 0;
    this.culprit = -1;
  }

  /** Notes which of the gates that were excited no longer are. */
  private noteDisabled(): void {
    const { levels, passing, moving, alsoUpset } = this;
    const excited = passing ?? this.moves;
    for (let at = 0, end = passing?.length ?? this.excitedCount; at < end; at++) {
      const node = excited[at];
      if (levels.activity(node) === STABLE && (passing || (node !== moving && node !== alsoUpset)))
        this.disabled[this.disabledCount++] = node;
    }
  }

  /** A cell without delay answers a round late, and gates see the levels in between. */
  private observeRound(): void {
    const { levels, delayed, risky } = this;
    this.noteDisabled();
    this.roundEnds.push(levels.flipCount);
    this.passing = [...delayed.filter((node) => levels.activity(node) === EXCITED)];
    for (const nodes of [delayed, risky]) {
      for (const node of nodes) {
        if (levels.activity(node) < UNDEFINED || this.passingTrouble === "interference") continue;
        this.culprit = node;
        this.passingTrouble = this.troubleOf(node);
      }
    }
  }

  /** Of a node that is `UNDEFINED` or in a `FIGHT`. */
  troubleOf(node: number): "interference" | "undefined" {
    return this.levels.activity(node) === FIGHT ? "interference" : "undefined";
  }

  /** The state of the specification after a node's change, or -1 if it does not allow that. */
  specAfter(specState: number, node: number): number {
    return (this.next as Int32Array)[specState * this.signalCount + this.signalOf[node]];
  }

  private conclude(newUpsets: number): Outcome {
    const { levels } = this;
    this.noteDisabled();
    if (this.passingTrouble) return this.passingTrouble;
    if (this.contextWord < 0) return "settled";
    const specState = this.next ? this.followInstant() : 0;
    if (specState < 0) return "conformance";
    levels.packed[this.contextWord] = specState * (this.upsets + 1) + this.upsetsTaken + newUpsets;
    return "settled";
  }

  /** The state of the specification after an input that has moved, and then after each round, or -1. */
  private followInstant(): number {
    const { levels, roundEnds, moving } = this;
    let from = Number(moving >= 0 && this.model.nodes[moving].timing === "input");
    let specState = from === 0 ? this.specState : this.specAfter(this.specState, moving);
    for (let round = 0; round <= roundEnds.length; round++) {
      const to = round < roundEnds.length ? roundEnds[round] : levels.flipCount;
      specState = this.follow(specState, this.changesIn(from, to));
      if (specState < 0) {
        this.stray.changes = [...this.stray.changes, ...this.changesIn(to, levels.flipCount)];
        break;
      }
      from = to;
    }
    return specState;
  }

  /** The specification's nets that these flips leave changed, in its order. Passing values of logic do not count. */
  private changesIn(from: number, to: number): number[] {
    const { levels, signalOf } = this;
    const changes: number[] = [];
    for (let at = from; at < to; at++) {
      const node = levels.flips[at];
      if (signalOf[node] < 0) continue;
      const earlier = changes.indexOf(node);
      if (earlier < 0) changes.push(node);
      else changes.splice(earlier, 1);
    }
    return changes.length > 1 ? changes.sort((a, b) => signalOf[a] - signalOf[b]) : changes;
  }

  /** The state of the specification after the changes of one round, in the first order that it allows, or -1. */
  private follow(specState: number, changes: readonly number[], deadEnds?: Set<string>): number {
    if (changes.length === 0) return specState;
    for (const [at, node] of changes.entries()) {
      const next = this.specAfter(specState, node);
      if (next < 0) continue;
      const rest = changes.toSpliced(at, 1);
      if (rest.length === 0) return next;
      deadEnds ??= new Set();
      const end = deadEnds.has(`${next} ${rest}`) ? -1 : this.follow(next, rest, deadEnds);
      if (end >= 0) return end;
      deadEnds.add(`${next} ${rest}`);
    }
    if (this.culprit < 0) [this.culprit, this.stray] = [changes[0], { specState, changes }];
    return -1;
  }
}
