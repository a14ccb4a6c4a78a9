import { createToken, EOF, type IToken, Lexer, type TokenType } from "chevrotain";
import type { Value } from "../values/value.js";

/** Chevrotain's token, with the offsets and the value that the scanner adds. `endOffset` is exclusive. */
export interface Token extends IToken {
  readonly endOffset: number;
  readonly payload: Value;
}

const allTypes: TokenType[] = [];

function define(label: string, ...categories: TokenType[]): TokenType {
  const type = createToken({ name: `T${allTypes.length}`, label, pattern: Lexer.NA, categories });
  allTypes.push(type);
  return type;
}

export const NameToken = define("a name");
export const LiteralToken = define("a value");
export const StringToken = define("a string", LiteralToken);
/** Stands for text that the scanner has already reported. */
export const InvalidToken = define("invalid text");
export const BinaryOperatorToken = define("an operator");
export const UnaryOperatorToken = define("an operator");
export const RangeToken = define("`..`");
export const EndToken = EOF;

function defineAll<const Text extends string>(texts: Text[], ...categories: TokenType[]): Record<Text, TokenType> {
  const entries = texts.map((text) => [text, define(`\`${text}\``, ...categories)]);
  return Object.fromEntries(entries) as Record<Text, TokenType>;
}

export const SYMBOL = {
  ...defineAll(["(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "#", "=", "?", "->", "**"]),
  ...defineAll(["..", "..="], RangeToken),
  ...defineAll(["||", "&&", "==", "!=", "<", "<=", ">", ">="], BinaryOperatorToken),
  ...defineAll(["|", "^", "&", "<<", ">>", "*", "/", "%"], BinaryOperatorToken),
  ...defineAll(["+"], BinaryOperatorToken),
  ...defineAll(["-"], BinaryOperatorToken, UnaryOperatorToken),
  ...defineAll(["!", "~"], UnaryOperatorToken),
};

export const RESERVED = {
  ...defineAll(["import", "const", "fn", "bundle", "module", "test"]),
  ...defineAll(["wire", "rule", "for", "if", "else", "require", "var", "process", "on", "always"]),
  ...defineAll(["forbid", "allow", "inject", "run", "wait", "while", "loop", "break", "assert", "report", "match"]),
  ...defineAll(["true", "false"], LiteralToken),
};

/** Keywords only where they can be one, and names everywhere else. */
export const SOFT = defineAll(["in", "out", "back", "after", "init", "until", "within", "with", "fails"], NameToken);

export const VOCABULARY: readonly TokenType[] = allTypes;
