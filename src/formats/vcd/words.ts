import type { DiagnosticCode } from "../../diagnostics/catalogue.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";

const SPACE = 0x20;
/** Files that are joined with `cat` keep theirs. */
const BYTE_ORDER_MARK = 0xfeff;

export interface Word extends Span {
  readonly text: string;
}

/** Steps through the words of a VCD file, which is split at white space and nowhere else. */
export class Words {
  readonly text: string;
  /** Where the present word is in the text. */
  from: number;

  constructor(
    readonly source: SourceFile,
    public to = 0,
  ) {
    this.text = source.text;
    this.from = to;
  }

  /** Returns false at the end of the file, and stays at the last word. */
  next(): boolean {
    const { text } = this;
    let at = this.to;
    while (at < text.length && (text.charCodeAt(at) <= SPACE || text.charCodeAt(at) === BYTE_ORDER_MARK)) at++;
    if (at === text.length) return false;
    this.from = at;
    while (at < text.length && text.charCodeAt(at) > SPACE) at++;
    this.to = at;
    return true;
  }

  get word(): string {
    return this.text.slice(this.from, this.to);
  }

  span(from = this.from): Span {
    return { start: this.source.base + from, end: this.source.base + this.to };
  }

  problem(code: DiagnosticCode, message: string, from = this.from): Problem {
    return new Problem(code, message, this.span(from));
  }

  /** Passes the `$end` of the present command, and adds the words before it to `body`. */
  finishCommand(body?: Word[]): void {
    const [command, span] = [this.word, this.span()];
    while (this.next()) {
      // An identifier code may be spelled like a keyword.
      if (this.word === "$end" && !(command === "$var" && body?.length === 2)) return;
      if (body) watchMemory("the stimulus", span);
      body?.push({ text: this.word, ...this.span() });
    }
    throw new Problem("syntax", `${quoted(command)} has no \`$end\``, span);
  }
}

export function quoted(word: string): string {
  return `\`${word.length > 40 ? `${word.slice(0, 40)}…` : word}\``;
}
