import { CROSSTALK_NAMES } from "../../cells/crosstalk.js";
import { plainError } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { groupDigits } from "../../diagnostics/wording.js";
import { PATIENCE } from "./budget.js";
import { OUTCOME_CLASSES, type OutcomeClass, type RunOutcome } from "./outcome.js";
import type { CampaignFault } from "./plan.js";
import { injectionsOf, type Manifest, type RunRange, type RunRecord } from "./record.js";

export type Counts = Record<OutcomeClass, number>;

export interface Share {
  runs: number;
  readonly outcomes: Counts;
}

/** What a campaign found. It is plain data, and does not depend on the order in which the runs were done. */
export interface CampaignResult extends Share {
  readonly manifest: Manifest;
  /** The runs that were to be done, and are not. */
  readonly missing: readonly RunRange[];
  /** How many of the deadlocks are runs that were given up. */
  readonly givenUp: number;
  /** The most frequent first. */
  readonly checks: readonly { readonly check: string; readonly runs: number }[];
  /** Those that were struck, in the order of the netlist. A run counts once for each that it struck. */
  readonly nets: readonly (Share & { readonly net: string })[];
  readonly instances: readonly (Share & { readonly instance: string })[];
  /** The stuck-at, setup, hold and crosstalk faults that were tried alone, in each instance and those inside it. */
  readonly coverage: readonly { instance: string; depth: number; faults: number; detected: number; unseen: number }[];
  /** The kinds among those faults. */
  readonly covered: readonly CampaignFault[];
  /** The first run of each class. One that never ends has a time `until` which it is worth replaying. */
  readonly examples: readonly { class: OutcomeClass; run: number; inject: readonly string[]; until?: number }[];
}

/** The classes in which a fault has shown at the circuit's outside. */
const FAILURES: readonly OutcomeClass[] = ["wrong", "metastable", "deadlock", "check"];
const MOST_OUTCOMES = 0xffff;
/** The kinds that have a coverage. */
const COVERED: readonly CampaignFault[] = ["stuck", "setup", "hold", "crosstalk"];
/** The most faults of one kind on one target: one for each level, or for each effect. */
const VARIANTS = CROSSTALK_NAMES.length;
const [TRIED, DETECTED] = [1, 2];

export function failuresIn({ outcomes }: Share): number {
  return FAILURES.reduce((sum, name) => sum + outcomes[name], 0);
}

function emptyShare(): Share {
  return { runs: 0, outcomes: Object.fromEntries(OUTCOME_CLASSES.map((name) => [name, 0])) as Counts };
}

function countIn(shares: Map<number, Share>, places: readonly number[], outcome: OutcomeClass): void {
  for (const place of new Set(places)) {
    const share = shares.get(place) ?? emptyShare();
    shares.set(place, share);
    share.runs++;
    share.outcomes[outcome]++;
  }
}

/** Counts runs as they come, in any order and each once. It keeps two bytes of each. */
export class Tally {
  readonly total = emptyShare();
  /** By run: 0 if it is not done, or else one more than its place in `outcomes`. */
  private readonly codes: Uint16Array;
  private givenUp = 0;
  private readonly outcomes: RunOutcome[] = [];
  private readonly codeOf = new Map<string, number>();
  private readonly checks = new Map<string, number>();
  private readonly nets = new Map<number, Share>();
  private readonly instances = new Map<number, Share>();
  private readonly examples = new Map<OutcomeClass, { run: number; record: RunRecord }>();
  /** By kind, and then by target and variant. */
  private readonly defects = new Map<CampaignFault, Uint8Array>();

  constructor(
    readonly manifest: Manifest,
    readonly range: RunRange = [0, manifest.runCount],
  ) {
    this.codes = new Uint16Array(range[1] - range[0]);
  }

  outcomeOf(run: number): RunOutcome | undefined {
    const code = this.codes[run - this.range[0]];
    return code ? this.outcomes[code - 1] : undefined;
  }

