/** Where input is refused, so that a slip ends in a diagnostic and not in a hang. `docs/language.md` lists them. */
export const LIMITS = {
  errors: 50,
  fileBytes: 500_000_000,
  nesting: 200,
  callDepth: 500,
  /** Function calls and list elements that one item may compute. */
  evaluationSteps: 5_000_000,
  /** Bits that the operators of one item may compute. */
  itemBits: 1 << 24,
  /** Function calls, list elements and bits, in the whole design. */
  work: 500_000_000,
  instanceDepth: 300,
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
  /** Elements of one list, with those of the lists inside it. */
  listSize: 1 << 24,
  /** Elements that all variables of a run hold together. */
  storedElements: 40_000_000,
  /** Statements of processes and checks, counted in every instance and iteration. */
  statements: 4_000_000,
  /** Of one expression in a process, with its functions expanded: operations inside each other, and in all. */
  codeDepth: 500,
  codeSize: 500_000,
  /** Operands of one list or function in a process that are not constant. */
  operands: 20_000,
  integerBits: 1 << 20,
  tests: 100_000,
  /** Events on their way at one time, beyond two for each gate and process. */
  pendingEvents: 5_000_000,
  /** Faults of a run that are armed and have not ended, one for each net. */
  faults: 10_000_000,
  /** Changes that a simulation keeps for `signal`. */
  recordedChanges: 2 ** 27,
  /** Characters of a converted design or a report, which is the most that the engine allows a string. */
  textLength: 2 ** 29 - 24,
  /** Femtoseconds. */
  time: 2 ** 53,
} as const;
