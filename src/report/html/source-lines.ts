import { type Location, locate, type SourceFile } from "../../diagnostics/source.js";
import type { SourceLine } from "../page-data.js";

const LONGEST = 200;

/** The lines that a page quotes, each once. */
export class SourceLines {
  readonly lines: SourceLine[] = [];
  private readonly byText = new Map<string, number>();
  private readonly byOffset = new Map<number, number>();

  constructor(private readonly sources: readonly SourceFile[]) {}

  of({ file, line, column, sourceLine }: Location): number {
    const isLong = sourceLine.length > LONGEST;
    const text = isLong ? `${sourceLine.slice(column - 1, column - 1 + LONGEST)}…` : sourceLine.trim();
    const key = `${line} ${file}\n${text}`;
    const index = this.byText.get(key) ?? this.lines.push({ file, line, text }) - 1;
    this.byText.set(key, index);
    return index;
  }

  at(offset: number): number {
    const index = this.byOffset.get(offset) ?? this.of(locate(this.sources, { start: offset, end: offset }));
    this.byOffset.set(offset, index);
    return index;
  }
}
