import { Problem } from "../../diagnostics/diagnostic.js";
import { ExpressionParser } from "./expression-parser.js";
import type { Always, Definition, Edge, Expression, Row, Statement } from "./syntax.js";

const ARITHMETIC = /^([-+*/%]|\*\*|<<<?|>>>?)$/;
const CONTROL =
  /^(case[xz]?|for|while|repeat|forever|fork|wait|force|release|assign|disable|unique|priority|[#@]|\$.*)$/;
const ROW = /^((?:[01x?brfpn*]|\([01x?b]{2}\))+):(?:([01x?b]):)?([01x-])$/;
const EDGES: Readonly<Record<string, string>> = { r: "01", f: "10", p: "01", n: "10", "*": "??" };

function computes(node: Expression): boolean {
  if (node.kind === "concatenation") return node.parts.some(computes);
  return node.kind === "operation" && (ARITHMETIC.test(node.operator) || node.operands.some(computes));
}

function mayHold(body: readonly Statement[]): boolean {
  return body.length === 0 || (body.length === 1 && body[0].kind === "if" && mayHold(body[0].otherwise));
}

/** Parses `always`, `initial`, `specify` and `table`. */
export abstract class BlockParser extends ExpressionParser {
  protected abstract parameters(definition: Definition, type: string): void;

  private statement(): Statement[] {
    return this.nested(() => {
      const { start, text } = this.scanner;
      if (this.accept(";")) return [];
      if (this.accept("begin")) return this.block();
      if (this.accept("if")) {
        const condition = this.primary();
        const body = this.statement();
        return [{ kind: "if", condition, body, otherwise: this.accept("else") ? this.statement() : [] }];
      }
      if (CONTROL.test(text)) throw this.behavioural(`\`${text}\` in a procedural block`);
      const target = this.primary();
      if (!this.at("=") && !this.at("<=")) throw this.behavioural("this statement", target);
      const kind = this.take() === "=" ? "blocking" : "nonblocking";
      const delays = this.delays();
      const value = this.expression();
      if (computes(value)) throw this.behavioural("arithmetic in a procedural block", value);
      if (this.at("(")) throw this.behavioural("a function call", value);
      this.expect(";");
      return [{ kind, target, value, delays, start, end: this.endFrom(start) }];
    });
  }

  private block(): Statement[] {
    if (this.accept(":")) this.name();
    const body: Statement[] = [];
    while (!this.accept("end")) body.push(...this.statement());
    return body;
  }

  protected initial({ items }: Definition): void {
    const span = this.scanner.span();
    this.take();
    for (const statement of this.statement()) {
      if (statement.kind === "if" || statement.delays) throw this.behavioural("this `initial` block", span);
      items.push({ ...statement, kind: "initial" });
    }
  }

  protected always(): Always {
    const span = this.scanner.span();
    const keyword = this.take();
    const edges: Edge[] = [];
    let levels = 0;
    if (keyword !== "always_latch" && !this.accept("@")) throw this.behavioural(`this \`${keyword}\` block`, span);
    if (keyword !== "always_latch" && !this.accept("*")) {
      this.expect("(");
      do {
        if (this.at("posedge") || this.at("negedge"))
          edges.push({ rising: this.take() === "posedge", signal: this.primary() });
        else if (this.accept("*") || this.primary()) levels++;
      } while (this.accept(",") || this.accept("or"));
      this.expect(")");
    }
    const body = this.statement();
    // The order of blocking assignments would matter.
    const isOrdered = (some: readonly Statement[], isAlone: boolean): boolean =>
      some.some((each) =>
        each.kind === "if"
          ? [each.body, each.otherwise].some((arm) => isOrdered(arm, isAlone && some.length === 1))
          : each.kind === "blocking" && !(isAlone && some.length === 1),
      );
    if (isOrdered(body, true) || (edges.length > 0 ? levels > 0 : !mayHold(body))) {
      throw this.behavioural("an `always` block that is no plain flip-flop or latch", span);
    }
    return { kind: "always", edges, body, ...span };
  }

  protected specify(definition: Definition): void {
    definition.isCell = true;
    while (!this.accept("endspecify")) {
      const { text } = this.scanner;
      if (this.accept("specparam")) this.parameters(definition, text);
      else if (text.startsWith("$")) this.timingCheck(definition);
      else if (/^(pulsestyle_on(event|detect)|(no)?showcancelled)$/.test(text)) {
        definition.ignored.push([`\`${this.take()}\` declaration`, this.scanner.span()]);
        this.list(() => this.primary());
      } else this.path(definition);
      this.expect(";");
    }
  }

  private path({ paths }: Definition): void {
    const { start } = this.scanner;
    const condition = this.accept("if") ? this.primary() : undefined;
    this.accept("ifnone");
    this.expect("(");
    const edge = this.accept("posedge") ? "rise" : this.accept("negedge") ? "fall" : undefined;
    const sources = this.list(() => this.primary());
    if (!this.accept("+")) this.accept("-");
    const isParallel = this.accept("=>");
    if (!isParallel) this.expect("*>");
    const hasData = this.accept("(");
    const targets = this.list(() => this.primary());
    if (hasData) {
      if (!this.accept("+")) this.accept("-");
      if (this.accept("+:") || this.accept("-:") || this.accept(":")) this.expression();
      this.expect(")");
    }
    this.expect(")");
    this.expect("=");
    const delays = this.at("(") ? this.delayValues() : this.list(() => this.minTypMax());
    paths.push({ sources, targets, isParallel, edge, condition, delays, start, end: this.endFrom(start) });
  }

  /** The check is left out, but the delayed copies of its signals, which the cell's logic reads, must be driven. */
  private timingCheck({ ignored, items }: Definition): void {
    const check = this.name();
    ignored.push(["timing check", check]);
    this.expect("(");
    const signals = this.list(() => {
      if (this.at(",") || this.at(")")) return undefined;
      if (this.accept("edge")) while (this.scanner.kind !== "end" && this.take() !== "]");
      if (!this.accept("posedge")) this.accept("negedge");
      const [signal] = this.minTypMax();
      if (this.accept("&&&")) this.expression();
      return signal;
    });
    this.expect(")");
    const key = (node: Expression): string => JSON.stringify(node, ["name", "base", "left", "text"]);
    for (const [at, target] of signals.slice(7, 9).entries()) {
      const value = signals[at];
      if (!target || !value || items.some((item) => item.kind === "assign" && key(item.target) === key(target)))
        continue;
      items.push({ kind: "assign", target, value, start: target.start, end: target.end });
    }
  }

  protected table(inputCount: number): Row[] {
    const rows: Row[] = [];
    while (!this.accept("endtable")) {
      const { start } = this.scanner;
      let text = "";
      while (!this.accept(";")) {
        if (this.scanner.kind === "end" || this.at("endtable")) throw this.expected("`;`");
        text += this.take().toLowerCase();
      }
      const span = { start, end: this.endFrom(start) };
      const [, symbols = "", state, output] = ROW.exec(text) ?? [];
      const inputs = (symbols.match(/\(..\)|./g) ?? []).map((symbol) => EDGES[symbol] ?? symbol.replace(/[()]/g, ""));
      const edges = inputs.filter((symbol) => symbol.length > 1).length;
      const isMixed = rows.length > 0 && !rows[0].state !== !state;
      if (!output || inputs.length !== inputCount || isMixed || (state ? edges > 1 : edges > 0 || output === "-")) {
        throw new Problem("syntax", `this is no row of a table with ${inputCount} inputs`, span);
      }
      rows.push({ inputs, state, output, ...span });
    }
    return rows;
  }
}
