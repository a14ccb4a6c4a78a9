import type { Level } from "./level.js";

/** What follows a gate's function. Times are femtoseconds; a fixed delay has equal bounds. */
export interface Channel {
  readonly kind: "inertial" | "transport" | "involution";
  readonly riseMin: number;
  readonly riseMax: number;
  readonly fallMin: number;
  readonly fallMax: number;
  /** Transport: the least time between two deliveries. */
  readonly spacing: number;
  /** Involution: the pure part of the delay, and the switching threshold. */
  readonly pure: number;
  readonly vth: number;
  /** Inertial: the unclean level that a cancelled event delivers all the same, or 0. */
  readonly glitch: number;
}

export function inertial(min: number, max = min): Channel {
  return {
    kind: "inertial",
    riseMin: min,
    riseMax: max,
    fallMin: min,
    fallMax: max,
    spacing: 1,
    pure: 0,
    vth: 0.5,
    glitch: 0,
  };
}

export const NO_DELAY = inertial(0);

export function isInstant(channel: Channel): boolean {
  return channel.riseMax === 0 && channel.fallMax === 0 && channel.spacing === 1;
}

export function leastDelay(channel: Channel): number {
  return Math.min(channel.riseMin, channel.fallMin);
}

// A change to 'm or 'x takes the shorter of rise and fall.

export function minDelayTo(channel: Channel, level: Level): number {
  return level === 1 ? channel.riseMin : level === 0 ? channel.fallMin : leastDelay(channel);
}

export function maxDelayTo(channel: Channel, level: Level): number {
  return level === 1 ? channel.riseMax : level === 0 ? channel.fallMax : Math.min(channel.riseMax, channel.fallMax);
}

export function middleDelayTo(channel: Channel, level: Level): number {
  return (minDelayTo(channel, level) + maxDelayTo(channel, level)) / 2;
}

/**
 * The delay of an exp-channel, `sincePrevious` after its previous output event (Függer, Najvirt, Nowak and Schmid,
 * "A Faithful Binary Circuit Model"). It is minus infinity where the pulse has left no trace.
 */
export function involutionDelay(channel: Channel, level: Level, sincePrevious: number): number {
  const { riseMin: up, fallMin: down, pure, vth } = channel;
  const tauUp = (up - pure) / -Math.log(1 - vth);
  const tauDown = (down - pure) / -Math.log(vth);
  const delay = (idle: number, tau: number, oppositeIdle: number, oppositeTau: number): number =>
    idle + tau * Math.log(Math.max(0, -Math.expm1(-(sincePrevious + oppositeIdle) / oppositeTau)));
  if (level === 1) return delay(up, tauUp, down, tauDown);
  if (level === 0) return delay(down, tauDown, up, tauUp);
  return Math.min(delay(up, tauUp, down, tauDown), delay(down, tauDown, up, tauUp));
}
