import { isClean, LEVEL_NAMES, META } from "../../cells/level.js";
import { formatTime } from "../../diagnostics/wording.js";
import { netName } from "../../netlist/names.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist } from "../../netlist/netlist.js";
import { type Change, NO_CAUSE, type Reading } from "./log.js";

const MOVES = ["falls", "rises", "goes to 'm", "goes to 'x"];

export function describeMove(netlist: Netlist, { net, level, kind }: Change): string {
  return `${netName(netlist, net)} ${kind === "start" ? `starts at ${LEVEL_NAMES[level]}` : MOVES[level]}`;
}

export function describeReading(netlist: Netlist, { net, level, time }: Reading): string {
  return `${netName(netlist, net)} = ${LEVEL_NAMES[level]} since ${time === 0 ? "time 0" : formatTime(time)}`;
}

/** Why a gate or a cell makes an unclean level from clean ones. */
function describeUpset(netlist: Netlist, { net, level }: Change): string {
  const kind = netlist.gates.kind[net];
  if (level !== META) return kind === GateKind.Rules ? "a rising and a falling rule are both on" : "its function is 'x";
  if (cellOf(netlist, net)) return "its data changed inside the window";
  return holdsStateOnNet(kind) ? "a runt pulse" : "its function is 'm";
}

/** What there is to say of a change, beyond that its gate followed the step before. */
export function describeKind(netlist: Netlist, change: Change): string {
  const lateness = change.slowed && `a slow fault adds ${formatTime(change.slowed)}`;
  return [describeReason(netlist, change), lateness].filter(Boolean).join("; ");
}

function describeReason(netlist: Netlist, change: Change): string {
  const { kind, net, level, cause, data } = change;
  const reading = data ? describeReading(netlist, data) : "";
  const isBorn = !isClean(level) && data?.level !== level;
  switch (kind) {
    case "gate":
      if (isBorn) return describeUpset(netlist, change);
      if (data) return isClean(level) ? `granting ${reading}` : `passing on ${reading}`;
      return cause === NO_CAUSE ? "excited from the start" : "";
    case "sample":
      return `${cellOf(netlist, net)?.spec.type} takes ${reading}${isBorn ? ", inside its window" : ""}`;
    case "resolution":
      return "metastability resolves";
    case "contest":
      return `wins the contest with ${reading}`;
    case "hazard":
      return "a hazard: its pending event was called back";
    case "process":
      return cause === NO_CAUSE ? "stimulus from a process" : "by a process that the step before woke";
    case "spec":
      return cause === NO_CAUSE ? "the specification allows it from the start" : "the specification then allows it";
    case "fault-end":
      return "a fault ends";
    case "fault":
      return "a fault";
    case "start":
      return "";
    default:
      return kind;
  }
}
