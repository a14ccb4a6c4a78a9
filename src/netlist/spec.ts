import { isClean } from "../cells/level.js";
import { Problem } from "../diagnostics/diagnostic.js";
import { listWords, plural } from "../diagnostics/wording.js";
import type * as ast from "../dsl/ast.js";
import type { Automaton, SpecSignal } from "../stg/automaton.js";
import { immer } from "./edits.js";
import { findSignals, suggestPath } from "./glob.js";
import { netName } from "./names.js";
import {
  type BoundSpec,
  cellOf,
  GateKind,
  gateSpan,
  hasDelay,
  holdsState,
  holdsStateOnNet,
  type Netlist,
} from "./netlist.js";
import { declaredStart } from "./start.js";

type Report = (problem: Problem) => void;

/** A specification as it is read, before it has met a circuit. */
export type Spec = Omit<BoundSpec, "nets">;

/** A foreign bus keeps its own indices in a specification, though here its rightmost bit is number 0. */
function renumbered(path: string, wires: readonly ast.Wire[]): string | undefined {
  const [, bus, index] = /^(.+)\[(-?\d+)\]$/.exec(path) ?? [];
  const range = wires.find(({ name }) => name.name === bus)?.range;
  if (!range) return path;
  const isInside = Number(index) >= Math.min(...range) && Number(index) <= Math.max(...range);
  return isInside ? `${bus}[${Math.abs(Number(index) - range[1])}]` : undefined;
}

function netOf(netlist: Netlist, wires: readonly ast.Wire[], { name, span }: SpecSignal): number | Problem {
  const written = name.replaceAll("`", "");
  const path = renumbered(written, wires);
  const found = path === undefined ? undefined : findSignals(netlist, path);
  if (!found) {
    const hint = suggestPath(netlist, written) ?? { message: "the circuit is declared here", span: netlist.span };
    return new Problem("unknown-name", `\`${netlist.name}\` has no net \`${written}\``, span, hint);
  }
  if (found.length === 1) return netlist.signals.net[found[0]];
  const message = `\`${written}\` has ${plural(found.length, "bit")} in \`${netlist.name}\`, but a signal is one bit`;
  return new Problem("width", message, span, `name a bit, as in \`${written}[0]\``);
}

/** By signal. Undefined if one of them has been reported. */
function netsOf(netlist: Netlist, wires: readonly ast.Wire[], { signals }: Automaton, report: Report) {
  const { gates } = netlist;
  const owners = new Map<number, SpecSignal>();
  for (const signal of signals) {
    const { name, direction, span } = signal;
    const net = netOf(netlist, wires, signal);
    if (net instanceof Problem) {
      report(net);
      continue;
    }
    const owner = owners.get(net);
    if (owner) {
      const message = `\`${owner.name}\` and \`${name}\` are one net in \`${netlist.name}\``;
      report(new Problem("duplicate", message, span, "put a gate between them, or leave one out of the specification"));
    } else if (direction === "output" && gates.kind[net] === GateKind.Input) {
      const message = `\`${name}\` is an output of the specification, but an input of \`${netlist.name}\``;
      const declared = { message: "the input is declared here", span: gateSpan(gates, net) };
      report(new Problem("type", message, span, declared, "a specification names directions as the circuit sees them"));
    } else {
      owners.set(net, signal);
    }
  }
  return owners.size === signals.length ? [...owners.keys()] : undefined;
}

/** Gives the specification's initial values to those of its nets whose start the circuit leaves open. */
function startOf(netlist: Netlist, { automaton, nets }: BoundSpec): { init: Uint8Array; start: Uint8Array } {
  const init = netlist.gates.init.slice();
  const adopt = (isOpen: (net: number) => boolean): Uint8Array => {
    for (const [at, net] of nets.entries()) {
      const { initial } = automaton.signals[at];
      if (initial !== undefined && !isClean(init[net]) && isOpen(net)) init[net] = initial;
    }
    return declaredStart({ ...netlist, gates: { ...netlist.gates, init } });
  };
  // A mutex always starts free. Plain gates come second, as the inputs and the stored levels may decide them.
  const stores = (net: number): boolean => holdsState(netlist, net) && cellOf(netlist, net)?.spec.type !== "mutex";
  const first = adopt((net) => netlist.gates.kind[net] === GateKind.Input || stores(net));
  return { init, start: adopt((net) => !isClean(first[net])) };
}

/** Ties the signals of a specification to the nets of the same paths. `wires` are those of the top module. */
export function withSpec(netlist: Netlist, wires: readonly ast.Wire[], spec: Spec, report: Report): Netlist {
  const nets = netsOf(netlist, wires, spec.automaton, report);
  if (!nets) return netlist;
  const bound = { ...spec, nets };
  const { init, start } = startOf(netlist, bound);
  const started = immer.produce(netlist, (draft) => {
    draft.gates.init = init;
    draft.start = start;
  });
  return { ...started, spec: bound };
}

export function warnOfIdleInputs(netlist: Netlist, report: Report): void {
  const { gates, spec } = netlist;
  if (!spec) return;
  const named = new Set(spec.nets);
  const idle: number[] = [];
  for (let net = 0; net < gates.count; net++) if (gates.kind[net] === GateKind.Input && !named.has(net)) idle.push(net);
  if (idle.length === 0) return;
  const message = `the specification does not have ${listWords(idle.map((net) => `\`${netName(netlist, net)}\``))}`;
  const hint = "an input that nothing drives stays at its start level, unless `verify --reset` releases it";
  report(new Problem("ignored", message, gateSpan(gates, idle[0]), hint));
}

/** Such a circuit answers each input at once, and so shows none of its races. */
export function warnOfNoDelay(netlist: Netlist, isForeign: boolean, report: Report): void {
  const { gates, spec, arcs } = netlist;
  if (!spec || arcs.size > 0) return;
  const isPlain = (kind: number): boolean => kind === GateKind.Logic || holdsStateOnNet(kind);
  if (!gates.kind.some(isPlain) || gates.kind.some((_, gate) => hasDelay(netlist, gate))) return;
  const message = `no gate of \`${netlist.name}\` has a delay, so its gates cannot race each other or the specification`;
  const hint = isForeign
    ? "give them one, as in `--gate-delay 10ps`"
    : "give them one with `after`, or foreign gates with --gate-delay";
  report(new Problem("no-delay", message, netlist.span, hint));
}
