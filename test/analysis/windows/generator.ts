import { Dice } from "../../reference/generator.js";

export type Bounds = readonly [least: number, most: number];

/** One delay of a gate: its only one, or that of a rule or a path. */
export interface Arc {
  /** To 0 and to 1. */
  delay: readonly [Bounds, Bounds];
  /** A rule's direction. */
  to?: 0 | 1;
  guard?: string;
  source?: string;
  edge?: 0 | 1;
}

/** Net `i` is called `n<i>`. Expressions are source text. */
export interface Net {
  text: string;
  /** What it is made of, for the tally. */
  kinds: string[];
  reads: string[];
  /** The level that a gate heads for, with `own` for the level that it holds. Sources and cells have none. */
  next?: string;
  /** Empty for zero-delay logic. */
  arcs: Arc[];
  isTransport?: boolean;
  glitches?: boolean;
  /** The words by which a strike that reaches it is refused. */
  refusal?: string;
}

export interface Circuit {
  source: string;
  nets: Net[];
  observed: string[];
  duration: number;
  unit: number;
  delays: "random" | "extremes" | "static" | "corners" | "min" | "typ" | "max";
  /** Whether a gate draws a delay for each event. A strike that adds an event then changes all its later delays. */
  draws: boolean;
}

type Timing = Pick<Net, "arcs" | "kinds" | "isTransport" | "glitches" | "refusal"> & { after: string };

const DURATION = 100;
const AT_ONCE: Arc = {
  delay: [
    [0, 0],
    [0, 0],
  ],
};

const bounds = ([least, most]: Bounds) => (least === most ? `${least}fs` : `[${least}fs, ${most}fs]`);
const riseFall = ([fall, rise]: Arc["delay"]) =>
  rise === fall ? bounds(rise) : `risefall(${bounds(rise)}, ${bounds(fall)})`;
export const netsIn = (text: string) => [...new Set(text.match(/\bn\d+/g))];

/** Unlike those of the kernel's reference, these circuits are mostly of gates that the model covers, and often rest. */
class Generator extends Dice {
  /** Times are small multiples of it, so that coincidences are common. */
  private readonly unit = this.pick([16, 1_000, 1_000_000]);
  private readonly size = this.between(5, 11);
  private readonly boundedShare = this.pick([0, 50]);
  private readonly oddShare = this.pick([0, 0, 25]);
  private readonly uncleanShare = this.pick([0, 0, 0, 0, 15]);
  private readonly hazards = this.chance(12) ? "meta" : "swallow";
  private readonly nets: Net[] = [];

  private time(least: number, most: number) {
    return this.unit * this.between(least, most);
  }

  /** Mostly an earlier net, so that strikes travel far. */
  private net(mayLoop: boolean) {
    const { length } = this.nets;
    if (mayLoop && this.chance(12)) return `n${this.between(0, this.size - 1)}`;
    return `n${this.between(this.chance(50) ? Math.max(0, length - 2) : 0, length - 1)}`;
  }

  private literal(mayLoop: boolean) {
    const net = this.net(mayLoop);
    return this.chance(this.uncleanShare / 2) ? `metastable(${net})` : `${this.pick(["", "", "!"])}${net}`;
  }

  private weighted(mayLoop: boolean) {
    const inputs = this.several(3, this.pick([3, 8]), () => this.literal(mayLoop));
    const weights = inputs.map(() => this.pick([1, 1, 2]));
    return { inputs, list: `${this.between(1, inputs.length)}, ${inputs.join(", ")}, weights = [${weights}]` };
  }

  private expression(mayLoop: boolean) {
    const [a, b, c] = this.several(3, 3, () => this.literal(mayLoop));
    if (this.chance(12)) return `atleast(${this.weighted(mayLoop).list})`;
    const forms = [`${a} & ${b}`, `${a} | ${b}`, `${a} & ${b} & ${c}`, `(${a} & ${b}) | ${c}`, `${a} ? ${b} : ${c}`];
    return this.pick([...forms, ...forms, `${a} ^ ${b}`, `!(${a} & ${a})`]);
  }

  private bounds(): Bounds {
    const least = this.time(1, 8);
    return [least, this.chance(this.boundedShare) ? least + this.time(1, 3) : least];
  }

  private delay(): Arc["delay"] {
    const rise = this.bounds();
    return [this.chance(35) ? this.bounds() : rise, rise];
  }

