import { Problem, plainError, resolved } from "../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../diagnostics/options.js";
import { type Location, locate } from "../diagnostics/source.js";
import { listWords } from "../diagnostics/wording.js";
import { requireCount } from "../kernel/options.js";
import type { Netlist } from "../netlist/netlist.js";
import { requireHeap, withinMemory } from "../states/room.js";
import {
  type Counterexample,
  type ExplorationOptions,
  MOST_STATES,
  MOST_UPSETS,
  type Verification,
} from "../states/verification.js";
import type { ByteSink } from "../trace/vcd.js";
import { type Condition, conditionsOf } from "./conditions.js";
import { beyondModel, counterexampleOf, spanOf } from "./explain.js";
import { type Fork, forksOf, withBranches } from "./forks.js";
import { withDelaysAtOutputs, withIdleSuppliesLow } from "./library-cells.js";
import type { Model, Starts } from "./model.js";
import { type ModelOptions, modelOf } from "./model-builder.js";
import { requireExplorable } from "./refusals.js";
import { replayOf } from "./replay.js";
import { startsAfterReset } from "./reset/starts.js";
import { Search } from "./search.js";
import { type Started, type StartLevels, withStart } from "./start.js";
import { writeTraceVcd } from "./trace-vcd.js";
import { type Walk, walkTo } from "./walk.js";

export interface VerifyOptions extends ExplorationOptions, ModelOptions {
  /** Lets the branches of each fork differ in delay. */
  readonly forks?: boolean;
  /**
   * Start levels by pattern, in place of the netlist's. An input that nothing drives keeps its own. With `reset`, they
   * choose among the states that it can leave.
   */
  readonly start?: StartLevels;
  /** Inputs by pattern, with the level at which they reset the circuit. The search starts from each state that this can leave. */
  readonly reset?: StartLevels;
  /** How many state flips may happen on the way. */
  readonly upsets?: number;
}

/** Of heap, for what is worked out before the model is built. */
const BYTES_PER_GATE = 300;

const OPTION_NAMES: OptionNames<VerifyOptions> = {
  maxStates: true,
  progress: true,
  slow: true,
  allow: true,
  forks: true,
  start: true,
  reset: true,
  upsets: true,
};

/** A fork whose branches may not differ. */
export interface IsochronicFork {
  readonly net: string;
  readonly readers: readonly string[];
  readonly location: Location;
  readonly failure: Counterexample;
}

export interface CircuitVerification extends Verification {
  /** Every net on which a hazard was found. */
  readonly hazards: readonly string[];
  /** After a proof: the inputs and the gates with a delay that never change, of which a proof says little. */
  readonly still: readonly string[];
  /** With `upsets`: the nets and states that were flipped. */
  readonly flipped?: readonly string[];
  /** With `reset`: how many states it can leave. All of them were explored. */
  readonly starts?: number;
  /** With `reset`: the state that differs among those. */
  readonly undetermined?: readonly string[];
  /** With `reset`: the gates that can still be switching, however long it has lasted. */
  readonly unsettled?: readonly string[];
  /** Only with `forks`, and if the circuit is sound with all of them isochronic. */
  readonly forks?: { readonly count: number; readonly isochronic: readonly IsochronicFork[] };
  /** The trace of the first failure, if there is one: as waveforms, and as a `.anet` test that fails alike. */
  readonly witness?: { writeVcd(sink: ByteSink): void; replay(): string };
}

class Verifier {
  private readonly netlist: Netlist;
  private readonly model: Model;
  private readonly starts?: Starts;
  private readonly conditions: readonly Condition[];
  private readonly hazards = new Set<string>();
  private still: string[] = [];
  private states = 0;
  private arcs = 0;
  private complete = true;
  private outOfMemory?: true;

