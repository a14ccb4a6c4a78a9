import { Problem } from "../diagnostics/diagnostic.js";
import { listWords } from "../diagnostics/wording.js";
import { declarationPath, netName, sizesOf } from "./names.js";
import { bitCount, GateKind, gateSpan, type Netlist, NO_INIT } from "./netlist.js";
import { openLoops } from "./start.js";

/** Warnings that need the whole netlist. `unreset` lists the storing gates that have neither `set` nor `reset`. */
export function lint(netlist: Netlist, unreset: Iterable<number>, report: (problem: Problem) => void): void {
  const { gates, declarations, signals } = netlist;

  for (const loop of openLoops(netlist)) {
    const named = [...loop].filter((gate) => gates.output[gate] >= 0).sort((a, b) => a - b);
    const names = listWords(named.map((gate, at) => (at < 12 ? netName(netlist, gate) : "")));
    const span = gateSpan(gates, named[0] ?? loop[0]);
    report(
      new Problem("unknown-start", `the loop through ${names} starts at 'x`, span, "give one of its nets an `init`"),
    );
  }

  let reportedAt = -1;
  for (const gate of unreset) {
    if (gates.init[gate] !== NO_INIT || gates.sourceStart[gate] === reportedAt) continue;
    reportedAt = gates.sourceStart[gate];
    const message = `\`${netName(netlist, gate)}\` has neither \`init\` nor a reset, so it starts at 0`;
    report(new Problem("no-reset", message, gateSpan(gates, gate)));
  }

  if (!gates.kind.includes(GateKind.Open)) return;
  const exempt = new Set<number>();
  for (let declaration = 0; declaration < declarations.name.length; declaration++) {
    const first = declarations.firstSignal[declaration];
    const nets = signals.net.subarray(first, first + bitCount(sizesOf(netlist, declaration)));
    const start = declarations.sourceStart[declaration];
    const isUnused = nets.every((net) => gates.kind[net] === GateKind.Open);
    // Parts of an array of bundles may well be spare, so only a declaration that is unused throughout is reported.
    if (!isUnused) exempt.add(start);
  }
  for (let declaration = 0; declaration < declarations.name.length; declaration++) {
    const start = declarations.sourceStart[declaration];
    if (exempt.has(start) || bitCount(sizesOf(netlist, declaration)) === 0) continue;
    exempt.add(start);
    const message = `\`${declarationPath(netlist, declaration)}\` is neither driven nor read`;
    report(new Problem("unused", message, { start, end: start + 1 }));
  }
}
