import { Kernel } from "../../src/kernel/kernel.js";
import { LEVEL_MASK, PENDING, RECORD_SHIFT, TARGET } from "../../src/kernel/layout.js";
import { kernelOptionsFor } from "../../src/kernel/options.js";
import { cellOf, holdsState, type Netlist } from "../../src/netlist/netlist.js";

/** Far below the delays of the generated circuits, so that no event comes unless it is called for. */
const STEP = 1000;
/** The slot of a mutex that says who has won. */
const OWNER = 1;

/** What the simulator saw in one instant. */
export interface Instant {
  hazards: Set<number>;
  /** Whether a channel would have delivered a pulse, which was swallowed instead. */
  pulses: Set<number>;
  /** Those that leave it no future. */
  failures: Set<string>;
}

/** The simulator's kernel, with the choice of which pending event comes next. Nothing else here knows the kernel. */
export class SteppedKernel {
  private readonly kernel: Kernel;
  private readonly nets: number[];
  /** The first grant of the mutex, if there is one. */
  private readonly mutex: number;
  private seen: Instant = { hazards: new Set(), pulses: new Set(), failures: new Set() };

  constructor(private readonly netlist: Netlist) {
    this.kernel = new Kernel(netlist, kernelOptionsFor(netlist, { maxRounds: 200 }));
    this.nets = [...netlist.gates.kind.keys()];
    this.mutex = this.nets.findIndex((net) => cellOf(netlist, net)?.spec.type === "mutex");
    const { channels, tracers, verdict } = this.kernel;
    tracers.push({
      record: () => {
        const { failures } = this.seen;
        if (!failures.has("interference") && this.nets.some((net) => this.targetOf(net) > 1)) failures.add("undefined");
      },
      noteObservation: (kind, net) => {
        if (kind === "hazard") this.seen.hazards.add(net);
        if (kind === "interference") this.seen.failures.add(kind);
      },
    });
    // A false `always` must not end the run.
    verdict.fail = (check) => {
      if (check !== "oscillation" && check !== "conformance") return;
      this.seen.failures.add(check);
      verdict.state.hasEnded ||= check === "oscillation";
    };
    const drive = channels.drive.bind(channels);
    channels.drive = (gate, entry) => {
      const net = gate >> RECORD_SHIFT;
      if ((entry & LEVEL_MASK) !== this.targetOf(net)) this.swallow(net);
      return drive(gate, entry);
    };
  }

  /** Takes back the edge in a channel that is not inertial, as the verifier does when a second one enters. */
  private swallow(net: number) {
    const { kind, pure } = this.netlist.channels[this.netlist.gates.channel[net]];
    if (kind === "inertial" || !this.isPending(net)) return;
    this.kernel.channels.cancel(net << RECORD_SHIFT);
    this.forgetTimes();
    this.seen.hazards.add(net);
    if (kind === "transport" || pure > 0) this.seen.pulses.add(net);
  }

  private isPending(net: number) {
    return this.kernel.nets.records[(net << RECORD_SHIFT) + PENDING] !== 0;
  }

  private targetOf(net: number) {
    return this.kernel.nets.records[(net << RECORD_SHIFT) + TARGET] & LEVEL_MASK;
  }

  levels() {
    return this.nets.map((net) => this.kernel.nets.level(net << RECORD_SHIFT));
  }

  /** The nets with a pending event, and the inputs whose change the specification is waiting to make. */
  excited() {
    return this.nets.filter((net) => this.isPending(net) || this.timerOf(net) > 0);
  }

  private timerOf(net: number) {
    const { environment } = this.kernel;
    return environment?.state.timers[environment.spec.nets.indexOf(net)] ?? 0;
  }

  /** The levels, and what latches and flip-flops hold ahead of their delay. */
  key() {
    const stores = (net: number) => ["latch", "dff"].includes(cellOf(this.netlist, net)?.spec.type as string);
    return `${this.levels().join("")} ${this.nets.filter(stores).map((net) => this.targetOf(net))} ${this.kernel.environment?.state.position}`;
  }

