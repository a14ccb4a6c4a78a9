import { Dice } from "../../reference/generator.js";

export interface Synchroniser {
  /** A test that reports its failures as `counted`. The first stage is `q0`. */
  source: string;
  /** For each stage, in femtoseconds: no edge leaves it less slack than this. */
  leastSlacks: number[];
  /** What it is made of, for the tally. */
  kinds: string[];
  /** False if it has a part for which the estimate takes the worst case, so that it may fail less often. */
  isExact: boolean;
}

const PERIODS = 2500;

/** Cells as slow as a good part of the period, so that failures can be counted. Times are thousandths of that period. */
class Generator extends Dice {
  private readonly scale = this.between(200, 3000);
  private readonly kinds: string[] = [];
  private readonly lines: string[] = [];
  private readonly settings = [`seed = ${this.between(1, 999_999)}`];
  private isExact = true;
  private jitter = 0;
  /** The percentage with which each part that the formula does not describe exactly is chosen. */
  private readonly oddShare = this.pick([0, 0, 14]);

  private time(thousandths: number) {
    return `${Math.round(thousandths * this.scale)}fs`;
  }

  private odd(kind: string) {
    if (!this.chance(this.oddShare)) return false;
    this.kinds.push(kind);
    this.isExact = false;
    return true;
  }

  private clock() {
    const kind = this.pick(["steady", "steady", "jitter", "two speeds", "both edges"]);
    this.kinds.push(kind);
    if (kind === "two speeds") {
      const burst = (period: number) =>
        `for i in 0..${this.between(3, 12)} { wait ${this.time(period / 2)}; clk <= 1; wait ${this.time(period / 2)}; clk <= 0; }`;
      this.lines.push(`wire clk; process { loop { ${burst(1000)} ${burst(this.between(1500, 3000))} } }`);
    } else if (kind === "both edges") {
      this.lines.push(`wire clk = clock(${this.time(2600)}, duty = ${this.pick([0.3, 0.4, 0.5])});`);
    } else {
      if (kind === "jitter") this.jitter = this.between(30, 150);
      this.lines.push(`wire clk = clock(${this.time(1000)}, jitter = ${this.time(this.jitter)});`);
    }
    return kind;
  }

  private data(isSteady: boolean) {
    const mean = this.between(600, 2000);
    if (!isSteady || this.chance(60)) {
      this.lines.push(`wire d = noise(${this.time(mean)});`);
      return;
    }
    // Jitter of one whole period spreads the changes evenly over it, whatever the ratio of the clocks.
    this.kinds.push("clocked data");
    this.lines.push(`wire other = clock(${this.time(mean + 1500)}, jitter = ${this.time(500)});`);
    this.lines.push(`wire d = dff(!d, other) after ${this.time(20)} init 0;`);
  }

  private delay(most: number) {
    const [short, long] = [this.time(0.6 * most), this.time(most)];
    if (this.odd("bounded delay")) return `[${short}, ${long}]`;
    return this.odd("rise and fall") ? `risefall(${short}, ${long})` : long;
  }

  /** The logic behind a stage, from `q<at>` to `y<at>`. Returns its delay. */
  private logic(at: number, room: number, isLast: boolean) {
    // An inertial gate that takes longer than the slack swallows an 'm that would have mattered.
    const isLong = !isLast && this.odd("long path");
    const delay = isLong ? this.between(room / 2, 1.1 * room) : this.chance(50) ? 0 : this.between(1, room / 4);
    const isWire = isLast || this.chance(50);
    if (delay > 0) this.kinds.push(isLast ? "logic behind" : "logic between");
    const after = delay === 0 ? "" : isWire ? ` after transport(${this.time(delay)})` : ` after ${this.delay(delay)}`;
    this.lines.push(`wire y${at} = ${this.pick(["", "!"])}q${at}${after};`);
    return delay;
  }

  synchroniser(): Synchroniser {
    const { lines, kinds } = this;
    const stages = this.pick([1, 2, 2, 2, 3, 3, 4]);
    const clockKind = this.clock();
    const isBoth = clockKind === "both edges";
    this.data(clockKind === "steady");
    const leastSlacks: number[] = [];
    let clock = "clk";
    let falls = false;
    for (let at = 0; at < stages; at++) {
      const isLast = at === stages - 1;
      const isLatch = !isLast && !isBoth && this.chance(15);
      // A latch samples as its enable falls, and must be read by the time it rises again.
      const turns = !isLast && !isBoth && (isLatch ? !this.odd("open latch") : this.chance(15));
      const gap = turns ? 500 : isBoth ? 780 : 1000;
      const delay = this.between(0.15 * gap, 0.4 * gap);
      const path = this.logic(at, gap - delay, isLast);
      leastSlacks.push(this.scale * (gap - 2 * this.jitter - delay - path));
      const exponent = this.between(40, 480 / (stages + 0.5)) / 100;
      const tau = Math.max(40, gap - delay - path) / exponent;
      const timing = `window = ${this.time((delay * this.between(40, 119)) / (this.oddShare ? 100 : 60))}, tau = ${this.time(tau)}`;
      const input = at === 0 ? "d" : `y${at - 1}`;
      const edge = isBoth ? "both" : falls ? "fall" : "rise";
      const cell = isLatch
        ? `latch(${input}, ${falls ? "" : "!"}${clock}, ${timing})`
        : `dff(${input}, ${clock}, edge = "${edge}", ${timing})`;
      lines.push(`wire q${at} = ${cell} after ${this.delay(delay)} init 0;`);
      if (isLatch) kinds.push("latch");
      if (turns) kinds.push("opposite edge");
      if (this.odd("slow fault") && this.chance(30)) {
        lines.push(`inject slow(q${at}, ${this.time(gap / 3)});`);
        leastSlacks[at] -= (this.scale * gap) / 3;
      }
      if (isLast) {
        lines.push(`wire reader = dff(!reader, ${clock}, edge = "${edge}", enable = y${at}, window = 0fs) after 1fs;`);
        lines.push(`on ${isBoth ? "change" : edge}(${clock}) { if y${at} == 'm { failures = failures + 1; } }`);
        break;
      }
      falls = falls !== turns;
      const skew = this.odd("large skew")
        ? this.between(1, 1.5 * delay)
        : Math.min(path, delay / 3) * this.pick([0, 1]);
      if (this.odd("divided clock")) {
        lines.push(`wire clk${at} = dff(!clk${at}, ${clock}) after ${this.time(20)} init 0;`);
        clock = `clk${at}`;
      } else if (skew > 0) {
        kinds.push("skew");
        lines.push(`wire clk${at} = ${clock} after transport(${this.time(skew)});`);
        clock = `clk${at}`;
      }
    }
    if (this.odd("hazards")) this.settings.push('hazards = "meta"');
    if (this.odd("delay mode")) this.settings.push(`delays = "${this.pick(["min", "max", "static", "unbounded"])}"`);
    lines.push(`run { wait ${this.time(1000 * PERIODS)}; report counted = failures; }`);
    const source = `test "t" with (${this.settings.join(", ")}) {\n  var failures = 0;\n  ${lines.join("\n  ")}\n}`;
    return { source, leastSlacks, kinds, isExact: this.isExact };
  }

  override between(least: number, most: number) {
    return super.between(Math.ceil(least), Math.floor(most));
  }
}

export function randomSynchroniser(seed: number): Synchroniser {
  return new Generator(seed).synchroniser();
}
