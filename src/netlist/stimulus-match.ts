import type { Span } from "../diagnostics/source.js";
import { indexSuffix, sizesOf } from "./names.js";
import { bitCount, GateKind, type Netlist } from "./netlist.js";
import type { Waveforms, WaveScope, WaveVariable } from "./waveforms.js";

/** A scalar input, a bus, or one row of an array. */
export interface Input {
  readonly name: string;
  /** Bit 0 first. */
  readonly nets: Int32Array;
  readonly span: Span;
}

/** `width` bits of a variable, from `offset` places left of its rightmost. */
export interface Slice {
  readonly variable: WaveVariable;
  readonly offset: number;
  readonly width: number;
}

export interface Match {
  readonly scope: WaveScope;
  /** The slices of each input that the scope has, lowest first. */
  readonly sources: ReadonlyMap<Input, readonly Slice[]>;
}

export function inputsOf(netlist: Netlist, inputSignals: Iterable<number>): Input[] {
  const { declarations, signals, gates } = netlist;
  const inputs: Input[] = [];
  const isInput = new Uint8Array(signals.net.length);
  for (const signal of inputSignals) isInput[signal] = Number(gates.kind[signals.net[signal]] === GateKind.Input);
  for (let declaration = 0; declaration < declarations.name.length; declaration++) {
    if (declarations.scope[declaration] !== 0) continue;
    const sizes = sizesOf(netlist, declaration);
    const [width, rows] = [sizes.at(-1) ?? 1, sizes.slice(0, -1)];
    const start = declarations.sourceStart[declaration];
    for (let row = 0; row < bitCount(rows); row++) {
      const first = declarations.firstSignal[declaration] + row * width;
      if (!isInput.subarray(first, first + width).includes(1)) continue;
      const name = declarations.name[declaration] + indexSuffix(rows, row);
      inputs.push({ name, nets: signals.net.subarray(first, first + width), span: { start, end: start + 1 } });
    }
  }
  return inputs;
}

/** What is left of a name after VHDL has folded its case, or a writer has replaced its punctuation. */
function loosely(name: string): string {
  return name.toLowerCase().replace(/[^\w[\]]/gu, "_");
}

function stemOf(name: string): string {
  return loosely(name).split("[", 1)[0];
}

function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export function widthOf(slices: readonly Slice[]): number {
  return slices.reduce((sum, { width }) => sum + width, 0);
}

function whole(variable: WaveVariable): Slice {
  return { variable, offset: 0, width: variable.width };
}

/** A bus, from one variable or from pieces that adjoin. */
function busOf(pieces: readonly WaveVariable[], width: number): Slice[] {
  const fitting = pieces.find((piece) => piece.width === width && (width > 1 || !piece.range));
  if (fitting || pieces.some(({ range }) => !range)) return [whole(fitting ?? pieces[0])];
  const lowest = ({ range = [0, 0] }: WaveVariable): number => Math.min(...range);
  const sorted = pieces.toSorted((a, b) => lowest(a) - lowest(b) || b.width - a.width);
  const slices: Slice[] = [];
  let next = lowest(sorted[0]);
  for (const piece of sorted) {
    if (lowest(piece) !== next) continue;
    slices.push(whole(piece));
    next += piece.width;
  }
  return slices;
}

/** A scalar whose name is that of one bit of a bus. */
function bitOf(pieces: readonly WaveVariable[], index: number): Slice[] | undefined {
  let found: Slice[] | undefined;
  for (const variable of pieces) {
    if (!variable.range && variable.width === 1) continue;
    const [left, right] = variable.range ?? [variable.width - 1, 0];
    if (index < Math.min(left, right) || index > Math.max(left, right)) continue;
    if (variable.width === 1) return [whole(variable)];
    found ??= [{ variable, offset: Math.abs(index - right), width: 1 }];
  }
  return found;
}

function slicesOf(name: string, width: number, variables: ReadonlyMap<string, WaveVariable[]>): Slice[] | undefined {
  const pieces = variables.get(name);
  if (pieces) return busOf(pieces, width);
  const [, bus, index] = /^(.+)\[(-?\d+)\]$/.exec(name) ?? [];
  return bus === undefined ? undefined : bitOf(variables.get(bus) ?? [], Number(index));
}

function compare(a: readonly number[], b: readonly number[]): number {
  return a.map((each, at) => each - b[at]).find((difference) => difference !== 0) ?? 0;
}

/** The scopes that fit the top module best, in the order of the file. None if no scope has any input. */
export function bestMatches(netlist: Netlist, inputs: readonly Input[], { scopes }: Waveforms): Match[] {
  const byStem = grouped(inputs, ({ name }) => stemOf(name));
  const ownNames = new Set([
    ...netlist.declarations.name.filter((_, at) => netlist.declarations.scope[at] === 0),
    ...netlist.scopes.name.filter((_, at) => netlist.scopes.parent[at] === 0),
  ]);
  const ownStems = new Set([...ownNames].map(stemOf));
  const taken = new Set([...ownNames].map((name) => name.split("[", 1)[0]));
  let best: Match[] = [];
  let bestScore: number[] = [];
  for (const scope of scopes) {
    const stems = new Set(scope.variables.map(({ name }) => stemOf(name)));
    const candidates = [...stems].flatMap((stem) => byStem.get(stem) ?? []);
    if (candidates.length === 0) continue;
    const exact = grouped(scope.variables, ({ name }) => name);
    // A variable that is spelled just like one net is no stand-in for another.
    const spare = scope.variables.filter(({ name }) => !taken.has(name.split("[", 1)[0]));
    const loose = grouped(spare, ({ name }) => loosely(name));
    const sources = new Map<Input, Slice[]>();
    let fitting = 0;
    for (const input of candidates) {
      const { name, nets } = input;
      const slices = slicesOf(name, nets.length, exact) ?? slicesOf(loosely(name), nets.length, loose);
      if (!slices) continue;
      sources.set(input, slices);
      if (widthOf(slices) === nets.length && slices[0].variable.hasLevels) fitting++;
    }
    if (sources.size === 0) continue;
    const shared = [...stems, ...[...scope.children.keys()].map(stemOf)].filter((stem) => ownStems.has(stem));
    const isNamesake = loosely(scope.name) === loosely(netlist.name);
    const score = [sources.size, fitting, Number(isNamesake), shared.length, -scope.depth];
    const order = best.length === 0 ? 1 : compare(score, bestScore);
    if (order > 0) [best, bestScore] = [[], score];
    if (order >= 0) best.push({ scope, sources });
  }
  return best;
}
