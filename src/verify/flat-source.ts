import { pinLevel } from "../cells/level.js";
import { printName } from "../dsl/printer.js";
import { minimalCover, printCover } from "../formats/write/cover.js";
import { UniqueNames } from "../formats/write/flat.js";
import { NO_INIT } from "../netlist/netlist.js";
import { requireHeap } from "../states/room.js";
import { FIGHT, keepsLevel, type Model, type Node } from "./model.js";

/** Writes a model as the gates of one `.anet` test. */
export class FlatSource {
  readonly names: readonly string[];

  /** Every delayed node gets the delay that `delay` spells. Those in `upset` are written as rules, which `seu` can flip. */
  constructor(
    private readonly model: Model,
    private readonly delay: string,
    private readonly upset: ReadonlySet<number>,
  ) {
    const unique = new UniqueNames();
    const { output } = model.netlist.gates;
    this.names = model.nodes.map(({ name }, node) => printName(unique.take(output[node] < 0 ? "part" : name)));
  }

  gates(): string[] {
    const { nodes } = this.model;
    return nodes.flatMap((each, node) =>
      each.isPinCopy ? [] : this.gate(each, this.names[node], this.upset.has(node)),
    );
  }

  private gate(node: Node, name: string, isUpset: boolean): string[] {
    const { timing, start, stores, outcomes } = node;
    if (timing === "input" || timing === "reset") return [`wire ${name} init ${start};`];
    if (timing === "never") return [`wire ${name} = ${start};`];
    const after = timing === "delayed" ? ` after ${this.delay}` : "";
    // Logic that starts at another level than it computes makes an edge at time 0.
    const isComputed = timing === "logic" && (start > 1 || this.model.netlist.gates.init[node.net] === NO_INIT);
    const init = isComputed ? "" : ` init ${start}`;
    if (stores) return [`wire ${name} = ${this.cell(node, stores)}${init};`];
    const keepsState = timing === "instant" || outcomes.includes(FIGHT) || keepsLevel(node);
    if (!keepsState && !isUpset) return [`wire ${name} = ${this.guard(node, 1)}${after}${init};`];
    return [
      `wire ${name}${init};`,
      `rule ${this.guard(node, 1)} -> ${name}+${after};`,
      `rule ${this.guard(node, 0)} -> ${name}-${after};`,
    ];
  }

  /** The condition under which a node heads for a level. */
  private guard({ inputs, weights, outcomes, threshold, loop }: Node, level: number): string {
    const { nodes, netlist } = this.model;
    // With a name, part of an expression would take a turn of its own in a loop without delay.
    const isInlined = (input: number): boolean =>
      loop !== undefined && nodes[input].loop === loop && nodes[input].timing === "logic";
    const names = inputs.map((input) => (isInlined(input) ? `(${this.guard(nodes[input], 1)})` : this.names[input]));
    requireHeap(
      names.reduce((length, name) => length + name.length, 0),
      "the replay",
      netlist.span,
    );
    if (threshold !== undefined)
      return `${level === 1 ? "" : "!"}atleast(${threshold}, ${names.join(", ")}, weights = [${weights.map((each) => each / 2).join(", ")}])`;
    // A pin that makes no difference may still be what keeps the gate in its loop.
    const isIdle = (pin: number): boolean => outcomes.every((each, index) => each === outcomes[index ^ weights[pin]]);
    const idle = names.filter((_, pin) => loop !== undefined && isIdle(pin)).map((name) => ` ^ (${name} & ~${name})`);
    if (idle.length > 0 || inputs.some(isInlined)) {
      // A cover would repeat the inlined text, at every depth.
      const rows = Array.from(
        { length: 1 << inputs.length },
        (_, row) => `${row}: ${Number(outcomes[2 * row] === level)}`,
      );
      return `(match {${names.toReversed().join(", ")}} { ${rows.join(", ")} })${idle.join("")}`;
    }
    const cover = minimalCover(inputs.length, (row) => {
      const outcome = outcomes[weights.reduce((index, weight, pin) => index + weight * pinLevel(row, pin), 1 - level)];
      return outcome === level || outcome === FIGHT;
    });
    return cover.length === 0 ? "0" : printCover(cover, (pin) => names[pin]) || "1";
  }

  private cell({ inputs }: Node, spec: NonNullable<Node["stores"]>): string {
    const { nodes } = this.model;
    const [data, control, set, reset, enable] = inputs.map(
      (input) => this.names[nodes[input].timing === "afterwards" ? nodes[input].inputs[0] : input],
    );
    const edge = spec.type === "dff" ? `, enable = ${enable}, edge = "${spec.edge}"` : "";
    return `${spec.type}(${data}, ${control}, set = ${set}, reset = ${reset}, to = ${spec.resetTo}${edge})`;
  }
}
