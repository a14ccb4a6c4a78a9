import type { Circuit, Expression, Level } from "./circuit.js";
import { evaluate } from "./levels.js";

export interface Event {
  readonly time: number;
  readonly happen: () => void;
}

/** The time, the sorted list of events, the levels that the nets show, and what has been observed. */
export class World {
  now = 0;
  events: Event[] = [];
  levels: Level[] = [];
  readonly observed = { hazard: 0, metastable: 0, interference: 0 };

  constructor(readonly circuit: Circuit) {}

  schedule(time: number, happen: () => void): Event {
    const event = { time: Math.max(time, this.now), happen };
    this.events.splice(this.events.findLastIndex((other) => other.time <= event.time) + 1, 0, event);
    return event;
  }

  cancel(event: Event | undefined) {
    this.events = this.events.filter((other) => other !== event);
  }

  hasDue() {
    return this.events[0]?.time === this.now;
  }

  /** The level of an expression, or of an optional input. */
  read(input: Expression | undefined, absent: Level = 0): Level {
    return input === undefined ? absent : evaluate(input, (net) => this.levels[net]);
  }
}
