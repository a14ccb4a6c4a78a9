import { formatTime } from "../diagnostics/wording.js";
import { printString } from "../dsl/printer.js";
import { requireHeap } from "../states/room.js";
import { counterexampleOf, eventOf, startNeeded } from "./explain.js";
import { FlatSource } from "./flat-source.js";
import type { Walk } from "./walk.js";

const GATE_DELAY = 1000;
const SHORTEST_STEP = 1_000_000;
/** Of heap, for a line of the test with its copies on the way. */
const BYTES_PER_LINE = 500;

/** Writes the test that takes a simulation along a walk. Step k comes just after k periods. */
class ReplayWriter {
  private readonly source: FlatSource;
  /** So long that the gates' own delays never add up to a step. */
  private readonly period: number;
  private readonly resets: readonly number[];

  constructor(private readonly walk: Walk) {
    // Up to three lines for a node, and mostly two for a step.
    requireHeap(
      BYTES_PER_LINE * (3 * walk.model.nodes.length + 2 * walk.moments.length),
      "the replay",
      walk.model.netlist.span,
    );
    this.source = new FlatSource(
      walk.model,
      formatTime(GATE_DELAY),
      new Set(walk.moments.flatMap(({ upset }) => upset)),
    );
    const { nodes } = walk.model;
    this.resets = [...nodes.keys()].filter((node) => nodes[node].timing === "reset");
    this.period = Math.max(SHORTEST_STEP, GATE_DELAY * 10 ** Math.ceil(Math.log10(2 * walk.moments.length)));
  }

  private steps(count: number): string {
    return formatTime(count * this.period);
  }

  /** A fault for each time that a gate is excited, which holds it back until its turn, or beyond the end if it has none. */
  private schedule(): string[] {
    const { moments } = this.walk;
    const { names } = this.source;
    const switches = (step: number, node: number): boolean =>
      moments[step].move === node || moments[step].upset.includes(node);
    return moments.flatMap((moment, step) => {
      const { upset, excited, disabled } = moment;
      const fresh = [...excited].filter(
        (node) => step === 0 || switches(step, node) || disabled.has(node) || !moments[step - 1].excited.has(node),
      );
      requireHeap(BYTES_PER_LINE * fresh.length, "the replay", this.walk.model.netlist.span);
      const faults = fresh.map((node) => {
        let turn = step + 1;
        while (turn < moments.length && !switches(turn, node) && moments[turn].excited.has(node)) turn++;
        const wait = (moments[turn]?.move === node ? turn : moments.length + 1) - step;
        return `inject slow(${names[node]}, ${this.steps(wait)}, at = ${this.steps(step)}, until = ${this.steps(step + 1)});`;
      });
      const flips = upset.map((node) => `inject seu(${names[node]}, at = ${this.steps(step)});`);
      return [comment(this.heading(step)), ...flips, ...faults];
    });
  }

  private heading(step: number): string {
    const { moments, model } = this.walk;
    const isReset = this.resets.length > 0;
    if (step === 0) return isReset ? "The start, as the reset leaves it" : "The start";
    if (moments[step].endsReset) return "The reset ends";
    return `${step - Number(isReset)}: ${eventOf(model, moments[step])}`;
  }

  private inputs(): string[] {
    const { moments, model } = this.walk;
    return moments.flatMap(({ move = -1, levels, endsReset }, step) => {
      const changing = endsReset ? this.resets : model.nodes[move]?.timing === "input" ? [move] : [];
      return changing.map((node) => `${this.source.names[node]} <= ${levels[node]} after ${this.steps(step)};`);
    });
  }

  /** The items, and the statements of `run`, that let the simulator see the failure. */
  private check(): { items: string[]; statements: string[] } {
    const { finding, moments, model } = this.walk;
    const { kind, node = -1, condition } = finding;
    const { names } = this.source;
    const { levels } = moments[moments.length - 1];
    const toEnd = `wait ${this.steps(moments.length)};`;
    if (condition) {
      // Conditions count only once the reset has ended.
      const nets = new Set([...condition.nets, ...this.resets]);
      const state = Array.from(nets, (net) => `${levels[net] === 1 ? "" : "!"}${names[net]}`).join(" & ");
      return { items: [`always !(${state || 1}), ${printString(condition.check)};`], statements: [toEnd] };
    }
    if (kind === "deadlock") return { items: [], statements: ["wait until false;"] };
    if (kind === "conformance")
      return { items: [], statements: [toEnd, `assert ${names[node]} == ${1 - levels[node]}, "conformance";`] };
    if (kind === "hazard" && model.nodes[node].rival !== undefined) {
      // The mutex is two gates here, and its earlier choices count as hazards too.
      const beforeLast = `wait ${this.steps(moments.length - 1.5)};`;
      const compare = 'assert events("hazard") == earlier, "hazard";';
      return {
        items: [],
        statements: [beforeLast, 'var earlier = events("hazard");', `wait ${this.steps(1.5)};`, compare],
      };
    }
    return { items: kind === "oscillation" ? [] : [`forbid ${kind} in ${names[node]};`], statements: [toEnd] };
  }

  text(): string {
    const { netlist, nodes } = this.walk.model;
    const { check, message } = counterexampleOf(this.walk);
    const { items, statements } = this.check();
    // An input that never moves in the trace still needs its driver.
    const levels = nodes.flatMap(({ timing, start }, node) =>
      timing === "input" || timing === "reset" ? `${this.source.names[node]} <= ${start};` : [],
    );
    const run = ["run {", ...indent([...levels, ...this.inputs(), ...statements]), "}"];
    return `${[
      comment(`${netlist.name} fails "${check}": ${message}.`),
      ...startNeeded(this.walk).notes.map((note) => comment(`That happens ${note.message}.`)),
      comment(
        `This is a flat copy of its gates. Faults hold each one back until its turn, one step in ${this.steps(1)}.`,
      ),
      `test ${printString(`replay of ${netlist.name}`)} {`,
      ...indent([...this.source.gates(), ...items, "", ...this.schedule(), "", ...run]),
      "}",
    ].join("\n")}\n`;
  }
}

function comment(text: string): string {
  return `// ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** A `.anet` test that needs no other file, and fails in a simulation as the walk does. */
export function replayOf(walk: Walk): string {
  return new ReplayWriter(walk).text();
}
