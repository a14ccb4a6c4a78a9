import { CROSSTALK_NAMES, type CrosstalkName } from "../../cells/crosstalk.js";
import { plainError } from "../../diagnostics/diagnostic.js";
import { formatTime, groupDigits } from "../../diagnostics/wording.js";
import { isCaptureFault } from "../../netlist/program.js";
import { drawFine, indexKey, nameKey, seededKey } from "../../values/random.js";
import type { Target } from "./targets.js";

export const CAMPAIGN_FAULTS = ["set", "seu", "stuck", "slow", "bridge", "setup", "hold", "crosstalk"] as const;
export type CampaignFault = (typeof CAMPAIGN_FAULTS)[number];

/** Whether faults of these kinds are defects, few enough to try each once, from the start. */
export function areDefects(faults: readonly CampaignFault[]): boolean {
  return faults.every((kind) => kind !== "set" && kind !== "seu" && kind !== "bridge");
}

export function canStrike(kind: CampaignFault, target: Target): boolean {
  return kind === "seu" ? target.holdsState : isCaptureFault(kind) ? target.captures : target.isWire;
}

/** One fault of one run. Times are femtoseconds. */
export interface Strike {
  readonly kind: CampaignFault;
  readonly target: Target;
  readonly at: number;
  /** The width of a `set`, `setup`, `hold` or `crosstalk`, or the extra delay of a `slow`. */
  readonly width?: number;
  /** The level of a `stuck`, or that of the changes that a `setup` or `hold` acts on. */
  readonly level?: 0 | 1;
  /** The other side of a `bridge`, and what both show. */
  readonly other?: Target;
  readonly wired?: "and" | "or";
  /** What a `crosstalk` does, and the wires of its link, the victim among them. */
  readonly effect?: CrosstalkName;
  readonly link?: readonly Target[];
}

/** Which faults to try. Without `step` and `runs`, each is tried once, at `from`. */
export interface PlanOptions {
  readonly faults: readonly CampaignFault[];
  readonly width: readonly [least: number, greatest: number];
  /** Whether `width` bounds setup and hold faults too. Otherwise they reach over the whole cycle. */
  readonly boundsCaptures: boolean;
  /** Strikes fall in `from..to`, which excludes `to`. */
  readonly from: number;
  readonly to: number;
  readonly step?: number;
  readonly runs?: number;
  /** How many faults each run has. On a grid, all but the first are drawn. */
  readonly multiple: number;
  readonly seed: number;
}

const MOST_RUNS = 2 ** 31 - 1;
const FLIP_FLOP = "a flip-flop that samples another clock domain, or one that --targets names";
const NEEDS: Record<CampaignFault, string> = {
  set: "a target",
  seu: "a target that holds state",
  stuck: "a target",
  slow: "a target",
  bridge: "two targets",
  setup: FLIP_FLOP,
  hold: FLIP_FLOP,
  crosstalk: "two targets",
};

/** All the ways to place one kind of fault, numbered from 0. */
interface Sites {
  readonly kind: CampaignFault;
  readonly count: number;
  at(site: number): Pick<Strike, "target" | "level" | "other" | "wired" | "effect" | "link">;
}

function sitesOf(kind: CampaignFault, all: readonly Target[]): Sites {
  const targets = all.filter((target) => canStrike(kind, target));
  if (kind === "stuck" || isCaptureFault(kind))
    return {
      kind,
      count: 2 * targets.length,
      at: (site) => ({ target: targets[site >> 1], level: site % 2 === 0 ? 0 : 1 }),
    };
  if (kind === "crosstalk") {
    const { length } = CROSSTALK_NAMES;
    return {
      kind,
      count: targets.length < 2 ? 0 : length * targets.length,
      at: (site) => ({
        target: targets[Math.floor(site / length)],
        effect: CROSSTALK_NAMES[site % length],
        link: targets,
      }),
    };
  }
  if (kind !== "bridge") return { kind, count: targets.length, at: (site) => ({ target: targets[site] }) };
  const at = (site: number): ReturnType<Sites["at"]> => {
    const pair = Math.floor(site / 2);
    const second = Math.floor((1 + Math.sqrt(1 + 8 * pair)) / 2);
    return {
      target: targets[pair - (second * (second - 1)) / 2],
      other: targets[second],
      wired: site % 2 === 0 ? "and" : "or",
    };
  };
  return { kind, count: targets.length * (targets.length - 1), at };
}

