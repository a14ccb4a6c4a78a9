import { type Channel, NO_DELAY } from "../../cells/channel.js";
import { RULES } from "../../cells/rule.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { GateKind } from "../netlist.js";
import type { Origin } from "./builder.js";
import type { Context } from "./context.js";
import type { Bit } from "./logic.js";

interface Rule extends Origin {
  readonly signal: number;
  readonly guard: Bit;
  readonly rising: boolean;
  readonly channel: Channel;
}

/** Gathers production rules, and makes one gate of all that drive a net, under whichever of its names. */
export class Rules {
  private readonly rules: Rule[] = [];

  constructor(private readonly context: Context) {}

  add(rule: Rule): void {
    this.rules.push(rule);
  }

  /** To be called once all aliases are known. */
  buildGates(): void {
    const byNet = new Map<number, Rule[]>();
    for (const rule of this.rules) {
      const net = this.context.builder.find(rule.signal);
      const rules = byNet.get(net);
      if (rules) rules.push(rule);
      else byNet.set(net, [rule]);
    }
    for (const rules of byNet.values()) {
      const [{ scope, span }] = rules;
      this.context.begin({ scope, span, scopeKey: 0, anchor: "" });
      try {
        this.buildGate(rules);
      } catch (thrown) {
        this.context.report(thrown, span);
      }
    }
  }

  private buildGate(rules: readonly Rule[]): void {
    const { builder, logic, site } = this.context;
    const [up, down] = [true, false].map((rising) => rules.filter((rule) => rule.rising === rising));
    const hasOneDelay = (some: readonly Rule[]): boolean =>
      new Set(some.map(({ channel }) => builder.channelIndex(channel))).size < 2;
    let { channel } = rules[0];
    if (!hasOneDelay(rules)) {
      const odd = rules.find((rule) => rule.channel.kind !== "inertial");
      if (odd) throw new Problem("delay", "rules of one net may differ in delay only if all are inertial", odd.span);
      const fastest = (some: readonly Rule[], edge: "rise" | "fall"): Channel => {
        const [least, most] = [`${edge}Min`, `${edge}Max`] as const;
        return (some.length > 0 ? some : rules)
          .map((rule) => rule.channel)
          .reduce((best, each) => ((each[least] - best[least] || each[most] - best[most]) < 0 ? each : best));
      };
      const [{ riseMin, riseMax }, { fallMin, fallMax }] = [fastest(up, "rise"), fastest(down, "fall")];
      channel = {
        ...NO_DELAY,
        riseMin,
        riseMax,
        fallMin,
        fallMax,
        glitch: rules.reduce((most, rule) => Math.max(most, rule.channel.glitch), 0),
      };
    }
    const arcs =
      hasOneDelay(up) && hasOneDelay(down)
        ? undefined
        : rules.map((rule) => ({ guard: logic.signalOf(rule.guard), rising: rule.rising, channel: rule.channel }));
    const guards = [up, down].map((some) => logic.any(some.map(({ guard }) => guard)));
    const { inputs, table } = logic.withFeedback(RULES, guards, 2);
    const gate = builder.addGate(GateKind.Rules, table, builder.channelIndex(channel), inputs, rules[0].signal, site);
    if (arcs) builder.arcs.set(gate, arcs);
  }
}
