import { RECORD_SHIFT } from "../kernel/layout.js";
import { type ByteSink, VcdWriter } from "../trace/vcd.js";
import type { Walk } from "./walk.js";

/** A trace has an order and no times, so its steps are drawn a nanosecond apart. */
const STEP = 1_000_000;

export function writeTraceVcd({ model: { netlist }, moments }: Walk, sink: ByteSink): void {
  const nets = Int32Array.from(netlist.gates.kind.keys());
  const writer = new VcdWriter(netlist, (net) => moments[0].levels[net], 0, sink, {});
  for (let step = 1; step < moments.length; step++) {
    const { levels } = moments[step];
    const changed = nets.filter((net) => levels[net] !== moments[step - 1].levels[net]);
    writer.record(
      step * STEP,
      changed.map((net) => (net << RECORD_SHIFT) | levels[net]),
      changed.length,
    );
  }
  writer.finish(moments.length * STEP);
}
