import type { TokenType } from "chevrotain";
import { META, UNKNOWN } from "../cells/level.js";
import { Problem, type ProblemList, placed } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../diagnostics/source.js";
import { levelValue, type Value } from "../values/value.js";
import { isUnit, parseNumber } from "./numbers.js";
import {
  EndToken,
  InvalidToken,
  LiteralToken,
  NameToken,
  RESERVED,
  SOFT,
  StringToken,
  SYMBOL,
  type Token,
} from "./tokens.js";
import { hashStep, WordTable } from "./word-table.js";

const KEYWORDS = [...Object.entries(RESERVED), ...Object.entries(SOFT)];

/** By first character, the longest first. */
const SYMBOLS: { readonly symbol: string; readonly type: TokenType }[][] = Array.from({ length: 128 }, () => []);
for (const [symbol, type] of Object.entries(SYMBOL).sort(([a], [b]) => b.length - a.length)) {
  SYMBOLS[symbol.charCodeAt(0)].push({ symbol, type });
}

const ESCAPES: Record<string, string | undefined> = { n: "\n", t: "\t", '"': '"', "\\": "\\" };
/** Spaces beyond ASCII, the invisible ones that come with pasted text included. */
const WIDE_SPACE = /[\s\u0085\u200b]/;
const NUMBER = /0[xXbB]\w*|\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?[\wµμ]*/y;
const SPACED_WORD = /[^\S\n]+([\wµμ]+)/y;
const LOOKALIKES: Record<string, string | undefined> = {
  "“": '"',
  "”": '"',
  "‘": "'",
  "’": "'",
  "−": "-",
  "–": "-",
};

const SLASH = 0x2f;
const STAR = 0x2a;

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isNameStart(code: number): boolean {
  return ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a) || code === 0x5f;
}

function isSpace(code: number): boolean {
  if (code < 0x80) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  return WIDE_SPACE.test(String.fromCharCode(code));
}

/** Cuts tokens one at a time, so that a file of any size never has more than a few of them alive. */
export class Scanner {
  private readonly text: string;
  private readonly base: number;
  private at = 0;
  /** Whether a comment without an end has swallowed the rest of the file. */
  hasLostEnd = false;
  /** The end of the last line with a mistake. Later ones on it mostly follow from the first, as a closing quote does. */
  private quietUntil = -1;
  private readonly words = new WordTable(KEYWORDS, NameToken);
  /** Generated netlists repeat a few numbers many times. */
  private readonly numbers = new Map<string, Value>();

  constructor(
    source: SourceFile,
    private readonly problems: ProblemList,
  ) {
    this.text = source.text;
    this.base = source.base;
  }

  next(): Token {
    this.skipBlanks();
    const start = this.at;
    if (start >= this.text.length) return this.token(EndToken, start, "");
    const code = this.text.charCodeAt(start);
    if (isNameStart(code)) return this.word(start);
    if (code < 0x80) {
      for (const { symbol, type } of SYMBOLS[code]) {
        if (symbol.length > 1 && !this.text.startsWith(symbol, start)) continue;
        this.at += symbol.length;
        return this.token(type, start, symbol);
      }
    }
    try {
      return isDigit(code) ? this.number(start) : this.quoted(start);
    } catch (thrown) {
      if (!(thrown instanceof Problem)) throw thrown;
      if (start > this.quietUntil || isDigit(code)) {
        this.problems.add(placed(thrown, { start: this.base + start, end: this.base + this.at }) as Problem);
        this.quietUntil = this.lineEnd();
      }
      return this.token(InvalidToken, start, "");
    }
  }

  /** Whether a line ends between two offsets. */
  breaksLine(from: number, to: number): boolean {
    return this.text.slice(from - this.base, to - this.base).includes("\n");
  }

  startsLine(offset: number): boolean {
    return this.text[offset - this.base - 1] === "\n";
  }

  private token(tokenType: TokenType, start: number, image: string, payload: Value = 0): Token {
    const tokenTypeIdx = tokenType.tokenTypeIdx as number;
    return { image, startOffset: this.base + start, endOffset: this.base + this.at, tokenType, tokenTypeIdx, payload };
  }

