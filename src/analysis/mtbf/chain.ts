import { DATA_PIN } from "../../cells/sampler.js";
import { gateName } from "../../netlist/chip.js";
import type { Domains } from "./domains.js";
import { apertures, greatestExcess, type StageTiming } from "./formula.js";
import { GapProbe, OpenProbe } from "./probes.js";
import type { Trial } from "./trial.js";
import type { Trigger, Wiring } from "./wiring.js";

/** A figure is withheld if failures could be more than this many times as frequent. */
const MOST_EXCESS = 1.5;

/** An edge that takes a stage's output, after the longest delay of the logic between. */
interface Capture {
  readonly trigger: Trigger;
  readonly probe: GapProbe;
  path: number;
}

interface Stage {
  readonly gate: number;
  readonly captures: Map<string, Capture>;
  readonly openings: readonly OpenProbe[];
}

const keyOf = ({ net, levels }: Trigger): string => `${net} ${levels}`;

/** Times the stages of one chain in a run. */
export class ChainProbe {
  private readonly stages: readonly Stage[];

  constructor(
    private readonly wiring: Wiring,
    private readonly domains: Domains,
    private readonly trial: Trial,
    gates: readonly number[],
  ) {
    const { activity } = trial;
    const stages = gates.map((gate) => this.prepare(gate));
    const launch = (at: number, time: number, weight: number): void => {
      for (const { probe } of stages[at].captures.values()) probe.launch(time, weight);
    };
    this.stages = stages;
    activity.listen(wiring.triggerOf(gates[0]), (time) => launch(0, time, 0));
    for (const [at, { captures }] of stages.entries()) {
      const onward = this.onward(at);
      for (const capture of captures.values()) {
        // Short gaps at two stages add up only if they follow each other, so each edge hands its weight on.
        activity.listen(capture.trigger, (time) => {
          const weight = capture.probe.capture(time);
          if (capture === onward) launch(at + 1, time, weight);
        });
      }
    }
  }

  private prepare(gate: number): Stage {
    const { wiring, domains } = this;
    const { type, tau } = wiring.specOf(gate);
    const own = wiring.triggerOf(gate);
    const delay = wiring.delayOf(gate);
    const [least, most] = wiring.delayBounds(gate);
    const probeOf = (blind: number): GapProbe => new GapProbe(blind, Math.max(1, tau));
    const captures = new Map([[keyOf(own), { trigger: own, path: 0, probe: probeOf(0) }]]);
    const openings = new Map<string, OpenProbe>();
    for (const [reader, path] of wiring.endpoints(gate, (each) => wiring.isLogic(each))) {
      const isLocal = wiring.isSampler(reader) && domains.of(reader) === domains.of(gate);
      const trigger = isLocal ? wiring.triggerOf(reader) : own;
      const capture = captures.get(keyOf(trigger)) ?? { trigger, path, probe: probeOf(delay) };
      capture.path = Math.max(capture.path, path);
      captures.set(keyOf(trigger), capture);
      const key = `${keyOf(trigger)} ${path}`;
      if (type === "latch" && isLocal && !openings.has(key))
        openings.set(key, new OpenProbe(this.trial.activity, own.net, trigger, least, most + path));
    }
    return { gate, captures, openings: [...openings.values()] };
  }

  /** The capture by the next stage. */
  private onward(at: number): Capture | undefined {
    const next = this.stages[at + 1];
    return next && this.stages[at].captures.get(keyOf(this.wiring.triggerOf(next.gate)));
  }

  /** After the run: the slack of a stage towards its most urgent reader, if it was clocked. */
  slack(at: number, measure: "gap" | "leastGap" = "gap"): number | undefined {
    const { gate, captures } = this.stages[at];
    const delay = this.wiring.delayOf(gate);
    const slacks = [...captures.values()].flatMap(({ probe, path }) =>
      probe.gap === undefined ? [] : (probe[measure] as number) - delay - path,
    );
    return slacks.length > 0 ? slacks.reduce((least, slack) => Math.min(least, slack)) : undefined;
  }

  /** After the run: why the chain could fail more often than the formula says, if it could. */
  objection(timings: readonly StageTiming[]): string | undefined {
    const { stages, trial } = this;
    if (trial.hasUnboundedDelays) return "with unbounded delays there is no least slack";
    for (const { gate, openings } of stages) {
      if (openings.some(({ wasOpen }) => wasOpen)) return `${this.name(gate)} is read while it is transparent`;
    }
    const tightest = timings.map((timing, at) => ({ ...timing, slack: this.slack(at, "leastGap") as number }));
    for (const [at, aperture] of apertures(tightest).slice(1).entries()) {
      const objection = this.linkObjection(at, aperture);
      if (objection) return objection;
    }
    return greatestExcess(tightest) <= MOST_EXCESS ? undefined : "a later stage has too little slack for its window";
  }

  /** The formula takes a stage to upset the next only by resolving late. Any other change must miss the aperture. */
  private linkObjection(at: number, aperture: number): string | undefined {
    const { wiring, stages } = this;
    const [from, to] = [stages[at].gate, stages[at + 1].gate];
    const { probe } = this.onward(at) as Capture;
    const repeaters = wiring.repeatersBefore(wiring.inputs(to)[DATA_PIN]);
    const bounds = [from, ...repeaters].map((gate) => wiring.delayBounds(gate));
    const [earliest, latest] = [0, 1].map((end) => bounds.reduce((sum, each) => sum + each[end], 0));
    const setup = probe.leastGap - latest;
    const link = `the path from ${this.name(from)} to ${this.name(to)}`;
    if (setup <= aperture) return `${link} misses its setup time`;
    // A latch also passes new data on as it opens.
    const skew = stages[at].openings.reduce((most, each) => Math.max(most, each.greatestSkew), probe.greatestSkew);
    if (earliest - skew <= aperture) return `${link} misses its hold time`;
    // A gate that takes back a short 'm delivers one that lasts its own delay.
    const stretching = repeaters.find((gate) => this.trial.glitches(gate) && wiring.delayOf(gate) >= setup - aperture);
    return stretching === undefined ? undefined : `a hazard of ${this.name(stretching)} outlasts the slack`;
  }

  private name(gate: number): string {
    return `\`${gateName(this.wiring.netlist, gate)}\``;
  }
}
