import { Problem } from "../../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";

const SPACE = /\s*/y;
const KEYWORD = /[A-Za-z_]\w*/y;
const STRING = /"(?:[^"\\\n]|\\.){0,10000}"/y;
const ANYTHING = /[^\s()"\\]+|\\.|"/y;

/** A cursor in the text of an SDF file, which always rests on a token. */
export class Scanner {
  private at = 0;
  private lastEnd = 0;

  constructor(private readonly source: SourceFile) {
    this.advance(0);
  }

  get position(): number {
    return this.source.base + this.at;
  }

  get next(): string {
    return this.source.text.charAt(this.at);
  }

  since(start: number): Span {
    return { start, end: Math.max(start, this.source.base + this.lastEnd) };
  }

  textOf({ start, end }: Span): string {
    return this.source.text.slice(start - this.source.base, end - this.source.base);
  }

  private advance(length: number): void {
    const { text } = this.source;
    this.at += length;
    this.lastEnd = this.at;
    for (;;) {
      SPACE.lastIndex = this.at;
      SPACE.test(text);
      this.at = SPACE.lastIndex;
      const closer = text.startsWith("//", this.at) ? "\n" : text.startsWith("/*", this.at) ? "*/" : undefined;
      if (!closer) return;
      const end = text.indexOf(closer, this.at + 2);
      if (end < 0 && closer === "*/") throw this.expected("an end to this comment");
      this.at = end < 0 ? text.length : end + closer.length;
    }
  }

  expected(what: string): Problem {
    const found = this.next === "" ? "the end of the file" : `\`${(this.peek(ANYTHING) ?? this.next).slice(0, 40)}\``;
    return new Problem("syntax", `expected ${what}, found ${found}`, { start: this.position, end: this.position + 1 });
  }

  /** The pattern must be sticky. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.test(this.source.text) ? this.source.text.slice(this.at, pattern.lastIndex) : undefined;
  }

  take(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    if (text !== undefined) this.advance(text.length);
    return text;
  }

  need(pattern: RegExp, what: string): string {
    const text = this.take(pattern);
    if (text === undefined) throw this.expected(what);
    return text;
  }

  accept(character: string): boolean {
    if (this.next !== character) return false;
    this.advance(1);
    return true;
  }

  expect(character: string): void {
    if (!this.accept(character)) throw this.expected(`\`${character}\``);
  }

  string(): string | undefined {
    return this.take(STRING)?.slice(1, -1);
  }

  /** The keyword of the list that opens here, if one does; the cursor stays. */
  keywordAhead(): string | undefined {
    const { at, lastEnd } = this;
    const keyword = this.accept("(") ? this.peek(KEYWORD) : undefined;
    this.at = at;
    this.lastEnd = lastEnd;
    return keyword?.toUpperCase();
  }

  /** Enters a list, and returns its keyword in capitals. */
  open(): string {
    this.expect("(");
    return this.need(KEYWORD, "a keyword").toUpperCase();
  }

  /** Moves to the parenthesis that closes the present list. */
  skipRest(): void {
    for (let depth = 0; depth > 0 || this.next !== ")"; ) {
      if (this.accept("(")) depth++;
      else if (this.accept(")")) depth--;
      else if (this.string() === undefined) this.need(ANYTHING, "`)`");
    }
  }
}
