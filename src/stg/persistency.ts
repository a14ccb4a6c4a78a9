import { allocateWords, requireHeap } from "../states/room.js";
import type { StateSpace, Violation } from "./state-space.js";
import { NO_SIGNAL, type Stg } from "./stg.js";

/** Of heap, in a set. */
const BYTES_PER_MEMBER = 80;

/** In a net where no two transitions share a place, as in every marked graph, nothing is ever disabled. */
function hasChoice({ graph }: Stg): boolean {
  if (graph.kind === "states") return true;
  const taken = graph.takes.flat().map(({ place }) => place);
  return new Set(taken).size < taken.length;
}

/** For each state, the outputs and internal signals that can change at once, or after dummies alone. */
class Excitation {
  private readonly words: number;
  private readonly bits: Int32Array;
  /** Set for a state from which dummies lead out of what was explored, so that more may be excited than is known. */
  private readonly openBit: number;

  constructor(space: StateSpace) {
    const { signals, transitions } = space.stg;
    this.openBit = signals.length;
    this.words = (signals.length >> 5) + 1;
    this.bits = allocateWords(space.size * this.words);
    // Pairs of a state and one that a dummy leads to.
    let dummyArcs = new Int32Array(2);
    let end = 0;
    for (let state = 0; state < space.size; state++) {
      let dummies = 0;
      for (const transition of space.enabledIn(state)) {
        const { signal } = transitions[transition];
        if (signal === NO_SIGNAL) dummies++;
        else if (signals[signal].role !== "input") this.set(state, signal);
      }
      if (dummies > 0 && state < space.explored) {
        space.forEachArc(state, (transition, target) => {
          if (transitions[transition].signal !== NO_SIGNAL) return;
          if (end === dummyArcs.length) {
            const larger = allocateWords(2 * end);
            larger.set(dummyArcs);
            dummyArcs = larger;
          }
          dummyArcs[end++] = state;
          dummyArcs[end++] = target;
          dummies--;
        });
      }
      if (dummies > 0) this.set(state, this.openBit);
    }
    while (this.spreadBack(dummyArcs.subarray(0, end)));
  }

  /** A signal, other than `except`, that is excited in one state and not in the other. */
  lost(from: number, to: number, except: number): number | undefined {
    const { bits, words, openBit } = this;
    if ((bits[to * words + (openBit >> 5)] >>> (openBit & 31)) & 1) return undefined;
    for (let word = 0; word < words; word++) {
      for (let lost = bits[from * words + word] & ~bits[to * words + word]; lost !== 0; lost &= lost - 1) {
        const signal = 32 * word + 31 - Math.clz32(lost & -lost);
        if (signal !== except && signal !== openBit) return signal;
      }
    }
    return undefined;
  }

  private set(state: number, bit: number): void {
    this.bits[state * this.words + (bit >> 5)] |= 1 << (bit & 31);
  }

  /** Returns whether anything changed. */
  private spreadBack(arcs: Int32Array): boolean {
    const { bits, words } = this;
    let gained = 0;
    for (let at = arcs.length - 2; at >= 0; at -= 2) {
      for (let word = 0; word < words; word++) {
        const [from, to] = [arcs[at] * words + word, arcs[at + 1] * words + word];
        gained |= bits[to] & ~bits[from];
        bits[from] |= bits[to];
      }
    }
    return gained !== 0;
  }
}

/** The transition by which a signal is excited in a state, and the state in which it is enabled. */
function excitedTransition(space: StateSpace, start: number, signal: number): [state: number, transition: number] {
  const { transitions } = space.stg;
  const reached = new Set([start]);
  for (const state of reached) {
    const transition = space.enabledIn(state).find((each) => transitions[each].signal === signal);
    if (transition !== undefined) return [state, transition];
    if (state >= space.explored) continue;
    requireHeap(BYTES_PER_MEMBER, "the specification", space.stg.span);
    space.forEachArc(state, (fired, target) => transitions[fired].signal === NO_SIGNAL && reached.add(target));
  }
  throw new Error("an excited signal has no transition");
}

/** The nearest place where an output or an internal signal is excited, and then disabled before it has changed. */
export function persistencyViolation(space: StateSpace): Violation | undefined {
  const { signals, transitions } = space.stg;
  if (!hasChoice(space.stg)) return undefined;
  const excitation = new Excitation(space);
  for (let state = 0; state < space.explored; state++) {
    let found: [transition: number, signal: number] | undefined;
    space.forEachArc(state, (transition, target) => {
      const signal = excitation.lost(state, target, transitions[transition].signal);
      if (signal !== undefined) found ??= [transition, signal];
    });
    if (!found) continue;
    const [transition, signal] = found;
    const [enabledIn, disabled] = excitedTransition(space, state, signal);
    const [cause, victim] = [space.eventOf(state, transition), space.eventOf(enabledIn, disabled)];
    const kind = signals[signal].role === "output" ? "output" : "internal transition";
    return {
      check: "persistency",
      message: `the ${kind} \`${victim}\` is disabled by \`${cause}\``,
      span: transitions[disabled].span,
      note: { message: `\`${cause}\` fires instead`, span: transitions[transition].span },
      state,
      transition,
    };
  }
  return undefined;
}
