import { LEVEL_NAMES } from "../../cells/level.js";
import { formatTime } from "../../diagnostics/wording.js";
import type { NetFault } from "../../kernel/faults.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import type { Result } from "../../kernel/result.js";
import { netName } from "../../netlist/names.js";
import type { Netlist } from "../../netlist/netlist.js";
import { isCaptureFault } from "../../netlist/program.js";
import type { Mark } from "../page-data.js";
import type { SourceLines } from "./source-lines.js";

function faultMark(netlist: Netlist, fault: NetFault, netsByName: ReadonlyMap<string, number>): Mark {
  const { kind, gate, from, until, level, other, when } = fault;
  const name = netName(netlist, gate >> RECORD_SHIFT);
  const lasts = Number.isFinite(until) ? `for ${formatTime(until - from)}` : "";
  const words = [
    `${Number.isFinite(until) || kind === "seu" ? "" : "permanent "}${kind} fault`,
    level === undefined ? "" : `${isCaptureFault(kind) ? "on changes to" : "at"} ${LEVEL_NAMES[level]}`,
    other === undefined ? "" : `${kind === "drive" ? "from" : "with"} ${netName(netlist, other >> RECORD_SHIFT)}`,
    kind === "seu" ? "" : lasts,
    when === undefined ? "" : "while its condition holds",
  ].filter(Boolean);
  return {
    kind: "fault",
    time: from,
    until: kind === "seu" ? from : Math.min(until, Number.MAX_SAFE_INTEGER),
    net: netsByName.get(name),
    title: name,
    details: [words.join(" ")],
  };
}

/** Failed checks first, then faults, then what was observed; each in order of time. */
export function marksOf(
  netlist: Netlist,
  { failures, observations }: Result,
  faults: readonly NetFault[],
  netsByName: ReadonlyMap<string, number>,
  lines: SourceLines,
): Mark[] {
  return [
    ...failures.map(
      ({ check, time, message, location, notes }): Mark => ({
        kind: "failure",
        time,
        title: `check "${check}" failed${netlist.expectedFailures.includes(check) ? ", as expected" : ""}`,
        details: [message, ...notes.map((note) => note.message)],
        line: location && lines.of(location),
      }),
    ),
    ...faults.toSorted((a, b) => a.from - b.from).map((fault) => faultMark(netlist, fault, netsByName)),
    ...observations.map(({ kind, time, net, cause, location }) => ({
      kind,
      time,
      net: netsByName.get(net),
      title: net,
      details: [`${kind}: ${cause}`],
      line: lines.of(location),
    })),
  ];
}
