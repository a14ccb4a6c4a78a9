import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import type { ReadContext } from "../reader.js";
import type { Text } from "./formula.js";

/** `kind (names) { … }`. An attribute with a list, `members (a, b);`, is a group without a body. */
export interface Group extends Span {
  readonly kind: string;
  readonly names: readonly Text[];
  readonly attributes: Map<string, Text>;
  readonly groups: Group[];
}

/** The groups that bear on function. All others, which are most of a file, are skipped by their braces. */
const KEPT = new Set(
  "library cell type pin pg_pin bus bundle members ff latch ff_bank latch_bank statetable".split(" "),
);

const BLANK = /\s+|\\(?=\s)|\/\*[\s\S]*?\*\/|\/\/.*|#.*/y;
const WORD = /[^\s(){}:;,"\\]+/y;
const ARGUMENT = /(?:[^\s(){};,"\\/]|\/(?![*/])|\\(?=\S))+/y;
/** An unquoted value ends with its line, for the semicolon is often left out. */
const VALUE = /(?:[^;\r\n{}/]|\/(?![*/])){1,10000}/y;
const LANDMARK = /[{}"]|\/[*/]/g;

function afterBlanks(text: string, from: number): number {
  let at = from;
  for (BLANK.lastIndex = at; BLANK.test(text); ) at = BLANK.lastIndex;
  return at;
}

/** Genlib has neither `name (` nor `name :` as its first statement. */
export function isLiberty(text: string): boolean {
  WORD.lastIndex = afterBlanks(text, 0);
  if (text.startsWith("/*", WORD.lastIndex)) return true;
  return WORD.test(text) && /[(:]/.test(text.charAt(afterBlanks(text, WORD.lastIndex)));
}

class Parser {
  private at = 0;
  private readonly text: string;

  constructor(
    private readonly source: SourceFile,
    private readonly context: ReadContext,
  ) {
    this.text = source.text;
  }

  file(parent: Group, depth: number): void {
    while (this.peek()) this.statement(parent, depth);
  }

  private peek(): string {
    this.at = afterBlanks(this.text, this.at);
    return this.text.charAt(this.at);
  }

  private take(symbol: string): boolean {
    const isThere = this.peek() === symbol;
    if (isThere) this.at++;
    return isThere;
  }

  private mistake(message: string, at = this.at): Problem {
    const start = this.source.base + at;
    return new Problem("syntax", message, { start, end: start + 1 });
  }

  private piece(from: number, to: number): Text {
    watchMemory("the library", this.source.base + from);
    return { text: this.text.slice(from, to), start: this.source.base + from, end: this.source.base + to };
  }

  private closingQuote(opening: number): number {
    let at = opening;
    do at = this.text.indexOf('"', at + 1);
    while (at > 0 && this.text[at - 1] === "\\");
    if (at < 0) throw this.mistake("this string is never closed", opening);
    return at;
  }

  /** A string, or text that fits the pattern. */
  private read(pattern: RegExp, what: string): Text {
    const isQuoted = this.peek() === '"';
    const from = this.at;
    if (isQuoted) {
      this.at = this.closingQuote(from) + 1;
      return this.piece(from + 1, this.at - 1);
    }
    if (this.text.startsWith("/*", from)) throw this.mistake("this comment is never closed");
    pattern.lastIndex = from;
    const match = pattern.exec(this.text);
    if (!match) throw this.mistake(`expected ${what}`);
    this.at = pattern.lastIndex;
    return this.piece(from, from + match[0].trimEnd().length);
  }

  private skipBody(): void {
    const opening = this.at - 1;
    for (let depth = 1; depth > 0; ) {
      LANDMARK.lastIndex = this.at;
      const match = LANDMARK.exec(this.text);
      if (!match) throw this.mistake("this `{` is never closed", opening);
      this.at = match.index + 1;
      if (match[0] === "{") depth++;
      else if (match[0] === "}") depth--;
      else if (match[0] === '"') this.at = this.closingQuote(match.index) + 1;
      else this.at = afterBlanks(this.text, match.index);
      if (this.at === match.index) throw this.mistake("this comment is never closed");
    }
  }

  private statement(parent: Group, depth: number): void {
    if (this.take(";")) return;
    const { text: kind, start, end } = this.read(WORD, "an attribute or a group");
    if (depth > LIMITS.nesting) throw new Problem("limit", "groups are nested too deeply", { start, end });
    if (this.take(":") || this.take("=")) {
      parent.attributes.set(kind, this.read(VALUE, "a value"));
      return;
    }
    if (!this.take("(")) throw this.mistake(`expected \`:\` or \`(\` after \`${kind}\``);
    const names: Text[] = [];
    while (!this.take(")")) if (!this.take(",")) names.push(this.read(ARGUMENT, "a value or `)`"));
    const group: Group = { kind, names, attributes: new Map(), groups: [], start, end };
    if (KEPT.has(kind)) parent.groups.push(group);
    if (kind === "include_file" && names.length > 0) this.include(names[0], parent, depth);
    if (!this.take("{")) return;
    const opening = this.at - 1;
    if (!KEPT.has(kind)) {
      this.skipBody();
      return;
    }
    while (!this.take("}")) {
      if (!this.peek()) throw this.mistake("this `{` is never closed", opening);
      this.statement(group, depth + 1);
    }
  }

  private include(path: Text, parent: Group, depth: number): void {
    if (this.source !== this.context.source)
      throw new Problem("import", "an included file may not include another", path);
    try {
      new Parser(this.context.include(path.text), this.context).file(parent, depth);
    } catch (thrown) {
      if (thrown instanceof Problem) thrown.span ??= path;
      throw thrown;
    }
  }
}

/** A group that holds those of the file. */
export function parseLiberty(context: ReadContext): Group {
  const { base } = context.source;
  const root: Group = { kind: "", names: [], attributes: new Map(), groups: [], start: base, end: base };
  new Parser(context.source, context).file(root, 0);
  return root;
}
