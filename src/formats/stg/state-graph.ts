import { Problem } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type { StateGraph, Transition } from "../../stg/stg.js";
import type { Declarations } from "./declarations.js";
import type { Line } from "./lines.js";

/** Reads the arcs under `.state graph`. */
export class StateGraphReader {
  readonly transitions: Transition[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly leaving: number[][] = [];
  private readonly targets: number[] = [];
  private readonly arcs = new Set<string>();
  private start = 0;

  constructor(private readonly declarations: Declarations) {}

  get graph(): StateGraph {
    return { kind: "states", start: this.start, leaving: this.leaving, targets: this.targets };
  }

  /** `s0 a+ s1`, which may go on as a path: `s0 a+ s1 b+ s2`. */
  readArcs(line: Line): void {
    for (let from = this.state(line); line.next; ) {
      const word = line.word("a transition");
      const transition = this.declarations.transition(word);
      if (!transition) throw this.declarations.undeclared(word.text, word);
      const to = this.state(line);
      const key = `${from} ${transition.key} ${to}`;
      if (!this.arcs.has(key)) {
        this.arcs.add(key);
        this.leaving[from].push(this.transitions.push(transition) - 1);
        this.targets.push(to);
      }
      from = to;
    }
  }

  readMarking(line: Line): void {
    line.require("{");
    const word = line.name("the initial state");
    line.require("}");
    line.finish();
    // A graph without arcs names its only state here.
    const start = this.leaving.length === 0 ? this.leaving.push([]) - 1 : this.numbers.get(word.text);
    if (start === undefined) {
      const hint = didYouMean(word.text, this.numbers.keys());
      throw new Problem("unknown-name", `the graph has no state \`${word.text}\``, word, hint);
    }
    this.start = start;
  }

  readCapacities(line: Line): void {
    if (line.next) throw new Problem("misplaced", "a state graph has no places to give a capacity", line.next);
  }

  private state(line: Line): number {
    const { text } = line.name("a state");
    const number = this.numbers.get(text) ?? this.leaving.push([]) - 1;
    this.numbers.set(text, number);
    return number;
  }
}
