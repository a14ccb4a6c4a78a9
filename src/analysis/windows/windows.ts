import { AnetError, type Diagnostic, Problem, plainError } from "../../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../../diagnostics/options.js";
import type { Span } from "../../diagnostics/source.js";
import { groupDigits, listWords } from "../../diagnostics/wording.js";
import { kernelOptionsFor } from "../../kernel/options.js";
import type { Netlist } from "../../netlist/netlist.js";
import { runOf } from "../../netlist/program.js";
import type { Settings } from "../../netlist/settings.js";
import { selectObserved } from "../campaign/observed.js";
import { reportedName, selectTargets } from "../campaign/targets.js";
import { requireFreeHeap, runLimit } from "../run-budget.js";
import { netsSteeringBench } from "./bench.js";
import { runFaultFree } from "./fault-free.js";
import { WINDOWS_LIMITS } from "./limits.js";
import { Strikes } from "./strike.js";

/** Times are femtoseconds. `seed`, `delays` and `init` override the test's `with` clause. */
export interface WindowsOptions extends Pick<Settings, "seed" | "delays" | "init"> {
  /** Patterns for the nets that 'm must not reach. */
  readonly observe: readonly string[];
  /** Patterns for the nets to strike; by default all that the circuit drives. Observed ones are left out. */
  readonly targets?: readonly string[];
  readonly until?: number;
  /** How long after the end an 'm still counts. By default the length of the run. */
  readonly grace?: number;
  /** Hears of the share of the work that is done, and of the net in hand. */
  readonly progress?: (share: number, net: string) => void;
}

const WINDOWS_OPTIONS: OptionNames<WindowsOptions> = {
  observe: true,
  targets: true,
  until: true,
  grace: true,
  seed: true,
  delays: true,
  init: true,
  progress: true,
};

export interface Windows {
  /** That a strike on a random target at a random time is fatal. */
  readonly probability: number;
  readonly seed: number;
  readonly endTime: number;
  readonly grace: number;
  /** How many hazards the fault-free run has. */
  readonly hazards: number;
  readonly observed: readonly string[];
  readonly nets: readonly {
    readonly net: string;
    /** The share of the run that its windows cover. */
    readonly probability: number;
    /** In order; no two touch. */
    readonly windows: readonly (readonly [from: number, to: number])[];
  }[];
  /** False if an 'm reaches a net that the test bench answers. The windows may then be too few, and a warning says so. */
  readonly complete: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

/** The heap is looked at after this many intervals. */
const INTERVALS_PER_CHECK = 1 << 12;

/** Where the fatal part of a steady interval starts. It is a suffix; `to` says that it is empty. */
function firstFatal(strikes: Strikes, net: number, from: number, to: number): number {
  if (!strikes.isFatal(net, to - 1)) return to;
  if (strikes.isFatal(net, from)) return from;
  let [safe, fatal] = [from, to - 1];
  while (fatal - safe > 1) {
    const middle = safe + Math.floor((fatal - safe) / 2);
    if (strikes.isFatal(net, middle)) fatal = middle;
    else safe = middle;
  }
  return fatal;
}

function requireFit(netlist: Netlist, options: WindowsOptions, until: number | undefined): void {
  if (!netlist?.gates) throw plainError("usage", "`findWindows` takes the netlist that `elaborate` gives");
  if (options !== undefined) requireKnownOptions(options, WINDOWS_OPTIONS);
  if (!Array.isArray(options?.observe) || options.observe.length === 0)
    throw plainError("usage", "`observe` must list at least one pattern");
  for (const [name, time] of Object.entries({ until, grace: options.grace })) {
    if (time !== undefined && !(Number.isSafeInteger(time) && time >= 0))
      throw plainError("usage", `\`${name}\` must be whole femtoseconds, from 0 to 2^53`);
  }
  const refuse = (problem: Problem): never => {
    throw new AnetError([problem.resolve(netlist.sources)]);
  };
  if (until === undefined && !runOf(netlist.program))
    refuse(new Problem("usage", "nothing says how long to run", netlist.span, "give `until`"));
  for (const instruction of netlist.program.processes.flatMap(({ instructions }) => instructions)) {
    if (instruction.op === "inject")
      refuse(new Problem("unsupported", "windows need a fault-free run, and this is a fault", instruction.span));
  }
  if ((options.delays ?? netlist.settings.delays) === "unbounded") {
    const message = "with unbounded delays there is no worst case for how long a gate stays at 'm";
    refuse(new Problem("unsupported", message, netlist.span, "choose another mode with --delays"));
  }
}

function unansweredWarning(netlist: Netlist, nets: readonly number[], span: Span | undefined): Diagnostic {
  const names = listWords(
    nets.map((net) => `\`${reportedName(netlist, net)}\``),
    "and",
    4,
  );
  const message = `transients reach ${names}, and the windows leave out what the test bench would drive in answer`;
  return new Problem("ignored", message, span, `observe ${names} to count that as fatal`).resolve(netlist.sources);
}

/**
 * The intervals in which a vanishingly short transient on each net is fatal, after El Shehaby, Függer and Steininger,
 * "On the Susceptibility of QDI Circuits to Transient Faults".
 */
export function findWindows(netlist: Netlist, options: WindowsOptions): Windows {
  const until = options?.until ?? netlist?.stimulus?.endTime;
  requireFit(netlist, options, until);
  const { seed, delays, init, progress } = options;
  const chosen = kernelOptionsFor(netlist, { seed, delays, init });
  const observed = selectObserved(netlist, options.observe);
  const isObserved = new Set(observed);
  const targets = selectTargets(netlist, options).targets.filter(({ net, isWire }) => isWire && !isObserved.has(net));
  if (targets.length === 0)
    throw plainError("usage", "no net is left to strike", "observed nets are not struck; observe fewer");

  const run = runFaultFree(netlist, chosen, until, options.grace);
  const steering = netsSteeringBench(netlist);
  const strikes = new Strikes(netlist, run, observed, chosen.delays, steering);
  const { end } = run;
  let fatalTime = 0;
  let intervals = 0;
  let windowCount = 0;
  const nets = targets.map(({ name, net }, index) => {
    const windows: [number, number][] = [];
    for (let start = 0, to = 0; start < end; start = to) {
      progress?.((index + start / end) / targets.length, name);
      if (++intervals % INTERVALS_PER_CHECK === 0) requireFreeHeap(netlist);
      to = Math.min(strikes.steadyUntil(net, start), end);
      const from = firstFatal(strikes, net, start, to);
      const last = windows.at(-1);
      if (last?.[1] === from) last[1] = to;
      else if (from < to) windows.push([from, to]);
      if (windowCount + windows.length > WINDOWS_LIMITS.windows) {
        const message = `there are more than ${groupDigits(WINDOWS_LIMITS.windows)} windows`;
        throw runLimit(netlist, message, "shorten the run with --until, or strike fewer nets with --targets");
      }
    }
    windowCount += windows.length;
    const length = windows.reduce((sum, [from, to]) => sum + to - from, 0);
    fatalTime += length;
    return { net: name, probability: length / end, windows };
  });
  const unanswered = [...strikes.unanswered].sort((a, b) => a - b);
  return {
    probability: fatalTime / (targets.length * end),
    seed: chosen.seed,
    endTime: end,
    grace: run.horizon - end,
    hazards: run.hazards,
    observed: observed.map((net) => reportedName(netlist, net)),
    nets,
    complete: unanswered.length === 0,
    diagnostics: unanswered.length === 0 ? [] : [unansweredWarning(netlist, unanswered, steering.get(unanswered[0]))],
  };
}
