import type { CauseLog } from "../../analysis/causes/log.js";
import { CauseRecorder } from "../../analysis/causes/recorder.js";
import { tap } from "../../analysis/causes/tap.js";
import type { NetFault } from "../../kernel/faults.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import type { Simulation } from "../../simulation.js";

const MOST_FAULTS = 1000;

/** Collects what a page shows of a run, which must not have begun. Of a long run it keeps the end. */
export class Capture {
  readonly log: CauseLog;
  /** The level of each net before the oldest change that is kept. */
  readonly start: Uint8Array;
  readonly faults: NetFault[] = [];
  faultCount = 0;

  constructor(
    readonly simulation: Simulation,
    capacity?: number,
  ) {
    const { netlist, nets, faults } = simulation.kernel;
    const { log } = new CauseRecorder(simulation, capacity);
    this.log = log;
    this.start = Uint8Array.from({ length: netlist.gates.count }, (_, net) => nets.level(net << RECORD_SHIFT));
    tap(log, "add", () => {
      const oldest = log.count % log.capacity;
      if (log.count >= log.capacity) this.start[log.columns.net[oldest]] = log.columns.level[oldest];
    });
    tap(faults, "arm", (fault) => {
      if (fault.until > fault.from && this.faultCount++ < MOST_FAULTS) this.faults.push(fault);
    });
  }

  /** Forgets all but the last changes, once the run is over. */
  keepLast(count: number): void {
    const { log, start } = this;
    const { capacity, columns } = log;
    const from = Math.max(log.first, log.count - count);
    for (let at = log.first; at < from; at++) start[columns.net[at % capacity]] = columns.level[at % capacity];
    log.keepFrom = from;
  }
}
