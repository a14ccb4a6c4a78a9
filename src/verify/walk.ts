import { groupDigits } from "../diagnostics/wording.js";
import { requireHeap } from "../states/room.js";
import { BYTES_PER_STEP } from "../states/verification.js";
import { EXCITED } from "./levels.js";
import { edgeName, type Model, requireRoomPerNode, type Starts } from "./model.js";
import type { Finding, Search } from "./search.js";
import { type Move, type Outcome, Stepper } from "./stepper.js";

/** Of heap: for a moment, for each excited node in it, and for a copy of a node. */
const [BYTES_PER_MOMENT, BYTES_PER_EXCITED, BYTES_PER_NODE] = [800, 40, 300];

/** The circuit at the start of a trace, just after its reset, or after one of its moves. */
export interface Moment {
  readonly move?: Move;
  readonly endsReset?: boolean;
  /** The nodes that an upset has flipped. */
  readonly upset: readonly number[];
  readonly levels: Uint8Array;
  /** The delayed nodes that are about to switch. */
  readonly excited: ReadonlySet<number>;
  /** Those that the move has disabled, if only for a round. */
  readonly disabled: ReadonlySet<number>;
}

/** The way to a failure. */
export interface Walk {
  /** Its nodes start as the walk does. */
  readonly model: Model;
  /** After a reset: the nodes that this does not determine. */
  readonly undetermined?: readonly number[];
  readonly finding: Finding;
  readonly moments: readonly Moment[];
  /** The edges that the specification would allow where the failure is. */
  readonly expected: readonly string[];
  /** The level of each node at that point, before any changes that the specification does not allow. */
  readonly conforming: Uint8Array;
  /** The nodes that the last move has flipped. */
  readonly lastFlips: readonly number[];
}

/** The number of a state that the reset leaves, from which its end leads to this state of the search. */
function startOf({ model, states, upsets }: Search, starts: Starts, state: number): number {
  const stepper = new Stepper(model, upsets);
  for (let start = 0; ; start++) {
    const outcome = stepper.hold(starts, start) ?? stepper.release();
    if (outcome === "settled" && states.equals(state, stepper.levels.packed)) return start;
  }
}

/** A search keeps only each state's parent, so the moves between them are found again, from the start. */
export function walkTo(search: Search, finding: Finding): Walk {
  const { model, states, upsets, starts } = search;
  const { nodes, netlist } = model;
  const stepper = new Stepper(model, upsets);
  const { levels } = stepper;
  const isExcited = (node: number): boolean => nodes[node].timing === "delayed" && levels.activity(node) === EXCITED;
  const momentAfter = (move?: Move): Moment => ({
    move,
    upset: move !== undefined && move < 0 ? [~move, stepper.alsoUpset].filter((node) => node >= 0) : [],
    levels: levels.of.slice(),
    excited: new Set([...nodes.keys()].filter(isExcited)),
    disabled: new Set(stepper.disabled.slice(0, stepper.disabledCount)),
  });
  const leadsTo = (move: Move, state: number): boolean => {
    const arrives = stepper.take(move) === "settled" && states.equals(state, levels.packed);
    if (!arrives) levels.undo();
    return arrives;
  };
  const path = states.pathTo(finding.state);
  const subject = `"${finding.check}" fails, but its trace of about ${groupDigits(path.length)} steps`;
  requireHeap(path.length * (BYTES_PER_MOMENT + BYTES_PER_STEP + nodes.length), subject, netlist.span);
  let outcome: Outcome | undefined = starts
    ? stepper.hold(starts, finding.start ?? startOf(search, starts, path[0]))
    : stepper.start();
  const moments = [momentAfter()];
  if (!outcome) {
    outcome = stepper.release();
    moments.push({ ...momentAfter(), endsReset: true });
  }
  for (const state of path) {
    if (state !== path[0])
      moments.push(momentAfter(stepper.moves.subarray(0, stepper.moveCount).find((move) => leadsTo(move, state))));
    stepper.enter(levels.packed.slice());
    requireHeap(BYTES_PER_MOMENT + BYTES_PER_EXCITED * stepper.excitedCount, subject, netlist.span);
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
  if (starts) requireRoomPerNode(model, BYTES_PER_NODE);
  const started = starts ? nodes.map((each, node) => ({ ...each, start: moments[0].levels[node] })) : nodes;
  return {
    model: { ...model, nodes: started },
    undetermined: starts?.undetermined,
    ...{ finding, moments, expected, conforming },
    lastFlips: levels.flips.slice(0, levels.flipCount),
  };
}
