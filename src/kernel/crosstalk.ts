import { CROSSTALK_EFFECTS, type CrosstalkName } from "../cells/crosstalk.js";
import { type Level, not } from "../cells/level.js";
import type { Armed } from "./faults.js";
import type { Kernel } from "./kernel.js";
import { COUPLED, LEVEL_MASK, TARGET } from "./layout.js";

/** What a `crosstalk` fault has beside its victim. */
export interface Coupling {
  /** The victim may be among them, and then does not count. */
  readonly aggressors: readonly number[];
  readonly effect: CrosstalkName;
  readonly width: number;
  readonly window: number;
}

/** A change that has entered a wire at `time`. */
interface Launch {
  readonly time: number;
  readonly level: Level;
  readonly due: number;
}

/** Watches the changes that enter coupled wires, and strikes a victim with a transient when they meet its fault. */
export class Crosstalk {
  readonly state = {
    /** By gate, its latest. */
    launches: new Map<number, Launch>(),
    /** By fault: its latest pulse, which a change of the victim may still call off. */
    pulses: new Map<number, { strike: number; until: number }>(),
  };
  /** The gates that have launched a change in this round. */
  readonly fresh = new Set<number>();

  constructor(private readonly kernel: Kernel) {}

  /** From now on the changes of these gates leave the hot loop, and so are seen here. */
  couple(gates: readonly number[]): void {
    const { nets, delays } = this.kernel;
    for (const gate of gates) {
      nets.setFlag(gate, COUPLED, true);
      delays.prepare(nets.records, gate);
    }
  }

  noteLaunch(gate: number, level: Level, due: number): void {
    this.state.launches.set(gate, { time: this.kernel.queue.now, level, due });
    this.fresh.add(gate);
  }

  noteRecall(gate: number): void {
    this.state.launches.delete(gate);
  }

  /** Comes after all gates of a round have been evaluated, so that their order does not matter. */
  judge(): void {
    const { fresh, kernel } = this;
    for (const fault of [...kernel.faults.state.armed.values()]) {
      const { gate, coupling, from, holds } = fault;
      if (!coupling || from > kernel.queue.now) continue;
      const pulse = this.state.pulses.get(fault.id);
      if (pulse && fresh.has(gate) && kernel.queue.now <= pulse.until) kernel.faults.callOff(pulse.strike);
      if (holds && (fresh.has(gate) || coupling.aggressors.some((each) => fresh.has(each))))
        this.strike(fault, coupling);
    }
    fresh.clear();
  }

  private strike({ id, gate, from }: Armed, { aggressors, effect, width, window }: Coupling): void {
    const { faults, nets, queue } = this.kernel;
    const { form, pull } = CROSSTALK_EFFECTS[effect];
    const recent = (wire: number): Launch | undefined => {
      const launch = this.state.launches.get(wire);
      return launch && launch.time >= Math.max(from, queue.now - window) ? launch : undefined;
    };
    let [firstLaunch, lastDue] = [queue.now, queue.now];
    for (const aggressor of aggressors.filter((each) => each !== gate)) {
      const launch = recent(aggressor);
      if (launch?.level !== pull) return;
      [firstLaunch, lastDue] = [Math.min(firstLaunch, launch.time), Math.max(lastDue, launch.due)];
    }
    const pullBetween = (start: number, until: number): number =>
      faults.arm({ kind: "set", gate, from: Math.max(start, queue.now), until, level: pull, origin: id });
    const own = recent(gate);
    if (form === "pulse") {
      if (own || (nets.records[gate + TARGET] & LEVEL_MASK) !== not(pull)) return;
      this.state.pulses.set(id, { strike: pullBetween(lastDue, lastDue + width), until: firstLaunch + window });
    } else if (own && own.due > queue.now) {
      if (form === "late" && own.level === not(pull)) pullBetween(own.due, own.due + width);
      if (form === "early" && own.level === pull) pullBetween(own.due - width, own.due);
    }
  }

  summarize(print: (number | string)[]): void {
    const { now } = this.kernel.queue;
    for (const [gate, { time, level, due }] of this.state.launches) print.push(gate, time - now, level, due - now);
  }
}