  /** Returns whether the run is new. One that is known must have gone the same way. */
  add(run: number, record: RunRecord): boolean {
    const known = this.outcomeOf(run);
    if (known?.class === record.class && known.check === record.check) return false;
    if (known) throw plainError("file", `two records of run ${run} disagree about its outcome`);
    this.codes[run - this.range[0]] = this.encode(record);
    const { class: outcome, check, faults } = record;
    this.total.runs++;
    this.total.outcomes[outcome]++;
    if (record.endless || record.unfinished) this.givenUp++;
    if (check !== undefined) this.checks.set(check, (this.checks.get(check) ?? 0) + 1);
    if (run < (this.examples.get(outcome)?.run ?? Number.POSITIVE_INFINITY))
      this.examples.set(outcome, { run, record });
    const struck = faults.flatMap(({ target, other }) => (other === undefined ? [target] : [target, other]));
    countIn(this.nets, struck, outcome);
    countIn(
      this.instances,
      struck.map((target) => this.manifest.targets[target].instance),
      outcome,
    );
    const [{ kind, target, level = 0, effect }] = faults;
    if (COVERED.includes(kind) && faults.length === 1) {
      const states = this.defects.get(kind) ?? new Uint8Array(VARIANTS * this.manifest.targets.length);
      this.defects.set(kind, states);
      states[VARIANTS * target + (effect ? CROSSTALK_NAMES.indexOf(effect) : level)] |= FAILURES.includes(outcome)
        ? TRIED | DETECTED
        : TRIED;
    }
    return true;
  }

  private encode({ class: name, check }: RunOutcome): number {
    const key = `${name} ${check}`;
    const code = this.codeOf.get(key) ?? this.outcomes.push({ class: name, check });
    if (code > MOST_OUTCOMES) throw plainError("limit", `more than ${groupDigits(MOST_OUTCOMES)} checks have failed`);
    this.codeOf.set(key, code);
    return code;
  }

  missing(): RunRange[] {
    const { codes, range } = this;
    const gaps: RunRange[] = [];
    for (let first = codes.indexOf(0), end = 0; first >= 0; first = codes.indexOf(0, end)) {
      for (end = first; codes[end] === 0; ) end++;
      gaps.push([range[0] + first, range[0] + end]);
    }
    return gaps;
  }

  private coverage(): CampaignResult["coverage"] {
    const { instances, targets } = this.manifest;
    const rows = instances.map(({ path }) => ({ instance: path, depth: 0, faults: 0, detected: 0, unseen: 0 }));
    for (let at = 1; at < rows.length; at++) rows[at].depth = rows[instances[at].parent].depth + 1;
    for (const states of this.defects.values()) {
      for (const [site, state] of states.entries()) {
        const { instance, unseen } = targets[Math.floor(site / VARIANTS)];
        for (let at = state ? instance : -1; at >= 0; at = instances[at].parent) {
          rows[at].faults++;
          if (state & DETECTED) rows[at].detected++;
          else if (unseen) rows[at].unseen++;
        }
      }
    }
    return rows.filter(({ faults }) => faults > 0);
  }

  result(): CampaignResult {
    const { manifest } = this;
    const inOrder = (shares: Map<number, Share>): [number, Share][] => [...shares].sort(([a], [b]) => a - b);
    return {
      manifest,
      ...this.total,
      missing: this.missing(),
      givenUp: this.givenUp,
      checks: [...this.checks]
        .map(([check, runs]) => ({ check, runs }))
        .sort((a, b) => b.runs - a.runs || (a.check < b.check ? -1 : 1)),
      nets: inOrder(this.nets).map(([at, share]) => ({ net: manifest.targets[at].name, ...share })),
      instances: inOrder(this.instances).map(([at, share]) => ({ instance: manifest.instances[at].path, ...share })),
      coverage: this.coverage(),
      covered: COVERED.filter((kind) => this.defects.has(kind)),
      examples: OUTCOME_CLASSES.flatMap((name) => {
        const example = this.examples.get(name);
        if (!example) return [];
        const { run, record } = example;
        const until = Math.min(PATIENCE * Math.max(manifest.endTime, manifest.to), LIMITS.time);
        return [{ class: name, run, inject: injectionsOf(manifest, record), ...(record.endless && { until }) }];
      }),
    };
  }
}
