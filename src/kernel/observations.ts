import { LEVEL_NAMES, type Level } from "../cells/level.js";
import { type Location, locate } from "../diagnostics/source.js";
import { formatTime, listWords } from "../diagnostics/wording.js";
import { gateName } from "../netlist/chip.js";
import { expressionInputs } from "../netlist/graph.js";
import { netName, scopePrefix, signalName } from "../netlist/names.js";
import { cellOf, gateSpan, type Policy } from "../netlist/netlist.js";
import { OBSERVATIONS, type Observation } from "../netlist/program.js";
import type { Kernel } from "./kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "./layout.js";

/** A hazard, a metastable event or an interference. */
export interface Observed {
  readonly kind: Observation;
  readonly time: number;
  readonly net: string;
  readonly cause: string;
  readonly location: Location;
}

/** How many of each kind are described, allowed ones aside; all are counted. */
const MOST_LISTED = 100;
const [HAZARD, METASTABLE, INTERFERENCE] = OBSERVATIONS.keys();
const CHANGES = ["fell", "rose", "went to 'm", "went to 'x"];

interface Ruling {
  readonly forbiddenBy?: Policy;
  readonly isAllowed?: boolean;
}

/** Counts and lists observations, and fails those that a `forbid` covers. */
export class Observations {
  readonly state: { readonly counts: Float64Array; readonly allowed: Float64Array; listed: Observed[] };
  /** For each kind: the policies by scope, and by net. */
  private readonly byScope = OBSERVATIONS.map(() => new Map<number, Policy[]>());
  private readonly byNet = OBSERVATIONS.map(() => new Map<number, Policy[]>());
  private readonly rulings = OBSERVATIONS.map(() => new Map<number, Ruling>());

  constructor(private readonly kernel: Kernel) {
    const { policies, scopes, signals } = kernel.netlist;
    this.state = {
      counts: new Float64Array(scopes.name.length * OBSERVATIONS.length),
      allowed: new Float64Array(OBSERVATIONS.length),
      listed: [],
    };
    const add = (map: Map<number, Policy[]>, key: number, policy: Policy): unknown =>
      map.set(key, [...(map.get(key) ?? []), policy]);
    for (const policy of policies) {
      const kind = OBSERVATIONS.indexOf(policy.observation);
      for (const scope of policy.scopes) add(this.byScope[kind], scope, policy);
      for (const signal of policy.signals) add(this.byNet[kind], signals.net[signal], policy);
    }
  }

  /** How many there have been in a scope and all inside it. `kind` is an index into `OBSERVATIONS`. */
  count(kind: number, scope: number): number {
    return this.state.counts[scope * OBSERVATIONS.length + kind];
  }

  private ruling(kind: number, row: number): Ruling {
    const known = this.rulings[kind].get(row);
    if (known) return known;
    const { gates, scopes } = this.kernel.netlist;
    const policies = [...(this.byNet[kind].get(row) ?? [])];
    for (let scope = gates.scope[row]; scope >= 0; scope = scopes.parent[scope])
      policies.push(...(this.byScope[kind].get(scope) ?? []));
    const ruling = {
      isAllowed: policies.some(({ forbids }) => !forbids),
      forbiddenBy: policies.find(({ forbids }) => forbids),
    };
    this.rulings[kind].set(row, ruling);
    return ruling;
  }

  private isListing(kind: number): boolean {
    return this.count(kind, 0) - this.state.allowed[kind] <= MOST_LISTED;
  }

  /** Whether a hazard on the gate turns into 'm under `hazards = "meta"`. */
  deliversMetastable(gate: number): boolean {
    const row = gate >> RECORD_SHIFT;
    return cellOf(this.kernel.netlist, row)?.spec.type !== "mutex" && !this.ruling(HAZARD, row).isAllowed;
  }

  /** Counts one, and returns whether anybody will want it described. */
  private tally(kind: number, gate: number): boolean {
    const { netlist, watchers, tracers, queue } = this.kernel;
    const { counts } = this.state;
    for (let scope = netlist.gates.scope[gate >> RECORD_SHIFT]; scope >= 0; scope = netlist.scopes.parent[scope]) {
      counts[scope * OBSERVATIONS.length + kind]++;
    }
    watchers.observationMade();
    for (const tracer of tracers) tracer.noteObservation?.(OBSERVATIONS[kind], gate >> RECORD_SHIFT, queue.now);
    if (this.byScope[kind].size + this.byNet[kind].size === 0) return this.isListing(kind);
    const { isAllowed, forbiddenBy } = this.ruling(kind, gate >> RECORD_SHIFT);
    if (isAllowed) this.state.allowed[kind]++;
    return !isAllowed && (forbiddenBy !== undefined || this.isListing(kind));
  }

  private describe(kind: number, gate: number, cause: () => string): void {
    const { netlist, queue, verdict } = this.kernel;
    const row = gate >> RECORD_SHIFT;
    const span = gateSpan(netlist.gates, row);
    const name = OBSERVATIONS[kind];
    if (this.isListing(kind)) {
      this.state.listed.push({
        kind: name,
        time: queue.now,
        net: gateName(netlist, row),
        cause: cause(),
        location: locate(netlist.sources, span),
      });
    }
    const { forbiddenBy } = this.ruling(kind, row);
    if (!forbiddenBy) return;
    verdict.fail(name, queue.now, () => ({
      message: `${gateName(netlist, row)}: ${cause()}`,
      span,
      notes: [{ message: "forbidden here", span: forbiddenBy.span }],
    }));
  }

  /** The changes of this round that the gate has seen, named as its own module names them. */
  private recentInputs(gate: number): string {
    const { netlist, nets } = this.kernel;
    const row = gate >> RECORD_SHIFT;
    const inputs = new Map(expressionInputs(netlist, row).map((signal) => [netlist.signals.net[signal], signal]));
    const prefix = scopePrefix(netlist, netlist.gates.scope[row]);
    const changes: string[] = [];
    for (const entry of nets.changed.subarray(0, nets.changedCount)) {
      const signal = inputs.get(entry >> RECORD_SHIFT);
      const change = CHANGES[entry & LEVEL_MASK];
      if (signal !== undefined) {
        const name = signalName(netlist, signal) ?? netName(netlist, entry >> RECORD_SHIFT);
        changes.push(`${name.startsWith(prefix) ? name.slice(prefix.length) : name} ${change}`);
      } else if (entry >> RECORD_SHIFT === row) {
        changes.push(`the net itself ${change}`);
      }
    }
    return listWords(changes.sort()) || "an input changed";
  }

  hazard(gate: number, cancelled: Level, dueAt: number): void {
    if (!this.tally(HAZARD, gate)) return;
    this.describe(HAZARD, gate, () => {
      const change = ["fall", "rise"][cancelled] ?? `change to ${LEVEL_NAMES[cancelled]}`;
      return `${this.recentInputs(gate)} ${formatTime(dueAt - this.kernel.queue.now)} before the pending ${change}`;
    });
  }

  metastable(gate: number, cause: string, distance = 0): void {
    if (this.tally(METASTABLE, gate)) this.describe(METASTABLE, gate, () => cause.replace("{}", formatTime(distance)));
  }

  interference(gate: number): void {
    if (this.tally(INTERFERENCE, gate))
      this.describe(INTERFERENCE, gate, () => `${this.recentInputs(gate)}, so a rising and a falling rule are both on`);
  }
}
