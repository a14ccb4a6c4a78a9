import { expect, test } from "vitest";
import { simulationOf } from "../support.js";
import { drawsFrom, replayedCheck, verified } from "./support.js";

type Levels = number[];
interface Gate {
  text: string;
  isInstant: boolean;
  /** The level that it heads for; 2 if two rules fight. Cells with inner state have none. */
  next?: (levels: Levels) => number;
}

function randomCircuit(seed: number, withCells: boolean) {
  const below = drawsFrom(seed);
  const size = 3 + below(6);
  const start = Array.from({ length: size }, () => below(2));
  const literal = (among: number) => {
    const [net, inversion] = [below(among), below(2)];
    return { text: `${inversion ? "!" : ""}n${net}`, of: (levels: Levels) => levels[net] ^ inversion };
  };
  const gates = start.map((init, net): Gate => {
    const kind = below(withCells ? 10 : 7);
    const isInstant = (kind === 0 && net > 0) || (withCells && kind >= 7 && net > 0 && below(3) === 0);
    const [a, b, c] = [0, 1, 2].map(() => literal(isInstant ? net : size));
    const gate = (text: string, next?: Gate["next"]) => ({
      text: `wire n${net} = ${text}${isInstant ? "" : ` after 10ps init ${init}`};`,
      isInstant,
      next,
    });
    if (kind <= 1) return gate(`${a.text} & ${b.text} | ${c.text}`, (l) => (a.of(l) & b.of(l)) | c.of(l));
    if (kind === 2) return gate(`${a.text} ^ ${b.text}`, (l) => a.of(l) ^ b.of(l));
    if (kind === 3) return gate(a.text, a.of);
    if (kind <= 5) return gate(`C(${a.text}, ${b.text})`, (l) => (a.of(l) === b.of(l) ? a.of(l) : l[net]));
    if (kind === 7) return gate(`latch(${a.text}, ${b.text}, window = 0ps)`);
    if (kind === 8) return gate(`dff(${a.text}, ${b.text}, window = 0ps)`);
    if (kind === 9) return gate(`!C(${a.text}, ${b.text}, reset = ${c.text})`);
    const next = (l: Levels) => {
      const [up, down] = [a.of(l) & b.of(l), c.of(l) & (1 - a.of(l) * (seed % 2))];
      return up && down ? 2 : up ? 1 : down ? 0 : l[net];
    };
    const down = seed % 2 ? `${c.text} & !(${a.text})` : c.text;
    return {
      text: `wire n${net} init ${init}; rule ${a.text} & ${b.text} -> n${net}+ after 10ps; rule ${down} -> n${net}- after 10ps;`,
      isInstant,
      next,
    };
  });
  return { gates, start, source: `test "t" {\n${gates.map(({ text }) => text).join("\n")}\n}` };
}

/** A plain search that shares nothing with the verifier. It gives the length of each check's shortest trace. */
function explorePlainly({ gates, start }: ReturnType<typeof randomCircuit>) {
  const nextOf = (net: number, levels: Levels) => gates[net].next?.(levels) as number;
  const settled = (levels: Levels) => {
    for (const [net, { isInstant }] of gates.entries()) if (isInstant) levels[net] = nextOf(net, levels);
    return levels;
  };
  const depths = new Map([[settled([...start]).join(""), 0]]);
  const shortest: Record<string, number> = {};
  const hazards = new Set<string>();
  for (const [key, depth] of depths) {
    const levels = [...key].map(Number);
    const excited = [...gates.keys()].filter((net) => nextOf(net, levels) !== levels[net]);
    if (excited.some((net) => nextOf(net, levels) === 2)) {
      shortest.interference ??= depth;
      continue;
    }
    if (excited.length === 0) shortest.deadlock ??= depth;
    for (const fired of excited) {
      const after = settled(levels.with(fired, 1 - levels[fired]));
      for (const net of excited.filter((each) => each !== fired && nextOf(each, after) === after[each])) {
        hazards.add(`n${net}`);
        shortest.hazard ??= depth + 1;
      }
      if (!depths.has(after.join(""))) depths.set(after.join(""), depth + 1);
    }
  }
  return { states: depths.size, shortest, hazards };
}

const SEEDS = [...Array(Number(process.env.ANET_CIRCUITS ?? 200)).keys()];

test("states, hazards and the lengths of traces are those of a plain search", () => {
  const checks = new Set<string>();
  for (const seed of SEEDS) {
    const circuit = randomCircuit(seed, false);
    const { states, failures, hazards } = verified(circuit.source);
    const shortest = Object.fromEntries(failures.map(({ check, trace }) => [check, trace.length]));
    expect({ states, shortest, hazards: new Set(hazards) }, circuit.source).toEqual(explorePlainly(circuit));
    for (const { check } of failures) checks.add(check);
  }
  expect(checks).toEqual(new Set(["hazard", "deadlock", "interference"]));
});

test("no hazard of a simulation under unbounded delays is missed", () => {
  let seen = 0;
  for (const seed of SEEDS) {
    const { source } = randomCircuit(seed, true);
    const { observations } = simulationOf(source, { delays: "unbounded", seed, watch: [] }).run(20_000_000);
    // After a fight the simulation goes on with 'x, where the verifier stops.
    const end = observations.find(({ kind }) => kind === "interference")?.time ?? Infinity;
    const nets = new Set(
      observations.filter(({ kind, time }) => kind === "hazard" && time < end).map(({ net }) => net),
    );
    expect(verified(source).hazards, source).toEqual(expect.arrayContaining([...nets]));
    seen += nets.size;
  }
  expect(seen).toBeGreaterThan(SEEDS.length / 2);
});

test.for([{}, { forks: true }, { upsets: 1, allow: ["*"] }])(
  "with %j, every replay fails the same check",
  (options) => {
    let replays = 0;
    for (const seed of SEEDS) {
      const { source } = randomCircuit(seed, true);
      const result = verified(source.replace("{", "{ wire kept = C(0, 1) after 1ps init 0;"), options);
      if (!result.witness) continue;
      expect(replayedCheck(result), `${source}\n${result.witness.replay()}`).toBe(result.failures[0].check);
      replays++;
    }
    expect(replays).toBeGreaterThan(SEEDS.length / 4);
  },
);
