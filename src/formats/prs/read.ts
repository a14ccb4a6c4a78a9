import { UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { moduleNameOf, type NetlistReader } from "../reader.js";
import { type Arbitration, arbitrate, isArbitrationNet } from "./exclusion.js";
import { type ProductionRule, parseRules, type RuleFile, TIME_UNIT } from "./parse.js";

const DEFAULT_DELAY = 10 * TIME_UNIT;
const WEAK_SLOWDOWN = 2;
const SUPPLY = /(^|[.!])(vdd|gnd)!?$/i;

/** prsim calls a net by the name with the fewest dots, then the shortest, then the first in the alphabet. */
function isPlainer(a: string, b: string): boolean {
  const lead = b.split(".").length - a.split(".").length || b.length - a.length;
  return lead === 0 ? a < b : lead > 0;
}

/** Gives a function from any name of a net to its principal one. */
function principalNames({ aliases }: RuleFile): (name: string) => string {
  const plainer = new Map<string, string>();
  const principal = (name: string): string => {
    let root = name;
    for (let next = plainer.get(root); next !== undefined; next = plainer.get(root)) root = next;
    for (let at = name; at !== root; ) {
      const next = plainer.get(at) as string;
      plainer.set(at, root);
      at = next;
    }
    return root;
  };
  for (const pair of aliases) {
    const [a, b] = pair.map(principal);
    if (isPlainer(a, b)) plainer.set(b, a);
    else if (a !== b) plainer.set(a, b);
  }
  return principal;
}

/** A weak rule is on only while no strong rule pulls the other way. */
function withWeakYielding(rules: readonly ProductionRule[]): ProductionRule[] {
  return rules.map((rule) => {
    watchMemory("the design", rule);
    const opposed = rule.isWeak ? rules.filter(({ isWeak, rising }) => !isWeak && rising !== rule.rising) : [];
    const guard = build.chain("&", [rule.guard, ...opposed.map((other) => build.unary("!", other.guard))], rule.guard);
    return { ...rule, guard };
  });
}

function netItems(
  net: string,
  rules: readonly ProductionRule[],
  [falling, rising]: readonly Arbitration[],
  gateDelay: number,
): ast.Item[] {
  const excuse = rules.find(({ mayBeUnstable }) => mayBeUnstable);
  const items = rules.map((rule, at): ast.Item => {
    watchMemory("the design", rule);
    const turn = (rule.rising ? rising : falling).turns.get(net);
    const guard = turn ? build.binary("&", rule.guard, turn, rule.guard) : rule.guard;
    const unknown = build.level(UNKNOWN, rule);
    const femtoseconds = rule.delay ?? gateDelay * (rule.isWeak ? WEAK_SLOWDOWN : 1);
    const time = build.duration(femtoseconds, rule);
    const delay = excuse || femtoseconds === 0 ? time : build.call("inertial", [time], rule, { hazard: unknown });
    const init = at === 0 ? unknown : undefined;
    return build.rule(guard, build.name(net, rule.target), rule.rising, rule, { delay, init });
  });
  return excuse ? [...items, build.allowHazard(build.name(net, excuse.target), excuse)] : items;
}

/** Flat ACT production rules, as one module. */
export const readRules: NetlistReader = (context) => {
  const { source, problems, gateDelay = DEFAULT_DELAY } = context;
  const file = parseRules(context);
  const principal = principalNames(file);
  const rulesByNet = new Map<string, ProductionRule[]>();
  for (const rule of file.rules) {
    watchMemory("the design", rule);
    const net = principal(rule.target.name);
    const rules = rulesByNet.get(net);
    if (rules) rules.push(rule);
    else rulesByNet.set(net, [rule]);
  }
  for (const [net, rules] of rulesByNet) rulesByNet.set(net, withWeakYielding(rules));

  const arbitrations = [false, true].map((rising) => {
    const groups = file.exclusions
      .filter((group) => group.rising === rising)
      .map((group) => ({ ...group, members: group.members.map((each) => build.name(principal(each.name), each)) }));
    return arbitrate(groups, (net) => rulesByNet.get(net)?.filter((rule) => rule.rising === rising) ?? [], problems);
  });

  const inputs: ast.Wire[] = [];
  const outputs: ast.Wire[] = [];
  const aliases: ast.Wire[] = [];
  for (const [name, span] of file.names) {
    watchMemory("the design", span);
    if (isArbitrationNet(name)) problems.add(new Problem("unsupported", "this name is kept for arbitration", span));
    const net = principal(name);
    if (net !== name) aliases.push(build.wire(name, span, { value: build.name(net, span) }));
    else if (rulesByNet.has(net)) outputs.push(build.wire(name, span, { direction: "out" }));
    else inputs.push(build.wire(name, span, { direction: "in", role: SUPPLY.test(name) ? "Supply" : undefined }));
  }
  const body = [
    ...aliases,
    ...[...rulesByNet].flatMap(([net, rules]) => netItems(net, rules, arbitrations, gateDelay)),
    ...arbitrations.flatMap(({ items }) => items),
  ];
  return [build.module(moduleNameOf(source), [...inputs, ...outputs], body, { start: source.base, end: source.base })];
};
