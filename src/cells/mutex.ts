import type { CellHost, CellModel } from "./cell.js";
import { and, isClean, type Level, not, pinLevel } from "./level.js";
import { coinFlip, isInWindow, type Metastability, resolveRace } from "./metastability.js";

/** Pins: two requests. Outputs: their grants. */
export interface MutexSpec extends Metastability {
  readonly type: "mutex";
}

/** The mutex without its times: the level that a grant heads for. Of two that may rise, the first stops the other. */
export function grantLevel(request: Level, rivalGrant: Level): Level {
  return and(request, not(rivalGrant));
}

const PHASE = 0;
/** The side that holds the mutex, will win the contest, or held it last. */
const OWNER = 1;
/** When the mutex last became idle, and when it took the request that it now serves. */
const IDLE_AT = 2;
const TAKEN_AT = 3;
/** When the owner's grant is due. */
const GRANT_AT = 4;
/** Two slots each: the last clean level of a request, and when it rose. */
const REQUEST = 5;
const REQUESTED_AT = 7;
const SLOTS = 9;

const IDLE = 0;
const GRANTED = 1;
const CONTESTED = 2;
const RELEASING = 3;

function grant(host: CellHost, side: number): void {
  host.set(PHASE, GRANTED);
  host.set(OWNER, side);
  host.set(TAKEN_AT, host.now);
  host.set(GRANT_AT, host.drive(side, 1));
}

function contest(host: CellHost, spec: MutexSpec, first: number, distance: number): void {
  const since = host.now - distance;
  const { duration, asIdeal } = resolveRace(spec, distance, host);
  const winner = asIdeal ? first : 1 - first;
  host.observeMetastable("requests arrived {} apart", distance);
  host.retract(first, since);
  host.set(PHASE, CONTESTED);
  host.set(OWNER, winner);
  host.set(GRANT_AT, since + duration + host.delayTo(winner, 1));
  host.setTimer(since + duration);
}

function arbitrate(host: CellHost, spec: MutexSpec): void {
  const asking = host.get(REQUEST) + host.get(REQUEST + 1);
  if (asking === 0) return;
  const lead = host.get(REQUESTED_AT + 1) - host.get(REQUESTED_AT);
  if (asking === 1) grant(host, host.get(REQUEST + 1));
  else if (lead !== 0) grant(host, lead > 0 ? 0 : 1);
  else if (spec.window > 0 && host.get(REQUESTED_AT) === host.now) contest(host, spec, coinFlip(host), 0);
  else grant(host, coinFlip(host));
}

function release(host: CellHost, side: number): void {
  host.set(PHASE, RELEASING);
  host.setTimer(host.drive(side, 0));
}

export const mutex: CellModel<MutexSpec> = {
  outputs: 2,
  slots: SLOTS,

  start() {},

  evaluate(host, spec) {
    let newcomer = -1;
    for (let side = 0; side < 2; side++) {
      const level = pinLevel(host.pins, side);
      if (!isClean(level) || level === host.get(REQUEST + side)) continue;
      host.set(REQUEST + side, level);
      if (level === 1) {
        host.set(REQUESTED_AT + side, host.now);
        newcomer = side;
      }
    }

    const phase = host.get(PHASE);
    const owner = host.get(OWNER);
    if (phase === IDLE) {
      arbitrate(host, spec);
    } else if (phase === CONTESTED && host.get(REQUEST) + host.get(REQUEST + 1) < 2) {
      host.clearTimer();
      host.set(PHASE, IDLE);
      arbitrate(host, spec);
    } else if (phase === GRANTED && host.get(REQUEST + owner) === 0) {
      release(host, owner);
    } else if (phase === GRANTED && newcomer === 1 - owner) {
      const requestedAt = host.get(REQUESTED_AT + owner);
      const wasIdle = requestedAt === host.get(TAKEN_AT) && requestedAt >= host.get(IDLE_AT);
      // An involution channel can be quicker than the window, and a grant that is out cannot be contested.
      const isOpen = wasIdle && host.now < host.get(GRANT_AT);
      if (isOpen && isInWindow(spec, host.now - requestedAt)) contest(host, spec, owner, host.now - requestedAt);
    }
  },

  summary(host, spec) {
    const phase = host.get(PHASE);
    const requests = [host.get(REQUEST), host.get(REQUEST + 1)];
    if (phase === IDLE) return [phase, ...requests];
    const owner = host.get(OWNER);
    const lead = requests.includes(0) ? 0 : Math.sign(host.get(REQUESTED_AT + 1) - host.get(REQUESTED_AT));
    const isFresh = phase === CONTESTED || isInWindow(spec, host.now - host.get(TAKEN_AT));
    const ages = isFresh ? [TAKEN_AT, GRANT_AT, REQUESTED_AT + owner].map((slot) => host.now - host.get(slot)) : [];
    return [
      phase,
      ...requests,
      owner,
      lead,
      ...ages,
      Number(isFresh && host.get(REQUESTED_AT + owner) >= host.get(IDLE_AT)),
    ];
  },

  expire(host) {
    if (host.get(PHASE) === CONTESTED) {
      host.set(PHASE, GRANTED);
      host.set(TAKEN_AT, Number.NEGATIVE_INFINITY);
      host.driveAt(host.get(OWNER), 1, host.get(GRANT_AT));
    } else {
      host.set(PHASE, IDLE);
      host.set(IDLE_AT, host.now);
    }
  },

  upset(host, _spec, side) {
    const held = host.get(PHASE) === GRANTED && host.get(OWNER) === side;
    host.clearTimer();
    host.set(PHASE, held ? IDLE : GRANTED);
    host.set(OWNER, side);
    host.set(TAKEN_AT, Number.NEGATIVE_INFINITY);
    host.force(1 - side, 0);
    host.force(side, held ? 0 : 1);
  },
};
