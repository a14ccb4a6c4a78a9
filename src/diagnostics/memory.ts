// Input within every limit may still outgrow the heap, and Node would end the process without saying where. So what
// keeps memory in proportion to its input or to time looks at the heap as it goes.

import { type AnetError, Fatal, Problem, resolved } from "./diagnostic.js";
import { LIMITS } from "./limits.js";
import type { SourceFile, Span } from "./source.js";
import { groupDigits } from "./wording.js";

export const MEGABYTE = 2 ** 20;
/** Past this share of its heap, Node spends its time collecting and soon gives up. */
const FULL = 0.8;
/** The share that one large piece may bring it to. */
const BRIM = 0.97;
const THINGS_BETWEEN_LOOKS = 4096;
const MORE_HEAP = "if it is meant to be so large, set NODE_OPTIONS=--max-old-space-size=";

/** What a shortage is blamed on. Without `sources`, whoever catches the `Fatal` must resolve it. */
export type Blamed = Span | { readonly span: Span; readonly sources: readonly SourceFile[] } | undefined;

/** Sizes are bytes. */
export interface Heap {
  capacity(): number;
  /** Garbage included. */
  used(): number;
  collect(): void;
}

let heap: Heap = { capacity: () => Number.POSITIVE_INFINITY, used: () => 0, collect: () => {} };
let capacity = 0;
let usedAfterCollecting = 0;
let sinceLook = 0;

export function useHeap(given: Heap): void {
  [heap, capacity] = [given, 0];
}

function heapCapacity(): number {
  capacity ||= heap.capacity();
  return capacity;
}

/** Garbage does not count, since the engine would have made room. */
function hasRoom(bytes: number, share: number): boolean {
  const room = share * heapCapacity();
  // Collecting is slow, so a heap that is nearly full is left alone until a third of what was free is taken.
  const unchecked = usedAfterCollecting < room ? Math.max(room, (2 * usedAfterCollecting + capacity) / 3) : room;
  if (heap.used() + bytes < unchecked) return true;
  heap.collect();
  usedAfterCollecting = heap.used();
  return usedAfterCollecting + bytes < room;
}

export function outOfMemory(subject = "the design"): Problem {
  const megabytes = Math.round(heapCapacity() / MEGABYTE);
  const hint = `${MORE_HEAP}${2 * megabytes}`;
  return new Problem("limit", `${subject} needs more than the ${megabytes} MB that Node allows it`, undefined, hint);
}

/** Such an error says something of the machine, and nothing of the design. */
export function tellsOfFullHeap({ diagnostics }: AnetError): boolean {
  return diagnostics.some(({ notes }) => notes.some(({ message }) => message.startsWith(MORE_HEAP)));
}

export function memoryShortage(subject?: string): Problem | undefined {
  return hasRoom(0, FULL) ? undefined : outOfMemory(subject);
}

function giveUp(problem: Problem, blamed: Blamed): unknown {
  if (blamed && "sources" in blamed) {
    problem.span = blamed.span;
    return resolved(problem, blamed.sources);
  }
  problem.span = blamed;
  return new Fatal(problem);
}

/** To be called for every `count` small things that are kept. A number in `blamed` is the offset of a character. */
export function watchMemory(subject: string, blamed?: Blamed | number, count = 1): void {
  sinceLook += count;
  if (sinceLook < THINGS_BETWEEN_LOOKS) return;
  sinceLook = 0;
  const shortage = memoryShortage(subject);
  if (shortage) throw giveUp(shortage, typeof blamed === "number" ? { start: blamed, end: blamed + 1 } : blamed);
}

/** To be asked before something large is made in one piece, which would end the process and not just its thread. */
export function shortageFor(bytes: number, subject: string): Problem | undefined {
  return bytes < MEGABYTE / 4 || hasRoom(bytes, BRIM) ? undefined : outOfMemory(subject);
}

export function requireMemory(bytes: number, subject: string, blamed?: Blamed): void {
  const shortage = shortageFor(bytes, subject);
  if (shortage) throw giveUp(shortage, blamed);
}

/** `parts.join(separator)`, for a text that may be very long. */
export function joined(parts: readonly string[], separator: string, subject: string, blamed?: Blamed): string {
  const length = parts.reduce((sum, part) => sum + part.length, separator.length * (parts.length - 1));
  if (length > LIMITS.textLength)
    throw giveUp(new Problem("limit", `${subject} has more than ${groupDigits(LIMITS.textLength)} characters`), blamed);
  // With one character beyond Latin-1, each takes two bytes.
  const isWide = length > MEGABYTE && parts.some((part) => /[\u0100-\uffff]/.test(part));
  requireMemory(isWide ? 2 * length : length, subject, blamed);
  return parts.join(separator);
}
