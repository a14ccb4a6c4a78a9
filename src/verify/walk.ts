import { EXCITED } from "./levels.js";
import { edgeName, type Model } from "./model.js";
import type { Finding, Search } from "./search.js";
import { type Move, Stepper } from "./stepper.js";

/** The circuit at the start of a trace, or after one of its moves. */
export interface Moment {
  readonly move?: Move;
  readonly levels: Uint8Array;
  /** The delayed nodes that are about to switch. */
  readonly excited: ReadonlySet<number>;
  /** Those that the move has disabled, if only for a round. */
  readonly disabled: ReadonlySet<number>;
}

/** The way to a failure. */
export interface Walk {
  readonly model: Model;
  readonly finding: Finding;
  readonly moments: readonly Moment[];
  /** The edges that the specification would allow where the failure is. */
  readonly expected: readonly string[];
  /** The level of each node at that point, before any changes that the specification does not allow. */
  readonly conforming: Uint8Array;
  /** The nodes that the last move has flipped. */
  readonly lastFlips: readonly number[];
}

/** A search keeps only each state's parent, so the moves between them are found again, from the start. */
export function walkTo({ model, states, upsets }: Search, finding: Finding): Walk {
  const { nodes, netlist } = model;
  const stepper = new Stepper(model, upsets);
  const { levels } = stepper;
  const isExcited = (node: number): boolean => nodes[node].timing === "delayed" && levels.activity(node) === EXCITED;
  const momentAfter = (move?: Move): Moment => ({
    move,
    levels: levels.of.slice(),
    excited: new Set([...nodes.keys()].filter(isExcited)),
    disabled: new Set(stepper.disabled.slice(0, stepper.disabledCount)),
  });
  const leadsTo = (move: Move, state: number): boolean => {
    const arrives = stepper.take(move) === "settled" && states.equals(state, levels.packed);
    if (!arrives) levels.undo();
    return arrives;
  };
  let outcome = stepper.start();
  const moments = [momentAfter()];
  for (const state of states.pathTo(finding.state)) {
    if (state > 0)
      moments.push(momentAfter(stepper.moves.subarray(0, stepper.moveCount).find((move) => leadsTo(move, state))));
    stepper.enter(levels.packed.slice());
  }
  if (finding.move !== undefined) {
    outcome = stepper.take(finding.move);
    moments.push(momentAfter(finding.move));
  }
  const { specState, changes } =
    outcome === "conformance" ? stepper.stray : { specState: stepper.specState, changes: [] };
  const conforming = levels.of.slice();
  for (const node of changes) conforming[node] ^= 1;
  const allowed = netlist.spec?.nets.filter((net) => stepper.specAfter(specState, net) >= 0) ?? [];
  const expected = allowed.map((net) => edgeName(nodes[net], 1 - conforming[net]));
  return { model, finding, moments, expected, conforming, lastFlips: levels.flips.slice(0, levels.flipCount) };
}
