import { isClean, LEVEL_NAMES } from "../cells/level.js";
import { Problem, ProblemList } from "../diagnostics/diagnostic.js";
import { listWords } from "../diagnostics/wording.js";
import { netName } from "../netlist/names.js";
import { cellOf, GateKind, gateSpan, hasDelay, isCombinational, type Netlist } from "../netlist/netlist.js";
import { type Code, codesOf, type Process, walkCode } from "../netlist/program.js";
import type { Started } from "./start.js";

const ENVIRONMENT = "describe the environment with gates, or in a file for --spec, and state checks with `always`";

/** What a condition may not read, since the levels of the nets do not tell it. */
const BEYOND_LEVELS: Partial<Record<Code["op"], string>> = {
  now: "`now`",
  last: "`last`",
  count: "`count`",
  events: "`events`",
  random: "`random`",
  uniform: "`uniform`",
  variable: "a variable",
  pop: "a variable",
};

function processProblem({ program }: Netlist, { kind, instructions, span }: Process): Problem | undefined {
  const refuse = (what: string, hint: string): Problem =>
    new Problem("unsupported", `verify cannot explore ${what}`, span, hint);
  if (kind === "setup")
    return refuse("a fault", "--upsets 1 tries every upset at every moment; for others, use `anet campaign`");
  if (kind === "run") {
    const onlyLasts = instructions.every(
      (each) =>
        each.op === "sleep" || (each.op === "awaitCondition" && each.condition.op === "constant" && !each.deadline),
    );
    return onlyLasts
      ? undefined
      : refuse("a `run` that does more than let time pass", `${ENVIRONMENT}; or verify a module with --top`);
  }
  if (kind !== "always") return refuse(kind === "on" ? "an `on` block" : "a process", ENVIRONMENT);
  let beyond: string | undefined;
  for (const root of instructions.flatMap(codesOf)) {
    walkCode(root, program.functions, ({ op }) => {
      beyond ??= BEYOND_LEVELS[op];
    });
  }
  return beyond === undefined
    ? undefined
    : refuse(`a condition that reads ${beyond}`, "it may read the levels of nets; keep any history in a gate");
}

function gateProblem(netlist: Netlist, net: number, read: ReadonlySet<number>, isReset: boolean): Problem | undefined {
  const { gates, start } = netlist;
  const kind = gates.kind[net];
  const type = cellOf(netlist, net)?.spec.type;
  const span = kind === GateKind.Input ? netlist.span : gateSpan(gates, net);
  if (type === "clock" || type === "noise") {
    const hint =
      "a gate such as `wire tick = !tick after 1ns init 0;` toggles at any time; for real times, use `anet sim`";
    return new Problem("unsupported", `verify cannot explore \`${type}\`, since it knows no time`, span, hint);
  }
  if (isReset && kind !== GateKind.Input) return undefined;
  const followsInputs = isCombinational(kind) && !hasDelay(netlist, net) && gates.output[net] < 0;
  if (!isClean(start[net]) && kind === GateKind.Input && !read.has(net) && !netlist.spec?.nets.includes(net))
    return undefined;
  if (isClean(start[net]) || kind === GateKind.Open || kind === GateKind.Process || followsInputs) return undefined;
  const message = `\`${netName(netlist, net)}\` starts at ${LEVEL_NAMES[start[net]]}, and verify needs 0 or 1`;
  return new Problem(
    "unsupported",
    message,
    span,
    "give its level with `init` or --start NET=0, or name the input that resets it with --reset NET=1",
  );
}

function openInputs(netlist: Netlist, read: ReadonlySet<number>, tied: ReadonlySet<number>): string[] {
  const { gates } = netlist;
  return [...read]
    .filter((net) => gates.kind[net] === GateKind.Input && !tied.has(net))
    .map((net) => `\`${netName(netlist, net)}\``);
}

/** Throws an `AnetError` for everything in the netlist that has no meaning without times. */
export function requireExplorable({ netlist, tied, resets }: Started): void {
  const { gates, program, settings, span, spec, stimulus } = netlist;
  const problems = new ProblemList(netlist.sources);
  const read = new Set(Array.from(gates.pins, (signal) => netlist.signals.net[signal]));
  const inputs = spec ? [] : openInputs(netlist, read, tied);
  const found = [
    ...program.processes.map((process) => processProblem(netlist, process)),
    ...Array.from(gates.kind, (_, net) => gateProblem(netlist, net, read, resets.size > 0)),
    ...netlist.policies.map(
      (policy) =>
        policy.forbids &&
        policy.observation === "metastable" &&
        new Problem(
          "unsupported",
          "verify cannot explore metastability",
          policy.span,
          "check that with `anet sim` or `anet mtbf`",
        ),
    ),
    stimulus && new Problem("unsupported", "verify cannot explore a stimulus", span, ENVIRONMENT),
    (settings.init ?? "declared") !== "declared" &&
      new Problem(
        "unsupported",
        `verify starts from the declared levels, not from \`init = "${settings.init}"\``,
        span,
      ),
    inputs.length > 0 &&
      new Problem(
        "usage",
        `nothing drives ${listWords(inputs, "and", 6)}`,
        span,
        "give the environment with --spec, or close the circuit in a test",
      ),
  ];
  for (const problem of found) if (problem) problems.add(problem);
  problems.throwIfFailed();
}
