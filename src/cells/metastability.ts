/** In femtoseconds. A window of 0 makes a cell ideal. */
export interface Metastability {
  readonly window: number;
  readonly tau: number;
}

export interface RandomSource {
  /** Uniform in [0, 1). */
  random(): number;
}

export interface Resolution {
  /** How long the cell takes to decide; at least 1 fs. */
  readonly duration: number;
  /** Whether it ends as an ideal cell would. */
  readonly asIdeal: boolean;
}

export function isInWindow(cell: Metastability, distance: number): boolean {
  return 2 * distance < cell.window;
}

/** The logarithmic law, for two events `distance` apart. */
export function resolveRace(cell: Metastability, distance: number, source: RandomSource): Resolution {
  const gap = distance > 0 ? distance : 0.5 * (1 - source.random());
  return {
    duration: Math.max(1, Math.round(cell.tau * Math.log(cell.window / (2 * gap)))),
    asIdeal: source.random() < 0.5 + gap / cell.window,
  };
}

/** An exponentially distributed time of at least 1 fs. */
export function exponentialTime(mean: number, source: RandomSource): number {
  return Math.max(1, Math.round(-mean * Math.log(1 - source.random())));
}

export function coinFlip(source: RandomSource): 0 | 1 {
  return source.random() < 0.5 ? 0 : 1;
}
