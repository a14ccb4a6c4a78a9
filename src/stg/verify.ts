import { locate } from "../diagnostics/source.js";
import { withinMemory } from "../states/room.js";
import type { Counterexample, ExplorationOptions, Verification } from "../states/verification.js";
import { persistencyViolation } from "./persistency.js";
import { StateSpace, type Violation } from "./state-space.js";
import type { Stg } from "./stg.js";

const CHECKS: readonly Violation["check"][] = ["consistency", "boundedness", "deadlock", "persistency"];

export interface StgVerification extends Verification {
  /** By name, as stated or inferred. A signal that only toggles or never moves may have none. */
  readonly initial: Readonly<Record<string, 0 | 1>>;
}

function counterexampleOf(space: StateSpace, violation: Violation): Counterexample {
  const { check, message, span, note } = violation;
  const files = [space.stg.source];
  const trace = space.traceTo(violation).map(({ event, span }) => ({ event, location: locate(files, span) }));
  const location = (check === "deadlock" && trace.at(-1)?.location) || locate(files, span);
  const notes = note ? [{ message: note.message, location: locate(files, note.span) }] : [];
  return { check, message, location, notes, trace };
}

function explore(stg: Stg, options: ExplorationOptions): StgVerification {
  const space = StateSpace.of(stg, options);
  const failures = [...space.violations.values(), persistencyViolation(space)]
    .filter((violation) => violation !== undefined)
    .map((violation) => counterexampleOf(space, violation))
    .sort((a, b) => a.trace.length - b.trace.length);
  const known = space.initial.flatMap((value, at) => (value === undefined ? [] : [[stg.signals[at].name, value]]));
  return {
    status: failures.length > 0 ? "fail" : space.isComplete ? "pass" : "unknown",
    states: space.size,
    arcs: space.arcs,
    complete: space.isComplete,
    ...(space.isOutOfMemory && { outOfMemory: true }),
    checks: CHECKS,
    failures,
    initial: Object.fromEntries(known),
  };
}

export function verifyStg(stg: Stg, options: ExplorationOptions): StgVerification {
  return withinMemory("the specification", stg.span, () => explore(stg, options));
}
