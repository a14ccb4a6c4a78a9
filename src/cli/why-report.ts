import type { Chain } from "../analysis/causes/chain.js";
import type { CriticalCycle } from "../analysis/causes/cycle.js";
import type { Entry } from "../analysis/causes/fold.js";
import type { Change, Reading } from "../analysis/causes/log.js";
import { describeKind, describeMove, describeReading } from "../analysis/causes/wording.js";
import { formatPlace } from "../diagnostics/diagnostic.js";
import { watchMemory } from "../diagnostics/memory.js";
import { locate } from "../diagnostics/source.js";
import { groupDigits, listWords, plural } from "../diagnostics/wording.js";
import { formatTime, type Netlist } from "../index.js";
import { netName } from "../netlist/names.js";
import { paint, printable } from "./terminal.js";

// The answers of `anet why`, as text and as JSON.

const DIGITS = "01mx";

/** A net's level as the language writes it; a bus as its bits, the highest first. */
function levelText(levels: readonly number[]): string {
  const bits = levels.map((level) => DIGITS[level]).reverse();
  return `${levels.length > 1 ? "0b" : levels[0] > 1 ? "'" : ""}${bits.join("")}`;
}

function placeOf(netlist: Netlist, { site }: Change): string {
  // Every step that is shown passes here.
  watchMemory("the whole chain", netlist);
  return formatPlace(locate(netlist.sources, { start: site, end: site }));
}

/** Aligns the rows that have cells: the first `numeric` to the right, and the last, a place, dimmed. */
function table(rows: readonly (string | readonly string[])[], numeric: number): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    if (typeof row !== "string")
      for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  }
  return rows.map((row) => {
    if (typeof row === "string") return `  ${" ".repeat(widths[0])}  ${row}`;
    const cells = row.map(printable).map((cell, at) => {
      if (at === row.length - 1) return paint.dim(cell);
      return at < numeric ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
    });
    return `  ${cells.filter((cell) => cell !== "").join("  ")}`;
  });
}

function entryRow(netlist: Netlist, entry: Entry): string | string[] {
  if ("omitted" in entry) return `… ${plural(entry.omitted, "step")} left out; --all shows them`;
  if ("repeats" in entry)
    return `… the last ${plural(entry.length, "step")} ${plural(entry.repeats, "more time")}, until ${formatTime(entry.until)}`;
  return [formatTime(entry.time), describeMove(netlist, entry), describeKind(netlist, entry), placeOf(netlist, entry)];
}

export function chainLines(netlist: Netlist, path: string, chain: Chain, entries: readonly Entry[]): string[] {
  const { time, levels, birth, recall, inputs, steps } = chain;
  const rows = entries.map((entry) => entryRow(netlist, entry));
  const name = netName(netlist, steps[steps.length - 1].net);
  const alias = levels.length === 1 && name !== path ? ` (the same net as ${name})` : "";
  const headline = `${path} is ${levelText(levels)} at ${formatTime(time)}${alias}`;
  const lines = [paint.bold(printable(headline)), ...table(rows, 1)];
  if (birth) {
    const how = [describeMove(netlist, birth), describeKind(netlist, birth)].filter(Boolean).join(": ");
    const text = `the ${levelText([birth.level])} was born at ${formatTime(birth.time)}, where ${how}`;
    lines.push(`${printable(text)}  ${paint.dim(printable(placeOf(netlist, birth)))}`);
  }
  if (recall) {
    const { level, due, excitedBy } = recall;
    const cause = excitedBy ? ` (${describeMove(netlist, excitedBy)} at ${formatTime(excitedBy.time)})` : "";
    const event = `a change to ${levelText([level])} was due at ${formatTime(due)}${cause}`;
    lines.push(printable(`${event}, but was called back at ${formatTime(recall.time)}`));
  }
  if (inputs.length > 0) {
    const readings = inputs.map((input) => describeReading(netlist, input));
    lines.push(printable(`${name} now reads ${listWords(readings)}`));
  }
  return lines;
}

function readingJson(netlist: Netlist, { time, net, level }: Reading): object {
  return { time, net: netName(netlist, net), level: levelText([level]) };
}

function changeJson(netlist: Netlist, change: Change): object {
  const { kind, data, slowed } = change;
  return {
    ...readingJson(netlist, change),
    kind,
    data: data && readingJson(netlist, data),
    slowed,
    source: placeOf(netlist, change),
  };
}

export function chainJson(netlist: Netlist, path: string, chain: Chain, entries: readonly Entry[]): object {
  const { time, levels, birth, recall, inputs } = chain;
  return {
    net: path,
    time,
    level: levelText(levels),
    steps: entries.map((entry) => ("kind" in entry ? changeJson(netlist, entry) : entry)),
    born: birth && changeJson(netlist, birth),
    cancelled: recall && {
      time: recall.time,
      level: levelText([recall.level]),
      due: recall.due,
      cause: recall.excitedBy && readingJson(netlist, recall.excitedBy),
    },
    inputs: inputs.map((input) => readingJson(netlist, input)),
  };
}

/** Each gate's delays on the cycle, summed, the greatest first. */
function gatesOf({ steps }: CriticalCycle): CriticalCycle["steps"] {
  const byNet = new Map<number, CriticalCycle["steps"][number]>();
  for (const { change, delay } of steps)
    byNet.set(change.net, { change, delay: delay + (byNet.get(change.net)?.delay ?? 0) });
  return [...byNet.values()].sort((a, b) => b.delay - a.delay);
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function cycleLines(netlist: Netlist, cycle: CriticalCycle): string[] {
  const { steps, length, period, laps, dominance, from, to } = cycle;
  const periods = Number((length / period).toFixed(2));
  const rowsOf = (parts: CriticalCycle["steps"], name: (change: Change) => string): string[] =>
    table(
      parts.map(({ change, delay }) => [
        formatTime(delay),
        percent(delay / length),
        name(change),
        placeOf(netlist, change),
      ]),
      2,
    );
  const gates = gatesOf(cycle);
  const rivals = dominance < 1 ? `; it was critical ${percent(dominance)} of the time` : "";
  return [
    paint.bold(
      `period ${formatTime(period)}: the critical cycle takes ${formatTime(length)} (${groupDigits(steps.length)} steps, ${periods} ${periods === 1 ? "period" : "periods"})`,
    ),
    ...rowsOf(steps, (change) => `${describeMove(netlist, change)}${change.slowed ? " (slow fault)" : ""}`),
    ...(gates.length < steps.length ? ["by gate:", ...rowsOf(gates, ({ net }) => netName(netlist, net))] : []),
    `means of ${plural(laps, "lap")} between ${formatTime(from)} and ${formatTime(to)}${rivals}`,
  ];
}

export function cycleJson(netlist: Netlist, cycle: CriticalCycle | undefined): object {
  if (!cycle) return { cycle: null };
  const partJson = ({ change, delay }: CriticalCycle["steps"][number]): object => ({
    net: netName(netlist, change.net),
    delay,
    share: delay / cycle.length,
    source: placeOf(netlist, change),
  });
  const steps = cycle.steps.map((step) => ({ ...partJson(step), level: levelText([step.change.level]) }));
  return { cycle: { ...cycle, steps, gates: gatesOf(cycle).map(partJson) } };
}
