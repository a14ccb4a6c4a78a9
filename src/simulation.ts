import { plainError } from "./diagnostics/diagnostic.js";
import { LIMITS } from "./diagnostics/limits.js";
import { type OptionNames, requireKnownOptions } from "./diagnostics/options.js";
import { Kernel } from "./kernel/kernel.js";
import { RECORD_SHIFT } from "./kernel/layout.js";
import { kernelOptionsFor, requireCount } from "./kernel/options.js";
import { type Result, resultOf } from "./kernel/result.js";
import { loadState, saveState } from "./kernel/state.js";
import { findSignals, suggestPath } from "./netlist/glob.js";
import type { Netlist } from "./netlist/netlist.js";
import type { Settings } from "./netlist/settings.js";
import { Recorder } from "./trace/recorder.js";
import { selectSignals } from "./trace/selection.js";
import type { Signal } from "./trace/signal.js";
import { type ByteSink, type VcdOptions, VcdWriter } from "./trace/vcd.js";

/** `seed`, `delays`, `hazards` and `init` override the test's `with` clause. */
export interface SimulateOptions extends Pick<Settings, "seed" | "delays" | "hazards" | "init"> {
  /** Patterns for the nets that `signal` can give. By default all are kept, which takes 12 bytes per transition. */
  readonly watch?: readonly string[];
  /** How many rounds one instant may take before it fails `oscillation`. */
  readonly maxRounds?: number;
  /** Receives what processes `print`, with the time. */
  readonly print?: (text: string, time: number) => void;
}

const SIMULATE_OPTIONS: OptionNames<SimulateOptions> = {
  seed: true,
  delays: true,
  hazards: true,
  init: true,
  watch: true,
  maxRounds: true,
  print: true,
};

/** The whole state of a run at one moment. Its fields are not part of the API. */
export interface Snapshot {
  readonly time: number;
  readonly netlist: Netlist;
  readonly options: string;
  readonly kernel: readonly object[];
  readonly trace?: object;
}

export interface VcdStream {
  /** Writes what is left and stops recording. */
  close(): void;
}

/** One run of a netlist. All times are femtoseconds. */
export class Simulation {
  /** @internal */
  readonly kernel: Kernel;
  private readonly recorder?: Recorder;
  /** What a snapshot must agree in. */
  private readonly options: string;
  /** Set during a step, and after one that threw: then the state may be that of half an instant. */
  private unrest?: "running" | "broken";

  /** @internal */
  constructor(
    private readonly netlist: Netlist,
    options: SimulateOptions,
  ) {
    if (!netlist?.gates) throw plainError("usage", "`simulate` takes the netlist that `elaborate` gives");
    const chosen = kernelOptionsFor(netlist, options);
    this.options = JSON.stringify([chosen.seed, chosen.delays, chosen.hazards, chosen.init, options.watch]);
    this.kernel = new Kernel(netlist, chosen);
    if (options.watch?.length === 0) return;
    const isRecorded = new Uint8Array(netlist.gates.count);
    for (const [signal, isSelected] of selectSignals(netlist, options.watch).entries()) {
      const net = netlist.signals.net[signal];
      if (isSelected && netlist.gates.output[net] >= 0) isRecorded[net] = 1;
    }
    this.recorder = new Recorder(
      isRecorded,
      isRecorded.map((_, net) => this.levelOf(net)),
      netlist,
    );
    this.kernel.tracers.push(this.recorder);
  }

  private levelOf(net: number): number {
    return this.kernel.nets.level(net << RECORD_SHIFT);
  }

  private requireRest(method: string): void {
    if (this.unrest === "running") throw plainError("usage", `\`${method}\` cannot be called from inside a step`);
    if (this.unrest === "broken")
      throw plainError("usage", "this run was broken off by an error", "restore a snapshot, or start another");
  }

  get now(): number {
    return this.kernel.queue.now;
  }

  get transitions(): number {
    return this.kernel.nets.state.transitions;
  }

  /** Runs to the end, or through the time `until`. A run that has not ended can be continued. */
  run(until = Number.POSITIVE_INFINITY): Result {
    while (this.step(1 << 20, until));
    return this.result();
  }

  /** Runs the next instant, or several, but none after `until`. Returns whether there is more to do by then. */
  step(instants = 1, until = Number.POSITIVE_INFINITY): boolean {
    const { kernel } = this;
    const isTime = Number.isInteger(until) && until >= 0 && until <= LIMITS.time;
    if (!isTime && until !== Number.POSITIVE_INFINITY)
      throw plainError("usage", "`until` must be whole femtoseconds, from 0 to 2^53");
    requireCount("instants", instants);
    this.requireRest("step");
    this.unrest = "running";
    try {
      const isDone = kernel.run(until, instants);
      this.unrest = undefined;
      if (!isDone) return true;
    } catch (thrown) {
      this.unrest = "broken";
      throw thrown;
    }
    if (isTime && !kernel.hasEnded && until > this.now) kernel.queue.moveTo(until);
    return false;
  }

  /** How things stand now. */
  result(): Result {
    return resultOf(this.kernel);
  }

  snapshot(): Snapshot {
    this.requireRest("snapshot");
    const { now: time, netlist, options, kernel, recorder } = this;
    return { time, netlist, options, kernel: kernel.save(), trace: recorder && saveState(recorder) };
  }

  /** Goes back, or forward, to a snapshot of this or another run of the same netlist with the same options. */
  restore(snapshot: Snapshot): void {
    const { kernel, recorder } = this;
    if (this.unrest !== "broken") this.requireRest("restore");
    if (snapshot?.netlist !== this.netlist || snapshot.options !== this.options) {
      throw plainError("usage", "this snapshot is of another netlist, or of a run with other options");
    }
    if (kernel.tracers.some((tracer) => tracer !== recorder))
      throw plainError("usage", "close the VCD stream before restoring: it cannot go back");
    kernel.load(snapshot.kernel);
    if (recorder && snapshot.trace) loadState(recorder, snapshot.trace);
    this.unrest = undefined;
  }

  /** The three views of the net with this path, such as `ring.q[2]`. */
  signal(path: string): Signal {
    const { netlist, recorder } = this;
    const signals = findSignals(netlist, path);
    if (!signals) throw plainError("unknown-name", `there is no net \`${path}\``, suggestPath(netlist, path));
    if (signals.length !== 1)
      throw plainError("width", `\`${path}\` has ${signals.length} bits`, `ask for one, as in \`${path}[0]\``);
    const net = netlist.signals.net[signals[0]];
    if (!recorder?.isRecorded[net]) throw plainError("usage", `\`${path}\` is not recorded`, "add it to `watch`");
    return recorder.signal(net);
  }

  /** Streams the run from now on to `sink` as a VCD file, until the stream is closed. */
  writeVcd(sink: ByteSink, options: VcdOptions = {}): VcdStream {
    if (typeof sink !== "function")
      throw plainError("usage", "`writeVcd` takes a function", "as in `writeVcd((bytes) => writeSync(file, bytes))`");
    const { tracers } = this.kernel;
    const writer = new VcdWriter(this.netlist, (net) => this.levelOf(net), this.now, sink, options);
    tracers.push(writer);
    return {
      close: () => {
        if (!tracers.includes(writer)) return;
        tracers.splice(tracers.indexOf(writer), 1);
        writer.finish(this.now);
      },
    };
  }
}

/** Prepares a run. Nothing happens until `run` or `step`. */
export function simulate(netlist: Netlist, options: SimulateOptions = {}): Simulation {
  requireKnownOptions(options, SIMULATE_OPTIONS);
  return new Simulation(netlist, options);
}
