import { Problem, placed } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import type { Timescale } from "./syntax.js";

export type TokenKind = "word" | "escaped" | "number" | "string" | "symbol" | "end";

export interface Macro {
  readonly formals?: readonly string[];
  readonly body: string;
}

export interface Preprocessing {
  readonly macros: Map<string, Macro>;
  include(path: string, from: SourceFile): SourceFile;
  ignore(what: string, span: Span): void;
}

/** A file or the text of a macro. All tokens of the latter have the place where it is used. */
interface Frame {
  readonly text: string;
  readonly file: SourceFile;
  readonly place?: Span;
  at: number;
}

const WORD = /[A-Za-z_$][\w$]*/y;
const ESCAPED = /\\\S+/y;
const NUMBER =
  /(?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\da-fA-FxXzZ?_]+|'[01xXzZ]|\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][-+]?\d+)?/y;
const STRING = /"(?:[^"\\\n]|\\.)*"/y;
const SYMBOL = /<<<|>>>|===|!==|&&&|[=!<>]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|[=*]>|[-+]:|./sy;
const ATTRIBUTE = /\(\*(?!\s*\))(?:"(?:[^"\\\n]|\\.)*"|[^"])*?\*\)/y;
const LINE = /(?:\\\n|"[^"\n]*"|\/(?![/*])|\/\*.*?\*\/|[^\n/])*/y;
const DIRECTIVE_NAME = /[ \t]*[A-Za-z_][\w$]*/y;
const SKIPPED = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"|`(ifdef|ifndef|elsif|else|endif)\b/g;
const TIMESCALE = /\s*(10{0,2})\s*([munpf]?)s\s*\/\s*(10{0,2})\s*([munpf]?)s/y;
const FEMTOSECONDS: Readonly<Record<string, number>> = { "": 1e15, m: 1e12, u: 1e9, n: 1e6, p: 1e3, f: 1 };
const WITHOUT_EFFECT =
  /^(end)?protect$|^(no)?suppress_faults$|^(en|dis)able_portfaults$|^delay_mode_path$|^end_keywords$/;
const IGNORED = /^(no)?unconnected_drive$|^delay_mode_|^default_|^(pragma|line|begin_keywords|uselib)$/;
const DEFAULT_TIMESCALE: Timescale = { unit: 1e6, precision: 1 };
const MOST_EXPANDED_CHARACTERS = 20_000_000;

/** Files that are joined with `cat` keep their byte-order marks. */
function isBlank(code: number): boolean {
  return code <= 32 || code === 0xfeff;
}

/** Gives one token at a time, with compiler directives carried out. */
export class Scanner {
  kind: TokenKind = "end";
  text = "";
  start = 0;
  end = 0;
  previousEnd = 0;
  timescale = DEFAULT_TIMESCALE;
  inCell = false;
  allowsImplicitNets = true;
  /** The line comments between the last token and this one. */
  comments: (Span & { readonly text: string })[] = [];
  /** After a mistake in a directive or a comment, the rest cannot be trusted. */
  isBroken = false;
  private frame: Frame;
  private readonly outer: Frame[] = [];
  private readonly conditions: Span[] = [];
  private expanded = 0;

  constructor(
    file: SourceFile,
    private readonly preprocessing: Preprocessing,
    place?: Span,
  ) {
    this.frame = { text: file.text, file, at: 0, place };
  }

  next(): void {
    watchMemory("the design", this.start);
    this.previousEnd = this.end;
    if (this.comments.length > 0) this.comments = [];
    try {
      while (!this.scan());
    } catch (thrown) {
      this.isBroken = true;
      throw placed(thrown, this.span());
    }
  }

  span(): Span {
    return { start: this.start, end: this.end };
  }

  private match(pattern: RegExp): string | undefined {
    const { frame } = this;
    pattern.lastIndex = frame.at;
    if (!pattern.test(frame.text)) return undefined;
    const text = frame.text.slice(frame.at, pattern.lastIndex);
    frame.at = pattern.lastIndex;
    return text;
  }

  private token(kind: TokenKind, text: string | undefined): boolean {
    if (text === undefined) return false;
    const { place, file, at } = this.frame;
    this.kind = kind;
    this.text = text;
    this.start = place?.start ?? file.base + at - text.length;
    this.end = place?.end ?? file.base + at;
    return true;
  }

  /** False if what came was no token. */
  private scan(): boolean {
    const { frame } = this;
    const { text } = frame;
    while (isBlank(text.charCodeAt(frame.at))) frame.at++;
    if (frame.at >= text.length) return this.leave();
    const first = text[frame.at];
    const second = text[frame.at + 1];
    if (first === "/" && (second === "/" || second === "*")) return this.comment(second === "/");
    if (first === "`") return this.directive();
    if (first === "(" && second === "*" && this.match(ATTRIBUTE)) return false;
    if ("(),;.[]".includes(first)) {
      frame.at++;
      return this.token("symbol", first);
    }
    return (
      this.token("word", this.match(WORD)) ||
      this.token("escaped", this.match(ESCAPED)) ||
      this.token("number", this.match(NUMBER)) ||
      this.token("string", this.match(STRING)) ||
      this.token("symbol", this.match(SYMBOL))
    );
  }

  private leave(): boolean {
    const outer = this.outer.pop();
    if (outer) this.frame = outer;
    else if (this.conditions.length > 0) throw new Problem("syntax", "this has no `endif", this.conditions.pop());
    return !outer && this.token("end", "");
  }

