import { Problem } from "../../diagnostics/diagnostic.js";
import { type NestedKind, Nesting } from "../../diagnostics/nesting.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";
import type { Scanner } from "./scanner.js";
import type { Delays, Expression, Range } from "./syntax.js";

const LOOSEST_FIRST = [
  "||",
  "&&",
  "|",
  "^ ~^ ^~",
  "&",
  "== != === !==",
  "< <= > >=",
  "<< >> <<< >>>",
  "+ -",
  "* / %",
  "**",
];
const PRECEDENCE = new Map(
  LOOSEST_FIRST.flatMap((level, at) => level.split(" ").map((symbol) => [symbol, at] as const)),
);
const UNARY = new Set("+ - ! ~ & | ^ ~& ~| ~^ ^~".split(" "));
const RESERVED = new Set("module endmodule primitive endprimitive input output inout wire assign begin end".split(" "));

export abstract class ExpressionParser {
  private readonly nesting = new Nesting();

  constructor(protected readonly scanner: Scanner) {}

  protected abstract behavioural(what: string, span?: Span): Problem;

  protected at(text: string): boolean {
    return this.scanner.text === text;
  }

  protected take(): string {
    const { text } = this.scanner;
    this.scanner.next();
    return text;
  }

  protected accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.scanner.next();
    return true;
  }

  protected expected(what: string): Problem {
    const { kind, text } = this.scanner;
    const found = kind === "end" ? "the end of the file" : `\`${text.slice(0, 40)}\``;
    return new Problem("syntax", `expected ${what}, but found ${found}`, this.scanner.span());
  }

  protected expect(text: string): void {
    if (!this.accept(text)) throw this.expected(`\`${text}\``);
  }

  protected endFrom(start: number): number {
    return Math.max(start, this.scanner.previousEnd);
  }

  protected atName(): boolean {
    const { kind, text } = this.scanner;
    return kind === "escaped" || (kind === "word" && !RESERVED.has(text));
  }

  protected name(): ast.Name {
    if (!this.atName()) throw this.expected("a name");
    const { kind, text, start, end } = this.scanner;
    this.scanner.next();
    return { kind: "name", name: kind === "escaped" ? text.slice(1) : text, start, end };
  }

  protected list<Element>(element: () => Element): Element[] {
    const elements = [element()];
    while (this.accept(",")) elements.push(element());
    return elements;
  }

  protected nested<Result>(kind: NestedKind, parse: () => Result): Result {
    return this.nesting.inside(kind, this.scanner.span(), parse);
  }

  /** What follows an opening bracket, or a `?`. */
  private after<Result>(opening: string, parse: () => Result): Result {
    return this.nested(opening === "?" ? "operators" : "brackets", () => {
      this.expect(opening);
      return parse();
    });
  }

  protected range(): Range | undefined {
    if (!this.accept("[")) return undefined;
    const left = this.expression();
    this.expect(":");
    const right = this.expression();
    this.expect("]");
    return [left, right];
  }

  protected minTypMax(first = this.expression()): Expression[] {
    if (!this.accept(":")) return [first];
    const typical = this.expression();
    this.expect(":");
    return [first, typical, this.expression()];
  }

  /** After `#`, or the `=` of a path. */
  protected delayValues(): Delays {
    if (!this.accept("(")) return [[this.scanner.kind === "number" ? this.primary() : this.name()]];
    const delays = this.list(() => this.minTypMax());
    this.expect(")");
    return delays;
  }

  protected delays(): Delays | undefined {
    return this.accept("#") ? this.delayValues() : undefined;
  }

  protected operation(operator: string, operands: Expression[], start = operands[0].start): Expression {
    return { kind: "operation", operator, operands, start, end: this.endFrom(start) };
  }

  /** `a ? b : c ? d : …` is grouped to the right without recursion. */
  protected expression(): Expression {
    let last = this.binary(0);
    if (!this.at("?")) return last;
    const arms: Expression[][] = [];
    while (this.at("?")) {
      arms.push([last, this.after("?", () => this.expression())]);
      this.expect(":");
      last = this.binary(0);
    }
    return arms.reduceRight((rest, arm) => this.operation("?", [...arm, rest]), last);
  }

  private binary(loosest: number): Expression {
    let left = this.unary();
    for (;;) {
      const precedence = PRECEDENCE.get(this.scanner.text);
      if (precedence === undefined || precedence < loosest) return left;
      left = this.operation(this.take(), [left, this.binary(precedence + 1)]);
    }
  }

  private unary(): Expression {
    const { text, start } = this.scanner;
    if (!UNARY.has(text)) return this.primary();
    return this.nested("operators", () => this.operation(this.take(), [this.unary()], start));
  }

  protected primary(): Expression {
    const { kind, start, end } = this.scanner;
    if (kind === "number" || kind === "string") return this.number(start, end);
    if (this.at("(")) {
      const values = this.after("(", () => this.minTypMax());
      this.expect(")");
      return values.length === 1 ? values[0] : this.operation(":", values, start);
    }
    if (this.at("{")) return this.after("{", () => this.concatenation(start));
    if (!this.atName()) throw this.expected("an expression");
    const base = this.name();
    if (/^\$(signed|unsigned|clog2)$/.test(base.name))
      return this.operation(base.name, [this.nested("operators", () => this.primary())], start);
    if (this.accept(".")) throw this.behavioural(`the hierarchical name \`${base.name}.${this.name().name}\``, base);
    return this.at("[") ? this.after("[", () => this.select(base)) : base;
  }

  private select(base: ast.Name): Expression {
    const { start } = base;
    const left = this.expression();
    const mode = this.at(":") || this.at("+:") || this.at("-:") ? this.take() : undefined;
    const right = mode === undefined ? undefined : this.expression();
    this.expect("]");
    return { kind: "select", base, left, mode, right, start, end: this.endFrom(start) };
  }

  private number(start: number, end: number): Expression {
    let text = this.take();
    // A width that comes from a macro is a token of its own.
    if (this.scanner.kind === "number" && this.scanner.text.startsWith("'")) text += this.take();
    return { kind: "number", text: text.startsWith('"') ? text : text.replace(/[\s_]/g, "").toLowerCase(), start, end };
  }

  private concatenation(start: number): Expression {
    let parts = this.list(() => this.expression());
    let count: Expression | undefined;
    if (parts.length === 1 && this.at("{")) [count, parts] = [parts[0], [this.primary()]];
    this.expect("}");
    return { kind: "concatenation", count, parts, start, end: this.endFrom(start) };
  }
}
