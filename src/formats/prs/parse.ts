import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import { Nesting } from "../../diagnostics/nesting.js";
import type { Span } from "../../diagnostics/source.js";
import { plural } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { ReadContext } from "../reader.js";

/** prsim's unit of time, in femtoseconds. */
export const TIME_UNIT = 1000;

export interface ProductionRule extends Span {
  readonly guard: ast.Expression;
  readonly target: ast.Name;
  readonly rising: boolean;
  readonly isWeak: boolean;
  readonly mayBeUnstable: boolean;
  /** In femtoseconds. */
  readonly delay?: number;
}

/** `mk_exclhi` keeps its members from rising together, `mk_excllo` from falling. */
export interface Exclusion extends Span {
  readonly rising: boolean;
  readonly members: readonly ast.Name[];
}

export interface RuleFile {
  /** The first mention of every name. */
  readonly names: Map<string, ast.Name>;
  readonly aliases: (readonly [string, string])[];
  readonly rules: ProductionRule[];
  readonly exclusions: Exclusion[];
}

const FILLER = /\s+|\/\/.*|#(?!>).*/y;
const TOKEN = /"[^"\n]*"|(?:[A-Za-z_$!]|::)[\w$!.:[\]]*|\d[\w.]*|[-=#]>|[\s\S]/uy;
const NAME_START = /^(?:"[^"]*"|[A-Za-z_$!]|::)/;
const PREFIXES = ["weak", "unstab", "after"];

class Parser {
  private readonly file: RuleFile = { names: new Map(), aliases: [], rules: [], exclusions: [] };
  private readonly ignored = new Map<string, { span: Span; count: number }>();
  private readonly nesting = new Nesting();
  private readonly text: string;
  /** Empty at the end of the file. */
  private token = "";
  private at = 0;
  private previousEnd = 0;
  private statementAt = 0;

  constructor(private readonly context: ReadContext) {
    this.text = context.source.text;
  }

