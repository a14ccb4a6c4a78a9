/** One Ctrl-C can arrive twice, from the terminal and again from a parent such as `npm start` that passes it on. */
const ECHO_MS = 500;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
/** A signal is heard only between two instants, and with more rounds than these one instant may last for minutes. */
const MOST_ROUNDS = 1_000_000;

export interface Interruption {
  /** Whether the user has pressed Ctrl-C, or the process was told to end. */
  readonly requested: boolean;
}

/** From now on the first Ctrl-C lets the command finish its files; a later one ends it at once. */
export function catchInterruption({ maxRounds = 0 }: { readonly maxRounds?: number } = {}): Interruption {
  const interruption = { requested: false };
  if (maxRounds > MOST_ROUNDS) return interruption;
  const release = (): void => {
    for (const signal of SIGNALS) process.off(signal, request);
  };
  const request = (): void => {
    interruption.requested = true;
    setTimeout(release, ECHO_MS).unref();
  };
  for (const signal of SIGNALS) process.on(signal, request);
  return interruption;
}