  private paths(inputs: string[]): Timing {
    const arcs = inputs.flatMap((source): Arc[] => {
      const guard = this.net(false);
      const form = this.pick(["plain", "plain", "edges", "guarded", "both", "gap"]);
      const forms = {
        plain: [{}],
        edges: [{ edge: 0 as const }, { edge: 1 as const }],
        guarded: [{}, { guard }],
        both: [{ guard }, { guard: `!${guard}` }],
        gap: this.chance(40) ? [{ guard }] : [{}],
      };
      return forms[form].map((part) => ({ source, delay: this.delay(), ...part }));
    });
    if (this.chance(25)) arcs.push({ delay: this.delay() });
    const texts = arcs.map(({ source, edge, guard, delay }) => {
      const from = edge === undefined ? source : `${edge ? "rise" : "fall"}(${source})`;
      return source ? `path(${from}, ${riseFall(delay)}${guard ? `, when = ${guard}` : ""})` : riseFall(delay);
    });
    return { after: `paths(${texts.join(", ")})`, arcs, kinds: ["paths"], glitches: this.hazards === "meta" };
  }

  private timing(inputs: string[], holdsState: boolean): Timing {
    const delay = this.delay();
    const plain = { arcs: [{ delay }], after: riseFall(delay), glitches: this.hazards === "meta" };
    const wire = { arcs: plain.arcs, after: `transport(${plain.after})`, kinds: ["transport"], isTransport: true };
    if (this.chance(this.oddShare)) {
      if (holdsState && this.chance(60)) return { ...wire, refusal: "a state-holding gate with a transport delay" };
      const after = `transport(${plain.after}, spacing = ${this.time(1, 9)}fs)`;
      if (!holdsState && this.chance(50)) return { ...wire, after, refusal: "a transport delay with a spacing" };
      const involution = `involution(${delay[1][0]}fs, ${delay[0][0]}fs, pure = ${this.unit / 2}fs)`;
      return { arcs: plain.arcs, after: involution, kinds: [], refusal: "a gate with an involution channel" };
    }
    const kind = this.pick(["inertial", "inertial", "inertial", "paths", "paths", "transport", "odd"]);
    if (kind === "paths") return this.paths(inputs);
    if (kind === "transport" && !holdsState) return wire;
    if (kind !== "odd") return { ...plain, kinds: ["inertial"] };
    if (this.chance(50)) {
      const after = `inertial(${plain.after}, hazard = ${this.pick(["'m", "'x"])})`;
      return { ...plain, after, kinds: ["hazard ="], glitches: true };
    }
    const lopsided = [delay[0], [0, 0]] as const;
    return { ...plain, arcs: [{ delay: lopsided }], after: riseFall(lopsided), kinds: ["zero rise"] };
  }

  private add(net: Omit<Net, "reads" | "text">, text: (name: string) => string) {
    const name = `n${this.nets.length}`;
    const whole = text(name);
    this.nets.push({ ...net, text: whole, reads: netsIn(whole).filter((read) => read !== name) });
  }

  private source() {
    const kind = this.pick(["clock", "clock", "process", "process", "noise"]);
    const steps = (name: string) =>
      this.several(3, 9, () => {
        const level = this.chance(this.uncleanShare) ? this.pick(["'m", "'x"]) : this.pick([0, 1]);
        return `wait ${this.time(1, 35)}fs; ${name} <= ${level}${this.chance(20) ? ` after ${this.time(1, 3)}fs` : ""};`;
      });
    this.add({ kinds: [kind], arcs: [] }, (name) => {
      if (kind === "process") return `wire ${name}; process { ${steps(name).join(" ")} }`;
      if (kind === "noise") return `wire ${name} = noise(${this.time(15, 40)}fs);`;
      return `wire ${name} = clock(${2 * this.time(8, 35)}fs, phase = ${this.time(0, 20)}fs);`;
    });
  }

  private answeringProcess() {
    const input = this.net(false);
    const after = this.chance(60) ? ` after ${this.time(1, 5)}fs` : "";
    this.add(
      { kinds: ["answering process"], arcs: [] },
      (name) => `wire ${name}; on change(${input}) { ${name} <= ${input}${after}; }`,
    );
  }

  private cell() {
    const [a, b] = [this.net(false), this.net(false)];
    const after = `after ${this.time(1, 6)}fs`;
    const [kind, call] = this.pick([
      ["dff", `dff(${a}, ${b}) ${after}`],
      ["latch", `latch(${a}, ${b}) ${after}`],
      ["clock", `clock(${2 * this.time(8, 20)}fs, enable = ${a})`],
      ["mutex", `mutex({${a}, ${b}}) ${after}`],
    ]);
    this.add({ kinds: [], arcs: [], refusal: `a \`${kind}\`` }, (name) =>
      kind === "mutex"
        ? `wire ${name}; wire spare_${name}; {spare_${name}, ${name}} = ${call};`
        : `wire ${name} = ${call};`,
    );
  }

