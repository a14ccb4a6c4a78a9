import { isInstant } from "../cells/channel.js";
import { armsOf, isLink, type Link, linksOf } from "../netlist/chains.js";
import type { Netlist } from "../netlist/netlist.js";
import {
  type Code,
  type Deadline,
  type Instruction,
  OBSERVATIONS,
  type Place,
  type SignalTable,
} from "../netlist/program.js";
import { OPERATIONS } from "../values/operations.js";
import { asChannel, asDuration, asLevel, copyValue, isQuantity, type Value } from "../values/value.js";
import { RECORD_SHIFT } from "./layout.js";
import type { Machine } from "./machine.js";

/** The gates of a bus, nested once for each index that is computed. */
export type GateTable = Int32Array | readonly (GateTable | undefined)[];

/** Compiled code with the operands that make it one particular process. */
export interface Routine {
  /** Runs from instruction `pc` until the process waits or ends. A condition returns its value. */
  readonly run: (machine: Machine, operands: readonly unknown[], pc: number) => Value | undefined;
  readonly operands: readonly unknown[];
}

/** Whether a condition holds; 'm and 'x do not. */
export function holds(value: Value): boolean {
  return value === 1 || (value !== 0 && asLevel(value) === 1);
}

const HELPERS = { ...OPERATIONS, holds, copyValue, asChannel };
const LONGEST_CHAIN = 9;
const MOST_CACHED = 10_000;
/** Instances of one module give the same text, and so share one function, which the engine then optimises once. */
const compiled = new Map<string, Routine["run"]>();

/**
 * Writes a process as a JavaScript function: a `switch` over its instructions, so that a number is all it takes to
 * resume it. Nothing that a user wrote goes into the text; nets, slots and constants are operands, `k[…]`.
 * `m` is the `Machine`, and `v` the variables.
 */
class Writer {
  private readonly operands: unknown[] = [];
  private readonly locals = new Map<number, string>();
  private readonly callees = new Map<number, string>();
  private readonly declarations: string[] = [];
  private readonly temporaries = new Set<string>(["t"]);

  constructor(private readonly netlist: Netlist) {}

  finish(body: string): Routine {
    const text = `const v = m.variables; let ${[...this.temporaries]};\n${this.declarations.join("\n")}\n${body}`;
    let run = compiled.get(text);
    if (!run) {
      run = new Function(...Object.keys(HELPERS), `"use strict"; return function process(m, k, pc) {\n${text}\n}`)(
        ...Object.values(HELPERS),
      ) as Routine["run"];
      if (compiled.size === MOST_CACHED) compiled.clear();
      compiled.set(text, run);
    }
    return { run, operands: this.operands };
  }

  private operand(value: unknown): string {
    return `k[${this.operands.push(value) - 1}]`;
  }

  private local(id: number): string {
    const name = this.locals.get(id) ?? `l${this.locals.size}`;
    this.locals.set(id, name);
    return name;
  }

  private gateTable(table: SignalTable): GateTable {
    const { net } = this.netlist.signals;
    if (table.length === 0 || typeof table[0] === "number")
      return Int32Array.from(table as number[], (signal) => net[signal] << RECORD_SHIFT);
    return (table as (SignalTable | undefined)[]).map((inner) => inner && this.gateTable(inner));
  }

  private place({ table, indices }: Place): string {
    return indices.reduce(
      (outer, index) => `m.pick(${outer}, ${this.code(index)})`,
      this.operand(this.gateTable(table)),
    );
  }

  /** The gate of a place that is one fixed net. */
  private single({ table, indices }: Place): string | undefined {
    return indices.length === 0 && table.length === 1
      ? this.operand(this.netlist.signals.net[table[0] as number] << RECORD_SHIFT)
      : undefined;
  }

  private list(codes: readonly Code[]): string {
    return codes.map((code) => this.code(code)).join(", ");
  }

  /** A long `match` is written as statements, since the engine parses a chain of `?:` by recursion. */
  private choice(parts: readonly string[]): string {
    const lastArm = parts[parts.length - 1];
    const isLong = parts.length > LONGEST_CHAIN;
    let tests = "";
    for (let at = 0; at + 1 < parts.length; at += 2) {
      tests += isLong
        ? `if (holds(${parts[at]})) return ${parts[at + 1]}; `
        : `holds(${parts[at]}) ? ${parts[at + 1]} : `;
    }
    return isLong ? `(() => { ${tests}return ${lastArm}; })()` : `(${tests}${lastArm})`;
  }

  /** Each link takes the value so far from `t`, which it reads before its other operand can change it. */
  private chain(last: Link): string {
    const { first, links } = linksOf(last);
    const start = this.code(first);
    const steps = links.map((link) => {
      const operand = this.code(link.args[1]);
      if (link.op === "apply") return `${link.operation}(t, ${operand})`;
      return link.op === "and" ? `t === 0 ? 0 : logicalAnd(t, ${operand})` : `t === 1 ? 1 : logicalOr(t, ${operand})`;
    });
    return `(t = ${[start, ...steps].join(", t = ")})`;
  }

  private callee(index: number): string {
    let name = this.callees.get(index);
    if (!name) {
      name = `f${this.callees.size}`;
      this.callees.set(index, name);
      const { parameters, body } = this.netlist.program.functions[index];
      this.declarations.push(
        `function ${name}(${parameters.map((id) => this.local(id))}) { m.step(); return ${this.code(body)}; }`,
      );
    }
    return name;
  }

