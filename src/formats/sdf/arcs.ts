import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import { printExpression } from "../../dsl/printer.js";
import type { CellLogic } from "./cell-logic.js";
import { causal, changed, hull, isZero, ZERO } from "./delays.js";
import type { Edge, RiseFall } from "./entries.js";
import type { PathNote } from "./hierarchy.js";
import { type Bit, bitKey, bitsOf, namesIn } from "./nets.js";
import type { Tally } from "./tally.js";

export interface Arc {
  readonly input: Bit;
  readonly edge?: Edge;
  readonly condition?: ast.Expression;
  readonly delay: RiseFall;
  readonly span: Span;
}

export interface OutputTiming {
  readonly output: Bit;
  readonly arcs: readonly Arc[];
  /** For changes that no arc covers. */
  readonly otherwise?: RiseFall;
}

const conditionKey = ({ condition }: Arc | PathNote): string => (condition ? printExpression(condition) : "");

/** The arcs of one input after one more entry. */
function withNote(arcs: readonly Arc[], input: Bit, note: PathNote, own: () => RiseFall): Arc[] {
  const { edge, condition } = note;
  const key = conditionKey(note);
  const reachesAll = !condition && (note.isIncrement || !note.input);
  let isCovered = false;
  const result = arcs.flatMap((arc): Arc[] => {
    if ((!reachesAll && conditionKey(arc) !== key) || (edge && arc.edge && arc.edge !== edge)) return [arc];
    const updated = { ...arc, edge: edge ?? arc.edge, delay: changed(arc.delay, note), span: note };
    isCovered ||= conditionKey(arc) === key;
    return edge && !arc.edge ? [{ ...arc, edge: edge === "rise" ? "fall" : "rise" }, updated] : [updated];
  });
  const added = (at: Edge | undefined): Arc => {
    const plain = (): RiseFall => arcs.find((arc) => !arc.condition && !arc.edge)?.delay ?? own();
    const isWhole = !note.isIncrement && note.rise && note.fall;
    return { input, edge: at, condition, delay: changed(isWhole ? ZERO : plain(), note), span: note };
  };
  if (!isCovered) return [...result, added(edge)];
  const edges = result.filter((arc) => conditionKey(arc) === key).map((arc) => arc.edge);
  return !edge && edges.length === 1 && edges[0] ? [...result, added(edges[0] === "rise" ? "fall" : "rise")] : result;
}

/** Plays the entries for one output over the library's own delays. */
export function timingOf(
  output: Bit,
  notes: readonly PathNote[],
  { ports }: ast.Module,
  logic: CellLogic,
  span: Span,
  tally: Tally,
): OutputTiming {
  const triggers = logic.triggers(output.net);
  const samplers = [...triggers].flatMap((net) => logic.driversOf(net).flatMap(({ sampler }) => sampler ?? []));
  const clocks = new Set(
    samplers.flatMap((call) => [...namesIn(call.positional[1])].flatMap((net) => [...logic.cone(net)])),
  );
  const arcs: Arc[] = [];
  let otherwise: RiseFall | undefined;
  for (const input of ports.flatMap((port) => (port.direction === "in" && bitsOf(port)) || [])) {
    const own = (): RiseFall => {
      const delay = logic.ownDelay(input.net, output.net);
      if (!delay) tally.note("a delay that the library computes is taken as 0 where the SDF leaves it standing", span);
      return delay ?? ZERO;
    };
    let fromInput: Arc[] = [];
    for (const note of notes) {
      if (note.input ? bitKey(note.input) !== bitKey(input) : !triggers.has(input.net)) continue;
      // A reset moves the output one way only. The other way must not count as the least delay, which limits the window.
      const isOneWay = samplers.length > 0 && !clocks.has(input.net) && !note.isIncrement;
      const given = isOneWay ? (note.rise ?? note.fall) : undefined;
      fromInput = withNote(fromInput, input, note, given ? () => ({ rise: given, fall: given }) : own);
    }
    arcs.push(...fromInput.map((arc) => ({ ...arc, delay: causal(arc.delay, arc.span, tally) })));
    const plain = fromInput.filter(({ condition }) => !condition);
    if (!triggers.has(input.net) || plain.length === 2 || plain.some(({ edge }) => !edge)) continue;
    if (samplers.length > 0 && fromInput.length > 0) continue;
    const delay = own();
    if (fromInput.length === 0 && !isZero(delay)) arcs.push({ input, delay, span });
    else if (samplers.length === 0) otherwise = hull(otherwise ?? delay, delay);
  }
  return { output, arcs, otherwise };
}
