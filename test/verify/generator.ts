import { drawsFrom } from "./support.js";

export type Levels = readonly number[];
export const FIGHT = 2;

export interface Gate {
  kind: string;
  isDelayed: boolean;
  /** The level that the net heads for. A latch or a flip-flop has `store` instead. */
  next?: (levels: Levels) => number;
  /** The next stored level, from the levels now, a round ago, and before the instant. */
  store?: (stored: number, levels: Levels, lastRound: Levels, earlier: Levels) => number;
  inversion?: number;
  isPlain?: boolean;
  /** The other half of a mutex or of a cross-coupled pair. */
  partner?: number;
}

export interface Circuit {
  source: string;
  /** Net `n3` is gate 3. The resets come after the gates. */
  gates: Gate[];
  resets: { name: string; level: 0 | 1 }[];
  /** The circuit's `always`. */
  holds: (levels: Levels) => boolean;
  /** Whether it allows all hazards. */
  allowed: boolean;
  features: Set<string>;
}

export interface Shape {
  /** How many reset inputs the module has. */
  resets: number;
  /** Whether to use loops without delay of any form, every kind of channel, and functions that can give 'x. */
  isWild: boolean;
  mostGates: number;
}

const KINDS = "buffer and-or xor mux atleast wide C C th rule latch dff dff pair mutex".split(" ");
const CHANNELS = {
  bounded: "[90ns, 100ns]",
  risefall: "risefall(90ns, 100ns)",
  transport: "transport(100ns)",
  involution: "involution(100ns, 100ns)",
  "pure involution": "involution(100ns, 100ns, pure = 30ns)",
  paths: "paths(path(n0, 90ns), 100ns)",
};

