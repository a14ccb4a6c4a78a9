import { type Level, META, UNKNOWN } from "../cells/level.js";
import { thresholdLevel } from "../cells/threshold.js";
import { GateKind, pinsOf } from "../netlist/netlist.js";
import type { Circuit, Loop } from "./circuit.js";
import type { Kernel } from "./kernel.js";
import { FAULTED, FLAGS, INPUTS, PENDING, PIN_MASK, RECORD_SHIFT, SLOWED, TARGET } from "./layout.js";
import { RankSet } from "./rank-set.js";

// A threshold gate keeps five words: the summed weights of its inputs at each level, and its threshold.
const TALLY_SIZE = 5;
const THRESHOLD = 4;
const FIRST_PIN_MASK = 3 << 2;
/** Evaluations per gate that a loop may take to settle, on top of the limit on rounds. */
const TURNS_PER_GATE = 100;

/** Settles zero-delay combinational logic, each gate after all that feed it, so that nothing glitches. */
export class Logic {
  readonly state: { readonly tallies: Int32Array };
  readonly waiting: RankSet;
  /** Ranks know nothing of faults that follow other nets. Loops wait for those, or they would latch passing values. */
  private readonly heldBack: RankSet;
  private readonly circuit: Circuit;
  private readonly records: Int32Array;
  private readonly tallies: Int32Array;
  /** By row: where a threshold gate's tally starts. */
  private readonly tallyOf: Int32Array;

  constructor(private readonly kernel: Kernel) {
    const { circuit, netlist, nets } = kernel;
    const { gateAtRank } = circuit;
    this.circuit = circuit;
    this.records = nets.records;
    this.waiting = new RankSet(gateAtRank.length);
    this.heldBack = new RankSet(gateAtRank.length);
    const thresholds = gateAtRank.filter((gate) => netlist.gates.kind[gate >> RECORD_SHIFT] === GateKind.Threshold);
    this.tallyOf = new Int32Array(thresholds.length > 0 ? netlist.gates.count : 0);
    this.tallies = new Int32Array(thresholds.length * TALLY_SIZE);
    this.state = { tallies: this.tallies };
    for (const [index, gate] of thresholds.entries()) {
      const row = gate >> RECORD_SHIFT;
      const { threshold, weights } = netlist.thresholds[netlist.gates.func[row]];
      const tally = index * TALLY_SIZE;
      this.tallyOf[row] = tally;
      this.tallies[tally + THRESHOLD] = threshold;
      for (const [pin, signal] of pinsOf(netlist.gates, row).entries()) {
        this.tallies[tally + nets.level(netlist.signals.net[signal] << RECORD_SHIFT)] += weights?.[pin] ?? 1;
      }
      this.records[gate + INPUTS] |= this.verdict(tally) << 2;
    }
  }

  private verdict(tally: number): Level {
    const { tallies } = this;
    return thresholdLevel(
      tallies[tally + THRESHOLD],
      tallies[tally + 1],
      tallies[tally + META],
      tallies[tally + UNKNOWN],
    );
  }

  wakeAll(): void {
    for (let rank = 0; rank < this.circuit.gateAtRank.length; rank++) this.waiting.add(rank);
  }

  /** Has a gate looked at in the next settling, if it is a zero-delay one and out of date. */
  wake(gate: number): void {
    const { records, circuit } = this;
    const rank = circuit.rank[gate >> RECORD_SHIFT];
    if (rank >= 0 && circuit.table[records[gate + INPUTS]] !== records[gate + TARGET]) this.waiting.add(rank);
  }

