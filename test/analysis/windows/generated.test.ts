import { expect, test } from "vitest";
import { AnetError, findWindows } from "../../../src/index.js";
import { Dice, randomCircuit as referenceCircuit } from "../../reference/generator.js";
import { printCircuit } from "../../reference/print.js";
import { seedsToTry } from "../../seeds.js";
import { netlistOf } from "../../support.js";
import { randomCircuit } from "./generator.js";
import { Bench, META } from "./injection.js";
import { worstCase } from "./worst-case.js";

/** Of each net: how many of its windows' ends are tried, and how many times between. */
const ENDS = 6;
const BETWEEN = 3;
/** A real pulse has a width, and a transport delay keeps edges 1 fs apart. So it ends this much before the time tried. */
const PULSE_LEAD = 4;

const covers = (windows, time: number) => windows.some(([from, to]) => from <= time && time < to);
const resolutionsIn = ({ observations }) => observations.filter(({ kind }) => kind === "metastable");

/** One circuit, whose test runs for twice `duration`, with its fault-free run. */
class Trial {
  readonly netlist;
  readonly start;
  readonly rounds;
  private readonly dice;
  private readonly bench;
  private readonly faultFree;
  private readonly resolutions;

  constructor(
    private readonly seed: number,
    private readonly source: string,
    names: string[],
    private readonly observed: string[],
    private readonly duration: number,
  ) {
    this.dice = new Dice(-seed);
    this.netlist = netlistOf(source);
    const whole = new Bench(this.netlist, names);
    this.start = names.map((name) => whole.level(name));
    whole.run(2 * duration);
    this.rounds = whole.rounds;
    this.bench = new Bench(this.netlist, observed);
    this.faultFree = this.observe();
    this.resolutions = resolutionsIn(this.bench.simulation.result());
  }

  fail(what: string) {
    expect.fail(`${what}, observing ${this.observed} in circuit ${this.seed}\n${this.source}`);
  }

  /** The windows, or the error by which they are refused. */
  analyse(targets: string[]) {
    try {
      return { result: findWindows(this.netlist, { observe: this.observed, targets, until: this.duration }) };
    } catch (thrown) {
      if (thrown instanceof AnetError) return { refusal: thrown.diagnostics[0] };
      throw thrown;
    }
  }

  /** The femtoseconds on both sides of some ends of windows, and a few others. */
  timesFor(windows) {
    const { dice, duration } = this;
    const ends = dice.shuffled<number>(windows.flat()).slice(0, ENDS);
    const between = dice.several(BETWEEN, BETWEEN, () => dice.between(0, duration - 1));
    return [...ends.flatMap((end) => [end - 1, end]), ...between].filter((time) => time >= 0 && time < duration);
  }

  private observe() {
    this.bench.run(2 * this.duration);
    return this.bench.rounds.map(({ time, changes }) => ({ time, changes: changes.sort() }));
  }

  /**
   * A pulse may set off a race in a zero-delay loop, which ends the run. It may also leave a gate an 'm to resolve. That
   * uses up draws, so the runs part by chance when the gate next resolves one of the fault-free run.
   */
  private runsAsFaultFree() {
    const struck = this.observe();
    const result = this.bench.simulation.result();
    const added = resolutionsIn(result).filter(
      ({ net, time }) => !this.resolutions.some((each) => each.net === net && each.time === time),
    );
    const redrawn = this.resolutions.find(({ net, time }) =>
      added.some((each) => each.net === net && each.time < time),
    );
    const end = Math.min(result.failures[0]?.time ?? Infinity, redrawn?.time ?? Infinity);
    const [got, wanted] = [struck, this.faultFree].map((rounds) => rounds.filter(({ time }) => time < end));
    return JSON.stringify(got) === JSON.stringify(wanted);
  }

  /**
   * Injects real pulses just before `time`, which outside a window must leave every observed change as it was. One lasts
   * 1 fs. A wide one starts just after the circuit's last transition, and so upsets the same gates for no longer.
   */
  pulse(net: string, windows, time: number, mayBeWide: boolean, seen: Set<string>) {
    const until = time - PULSE_LEAD;
    const since = this.rounds.findLast((round) => round.time <= time + 1)?.time ?? 0;
    const isFatal = covers(windows, time);
    if (until - 1 <= since || covers(windows, until) !== isFatal) return;
    for (const from of mayBeWide ? [until - 1, since + 1] : [until - 1]) {
      const level = this.dice.pick([0, 1, META]);
      this.bench.restart();
      this.bench.strike(net, from, until, level);
      const isHarmless = this.runsAsFaultFree();
      const fault = `set(${net}, at = ${from}fs, width = ${until - from}fs, value = ${["0", "1", "'m"][level]})`;
      if (!isFatal && !isHarmless) this.fail(`${fault} is outside the windows, but harms`);
      seen.add(`${isHarmless ? "harmless" : "harmful"} pulse ${isFatal ? "inside" : "outside"}`);
    }
  }
}

