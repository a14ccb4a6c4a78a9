import { lowestBit, RankSet } from "../kernel/rank-set.js";
import { FIGHT, type Model, type Node, requireRoomPerNode, type Timing, UNDEFINED } from "./model.js";

// What a node is doing, unless that is `UNDEFINED` or `FIGHT`.
export const STABLE = 0;
export const EXCITED = 1;

/** Rounds for each node that takes part, after which an instant counts as one that never settles. */
const ROUNDS_PER_NODE = 100;
/** Of heap, for the lists that are made on the way, here and in a stepper. */
const BYTES_PER_NODE = 100;

function activityOf(outcome: number, index: number): number {
  return outcome === UNDEFINED || outcome === FIGHT ? outcome : outcome ^ (index & 1);
}

/** For each node, where its edges start; and the edges, each a reader and the weight of all its pins on that node. */
function edgesOf(nodes: readonly Node[]): [firstEdge: Int32Array, edges: Int32Array] {
  const firstEdge = new Int32Array(nodes.length + 1);
  const lastReader = new Int32Array(nodes.length).fill(-1);
  for (const [reader, { inputs }] of nodes.entries())
    for (const input of inputs) {
      if (lastReader[input] !== reader) firstEdge[input + 1] += 2;
      lastReader[input] = reader;
    }
  for (const node of nodes.keys()) firstEdge[node + 1] += firstEdge[node];
  const edges = new Int32Array(firstEdge[nodes.length]);
  const end = firstEdge.slice();
  for (const [reader, { inputs, weights }] of nodes.entries())
    for (const [pin, input] of inputs.entries()) {
      if (end[input] === firstEdge[input] || edges[end[input] - 2] !== reader) end[input] += 2;
      edges[end[input] - 2] = reader;
      edges[end[input] - 1] += weights[pin];
    }
  return [firstEdge, edges];
}

/** The levels of a model's nodes. It moves between states by single flips, each of which updates only its readers. */
export class Levels {
  readonly of: Uint8Array;
  /** The levels that make up the state, one bit each, and then `spareWords` for the caller. */
  readonly packed: Int32Array;
  /** The first `flipCount` have flipped since `fire`, in this order. */
  readonly flips: number[] = [];
  flipCount = 0;
  /** Called in an instant of several rounds, each time that logic has settled and more is to come. */
  betweenRounds?: () => void;
  private readonly stateWords: number;
  private readonly bitOf: Int32Array;
  private readonly nodeAtBit: Int32Array;
  /** What each node is doing is `activities[rows[node]]`. */
  private readonly activities: Uint8Array;
  private readonly rows: Int32Array;
  private readonly edges: Int32Array;
  private readonly firstEdge: Int32Array;
  private readonly rank: Int32Array;
  private readonly logicOrder: Int32Array;
  private readonly waiting: RankSet;
  /** Loop by loop, each after those that it reads. */
  private readonly looped: readonly number[];
  private readonly loopOf: Int32Array;
  private readonly instant: readonly number[];
  private readonly afterwards: readonly number[];
  private readonly pinCopies: readonly number[];
  /** Whether any flip can bring on others. */
  readonly hasFollowers: boolean;

  constructor(model: Model, spareWords: number) {
    requireRoomPerNode(model, BYTES_PER_NODE);
    const { nodes, logicOrder } = model;
    const timed = (...timings: Timing[]): number[] =>
      [...nodes.keys()].filter((node) => timings.includes(nodes[node].timing));
    this.of = new Uint8Array(nodes.length);
    this.nodeAtBit = Int32Array.from(timed("delayed", "input", "reset", "looped", "instant", "afterwards"));
    this.bitOf = new Int32Array(nodes.length).fill(-1);
    for (const [bit, node] of this.nodeAtBit.entries()) this.bitOf[node] = bit;
    this.stateWords = (this.nodeAtBit.length + 31) >> 5;
    this.packed = new Int32Array(this.stateWords + spareWords);

    const offsets = new Map<Uint8Array, number>();
    let size = 0;
    for (const { outcomes } of nodes) {
      if (offsets.has(outcomes)) continue;
      offsets.set(outcomes, size);
      size += outcomes.length;
    }
    this.activities = new Uint8Array(size);
    for (const [outcomes, offset] of offsets) this.activities.set(outcomes.map(activityOf), offset);
    this.rows = Int32Array.from(nodes, ({ outcomes }) => offsets.get(outcomes) as number);
    [this.firstEdge, this.edges] = edgesOf(nodes);

    this.logicOrder = Int32Array.from(logicOrder);
    this.rank = new Int32Array(nodes.length).fill(-1);
    for (const [rank, node] of logicOrder.entries()) this.rank[node] = rank;
    this.waiting = new RankSet(logicOrder.length);
    this.loopOf = Int32Array.from(nodes, ({ loop = -1 }) => loop);
    this.looped = timed("looped").sort((a, b) => this.loopOf[a] - this.loopOf[b]);
    this.instant = timed("instant");
    this.afterwards = timed("afterwards");
    this.pinCopies = timed("instant", "afterwards").filter((node) => nodes[node].isPinCopy);
    this.hasFollowers =
      logicOrder.some((node) => nodes[node].inputs.length > 0) || this.instant.length + this.looped.length > 0;
    for (const [node, { start }] of nodes.entries()) if (start === 1) this.toggle(node);
    for (const rank of logicOrder.keys()) this.waiting.add(rank);
  }

