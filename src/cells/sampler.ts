import type { CellHost, CellModel } from "./cell.js";
import { isClean, type Level, META, not, pinLevel, UNKNOWN } from "./level.js";
import { coinFlip, exponentialTime, isInWindow, type Metastability, resolveRace } from "./metastability.js";
import { overridden } from "./storage.js";

/** What flip-flops and latches share: a stored level, a sampling edge, and the window around that edge. */
export interface SamplerSpec extends Metastability {
  readonly resetTo: 0 | 1;
}

export const DATA_PIN = 0;
/** The clock of a flip-flop, the enable of a latch. */
export const CONTROL_PIN = 1;
export const SET_PIN = 2;
export const RESET_PIN = 3;
export const ENABLE_PIN = 4;

const STORED = 0;
const SEEN_PINS = 1;
const CLEAN_CONTROL = 2;
/** The inputs as they were before the instant `PINS_CHANGED_AT`. */
const EARLIER_PINS = 3;
const PINS_CHANGED_AT = 4;
const DATA_CHANGED_AT = 5;
const EDGE_AT = 6;
const STORED_BEFORE_EDGE = 7;
/** What an ideal cell would have taken at the last edge. */
const IDEAL = 8;
/** The distance of the closest data change that has raced the last edge. */
const CLOSEST_RACE = 9;
/** While the cell is resolving: when its output shows 'm, when it shows the outcome, and the outcome. */
const SHOWN_AT = 10;
const RESOLVED_AT = 11;
const OUTCOME = 12;
/** The last data change that a setup fault has made an edge miss. */
const MISSED_CHANGE_AT = 13;
const SLOTS = 14;

const NEVER = Number.NEGATIVE_INFINITY;

export interface SamplerRules<Spec> {
  /** Whether the control pin arriving at this clean level is a sampling edge. */
  samplesAt(spec: Spec, control: Level): boolean;
  /** What a sampling edge would take, before `set` and `reset`. */
  sampled(pins: number, stored: Level): Level;
  /** What the cell holds between edges, before `set` and `reset`. */
  held(pins: number, stored: Level): Level;
}

/** A level after `set` and `reset` have had their say. */
export function withControls(level: Level, pins: number, resetTo: Level): Level {
  return overridden(level, pinLevel(pins, SET_PIN), pinLevel(pins, RESET_PIN), resetTo);
}

const RESET_TO_SHIFT = 12;
const KEEPS_STATE = 16;

/** By `resetTo`, pins and stored level: the outcome of an edge, above it the level held, and `KEEPS_STATE`. */
function tabulate({ sampled, held }: Omit<SamplerRules<unknown>, "samplesAt">): Uint8Array {
  return new Uint8Array(2 << RESET_TO_SHIFT).map((_, index) => {
    const [resetTo, pins, stored] = [index >> RESET_TO_SHIFT, (index & ~(1 << RESET_TO_SHIFT)) >> 2, index & 3];
    const controlled = (level: Level): Level => withControls(level, pins, resetTo);
    const keepsState = controlled(held(pins, 0)) === 0 && controlled(held(pins, 1)) === 1;
    return controlled(sampled(pins, stored)) | (controlled(held(pins, stored)) << 2) | (keepsState ? KEEPS_STATE : 0);
  });
}

function isForced(pins: number): boolean {
  return pinLevel(pins, SET_PIN) === 1 || pinLevel(pins, RESET_PIN) === 1;
}

function isResolving(host: CellHost): boolean {
  return host.get(SHOWN_AT) !== NEVER;
}

function stopResolving(host: CellHost): void {
  if (!isResolving(host)) return;
  host.set(SHOWN_AT, NEVER);
  host.clearTimer();
}

function store(host: CellHost, level: Level): void {
  stopResolving(host);
  host.set(STORED, level);
  host.drive(0, level);
}

/** The cell is undecided from `since`, for `duration`; its output follows one delay behind. */
function startResolving(host: CellHost, spec: SamplerSpec, since: number, duration: number, outcome: Level): void {
  if (!isResolving(host)) {
    host.retract(0, since);
    host.set(SHOWN_AT, host.commitAt(0, META, since + host.delayTo(0, META)));
  }
  host.set(STORED, META);
  host.set(RESOLVED_AT, host.get(SHOWN_AT) + duration);
  host.set(OUTCOME, outcome);
  // The outcome is not sent before the window closes, since a closer data change may still come.
  host.setTimer(since + Math.max(duration, Math.floor(spec.window / 2)));
}

