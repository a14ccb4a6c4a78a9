import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { formatTime, groupDigits } from "../diagnostics/wording.js";
import { netName } from "../netlist/names.js";
import { gateSpan } from "../netlist/netlist.js";
import type { Kernel } from "./kernel.js";
import { CANCELLED, FAULT_END, FAULT_START, RECORD_SHIFT } from "./layout.js";

/** Names the net for which most events wait, when there are more than the limit allows. */
export function explainOverflow({ netlist, queue, faults }: Kernel): Problem {
  const counts = new Int32Array(netlist.gates.count);
  const latest = new Float64Array(netlist.gates.count);
  const ofFaults = new Int32Array(netlist.gates.count);
  queue.forEach((event, subject, action) => {
    const isFault = action === FAULT_START || action === FAULT_END;
    // Each process and cell has only one timer.
    if (action >= CANCELLED && !isFault) return;
    const row = (isFault ? (faults.state.armed.get(subject)?.gate ?? 0) : subject) >> RECORD_SHIFT;
    counts[row]++;
    ofFaults[row] += Number(isFault);
    latest[row] = Math.max(latest[row], queue.timeOf(event));
  });
  const row = counts.reduce((most, count, at) => (count > counts[most] ? at : most), 0);
  const place = 2 * ofFaults[row] > counts[row] ? "for faults on" : "in the channel of";
  return new Problem(
    "limit",
    `more than ${groupDigits(LIMITS.pendingEvents)} events are pending at ${formatTime(queue.now)}, ` +
      `${groupDigits(counts[row])} of them ${place} \`${netName(netlist, row)}\``,
    gateSpan(netlist.gates, row),
    `the last of those is due in ${formatTime(latest[row] - queue.now)}; is that delay meant to be so long?`,
  );
}
