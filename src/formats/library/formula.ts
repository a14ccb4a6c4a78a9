import { Problem } from "../../diagnostics/diagnostic.js";
import { Nesting } from "../../diagnostics/nesting.js";
import type { Span } from "../../diagnostics/source.js";
import { combine, type Logic, not, type Operator, variable } from "./logic.js";

/** A piece of a library's text, and where it stands. */
export interface Text extends Span {
  readonly text: string;
}

/** The operators of a format, loosest first. */
export type Precedence = readonly Operator[];

const SPELLINGS: Readonly<Record<Operator, readonly string[]>> = { "|": ["+", "|"], "&": ["*", "&"], "^": ["^"] };
const CONSTANTS = new Map(Object.entries({ 0: false, 1: true, CONST0: false, CONST1: true }));
const BLANK = /(?:\s|\\(?=\s)|#.*)*/y;
const NAME = /\\?"([^"\\]+)\\?"|[^\s!~'()*&+|^"\\#=;,:{}]+/y;

/** Reads a Boolean formula of genlib or Liberty. Two operands side by side are a product. */
export function parseFormula({ text, start }: Text, precedence: Precedence): Logic {
  const nesting = new Nesting();
  let at = 0;

  function peek(): string {
    BLANK.lastIndex = at;
    BLANK.test(text);
    at = BLANK.lastIndex;
    return text.charAt(at);
  }

  function take(...symbols: readonly string[]): boolean {
    const isThere = symbols.includes(peek());
    if (isThere) at++;
    return isThere;
  }

  function here(): Span {
    return { start: start + at, end: start + at + 1 };
  }

  function expected(what: string): Problem {
    const found = peek() ? `\`${peek()}\`` : "the end of the function";
    return new Problem("syntax", `expected ${what}, found ${found}`, here());
  }

  function name(): Logic {
    NAME.lastIndex = at;
    const match = NAME.exec(text);
    if (!match) throw expected("a pin");
    const span = { start: start + at, end: start + NAME.lastIndex };
    at = NAME.lastIndex;
    return CONSTANTS.get(match[0]) ?? variable(match[1] ?? match[0], span);
  }

  function factor(): Logic {
    if (take("!", "~")) return not(nesting.inside("operators", here(), factor));
    const isGroup = take("(");
    let result = isGroup ? nesting.inside("brackets", here(), () => operation(0)) : name();
    if (isGroup && !take(")")) throw expected("`)`");
    while (take("'")) result = not(result);
    return result;
  }

  function operation(rank: number): Logic {
    if (rank === precedence.length) return factor();
    const operator = precedence[rank];
    const operands = [operation(rank + 1)];
    while (take(...SPELLINGS[operator]) || (operator === "&" && /[^)+|^]/.test(peek()))) {
      operands.push(operation(rank + 1));
    }
    return combine(operator, operands);
  }

  const result = operation(0);
  if (peek()) throw expected("an operator");
  return result;
}
