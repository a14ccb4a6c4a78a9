import { Problem } from "../diagnostics/diagnostic.js";
import { shellPath } from "../diagnostics/shell.js";
import { groupDigits } from "../diagnostics/wording.js";
import { requireHeap, withinMemory } from "../states/room.js";
import type { Automaton, SpecSignal } from "./automaton.js";
import { StateSpace } from "./state-space.js";
import { NO_SIGNAL, type Stg } from "./stg.js";

const MOST_STATES = 2_000_000;
/** Of all subsets together, and of the automaton's table. */
const MOST_MEMBERS = 20_000_000;
const MOST_ENTRIES = 100_000_000;
/** Of heap. */
const [BYTES_PER_SUBSET, BYTES_PER_MEMBER] = [200, 60];

function tooLarge({ source, span }: Stg, message: string): Problem {
  return new Problem("limit", message, span, `\`anet verify ${shellPath(source.path)}\` can still check it alone`);
}

function soundSpaceOf(stg: Stg, maxStates: number): StateSpace {
  const space = StateSpace.of(stg, { maxStates });
  const violation = space.violations.get("consistency") ?? space.violations.get("boundedness");
  if (violation) {
    const { check, message, span, note } = violation;
    const hint = `run \`anet verify ${shellPath(stg.source.path)}\` to see how`;
    if (check === "boundedness") throw new Problem("limit", `the specification's ${message}`, span, hint);
    throw new Problem("argument", `the specification is inconsistent: ${message}`, span, note, hint);
  }
  if (space.isOutOfMemory) throw tooLarge(stg, "the specification needs more memory than there is");
  if (!space.isComplete) throw tooLarge(stg, `the specification has more than ${groupDigits(maxStates)} states`);
  return space;
}

/**
 * Each state of the automaton is the set of the specification's states that the edges seen so far may have led to.
 * Throws a `Problem` if the specification is inconsistent, unbounded or too large.
 */
export function automatonOf(stg: Stg, maxStates = MOST_STATES): Automaton {
  return withinMemory("the specification", stg.span, () => determinise(stg, maxStates));
}

function determinise(stg: Stg, maxStates: number): Automaton {
  const space = soundSpaceOf(stg, maxStates);
  // Internal signals come last, so the others keep their numbers.
  const signals = stg.signals.flatMap(({ name, role, span }, at): SpecSignal[] =>
    role === "internal" ? [] : [{ name, direction: role, initial: space.initial[at], span }],
  );
  const isHidden = stg.transitions.map(({ signal }) => signal === NO_SIGNAL || signal >= signals.length);
  const hidesAny = isHidden.includes(true);

  const subsets: number[][] = [];
  const numbers = new Map<number | string, number>();
  const keyOf = (states: number[]): number | string =>
    states.length === 1 ? states[0] : states.sort((a, b) => a - b).join();
  let members = 0;
  const numberOf = (seeds: Set<number>): number => {
    const seedKey = keyOf([...seeds]);
    let number = numbers.get(seedKey);
    if (number !== undefined) return number;
    if (hidesAny) {
      for (const state of seeds) space.forEachArc(state, (fired, target) => isHidden[fired] && seeds.add(target));
    }
    requireHeap(BYTES_PER_SUBSET + BYTES_PER_MEMBER * seeds.size, "the specification", stg.span);
    const subset = [...seeds];
    const key = keyOf(subset);
    number = numbers.get(key) ?? subsets.push(subset) - 1;
    numbers.set(seedKey, number).set(key, number);
    members += subset.length;
    if (subsets.length > maxStates || members > MOST_MEMBERS || subsets.length * signals.length > MOST_ENTRIES) {
      throw tooLarge(stg, "the specification has too many states once its hidden and ambiguous moves are resolved");
    }
    return number;
  };

  numberOf(new Set([0]));
  let next = new Int32Array(signals.length);
  for (let from = 0; from < subsets.length; from++) {
    const targets: (Set<number> | undefined)[] = signals.map(() => undefined);
    for (const state of subsets[from]) {
      space.forEachArc(state, (fired, target) => {
        if (isHidden[fired]) return;
        const { signal } = stg.transitions[fired];
        targets[signal] = (targets[signal] ?? new Set<number>()).add(target);
      });
    }
    if (from * signals.length === next.length) {
      const larger = new Int32Array(2 * next.length);
      larger.set(next);
      next = larger;
    }
    for (const [signal, seeds] of targets.entries())
      next[from * signals.length + signal] = seeds ? numberOf(seeds) : -1;
  }
  return { signals, stateCount: subsets.length, next: next.slice(0, subsets.length * signals.length) };
}
