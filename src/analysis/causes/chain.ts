import { isClean } from "../../cells/level.js";
import { watchMemory } from "../../diagnostics/memory.js";
import { expressionInputs } from "../../netlist/graph.js";
import { GateKind, isCombinational, type Netlist } from "../../netlist/netlist.js";
import type { Simulation } from "../../simulation.js";
import { type History, isStep, type Link, newest } from "./history.js";
import { type Change, NO_CAUSE } from "./log.js";
import { CauseRecorder, type Recall } from "./recorder.js";

export interface Question {
  /** Gives the run afresh, not yet begun. */
  readonly start: () => Simulation;
  /** Of these, the one that changed last is explained. Without any, the net with the longest chain. */
  readonly nets: readonly number[];
  /** The end of the run by default. */
  readonly at?: number;
  /** Follow the chain however long it is, at the price of memory and further runs. */
  readonly all?: boolean;
  readonly capacity?: number;
}

export interface Chain {
  /** When the run stopped: the time asked for, unless it ended before. */
  readonly time: number;
  /** Of the nets asked for. */
  readonly levels: readonly number[];
  /** From the origin to the change that is explained. */
  readonly steps: readonly Change[];
  /** How many steps are missing after the first. */
  readonly omitted: number;
  readonly birth?: Change;
  /** An event of the net that was cancelled after its last change. */
  readonly recall?: Recall;
  /** What the net's driver reads at that time. */
  readonly inputs: readonly Change[];
}

const MOST_STEPS = 200_000;
const MOST_RERUNS = 3;

/** A starting level that is unclean comes from a loop, or from a net whose level is not computed. */
function unknownFrom(netlist: Netlist, history: History, start: Link): Link {
  const seen = new Set<number>();
  let link = start;
  while (!seen.has(link.net) && isCombinational(netlist.gates.kind[link.net])) {
    seen.add(link.net);
    const inputs = expressionInputs(netlist, link.net).map((signal) => history.initial(netlist.signals.net[signal]));
    link = inputs.find(({ level }) => level === start.level) ?? link;
  }
  return link;
}

function subjectOf(netlist: Netlist, history: History, nets: readonly number[]): Link {
  if (nets.length > 0) {
    const links = nets.map((net) => history.latest(net));
    const unclean = links.filter(({ level }) => !isClean(level));
    return newest(unclean.length > 0 ? unclean : links);
  }
  let deepest = history.latest(0);
  for (let net = 1; net < netlist.gates.count; net++) {
    if (history.latest(net).depth > deepest.depth) deepest = history.latest(net);
  }
  return deepest;
}

function inputsOf(netlist: Netlist, history: History, net: number): Link[] {
  const { gates, signals } = netlist;
  const reader = gates.kind[net] === GateKind.CellOutput ? net - 1 : net;
  const isConstant = (input: number): boolean =>
    gates.output[input] < 0 && gates.pinStart[input] === gates.pinStart[input + 1];
  const inputs = new Set(expressionInputs(netlist, reader).map((signal) => signals.net[signal]));
  return [...inputs].filter((input) => !isConstant(input)).map((input) => history.latest(input));
}

/** Runs, and follows the causes back. Where they have left the log, it runs again as far as the missing one. */
export function findChain({ start, nets, at, all, capacity }: Question): Chain {
  let simulation = start();
  let recorder = new CauseRecorder(simulation, capacity);
  const { netlist } = simulation.kernel;
  const { history } = recorder;
  simulation.run(at);
  const subject = subjectOf(netlist, history, nets);
  const born = isClean(subject.level) ? undefined : (subject.birth ?? subject);
  const findings = {
    time: simulation.now,
    levels: nets.map((net) => history.latest(net).level),
    birth: born?.kind === "start" ? unknownFrom(netlist, history, born) : born,
    recall: recorder.recalls.get(subject.net),
    inputs: inputsOf(netlist, history, subject.net),
  };

  const steps: Change[] = [subject];
  let next = subject.cause;
  for (let reruns = 0; next !== NO_CAUSE && (all || steps.length < MOST_STEPS); ) {
    const change = recorder.log.get(next);
    if (change) {
      watchMemory("the whole chain", netlist);
      if (isStep(netlist, change)) steps.push(change);
      next = change.cause;
    } else if (all || reruns++ < MOST_RERUNS) {
      simulation = start();
      recorder = new CauseRecorder(simulation, capacity);
      // The rest of the instant could push the change out again, were it not for the log's stop.
      recorder.log.stopAfter = next;
      while (recorder.log.count <= next && simulation.step(1));
    } else {
      break;
    }
  }
  if (next !== NO_CAUSE) steps.push(subject.origin as Link);
  return { ...findings, steps: steps.reverse(), omitted: subject.depth + 1 - steps.length };
}
