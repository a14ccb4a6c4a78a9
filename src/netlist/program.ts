import type { CrosstalkName } from "../cells/crosstalk.js";
import type { Span } from "../diagnostics/source.js";
import type { OperationName } from "../values/operations.js";
import { isQuantity, type Value } from "../values/value.js";

// Processes and checks after elaboration: names are resolved, constants folded, and control flow is jumps.

export const OBSERVATIONS = ["hazard", "metastable", "interference"] as const;
export type Observation = (typeof OBSERVATIONS)[number];

export const EDGES = ["rise", "fall", "change"] as const;
export type Edge = (typeof EDGES)[number];

/** The signals of a bus, nested once for each index that is only known at run time. A table may have holes. */
export type SignalTable = readonly number[] | readonly (SignalTable | undefined)[];

/** Nets that a process reads, drives or awaits. */
export interface Place {
  readonly table: SignalTable;
  readonly indices: readonly Code[];
}

export type Code =
  | { readonly op: "constant"; readonly value: Value }
  | { readonly op: "read" | "driven" | "count" | "last"; readonly place: Place }
  | { readonly op: "variable"; readonly slot: number }
  | { readonly op: "local"; readonly id: number }
  | { readonly op: "now" }
  | { readonly op: "events"; readonly observation: Observation; readonly scope: number }
  | { readonly op: "apply"; readonly operation: OperationName; readonly args: readonly Code[] }
  /** `choose` takes conditions, each before its arm, and a last arm; `unmatched` the subject that no arm fits. */
  | { readonly op: "and" | "or" | "choose" | "random" | "uniform" | "unmatched"; readonly args: readonly Code[] }
  /** The argument, which a failing assertion also gives as its `shown` value number `id`. */
  | { readonly op: "show"; readonly id: number; readonly args: readonly Code[] }
  /** The first argument selects among `options`. */
  | { readonly op: "pick"; readonly args: readonly Code[]; readonly options: readonly (Code | undefined)[] }
  /** The arguments are the local's value and the body. */
  | { readonly op: "let"; readonly id: number; readonly args: readonly Code[] }
  /** The arguments are the filter, the element, and either a list or the two ends of a range. */
  | { readonly op: "comprehension"; readonly id: number; readonly args: readonly Code[] }
  | { readonly op: "call"; readonly callee: number; readonly args: readonly Code[] }
  /** The arguments lead to a list inside the variable. */
  | { readonly op: "pop"; readonly slot: number; readonly args: readonly Code[] };

export type FaultKind = "set" | "seu" | "stuck" | "drive" | "slow" | "bridge" | "setup" | "hold" | "crosstalk";

/** Whether the fault changes what a flip-flop takes at its edges. */
export function isCaptureFault(kind: FaultKind): kind is "setup" | "hold" {
  return kind === "setup" || kind === "hold";
}

/** Whether the fault acts on the stored bit that its net shows. */
export function actsOnStoredBit(kind: FaultKind): boolean {
  return kind === "seu" || isCaptureFault(kind);
}

/** Whether the fault acts inside the gate or cell that drives its net, and so never on one branch of a fork. */
export function actsInCell(kind: FaultKind): boolean {
  return kind === "crosstalk" || actsOnStoredBit(kind);
}

/** Whether the net shows what the fault says, in place of its driver's level. */
export function overridesNet(kind: FaultKind): boolean {
  return kind !== "slow" && kind !== "crosstalk" && !isCaptureFault(kind);
}

export interface Fault {
  readonly kind: FaultKind;
  readonly target: Place;
  /** Whether the target came from a pattern, and so is many nets and not one word. */
  readonly isPattern: boolean;
  /** What a `drive` follows, the other side of a `bridge`, or the aggressors of a `crosstalk`. */
  readonly other?: Place;
  readonly effect?: CrosstalkName;
  /** How closely together the wires of a `crosstalk` must switch. */
  readonly window?: number;
  readonly wired?: "and" | "or";
  readonly at?: Code;
  readonly until?: Code;
  readonly width?: Code;
  /** The level of a `set` or `stuck`; the extra delay of a `slow`; the level that a `setup` or `hold` acts towards. */
  readonly value?: Code;
  /** Whether a `setup` misses a change for good. */
  readonly isLost?: boolean;
  /** An index into `conditions`. */
  readonly when?: number;
}

export interface Deadline {
  readonly within: Code;
  readonly check: Code;
}

