import { EXCITED } from "./levels.js";
import type { Model } from "./model.js";
import type { Finding, Search } from "./search.js";
import type { Move } from "./stepper.js";

/** The circuit at the start of a trace, or after one of its moves. */
export interface Moment {
  readonly move?: Move;
  readonly levels: Uint8Array;
  /** The delayed nodes that are about to switch. */
  readonly excited: ReadonlySet<number>;
}

/** The way to a failure. */
export interface Walk {
  readonly model: Model;
  readonly finding: Finding;
  readonly moments: readonly Moment[];
  /** The nets that the specification would let change where the failure is. */
  readonly expected: readonly number[];
  /** The nodes that the last move has flipped. */
  readonly lastFlips: readonly number[];
}

/** A search keeps only each state's parent, so the moves between them are found again. */
export function walkTo({ model, stepper, states }: Search, finding: Finding): Walk {
  const { levels } = stepper;
  const { nodes, netlist } = model;
  const isExcited = (node: number): boolean => nodes[node].timing === "delayed" && levels.activity(node) === EXCITED;
  const momentAfter = (move?: Move): Moment => ({
    move,
    levels: levels.of.slice(),
    excited: new Set([...nodes.keys()].filter(isExcited)),
  });
  const leadsTo = (move: Move, state: number): boolean => {
    const arrives = stepper.take(move) === "settled" && states.equals(state, levels.packed);
    levels.undo();
    return arrives;
  };
  const packed = new Int32Array(states.words);
  const moments = finding.state < 0 ? [momentAfter()] : [];
  for (const [at, state] of states.pathTo(finding.state).entries()) {
    const move =
      at === 0 ? undefined : stepper.moves.subarray(0, stepper.moveCount).find((each) => leadsTo(each, state));
    states.read(state, packed);
    stepper.enter(packed);
    moments.push(momentAfter(move));
  }
  if (finding.move !== undefined) {
    stepper.take(finding.move);
    moments.push(momentAfter(finding.move));
  }
  const lastFlips = levels.flips.slice(0, levels.flipCount);
  const specState = finding.kind === "conformance" ? stepper.straySpecState : stepper.specState;
  const expected = netlist.spec?.nets.filter((net) => stepper.specAfter(specState, net) >= 0) ?? [];
  if (finding.move !== undefined) levels.undo();
  return { model, finding, moments, expected, lastFlips };
}