  /** Passes a net's change on to the zero-delay gates that read it. Returns whether any gate is out of date. */
  propagate(gate: number, level: Level, flipped: number): boolean {
    const { records, tallies } = this;
    const { firstLogicEdge, logicEdges, rank, table } = this.circuit;
    const row = gate >> RECORD_SHIFT;
    for (let at = firstLogicEdge[row], end = firstLogicEdge[row + 1]; at < end; at += 2) {
      const reader = logicEdges[at] & ~PIN_MASK;
      const pin = logicEdges[at] & PIN_MASK;
      let inputs = records[reader + INPUTS];
      if (pin !== 0) {
        inputs ^= flipped << (2 * pin);
      } else {
        const tally = this.tallyOf[reader >> RECORD_SHIFT];
        tallies[tally + (level ^ flipped)] -= logicEdges[at + 1];
        tallies[tally + level] += logicEdges[at + 1];
        inputs = (inputs & ~FIRST_PIN_MASK) | (this.verdict(tally) << 2);
      }
      records[reader + INPUTS] = inputs;
      if (table[inputs] !== records[reader + TARGET]) this.waiting.add(rank[reader >> RECORD_SHIFT]);
    }
    return this.waiting.size > 0;
  }

  settle(): void {
    this.settleInOrder();
    while (this.kernel.faults.followSources() || (this.heldBack.size > 0 && this.releaseLoop())) {
      this.kernel.heedInterrupt();
      this.settleInOrder();
    }
  }

  private settleInOrder(): void {
    const { waiting, records } = this;
    const { gateAtRank, loopAtRank, loops, table } = this.circuit;
    while (waiting.size > 0) {
      const rank = waiting.takeLeast();
      if (loopAtRank[rank] < 0) {
        this.update(gateAtRank[rank], table[records[gateAtRank[rank] + INPUTS]]);
      } else if (this.kernel.faults.state.dependent.size > 0) {
        this.heldBack.add(rank);
      } else {
        waiting.add(rank);
        this.settleLoop(loops[loopAtRank[rank]]);
      }
    }
  }

  /** Settles the first loop that was held back. */
  private releaseLoop(): true {
    const { heldBack, circuit } = this;
    const loop = circuit.loops[circuit.loopAtRank[heldBack.least()]];
    while (heldBack.size > 0 && heldBack.least() < loop.end) this.waiting.add(heldBack.takeLeast());
    this.settleLoop(loop);
    return true;
  }

  private update(gate: number, level: Level): void {
    const { records } = this;
    if (records[gate + FLAGS] & SLOWED || records[gate + PENDING] !== 0) {
      // A `slow` fault has given the gate a channel.
      this.kernel.nets.rechecks.push(gate);
    } else if (level !== records[gate + TARGET]) {
      if (records[gate + FLAGS] & FAULTED) this.kernel.faults.noteSwitching(gate, records[gate + TARGET]);
      records[gate + TARGET] = level;
      this.kernel.nets.drive(gate, level);
    }
  }

  /** The named gates of a loop update together; what stands inside their expressions settles in between. */
  private settleLoop(loop: Loop): void {
    const { waiting, records } = this;
    const { gateAtRank, table } = this.circuit;
    const budget = this.kernel.maxRounds + TURNS_PER_GATE * (loop.end - loop.start);
    const isWaiting = (): boolean => waiting.size > 0 && waiting.least() < loop.end;
    for (let turns = 0; isWaiting(); ) {
      if (turns > budget) {
        waiting.clear();
        this.heldBack.clear();
        this.kernel.failOscillation([...gateAtRank.subarray(loop.start, loop.end)], []);
        return;
      }
      this.kernel.heedInterrupt();
      const together: number[] = [];
      do together.push(gateAtRank[waiting.takeLeast()]);
      while (this.circuit.rank[together[0] >> RECORD_SHIFT] >= loop.firstNamed && isWaiting());
      const levels = together.map((gate) => table[records[gate + INPUTS]]);
      for (const [at, gate] of together.entries()) {
        this.update(gate, levels[at]);
        // An earlier update may have compared this gate's new function with its old target.
        if (table[records[gate + INPUTS]] !== levels[at]) waiting.add(this.circuit.rank[gate >> RECORD_SHIFT]);
      }
      turns += together.length;
    }
  }
}
