import { Problem } from "../../diagnostics/diagnostic.js";
import { ExpressionParser } from "./expression-parser.js";
import {
  type Always,
  armsOf,
  type Branch,
  type Definition,
  type Edge,
  type Expression,
  type Row,
  type Statement,
} from "./syntax.js";

const ARITHMETIC = /^([-+*/%]|\*\*|<<<?|>>>?)$/;
const CONTROL =
  /^(case[xz]?|for|while|repeat|forever|fork|wait|force|release|assign|disable|unique|priority|[#@]|\$.*)$/;
const ROW = /^((?:[01x?brfpn*]|\([01x?b]{2}\))+):(?:([01x?b]):)?([01x-])$/;
const EDGES: Readonly<Record<string, string>> = { r: "01", f: "10", p: "01", n: "10", "*": "??" };

function computes(root: Expression): boolean {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === "operation" && ARITHMETIC.test(node.operator)) return true;
    const parts = node.kind === "operation" ? node.operands : node.kind === "concatenation" ? node.parts : [];
    for (const part of parts) pending.push(part);
  }
  return false;
}

function mayHold(body: readonly Statement[]): boolean {
  return body.length === 0 || (body.length === 1 && body[0].kind === "if" && armsOf(body[0]).otherwise.length === 0);
}

/** Whether the order of blocking assignments would matter. */
function isOrdered(body: readonly Statement[], isAlone: boolean): boolean {
  const isOnly = isAlone && body.length === 1;
  return body.some((each) => {
    if (each.kind !== "if") return each.kind === "blocking" && !isOnly;
    const { arms, otherwise } = armsOf(each);
    return arms.some((arm) => isOrdered(arm.body, isOnly)) || isOrdered(otherwise, isOnly);
  });
}

/** Parses `always`, `initial`, `specify` and `table`. */
export abstract class BlockParser extends ExpressionParser {
  protected abstract parameters(definition: Definition, type: string): void;

  /** A `begin` is a level of its own only inside another; that of an `if` or an `always` is not. */
  private statement(): Statement[] {
    const { start, text } = this.scanner;
    if (this.accept(";")) return [];
    if (this.accept("begin")) return this.block();
    if (this.at("if")) return this.branches();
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
  }

  /** A whole chain of `else if`, without recursion. */
  private branches(): Statement[] {
    const arms: Omit<Branch, "otherwise">[] = [];
    const body = (): Statement[] => this.nested("blocks", () => this.statement());
    let hasElse = true;
    while (hasElse && this.accept("if")) {
      arms.push({ kind: "if", condition: this.primary(), body: body() });
      hasElse = this.accept("else");
    }
    return arms.reduceRight((otherwise, arm): Statement[] => [{ ...arm, otherwise }], hasElse ? body() : []);
  }

  private block(): Statement[] {
    if (this.accept(":")) this.name();
    const parts: Statement[][] = [];
    while (!this.accept("end"))
      parts.push(this.at("begin") ? this.nested("blocks", () => this.statement()) : this.statement());
    return parts.flat();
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