  code(code: Code): string {
    switch (code.op) {
      case "constant":
        return code.value === 0 || code.value === 1 ? String(code.value) : this.operand(code.value);
      case "read":
      case "count": {
        const gate = this.single(code.place);
        return gate ? `m.${code.op}Net(${gate})` : `m.${code.op}(${this.place(code.place)})`;
      }
      case "driven":
      case "last":
        return `m.${code.op}(${this.place(code.place)})`;
      case "variable":
        return `v[${this.operand(code.slot)}]`;
      case "local":
        return this.local(code.id);
      case "now":
        return "m.now()";
      case "events":
        return `m.events(${OBSERVATIONS.indexOf(code.observation)}, ${this.operand(code.scope)})`;
      case "apply":
        return isLink(code) && isLink(code.args[0]) ? this.chain(code) : `${code.operation}(${this.list(code.args)})`;
      case "and":
      case "or":
        return this.chain(code as Link);
      case "choose":
        return this.choice(armsOf(code).map((arg) => this.code(arg)));
      case "random":
      case "uniform":
      case "unmatched":
        return `m.${code.op}(${this.list(code.args)})`;
      case "show":
        this.temporaries.add(`s${code.id}`);
        return `(s${code.id} = ${this.code(code.args[0])})`;
      case "pick": {
        const cases = code.options.flatMap((option, at) =>
          option ? [`case ${at}: return ${this.code(option)};`] : [],
        );
        return `((i) => { switch (i) { ${cases.join(" ")} } return m.pick([], i); })(${this.code(code.args[0])})`;
      }
      case "let":
        return `((${this.local(code.id)}) => ${this.code(code.args[1])})(${this.code(code.args[0])})`;
      case "comprehension": {
        const [filter, element, ...domain] = code.args;
        const each = this.local(code.id);
        return `m.collect((${each}) => ${this.code(filter)}, (${each}) => ${this.code(element)}, ${this.list(domain)})`;
      }
      case "call":
        return `${this.callee(code.callee)}(${this.list(code.args)})`;
      case "pop":
        return `m.pop(${this.operand(code.slot)}, [${this.list(code.args)}])`;
    }
  }

  private deadline(deadline: Deadline | undefined): string {
    return deadline ? `m.setDeadline(${this.code(deadline.within)}, ${this.code(deadline.check)});` : "";
  }

  private channel(delay: Code | undefined): string {
    if (delay?.op !== "constant") return delay ? `m.channel(${this.code(delay)})` : "undefined";
    const channel = asChannel(delay.value);
    return isInstant(channel) ? "undefined" : this.operand(channel);
  }

  private optional(code: Code | undefined): string {
    return code ? this.code(code) : "undefined";
  }

  instruction(instruction: Instruction, pc: number): string {
    switch (instruction.op) {
      case "assign": {
        const [slot, value] = [this.operand(instruction.slot), this.code(instruction.value)];
        if (instruction.indices.length === 0) return `m.assign(${slot}, ${value});`;
        return `m.assignElement(${slot}, [${this.list(instruction.indices)}], ${value});`;
      }
      case "push":
        return `m.push(${this.operand(instruction.slot)}, [${this.list(instruction.indices)}], ${this.code(instruction.value)});`;
      case "drive":
        return `m.drive(${this.place(instruction.place)}, ${this.code(instruction.value)}, ${this.channel(instruction.delay)});`;
      case "jump":
        return `${instruction.to <= pc ? "m.step(); " : ""}pc = ${instruction.to}; continue;`;
      case "unless":
        return `if (!holds(${this.code(instruction.condition)})) { pc = ${instruction.to}; continue; }`;
      case "sleep": {
        const { duration } = instruction;
        const isFixed = duration.op === "constant" && isQuantity(duration.value);
        return isFixed
          ? `m.sleepFor(${this.operand(asDuration(duration.value))}); return;`
          : `m.sleep(${this.code(duration)}); return;`;
      }
      case "awaitEdge": {
        const picked = instruction.place.indices.length > 0 ? this.place(instruction.place) : "undefined";
        return `${this.deadline(instruction.deadline)} m.awaitEdge(${picked}); return;`;
      }
      case "awaitCondition": {
        const arm = instruction.deadline ? `if (!m.hasDeadline()) { ${this.deadline(instruction.deadline)} }` : "";
        const disarm = instruction.deadline ? "m.clearDeadline();" : "";
        return `if (!holds(${this.code(instruction.condition)})) { ${arm} m.awaitCondition(); return; } ${disarm}`;
      }
      case "assert": {
        const shown = instruction.shown.map((_, id) => `s${id}`);
        for (const name of shown) this.temporaries.add(name);
        const forget = shown.map((name) => `${name} = undefined; `).join("");
        return `${forget}if (!holds(t = ${this.code(instruction.condition)}) && m.fail(t, ${this.code(instruction.check)}, [${shown}])) return;`;
      }
      case "print":
        return `m.print([${this.list(instruction.values)}]);`;
      case "report":
        return `m.report(${this.code(instruction.value)});`;
      case "evaluate":
        return `${this.code(instruction.value)};`;
      case "inject": {
        const { target, other, at, until, width, value } = instruction.fault;
        const values = [at, until, width, value].map((code) => this.optional(code));
        return `m.inject(${this.place(target)}, ${other ? this.place(other) : "undefined"}, ${values.join(", ")});`;
      }
    }
  }
}

export function compileProcess(netlist: Netlist, instructions: readonly Instruction[]): Routine {
  const writer = new Writer(netlist);
  const cases = instructions.map(
    (instruction, pc) => `case ${pc}: m.pc = ${pc}; ${writer.instruction(instruction, pc)}`,
  );
  return writer.finish(`for (;;) switch (pc) {\n${cases.join("\n")}\ndefault: m.finish(); return;\n}`);
}

export function compileCondition(netlist: Netlist, code: Code): Routine {
  const writer = new Writer(netlist);
  return writer.finish(`return ${writer.code(code)};`);
}
