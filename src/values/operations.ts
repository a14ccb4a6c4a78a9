import { type Channel, inertial } from "../cells/channel.js";
import { META } from "../cells/level.js";
import { applyThreshold } from "../cells/threshold.js";
import { Problem } from "../diagnostics/diagnostic.js";
import {
  add,
  asQuantity,
  compare,
  divide,
  isEqual,
  multiply,
  negate,
  power,
  remainder,
  subtract,
} from "./arithmetic.js";
import * as bits from "./bitwise.js";
import { gapOf, lengthOf } from "./list.js";
import { sizeOf } from "./size.js";
import {
  asChannel,
  asDuration,
  asIndex,
  asInteger,
  asInterval,
  asLevel,
  asList,
  asReal,
  asStoredList,
  bitLength,
  briefValue,
  copyValue,
  type Delay,
  fromBits,
  type Integer,
  integer,
  isInteger,
  isLevels,
  levelValue,
  quantity,
  toBits,
  Undefined,
  type Value,
} from "./value.js";

/** `min`, `max` and `sum` take their values one by one, or as one list. */
function operands(args: Value[]): Value[] {
  return args.length === 1 && Array.isArray(args[0]) ? asList(args[0]) : args;
}

function extreme(sign: number): (...args: Value[]) => Value {
  return (...args) => {
    const values = operands(args);
    if (values.length === 0) throw new Undefined("an empty list has no least or greatest element");
    let best = values[0];
    for (let at = 0; at < values.length; at++) if (sign * compare(values[at], best) > 0) best = values[at];
    return best;
  };
}

function rounding(round: (amount: number) => number): (a: Value) => Value {
  return (a) => (isInteger(a) ? a : integer(BigInt(round(asReal(a)))));
}

function realFunction(compute: (amount: number) => number): (a: Value) => Value {
  return (a) => quantity(compute(asReal(a)), 0);
}

function delay(channel: Channel): Delay {
  return { kind: "delay", channel };
}

function risefall(rise: Value, fall: Value): Delay {
  const [fallMin, fallMax] = asInterval(fall);
  return delay({ ...inertial(...asInterval(rise)), fallMin, fallMax });
}

function inertialDelay(base: Value, hazard: Value): Delay {
  const channel = asChannel(base);
  if (channel.kind !== "inertial")
    throw new Problem("delay", `a ${channel.kind} channel cannot be an inertial channel`);
  if (hazard !== 0 && !isLevels(hazard)) throw new Problem("delay", "`hazard` must be 'm or 'x");
  return delay({ ...channel, glitch: asLevel(hazard) });
}

function transport(base: Value, spacing: Value): Delay {
  const channel = asChannel(base);
  if (channel.kind === "involution") throw new Problem("delay", "an involution channel cannot be a transport channel");
  return delay({ ...channel, kind: "transport", spacing: Math.max(channel.spacing, asDuration(spacing)) });
}

function involution(rise: Value, fall: Value, pureDelay: Value, threshold: Value): Delay {
  const [up, down, pure, vth] = [asDuration(rise), asDuration(fall), asDuration(pureDelay), asReal(threshold)];
  if (pure >= Math.min(up, down)) throw new Problem("delay", "`pure` must be less than the rise and the fall delay");
  if (vth <= 0 || vth >= 1) throw new Problem("delay", "`vth` must lie between 0 and 1");
  return delay({ ...inertial(up), kind: "involution", fallMin: down, fallMax: down, pure, vth });
}

function clog2(a: Value): Value {
  const value = asInteger(a);
  if (value < 1) throw new Undefined(`clog2 of ${briefValue(value)}`);
  return value === 1 ? 0 : bitLength(subtract(value, 1) as Integer);
}

function atLeast(threshold: Value, weights: Value, ...inputs: Value[]): Value {
  const gate = { threshold: asIndex(threshold), weights: asList(weights).map(asIndex) };
  return levelValue(applyThreshold(gate, inputs.map(asLevel)));
}

function list(...items: Value[]): Value {
  sizeOf(items);
  return items.map(copyValue);
}

function contains(among: Value, value: Value): Value {
  const elements = asStoredList(among);
  for (let at = gapOf(elements); at < elements.length; at++) if (isEqual(elements[at], value)) return 1;
  return 0;
}

/** Every pure operation on values. Constants are folded with these, and processes run on them. */
export const OPERATIONS = {
  add,
  subtract,
  multiply,
  divide,
  remainder,
  power,
  negate,
  equal: (a, b) => (a === b || isEqual(a, b) ? 1 : 0),
  unequal: (a, b) => (a === b || isEqual(a, b) ? 0 : 1),
  less: (a, b) => (compare(a, b) < 0 ? 1 : 0),
  atMost: (a, b) => (compare(a, b) <= 0 ? 1 : 0),
  greater: (a, b) => (compare(a, b) > 0 ? 1 : 0),
  notLess: (a, b) => (compare(a, b) >= 0 ? 1 : 0),

  bitAnd: bits.bitAnd,
  bitOr: bits.bitOr,
  bitXor: bits.bitXor,
  invert: bits.invert,
  logicalAnd: bits.logicalAnd,
  logicalOr: bits.logicalOr,
  logicalNot: bits.logicalNot,
  shiftLeft: bits.shiftLeft,
  shiftRight: bits.shiftRight,
  truncate: bits.truncate,
  mask: bits.mask,
  repeat: bits.repeat,
  zeroExtend: bits.zeroExtend,
  signExtend: bits.signExtend,
  toSigned: bits.toSigned,
  element: bits.element,
  slice: bits.slice,
  concatenate: bits.concatenate,
  all: bits.all,
  any: bits.any,
  parity: bits.parity,
  ones: bits.ones,
  atLeast,
  metastable: (a) => (isLevels(a) ? fromBits(toBits(a, a.bits.length).map((bit) => Number(bit === META))) : 0),

  list,
  len: (a) => (typeof a === "string" ? a.length : lengthOf(asStoredList(a))),
  contains,
  min: extreme(-1),
  max: extreme(1),
  sum: (...args) => (operands(args).length === 0 ? 0 : operands(args).reduce((a, b) => add(a, b))),
  abs: (a) => ((isInteger(a) ? a : asQuantity(a).amount) < 0 ? negate(a) : a),
  floor: rounding(Math.floor),
  ceil: rounding(Math.ceil),
  round: rounding((amount) => Math.sign(amount) * Math.round(Math.abs(amount))),
  sqrt: (a) => power(asQuantity(a), quantity(0.5, 0)),
  ln: realFunction(Math.log),
  exp: realFunction(Math.exp),
  sin: realFunction(Math.sin),
  cos: realFunction(Math.cos),
  atan: realFunction(Math.atan),
  clog2,

  risefall,
  inertial: inertialDelay,
  transport,
  involution,
} satisfies Record<string, (...args: Value[]) => Value>;

export type OperationName = keyof typeof OPERATIONS;

export function applyOperation(name: OperationName, args: readonly Value[]): Value {
  return (OPERATIONS[name] as (...args: Value[]) => Value)(...args);
}
