import type { Channel } from "./channel.js";
import type { Fault } from "./circuit.js";

export type Crosstalk = Extract<Fault, { kind: "crosstalk" }>;

/** For each effect, where the aggressors go, and where the victim goes or rests. */
const VECTORS = {
  "high-pulse": [1, 0],
  "low-pulse": [0, 1],
  "late-rise": [0, 1],
  "late-fall": [1, 0],
  "early-rise": [1, 1],
  "early-fall": [0, 0],
} as const;

export const EFFECTS = Object.keys(VECTORS);

/** The transient that the latest launches cause, and for a pulse until when the victim can still call it off. */
export function transientOf(fault: Crosstalk, channels: Channel[], now: number) {
  const { net, effect, width } = fault;
  const [pull, victimLevel] = VECTORS[effect as keyof typeof VECTORS];
  const recent = (wire: number) => {
    const { launch } = channels[wire];
    return launch && launch.time >= fault.at && now - launch.time <= fault.window ? [launch] : [];
  };
  const [own] = recent(net);
  const others = fault.aggressors.flatMap(recent).filter(({ level }) => level === pull);
  if (others.length < fault.aggressors.length || !(own?.isNew || others.some(({ isNew }) => isNew))) return undefined;
  const between = (at: number, until: number): Fault => ({
    kind: "set",
    net,
    at: Math.max(at, now),
    until,
    value: pull,
  });
  if (effect.endsWith("pulse")) {
    if (own || channels[net].heading !== victimLevel) return undefined;
    const start = Math.max(now, ...others.map(({ due }) => due));
    return {
      strike: between(start, start + width),
      openUntil: Math.min(...others.map(({ time }) => time)) + fault.window,
    };
  }
  if (own?.level !== victimLevel || own.due <= now) return undefined;
  return { strike: effect.startsWith("late") ? between(own.due, own.due + width) : between(own.due - width, own.due) };
}
