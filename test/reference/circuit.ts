// The reference evaluator's own description of a circuit. It shares nothing with the netlist. Times are femtoseconds.

export type Level = 0 | 1 | "m" | "x";
/** Net `i` is called `n<i>`. */
export type NetId = number;
export type Bounds = readonly [least: number, most: number];

export type Expression =
  | NetId
  | { op: "not" | "metastable" | "and" | "or" | "xor" | "choose"; of: Expression[] }
  | { op: "atleast"; of: Expression[]; k: number; weights: number[] };

export type Delay =
  | { kind: "inertial"; rise: Bounds; fall: Bounds }
  | { kind: "transport"; rise: Bounds; fall: Bounds; spacing: number }
  | { kind: "involution"; rise: Bounds; fall: Bounds; pure: number; vth: number };

export const NO_DELAY: Delay = { kind: "inertial", rise: [0, 0], fall: [0, 0] };

export interface Storage {
  delay: Delay;
  init?: 0 | 1;
  inverted: boolean;
  set?: Expression;
  reset?: Expression;
  to: 0 | 1;
  window?: number;
  tau?: number;
}

export interface Rule {
  guard: Expression;
  to: 0 | 1;
  delay: Delay;
}

/** What drives a net. */
export type Driver =
  /** `partner` is the other gate of a zero-delay loop. */
  | { kind: "logic"; value: Expression; delay: Delay; init?: 0 | 1; partner?: NetId }
  /** The input port of an instance: one branch of a fork. */
  | { kind: "branch"; value: NetId }
  | ({ kind: "C"; of: Expression[]; plus?: Expression; minus?: Expression } & Storage)
  | ({ kind: "th"; of: Expression[]; k: number; weights: number[] } & Storage)
  | ({ kind: "latch"; data: Expression; control: Expression } & Storage)
  | ({ kind: "dff"; data: Expression; control: Expression; edge: string; enable?: Expression } & Storage)
  | { kind: "rules"; rules: Rule[]; init?: 0 | 1 }
  /** It drives the next net too, whose driver is `grant`. */
  | { kind: "mutex"; requests: Expression[]; delay: Delay; window?: number; tau?: number }
  | { kind: "grant"; delay: Delay }
  | { kind: "clock"; period: number; phase: number; duty: number; drift: number; jitter: number; enable?: Expression }
  | { kind: "noise"; mean: number }
  | { kind: "process"; writes: { at: number; level: Level; delay?: Delay }[]; init?: 0 | 1 };

export type DriverOf<Kind extends Driver["kind"]> = Extract<Driver, { kind: Kind }>;

export type Fault = { net: NetId; at: number; until: number; when?: { net: NetId; is: Level } } & (
  | { kind: "set"; value?: Level }
  | { kind: "seu" }
  | { kind: "stuck"; value: Level }
  | { kind: "drive"; value: Expression }
  | { kind: "slow"; rise: number; fall: number }
  | { kind: "bridge"; other: NetId; wired: "and" | "or" }
  | { kind: "setup" | "hold"; width?: number; direction?: "rise" | "fall"; lost?: boolean }
  | { kind: "crosstalk"; aggressors: NetId[]; effect: string; width: number; window: number }
);

export type CaptureFault = Extract<Fault, { kind: "setup" | "hold" }>;

export interface Circuit {
  /** Zero-delay gates, and the faults on a net, read only earlier nets. The gates of a loop also read each other. */
  drivers: Driver[];
  faults: Fault[];
  /** The nets whose `count` the test reports at its end. */
  counted: NetId[];
  duration: number;
  seed: number;
  delays: "random" | "extremes" | "static" | "corners" | "min" | "typ" | "max" | "unbounded";
  hazards: "swallow" | "meta";
  init: "declared" | "x" | "random";
}

export function netsIn(expression: Expression): NetId[] {
  return typeof expression === "number" ? [expression] : expression.of.flatMap(netsIn);
}