  private skipBlanks(): void {
    const { text } = this;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (isSpace(code)) this.at++;
      else if (code !== SLASH) return;
      else if (text.charCodeAt(this.at + 1) === SLASH) this.at = this.lineEnd();
      else if (text.charCodeAt(this.at + 1) === STAR) this.skipBlockComment();
      else return;
    }
  }

  private lineEnd(): number {
    const end = this.text.indexOf("\n", this.at);
    return end < 0 ? this.text.length : end;
  }

  private skipBlockComment(): void {
    const start = this.base + this.at;
    const close = this.text.indexOf("*/", this.at + 2);
    this.at = close < 0 ? this.text.length : close + 2;
    this.hasLostEnd = close < 0;
    if (close < 0) this.problems.add(new Problem("syntax", "this comment has no `*/`", { start, end: start + 2 }));
  }

  private word(start: number): Token {
    const { text, words } = this;
    let end = start;
    let hash = 0;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (!isNameStart(code) && !isDigit(code)) break;
      hash = hashStep(hash, code);
    }
    this.at = end;
    const word = words.find(text, start, end, hash);
    const type = words.typeOf(word);
    return this.token(type, start, words.texts[word], type === RESERVED.true ? 1 : 0);
  }

  private number(start: number): Token {
    NUMBER.lastIndex = start;
    NUMBER.test(this.text);
    this.at = NUMBER.lastIndex;
    if (isDigit(this.text.charCodeAt(this.at - 1)) && isSpace(this.text.charCodeAt(this.at))) {
      SPACED_WORD.lastIndex = this.at;
      if (isUnit(SPACED_WORD.exec(this.text)?.[1] ?? "")) this.at = SPACED_WORD.lastIndex;
    }
    const image = this.text.slice(start, this.at);
    let value = this.numbers.get(image);
    if (value === undefined) {
      value = parseNumber(image);
      this.numbers.set(image, value);
    }
    return this.token(LiteralToken, start, image, value);
  }

  /** A string, a name in backticks or a level; any other character is a mistake. */
  private quoted(start: number): Token {
    const opening = String.fromCodePoint(this.text.codePointAt(start) as number);
    this.at += opening.length;
    if (opening === '"') {
      const content = this.stringContent();
      return this.token(StringToken, start, this.text.slice(start, this.at), content);
    }
    if (opening === "`") return this.token(NameToken, start, this.backtickedName());
    if (opening === "'") {
      const { image } = isNameStart(this.text.charCodeAt(this.at)) ? this.word(this.at) : { image: "" };
      if (image === "m" || image === "x") {
        return this.token(LiteralToken, start, `'${image}`, levelValue(image === "m" ? META : UNKNOWN));
      }
      const hint = "strings take double quotes, and numbers are written 0b1010 or 0xff";
      throw new Problem("syntax", "the only levels with a quote are `'m` and `'x`", undefined, hint);
    }
    const point = `U+${(opening.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0")}`;
    const shown = /[\p{L}\p{N}\p{P}\p{S}]/u.test(opening) ? `\`${opening}\` (${point})` : point;
    const plain = LOOKALIKES[opening];
    const nameHint = /[\p{L}$]/u.test(opening) ? "a name with other characters goes in backticks" : undefined;
    throw new Problem("syntax", `unexpected character ${shown}`, undefined, plain ? `write \`${plain}\`` : nameHint);
  }

  private backtickedName(): string {
    const start = this.at;
    while (this.at < this.text.length && !"`\n".includes(this.text[this.at])) this.at++;
    if (this.text[this.at] !== "`") throw new Problem("syntax", "this name has no closing backtick");
    if (this.at++ === start) throw new Problem("syntax", "a name cannot be empty");
    return this.text.slice(start, this.at - 1);
  }

  private stringContent(): string {
    let content = "";
    let unknownEscape = false;
    for (;;) {
      const character = this.text[this.at];
      if (character === undefined || character === "\n")
        throw new Problem("syntax", "this string has no closing quote");
      this.at++;
      if (character === '"') break;
      const escaped = character === "\\" ? ESCAPES[this.text[this.at]] : character;
      if (escaped === undefined) unknownEscape = true;
      else if (character === "\\") this.at++;
      content += escaped;
    }
    if (unknownEscape) throw new Problem("syntax", "unknown escape", undefined, 'strings know \\n, \\t, \\" and \\\\');
    return content;
  }
}
