import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean, plural } from "../../diagnostics/wording.js";
import { type Arc, MOST_TOKENS, type PetriNet, type Transition } from "../../stg/stg.js";
import type { Declarations, Mention } from "./declarations.js";
import type { Line, Word } from "./lines.js";
import type { Sections } from "./sections.js";

interface OpenPlace {
  readonly name: string;
  readonly span: Span;
  tokens: number;
  capacity?: number;
}

/** Reads the Petri net under `.graph`. */
export class NetReader {
  readonly transitions: Transition[] = [];
  private readonly places: OpenPlace[] = [];
  private readonly takes: Arc[][] = [];
  private readonly gives: Arc[][] = [];
  readonly graph: PetriNet = { kind: "net", places: this.places, takes: this.takes, gives: this.gives };
  private readonly transitionNumbers = new Map<string, number>();
  private readonly placeNumbers = new Map<string, number>();
  private readonly weights = new Map<string, number>();
  private readonly marked = new Set<OpenPlace>();

  constructor(
    private readonly declarations: Declarations,
    private readonly sections: Sections,
  ) {}

  /** A place or a transition, and then its successors. */
  readArcs(line: Line): void {
    const from = line.word("a place or a transition");
    const source = this.declarations.transition(from);
    // A transition is shown where its own line is, rather than where it first follows another.
    if (source && this.gives[this.transition(source)].length === 0) this.transitions[this.transition(source)] = source;
    if (!source) this.place(from.text, from.text, from);
    while (line.next) {
      const to = line.word("a place or a transition");
      const hasWeight = line.take("(");
      const weight = hasWeight ? line.count("a weight", 1, MOST_TOKENS) : 1;
      if (hasWeight) line.require(")");
      this.connect(from, source, to, weight);
    }
  }

  readMarking(line: Line): void {
    line.require("{");
    while (!line.take("}")) {
      if (!line.next) throw line.expected("`}`");
      const [place, span] = this.reference(line);
      if (this.marked.has(place)) {
        throw new Problem("duplicate", `\`${place.name}\` is marked twice`, span, `two tokens are \`${place.name}=2\``);
      }
      this.marked.add(place);
      place.tokens = line.take("=") ? line.count("a number of tokens", 0, MOST_TOKENS) : 1;
      line.take(",");
    }
    line.finish();
  }

  readCapacities(line: Line): void {
    const hasBraces = line.take("{");
    while (line.next && line.next.text !== "}") {
      const [place, span] = this.reference(line);
      if (place.capacity !== undefined) throw new Problem("duplicate", `\`${place.name}\` has two capacities`, span);
      line.require("=");
      place.capacity = line.count("a capacity", 1, MOST_TOKENS);
      if (place.tokens > place.capacity) {
        const message = `\`${place.name}\` starts with ${plural(place.tokens, "token")}, which is over this capacity`;
        throw new Problem("range", message, span);
      }
    }
    if (hasBraces) line.require("}");
    line.finish();
  }

  private connect(from: Word, source: Mention | undefined, to: Word, weight: number): void {
    const target = this.declarations.transition(to);
    if (!source && !target) {
      const hint = "a name that is not in `.inputs`, `.outputs`, `.internal` or `.dummy` is a place";
      throw new Problem("type", `an arc cannot join the places \`${from.text}\` and \`${to.text}\``, to, hint);
    }
    if (source && target && weight > 1) throw new Problem("unsupported", "only a named place's arcs have weights", to);
    const key = `<${source?.key ?? from.text},${target?.key ?? to.text}>`;
    const earlier = this.weights.get(key);
    if (earlier !== undefined) {
      if (earlier !== weight) throw new Problem("duplicate", "this arc was given before, with another weight", to);
      this.sections.ignore("a repeated arc", to, "an arc that moves two tokens is written `p a+(2)`");
      return;
    }
    this.weights.set(key, weight);
    const named = source ? to : from;
    const place =
      source && target ? this.place(key, `<${from.text},${to.text}>`, to) : this.place(named.text, named.text, named);
    if (source) this.gives[this.transition(source)].push({ place, weight });
    if (target) this.takes[this.transition(target)].push({ place, weight });
  }

  private transition(mention: Mention): number {
    let number = this.transitionNumbers.get(mention.key);
    if (number === undefined) {
      number = this.transitions.push(mention) - 1;
      this.transitionNumbers.set(mention.key, number);
      this.takes.push([]);
      this.gives.push([]);
    }
    return number;
  }

  private place(key: string, name: string, span: Span): number {
    const number = this.placeNumbers.get(key) ?? this.places.push({ name, span, tokens: 0 }) - 1;
    this.placeNumbers.set(key, number);
    return number;
  }

  /** `p`, or `<a+,b+>` for the place on the arc between two transitions. */
  private reference(line: Line): [OpenPlace, Span] {
    if (!line.take("<")) {
      const word = line.word("a place");
      const number = this.placeNumbers.get(word.text);
      if (number !== undefined) return [this.places[number], word];
      const hint = this.declarations.transition(word)
        ? "the place between two transitions is written `<a+,b+>`"
        : didYouMean(word.text, this.placeNumbers.keys());
      throw new Problem("unknown-name", `the graph has no place \`${word.text}\``, word, hint);
    }
    const from = line.word("a transition");
    line.require(",");
    const to = line.word("a transition");
    line.require(">");
    const span = { start: from.start, end: to.end };
    const number = this.placeNumbers.get(`<${[from, to].map((word) => this.declarations.transition(word)?.key)}>`);
    if (number !== undefined) return [this.places[number], span];
    const name = `<${from.text},${to.text}>`;
    const names = this.places.map((place) => place.name);
    throw new Problem("unknown-name", `the graph has no place \`${name}\``, span, didYouMean(name, names));
  }
}
