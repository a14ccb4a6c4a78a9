import { Problem } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import type { OperationName } from "../../values/operations.js";
import { quantity, time, type Value } from "../../values/value.js";
import { EDGES } from "../program.js";
import { type Signature, signature } from "./arguments.js";
import type { FileScope } from "./file-scope.js";

/** A built-in function of values alone. On constants it is folded; a back end takes it from there otherwise. */
export interface PureFunction {
  readonly operation: OperationName;
  readonly signature: Signature;
  /** For the optional arguments, by position. */
  readonly defaults: readonly (Value | undefined)[];
}

function pure(operation: OperationName, text: string, ...defaults: (Value | undefined)[]): [string, PureFunction] {
  return [operation, { operation, signature: signature(text), defaults }];
}

const ONE_ARGUMENT = [
  "abs",
  "floor",
  "ceil",
  "round",
  "sqrt",
  "ln",
  "exp",
  "sin",
  "cos",
  "atan",
  "clog2",
  "len",
] as const;
const ON_BITS = ["all", "any", "parity", "ones", "metastable"] as const;

export const PURE_FUNCTIONS = new Map([
  ...[...ONE_ARGUMENT, ...ON_BITS].map((name) => pure(name, "x")),
  ...(["min", "max", "sum"] as const).map((name) => pure(name, "x, ...")),
  pure("contains", "list, x"),
  pure("risefall", "rise, fall"),
  pure("inertial", "delay, hazard?", undefined, 0),
  pure("transport", "delay, spacing?", undefined, time(1)),
  pure("involution", "rise, fall, pure?, vth?", undefined, undefined, time(0), quantity(0.5, 0)),
]);

export const BINARY_OPERATIONS: Record<ast.BinaryOperator, OperationName> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "%": "remainder",
  "**": "power",
  "==": "equal",
  "!=": "unequal",
  "<": "less",
  "<=": "atMost",
  ">": "greater",
  ">=": "notLess",
  "&": "bitAnd",
  "|": "bitOr",
  "^": "bitXor",
  "&&": "logicalAnd",
  "||": "logicalOr",
  "<<": "shiftLeft",
  ">>": "shiftRight",
};

export const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];

export const UNARY_OPERATIONS: Record<ast.UnaryOperator, OperationName> = {
  "!": "logicalNot",
  "~": "invert",
  "-": "negate",
};

export const STATE_CELLS = ["C", "th", "latch", "dff", "mutex"];
export const GATE_FUNCTIONS = ["delay", "clock", "noise"];
export const PROCESS_FUNCTIONS = ["now", "count", "last", "events", "pop", "driven"];
export const SHARED_FUNCTIONS = ["signed", "zext", "sext", "atleast", "random", "uniform"];
export const FAULTS = ["set", "seu", "stuck", "drive", "slow", "bridge", "setup", "hold", "crosstalk"] as const;

export const SIGNATURES = {
  signed: signature("x"),
  extend: signature("x, n"),
  atleast: signature("k, ... weights?"),
  random: signature("n"),
  uniform: signature("a, b"),
};

const ELSEWHERE: [readonly string[], string][] = [
  [[...STATE_CELLS, ...GATE_FUNCTIONS], "is a cell: give it a wire, and read that"],
  [PROCESS_FUNCTIONS, "has a value only in a process or a check"],
  [EDGES, "stands only after `wait` or `on`"],
  [FAULTS, "is a fault: it stands after `inject`"],
  [["paths", "path"], "stands only after the `after` of a gate, as `paths(path(a, 10ps), …)`"],
  [["print", "push"], "is a statement of a process"],
];

/** What is wrong with a call of something that is no function where it stands. */
export function unknownFunction(callee: ast.Name, file: FileScope): Problem {
  const { name } = callee;
  const elsewhere = ELSEWHERE.find(([names]) => names.includes(name));
  if (elsewhere) return new Problem("misplaced", `\`${name}\` ${elsewhere[1]}`, callee);
  const known = [...file.names("fn"), ...PURE_FUNCTIONS.keys(), ...SHARED_FUNCTIONS];
  const hint = file.find("type", callee)
    ? `an instance is an item of its own: \`name: ${name}(…);\``
    : didYouMean(name, [...known, ...ELSEWHERE.flatMap(([names]) => names)]);
  return new Problem("unknown-name", `unknown function \`${name}\``, callee, hint);
}
