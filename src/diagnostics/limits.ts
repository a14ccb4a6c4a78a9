/** Where input is refused, so that a slip ends in a diagnostic and not in a hang. `docs/language.md` lists them. */
export const LIMITS = {
  errors: 50,
  fileBytes: 500_000_000,
  nesting: 200,
  callDepth: 1000,
  /** Function calls and list elements that one item may compute. */
  evaluationSteps: 5_000_000,
  instanceDepth: 500,
  instances: 20_000_000,
  /** Instances of a module inside itself. */
  recursiveInstances: 500_000,
  iterations: 50_000_000,
  /** Iterations of loops whose wires or instances are named from outside the loop. */
  namedIterations: 5_000_000,
  gates: 20_000_000,
  signals: 60_000_000,
  /** Bits of one bus or array. */
  width: 1 << 24,
  integerBits: 1 << 20,
  tests: 100_000,
  /** Femtoseconds. */
  time: 2 ** 53,
} as const;
