import { plainError } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/wording.js";
import { declarationPath, indexSuffix, isWithin, type Naming, sizesOf } from "./names.js";
import { bitCount } from "./netlist.js";

const BOUNDARY = ".[";

/**
 * `*` stands for any text and `?` for one character; brackets are plain. A pattern that matches an instance, a bundle
 * or a bus matches all that is in it.
 */
export function matchesGlob(pattern: string, path: string): boolean {
  let at = 0;
  let star = -1;
  let resumeAt = 0;
  for (let read = 0; read < path.length; ) {
    if (at === pattern.length && BOUNDARY.includes(path[read])) return true;
    if (pattern[at] === "*") [star, resumeAt] = [at++, read];
    else if (pattern[at] === "?" || pattern[at] === path[read]) [at, read] = [at + 1, read + 1];
    else if (star >= 0) [at, read] = [star + 1, ++resumeAt];
    else return false;
  }
  while (pattern[at] === "*") at++;
  return at === pattern.length;
}

/** The signals whose paths, as seen from the scope `within`, match a pattern. */
export function matchSignals(naming: Naming, pattern: string, within = 0): number[] {
  const { scope, firstSignal } = naming.declarations;
  const mayPickBits = /[[\]?\d]/.test(pattern);
  const signals: number[] = [];
  for (let declaration = 0; declaration < scope.length; declaration++) {
    if (!isWithin(naming, scope[declaration], within)) continue;
    const path = declarationPath(naming, declaration, within);
    const whole = matchesGlob(pattern, path);
    const sizes = sizesOf(naming, declaration);
    if (!whole && !(mayPickBits && sizes.length > 0)) continue;
    for (let offset = 0, bits = bitCount(sizes); offset < bits; offset++) {
      if (whole || matchesGlob(pattern, path + indexSuffix(sizes, offset)))
        signals.push(firstSignal[declaration] + offset);
    }
  }
  return signals;
}

/** The same for a pattern from a flag or an option, which must match something. */
export function requireSignals(naming: Naming, pattern: string): number[] {
  const signals = matchSignals(naming, pattern);
  if (signals.length === 0)
    throw plainError("unknown-name", `no net matches "${pattern}"`, suggestPath(naming, pattern));
  return signals;
}

/** The signals of the wire, row or bit with exactly this path. */
export function findSignals(naming: Naming, path: string): number[] | undefined {
  const { name, firstSignal } = naming.declarations;
  for (let declaration = 0; declaration < name.length; declaration++) {
    if (!path.includes(name[declaration])) continue;
    const prefix = declarationPath(naming, declaration);
    if (!path.startsWith(prefix) || !/^(\[\d+\])*$/.test(path.slice(prefix.length))) continue;
    const indices = (path.slice(prefix.length).match(/\d+/g) ?? []).map(Number);
    const sizes = sizesOf(naming, declaration);
    if (indices.some((index, axis) => !(index < sizes[axis]))) continue;
    const width = bitCount(sizes.slice(indices.length));
    const row = indices.reduce((offset, index, axis) => offset * sizes[axis] + index, 0);
    return Array.from({ length: width }, (_, bit) => firstSignal[declaration] + row * width + bit);
  }
  return undefined;
}

export function suggestPath(naming: Naming, path: string, within = 0): string | undefined {
  function* paths(): Generator<string> {
    for (let at = 0; at < naming.declarations.name.length; at++) yield declarationPath(naming, at, within);
  }
  return didYouMean(path, paths());
}
