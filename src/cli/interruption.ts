import { hasRunBeenInterrupted, millisecondsInterrupted } from "../diagnostics/interrupt.js";
import { askForGrace } from "./supervisor/link.js";

/** After a signal, how long the replays for a VCD, a diagram and a page may go on together. The rest is for writing. */
export const REPLAY_MS = 250;
/** A run that is about to start gets this long to meet the signal itself, so that the report says where it stopped. */
const RUN_FIRST_MS = 100;

export interface Interruption {
  /** Whether the user has pressed Ctrl-C, or the process was told to end. */
  readonly requested: boolean;
}

/** A signal ends a command at once. From this call on it leaves the command most of a second to finish its files. */
export function catchInterruption(): Interruption {
  askForGrace();
  return {
    get requested() {
      return hasRunBeenInterrupted() || millisecondsInterrupted() > RUN_FIRST_MS;
    },
  };
}
