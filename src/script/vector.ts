import { isClean, type Level } from "../cells/level.js";

/** Nets that a script sets and reads as one. The highest digit comes first, and within a digit rail 0. */
export interface Vector {
  readonly name: string;
  readonly code: "binary" | "dualrail" | "1ofN";
  /** The nets of each digit. */
  readonly digits: readonly (readonly number[])[];
}

/** prsim has one unclean level. */
export function levelLetter(level: Level): string {
  return "01XX"[level];
}

function dualRailLetter([low, high]: readonly Level[]): string {
  return isClean(low) && isClean(high) ? "n01*"[low + 2 * high] : "X";
}

function oneHotText(rails: readonly Level[]): string {
  const active = rails.filter((level) => level !== 0);
  if (active.length === 0) return "n";
  if (!active.includes(1)) return "X";
  return active.length === 1 ? String(rails.indexOf(1)) : "E";
}

function meaningOf(letters: string): string {
  if (letters.includes("X")) return " -undefined-";
  if (letters.includes("*")) return "**dualrail code violation**";
  if (letters.includes("n")) return /[01]/.test(letters) ? "intermediate state" : "neutral";
  return String(BigInt(`0b${letters}`));
}

/** As `vget` prints it. */
export function vectorText({ name, code, digits }: Vector, levelOf: (net: number) => Level): string {
  const levels = digits.map((rails) => rails.map(levelOf));
  if (code === "1ofN")
    return `${name} [${levels.map((rails) => oneHotText(rails) + (rails.length > 9 ? " " : "")).join("")}]`;
  const letters = levels.map((rails) => (code === "binary" ? levelLetter(rails[0]) : dualRailLetter(rails))).join("");
  return `${name} [${letters}] ${meaningOf(letters)}`;
}

/** The level of each net for these values of the digits; without them, the neutral state. */
export function encode({ code, digits }: Vector, values?: readonly number[]): [net: number, level: Level][] {
  return digits.flatMap((rails, digit) =>
    rails.map((net, rail): [number, Level] => [net, Number(values?.[digit] === (code === "binary" ? 1 : rail))]),
  );
}
