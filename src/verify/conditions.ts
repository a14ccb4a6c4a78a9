import { placed } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/source.js";
import { Kernel } from "../kernel/kernel.js";
import { INPUTS, LEVEL_MASK, RECORD_SHIFT } from "../kernel/layout.js";
import { Runaway } from "../kernel/machine.js";
import { kernelOptionsFor } from "../kernel/options.js";
import { compileCondition, holds, type Routine } from "../kernel/process-compiler.js";
import type { Netlist } from "../netlist/netlist.js";
import { type Code, forEachSignal, walkCode } from "../netlist/program.js";
import { asString, Undefined, type Value } from "../values/value.js";

/** A condition on no more nets than these is worked out once for each combination of their levels. */
const MOST_REMEMBERED_NETS = 22;
const [UNTRIED, HOLDS, FAILS] = [0, 1, 2];

/** An `always` check. A kernel that never runs lends it the machine that evaluates conditions in a simulation. */
export class Condition {
  readonly check: string;
  /** The nets that it reads. */
  readonly nets: Int32Array;
  private readonly routine: Routine;
  private readonly known?: Uint8Array;

  constructor(
    private readonly kernel: Kernel,
    condition: Code,
    check: Code,
    readonly span: Span,
  ) {
    const { netlist } = kernel;
    const nets = new Set<number>();
    walkCode(condition, netlist.program.functions, (code) => {
      if ("place" in code) forEachSignal(code.place.table, (signal) => nets.add(netlist.signals.net[signal]));
    });
    this.nets = Int32Array.from(nets);
    this.routine = compileCondition(netlist, condition);
    this.known = nets.size <= MOST_REMEMBERED_NETS ? new Uint8Array(1 << nets.size) : undefined;
    this.check = asString(this.evaluate(compileCondition(netlist, check)) ?? "always");
  }

  holds(levels: Uint8Array): boolean {
    const { nets, known } = this;
    if (!known) return this.test(levels);
    let index = 0;
    for (let at = 0; at < nets.length; at++) index |= levels[nets[at]] << at;
    if (known[index] === UNTRIED) known[index] = this.test(levels) ? HOLDS : FAILS;
    return known[index] === HOLDS;
  }

  private test(levels: Uint8Array): boolean {
    const { records } = this.kernel.nets;
    for (const net of this.nets) {
      const at = (net << RECORD_SHIFT) + INPUTS;
      records[at] = (records[at] & ~LEVEL_MASK) | levels[net];
    }
    return holds(this.evaluate(this.routine) ?? 0);
  }

  /** Undefined if the code has no value. */
  private evaluate({ run, operands }: Routine): Value | undefined {
    const { machine } = this.kernel.processes;
    try {
      machine.enter(-1);
      return run(machine, operands, 0);
    } catch (thrown) {
      if (thrown instanceof Undefined || thrown instanceof Runaway) return undefined;
      throw placed(thrown, this.span);
    }
  }
}

export function conditionsOf(netlist: Netlist): Condition[] {
  const assertions = netlist.program.processes
    .flatMap(({ kind, instructions }) => (kind === "always" ? instructions : []))
    .filter((instruction) => instruction.op === "assert");
  if (assertions.length === 0) return [];
  const kernel = new Kernel(netlist, kernelOptionsFor(netlist, {}));
  return assertions.map(({ condition, check, span }) => new Condition(kernel, condition, check, span));
}
