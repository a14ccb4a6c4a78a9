import { type Circuit, FIGHT, type Levels } from "./generator.js";

/** The levels of the nets and the resets, and by net what a latch or a flip-flop holds. */
export interface State {
  levels: Levels;
  stored: Levels;
}

interface Step {
  state: State;
  /** The delayed gates that were disabled, if only for a round. */
  disabled: number[];
  failure?: "oscillation" | "interference";
}

export const keyOf = ({ levels, stored }: State) => `${levels.join("")} ${stored.join("")}`;

/** Brute force on a generated circuit's own functions. It shares nothing with the verifier. */
export class PlainCircuit {
  private readonly nets: number[];
  /** Whether some event under reset starts a race in a loop without delay. */
  races = false;

  constructor(private readonly circuit: Circuit) {
    this.nets = [...circuit.gates.keys()];
  }

  private target({ levels, stored }: State, net: number) {
    const { next, inversion = 0 } = this.circuit.gates[net];
    return next ? next(levels) : stored[net] ^ inversion;
  }

  excited(state: State) {
    return this.nets.filter(
      (net) => this.circuit.gates[net].isDelayed && this.target(state, net) === 1 - state.levels[net],
    );
  }

  fighting(state: State) {
    return this.nets.filter((net) => this.target(state, net) === FIGHT);
  }

  /** Flips some nets, and lets the instant pass. */
  private step(from: State, flipped: number[]): Step {
    const { gates } = this.circuit;
    const levels = from.levels.map((level, net) => level ^ Number(flipped.includes(net)));
    const state = { levels, stored: from.stored };
    const step: Step = { state, disabled: [] };
    let excited = this.excited(from).filter((net) => !flipped.includes(net));
    for (let lastRound = from.levels; ; ) {
      for (const net of this.nets.filter((each) => gates[each].isPlain && !gates[each].isDelayed)) {
        const together = [net, gates[net].partner ?? net];
        for (let turn = 0; together.some((each) => this.target(state, each) !== levels[each]); turn++) {
          if (turn > 4) return { ...step, failure: "oscillation" };
          for (const [at, level] of together.map((each) => this.target(state, each)).entries())
            levels[together[at]] = level;
        }
      }
      step.disabled.push(...excited.filter((net) => this.target(state, net) === levels[net]));
      excited = this.excited(state);
      const stored = gates.map(({ store }, net) => store?.(state.stored[net], levels, lastRound, from.levels) ?? 0);
      const next = levels.map((level, net) => {
        if (!gates[net] || gates[net].isDelayed || gates[net].isPlain) return level;
        const target = this.target({ levels, stored }, net);
        return target === FIGHT ? level : target;
      });
      if (keyOf({ levels: next, stored }) === keyOf(state)) return step;
      if (this.fighting(state).length > 0) step.failure = "interference";
      lastRound = [...levels];
      levels.splice(0, levels.length, ...next);
      state.stored = stored;
    }
  }

  /** Every state with the resets held in which all that has no delay is at rest. */
  private powerUps() {
    const { gates, resets } = this.circuit;
    const cells = this.nets.filter((net) => gates[net].store);
    return Array.from({ length: 2 ** (gates.length + cells.length) }, (_, bits) => ({
      levels: [...this.nets.map((net) => (bits >> net) & 1), ...resets.map(({ level }) => level)],
      stored: this.nets.map((net) => (gates[net].store ? (bits >> (gates.length + cells.indexOf(net))) & 1 : 0)),
    })).filter((state) => {
      const step = this.step(state, []);
      return !step.failure && keyOf(step.state) === keyOf(state);
    });
  }

  /** The states that can follow a cycle of events under reset which keeps no gate waiting for ever. */
  afterReset() {
    const states = this.powerUps();
    const numbers = new Map(states.map((state, number) => [keyOf(state), number]));
    const arcs = states.map((state) =>
      [...this.excited(state), ...this.fighting(state)].flatMap((net) => {
        const { state: next, disabled, failure } = this.step(state, [net]);
        this.races ||= failure === "oscillation";
        return failure === "oscillation" ? [] : { to: numbers.get(keyOf(next)) as number, served: [net, ...disabled] };
      }),
    );
    const reach = states.map((_, first) => {
      const reached = new Set([first]);
      for (const state of reached) for (const { to } of arcs[state]) reached.add(to);
      return reached;
    });
    const lasting = [...states.keys()].filter((first) => {
      const cycle = [...reach[first]].filter((other) => reach[other].has(first));
      const isServed = (net: number) =>
        cycle.some(
          (state) =>
            !this.excited(states[state]).includes(net) ||
            arcs[state].some(({ to, served }) => reach[to].has(first) && served.includes(net)),
        );
      return this.excited(states[first]).every(isServed);
    });
    return [...new Set(lasting.flatMap((first) => [...reach[first]]))].map((number) => states[number]);
  }

  /** Ends the reset in each of these states and searches on. Gives the length of each check's shortest trace. */
  explore(starts: State[]) {
    const { gates, resets, allowed, holds } = this.circuit;
    const shortest: Record<string, number> = {};
    const found = new Map<string, { state: State; depth: number }>();
    const moved = new Set<number>();
    const arrive = ({ state, disabled, failure }: Step, depth: number, fired?: number) => {
      const isChoice = (net: number) => gates[net].kind === "mutex" && gates[net].partner === fired;
      if (!allowed && !disabled.every(isChoice)) shortest.hazard ??= depth;
      if (failure) shortest[failure] ??= depth;
      else if (!found.has(keyOf(state))) found.set(keyOf(state), { state, depth });
    };
    const resetNets = resets.map((_, at) => gates.length + at);
    for (const start of starts) {
      if (this.fighting(start).length > 0) shortest.interference = 0;
      else arrive(this.step(start, resetNets), 0);
    }
    for (const { state, depth } of found.values()) {
      const note = (check: string) => {
        shortest[check] = Math.min(shortest[check] ?? depth, depth);
      };
      if (this.fighting(state).length > 0) {
        note("interference");
        continue;
      }
      if (!holds(state.levels)) note("always");
      if (this.excited(state).length === 0) note("deadlock");
      for (const net of this.excited(state)) {
        moved.add(net);
        arrive(this.step(state, [net]), depth + 1, net);
      }
    }
    return { states: found.size, shortest, still: this.nets.filter((net) => gates[net].isDelayed && !moved.has(net)) };
  }
}
