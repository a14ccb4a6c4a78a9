import { findChain } from "../analysis/causes/chain.js";
import { criticalCycle } from "../analysis/causes/cycle.js";
import { fold } from "../analysis/causes/fold.js";
import { findSuspects } from "../analysis/causes/suspect.js";
import { describeKind, describeMove } from "../analysis/causes/wording.js";
import { plainError } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/wording.js";
import { formatTime, load, type Netlist, type Simulation } from "../index.js";
import { findSignals, matchSignals, suggestPath } from "../netlist/glob.js";
import { netName } from "../netlist/names.js";
import { jobFields, loadOptionsOf, type RunFlags } from "./flags.js";
import { PreparedJob, readingOf } from "./job.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";
import { chainJson, chainLines, cycleJson, cycleLines } from "./why-report.js";

export interface WhyFlags extends RunFlags {
  readonly test?: string;
  readonly top?: string;
  readonly at?: number;
  readonly cycle?: boolean;
  readonly all?: boolean;
}

function netsOf(netlist: Netlist, path: string): number[] {
  const signals = findSignals(netlist, path) ?? matchSignals(netlist, path);
  if (signals.length === 0) throw plainError("unknown-name", `there is no net \`${path}\``, suggestPath(netlist, path));
  return signals.map((signal) => netlist.signals.net[signal]);
}

function showCycle(
  netlist: Netlist,
  start: () => Simulation,
  nets: number[],
  at: number | undefined,
  json?: boolean,
): number {
  if (netlist.gates.count === 0) throw plainError("usage", "this design has no nets");
  const { steps, omitted, time } = findChain({ start, nets, at });
  const cycle = criticalCycle(omitted > 0 ? steps.slice(1) : steps);
  if (json) printJson(cycleJson(netlist, cycle));
  else if (cycle) printLines(cycleLines(netlist, cycle));
  else {
    const origin = [describeMove(netlist, steps[0]), describeKind(netlist, steps[0])].filter(Boolean).join(": ");
    printLines([
      `no cycle by ${formatTime(time)}: the chain has ${plural(steps.length + omitted, "step")}, from ${formatTime(steps[0].time)} (${printable(origin)})`,
      "either the pace is set from outside, as by a clock, or the run is too short to show a steady state",
    ]);
  }
  return cycle ? EXIT.held : EXIT.limit;
}

export function why(file: string, asked: string | undefined, flags: WhyFlags, log: DiagnosticLog): number {
  const { test, top, json, cycle, all, until } = flags;
  if (flags.at !== undefined && until !== undefined && flags.at > until)
    throw plainError("usage", "--at is later than --until");
  const design = load(file, loadOptionsOf(flags));
  const reading = readingOf(design, loadOptionsOf(flags));
  const prepared = new PreparedJob({ ...jobFields(flags), until: flags.at ?? until, file, reading, test, top }, design);
  const { netlist, firstSeed } = prepared;
  log.add(netlist.diagnostics);
  const start = (): Simulation => prepared.start(firstSeed, undefined);
  if (cycle) return showCycle(netlist, start, asked === undefined ? [] : netsOf(netlist, asked), prepared.until, json);

  const suspects = asked === undefined ? findSuspects(start(), prepared.until) : [];
  const suspect = suspects.find(({ check }) => !netlist.expectedFailures.includes(check)) ?? suspects.at(0);
  const path = asked ?? suspect?.net;
  if (path === undefined)
    throw plainError("usage", "no check on a net fails in this run", "name a net, as in `anet why FILE NET --at 5ns`");
  const chain = findChain({ start, nets: netsOf(netlist, path), at: suspect?.time ?? prepared.until, all });
  if (!suspect && flags.at !== undefined && chain.time < flags.at) {
    const complaint = `the run ends at ${formatTime(chain.time)}, before ${formatTime(flags.at)}`;
    throw plainError("usage", complaint, "without --at, the level at the end is explained");
  }
  const entries = all ? chain.steps : fold(chain);
  // The nets of a pattern make no word, so the answer names the one that it explains.
  const subject = chain.steps[chain.steps.length - 1];
  const [name, levels] = findSignals(netlist, path)
    ? [path, chain.levels]
    : [netName(netlist, subject.net), [subject.level]];
  if (json) printJson(chainJson(netlist, name, { ...chain, levels }, entries));
  else printLines(chainLines(netlist, name, { ...chain, levels }, entries));
  return EXIT.held;
}
