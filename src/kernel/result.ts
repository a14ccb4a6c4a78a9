import { requireMemory } from "../diagnostics/memory.js";
import { locate } from "../diagnostics/source.js";
import { listWords } from "../diagnostics/wording.js";
import { OBSERVATIONS, type Observation, runOf } from "../netlist/program.js";
import { sizeOf } from "../values/size.js";
import { FEMTOSECONDS_PER_SECOND, formatValue, isQuantity, type Value } from "../values/value.js";
import type { Kernel } from "./kernel.js";
import type { Observed } from "./observations.js";
import type { Failure } from "./verdict.js";

/** Times are femtoseconds and frequencies hertz. Unclean levels, delays and integers beyond 2^53 are text. */
export type ReportValue = number | string | ReportValue[];

export interface Result {
  /** A test that fails as it expects to passes. One that has not ended has not passed. */
  readonly status: "pass" | "fail";
  /** False if the run was stopped before it had an answer. */
  readonly finished: boolean;
  readonly seed: number;
  readonly endTime: number;
  readonly transitions: number;
  /** The first failure of each check, expected ones too. */
  readonly failures: readonly Failure[];
  readonly events: Readonly<Record<Observation, number>>;
  /** How many of those an `allow` covers. */
  readonly allowed: Readonly<Record<Observation, number>>;
  /** The first hundred of each kind that are not allowed. */
  readonly observations: readonly Observed[];
  readonly reports: Readonly<Record<string, ReportValue>>;
  /** The same figures with their units, as the language writes them. */
  readonly reportTexts: Readonly<Record<string, string>>;
}

/** The least that an element of a reported list takes while its copy and its text are made. */
const BYTES_PER_ELEMENT = 20;

function reportValue(value: Value): ReportValue {
  if (typeof value === "number") return value;
  if (Array.isArray(value)) return value.map(reportValue);
  if (!isQuantity(value)) return formatValue(value);
  return value.dimension === -1 ? Number((value.amount * FEMTOSECONDS_PER_SECOND).toPrecision(15)) : value.amount;
}

/** A figure goes by its bare name, unless several instances or iterations have a `report` of that name. */
function namedReports({ netlist, processes }: Kernel): [string, Value][] {
  const owners = new Map<string, Set<string>>();
  for (const { instructions, scope, indices } of netlist.program.processes) {
    for (const instruction of instructions) {
      if (instruction.op === "report")
        owners.set(instruction.name, (owners.get(instruction.name) ?? new Set<string>()).add(scope + indices));
    }
  }
  return [...processes.machine.reports].map(([path, { name, value }]) => [
    owners.get(name)?.size === 1 ? name : path,
    value,
  ]);
}

function byKind(count: (kind: number) => number): Record<Observation, number> {
  return Object.fromEntries(OBSERVATIONS.map((name, kind) => [name, count(kind)])) as Record<Observation, number>;
}

export function resultOf(kernel: Kernel): Result {
  const { netlist, verdict, observations, queue } = kernel;
  const { expectedFailures } = netlist;
  const failures = [...verdict.state.failures];
  const held = expectedFailures.filter((check) => !verdict.hasFailed(check));
  const finished = kernel.hasEnded || (!runOf(netlist.program) && kernel.state.hasStarted);
  const passes = finished && (expectedFailures.length > 0 ? held.length === 0 : failures.length === 0);
  if (finished && held.length > 0) {
    const message = `${listWords(held.map((check) => `"${check}"`))} should have failed, but did not`;
    failures.push({
      check: "fails",
      time: queue.now,
      message,
      location: locate(netlist.sources, netlist.span),
      notes: [],
    });
  }
  const reports = namedReports(kernel);
  const size = reports.reduce((sum, [, value]) => sum + sizeOf(value), 0);
  requireMemory(size * BYTES_PER_ELEMENT, "reporting these lists", netlist);
  return {
    status: passes ? "pass" : "fail",
    finished,
    seed: kernel.seed,
    endTime: queue.now,
    transitions: kernel.nets.state.transitions,
    failures,
    events: byKind((kind) => observations.count(kind, 0)),
    allowed: byKind((kind) => observations.state.allowed[kind]),
    observations: observations.state.listed.toSorted(
      (a, b) => a.time - b.time || (a.net < b.net ? -1 : Number(a.net > b.net)),
    ),
    reports: Object.fromEntries(reports.map(([name, value]) => [name, reportValue(value)])),
    reportTexts: Object.fromEntries(reports.map(([name, value]) => [name, formatValue(value)])),
  };
}