  constructor(
    private readonly started: Started,
    private readonly options: VerifyOptions,
  ) {
    const { netlist, resets } = started;
    this.netlist = netlist;
    this.model = modelOf(netlist, options, resets);
    this.conditions = conditionsOf(netlist);
    if (options.upsets && !this.model.nodes.some(({ holdsState }) => holdsState))
      throw new Problem("usage", "no gate holds a state that an upset could flip", netlist.span);
    this.starts = this.startsOf(this.model);
  }

  private startsOf(model: Model): Starts | undefined {
    const { resets, chosen } = this.started;
    return resets.size > 0 ? startsAfterReset(model, chosen) : undefined;
  }

  /** The walks to all failures, the shortest first. */
  private explore(model: Model, isImpatient = false): Walk[] {
    const { maxStates, progress, upsets = 0 } = this.options;
    const earlier = this.states;
    const search = new Search(model, {
      ...{
        maxStates,
        upsets,
        starts: model === this.model ? this.starts : this.startsOf(model),
        isImpatient,
        conditions: this.conditions,
        sought: isImpatient ? [] : this.netlist.expectedFailures,
      },
      progress: progress && ((states, waiting) => progress(earlier + states, waiting)),
    });
    const walks = [...search.findings.values()].map((finding) => walkTo(search, finding));
    this.states += search.states.size;
    this.arcs += search.arcs;
    if (search.isOutOfMemory) this.outOfMemory = true;
    this.complete &&= search.isComplete || (isImpatient && walks.length > 0);
    if (!isImpatient) this.takeStock(search);
    const problems = walks.map(beyondModel);
    // What went wrong first is worth more than the news that its consequences cannot be followed.
    const failures = walks.filter((_, at) => !problems[at]);
    if (failures.length === 0 && problems.length > 0) throw problems[0];
    this.complete &&= failures.length === walks.length;
    return failures.sort((a, b) => a.moments.length - b.moments.length);
  }

  private takeStock({ model: { nodes }, hazards, isComplete, findings, hasMoved }: Search): void {
    for (const node of hazards) this.hazards.add(nodes[node].name);
    if (!isComplete || findings.size > 0) return;
    this.still = nodes
      .filter(({ timing }, node) => (timing === "delayed" || timing === "input") && !hasMoved[node])
      .map(({ name }) => name);
  }

  /** Tries each fork alone, and then all that may differ together, since two can do harm that neither does alone. */
  private findIsochronic(forks: readonly Fork[]): Map<Fork, Walk> {
    const isochronic = new Map<Fork, Walk>();
    const failureWith = (some: readonly Fork[]): Walk | undefined =>
      this.explore(withBranches(this.model, some), true)[0];
    const sift = (candidates: readonly Fork[], accumulates: boolean): Fork[] => {
      const free: Fork[] = [];
      for (const fork of candidates) {
        const walk = failureWith(accumulates ? [...free, fork] : [fork]);
        if (walk) isochronic.set(fork, walk);
        else free.push(fork);
      }
      return free;
    };
    const free = sift(forks, false);
    if (free.length > 1 && failureWith(free)) sift(free, true);
    return isochronic;
  }

  private describe({ net, readers }: Fork, walk: Walk): IsochronicFork {
    const { nodes } = this.model;
    return {
      net: nodes[net].name,
      readers: Array.from(readers.keys(), (reader) => nodes[reader].name),
      location: locate(this.netlist.sources, spanOf(this.model, net)),
      failure: counterexampleOf(walk),
    };
  }

