import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import * as build from "../build.js";
import { and, type Bit, choose, constant, invertIf, levelOf, not, or, xor } from "./bits.js";
import { bitAt, type Driver, type Place, type Scope } from "./scope.js";
import { holder, logicOf, MOST_INPUTS } from "./state.js";
import type { Row } from "./syntax.js";

/** One of Verilog's built-in gates. */
export function gateDriver(type: string, inputs: readonly Bit[], span: Span): Driver {
  const count = /^pull/.test(type)
    ? 0
    : /cmos$/.test(type)
      ? 3
      : /if.$|mos$/.test(type)
        ? 2
        : Math.max(1, inputs.length);
  if (inputs.length !== count) throw new Problem("argument", `\`${type}\` takes an output and ${count} inputs`, span);
  if (count === 0) return { span, value: constant(type === "pullup", span), isWeak: true };
  const [data, control, inverse] = inputs;
  if (type.endsWith("cmos")) return { span, value: data, enable: or([control, not(inverse)], span) };
  if (/if.$|mos$/.test(type)) {
    return { span, value: invertIf(type.startsWith("not"), data), enable: invertIf(/0$|pmos$/.test(type), control) };
  }
  const join = type.endsWith("and") ? and : type.startsWith("x") ? xor : or;
  return { span, value: invertIf(type.startsWith("n") || type === "xnor", join(inputs, span)) };
}

function fits(symbol: string, level: number): boolean {
  return symbol === "?" || symbol === "b" || symbol === String(level);
}

/** The next level by the first row that fits: one for an edge of input `changed`, or with -1 one for levels. */
function lookUp(rows: readonly Row[], inputs: number, state: number, changed: number): number | undefined {
  const row = rows.find(
    (each) =>
      fits(each.state ?? "?", state) &&
      each.inputs.every((symbol, at) => {
        const level = (inputs >> at) & 1;
        if (at !== changed) return fits(symbol, level);
        return symbol.length === 2 && fits(symbol[0], level ^ 1) && fits(symbol[1], level);
      }),
  );
  if (!row || row.output === "x") return undefined;
  return row.output === "-" ? state : Number(row.output);
}

function combinational(rows: readonly Row[], inputs: readonly Bit[], isComplete: boolean, span: Span): Bit {
  const product = (row: Row): Bit =>
    and(
      row.inputs.flatMap((symbol, at) => ("01".includes(symbol) ? [invertIf(symbol === "0", inputs[at])] : [])),
      span,
    );
  const [low, high] = ["0", "1"].map((output) =>
    or(rows.filter((row) => row.output === output && !row.inputs.includes("x")).map(product), span),
  );
  return isComplete ? high : or([high, choose(low, constant(0, span), constant(UNKNOWN, span), span)], span);
}

export interface Use {
  readonly scope: Scope;
  readonly output: Place;
  readonly inputs: readonly Bit[];
  readonly start: number | undefined;
  readonly span: Span;
  ignore(what: string, span: Span): void;
}

/** A user-defined primitive. */
export function tableDriver(rows: readonly Row[], use: Use): Driver {
  const { inputs, span } = use;
  if (inputs.length > MOST_INPUTS)
    throw new Problem("limit", `a primitive may have ${MOST_INPUTS} inputs at most`, span);
  const all = Array.from({ length: 2 ** inputs.length }, (_, row) => row);
  const byLevels = [0, 1].map((state) => all.map((row) => lookUp(rows, row, state, -1)));
  if (!rows[0]?.state) return { span, value: combinational(rows, inputs, !byLevels[0].includes(undefined), span) };
  const after = (changed: number, row: number, state: number): number | undefined =>
    byLevels[state][row] ?? lookUp(rows, row, state, changed);
  const pins = [...inputs.keys()];
  const known = (row: number, state: number): boolean => pins.some((pin) => after(pin, row, state) !== undefined);
  if (all.some((row) => !known(row, 0) || !known(row, 1)))
    use.ignore("unknown result in a sequential primitive's table", rows[0]);
  const forces = (level: number) => (row: number) =>
    known(row, level ^ 1) ? Number(byLevels[level ^ 1][row] === level) : undefined;
  const outcomes = (row: number, state: number): number[] => [
    ...new Set(pins.flatMap((pin) => after(pin, row, state) ?? [])),
  ];
  // Latches are often written with edges, though it does not matter which input came last.
  const isLevelSensitive =
    inputs.length > 1 &&
    all.every((row) => {
      const [low, high] = [outcomes(row, 0), outcomes(row, 1)];
      return low.length < 2 && high.length < 2 && !(low[0] === 1 && high[0] === 0);
    });
  if (isLevelSensitive) for (const state of [0, 1]) byLevels[state] = all.map((row) => outcomes(row, state)[0]);
  const clocks = pins.flatMap((pin) =>
    [1, 0].flatMap((level) => {
      const flips = (row: number, state: number): boolean =>
        byLevels[state][row] === undefined && after(pin, row, state) === (state ^ 1);
      return all.some((row) => ((row >> pin) & 1) === level && (flips(row, 0) || flips(row, 1)))
        ? [{ pin, level }]
        : [];
    }),
  );
  if (clocks.length === 0) {
    if (use.start !== undefined) use.scope.start(use.output, use.start);
    return holder(inputs, forces(1), forces(0), span);
  }
  const [reset, set] = [0, 1].map((level) => logicOf(inputs, forces(level), span));
  const own = bitAt(use.output, span);
  const samplers = clocks.map(({ pin, level }) => {
    const next = (entry: number): number | undefined => {
      const [row, state] = [((entry % all.length) & ~(1 << pin)) | (level << pin), Number(entry >= all.length)];
      return byLevels[0][row] === 1 || byLevels[1][row] === 0 ? undefined : after(pin, row, state);
    };
    return { data: logicOf([...inputs, own], next, span), clock: inputs[pin], rising: level === 1 };
  });
  if (samplers.length === 1) {
    if (use.start !== undefined) use.scope.start(use.output, use.start);
    return { span, value: flipFlop({ ...samplers[0], reset, set }, span) };
  }
  // Each edge has a flip-flop of its own, and loads it so that the parity of them all is the next state.
  const parts = samplers.map(() => ({ net: use.scope.fresh(use.output.net.name.name, span), at: 0 }));
  const bits = parts.map((part) => bitAt(part, span));
  for (const [at, sampler] of samplers.entries()) {
    const data = xor([sampler.data, ...bits.toSpliced(at, 1)], span);
    const forced = at === 0 ? { reset, set } : { reset: or([reset, set], span) };
    use.scope.drive(parts[at], { span, value: flipFlop({ ...sampler, data, ...forced }, span) });
  }
  use.scope.start(parts[0], use.start);
  return { span, value: xor(bits, span) };
}

export interface Storage {
  readonly data: Bit;
  readonly clock: Bit;
  readonly rising: boolean;
  readonly enable?: Bit;
  readonly reset?: Bit;
  readonly set?: Bit;
}

export function flipFlop({ data, clock, rising, enable, reset, set }: Storage, span: Span): Bit {
  const unless = (level: number, bit?: Bit): Bit | undefined => (bit && levelOf(bit) !== level ? bit : undefined);
  const edge = rising ? undefined : build.literal("fall", span);
  return build.call("dff", [data, clock], span, {
    edge,
    enable: unless(1, enable),
    reset: unless(0, reset),
    set: unless(0, set),
  });
}
