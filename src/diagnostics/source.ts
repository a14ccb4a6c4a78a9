/** A stretch of source text. Offsets are global: each file owns the range that starts at its `base`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface SourceFile {
  readonly path: string;
  /** Decoded, with every line ending a line feed. */
  readonly text: string;
  readonly base: number;
}

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** How many characters of `sourceLine` are meant. */
  readonly length: number;
  readonly sourceLine: string;
}

/** Appends a file, leaving a gap so that the end of one file is not the start of the next. */
export function addSource(files: SourceFile[], path: string, text: string): SourceFile {
  const last = files.at(-1);
  const file = { path, text, base: last ? last.base + last.text.length + 1 : 0 };
  files.push(file);
  return file;
}

/** The index of the last element that is at most `value`, or -1. */
export function lastAtMost(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const lineStartsByFile = new WeakMap<SourceFile, Int32Array>();

/** They lie outside the heap, since a full heap is among the things that need a place. */
function lineStarts(file: SourceFile): Int32Array {
  let starts = lineStartsByFile.get(file);
  if (!starts) {
    const { text } = file;
    let count = 1;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
    starts = new Int32Array(count);
    for (let line = 1; line < count; line++) starts[line] = text.indexOf("\n", starts[line - 1]) + 1;
    lineStartsByFile.set(file, starts);
  }
  return starts;
}

export function fileAt(files: readonly SourceFile[], offset: number): SourceFile {
  return files.findLast((file) => file.base <= offset) ?? files[0];
}

export function locate(files: readonly SourceFile[], span: Span): Location {
  const file = fileAt(files, span.start);
  const starts = lineStarts(file);
  const offset = span.start - file.base;
  const line = lastAtMost(starts, offset);
  const lineEnd = line + 1 < starts.length ? starts[line + 1] - 1 : file.text.length;
  return {
    file: file.path,
    line: line + 1,
    column: offset - starts[line] + 1,
    length: Math.max(1, Math.min(span.end - span.start, lineEnd - offset)),
    sourceLine: file.text.slice(starts[line], lineEnd),
  };
}

/** The text of a span on one line, shortened to fit a message. */
export function excerpt(files: readonly SourceFile[], span: Span, longest = 100): string {
  const file = fileAt(files, span.start);
  const text = file.text.slice(span.start - file.base, span.end - file.base).replace(/\s+/g, " ");
  return text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
}