  save() {
    return this.kernel.save();
  }

  load(saved: object[]) {
    this.kernel.load(saved);
  }

  start() {
    return this.instant(() => {}, 0);
  }

  /** Lets the pending event of one net come now. */
  fire(net: number) {
    const { nets, queue, cells, environment } = this.kernel;
    const gate = net << RECORD_SHIFT;
    return this.instant(() => {
      if (environment && this.timerOf(net) > 0) {
        queue.cancel(this.timerOf(net));
        environment.startTimer(environment.spec.nets.indexOf(net), STEP);
        return;
      }
      const pending = nets.records[gate + PENDING];
      const action = queue.actionOf(pending);
      queue.cancel(pending);
      nets.records[gate + PENDING] = queue.schedule(STEP, gate, action);
      if (!this.isGranted(net)) return;
      // A mutex is free again when its grant has fallen.
      cells.outputsWith(gate);
      cells.setTimer(queue.now + STEP);
    });
  }

  /** The simulator's own `seu`. */
  upset(net: number) {
    return this.instant(() => this.armUpset(net));
  }

  private armUpset(net: number) {
    const { netlist, kernel } = this;
    const gate = net << RECORD_SHIFT;
    const type = cellOf(netlist, net)?.spec.type;
    // The upset either makes the pending change, or undoes its cause.
    if (type === "latch" || type === "dff") this.swallow(net);
    const rival = net === this.mutex ? net + 1 : net - 1;
    if (type === "mutex" && !this.isGranted(rival)) this.swallow(rival);
    for (const output of kernel.cells.outputsWith(gate)) kernel.channels.cancel(output);
    const written = holdsState(netlist, net) ? undefined : 1 - kernel.nets.level(gate);
    kernel.faults.arm({ kind: "seu", gate, from: kernel.queue.now + STEP, until: Number.POSITIVE_INFINITY, written });
  }

  private isGranted(net: number) {
    const cell = cellOf(this.netlist, net);
    return cell?.spec.type === "mutex" && this.kernel.nets.level(net << RECORD_SHIFT) !== Number(cell.inverted);
  }

  private isRequested(side: number) {
    const { gates, signals } = this.netlist;
    return this.kernel.nets.level(signals.net[gates.pins[gates.pinStart[this.mutex] + side]] << RECORD_SHIFT) === 1;
  }

  /** If two requests stand and no grant is out, lets the other one win, as a contest may. Returns whether it did. */
  overturnContest() {
    const { mutex, kernel } = this;
    if (mutex < 0 || [0, 1].some((side) => !this.isRequested(side) || this.isGranted(mutex + side))) return false;
    const loser = Number(this.isPending(mutex + 1));
    kernel.channels.cancel((mutex + loser) << RECORD_SHIFT);
    kernel.cells.outputsWith(mutex << RECORD_SHIFT);
    kernel.cells.set(OWNER, 1 - loser);
    kernel.cells.drive(1 - loser, 1);
    return true;
  }

  /** Events leave their channels at any time here, so the times that those remember mean nothing. */
  private forgetTimes() {
    this.kernel.channels.state.memory.fill(Number.NEGATIVE_INFINITY);
  }

  private runInstant(step: number) {
    const { kernel } = this;
    this.forgetTimes();
    kernel.run(kernel.queue.now + step, 1000);
  }

  private instant(prepare: () => void, step = STEP): Instant {
    const { mutex } = this;
    this.seen = { hazards: new Set(), pulses: new Set(), failures: new Set() };
    prepare();
    this.runInstant(step);
    // A request that returns before its grant has fallen is a hazard to the verifier, which then keeps the grant.
    for (const side of mutex < 0 || this.kernel.hasEnded || this.seen.failures.has("interference") ? [] : [0, 1]) {
      if (!this.isGranted(mutex + side) || !this.isPending(mutex + side) || !this.isRequested(side)) continue;
      this.seen.hazards.add(mutex + side);
      this.swallow(mutex + side);
      this.armUpset(mutex + side);
      this.runInstant(STEP);
    }
    return this.seen;
  }
}
