import { type Level, pinLevel } from "../../cells/level.js";
import { AND, CHOOSE, NOT, OR, type Primitive, XOR } from "../../cells/primitive.js";
import { type Threshold, thresholdPrimitive } from "../../cells/threshold.js";
import { BUFFER_TABLE, GateKind, MAX_TABLE_PINS, type TruthTable } from "../netlist.js";
import type { Builder, Origin } from "./builder.js";
import { Pool } from "./column.js";

/** A function of a few signals that has no gate yet. */
export interface Logic {
  readonly inputs: readonly number[];
  readonly table: number;
  /** The nameless zero-delay gate that computes it, once one was needed. */
  signal?: number;
}

/** One bit of an expression: a signal, or logic over signals. */
export type Bit = number | Logic;

export const CONSTANTS: readonly Logic[] = [0, 1, 2, 3].map((level) => ({ inputs: [], table: level }));
export const [LOW, HIGH, , UNKNOWN_BIT] = CONSTANTS;

/** Stands for the net of the gate being built. */
const OWN_NET = -1;

export function constantLevel(bit: Bit): Level | undefined {
  return typeof bit !== "number" && bit.inputs.length === 0 ? bit.table : undefined;
}

function inputCount(bit: Bit): number {
  return typeof bit === "number" ? 1 : bit.inputs.length;
}

function distinctInputs(bits: readonly Bit[]): number[] {
  const inputs: number[] = [];
  for (const bit of bits) {
    if (typeof bit !== "number") {
      for (const input of bit.inputs) if (!inputs.includes(input)) inputs.push(input);
    } else if (!inputs.includes(bit)) {
      inputs.push(bit);
    }
  }
  return inputs;
}

/** An argument's table, and where its inputs stand among `inputs`, as one number. */
function placementOf(arg: Bit, inputs: readonly number[]): number {
  if (typeof arg === "number") return -1 - inputs.indexOf(arg);
  let places = 0;
  for (const input of arg.inputs) places = (places << 3) | inputs.indexOf(input);
  return arg.table * 8 ** MAX_TABLE_PINS + places;
}

/** The tables that have been worked out, found by the primitive and then by each argument in turn. */
class Compositions {
  table = -1;
  private branches?: Map<string | number, Compositions>;

  branch(key: string | number): Compositions {
    this.branches ??= new Map();
    let next = this.branches.get(key);
    if (!next) {
      next = new Compositions();
      this.branches.set(key, next);
    }
    return next;
  }
}

/**
 * Folds operators into truth tables, so that most expressions become one gate and one look-up. What outgrows a table
 * is cut off into nameless zero-delay gates; these settle before anything sees them, so the cut changes nothing.
 */
export class LogicBuilder {
  readonly tables = new Pool<TruthTable>();
  private readonly compositions = new Compositions();
  private readonly constantSignals: number[] = [];

  constructor(
    private readonly builder: Builder,
    private readonly origin: () => Origin,
  ) {
    for (const level of [0, 1, 2, 3]) this.intern(Uint8Array.of(level), 0);
    this.intern(Uint8Array.of(0, 1, 2, 3), 0);
  }

  not(a: Bit): Bit {
    return this.apply(NOT, [a]);
  }

  and(a: Bit, b: Bit): Bit {
    return this.apply(AND, [a, b]);
  }

  or(a: Bit, b: Bit): Bit {
    return this.apply(OR, [a, b]);
  }

  xor(a: Bit, b: Bit): Bit {
    return this.apply(XOR, [a, b]);
  }

  choose(condition: Bit, whenHigh: Bit, whenLow: Bit): Bit {
    return this.apply(CHOOSE, [condition, whenHigh, whenLow]);
  }

  all(bits: readonly Bit[]): Bit {
    if (bits.length === 2) return this.and(bits[0], bits[1]);
    return bits.length === 1 ? bits[0] : this.atLeast({ threshold: bits.length }, bits);
  }

  any(bits: readonly Bit[]): Bit {
    if (bits.length === 2) return this.or(bits[0], bits[1]);
    return bits.length === 1 ? bits[0] : this.atLeast({ threshold: 1 }, bits);
  }

