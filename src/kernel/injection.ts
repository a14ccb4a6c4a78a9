import { Problem } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { watchMemory } from "../diagnostics/memory.js";
import { formatTime, groupDigits } from "../diagnostics/wording.js";
import { type Fault, isCaptureFault } from "../netlist/program.js";
import { levelsFor } from "../values/bitwise.js";
import { asChannel, asDuration, asLevel, Undefined, type Value } from "../values/value.js";
import type { Kernel } from "./kernel.js";

/** The parts of an `inject` that its process has worked out. */
interface Arguments {
  readonly gates: Int32Array;
  readonly others?: Int32Array;
  readonly at?: Value;
  readonly until?: Value;
  readonly width?: Value;
  readonly value?: Value;
}

/** Arms a fault as it is written, on each net of its target. */
export function armFault(kernel: Kernel, written: Fault, { gates, others, at, until, width, value }: Arguments): void {
  const { faults, queue } = kernel;
  const { kind, wired, when, isPattern, isLost, effect, window } = written;
  const from = at === undefined ? queue.now : asDuration(at);
  if (from < queue.now) throw new Undefined(`the fault's time ${formatTime(from)} has passed`);
  const end =
    kind === "set"
      ? from + asDuration(width as Value)
      : until !== undefined
        ? asDuration(until)
        : Number.POSITIVE_INFINITY;
  if (end < from) throw new Undefined("the fault ends before it starts");
  const extra = kind === "slow" ? asChannel(value as Value) : undefined;
  const capture = isCaptureFault(kind) ? { isLost, width: width === undefined ? undefined : asDuration(width) } : {};
  const isLevel = isPattern || value === 1;
  const levels =
    value === undefined || extra
      ? []
      : isLevel
        ? Array.from(gates, () => asLevel(value))
        : levelsFor(value, gates.length);
  const coupling = effect && {
    aggressors: Array.from(others ?? []),
    effect,
    width: asDuration(width as Value),
    window: window ?? asDuration(width as Value),
  };
  /** By stored bit: the net through which it is upset. A second net that shows it must not flip it back. */
  const upsetThrough = new Map<number, number>();
  for (const [bit, gate] of gates.entries()) {
    if (kind === "seu") {
      const stored = faults.siteOf({ kind, gate });
      if ((upsetThrough.get(stored) ?? gate) !== gate) continue;
      upsetThrough.set(stored, gate);
    }
    if (coupling?.aggressors.every((each) => each === gate)) throw new Undefined("the victim has no aggressor");
    const other = coupling ? undefined : others?.[others.length === 1 ? 0 : bit];
    const fault = {
      kind,
      gate,
      from,
      until: end,
      level: levels[bit],
      other,
      wired,
      extra,
      when,
      coupling,
      ...capture,
    };
    if (faults.state.armed.size >= LIMITS.faults)
      throw new Problem("limit", `more than ${groupDigits(LIMITS.faults)} faults are armed and have not ended`);
    watchMemory("keeping the faults that have not ended");
    faults.arm(fault);
    if (kind === "bridge") faults.arm({ ...fault, gate: other as number, other: gate });
  }
}
