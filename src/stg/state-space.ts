import { Problem } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/source.js";
import { groupDigits, plural } from "../diagnostics/wording.js";
import { isOutOfMemory, requireHeap } from "../states/room.js";
import { defaultMostStates, StateSet } from "../states/state-set.js";
import { BYTES_PER_STEP, type ExplorationOptions, MOST_STATES } from "../states/verification.js";
import { FITS, GraphMarking, type Marking, NetMarking } from "./marking.js";
import { MOST_TOKENS, NO_SIGNAL, type Place, type Stg } from "./stg.js";

const PROGRESS_STATES = 4096;

/** A check that fails in `state`, or when `transition` fires there. */
export interface Violation {
  readonly check: "consistency" | "boundedness" | "deadlock" | "persistency";
  readonly message: string;
  readonly span: Span;
  readonly note?: { readonly message: string; readonly span: Span };
  readonly state: number;
  readonly transition?: number;
}

export interface Step {
  readonly event: string;
  readonly span: Span;
}

/**
 * The reachable states of a specification, numbered breadth first. A state is a marking and, for each signal, whether
 * it differs from its initial value. So the search can start before those values are known: a signal's first edge tells.
 */
export class StateSpace {
  /** By signal, as stated or inferred. */
  readonly initial: (0 | 1 | undefined)[];
  /** The first of each check. A transition that violates one is not followed. */
  readonly violations = new Map<Violation["check"], Violation>();
  readonly maxStates: number;
  /** The states below this number have all their successors stored. */
  explored = 0;
  arcs = 0;
  isOutOfMemory = false;
  private readonly states: StateSet;
  private readonly marking: Marking;
  private readonly firstEdges: number[] = [];
  private readonly current: Int32Array;
  private readonly next: Int32Array;
  private stop?: "full" | "unbounded" | "narrow";

  /** Most nets need one bit for each place, so the search starts again with more only when a place outgrows them. */
  static of(stg: Stg, options: ExplorationOptions): StateSpace {
    for (let width = 1; ; width *= 2) {
      const space = new StateSpace(stg, width, options);
      if (space.stop !== "narrow") return space;
    }
  }

  private constructor(
    readonly stg: Stg,
    private readonly width: number,
    { maxStates, progress }: ExplorationOptions,
  ) {
    const { graph, signals } = stg;
    this.initial = signals.map(({ initial }) => initial?.value);
    this.marking = graph.kind === "net" ? new NetMarking(graph, width) : new GraphMarking(graph);
    const words = Math.max(1, Math.ceil((this.marking.bits + signals.length) / 32));
    this.maxStates = Math.min(maxStates ?? defaultMostStates(words), MOST_STATES);
    this.states = new StateSet(words);
    this.current = new Int32Array(words);
    this.next = new Int32Array(words);
    this.marking.start(this.current);
    this.states.add(this.current, -1);
    const count = (): void => {
      this.arcs++;
    };
    for (; this.explored < this.states.size; this.explored++) {
      this.forEachArc(this.explored, count);
      if (this.stop) return;
      if ((this.explored + 1) % PROGRESS_STATES === 0) progress?.(this.size, this.size - this.explored - 1);
    }
  }

  get size(): number {
    return Math.min(this.states.size, this.maxStates);
  }

  get isComplete(): boolean {
    return !this.stop && !this.violations.has("consistency") && !this.violations.has("boundedness");
  }

  enabledIn(state: number): readonly number[] {
    this.states.read(state, this.current);
    return this.marking.enabled(this.current);
  }

  /** The first call for a state stores and checks its successors. `visit` must not call this space. */
  forEachArc(state: number, visit: (transition: number, target: number) => void): void {
    const { current, next, marking } = this;
    const enabled = this.enabledIn(state);
    if (enabled.length === 0) {
      const message = state === 0 ? "no transition is enabled at the start" : "no transition is enabled any more";
      this.report({ check: "deadlock", message, span: this.stg.span, state });
    }
    for (const transition of enabled) {
      if (!this.isConsistent(state, transition)) continue;
      for (let at = 0; at < next.length; at++) next[at] = current[at];
      const overfull = marking.fire(next, transition);
      if (overfull !== FITS) {
        if (this.stop) continue;
        this.overflow(state, transition, overfull);
        if (this.stop) return;
        continue;
      }
      const { signal } = this.stg.transitions[transition];
      if (signal !== NO_SIGNAL) next[(marking.bits + signal) >> 5] ^= 1 << ((marking.bits + signal) & 31);
      const target = this.store(next, state);
      if (target >= this.maxStates) {
        this.stop ??= "full";
        return;
      }
      visit(transition, target);
    }
  }