function checkOwnCircuit(seed: number, seen: Set<string>) {
  const circuit = randomCircuit(seed);
  const { source, nets, observed, duration } = circuit;
  const names = nets.map((_, at) => `n${at}`);
  const trial = new Trial(seed, source, names, observed, duration);
  const levels = [...trial.start, ...trial.rounds.flatMap(({ changes }) => changes.map(([, level]) => level))];
  const isClean = !source.includes("metastable(") && levels.every((level) => level < META);
  const worst = isClean ? worstCase(circuit, trial.start, trial.rounds) : undefined;

  const checkWorstCase = (net: string, time: number, isFatal: boolean, isComplete: boolean) => {
    if (!worst) return;
    const reach = worst(net, time);
    if (reach.isFatal !== isFatal) trial.fail(`${net} at ${time}fs is wrongly ${isFatal ? "in" : "outside"} a window`);
    const readers = isFatal ? [] : nets.filter(({ reads }) => reads.some((read) => reach.nets.has(read)));
    // A wide threshold is several gates, of which the first may mask the 'm.
    if (readers.some(({ refusal, text }) => refusal && !text.includes("weights")))
      trial.fail(`${net} at ${time}fs should be refused`);
    if (isComplete && readers.some(({ kinds }) => kinds.includes("answering process")))
      trial.fail(`${net} at ${time}fs reaches a process without a warning`);
    for (const name of reach.nets) for (const kind of nets[Number(name.slice(1))].kinds) seen.add(kind);
    seen.add(isFatal ? "fatal" : "not fatal").add(circuit.delays);
  };

  const accepted = {};
  for (const [at, net] of names.entries()) {
    if (observed.includes(net)) continue;
    const { result, refusal } = trial.analyse([net]);
    if (!result) {
      const blamed = nets[(refusal.location?.line ?? 0) - 2];
      const words = blamed?.refusal ?? (blamed?.kinds.includes("paths") ? "no open path" : "nothing");
      if (refusal.code !== "unsupported" || !refusal.message.includes(words))
        trial.fail(`${net} is refused with "${refusal.message}"`);
      seen.add("refused");
      continue;
    }
    const [{ windows }] = result.nets;
    accepted[net] = windows;
    seen.add(result.complete ? "complete" : "incomplete");
    for (const time of trial.timesFor(windows)) {
      checkWorstCase(net, time, covers(windows, time), result.complete);
      // A gate that holds state stores a wide pulse on its own net.
      if (!circuit.draws && result.complete) trial.pulse(net, windows, time, !nets[at].next?.includes("own"), seen);
    }
  }
  if (Object.keys(accepted).length === 0) return;
  // Struck together, the nets share what is known of how runs end.
  const together = trial.analyse(Object.keys(accepted)).result?.nets.map(({ net, windows }) => [net, windows]);
  expect(Object.fromEntries(together ?? []), `circuit ${seed}\n${source}`).toEqual(accepted);
}

test("windows equal the worst case that the simulator shows, and no real pulse outside them does harm", () => {
  const seen = new Set<string>();
  for (const seed of seedsToTry(60)) checkOwnCircuit(seed, seen);
  const wanted = [
    ["logic", "C", "th", "rules", "zero-delay logic", "zero-delay C", "zero-delay th", "zero-delay loop"],
    ["inertial", "transport", "paths", "hazard =", "zero rise", "clock", "noise", "process", "answering process"],
    ["random", "extremes", "static", "corners", "min", "typ", "max"],
    ["fatal", "not fatal", "refused", "complete", "incomplete", "harmful pulse inside", "harmless pulse outside"],
  ];
  expect(wanted.flat().filter((kind) => !seen.has(kind))).toEqual([]);
}, 0);

function checkReferenceCircuit(seed: number, seen: Set<string>) {
  const drawn = referenceCircuit(seed, { runts: true, mostNets: 10 });
  // With delays of a few femtoseconds no pulse is short.
  if (drawn.duration < 100_000) return;
  const delays = drawn.delays === "random" || drawn.delays === "extremes" ? "static" : drawn.delays;
  const faults = seed % 8 === 0 ? drawn.faults : [];
  const names = drawn.drivers.flatMap(({ kind }, net) => (kind === "branch" ? [] : `n${net}`));
  const source = printCircuit({ ...drawn, delays, faults });
  const trial = new Trial(seed, source, names, names.slice(-1), drawn.duration / 2);
  const mustRefuse = faults.length > 0 ? "this is a fault" : delays === "unbounded" ? "unbounded delays" : undefined;
  for (const net of names.slice(0, -1)) {
    const { result, refusal } = trial.analyse([net]);
    const reason = refusal?.message.match(mustRefuse ?? /does not cover|fails "oscillation"/)?.[0];
    if ((mustRefuse || refusal) && !(reason && refusal?.location))
      trial.fail(`${net}: ${refusal?.message ?? "accepted"}`);
    seen.add(reason ?? "accepted");
    const windows = result?.nets[0].windows;
    for (const time of windows ? trial.timesFor(windows) : []) trial.pulse(net, windows, time, false, seen);
  }
}

test("on the kernel's own random circuits, a net is refused by name, or no pulse outside its windows does harm", () => {
  const seen = new Set<string>();
  for (const seed of seedsToTry(60)) checkReferenceCircuit(seed, seen);
  const wanted = ["accepted", "this is a fault", "unbounded delays", "does not cover"];
  expect([...wanted, "harmful pulse inside", "harmless pulse outside"].filter((kind) => !seen.has(kind))).toEqual([]);
}, 0);
