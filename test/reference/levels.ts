import type { Expression, Level, NetId } from "./circuit.js";

export const isClean = (level: Level): level is 0 | 1 => level === 0 || level === 1;

/** An unclean result is 'x if an 'x took part in it. */
export const unclean = (...parts: Level[]): Level => (parts.includes("x") ? "x" : "m");

export const not = (a: Level): Level => (isClean(a) ? (a ? 0 : 1) : a);

export function and(...parts: Level[]): Level {
  if (parts.includes(0)) return 0;
  return parts.every(isClean) ? 1 : unclean(...parts);
}

export const or = (...parts: Level[]): Level => not(and(...parts.map(not)));

export function xor(...parts: Level[]): Level {
  return parts.every(isClean) ? ((parts.filter(Boolean).length % 2) as Level) : unclean(...parts);
}

export function choose(condition: Level, high: Level, low: Level): Level {
  if (isClean(condition)) return condition ? high : low;
  return high === low && isClean(high) ? high : unclean(condition, high, low);
}

export function atLeast(k: number, parts: Level[], weights: number[]): Level {
  const weight = (counts: (level: Level) => boolean) =>
    parts.reduce((sum: number, level, at) => sum + (counts(level) ? weights[at] : 0), 0);
  if (weight((level) => level === 1) >= k) return 1;
  return weight((level) => level !== 0) < k ? 0 : unclean(...parts);
}

export function evaluate(node: Expression, levelOf: (net: NetId) => Level): Level {
  if (typeof node === "number") return levelOf(node);
  const parts = node.of.map((part) => evaluate(part, levelOf));
  switch (node.op) {
    case "not":
      return not(parts[0]);
    case "metastable":
      return parts[0] === "m" ? 1 : 0;
    case "choose":
      return choose(parts[0], parts[1], parts[2]);
    case "atleast":
      return atLeast(node.k, parts, node.weights);
    default:
      return { and, or, xor }[node.op](...parts);
  }
}
