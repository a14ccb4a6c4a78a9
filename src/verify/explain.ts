import { Problem } from "../diagnostics/diagnostic.js";
import { excerpt, locate, type Span } from "../diagnostics/source.js";
import { listWords } from "../diagnostics/wording.js";
import type { Explanation } from "../kernel/verdict.js";
import { gateSpan } from "../netlist/netlist.js";
import type { Counterexample, TraceStep } from "../states/verification.js";
import { carriesPulses, edgeName, type Model } from "./model.js";
import type { Moment, Walk } from "./walk.js";

const MOST_NAMED = 16;

export function spanOf({ nodes, netlist }: Model, node: number): Span {
  const { net, timing } = nodes[node];
  const { spec } = netlist;
  return spec && timing === "input"
    ? spec.automaton.signals[spec.nets.indexOf(net)].span
    : gateSpan(netlist.gates, net);
}

export function eventOf({ nodes }: Model, { move = 0, levels, endsReset }: Moment): string {
  if (endsReset) return "the end of the reset";
  return move < 0 ? `seu(${nodes[~move].name})` : edgeName(nodes[move], levels[move]);
}

function explainHazard({ model, moments }: Walk, node: number): Explanation {
  const last = moments[moments.length - 1];
  const { name, isBranch } = model.nodes[node];
  const direction = last.levels[node] === 0 ? "rise" : "fall";
  const isWire = isBranch || carriesPulses(model, node);
  const cause = last.move === undefined && !last.endsReset ? "a cell without delay" : eventOf(model, last);
  return {
    message: `${name} is about to ${direction} when ${cause} ${isWire ? "sends the next edge" : "disables it"}`,
    span: spanOf(model, node),
  };
}

function explainConformance({ model, conforming, expected, finding }: Walk, node: number): Explanation {
  const { nodes, netlist } = model;
  const span = spanOf(model, node);
  const initial = netlist.spec?.automaton.signals[netlist.spec.nets.indexOf(node)].initial;
  if (finding.state < 0 && initial === 1 - nodes[node].start)
    return {
      message: `${nodes[node].name} starts at ${nodes[node].start}, and in the specification at ${initial}`,
      span,
    };
  const instead = expected.length > 0 ? `only ${listWords(expected, "or")}` : "nothing";
  return {
    message: `${edgeName(nodes[node], 1 - conforming[node])} comes where the specification allows ${instead}`,
    span,
  };
}

function explainDeadlock({ model, moments, expected }: Walk): Explanation {
  const { nodes, netlist } = model;
  const { levels } = moments[moments.length - 1];
  const high = nodes.filter(({ net }, node) => node === net && levels[net] === 1 && netlist.gates.output[net] >= 0);
  const state =
    high.length === 0
      ? "all nets are low"
      : `high: ${listWords(
          high.map(({ name }) => name),
          "and",
          MOST_NAMED,
        )}`;
  const environment =
    expected.length > 0 ? `the specification waits for ${listWords(expected, "or")}` : "the specification has ended";
  return {
    message: "nothing can move any more",
    notes: [...(netlist.spec ? [{ message: environment }] : []), { message: state }],
  };
}

function explain(walk: Walk): Explanation {
  const { model, finding, moments, lastFlips } = walk;
  const { node = -1, condition } = finding;
  const { nodes, netlist } = model;
  const when = walk.undetermined && moments.length === 1 ? " while the reset is held" : "";
  if (condition) {
    const { levels } = moments[moments.length - 1];
    const readings = Array.from(condition.nets, (net) => `${nodes[net].name} = ${levels[net]}`);
    const message = `\`${excerpt(netlist.sources, condition.span)}\` does not hold`;
    return {
      message,
      span: condition.span,
      notes: readings.length > 0 ? [{ message: listWords(readings, "and", MOST_NAMED) }] : [],
    };
  }
  switch (finding.kind) {
    case "hazard":
    case "pulse":
      return explainHazard(walk, node);
    case "conformance":
      return explainConformance(walk, node);
    case "interference":
      return {
        message: `a rising and a falling rule of ${nodes[node].name} are both on${when}`,
        span: spanOf(model, node),
      };
    case "undefined":
      return { message: `${nodes[node].name} can become 'm or 'x${when}`, span: spanOf(model, node) };
    case "oscillation": {
      const restless = [...new Set(lastFlips.slice(lastFlips.length >> 1))].filter(
        (each) => nodes[each].timing !== "logic",
      );
      const names = listWords(restless.map((each) => nodes[each].name));
      return { message: `the loop without delay through ${names} does not settle`, span: spanOf(model, restless[0]) };
    }
    default:
      return explainDeadlock(walk);
  }
}

function traceOf({ model, moments }: Walk): TraceStep[] {
  return moments
    .filter(({ move }) => move !== undefined)
    .map((moment) => {
      const { move = 0 } = moment;
      return {
        event: eventOf(model, moment),
        location: locate(model.netlist.sources, spanOf(model, move < 0 ? ~move : move)),
      };
    });
}

/** The levels that a walk needs of the state that the reset does not determine, if there is any. */
export function startNeeded({ model: { nodes }, undetermined = [] }: Walk): Pick<Counterexample, "start" | "notes"> {
  if (undetermined.length === 0) return { notes: [] };
  const levels = undetermined.map((node) => [nodes[node].name, nodes[node].start as 0 | 1] as const);
  const readings = levels.map(([name, level]) => `${name} = ${level}`);
  const message = `when the reset leaves ${listWords(readings, "and", MOST_NAMED)}`;
  return { start: Object.fromEntries(levels), notes: [{ message }] };
}

export function counterexampleOf(walk: Walk): Counterexample {
  const start = startNeeded(walk);
  const { message, span, notes = [] } = explain(walk);
  const location = span && locate(walk.model.netlist.sources, span);
  return {
    check: walk.finding.check,
    message,
    location,
    ...start,
    notes: [...start.notes, ...notes],
    trace: traceOf(walk),
  };
}

/** The error for a walk that leads to something which the model cannot follow. */
export function beyondModel(walk: Walk): Problem | undefined {
  const { kind } = walk.finding;
  if (kind !== "undefined" && kind !== "pulse") return undefined;
  const { message, span } = explain(walk);
  const events = traceOf(walk).map(({ event }) => event);
  const [limit, remedy] =
    kind === "pulse"
      ? ["follows one edge at a time on a channel with a pure delay", "give it an inertial delay"]
      : ["knows only 0 and 1", "give every `match` an `else`, and every multiplexer a power of two of inputs"];
  const way = events.length > 0 ? `after ${events.join(" ")}` : "at the start";
  const when = [way, ...startNeeded(walk).notes.map((note) => note.message)].join(", ");
  return new Problem("unsupported", `verify ${limit}, and ${message}`, span, `this happens ${when}`, remedy);
}