  private comment(isLine: boolean): false {
    const { frame } = this;
    const close = frame.text.indexOf(isLine ? "\n" : "*/", frame.at + 2);
    const start = frame.file.base + frame.at;
    if (close < 0 && !isLine)
      throw new Problem("syntax", "this comment has no end", frame.place ?? { start, end: start + 2 });
    const end = close < 0 ? frame.text.length : close;
    if (isLine && !frame.place) {
      this.comments.push({ text: frame.text.slice(frame.at + 2, end), start, end: frame.file.base + end });
    }
    frame.at = isLine ? end : end + 2;
    return false;
  }

  private enter(frame: Frame): void {
    this.expanded += frame.place || this.outer.length > 0 ? Math.min(frame.text.length, 10_000) + 20 : 0;
    if (this.outer.length >= LIMITS.nesting || this.expanded > MOST_EXPANDED_CHARACTERS) {
      throw new Problem("limit", "macros or included files are nested too deeply, or expand too far");
    }
    this.outer.push(this.frame);
    this.frame = frame;
  }

  private operand(): string {
    const name = this.match(DIRECTIVE_NAME);
    if (!name) throw new Problem("syntax", `expected a name after ${this.text}`);
    return name.trim();
  }

  private directive(): false {
    const { macros, include, ignore } = this.preprocessing;
    this.frame.at++;
    const name = this.match(WORD) ?? "";
    this.token("symbol", `\`${name}`);
    if (/^(ifn?def|elsif|else|endif)$/.test(name)) this.condition(name);
    else if (name === "define") this.define();
    else if (name === "undef") macros.delete(this.operand());
    else if (name === "celldefine" || name === "endcelldefine") this.inCell = name === "celldefine";
    else if (name === "default_nettype") this.defaultNetType();
    else if (name === "timescale") {
      TIMESCALE.lastIndex = this.frame.at;
      const parts = TIMESCALE.exec(this.frame.text);
      if (!parts) throw new Problem("syntax", "expected a unit and a precision, as in `timescale 1ns / 1ps");
      this.frame.at = TIMESCALE.lastIndex;
      const [unit, precision] = [1, 3].map((at) => Number(parts[at]) * FEMTOSECONDS[parts[at + 1]]);
      this.timescale = { unit, precision };
    } else if (name === "resetall") {
      this.timescale = DEFAULT_TIMESCALE;
      this.allowsImplicitNets = true;
    } else if (name === "include") {
      const path = this.match(/\s*"[^"\n]+"/y);
      if (!path) throw new Problem("syntax", "expected a file name in quotes");
      const file = include(path.trim().slice(1, -1), this.frame.file);
      this.enter({ text: file.text, file, at: 0 });
    } else if (macros.has(name)) this.expand(macros.get(name) as Macro);
    else if (IGNORED.test(name)) {
      this.match(LINE);
      ignore(`${this.text} directive`, this.span());
    } else if (!WITHOUT_EFFECT.test(name)) throw new Problem("unknown-name", `the macro ${this.text} is not defined`);
    return false;
  }

  private defaultNetType(): void {
    const type = this.operand();
    if (!/^(none|u?wire|tri)$/.test(type)) throw new Problem("unsupported", `implicit nets cannot be of type ${type}`);
    this.allowsImplicitNets = type !== "none";
  }

  private define(): void {
    const name = this.operand();
    const formals = this.match(/\([^)]*\)/y)?.match(/[\w$]+/g) ?? undefined;
    this.preprocessing.macros.set(name, { formals, body: (this.match(LINE) ?? "").replaceAll("\\\n", "\n") });
  }

  private expand({ formals, body }: Macro): void {
    let text = body;
    if (formals) {
      const actuals = this.actuals();
      if (actuals.length !== formals.length) throw new Problem("argument", `this macro takes ${formals.join(", ")}`);
      text = body.replace(/[\w$]+/g, (word) => actuals[formals.indexOf(word)] ?? word).replaceAll("``", "");
      this.expanded += text.length;
    }
    this.enter({ text, file: this.frame.file, at: 0, place: this.span() });
  }

  private actuals(): string[] {
    if (!this.match(/\s*\(/y)) return [];
    const actuals = [""];
    for (let depth = 0; ; ) {
      const piece = this.match(/"[^"\n]*"|[^"(){}[\],]+|./sy);
      if (piece === undefined) throw new Problem("syntax", "the arguments of this macro have no end");
      if ("({[".includes(piece)) depth++;
      if (")}]".includes(piece) && depth-- === 0) return actuals.map((actual) => actual.trim());
      if (piece === "," && depth === 0) actuals.push("");
      else actuals[actuals.length - 1] += piece;
    }
  }

  private condition(name: string): void {
    if (name.startsWith("if")) {
      this.conditions.push(this.span());
      if (this.preprocessing.macros.has(this.operand()) !== (name === "ifdef")) this.skipBranches(true);
    } else if (this.conditions.length === 0) throw new Problem("syntax", `${this.text} has no \`ifdef`);
    else if (name === "endif") this.conditions.pop();
    else this.skipBranches(false);
  }

  private skipBranches(seeksBranch: boolean): void {
    const { frame } = this;
    for (let depth = 0; ; ) {
      SKIPPED.lastIndex = frame.at;
      const found = SKIPPED.exec(frame.text);
      if (!found) throw new Problem("syntax", "this has no `endif", this.conditions.pop());
      frame.at = SKIPPED.lastIndex;
      const name = found[1] ?? "";
      if (name.startsWith("if")) depth++;
      else if (name === "endif" && depth-- === 0) break;
      else if (depth === 0 && seeksBranch) {
        if (name === "else" || (name === "elsif" && this.preprocessing.macros.has(this.operand()))) return;
      }
    }
    this.conditions.pop();
  }
}