/** The faults of each run of a campaign, as a function of the run's number alone, so that runs can be done in any order. */
export class Plan {
  readonly runCount: number;
  private readonly kinds: readonly Sites[];
  private readonly siteCount: number;
  private readonly key: number;

  constructor(
    targets: readonly Target[],
    private readonly options: PlanOptions,
  ) {
    const { faults, from, to, step, runs, seed } = options;
    this.kinds = [...new Set(faults)].map((kind) => sitesOf(kind, targets));
    const empty = this.kinds.find(({ count }) => count === 0);
    if (empty) throw plainError("usage", `a fault of the kind \`${empty.kind}\` needs ${NEEDS[empty.kind]}`);
    if (from >= to) throw plainError("usage", `there is no time from ${formatTime(from)} to ${formatTime(to)}`);
    this.siteCount = this.kinds.reduce((sum, { count }) => sum + count, 0);
    this.runCount = runs ?? this.siteCount * (step === undefined ? 1 : Math.ceil((to - from) / step));
    if (this.runCount > MOST_RUNS) {
      throw plainError(
        "limit",
        `this grid has more than ${groupDigits(MOST_RUNS)} runs`,
        "widen the step, or sample it with --runs",
      );
    }
    this.key = seededKey(nameKey(0, "campaign"), seed);
  }

  strikesOf(run: number): Strike[] {
    const { from, to, step = 0, runs, multiple, width, boundsCaptures } = this.options;
    const key = indexKey(this.key, run);
    let draws = 0;
    const below = (bound: number): number => Math.floor(drawFine(key, draws++) * bound);
    const strike = ({ kind, at: siteAt }: Sites, site: number, at: number): Strike => {
      const hasWidth =
        kind === "set" || kind === "slow" || kind === "crosstalk" || (boundsCaptures && isCaptureFault(kind));
      return { kind, ...siteAt(site), at, width: hasWidth ? width[0] + below(width[1] - width[0] + 1) : undefined };
    };
    return Array.from({ length: multiple }, (_, place) => {
      if (place > 0 || runs !== undefined) {
        const sites = this.kinds[below(this.kinds.length)];
        return strike(sites, below(sites.count), from + below(to - from));
      }
      // Time goes slowest, so that neighbouring runs fork from the same snapshot.
      let [kind, site] = [0, run % this.siteCount];
      for (; site >= this.kinds[kind].count; kind++) site -= this.kinds[kind].count;
      return strike(this.kinds[kind], site, from + Math.floor(run / this.siteCount) * step);
    });
  }
}

type SpelledStrike = Omit<Strike, "target" | "other" | "link"> & {
  readonly target: Pick<Target, "spelling">;
  readonly other?: Pick<Target, "spelling">;
  readonly link?: readonly Pick<Target, "spelling">[];
};

/** The fault as it is written after `inject`. */
export function injectionOf({ kind, target, at, width, level, other, wired, effect, link }: SpelledStrike): string {
  const time = `at = ${formatTime(at)}`;
  const reach = width === undefined ? "" : `, width = ${formatTime(width)}`;
  const capture = `${time}${reach}, direction = "${level === 1 ? "rise" : "fall"}"`;
  const details = {
    setup: capture,
    hold: capture,
    crosstalk: `[${link?.map(({ spelling }) => spelling).join(", ")}], "${effect}", ${time}${reach}`,
    set: `${time}, width = ${formatTime(width ?? 0)}`,
    seu: time,
    stuck: `${level}, ${time}`,
    slow: `${formatTime(width ?? 0)}, ${time}`,
    bridge: `${other?.spelling}, "${wired}", ${time}`,
  };
  return `${kind}(${target.spelling}, ${details[kind]})`;
}