  /** Only gates with an inertial delay close loops, as others could speed up without end. */
  private gate(kind: "logic" | "C" | "th", isInstant: boolean) {
    const mayLoop = !isInstant && this.chance(40);
    let [call, next] = ["", ""];
    if (kind === "logic") call = next = this.expression(mayLoop);
    if (kind === "th") {
      const { inputs, list } = this.weighted(mayLoop);
      [call, next] = [`th(${list}`, `atleast(${list}) | (own & (${inputs.join(" | ")}))`];
    }
    if (kind === "C") {
      const [a, b] = [this.literal(mayLoop), this.literal(mayLoop)];
      const plus = this.maybe(20, () => this.literal(mayLoop));
      call = `C(${a}, ${b}${plus ? `, plus = ${plus}` : ""}`;
      next = `(${a} & ${b} & ${plus ?? 1}) | (own & (${a} | ${b}))`;
    }
    if (kind !== "logic" && this.chance(15)) {
      const reset = this.literal(false);
      [call, next] = [`${call}, reset = ${reset}`, `(${next}) & !${reset}`];
    }
    let timing: Timing = { after: "", arcs: kind === "logic" ? [] : [AT_ONCE], kinds: [`zero-delay ${kind}`] };
    while (!isInstant && (!timing.after || (mayLoop && !/inertial|paths/.test(timing.kinds[0] ?? ""))))
      timing = this.timing(netsIn(next), kind !== "logic");
    if (kind !== "logic" && timing.kinds[0] === "inertial" && this.chance(this.oddShare)) {
      call += `, window = ${this.pick([1, 2]) * this.unit}fs`;
      timing.refusal = "a gate with a metastability window";
    }
    const rest = `${kind === "logic" ? "" : ")"}${isInstant ? "" : ` after ${timing.after} init ${this.pick([0, 1])}`}`;
    this.add({ ...timing, next, kinds: [kind, ...timing.kinds] }, (name) => `wire ${name} = ${call}${rest};`);
  }

  private rules() {
    const side = this.net(false);
    const mayFight = this.chance(this.uncleanShare);
    const arcs = [1 as const, 0 as const, ...this.several(0, 3, () => this.pick([0, 1]))].map((to): Arc => {
      const guard = `${to || mayFight ? "" : "!"}${side}${this.chance(65) ? ` & ${this.literal(true)}` : ""}`;
      const delay = this.bounds();
      return { to, guard, delay: [delay, delay] };
    });
    const [down, up] = [0, 1].map((to) => arcs.flatMap((arc) => (arc.to === to ? `(${arc.guard})` : [])).join(" | "));
    // With one guard on and the other in doubt, the net may be driven both ways.
    const next = `(${up}) ? ((${down}) ? 'm : 1) : (own & !(${down}))`;
    const rule = (name: string, { guard, to, delay }: Arc) =>
      `rule ${guard} -> ${name}${to ? "+" : "-"} after ${bounds(delay[0])};`;
    this.add(
      { kinds: ["rules"], arcs, next, glitches: this.hazards === "meta" },
      (name) => `wire ${name}; ${arcs.map((arc) => rule(name, arc)).join(" ")}`,
    );
  }

  private latchingLoop() {
    const [set, keep] = [this.literal(false), this.literal(false)];
    const next = this.pick([`${set} | (own & ${keep})`, `${keep} & (own | ${set})`]);
    this.add(
      { kinds: ["zero-delay loop"], arcs: [], next },
      (name) => `wire ${name} = ${next.replace("own", name)} init 0;`,
    );
  }

  circuit(): Circuit {
    const { nets, unit } = this;
    for (let sources = this.between(2, 3); sources > 0; sources--) this.source();
    while (nets.length < this.size) {
      if (this.chance(this.oddShare / 2)) this.cell();
      else if (this.chance(4)) this.answeringProcess();
      else if (this.chance(5)) this.latchingLoop();
      else if (this.chance(15)) this.rules();
      else this.gate(this.pick(["logic", "logic", "logic", "logic", "C", "C", "th"]), this.chance(18));
    }
    const delays = this.pick(["random", "extremes", "static", "corners", "min", "typ", "max"]);
    const init = this.chance(this.uncleanShare) ? "x" : this.pick(["declared", "declared", "random"]);
    const settings = `seed = ${this.between(1, 999)}, delays = "${delays}", hazards = "${this.hazards}", init = "${init}"`;
    const duration = DURATION * unit;
    return {
      source: `test "t" with (${settings}) {\n${nets.map(({ text }) => `  ${text}\n`).join("")}  run ${2 * duration}fs;\n}`,
      nets,
      observed: [`n${nets.length - 1}`, ...(this.chance(20) ? [`n${nets.length - 2}`] : [])],
      duration,
      unit,
      delays,
      draws: this.boundedShare > 0 && (delays === "random" || delays === "extremes"),
    };
  }
}

/** The test runs for twice `duration`, so as to cover a grace period. Each net has a line, from the second on. */
export function randomCircuit(seed: number): Circuit {
  return new Generator(seed).circuit();
}
