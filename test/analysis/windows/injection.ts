import { simulate } from "../../../src/index.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../../../src/kernel/layout.js";
import { requireSignals } from "../../../src/netlist/glob.js";

export const META = 2;

/** The changes that one round of an instant makes to the named nets. */
export interface Round {
  time: number;
  changes: [name: string, level: number][];
}

/** The plain simulator, set up to be struck again and again without elaborating anew. Levels are 0 to 3. */
export class Bench {
  readonly rounds: Round[] = [];
  readonly simulation;
  private readonly gates = new Map<string, number>();
  private readonly fresh;

  constructor(
    private readonly netlist,
    recorded: readonly string[] = [],
  ) {
    this.simulation = simulate(netlist, { watch: [] });
    const { kernel } = this.simulation;
    const names = new Map(recorded.map((name) => [this.gateOf(name), name]));
    const record = (time: number, entries: Int32Array, count: number) => {
      const changes: Round["changes"] = [];
      for (let at = 0; at < count; at++) {
        const name = names.get(entries[at] & ~LEVEL_MASK);
        if (name) changes.push([name, entries[at] & LEVEL_MASK]);
      }
      if (changes.length > 0) this.rounds.push({ time, changes });
    };
    if (recorded.length > 0) kernel.tracers.push({ record });
    this.fresh = kernel.save();
  }

  private gateOf(name: string) {
    const { netlist, gates } = this;
    if (!gates.has(name)) gates.set(name, netlist.signals.net[requireSignals(netlist, name)[0]] << RECORD_SHIFT);
    return gates.get(name) as number;
  }

  restart() {
    this.simulation.kernel.load(this.fresh);
    this.rounds.length = 0;
  }

  level(name: string): number {
    return this.simulation.kernel.nets.level(this.gateOf(name));
  }

  /** As `inject set(name, at = from, width = until - from, value = level)`. Without a level it inverts the net. */
  strike(name: string, from: number, until: number, level?: number) {
    this.simulation.kernel.faults.arm({ kind: "set", gate: this.gateOf(name), from, until, level });
  }

  /** Has an input change in the first round that is still to come at `time`. */
  drive(name: string, level: number, time: number) {
    const { queue } = this.simulation.kernel;
    queue.schedule(time - queue.now, this.gateOf(name), level);
  }

  run(until: number) {
    this.simulation.step(Number.POSITIVE_INFINITY, until);
  }
}
