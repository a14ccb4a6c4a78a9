import type { MessagePort } from "node:worker_threads";

/** The words of the memory that the supervisor shares with the command's thread. */
export const Word = {
  /** Milliseconds since the first signal, or 0. */
  Clock: 0,
  /** Set once the command wants to finish its files after a signal. */
  Catches: 1,
  /** Set while the command does something that must not be cut short. */
  Busy: 2,
  /** Set once the supervisor is ending the process. */
  Ending: 3,
  /** The widths of standard output and standard error, or 0. */
  Columns: 4,
} as const;

export const WORD_COUNT = Word.Columns + 2;

/** What the command tells the supervisor, which acts on it however the command ends. */
export type Message =
  | { readonly kind: "file"; readonly path: string; readonly state: FileState }
  | { readonly kind: "json"; readonly chunks: readonly Uint8Array[] }
  | { readonly kind: "lost-output"; readonly code?: string; readonly message: string };

/** When the process ends, a temporary file is removed and an incomplete one is reported. */
export type FileState = "temporary" | "incomplete" | "settled";

export interface ThreadData {
  readonly args: readonly string[];
  readonly words: Int32Array;
  readonly port: MessagePort;
  /** Of standard output and standard error. */
  readonly areTerminals: readonly boolean[];
}
