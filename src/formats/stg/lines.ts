import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";

export interface Word extends Span {
  readonly text: string;
}

/** Control-Z ends files from DOS. */
const DOS_END = String.fromCharCode(26);
const TOKEN = new RegExp(String.raw`\\[ \t]*\n|#.*|[\n\\<>,{}=()]|[^\s#\\<>,{}=()${DOS_END}]+`, "g");
const NAME = /^[\p{L}\p{N}_$][\p{L}\p{N}_$.@:'[\]-]*(?<!-)$/u;

export function isName(text: string): boolean {
  return NAME.test(text);
}

/** The words of one line, taken from left to right. */
export class Line {
  private at = 0;

  constructor(private readonly words: readonly Word[]) {}

  get next(): Word | undefined {
    return this.words[this.at];
  }

  take(text: string): boolean {
    const isThere = this.next?.text === text;
    if (isThere) this.at++;
    return isThere;
  }

  require(text: string): void {
    if (!this.take(text)) throw this.expected(`\`${text}\``);
  }

  word(what: string): Word {
    if (!this.next || "<>,{}=()".includes(this.next.text)) throw this.expected(what);
    watchMemory("the specification", this.next);
    return this.words[this.at++];
  }

  name(what: string): Word {
    if (!this.next || !isName(this.next.text)) throw this.expected(what);
    return this.words[this.at++];
  }

  count(what: string, least: number, most: number): number {
    if (!/^\d+$/.test(this.next?.text ?? "")) throw this.expected(what);
    const word = this.words[this.at++];
    const count = Number(word.text);
    if (count < least || count > most) throw new Problem("range", `${what} must be from ${least} to ${most}`, word);
    return count;
  }

  finish(): void {
    if (this.next) throw this.expected("the end of the line");
  }

  expected(what: string): Problem {
    const { next } = this;
    if (next) return new Problem("syntax", `expected ${what}, not \`${next.text}\``, next);
    const { end } = this.words[this.words.length - 1];
    return new Problem("syntax", `expected ${what}`, { start: end, end });
  }
}

/** The lines that are not blank, and the comments in which ATACS keeps data. Braces and `\` join lines. */
export function splitLines({ text, base }: SourceFile): { lines: Line[]; annotations: Word[] } {
  const lines: Word[][] = [];
  const annotations: Word[] = [];
  let [isBroken, inBraces] = [true, false];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const word = { text: token, start: base + index, end: base + index + token.length };
    watchMemory("the specification", word);
    if (token.startsWith("#@")) annotations.push(word);
    if (token === "\n") isBroken = true;
    if (token.endsWith("\n") || token.startsWith("#")) continue;
    const isJoined = lines.length > 0 && (token === "{" || (inBraces && !token.startsWith(".")));
    if (isBroken && !isJoined) {
      lines.push([]);
      inBraces = false;
    }
    lines[lines.length - 1].push(word);
    isBroken = false;
    if (token === "{" || token === "}") inBraces = token === "{";
  }
  return { lines: lines.map((words) => new Line(words)), annotations };
}
