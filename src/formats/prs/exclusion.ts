import { Problem, type ProblemList } from "../../diagnostics/diagnostic.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { Exclusion, ProductionRule } from "./parse.js";

// An exclusive net switches only while it has the *turn*. It *wants* that while one of its rules is on, and is *ready*
// if also no rival has the turn or has switched. Of the ready nets, the one that has waited longest gets the turn; for
// each pair a net remembers which is *ahead*. All these have zero delay, so the rules keep their own timing.

const ARBITRATION_NET = /#(wants|ready|turn|ahead\d+)[+-]$/;
/** Every member of a group reads every other. */
const MOST_RIVALS = 1_000_000;

/** Whether the reader made this net, so that the file does not know it. */
export function isArbitrationNet(name: string): boolean {
  return ARBITRATION_NET.test(name);
}

/** The exclusive net whose request an arbitration net passes on, if it does. */
export function requesterOf(name: string): string | undefined {
  return /^(.*)#(?:wants|ready|turn)[+-]$/.exec(name)?.[1];
}

export interface Arbitration {
  readonly items: readonly ast.Item[];
  /** By net: what its rules must wait for. */
  readonly turns: ReadonlyMap<string, ast.Name>;
}

/** Arbitrates the groups of one direction. `rulesOf` gives a net's rules in that direction. */
export function arbitrate(
  groups: readonly Exclusion[],
  rulesOf: (net: string) => readonly ProductionRule[],
  problems: ProblemList,
): Arbitration {
  const contenders = new Map<string, { order: number; group: Exclusion; rivals: Set<string> }>();
  let pairs = 0;
  for (const group of groups) {
    const members = new Set(group.members.map(({ name }) => name));
    pairs += members.size ** 2;
    if (pairs > MOST_RIVALS) {
      problems.add(new Problem("limit", "too many nets exclude each other", group));
      break;
    }
    for (const net of members) {
      if (members.size < 2 || rulesOf(net).length === 0) continue;
      const contender = contenders.get(net) ?? { order: contenders.size, group, rivals: new Set() };
      for (const rival of members) if (rival !== net) contender.rivals.add(rival);
      contenders.set(net, contender);
    }
  }

  const items: ast.Item[] = [];
  const turns = new Map<string, ast.Name>();
  for (const [net, { order, group, rivals }] of contenders) {
    const helper = (of: string, role: string): ast.Name =>
      build.name(`${of}#${role}${group.rising ? "+" : "-"}`, group);
    const not = (operand: ast.Expression): ast.Expression => build.unary("!", operand);
    const [wants, ready, turn] = ["wants", "ready", "turn"].map((role) => helper(net, role));
    const guards = rulesOf(net).map(({ guard }) => guard);
    const isFree: ast.Expression[] = [wants];
    const isFirst: ast.Expression[] = [ready];
    for (const rival of rivals) {
      isFree.push(group.rising ? not(build.name(rival, group)) : build.name(rival, group));
      const contender = contenders.get(rival);
      if (!contender) continue;
      const winsTies = order < contender.order;
      const ahead = winsTies ? helper(net, `ahead${contender.order}`) : helper(rival, `ahead${order}`);
      isFree.push(not(helper(rival, "turn")));
      isFirst.push(build.binary("|", not(helper(rival, "ready")), winsTies ? ahead : not(ahead), group));
      if (!winsTies) continue;
      const rivalWants = helper(rival, "wants");
      items.push(
        build.wire(ahead.name, group, { role: "Helper" }),
        build.rule(not(rivalWants), ahead, true, group, { init: build.level(1, group) }),
        build.rule(build.binary("&", rivalWants, not(wants), group), ahead, false, group),
      );
    }
    items.push(
      build.wire(wants.name, group, { role: "Helper", value: build.chain("|", guards, group) }),
      build.wire(ready.name, group, { role: "Helper", value: build.chain("&", isFree, group) }),
      build.wire(turn.name, group, { role: "Helper" }),
      build.rule(build.chain("&", isFirst, group), turn, true, group, { init: build.level(0, group) }),
      build.rule(not(wants), turn, false, group),
    );
    turns.set(net, turn);
  }
  return { items, turns };
}
