import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean, plural } from "../../diagnostics/wording.js";
import { NO_SIGNAL, type StgSignal, type Transition } from "../../stg/stg.js";
import { isName, type Line, type Word } from "./lines.js";

export type Role = StgSignal["role"] | "dummy";

const TRANSITION = /^(.+?)([-+~*])?(?:\/(\d+))?$/s;

/** A transition as one word names it. All spellings of one transition have the same key. */
export interface Mention extends Transition {
  readonly key: string;
}

/** The signals and dummies of a file, which decide whether a word is a transition. */
export class Declarations {
  readonly signals: StgSignal[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(declared: readonly { readonly word: Word; readonly role: Role }[]) {
    for (const role of ["input", "output", "internal", "dummy"] as const) {
      for (const { word } of declared.filter((each) => each.role === role)) {
        const number = role === "dummy" ? NO_SIGNAL : this.signals.push({ name: word.text, role, span: word }) - 1;
        this.numbers.set(word.text, number);
      }
    }
  }

  /** Undefined for a name that is free to be a place or a state. */
  transition(word: Word): Mention | undefined {
    const [, name = word.text, edge, instance] = TRANSITION.exec(word.text) ?? [];
    const signal = this.numbers.get(name);
    if (signal === undefined) {
      if (isName(word.text)) return undefined;
      if (isName(name)) throw this.undeclared(name, word);
      throw new Problem(
        "syntax",
        `\`${word.text}\` is neither a name nor a transition such as \`a+\` or \`a-/1\``,
        word,
      );
    }
    if (edge === "*") throw new Problem("unsupported", "don't-care transitions are not supported", word);
    if (edge && signal === NO_SIGNAL) throw new Problem("type", `\`${name}\` is a dummy, so it has no edges`, word);
    const value = edge === "+" ? 1 : edge === "-" ? 0 : undefined;
    return { name, signal, value, span: word, key: `${name}${edge ?? "~"}/${BigInt(instance ?? 0)}` };
  }

  undeclared(name: string, span: Span): Problem {
    const hint = didYouMean(name, this.numbers.keys()) ?? "list it in `.inputs`, `.outputs`, `.internal` or `.dummy`";
    return new Problem("unknown-name", `\`${name}\` is not declared`, span, hint);
  }

  /** The rest of `.initial state a !b`. */
  readInitialState(line: Line): void {
    while (line.next) {
      const word = line.word("a signal");
      const name = word.text.replace(/^!/, "");
      const signal = this.numbers.get(name);
      if (signal === undefined) throw this.undeclared(name, word);
      if (signal === NO_SIGNAL) throw new Problem("type", `\`${name}\` is a dummy, so it has no value`, word);
      this.setInitial(signal, name === word.text ? 1 : 0, word);
    }
  }

  /** ATACS's `#@.init_state [01X]`. */
  readInitialVector(comment: Word): void {
    const vector = /\[([01X]*)\]\s*(#.*)?$/i.exec(comment.text);
    if (!vector) throw new Problem("syntax", "expected 0, 1 or X for each signal, as in `[010]`", comment);
    const [given, wanted] = [vector[1].length, this.signals.length];
    if (given !== wanted) {
      throw new Problem("width", `this gives ${plural(given, "value")} for ${plural(wanted, "signal")}`, comment);
    }
    for (const [signal, digit] of [...vector[1]].entries()) {
      const start = comment.start + vector.index + 1 + signal;
      if (digit === "0" || digit === "1") this.setInitial(signal, digit === "1" ? 1 : 0, { start, end: start + 1 });
    }
  }

  private setInitial(signal: number, value: 0 | 1, span: Span): void {
    const { name, initial } = this.signals[signal];
    if (initial && initial.value !== value) {
      const other = { message: "the other is here", span: initial.span };
      throw new Problem("duplicate", `\`${name}\` is given two initial values`, span, other);
    }
    this.signals[signal] = { ...this.signals[signal], initial: { value, span } };
  }
}