/** A small circuit of every cell that `verify` accepts, as text and as plain functions. */
export function randomCircuit(seed: number, { resets: resetCount, isWild, mostGates }: Shape): Circuit {
  const below = drawsFrom(seed);
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)];
  const features = new Set<string>();
  const gates: Gate[] = [];
  for (const size = 2 + below(mostGates - 1); gates.length < size; ) {
    const [kind, net] = [pick(KINDS), gates.length];
    const isDelayed = net === 0 || kind === "mutex" || below(isWild ? 3 : 4) > 0;
    if (kind === "mutex" && gates.some((gate) => gate.kind === kind)) continue;
    if (kind !== "pair" && kind !== "mutex") gates.push({ kind, isDelayed });
    else gates.push({ kind, isDelayed, partner: net + 1 }, { kind, isDelayed, partner: net });
  }
  const nets = [...gates.keys()];
  const resets = Array.from({ length: resetCount }, (_, at) => ({ name: `r${at}`, level: below(2) as 0 | 1 }));
  const literal = (net: number, inversion: number) => ({
    text: `${inversion ? "!" : ""}${resets[net - gates.length]?.name ?? `n${net}`}`,
    of: (levels: Levels) => levels[net] ^ inversion,
  });
  const resetLiteral = (isActiveHigh = true) => {
    const at = below(resetCount);
    return literal(gates.length + at, resets[at].level ^ Number(isActiveHigh));
  };
  const lines = [`wire ${nets.map((net) => `n${net}`).join(", ")};`];
  const allowed = below(3) === 0;
  const mayLoop = isWild && below(2) === 0;

  for (const [net, gate] of gates.entries()) {
    const { kind, isDelayed, partner = net } = gate;
    // The simulator's mutex remembers a request that lasts only a round, and the verifier's does not.
    const readable = nets.filter(
      (each) => gates[each].isDelayed || (kind !== "mutex" && (isDelayed || mayLoop || each < Math.min(net, partner))),
    );
    const input = () =>
      resetCount > 0 && below(7) === 0 ? resetLiteral(below(2) === 0) : literal(pick(readable), below(2));
    const [a, b, c, d, e] = [input(), input(), input(), input(), input()];
    const channel = isWild && below(4) === 0 ? pick(Object.keys(CHANNELS)) : "fixed";
    const isUsable = channel !== "paths" || kind === "buffer";
    const delay = (isUsable && CHANNELS[channel]?.replace("n0", a.text.replace("!", ""))) || "100ns";
    const after = isDelayed ? ` after ${delay}` : "";
    const init = ` init ${below(2)}`;
    const inversion = below(3) === 0 ? 1 : 0;
    const bang = inversion ? "!" : "";
    const reset = resetCount > 0 && below(3) > 0 ? resetLiteral() : below(3) === 0 ? input() : undefined;
    const set = below(5) === 0 ? input() : undefined;
    const to = below(2);
    const controls = `${set ? `, set = ${set.text}` : ""}${reset ? `, reset = ${reset.text}, to = ${to}` : ""}`;
    const controlled = (level: number, l: Levels) => (reset?.of(l) ? to : set?.of(l) ? 1 : level);
    const note = (...details: unknown[]) => {
      for (const detail of ["", isDelayed ? "" : "instant", ...details])
        if (typeof detail === "string") features.add(`${detail} ${kind}`.trim());
      if (isDelayed && isUsable) features.add(channel);
    };
    const plain = (text: string, next: (l: Levels) => number) => {
      const gating = resetCount > 0 && below(3) === 0 ? resetLiteral(false) : undefined;
      const start = isDelayed || mayLoop || kind === "pair" ? init : "";
      lines.push(`n${net} = ${gating ? `(${text}) & ${gating.text}` : text}${after}${start};`);
      Object.assign(gate, { isPlain: true, next: (l: Levels) => next(l) & (gating?.of(l) ?? 1) });
      note();
    };
    const cell = (text: string, behaviour: Partial<Gate>, ...details: unknown[]) => {
      lines.push(`n${net} = ${bang}${kind}(${text}${controls})${after}${init};`);
      Object.assign(gate, { inversion, ...behaviour });
      note(inversion && "inverted", set && "set", reset && "reset", ...details);
    };
    const hysteresis = (rises: (l: Levels) => unknown, falls: (l: Levels) => unknown) => ({
      next: (l: Levels) => controlled(rises(l) ? 1 : falls(l) ? 0 : l[net] ^ inversion, l) ^ inversion,
    });
    const weighted = (l: Levels) => 2 * a.of(l) + b.of(l) + c.of(l);
    const weightedText = `2, ${a.text}, ${b.text}, ${c.text}, weights = [2, 1, 1]`;

    if (kind === "buffer") plain(`${a.text} & 1`, a.of);
    if (kind === "and-or") plain(`${a.text} & ${b.text} | ${c.text}`, (l) => (a.of(l) & b.of(l)) | c.of(l));
    if (kind === "xor") plain(`${a.text} ^ ${b.text}`, (l) => a.of(l) ^ b.of(l));
    if (kind === "atleast") plain(`atleast(${weightedText})`, (l) => Number(weighted(l) >= 2));
    if (kind === "pair") plain(`!(n${partner} & ${a.text})`, (l) => 1 ^ (l[partner] & a.of(l)));
    if (kind === "mux" && isWild && isDelayed && below(4) === 0) {
      plain(`match {${a.text}, ${b.text}} { 0: ${c.text}, 1: 1, 2: ${d.text} }`, () => Number.NaN);
    } else if (kind === "mux") {
      plain(`${a.text} ? ${b.text} : ${c.text}`, (l) => (a.of(l) ? b.of(l) : c.of(l)));
    }
    if (kind === "wide") {
      const all = [a, b, c, d, e, input(), input()];
      const text = `atleast(4, ${all.map((each) => each.text).join(", ")})`;
      plain(text, (l) => Number(all.filter((each) => each.of(l)).length >= 4));
    }
    if (kind === "C") {
      const plus = below(4) === 0 ? c : undefined;
      const behaviour = hysteresis(
        (l) => a.of(l) && b.of(l) && (plus?.of(l) ?? 1),
        (l) => !a.of(l) && !b.of(l),
      );
      cell(`${a.text}, ${b.text}${plus ? `, plus = ${plus.text}` : ""}`, behaviour);
    }
    if (kind === "th") {
      const behaviour = hysteresis(
        (l) => weighted(l) >= 2,
        (l) => weighted(l) === 0,
      );
      cell(weightedText, behaviour);
    }
    if (kind === "latch")
      cell(`${a.text}, ${b.text}, window = 0ps`, { store: (stored, l) => controlled(b.of(l) ? a.of(l) : stored, l) });
    if (kind === "dff") {
      const [edge, enable] = [pick(["rise", "fall", "both"]), below(2) ? c : undefined];
      const store: Gate["store"] = (stored, l, lastRound, earlier) => {
        const isEdge = b.of(l) !== b.of(lastRound) && edge !== (b.of(l) ? "fall" : "rise");
        const sampled = controlled((enable?.of(earlier) ?? 1) ? a.of(earlier) : stored, earlier);
        return controlled(isEdge ? sampled : stored, l);
      };
      const text = `${a.text}, ${b.text}, edge = "${edge}", window = 0ps${enable ? `, enable = ${enable.text}` : ""}`;
      cell(text, { store }, edge, enable && "enable");
    }
    if (kind === "rule") {
      const mayFight = below(4) === 0;
      const isUpGated = reset && below(8) > 0;
      const up = `${a.text} & ${b.text}${isUpGated ? ` & !(${reset.text})` : ""}`;
      const down = `${c.text}${mayFight ? "" : ` & !(${a.text})`}${reset ? ` | ${reset.text}` : ""}`;
      lines.push(`rule ${up} -> n${net}+${after}${init};`, `rule ${down} -> n${net}-${after};`);
      gate.next = (l) => {
        const rises = a.of(l) && b.of(l) && !(isUpGated && reset.of(l));
        const falls = (c.of(l) && (mayFight || !a.of(l))) || reset?.of(l);
        return rises && falls ? FIGHT : rises ? 1 : falls ? 0 : l[net];
      };
      note();
    }
    if (kind === "mutex" && partner > net) {
      lines.push(
        `{n${partner}, n${net}} = ${inversion ? "~" : ""}mutex({${b.text}, ${a.text}}, window = 0ps)${after};`,
      );
      gate.next = (l) => (a.of(l) & (1 ^ l[partner] ^ inversion)) ^ inversion;
      gates[partner].next = (l) => (b.of(l) & (1 ^ l[net] ^ inversion)) ^ inversion;
      gate.inversion = gates[partner].inversion = inversion;
      note(inversion && "inverted");
    }
  }
  const watched = [0, 1, 2].map(() => literal(pick(nets), below(2)));
  lines.push(`always !(${watched.map(({ text }) => text).join(" & ")});`);
  if (allowed) lines.push(nets.map((net) => `allow hazard in n${net};`).join(" "));
  const head = resetCount > 0 ? `module M (in ${resets.map(({ name }) => name).join(", ")})` : 'test "t"';
  return {
    source: `${head} {\n  ${lines.join("\n  ")}\n}`,
    ...{ gates, resets, features, allowed },
    holds: (levels) => !watched.every((each) => each.of(levels)),
  };
}

/** A state graph that lets the input `r0` and the outputs `n0` and `n1` toggle in most of its states. */
export function randomSpec(seed: number) {
  const below = drawsFrom(-seed);
  const count = 1 + below(3);
  const arcs = Array.from({ length: count }, (_, state) =>
    ["r0", "n0", "n1"].flatMap((name, at) =>
      at === state || below(5) > 0 ? `s${state} ${name}~ s${below(count)}` : [],
    ),
  );
  return `.inputs r0\n.outputs n0 n1\n.state graph\n${arcs.flat().join("\n")}\n.marking {s0}\n.end\n`;
}
