import { UNKNOWN } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { formatTime, listWords, plural } from "../diagnostics/wording.js";
import type * as ast from "../dsl/ast.js";
import { immer } from "./edits.js";
import { GateKind, type Netlist, type Stimulus } from "./netlist.js";
import { declaredStart } from "./start.js";
import { bestMatches, type Input, inputsOf, type Match, type Slice, widthOf } from "./stimulus-match.js";
import type { Waveforms, WaveScope } from "./waveforms.js";

type Report = (problem: Problem) => void;

/** Where the bits of a slice go. */
interface Tap {
  readonly offset: number;
  readonly nets: Int32Array;
}

function namesOf(items: readonly { readonly name: string }[]): string {
  return listWords(items.map(({ name }) => `\`${name}\``));
}

function describe(scope: WaveScope): string {
  const path: string[] = [];
  for (let at = scope; at.parent; at = at.parent) path.push(at.name);
  return scope.parent ? `scope \`${path.reverse().join(".")}\` of the stimulus` : "the stimulus";
}

function chooseScope(netlist: Netlist, inputs: readonly Input[], waveforms: Waveforms, report: Report): Match {
  if (inputs.length === 0) {
    const hint = netlist.isTest ? "choose a module with --top" : undefined;
    const subject = netlist.isTest ? "a test" : `\`${netlist.name}\``;
    throw new Problem("usage", `${subject} has no inputs for a stimulus to drive`, netlist.span, hint);
  }
  const [match, ...rivals] = bestMatches(netlist, inputs, waveforms);
  if (!match) {
    const message = `the stimulus has none of the inputs of \`${netlist.name}\``;
    throw new Problem("unknown-name", message, waveforms.span, { message: namesOf(inputs), span: inputs[0].span });
  }
  const { scope, sources } = match;
  const waveOf = (slices?: readonly Slice[]): number | undefined => slices?.[0].variable.wave;
  const rival = rivals.find((other) => inputs.some((it) => waveOf(other.sources.get(it)) !== waveOf(sources.get(it))));
  if (rival) {
    const message = `${describe(scope)} drives the inputs, though ${describe(rival.scope)} fits as well`;
    report(new Problem("ignored", message, rival.scope.variables[0].span));
  }
  const specified = new Set(netlist.spec?.nets);
  const missing = inputs.filter((input) => !sources.has(input) && !input.nets.every((net) => specified.has(net)));
  if (missing.length > 0) {
    const message = `${describe(scope)} does not have ${namesOf(missing)}`;
    report(new Problem("ignored", message, missing[0].span, "an input that nothing drives stays at its start level"));
  }
  return match;
}

function reportContested({ spec, gates }: Netlist, { sources }: Match, report: Report): void {
  for (const [at, net] of spec?.nets.entries() ?? []) {
    const slices = [...sources].find(([input]) => input.nets.includes(net))?.[1];
    if (!spec || !slices || gates.kind[net] !== GateKind.Input) continue;
    const { name, span } = spec.automaton.signals[at];
    const other = { message: "the stimulus has it here", span: slices[0].variable.span };
    report(new Problem("multiple-drivers", `both the specification and the stimulus drive \`${name}\``, span, other));
  }
}

function misfitOf({ name, nets, span }: Input, slices: readonly Slice[]): Problem | undefined {
  const { variable } = slices.find((slice) => !slice.variable.hasLevels) ?? slices[0];
  const declared = { message: "the input is declared here", span };
  if (!variable.hasLevels)
    return new Problem("type", `\`${name}\` is not made of bits in the stimulus`, variable.span, declared);
  if (widthOf(slices) === nets.length) return undefined;
  const message = `\`${name}\` has ${plural(nets.length, "bit")}, but the stimulus gives it ${widthOf(slices)}`;
  return new Problem("width", message, variable.span, declared);
}

