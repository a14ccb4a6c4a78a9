import type { Kernel } from "./kernel.js";
import { LEVEL_MASK, RECORD_SHIFT, STIMULUS } from "./layout.js";

/** Plays the netlist's stimulus. However long that is, only its next instant is in the queue. */
export class Player {
  /** The first change that has not been played. */
  readonly state = { position: 0 };

  constructor(private readonly kernel: Kernel) {}

  scheduleNext(): void {
    const { netlist, queue } = this.kernel;
    const time = netlist.stimulus?.times[this.state.position];
    if (time !== undefined) queue.schedule(time - queue.now, 0, STIMULUS);
  }

  /** Delivers the changes of the present instant. */
  play(): void {
    const { netlist, queue, nets } = this.kernel;
    const { state } = this;
    const { stimulus } = netlist;
    while (stimulus?.times[state.position] === queue.now) {
      const change = stimulus.changes[state.position++];
      nets.deliver((change >> 2) << RECORD_SHIFT, change & LEVEL_MASK);
    }
    this.scheduleNext();
  }
}