  /** The state's number, or one past the limit if there is no memory for it. */
  private store(state: Int32Array, parent: number): number {
    try {
      return this.states.add(state, parent);
    } catch (thrown) {
      if (!isOutOfMemory(thrown)) throw thrown;
      this.isOutOfMemory = true;
      return this.maxStates;
    }
  }

  /** Such as `a+`. A toggle is named by the edge that it makes in this state, if that is known. */
  eventOf(state: number, transition: number): string {
    const { name, signal, value } = this.stg.transitions[transition];
    if (signal === NO_SIGNAL) return name;
    if (value !== undefined) return name + "-+"[value];
    const initial = this.initial[signal];
    this.states.read(state, this.current);
    return name + (initial === undefined ? "~" : "+-"[initial ^ this.hasChanged(signal)]);
  }

  /** A shortest way to the violation. */
  traceTo({ check, state, transition }: Violation): Step[] {
    const step = (from: number, fired: number): Step => ({
      event: this.eventOf(from, fired),
      span: this.stg.transitions[fired].span,
    });
    const path = this.states.pathTo(state);
    const subject = `"${check}" fails, but its trace of about ${groupDigits(path.length)} steps`;
    requireHeap(BYTES_PER_STEP * path.length, subject, this.stg.span);
    const steps = Array.from(path.subarray(1), (to, at) => {
      const ways: number[] = [];
      this.forEachArc(path[at], (fired, target) => target === to && ways.push(fired));
      return step(path[at], ways[0]);
    });
    return transition === undefined ? steps : [...steps, step(state, transition)];
  }

  private report(violation: Violation): void {
    if (!this.violations.has(violation.check)) this.violations.set(violation.check, violation);
  }

  private hasChanged(signal: number): number {
    const bit = this.marking.bits + signal;
    return (this.current[bit >> 5] >>> (bit & 31)) & 1;
  }

  private isConsistent(state: number, transition: number): boolean {
    const { signals, transitions } = this.stg;
    const { name, signal, value, span } = transitions[transition];
    if (value === undefined) return true;
    const needed = value === this.hasChanged(signal) ? 1 : 0;
    if (this.initial[signal] === undefined) {
      this.initial[signal] = needed;
      this.firstEdges[signal] = transition;
    }
    if (this.initial[signal] === needed) return true;
    if (this.violations.has("consistency")) return false;
    const stated = signals[signal].initial;
    const start = `\`${name}\` starts at ${this.initial[signal]}`;
    const note = stated
      ? { message: start, span: stated.span }
      : { message: `${start}, since this edge can be its first`, span: transitions[this.firstEdges[signal]].span };
    const message = `\`${name}${"-+"[value]}\` can fire while \`${name}\` is already ${value}`;
    this.report({ check: "consistency", message, span, note, state, transition });
    return false;
  }

  private overflow(state: number, transition: number, place: number): void {
    const marking = this.marking as NetMarking;
    const { places } = marking.net;
    const { name, capacity, span } = places[place];
    if (capacity !== undefined) {
      const message = `place \`${name}\` gets more than its capacity of ${plural(capacity, "token")}`;
      this.report({ check: "boundedness", message, span, state, transition });
      return;
    }
    const growing = this.growingPlace(marking, state, transition);
    if (growing) {
      const message = `place \`${growing.name}\` gathers tokens without limit`;
      this.report({ check: "boundedness", message, span: growing.span, state, transition });
    } else if (2 ** this.width > MOST_TOKENS) {
      throw new Problem("limit", `place \`${name}\` gets more than ${plural(MOST_TOKENS, "token")}`, span);
    }
    this.stop = growing ? "unbounded" : "narrow";
  }

  /** Transitions that leave no place with fewer tokens, and one with more, can be repeated for ever. */
  private growingPlace(marking: NetMarking, state: number, transition: number): Place | undefined {
    const { places, takes, gives } = marking.net;
    const after = places.map((_, place) => marking.tokens(this.current, place));
    for (const { place, weight } of takes[transition]) after[place] -= weight;
    for (const { place, weight } of gives[transition]) after[place] += weight;
    const earlier = new Int32Array(this.states.words);
    for (const ancestor of this.states.pathTo(state)) {
      this.states.read(ancestor, earlier);
      if (after.some((tokens, place) => tokens < marking.tokens(earlier, place))) continue;
      return places.find((_, place) => after[place] > marking.tokens(earlier, place));
    }
    return undefined;
  }
}
