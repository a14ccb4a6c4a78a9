/** Where `findWindows` gives up. `docs/windows.md` lists them. */
export const WINDOWS_LIMITS = {
  /** Of the fault-free run with its grace period. */
  transitions: 20_000_000,
  events: 100_000_000,
  /** Until the test ends, if no time is given for that. */
  idleEvents: 10_000_000,
  /** Strikes fall on half femtoseconds, which doubles hold exactly up to here. */
  time: 2 ** 52,
  /** Of all nets together. */
  windows: 500_000,
} as const;