export type Action =
  | { readonly op: "assign" | "push"; readonly slot: number; readonly indices: readonly Code[]; readonly value: Code }
  | { readonly op: "drive"; readonly place: Place; readonly value: Code; readonly delay?: Code }
  | { readonly op: "jump"; readonly to: number }
  | { readonly op: "unless"; readonly condition: Code; readonly to: number }
  | { readonly op: "sleep"; readonly duration: Code }
  | { readonly op: "awaitEdge"; readonly edge: Edge; readonly place: Place; readonly deadline?: Deadline }
  | { readonly op: "awaitCondition"; readonly condition: Code; readonly deadline?: Deadline }
  | { readonly op: "assert"; readonly condition: Code; readonly check: Code; readonly shown: readonly Span[] }
  | { readonly op: "print"; readonly values: readonly Code[] }
  | { readonly op: "report"; readonly name: string; readonly value: Code }
  | { readonly op: "evaluate"; readonly value: Code }
  | { readonly op: "inject"; readonly fault: Fault };

export type Instruction = Action & { readonly span: Span };

export interface Process {
  /** `setup` runs before time 0. `always` is one assertion, made again whenever it may have changed. */
  readonly kind: "run" | "process" | "on" | "always" | "setup";
  readonly instructions: readonly Instruction[];
  readonly scope: number;
  /** The loop indices of the item, as in `[2][0]`. */
  readonly indices: string;
  readonly key: number;
  readonly span: Span;
}

/** A recursive function, with the locals that are its parameters. */
export interface RuntimeFunction {
  readonly parameters: readonly number[];
  readonly body: Code;
}

export interface Program {
  readonly processes: readonly Process[];
  readonly conditions: readonly { readonly code: Code; readonly span: Span }[];
  readonly functions: readonly RuntimeFunction[];
  /** The first value of each variable. */
  readonly variables: readonly Value[];
}

export function forEachSignal(table: SignalTable, visit: (signal: number) => void): void {
  // `forEach` skips the holes of a sparse table without walking through them.
  table.forEach((entry) => {
    if (typeof entry === "number") visit(entry);
    else if (entry) forEachSignal(entry, visit);
  });
}

export function partsOf(code: Code): readonly Code[] {
  if (code.op === "pick") return [...code.args, ...code.options.filter((option) => option !== undefined)];
  return "place" in code ? code.place.indices : "args" in code ? code.args : [];
}

/** Visits a piece of code and all that it evaluates, the functions that it calls included. */
export function walkCode(root: Code, functions: readonly RuntimeFunction[], visit: (code: Code) => void): void {
  const called = new Set<number>();
  const pending = [root];
  for (let code = pending.pop(); code; code = pending.pop()) {
    visit(code);
    for (const part of partsOf(code)) pending.push(part);
    if (code.op === "call" && !called.has(code.callee)) {
      called.add(code.callee);
      pending.push(functions[code.callee].body);
    }
  }
}

export function constantCode(value: Value): Code {
  return { op: "constant", value };
}

export function applyCode(operation: OperationName, ...args: Code[]): Code {
  return { op: "apply", operation, args };
}

export function runOf({ processes }: Program): Process | undefined {
  return processes.find(({ kind }) => kind === "run");
}

/** How long a test lasts, if its `run` only lets fixed times pass. */
export function plannedDuration(program: Program): number | undefined {
  let total = 0;
  let lastSleep = -1;
  for (const [pc, each] of (runOf(program)?.instructions ?? []).entries()) {
    if (each.op === "sleep") lastSleep = pc;
    if (each.op === "sleep" && each.duration.op === "constant" && isQuantity(each.duration.value))
      total += each.duration.value.amount;
    else if (each.op === "sleep" || each.op === "awaitEdge" || each.op === "awaitCondition") return undefined;
    else if (each.op === "jump" && each.to <= lastSleep) return undefined;
  }
  return total || undefined;
}

/** The pieces of code that an instruction evaluates. */
export function codesOf(instruction: Instruction): Code[] {
  const codes: Code[] = [];
  const visit = (part: unknown): void => {
    if (typeof part !== "object" || part === null) return;
    if ("op" in part && part !== instruction) codes.push(part as Code);
    else if ("table" in part) (part as Place).indices.forEach(visit);
    else Object.values(part).forEach(visit);
  };
  visit(instruction);
  return codes;
}