function race(host: CellHost, spec: SamplerSpec, distance: number, cause: string): void {
  const ideal = host.get(IDEAL);
  if (!isClean(ideal) || distance >= host.get(CLOSEST_RACE)) return;
  host.set(CLOSEST_RACE, distance);
  if (!isResolving(host)) host.observeMetastable(cause, distance);
  const { duration, asIdeal } = resolveRace(spec, distance, host);
  startResolving(host, spec, host.get(EDGE_AT), duration, asIdeal ? ideal : not(ideal));
}

function resolveUnaided(host: CellHost, spec: SamplerSpec, cause: string): void {
  host.observeMetastable(cause);
  startResolving(host, spec, host.now, exponentialTime(spec.tau, host), coinFlip(host));
}

/** Whether a setup fault keeps the edge of this instant from taking `next`. */
function missesChange(host: CellHost, next: Level): boolean {
  const fault = host.captureFault("setup", next);
  const changedAt = host.get(DATA_CHANGED_AT);
  if (!fault || changedAt < fault.from) return false;
  const isFirstMiss = changedAt > host.get(EDGE_AT) && host.now - changedAt <= fault.width;
  if (!isFirstMiss) return fault.isLost && host.get(MISSED_CHANGE_AT) === changedAt;
  host.set(MISSED_CHANGE_AT, changedAt);
  host.noteFaultActed(fault);
  return true;
}

/** What a setup or hold fault makes of the edge of this instant, if one acts. The pins now lead to `next`. */
function faultyCapture(host: CellHost, ideal: Level, next: Level): Level | undefined {
  const stored = host.get(STORED);
  if (!isClean(stored) || !isClean(next)) return undefined;
  if (next !== stored && missesChange(host, next)) return stored;
  const hold = next === ideal ? undefined : host.captureFault("hold", next);
  if (hold) host.noteFaultActed(hold);
  return hold && next;
}

/** Whether a hold fault lets the last edge take `next`, to which the data has just changed. */
function takesChangeEarly(host: CellHost, next: Level): boolean {
  const [stored, edgeAt] = [host.get(STORED), host.get(EDGE_AT)];
  if (!isClean(stored) || next !== not(stored) || host.get(DATA_CHANGED_AT) >= edgeAt) return false;
  const fault = host.captureFault("hold", next);
  if (!fault || edgeAt < fault.from || host.now - edgeAt > fault.width) return false;
  host.noteFaultActed(fault);
  return true;
}

/** A fault decides an edge cleanly, so no data change races it. */
function storeByFault(host: CellHost, level: Level): void {
  host.set(CLOSEST_RACE, 0);
  if (level !== host.get(STORED)) store(host, level);
}

