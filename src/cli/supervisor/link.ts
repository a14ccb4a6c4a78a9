// The command's side of its link with the supervisor.

import { useInterruptClock } from "../../diagnostics/interrupt.js";
import { type FileState, type Message, WORD_COUNT, Word } from "./protocol.js";

let words: Int32Array = new Int32Array(WORD_COUNT);
let post: (message: Message) => void = () => {};

export function connect(shared: Int32Array, receiver: typeof post): void {
  [words, post] = [shared, receiver];
  useInterruptClock(shared.subarray(Word.Clock));
}

export function tell(message: Message): void {
  post(message);
}

/** Has a signal give the command a moment to finish, instead of ending it at once. */
export function askForGrace(): void {
  Atomics.store(words, Word.Catches, 1);
}

/** No signal ends the process while `action` is under way, so it must be brief and wait for no other process. */
export function uninterrupted<Result>(action: () => Result): Result {
  if (Atomics.exchange(words, Word.Busy, 1) === 1) return action();
  // Each side raises its own word before it reads the other's, so at least one of them gives way.
  if (Atomics.load(words, Word.Ending) === 1) {
    release();
    Atomics.wait(words, Word.Ending, 1);
  }
  try {
    return action();
  } finally {
    release();
  }
}

function release(): void {
  Atomics.store(words, Word.Busy, 0);
  Atomics.notify(words, Word.Busy);
}

export function markFile(path: string, state: FileState): void {
  post({ kind: "file", path, state });
}

/** Has `create` make a file that goes when the process ends, unless it is marked otherwise before. */
export function createTemporary<Result>(path: string, create: () => Result): Result {
  return uninterrupted(() => {
    const result = create();
    markFile(path, "temporary");
    return result;
  });
}
