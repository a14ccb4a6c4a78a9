import {
  EmbeddedActionsParser,
  type IToken,
  type ParserMethod,
  type TokenType,
  tokenLabel,
  tokenMatcher,
} from "chevrotain";
import { Problem, type ProblemList } from "../diagnostics/diagnostic.js";
import { memoryShortage } from "../diagnostics/memory.js";
import { type NestedKind, Nesting } from "../diagnostics/nesting.js";
import type { SourceFile, Span } from "../diagnostics/source.js";
import { adviceOnHabit } from "./habits.js";
import { Scanner } from "./scanner.js";
import { EndToken, InvalidToken, NameToken, RESERVED, StringToken, SYMBOL, type Token, VOCABULARY } from "./tokens.js";

/** Holds the previous token and the look-ahead. */
const WINDOW = 4;
const LOOK_AHEAD = 2;
const TOKENS_BETWEEN_LOOKS = 1 << 16;
const RESERVED_TYPES = new Set<TokenType>(Object.values(RESERVED));
const DECLARING = new Set([RESERVED.import, RESERVED.fn, RESERVED.bundle, RESERVED.module, RESERVED.test]);
const OPENING = new Set([SYMBOL["("], SYMBOL["["], SYMBOL["{"]]);

export function spanOf(token: IToken): Span {
  return { start: token.startOffset, end: (token as Token).endOffset };
}

/** The parts of Chevrotain's engine that a parser with its own token source replaces. */
interface Engine {
  currIdx: number;
  consumeInternalError(expected: TokenType): never;
  raiseNoAltException(occurrence: number, expected: string | undefined): never;
}

/** Feeds Chevrotain from a scanner, words its errors, and finds a place to go on after each. */
export class StreamingParser extends EmbeddedActionsParser {
  private scanner!: Scanner;
  private problems!: ProblemList;
  private readonly window: Token[] = [];
  private position = 0;
  private nesting = new Nesting();
  /** How many braces are open. */
  private braces = 0;

  constructor() {
    super([...VOCABULARY], { maxLookahead: 1, skipValidations: true });
    const engine = this as unknown as Engine;
    engine.consumeInternalError = (expected) => this.expected(tokenLabel(expected));
    engine.raiseNoAltException = (_occurrence, expected) => this.expected(expected ?? "an expression");
  }

  /** Runs one rule over a whole source. */
  parse<Result>(source: SourceFile, problems: ProblemList, rule: () => Result): Result {
    this.input = [];
    this.scanner = new Scanner(source, problems);
    this.problems = problems;
    this.position = this.braces = 0;
    this.nesting = new Nesting();
    for (let ahead = 1; ahead <= LOOK_AHEAD; ahead++) this.window[ahead] = this.scanner.next();
    this.window[0] = this.window[1];
    return rule();
  }

  protected override LA(ahead: number): Token {
    return this.window[(this.position + ahead) & (WINDOW - 1)];
  }

  protected override LA_FAST(ahead: number): Token {
    return this.window[(this.position + ahead) & (WINDOW - 1)];
  }

  protected consumeToken(): void {
    const { tokenType } = this.LA_FAST(1);
    if (tokenType === SYMBOL["{"]) this.braces++;
    else if (tokenType === SYMBOL["}"]) this.braces--;
    (this as unknown as Engine).currIdx = this.position++;
    this.window[(this.position + LOOK_AHEAD) & (WINDOW - 1)] = this.scanner.next();
    if (this.position % TOKENS_BETWEEN_LOOKS === 0) this.requireMemory();
  }

  private requireMemory(): void {
    const shortage = memoryShortage();
    if (!shortage) return;
    shortage.span = spanOf(this.LA(0));
    this.problems.add(shortage);
    this.problems.throwIfFailed();
  }

  protected sees(type: TokenType, ahead = 1): boolean {
    return tokenMatcher(this.LA(ahead), type);
  }

  /** Guards a part of a rule, to spare the engine a look at it. While the grammar is recorded, every part is entered. */
  protected maySee(type: TokenType, ahead = 1): boolean {
    return this.RECORDING_PHASE || this.sees(type, ahead);
  }

  /** An option that is taken just when the token `ahead` is of this type. */
  protected optional<Result>(index: number, type: TokenType, part: () => Result, ahead = 1): Result | undefined {
    if (this.RECORDING_PHASE) return this.option(index, part);
    return this.sees(type, ahead) ? part() : undefined;
  }

  /** Where the next token starts. */
  protected get start(): number {
    return this.LA(1).startOffset;
  }

  /** Where the previous token ended. */
  protected get end(): number {
    return this.LA(0).endOffset;
  }

