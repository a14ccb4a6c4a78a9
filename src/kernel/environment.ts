import { type Channel, inertial } from "../cells/channel.js";
import { isClean } from "../cells/level.js";
import { type BoundSpec, GateKind, medianDelay } from "../netlist/netlist.js";
import { explainChange, explainStart, longestOrder, type Move, successor } from "./conformance.js";
import type { Fingerprint } from "./fingerprint.js";
import type { Kernel } from "./kernel.js";
import { RECORD_SHIFT, SPEC_TIMER } from "./layout.js";
import type { Explanation } from "./verdict.js";

/** By default an input takes from this part of the median gate delay to this multiple of it. */
const SPREAD = 10;
const MOVES_KEPT = 8;
/** In place of the event of an input's timer. */
const IDLE = 0;
const EXPIRED = -1;

/** Plays the inputs of the netlist's specification, and holds its other nets to it. */
export class Environment {
  readonly state: {
    /** The state of the automaton. */
    position: number;
    /** By signal, as the specification has them. A fault on an input is hidden from it. */
    readonly levels: Uint8Array;
    readonly timers: Int32Array;
    recent: Move[];
    /** The circuit has left the specification, which has nothing more to say. */
    isLost: boolean;
  };
  /** One of its nets has changed, or a timer has expired. Never set between two instants. */
  hasWork = false;
  private readonly driven: readonly number[];
  private readonly checked: readonly number[];
  private readonly channel: Channel;

  constructor(
    private readonly kernel: Kernel,
    readonly spec: BoundSpec,
  ) {
    const { netlist, nets } = kernel;
    const signals = [...spec.nets.keys()];
    const isDriven = (signal: number): boolean => netlist.gates.kind[spec.nets[signal]] === GateKind.Input;
    this.driven = signals.filter(isDriven);
    this.checked = signals.filter((signal) => !isDriven(signal));
    const median = medianDelay(netlist);
    const [least, greatest] = spec.delay ?? [Math.ceil(median / SPREAD), median * SPREAD];
    this.channel = inertial(least, greatest);
    this.state = {
      position: 0,
      levels: Uint8Array.from(signals, (signal) => nets.level(this.gateOf(signal))),
      timers: new Int32Array(signals.length),
      recent: [],
      isLost: false,
    };
  }

  gateOf(signal: number): number {
    return this.spec.nets[signal] << RECORD_SHIFT;
  }

  allows(signal: number, position = this.state.position): boolean {
    return successor(this.spec.automaton, position, signal) >= 0;
  }

  /** The signals that the circuit could change now. */
  get awaited(): number[] {
    return this.checked.filter((signal) => this.allows(signal));
  }

  start(): void {
    const { levels } = this.state;
    const wrong = this.spec.automaton.signals.findIndex(
      ({ initial }, signal) => !isClean(levels[signal]) || levels[signal] !== (initial ?? levels[signal]),
    );
    if (wrong >= 0) this.fail(wrong, () => explainStart(this.kernel, this, wrong));
    else this.offer();
  }

  noteChange(): void {
    this.hasWork = true;
  }

  expire(signal: number): void {
    this.state.timers[signal] = EXPIRED;
    this.hasWork = true;
  }

  /**
   * Follows the changes of a round. An input changes only once the circuit has settled, and in a round of its own, so
   * that it is still allowed when it does.
   */
  finishRound(): void {
    const { kernel, state } = this;
    if (!state.isLost) this.follow();
    const ready = this.driven.filter((signal) => state.timers[signal] === EXPIRED);
    this.hasWork = ready.length > 0;
    if (!this.hasWork || kernel.queue.hasDue() || kernel.faults.hasWork) return;
    const signal = ready.length === 1 ? ready[0] : ready[this.drawBelow(ready.length, ready[0])];
    state.timers[signal] = IDLE;
    this.move(signal);
    this.send(signal);
  }

  private follow(): void {
    const { kernel, state } = this;
    const levelOf = (signal: number): number => kernel.nets.level(this.gateOf(signal));
    const changed = this.checked.filter((signal) => levelOf(signal) !== state.levels[signal]);
    const clean = changed.filter((signal) => isClean(levelOf(signal)));
    const order = longestOrder(this.spec.automaton, state.position, clean);
    for (const signal of order) this.move(signal);
    const wrong = changed.find((signal) => !order.includes(signal));
    if (wrong === undefined) this.offer();
    else this.fail(wrong, () => explainChange(kernel, this, wrong));
  }

  private move(signal: number): void {
    const { state } = this;
    state.position = successor(this.spec.automaton, state.position, signal);
    state.levels[signal] ^= 1;
    if (state.recent.length === MOVES_KEPT) state.recent.shift();
    state.recent.push({ signal, level: state.levels[signal], time: this.kernel.queue.now });
  }

  send(signal: number): void {
    this.kernel.queue.schedule(0, this.gateOf(signal), this.state.levels[signal]);
  }

  /** Starts the timer of each input that has become allowed, and calls off those that no longer are. */
  private offer(): void {
    const { levels, timers, position } = this.state;
    for (const signal of this.driven) if (!this.allows(signal)) this.callOff(signal);
    const fresh = this.driven.filter((signal) => timers[signal] === IDLE && this.allows(signal));
    const delays = fresh.map((each) => this.kernel.delays.delayTo(this.gateOf(each), this.channel, levels[each] ^ 1));
    // Rivals swap their delays at random. Where a delay is drawn only once, the same one would otherwise always win.
    const excludes = (one: number, other: number): boolean =>
      one !== other && !this.allows(other, successor(this.spec.automaton, position, one));
    const rivals = [...fresh.keys()].filter((at) =>
      fresh.some((other) => excludes(fresh[at], other) || excludes(other, fresh[at])),
    );
    for (let last = rivals.length - 1; last > 0; last--) {
      const [one, other] = [rivals[last], rivals[this.drawBelow(last + 1, fresh[rivals[last]])]];
      [delays[one], delays[other]] = [delays[other], delays[one]];
    }
    for (const [at, signal] of fresh.entries()) this.startTimer(signal, delays[at]);
  }

  startTimer(signal: number, delay: number): void {
    this.state.timers[signal] = this.kernel.queue.schedule(delay, signal, SPEC_TIMER);
  }

  private callOff(signal: number): void {
    const { timers } = this.state;
    if (timers[signal] > 0) this.kernel.queue.cancel(timers[signal]);
    timers[signal] = IDLE;
  }

  private drawBelow(count: number, signal: number): number {
    return Math.floor(count * this.kernel.delays.random(this.gateOf(signal)));
  }

  fail(_signal: number, explain: () => Explanation): void {
    this.kernel.verdict.fail("conformance", this.kernel.queue.now, explain);
    this.state.isLost = true;
    for (const signal of this.driven) this.callOff(signal);
  }

  /** The timers are among the events, and the recent moves bear on nothing but a message. */
  summarize(print: Fingerprint): void {
    const { position, levels, isLost } = this.state;
    print.push(isLost ? -1 : position, levels.join(""));
  }
}
