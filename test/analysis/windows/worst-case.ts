// The plain simulator filters short pulses, so it shows less than the worst case. This writes the rules of
// `docs/windows.md` out as a second circuit, in which it shows just that. For each net `n3` the circuit has:
//   n3   an input: the fault-free level      o3   an input: that level one round earlier
//   c3   an input: changed in this instant   up3  the driver is at 'm
//   s3   what the net shows, where the transient is injected
// `passing` is high in all rounds of an instant but the last. An 'm takes rounds to spread here, so a gate without delay
// waits for `settled` before it recovers, and for `go`, which comes with the next round.
// It knows nothing of the netlist, and holds for runs whose own levels are clean.
import { netlistOf } from "../../support.js";
import type { Arc, Circuit, Net } from "./generator.js";
import { Bench, META, type Round } from "./injection.js";

/** Its time is stretched, so that a transient fits between two femtoseconds of the run. */
const STRETCH = 4;

const over = (prefix: string, text: string, own = "") =>
  `(${text.replace(/\bn(\d+)/g, `${prefix}$1`).replaceAll("own", own)})`;
const any = (terms: string[]) => `(${["0", ...terms].join(" | ")})`;

function longest({ arcs }: Net, level: number, delays: Circuit["delays"]) {
  const chosen = ([least, most]) => ({ min: least, typ: Math.round((least + most) / 2) })[delays] ?? most;
  return Math.max(...arcs.filter(({ to }) => (to ?? level) === level).map(({ delay }) => chosen(delay[level])));
}

function restoringDelay(net: Net, level: number, delays: Circuit["delays"]) {
  const either = Math.max(longest(net, 0, delays), longest(net, 1, delays));
  return (net.isTransport ? either : longest(net, level, delays)) + (net.glitches ? either : 0);
}

/** Whether an 'm leaves open which rule or path times an event to `level`. */
function delayInDoubt({ arcs: all }: Net, level: number) {
  const arcs = all.filter(({ to }) => (to ?? level) === level);
  if (new Set(arcs.map(({ delay }) => `${delay[level]}`)).size < 2) return "0";
  const isOpen = ({ source, edge, guard }: Arc) =>
    over("s", `${edge === undefined ? 1 : `${edge ? "" : "!"}${source}`} & (${guard ?? 1})`);
  const competes = (arc: Arc) => {
    if (!arc.source) return arc.guard ? isOpen(arc) : "0";
    const rivals = arc.guard ? [] : arcs.filter(({ source, guard }) => source === arc.source && guard);
    const [shown, changed] = [over("s", arc.source), over("c", arc.source)];
    return `((metastable${shown} | ${over("was", arc.source)} ? 'm : ${changed}) & ${isOpen(arc)} & !${any(rivals.map(isOpen))})`;
  };
  return any(
    arcs.map((arc) => {
      const asFast = arcs.filter(({ delay }) => delay[level].every((bound, at) => bound <= arc.delay[level][at]));
      const isCovered = any(asFast.map((other) => `(${competes(other)} & !metastable(${competes(other)}))`));
      return `(metastable(${competes(arc)}) & !${isCovered})`;
    }),
  );
}