  /** Reports a mistake that does not hinder parsing. */
  protected complain(problem: Problem): void {
    this.problems.add(problem);
  }

  protected expected(what: string, hint?: string): never {
    const found = this.LA(1);
    const isEnd = found.tokenType === EndToken;
    if (found.tokenType === InvalidToken || (isEnd && this.scanner.hasLostEnd)) {
      throw new Problem("syntax", "already reported");
    }
    const shown = isEnd ? "the end of the file" : `\`${found.image.slice(0, 40)}\``;
    // What is missing is missing right after the previous token, which may be lines before the next.
    const span = isEnd || what === "`;`" ? { start: this.end, end: this.end + 1 } : spanOf(found);
    const wantsName = what === tokenLabel(NameToken) || what === "an expression";
    const reserved = wantsName && RESERVED_TYPES.has(found.tokenType);
    const isOperator = found.tokenType === SYMBOL["+"] || found.tokenType === SYMBOL["-"];
    const habit = isOperator && !what.includes("`=`") ? undefined : adviceOnHabit(found.image);
    const advice = reserved ? `${shown} is reserved; to use it as a name, put it in backticks` : (hint ?? habit);
    throw new Problem("syntax", `expected ${what}, found ${shown}`, span, advice);
  }

  /** The next token opens a level. */
  protected enter(kind: NestedKind): void {
    if (!this.RECORDING_PHASE) this.nesting.enter(kind, spanOf(this.LA(1)));
  }

  protected leave<Result>(result: Result): Result {
    if (!this.RECORDING_PHASE) this.nesting.leave();
    return result;
  }

  /** Elements up to a closing token, with commas between them and perhaps one after the last. */
  protected commaList(index: number, closing: TokenType, element: () => void): void {
    this.many(index, () => {
      element();
      if (this.RECORDING_PHASE) return;
      if (this.sees(SYMBOL[","])) this.consumeToken();
      else if (!this.sees(closing)) this.expected(`\`,\` or ${tokenLabel(closing)}`);
    });
    this.consume(index, closing);
  }

  /** Repeats a rule up to a closing token. After a mistake it goes on with the next entry. */
  protected entries<Entry>(rule: ParserMethod<[], Entry | Entry[]>, closing: TokenType, ofFile = false): Entry[] {
    const entries: Entry[] = [];
    if (this.RECORDING_PHASE) this.MANY9(() => this.SUBRULE9(rule));
    while (
      !this.RECORDING_PHASE &&
      !this.sees(closing) &&
      !this.sees(EndToken) &&
      (ofFile || !this.seesDeclaration())
    ) {
      const { braces, position } = this;
      const { depth } = this.nesting;
      try {
        const entry = this.SUBRULE9(rule);
        if (!Array.isArray(entry)) entries.push(entry);
        else for (const each of entry) entries.push(each);
      } catch (thrown) {
        if (!(thrown instanceof Problem)) throw thrown;
        if (thrown.span) this.problems.add(thrown);
        this.nesting.leave(depth);
        this.skipEntry(braces, this.position === position);
      }
    }
    return entries;
  }

  /** A declaration at the left margin ends every block that is still open: a brace is missing. */
  private seesDeclaration(): boolean {
    if (!DECLARING.has(this.LA(1).tokenType)) return false;
    return this.scanner.startsLine(this.start) && (this.sees(NameToken, 2) || this.sees(StringToken, 2));
  }

  private skipEntry(braces: number, stuck: boolean): void {
    for (let mustMove = stuck; !this.sees(EndToken); mustMove = false) {
      const { tokenType } = this.LA(1);
      const atLevel = this.braces <= braces;
      if (!mustMove && this.seesDeclaration()) break;
      if (!mustMove && atLevel && (tokenType === SYMBOL["}"] ? braces > 0 : this.startsEntry(tokenType))) return;
      this.consumeToken();
      if (tokenType === SYMBOL[";"] && atLevel) break;
      if (tokenType === SYMBOL["}"] && this.braces <= braces && this.endsEntry()) break;
    }
    this.braces = braces;
  }

  /** A keyword that opens a line starts an entry, as it does after a missing semicolon. */
  private startsEntry(type: TokenType): boolean {
    const isKeyword = RESERVED_TYPES.has(type) && !this.sees(RESERVED.else) && !this.sees(RESERVED.match);
    return isKeyword && !OPENING.has(this.LA(0).tokenType) && this.scanner.breaksLine(this.end, this.start);
  }

  private endsEntry(): boolean {
    return !this.sees(RESERVED.else) && this.scanner.breaksLine(this.end, this.start);
  }
}