/** By wave. */
function tapsOf(ports: readonly ast.Wire[], { sources }: Match, report: Report): Map<number, Tap[]> {
  const taps = new Map<number, Tap[]>();
  const ascending = new Set(ports.filter(({ range }) => range && range[0] < range[1]).map(({ name }) => name.name));
  for (const [input, slices] of sources) {
    const misfit = misfitOf(input, slices);
    if (misfit) {
      report(misfit);
      continue;
    }
    // The highest index of a port such as `[0:7]` is its bit 0.
    const pieces = ascending.has(input.name) ? slices.toReversed() : slices;
    let bit = 0;
    for (const { variable, offset, width } of pieces) {
      const tap = { offset, nets: input.nets.subarray(bit, bit + width) };
      if (!taps.get(variable.wave)?.push(tap)) taps.set(variable.wave, [tap]);
      bit += width;
    }
  }
  return taps;
}

function grown<Column extends Int32Array | Float64Array>(column: Column): Column {
  const longer = new (column.constructor as new (length: number) => Column)(2 * column.length);
  longer.set(column);
  return longer;
}

/** Gathers the changes of the tapped nets, at most one per net and instant. Writes their start levels to `init`. */
function collect(
  { gates }: Netlist,
  waveforms: Waveforms,
  taps: ReadonlyMap<number, readonly Tap[]>,
  init: Uint8Array,
  report: Report,
): Stimulus {
  let times = new Float64Array(64);
  let changes = new Int32Array(64);
  let count = 0;
  for (const { nets } of [...taps.values()].flat())
    for (const net of nets) if (gates.kind[net] === GateKind.Input) init[net] = UNKNOWN;
  /** The levels before the present instant, and in it so far. */
  const before = init.slice();
  const latest = init.slice();
  const touched = new Set<number>();
  const pulses = { count: 0, first: 0 };
  let now = 0;

  const finishInstant = (): void => {
    for (const net of touched) {
      if (latest[net] === before[net]) {
        if (pulses.count++ === 0) pulses.first = now;
        continue;
      }
      if (count === times.length) [times, changes] = [grown(times), grown(changes)];
      before[net] = latest[net];
      times[count] = now;
      changes[count++] = (net << 2) | latest[net];
    }
    touched.clear();
  };
  waveforms.replay(new Set(taps.keys()), (wave, levels, time, isStart) => {
    if (time !== now) finishInstant();
    now = time;
    for (const { offset, nets } of taps.get(wave) ?? []) {
      for (let bit = 0; bit < nets.length; bit++) {
        const net = nets[bit];
        if (latest[net] === levels[offset + bit] || gates.kind[net] !== GateKind.Input) continue;
        latest[net] = levels[offset + bit];
        if (isStart) init[net] = before[net] = latest[net];
        else touched.add(net);
      }
    }
  });
  finishInstant();
  if (pulses.count > 0) {
    const message = `ignored ${plural(pulses.count, "pulse")} of no width, the first at ${formatTime(pulses.first)}`;
    report(new Problem("ignored", message, waveforms.span));
  }
  return { times: times.slice(0, count), changes: changes.slice(0, count), endTime: waveforms.endTime };
}

/** Lets waveforms drive the top module's inputs of the same names. Throws a `Problem` if they can drive none. */
export function withStimulus(
  netlist: Netlist,
  ports: readonly ast.Wire[],
  inputSignals: Iterable<number>,
  waveforms: Waveforms,
  report: Report,
): Netlist {
  const match = chooseScope(netlist, inputsOf(netlist, inputSignals), waveforms, report);
  reportContested(netlist, match, report);
  const taps = tapsOf(ports, match, report);
  const init = netlist.gates.init.slice();
  const stimulus = collect(netlist, waveforms, taps, init, report);
  return immer.produce(netlist, (draft) => {
    draft.gates.init = init;
    draft.start = declaredStart({ ...netlist, gates: { ...netlist.gates, init } });
    draft.stimulus = stimulus;
  });
}