  atLeast(gate: Threshold, bits: readonly Bit[]): Bit {
    if (bits.length <= MAX_TABLE_PINS) return this.apply(thresholdPrimitive(gate), [...bits]);
    const func = this.builder.thresholds.add(`${gate.threshold} ${gate.weights}`, gate);
    const pins = bits.map((bit) => this.signalOf(bit));
    const signal = this.builder.addSignals(1);
    this.builder.addGate(GateKind.Threshold, func, 0, pins, signal, this.origin());
    // As logic, so that a statement gives it a gate of its own and the threshold stays nameless.
    return { inputs: [signal], table: BUFFER_TABLE, signal };
  }

  /** Takes over `args`. */
  apply(primitive: Primitive, args: Bit[]): Logic {
    const inputs = this.narrow(args, MAX_TABLE_PINS);
    const table = this.compose(primitive, args, inputs);
    // The copy has no spare capacity, which would be most of the memory that a wide bus takes.
    return table < BUFFER_TABLE ? CONSTANTS[table] : { inputs: inputs.slice(), table };
  }

  /** The table of a gate that also reads its own net. The first `dataCount` arguments are data. */
  withFeedback(primitive: Primitive, bits: readonly Bit[], dataCount: number): Logic {
    const args = [OWN_NET, ...bits];
    const inputs = this.narrow(args, MAX_TABLE_PINS + 1);
    return { inputs: inputs.slice(1), table: this.compose(primitive, args, inputs, dataCount) };
  }

  /** A signal that shows the bit. */
  signalOf(bit: Bit): number {
    if (typeof bit === "number") return bit;
    const isConstant = bit.inputs.length === 0;
    let signal = isConstant ? this.constantSignals[bit.table] : bit.signal;
    if (signal === undefined) {
      signal = this.builder.addSignals(1);
      this.drive(signal, bit, 0);
      if (isConstant) this.constantSignals[bit.table] = signal;
      else bit.signal = signal;
    }
    return signal;
  }

  /** Adds the gate that drives `target` with the bit, and returns it. */
  drive(target: number, bit: Bit, channel: number): number {
    const { inputs, table } = typeof bit === "number" ? { inputs: [bit], table: BUFFER_TABLE } : bit;
    return this.builder.addGate(GateKind.Logic, table, channel, inputs, target, this.origin());
  }

  /** Replaces the widest arguments by signals until all together have few enough inputs, and returns those. */
  private narrow(args: Bit[], most: number): number[] {
    for (;;) {
      const inputs = distinctInputs(args);
      if (inputs.length <= most) return inputs;
      const widest = args.reduce((best, bit) => (inputCount(bit) > inputCount(best) ? bit : best));
      args[args.indexOf(widest)] = this.signalOf(widest);
    }
  }

  private compose(primitive: Primitive, args: readonly Bit[], inputs: readonly number[], dataCount?: number): number {
    let known = this.compositions.branch(primitive.name);
    for (const arg of args) known = known.branch(placementOf(arg, inputs));
    if (known.table < 0) {
      const entries = this.tabulate(primitive, args, inputs);
      const isConstant = dataCount === undefined && entries.every((entry) => entry === entries[0]);
      const dataPins = distinctInputs(args.slice(1, 1 + (dataCount ?? 0))).length;
      known.table = isConstant ? entries[0] : this.intern(entries, dataPins);
    }
    return known.table;
  }

  private tabulate(primitive: Primitive, args: readonly Bit[], inputs: readonly number[]): Uint8Array {
    const parts = args.map((arg) => {
      const { inputs: own, table } = typeof arg === "number" ? { inputs: [arg], table: BUFFER_TABLE } : arg;
      return { entries: this.tables.entries[table].entries, pins: own.map((input) => inputs.indexOf(input)) };
    });
    const levels = args.map(() => 0);
    return new Uint8Array(4 ** inputs.length).map((_, packed) => {
      for (let at = 0; at < parts.length; at++) {
        const { entries, pins } = parts[at];
        let index = 0;
        for (let pin = pins.length - 1; pin >= 0; pin--) index = (index << 2) | pinLevel(packed, pins[pin]);
        levels[at] = entries[index];
      }
      return primitive.apply(levels);
    });
  }

  private intern(entries: Uint8Array, dataPins: number): number {
    return this.tables.add(String.fromCharCode(dataPins, ...entries), { entries, dataPins });
  }
}
