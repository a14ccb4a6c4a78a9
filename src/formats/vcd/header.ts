import { Problem, type ProblemList } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { Span } from "../../diagnostics/source.js";
import type { WaveScope, WaveVariable } from "../../netlist/waveforms.js";
import { quoted, type Word, type Words } from "./words.js";

export interface Header {
  readonly scopes: readonly WaveScope[];
  /** By identifier code. */
  readonly waves: ReadonlyMap<string, number>;
  /** By wave; 0 for one that has no levels. */
  readonly widths: readonly number[];
  /** The unit of time is `factor * 10 ** exponent` femtoseconds. */
  readonly timescale: { readonly factor: number; readonly exponent: number };
  /** Whether anet wrote the file. */
  readonly isOwn: boolean;
  /** Where the changes begin in the text. */
  readonly end: number;
}

const EXPONENTS: Readonly<Record<string, number>> = { s: 15, ms: 12, us: 9, ns: 6, ps: 3, fs: 0, as: -3, zs: -6 };
const WITHOUT_LEVELS = /^(real|realtime|shortreal|real_parameter|string|event|port)$/;
const REMARKS = new Set(["$comment", "$date", "$attrbegin", "$attrend", "$timezero"]);

function timescaleOf(body: readonly Word[], span: Span): Header["timescale"] {
  const written = body.map(({ text }) => text).join("");
  const [, whole, fraction = "", unit] = /^(\d{1,15})(?:\.(\d{1,15}))?([munpfaz]?s)$/.exec(written.toLowerCase()) ?? [];
  const factor = Number(whole + fraction);
  if (!(factor > 0)) throw new Problem("syntax", `${quoted(written)} is not a timescale`, span, "one is `10ps`");
  return { factor, exponent: EXPONENTS[unit] - fraction.length };
}

function unescaped(name: string): string {
  if (!name.startsWith("\\")) return name;
  // Icarus doubles the backslashes inside a name; VHDL closes it with another.
  return name.slice(1).replace(/\\(\\|$)/g, "$1");
}

/** Splits `d [7:0]`, `d[7:0]` or `d[3]`. Brackets that do not fit the width are part of the name, as in a memory's word. */
function referenceOf(words: readonly Word[], width: number): Pick<WaveVariable, "name" | "range"> {
  const name = words.map(({ text }, at) => (at === 0 ? unescaped(text) : text)).join("");
  const open = name.lastIndexOf("[");
  const [, left, right = left] = /^\[(-?\d{1,10})(?::(-?\d{1,10}))?\]$/.exec(name.slice(open)) ?? [];
  if (open < 1 || left === undefined) return { name };
  if (Math.abs(Number(left) - Number(right)) + 1 === width)
    return { name: name.slice(0, open), range: [Number(left), Number(right)] };
  // Packed arrays are dumped flat, under the range of one dimension.
  return { name: left === right ? name : name.slice(0, open) };
}

/** Reads the declarations, up to `$enddefinitions`. */
export function readHeader(words: Words, problems: ProblemList): Header {
  let scope: WaveScope = { name: "", depth: 0, children: new Map(), variables: [] };
  const scopes = [scope];
  const waves = new Map<string, number>();
  const widths: number[] = [];
  let timescale: Header["timescale"] | undefined;
  let isOwn = false;
  const unknown = new Map<string, { span: Span; count: number }>();

  const declare = ([type, size, code, ...reference]: readonly Word[], span: Span): void => {
    if (reference.length === 0 || !/^\d+$/.test(size.text) || reference.some(({ text }) => text === "$var"))
      throw new Problem("syntax", "expected `$var TYPE WIDTH CODE NAME $end`", span);
    const width = Number(size.text);
    if (width > LIMITS.width) throw new Problem("limit", `a variable may have ${LIMITS.width} bits at most`, size);
    const hasLevels = width > 0 && !WITHOUT_LEVELS.test(type.text);
    const wave = waves.get(code.text) ?? widths.push(hasLevels ? width : 0) - 1;
    waves.set(code.text, wave);
    if (widths[wave] !== (hasLevels ? width : 0))
      throw new Problem("width", `the code ${quoted(code.text)} already has another width or type`, size);
    scope.variables.push({ ...referenceOf(reference, width), width, hasLevels, wave, span });
  };
  // A scope may be opened again, as it is for every `$dumpvars` of a test bench.
  const enter = (name: string): WaveScope => {
    const known = scope.children.get(name);
    if (known) return known;
    const child = { name, parent: scope, depth: scope.depth + 1, children: new Map(), variables: [] };
    scope.children.set(name, child);
    scopes.push(child);
    return child;
  };

  for (let command = ""; command !== "$enddefinitions"; ) {
    if (!words.next()) throw words.problem("syntax", "the file ends before `$enddefinitions`");
    const { from } = words;
    command = words.word;
    if (!command.startsWith("$") || command === "$end")
      throw words.problem("syntax", `expected a VCD declaration such as \`$var\`, found ${quoted(command)}`);
    const body: Word[] = [];
    words.finishCommand(body);
    const span = words.span(from);
    if (command === "$var") declare(body, span);
    else if (command === "$scope") scope = enter(unescaped(body[1]?.text ?? ""));
    else if (command === "$timescale") timescale = timescaleOf(body, span);
    else if (command === "$version") isOwn = body[0]?.text === "anet";
    else if (command === "$upscope") {
      if (!scope.parent) throw new Problem("syntax", "this `$upscope` has no `$scope`", span);
      scope = scope.parent;
    } else if (command === "$timezero" && Number(body[0]?.text) !== 0) {
      problems.add(new Problem("ignored", "`$timezero` is ignored: times count as they are written", span));
    } else if (command !== "$enddefinitions" && !REMARKS.has(command)) {
      const seen = unknown.get(command) ?? { span, count: 0 };
      unknown.set(command, { span: seen.span, count: seen.count + 1 });
    }
  }
  for (const [command, { span, count }] of unknown)
    problems.add(new Problem("ignored", `${quoted(command)} is ignored (${count} in this file)`, span));
  if (!timescale) problems.add(words.problem("ignored", "the file has no `$timescale`, so its times count as 1ns"));
  return { scopes, waves, widths, timescale: timescale ?? { factor: 1, exponent: EXPONENTS.ns }, isOwn, end: words.to };
}