/** Builds the model of a cell that samples its data at an edge. */
export function samplerModel<Spec extends SamplerSpec>(
  rules: SamplerRules<Spec>,
  samplesEarlierInstant: boolean,
): CellModel<Spec> {
  // Every clock edge asks these of every cell, so they are worked out once, for all levels of the pins.
  let table: Uint8Array | undefined;
  const entry = (spec: Spec, pins: number, stored: Level): number => {
    table ??= tabulate(rules);
    return table[(spec.resetTo << RESET_TO_SHIFT) | (pins << 2) | stored];
  };
  const outcome = (spec: Spec, pins: number, stored: Level): Level => entry(spec, pins, stored) & 3;
  const held = (spec: Spec, pins: number, stored: Level): Level => (entry(spec, pins, stored) >> 2) & 3;
  const keepsState = (spec: Spec, pins: number): boolean => entry(spec, pins, 0) >= KEEPS_STATE;

  function sample(host: CellHost, spec: Spec): void {
    const stored = host.get(STORED);
    const ideal = samplesEarlierInstant ? outcome(spec, host.get(EARLIER_PINS), stored) : stored;
    const faulty = host.isFaulted ? faultyCapture(host, ideal, outcome(spec, host.pins, stored)) : undefined;
    host.set(EDGE_AT, host.now);
    host.set(STORED_BEFORE_EDGE, stored);
    host.set(IDEAL, ideal);
    host.set(CLOSEST_RACE, Number.POSITIVE_INFINITY);
    if (isForced(host.pins)) return;
    if (faulty !== undefined) {
      storeByFault(host, faulty);
      return;
    }
    // A flip-flop that is not enabled goes on resolving.
    if (ideal === META && isResolving(host) && outcome(spec, host.get(EARLIER_PINS), 0) === 0) return;
    stopResolving(host);
    const distance = host.now - host.get(DATA_CHANGED_AT);
    if (ideal === META) resolveUnaided(host, spec, "sampled a metastable level");
    else if (isClean(ideal) && isInWindow(spec, distance))
      race(host, spec, distance, "data changed {} before the edge");
    else if (ideal !== stored) store(host, ideal);
  }

  function noteDataChange(host: CellHost, spec: Spec, seen: number): void {
    const sinceEdge = host.now - host.get(EDGE_AT);
    const holding = isInWindow(spec, sinceEdge);
    const stored = host.get(holding ? STORED_BEFORE_EDGE : STORED);
    const next = outcome(spec, host.pins, stored);
    if (isForced(host.pins) || outcome(spec, seen, stored) === next) return;
    if (host.isFaulted && takesChangeEarly(host, next)) storeByFault(host, next);
    host.set(DATA_CHANGED_AT, host.now);
    if (holding && keepsState(spec, host.pins)) race(host, spec, sinceEdge, "data changed {} after the edge");
  }

  function follow(host: CellHost, spec: Spec, isRecheck: boolean): void {
    const stored = host.get(STORED);
    if (!keepsState(spec, host.pins)) store(host, held(spec, host.pins, stored));
    else if (isResolving(host)) return;
    else if (stored === META) resolveUnaided(host, spec, "was left holding a metastable level");
    else if (isRecheck) host.drive(0, stored);
  }

  return {
    outputs: 1,
    slots: SLOTS,

    start(host, _spec, level) {
      host.set(STORED, level);
      host.set(SEEN_PINS, host.pins);
      host.set(CLEAN_CONTROL, pinLevel(host.pins, CONTROL_PIN));
      for (const slot of [PINS_CHANGED_AT, DATA_CHANGED_AT, EDGE_AT, SHOWN_AT, MISSED_CHANGE_AT]) host.set(slot, NEVER);
    },

    evaluate(host, spec) {
      const { pins } = host;
      const seen = host.get(SEEN_PINS);
      if (pins !== seen) {
        if (host.get(PINS_CHANGED_AT) !== host.now) host.set(EARLIER_PINS, seen);
        host.set(PINS_CHANGED_AT, host.now);
        host.set(SEEN_PINS, pins);
        if (isForced(pins) && !isForced(seen)) host.set(EDGE_AT, NEVER);
        if (((pins ^ seen) & ~(3 << (2 * CONTROL_PIN))) !== 0) noteDataChange(host, spec, seen);

        const control = pinLevel(pins, CONTROL_PIN);
        const before = host.get(CLEAN_CONTROL);
        if (isClean(control) && control !== before) {
          host.set(CLEAN_CONTROL, control);
          if (isClean(before) && rules.samplesAt(spec, control)) sample(host, spec);
        }
      }
      follow(host, spec, pins === seen);
    },

    summary(host, spec) {
      const age = (slot: number): number => Math.min(host.now - host.get(slot), spec.window);
      const edge = isInWindow(spec, age(EDGE_AT))
        ? [age(EDGE_AT), host.get(STORED_BEFORE_EDGE), host.get(IDEAL), host.get(CLOSEST_RACE)]
        : [];
      const resolution = isResolving(host)
        ? [host.get(SHOWN_AT) - host.now, host.get(RESOLVED_AT) - host.now, host.get(OUTCOME)]
        : [];
      // Setup and hold faults look further back than the window.
      const past = host.isFaulted
        ? [DATA_CHANGED_AT, EDGE_AT, MISSED_CHANGE_AT].map((slot) => host.now - host.get(slot))
        : [];
      return [
        host.get(STORED),
        host.get(CLEAN_CONTROL),
        age(DATA_CHANGED_AT),
        ...past,
        edge.length,
        ...edge,
        ...resolution,
      ];
    },

    expire(host) {
      host.set(SHOWN_AT, NEVER);
      host.set(STORED, host.get(OUTCOME));
      host.commitAt(0, host.get(OUTCOME), host.get(RESOLVED_AT));
    },

    upset(host) {
      const stored = host.get(STORED);
      if (stored === META || stored === UNKNOWN) return;
      host.set(STORED, not(stored));
      host.set(EDGE_AT, NEVER);
      host.force(0, not(stored));
    },
  };
}