function worstCaseOf(net: Net, at: number, delays: Circuit["delays"]) {
  const { next = "", arcs, isTransport } = net;
  const shown = `wire s${at} = up${at} ? 'm : n${at}; wire was${at} = up${at} after risefall(0fs, 1fs) init 0;`;
  if (!next || net.refusal) return `wire up${at} = 0; ${shown}`;
  if (net.kinds.includes("zero-delay loop")) {
    const keeps = `(up${at} | metastable${over("s", next, `s${at}`)})`;
    return `${shown} wire held${at}; rule ${keeps} -> held${at}+; rule !${keeps} -> held${at}-;
      wire up${at} = metastable${over("s", next, `(held${at} ? 'm : o${at})`)};`;
  }
  if (arcs.length === 0) return `wire up${at} = metastable${over("s", next)}; ${shown}`;

  const passesAnyPulse = isTransport || net.glitches || arcs.some(({ delay }) => delay[1][1] === 0);
  const own = passesAnyPulse ? `s${at}` : `(up${at} ? 'm : n${at})`;
  const [now, before] = [over("n", next, `n${at}`), over("o", next, `o${at}`)];
  const isPending = `(n${at} ^ ${over("o", next, `n${at}`)})`;
  const [fall, rise] = [0, 1].map((level) => restoringDelay(net, level, delays));
  const waited = (name: string, level: string, delay: number) => {
    const isClean = `(held${at} & !open${at} & ${level})`;
    const guard = delay === 0 ? `${isClean} & settled` : isClean;
    return `wire ${name}${at}; rule ${guard} -> ${name}${at}+ after ${STRETCH * delay}fs; rule !${isClean} -> ${name}${at}-;`;
  };
  return `${shown}
    wire heads${at} = ${over("s", next, own)};
    wire open${at} = metastable(heads${at});
    wire late${at} = (${now} ^ ${before}) & (${now} ? ${delayInDoubt(net, 1)} : ${delayInDoubt(net, 0)});
    wire upsets${at} = late${at} | (open${at} & ${passesAnyPulse ? 1 : `(!passing | ${isPending})`});
    ${waited("low", isTransport ? "1" : `!heads${at}`, fall)}
    ${waited("high", isTransport ? "1" : `heads${at}`, rise)}
    wire ready${at} = n${at} ? high${at} & ${rise === 0 ? "go" : 1} : low${at} & ${fall === 0 ? "go" : 1};
    wire held${at}; rule upsets${at} -> held${at}+; rule ready${at} & !upsets${at} -> held${at}-;
    wire up${at} = held${at} & !ready${at};`;
}

export interface Reach {
  isFatal: boolean;
  /** The nets that have shown 'm, up to the moment at which an observed one did. */
  nets: Set<string>;
}

/** Gives a function that injects a transient just after the instant `time`. */
export function worstCase(circuit: Circuit, start: readonly number[], rounds: readonly Round[]) {
  const { nets, observed, delays, duration } = circuit;
  const ports = nets.flatMap((_, at) => [`in n${at}`, `in o${at}`, `in c${at}`]);
  const body = nets.map((net, at) => worstCaseOf(net, at, delays)).join("\n");
  const bench = new Bench(
    netlistOf(`module Worst(in passing, in settled, in go, ${ports.join(", ")}) { ${body} }`, { top: "Worst" }),
    nets.map((_, at) => `s${at}`),
  );
  const drive = (prefix: string, changes: Round["changes"], time: number) => {
    for (const [name, level] of changes) bench.drive(prefix + name.slice(1), level, time);
  };
  const control = (levels: Record<string, number>, time: number) => {
    for (const [name, level] of Object.entries(levels)) bench.drive(name, level, time);
  };

  return (struck: string, time: number): Reach => {
    const reached = new Set<string>();
    const runThrough = (until: number) => {
      bench.run(until);
      for (const { changes } of bench.rounds.splice(0))
        for (const [name, level] of changes) if (level === META) reached.add(`n${name.slice(1)}`);
    };
    const isFatal = () => observed.some((name) => reached.has(name));
    const levels = new Map(start.map((level, at) => [`n${at}`, level]));
    let next = 0;
    for (; rounds[next]?.time <= time; next++)
      for (const [name, level] of rounds[next].changes) levels.set(name, level);
    bench.restart();
    bench.run(0);
    control({ settled: 1, go: 1 }, 0);
    for (const prefix of ["n", "o"]) drive(prefix, [...levels], STRETCH * time);
    bench.strike(`s${struck.slice(1)}`, STRETCH * time + 1, STRETCH * time + 2, META);
    runThrough(STRETCH * time + 2);

    for (let changed: Round["changes"] = []; !isFatal() && rounds[next]?.time <= 2 * duration; next++) {
      const { changes } = rounds[next];
      const now = STRETCH * rounds[next].time;
      if (now > bench.simulation.now) {
        runThrough(now - 1);
        if (nets.every((_, at) => bench.level(`s${at}`) !== META)) break;
      }
      const isPassing = rounds[next + 1]?.time === rounds[next].time;
      const flags = (level: number, some: Round["changes"]): Round["changes"] => some.map(([name]) => [name, level]);
      drive("n", changes, now);
      drive("c", flags(1, changes), now);
      control({ passing: Number(isPassing), settled: 0, go: 1 }, now);
      runThrough(now);
      control({ settled: 1, go: 0 }, now);
      runThrough(now);
      changed = [...changed, ...changes];
      // Within an instant, the earlier levels move on together with the next round.
      drive("o", changes, now);
      if (isPassing) continue;
      drive("c", flags(0, changed.splice(0)), now);
      control({ go: 1 }, now);
      runThrough(now);
    }
    return { isFatal: isFatal(), nets: reached };
  };
}
