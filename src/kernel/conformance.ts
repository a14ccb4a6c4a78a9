import { isClean, LEVEL_NAMES, type Level } from "../cells/level.js";
import { formatTime, listWords } from "../diagnostics/wording.js";
import { type BoundSpec, gateSpan } from "../netlist/netlist.js";
import type { Environment } from "./environment.js";
import type { Kernel } from "./kernel.js";
import { describeHolding } from "./stall.js";
import type { Explanation } from "./verdict.js";

// Whether changes fit a specification, and what to say if they do not.

type Automaton = BoundSpec["automaton"];

/** A change of one of the specification's signals. */
export interface Move {
  readonly signal: number;
  readonly level: Level;
  readonly time: number;
}

export function successor({ next, signals }: Automaton, position: number, signal: number): number {
  return next[position * signals.length + signal];
}

/** As many of these simultaneous changes as the automaton allows, in an order in which it does. */
export function longestOrder(automaton: Automaton, start: number, changes: readonly number[]): readonly number[] {
  if (changes.length === 0) return changes;
  if (changes.length === 1) return successor(automaton, start, changes[0]) < 0 ? [] : changes;
  const seen = new Set<string>();
  let longest: readonly number[] = [];
  const extend = (position: number, order: readonly number[], rest: readonly number[]): boolean => {
    if (order.length > longest.length) longest = order;
    const key = `${position} ${rest}`;
    if (rest.length === 0 || seen.has(key)) return rest.length === 0;
    seen.add(key);
    return rest.some((signal, at) => {
      const next = successor(automaton, position, signal);
      return next >= 0 && extend(next, [...order, signal], rest.toSpliced(at, 1));
    });
  };
  extend(start, [], changes);
  return longest;
}

function edgeName({ spec }: Environment, signal: number, level: Level): string {
  return spec.automaton.signals[signal].name + (level === 1 ? "+" : "-");
}

function nextEdges(environment: Environment, signals: readonly number[]): string {
  const edges = signals.map((signal) => edgeName(environment, signal, environment.state.levels[signal] ^ 1));
  return listWords(edges, "or");
}

function recentMoves(environment: Environment): { message: string } {
  const moves = environment.state.recent.map(
    ({ signal, level, time }) => `${edgeName(environment, signal, level)} at ${formatTime(time)}`,
  );
  return { message: moves.length > 0 ? `last events: ${moves.join(", ")}` : "no signal had changed before" };
}

export function explainStart({ netlist }: Kernel, { spec, state }: Environment, signal: number): Explanation {
  const { name, initial, span } = spec.automaton.signals[signal];
  const expected = initial === undefined ? "needs 0 or 1" : `starts it at ${initial}`;
  return {
    message: `${name} starts at ${LEVEL_NAMES[state.levels[signal]]}, but the specification ${expected}`,
    span: gateSpan(netlist.gates, spec.nets[signal]),
    notes: [{ message: `the specification declares ${name}`, span }],
  };
}

export function explainChange({ netlist, nets }: Kernel, environment: Environment, signal: number): Explanation {
  const { spec } = environment;
  const level = nets.level(environment.gateOf(signal));
  const allowed = [...spec.nets.keys()].filter((each) => environment.allows(each));
  const deed = isClean(level)
    ? `${edgeName(environment, signal, level)} is not allowed`
    : `${spec.automaton.signals[signal].name} goes to ${LEVEL_NAMES[level]}`;
  return {
    message: `${deed}; the specification allows ${allowed.length > 0 ? `only ${nextEdges(environment, allowed)}` : "no further change"}`,
    span: gateSpan(netlist.gates, spec.nets[signal]),
    notes: [recentMoves(environment)],
  };
}

/** No event is left. */
export function explainStandstill(kernel: Kernel, environment: Environment): Explanation {
  const { netlist } = kernel;
  const { awaited, spec } = environment;
  const rows = awaited.map((signal) => spec.nets[signal]);
  const [wait, span] =
    rows.length > 0
      ? [`the specification waits for ${nextEdges(environment, awaited)}`, gateSpan(netlist.gates, rows[0])]
      : ["the specification allows no further change", undefined];
  const holders = rows.flatMap((row) => describeHolding(kernel, row) ?? []);
  const notes = [{ message: wait, span }, ...holders, recentMoves(environment)];
  return { message: `no event is left: ${wait}`, span, notes };
}