  parse(): RuleFile {
    const { problems } = this.context;
    for (this.scanFrom(0); this.token !== ""; ) {
      this.statementAt = this.at;
      try {
        this.statement();
      } catch (thrown) {
        if (!(thrown instanceof Problem)) throw thrown;
        problems.add(thrown);
        // A statement that broke off at the end of its line has not touched the next.
        if (this.at === this.statementAt || !this.text.slice(this.previousEnd, this.at).includes("\n")) this.skipLine();
      }
    }
    for (const [kind, { span, count }] of this.ignored)
      problems.add(new Problem("ignored", `${plural(count, `\`${kind}\` directive`)} ignored`, span));
    if (this.file.names.size === 0 && problems.errorCount === 0)
      problems.add(new Problem("unused", "this file has no rules", this.span(0, 0)));
    return this.file;
  }

  private span(from = this.at, to = this.at + this.token.length): Span {
    const { base } = this.context.source;
    return { start: base + from, end: base + to };
  }

  private scanFrom(offset: number): void {
    const { text } = this;
    this.previousEnd = this.at = offset;
    for (;;) {
      FILLER.lastIndex = this.at;
      if (FILLER.test(text)) {
        this.at = FILLER.lastIndex;
      } else if (text.startsWith("/*", this.at)) {
        const end = text.indexOf("*/", this.at + 2);
        if (end < 0)
          this.context.problems.add(new Problem("syntax", "this comment never ends", this.span(this.at, this.at + 2)));
        this.at = end < 0 ? text.length : end + 2;
      } else break;
    }
    TOKEN.lastIndex = this.at;
    this.token = TOKEN.exec(text)?.[0] ?? "";
  }

  private advance(): void {
    watchMemory("the design", this.context.source.base + this.at);
    this.scanFrom(this.at + this.token.length);
  }

  private skipLine(): void {
    const end = this.text.indexOf("\n", this.at);
    this.scanFrom(end < 0 ? this.text.length : end);
  }

  private accept(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private expected(what: string): Problem {
    const isOnNextLine = this.text.slice(this.previousEnd, this.at).includes("\n");
    if (this.token === "" || (isOnNextLine && this.at !== this.statementAt))
      return new Problem("syntax", `expected ${what}`, this.span(this.previousEnd, this.previousEnd + 1));
    return new Problem("syntax", `expected ${what}, not \`${this.token.slice(0, 40)}\``, this.span());
  }

  private name(): ast.Name {
    const { token } = this;
    if (!NAME_START.test(token)) throw this.expected("the name of a net");
    const text = token[0] === '"' ? token.slice(1, -1) : token;
    if (text === "" || text.includes("`"))
      throw new Problem("unsupported", "a name cannot be empty or contain a backtick", this.span());
    const name = build.name(text, this.span());
    if (!this.file.names.has(text)) this.file.names.set(text, name);
    this.advance();
    return name;
  }

  private statement(): void {
    const { token, at } = this;
    if (this.accept("=") || this.accept("connect")) {
      this.file.aliases.push([this.name().name, this.name().name]);
    } else if (token === "@") {
      this.ignore(token, this.span());
      this.skipLine();
    } else if (/^\w+$/.test(token) && !PREFIXES.includes(token) && this.isBeforeParenthesis()) {
      this.directive(token, at);
    } else {
      this.rule();
    }
  }

  private isBeforeParenthesis(): boolean {
    let at = this.at + this.token.length;
    while (this.text[at] === " " || this.text[at] === "\t") at++;
    return this.text[at] === "(";
  }

  private ignore(kind: string, span: Span): void {
    const tally = this.ignored.get(kind) ?? { span, count: 0 };
    tally.count++;
    this.ignored.set(kind, tally);
  }

  private directive(kind: string, start: number): void {
    const span = this.span();
    this.advance();
    this.advance();
    if (kind === "mk_exclhi" || kind === "mk_excllo") {
      const members = [this.name()];
      while (this.accept(",")) members.push(this.name());
      if (!this.accept(")")) throw this.expected("`,` or `)`");
      this.file.exclusions.push({ rising: kind === "mk_exclhi", members, ...this.span(start, this.previousEnd) });
      return;
    }
    while (!this.accept(")")) {
      if (["", "(", "->"].includes(this.token)) throw this.expected("`)`");
      this.advance();
    }
    this.ignore(kind, span);
  }

  private rule(): void {
    const start = this.at;
    let [isWeak, mayBeUnstable] = [false, false];
    let delay: number | undefined;
    for (;;) {
      if (this.accept("weak")) isWeak = true;
      else if (this.accept("unstab")) mayBeUnstable = true;
      else if (delay === undefined && this.accept("after")) delay = this.delay();
      else break;
    }
    const guard = this.disjunction();
    if (this.token === "=>" || this.token === "#>") {
      const hint = "flatten the design with aflat, or write both rules with `->`";
      throw new Problem("unsupported", `\`${this.token}\` belongs to ACT source, not to flat rules`, this.span(), hint);
    }
    if (!this.accept("->")) throw this.expected("`->`");
    const target = this.name();
    const rising = this.accept("+");
    if (!rising && !this.accept("-")) throw this.expected("`+` or `-`");
    this.file.rules.push({
      guard,
      target,
      rising,
      isWeak,
      mayBeUnstable,
      delay,
      ...this.span(start, this.previousEnd),
    });
  }

  private delay(): number {
    if (!/^\d+$/.test(this.token)) throw this.expected("a whole number of time units");
    const delay = Number(this.token) * TIME_UNIT;
    if (delay > LIMITS.time) throw new Problem("limit", "this delay is beyond 2^53 fs, about 9 s", this.span());
    this.advance();
    return delay;
  }

  private series(operator: "&" | "|", operand: () => ast.Expression): ast.Expression {
    const start = this.at;
    const operands = [operand()];
    while (this.accept(operator)) operands.push(operand());
    return build.chain(operator, operands, this.span(start, this.previousEnd));
  }

  private disjunction(): ast.Expression {
    return this.series("|", () => this.series("&", () => this.factor()));
  }

  private factor(): ast.Expression {
    const { at: start, token } = this;
    if (token !== "~" && token !== "(") return this.name();
    this.advance();
    return this.nesting.inside(token === "~" ? "operators" : "brackets", this.span(), () => {
      if (token === "~") return build.unary("!", this.factor(), this.span(start, this.previousEnd));
      const inner = this.disjunction();
      if (!this.accept(")")) throw this.expected("`)`");
      return inner;
    });
  }
}

export function parseRules(context: ReadContext): RuleFile {
  return new Parser(context).parse();
}