  run(): CircuitVerification {
    const { netlist, options, starts } = this;
    const nameOf = (node: number): string => this.model.nodes[node].name;
    let walks = this.explore(this.model);
    let forks: CircuitVerification["forks"];
    if (options.forks && walks.length === 0 && this.complete) {
      const all = forksOf(this.model);
      const isochronic = [...this.findIsochronic(all)].sort(([a], [b]) => a.net - b.net);
      forks = { count: all.length, isochronic: isochronic.map(([fork, walk]) => this.describe(fork, walk)) };
      const shortestFirst = isochronic.map(([, walk]) => walk).sort((a, b) => a.moments.length - b.moments.length);
      walks = shortestFirst.filter(
        (walk) => shortestFirst.find(({ finding }) => finding.check === walk.finding.check) === walk,
      );
    }
    const first = walks.find(({ finding }) => netlist.expectedFailures.includes(finding.check)) ?? walks.at(0);
    const builtIn = ["hazard", "interference", "deadlock", ...(netlist.spec ? ["conformance"] : [])];
    return {
      ...verdictOf(netlist, walks.map(counterexampleOf), this.complete),
      states: this.states,
      arcs: this.arcs,
      complete: this.complete,
      ...(this.outOfMemory && { outOfMemory: true }),
      checks: [...new Set([...builtIn, ...this.conditions.map(({ check }) => check)])],
      hazards: [...this.hazards],
      still: this.still,
      flipped: options.upsets
        ? this.model.nodes.filter(({ holdsState }) => holdsState).map(({ name }) => name)
        : undefined,
      ...(starts && {
        starts: starts.states.size,
        undetermined: starts.undetermined.map(nameOf),
        unsettled: starts.unsettled.map(nameOf),
      }),
      forks,
      witness: first && {
        writeVcd: (sink) => located(netlist, () => writeTraceVcd(first, sink)),
        replay: () => located(netlist, () => replayOf(first)),
      },
    };
  }
}

/** As in a simulation, a test with a `fails` clause passes if all the checks that it names fail. */
function verdictOf(
  netlist: Netlist,
  failures: readonly Counterexample[],
  isComplete: boolean,
): Pick<Verification, "status" | "failures"> {
  const { expectedFailures, sources, span } = netlist;
  if (expectedFailures.length === 0)
    return { status: failures.length > 0 ? "fail" : isComplete ? "pass" : "unknown", failures };
  const held = expectedFailures.filter((name) => !failures.some(({ check }) => check === name));
  if (held.length === 0 || !isComplete) return { status: held.length === 0 ? "pass" : "unknown", failures };
  const message = `${listWords(held.map((check) => `"${check}"`))} should fail, but cannot`;
  return {
    status: "fail",
    failures: [...failures, { check: "fails", message, location: locate(sources, span), notes: [], trace: [] }],
  };
}

/** Runs `action`, and turns its problems and any want of memory into located errors. */
function located<Result>({ span, sources }: Netlist, action: () => Result): Result {
  try {
    return withinMemory("verifying the design", span, action);
  } catch (thrown) {
    throw resolved(thrown, sources);
  }
}

/** Explores every state that a netlist can reach when each delayed gate may take any time. */
export function verify(netlist: Netlist, options: VerifyOptions = {}): CircuitVerification {
  if (!netlist?.gates) throw plainError("usage", "`verify` takes the netlist that `elaborate` gives");
  requireKnownOptions(options, OPTION_NAMES);
  const { maxStates = 1, upsets = 0, start = {}, reset = {} } = options;
  requireCount("maxStates", maxStates);
  if (maxStates > MOST_STATES) throw plainError("usage", `\`maxStates\` may be at most ${MOST_STATES}`);
  if (!Number.isInteger(upsets) || upsets < 0 || upsets > MOST_UPSETS)
    throw plainError("usage", `\`upsets\` must be a whole number from 0 to ${MOST_UPSETS}`);
  return located(netlist, () => {
    const [broken] = netlist.failedRequirements;
    if (broken) throw new Problem("require", `there is nothing to explore: ${broken.message}`, broken.span);
    requireHeap(BYTES_PER_GATE * netlist.gates.count, "verifying the design", netlist.span);
    const started = withStart(withDelaysAtOutputs(withIdleSuppliesLow(netlist)), start, reset);
    requireExplorable(started);
    return new Verifier(started, options).run();
  });
}
