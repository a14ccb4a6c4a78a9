import type { ProblemList } from "../../diagnostics/diagnostic.js";
import { memoryShortage } from "../../diagnostics/memory.js";
import type { SyntaxTree } from "../ast.js";
import { Scanner } from "../scanner.js";
import { EndToken, LiteralToken, NameToken, RESERVED, SOFT, StringToken, type Token } from "../tokens.js";

export type PieceKind = "name" | "literal" | "keyword" | "symbol" | "comment";

/** A token or a comment, exactly as it is written. */
export interface Piece {
  readonly text: string;
  readonly kind: PieceKind;
  /** Line ends before it: 1 if it starts a line, 2 if it follows a blank one. */
  breaks: number;
}

const COMMENT_OR_LINE_END = /\/\/[^\n]*|\/\*[\s\S]*?\*\/|\n/g;

/** Where the names stand. Only the parser can tell whether a word such as `in` is one. */
function nameOffsets({ declarations }: SyntaxTree): Set<number> {
  const offsets = new Set<number>();
  const pending: object[] = [declarations];
  while (pending.length > 0) {
    const node = pending.pop() as { kind?: string; name?: string; start: number };
    if (node.kind === "name" && Object.hasOwn(SOFT, node.name as string)) offsets.add(node.start);
    for (const child of Object.values(node)) if (child && typeof child === "object") pending.push(child);
  }
  return offsets;
}

function kindOf({ tokenType, image, startOffset }: Token, names: ReadonlySet<number>): PieceKind {
  if (tokenType === NameToken || names.has(startOffset)) return "name";
  if ([LiteralToken, StringToken, RESERVED.true, RESERVED.false].includes(tokenType)) return "literal";
  return /^[a-z]/.test(image) ? "keyword" : "symbol";
}

/** Cuts up a file that has parsed without errors. */
export function piecesOf(tree: SyntaxTree, problems: ProblemList): Piece[] {
  const { text, base } = tree.source;
  const scanner = new Scanner(tree.source, problems);
  const names = nameOffsets(tree);
  const pieces: Piece[] = [];
  for (let end = 0, count = 1; ; count++) {
    const token = scanner.next();
    let breaks = 0;
    for (const found of text.slice(end, token.startOffset - base).match(COMMENT_OR_LINE_END) ?? []) {
      if (found !== "\n") pieces.push({ text: found.trimEnd(), kind: "comment", breaks });
      breaks = found === "\n" ? Math.min(2, breaks + 1) : 0;
    }
    if (token.tokenType === EndToken) return pieces;
    end = token.endOffset - base;
    pieces.push({ text: text.slice(token.startOffset - base, end), kind: kindOf(token, names), breaks });
    const shortage = count % 10_000 === 0 && memoryShortage();
    if (shortage) throw shortage;
  }
}