  activity(node: number): number {
    return this.activities[this.rows[node]];
  }

  /** Whether a stable node would go back at once if it were flipped, as a transparent latch does. */
  isForced(node: number): boolean {
    return this.activities[this.rows[node] + 1 - 2 * this.of[node]] === EXCITED;
  }

  /** Lets the first instant pass. Returns whether it has settled. */
  start(): boolean {
    return this.settle();
  }

  /** Flips a node, with all that follows it in no time. Returns whether that has settled. */
  fire(node: number): boolean {
    this.flipCount = 0;
    this.flip(node);
    return !this.hasFollowers || this.settle();
  }

  /** The same for several nodes in one instant. */
  fireTogether(nodes: Iterable<number>): boolean {
    this.flipCount = 0;
    for (const node of nodes) this.flip(node);
    return this.settle();
  }

  /** Gives a node a level, as a power-up does. `rest` must follow. */
  put(node: number, level: number): void {
    this.flipCount = 0;
    if (this.of[node] !== level) this.flip(node);
  }

  /** Brings logic up to date, and lets no flip-flop take the levels that were `put` for an edge. */
  rest(): void {
    this.settleLogic();
    for (const node of this.pinCopies) if (this.activity(node) === EXCITED) this.toggle(node);
  }

  /** For a circuit without followers: puts the other gates that a flip would disable in a list, and returns how many. */
  disabledBy(node: number, disabled: number[]): number {
    const { activities, rows, edges, firstEdge } = this;
    const sign = 1 - 2 * this.of[node];
    let count = 0;
    for (let at = firstEdge[node], end = firstEdge[node + 1]; at < end; at += 2) {
      const row = rows[edges[at]];
      if (activities[row] === EXCITED && activities[row + sign * edges[at + 1]] === STABLE && edges[at] !== node)
        disabled[count++] = edges[at];
    }
    return count;
  }

  /** Flips a node in `packed` alone. It must be flipped back before anything else is done. */
  togglePacked(node: number): void {
    const bit = this.bitOf[node];
    this.packed[bit >> 5] ^= 1 << bit;
  }

  /** Takes the last `fire` back. */
  undo(): void {
    const { flips } = this;
    for (let at = 0; at < this.flipCount; at++) this.toggle(flips[at]);
  }

  /** Goes to a state that `packed` has held. Neighbours in a search differ in few bits, so this is quick. */
  load(state: Int32Array): void {
    const { packed, nodeAtBit } = this;
    this.flipCount = 0;
    for (let word = 0; word < this.stateWords; word++) {
      for (let differing = packed[word] ^ state[word]; differing !== 0; differing &= differing - 1)
        this.flip(nodeAtBit[(word << 5) | lowestBit(differing)]);
    }
    this.settleLogic();
  }

  private toggle(node: number): void {
    const { rows, edges, firstEdge } = this;
    const bit = this.bitOf[node];
    this.of[node] ^= 1;
    const sign = 2 * this.of[node] - 1;
    rows[node] += sign;
    if (bit >= 0) this.packed[bit >> 5] ^= 1 << bit;
    for (let at = firstEdge[node], end = firstEdge[node + 1]; at < end; at += 2)
      rows[edges[at]] += sign * edges[at + 1];
  }

  private flip(node: number): void {
    const { edges, firstEdge, rank } = this;
    this.toggle(node);
    this.flips[this.flipCount++] = node;
    if (!this.hasFollowers) return;
    for (let at = firstEdge[node], end = firstEdge[node + 1]; at < end; at += 2)
      if (rank[edges[at]] >= 0) this.waiting.add(rank[edges[at]]);
  }

  private settleLogic(): void {
    const { waiting, logicOrder } = this;
    while (waiting.size > 0) {
      const node = logicOrder[waiting.takeLeast()];
      if (this.activity(node) === EXCITED) this.flip(node);
    }
  }

  private excitedAmong(nodes: readonly number[]): number[] {
    return nodes.filter((node) => this.activity(node) === EXCITED);
  }

  /** The nodes whose bit is set in these words. */
  nodesIn(state: Int32Array): number[] {
    return [...this.nodeAtBit.filter((_, bit) => (state[bit >> 5] >> bit) & 1)];
  }

  /** Steps 2 and 3 of an instant, as `docs/semantics.md` has them. */
  private settle(): boolean {
    const { looped, instant } = this;
    this.settleLogic();
    if (looped.length + instant.length === 0) return true;
    for (let rounds = 0; rounds <= ROUNDS_PER_NODE * (looped.length + instant.length); rounds++) {
      // A loop sees none of the passing values of those ahead of it.
      let excited = this.excitedAmong(looped).filter((node, _, [first]) => this.loopOf[node] === this.loopOf[first]);
      if (excited.length === 0) {
        excited = this.excitedAmong(instant);
        if (excited.length === 0) {
          for (const node of this.excitedAmong(this.afterwards)) this.flip(node);
          return true;
        }
        this.betweenRounds?.();
      }
      for (const node of excited) this.flip(node);
      this.settleLogic();
    }
    return false;
  }
}
