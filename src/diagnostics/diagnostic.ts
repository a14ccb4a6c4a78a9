import { CATALOGUE, type DiagnosticCode, type Severity } from "./catalogue.js";
import { LIMITS } from "./limits.js";
import { type Location, locate, type SourceFile, type Span } from "./source.js";

export interface Note {
  readonly message: string;
  readonly location?: Location;
}

export interface Diagnostic {
  readonly severity: Severity;
  readonly code: DiagnosticCode;
  readonly message: string;
  readonly location?: Location;
  readonly notes: readonly Note[];
}

/** A suggestion, or a remark about another place in the source. */
export type Remark = string | { readonly message: string; readonly span: Span } | undefined;

/**
 * A diagnostic whose spans are not yet lines and columns. It is thrown to abandon the item in hand, and is no
 * `Error` because a stack trace would be both useless and slow. Code that knows no source leaves `span` to its caller.
 */
export class Problem {
  readonly remarks: Remark[];

  constructor(
    readonly code: DiagnosticCode,
    readonly message: string,
    public span?: Span,
    ...remarks: Remark[]
  ) {
    this.remarks = remarks;
  }

  resolve(files: readonly SourceFile[]): Diagnostic {
    const notes = this.remarks
      .filter((remark) => remark !== undefined)
      .map((remark) =>
        typeof remark === "string"
          ? { message: remark }
          : { message: remark.message, location: locate(files, remark.span) },
      );
    const location = this.span && files.length > 0 ? locate(files, this.span) : undefined;
    return { severity: CATALOGUE[this.code], code: this.code, message: this.message, location, notes };
  }
}

/** A problem after which nothing can go on. It passes the handlers that would report it and take the next item. */
export class Fatal {
  constructor(readonly problem: Problem) {}
}

/** Gives a problem without a place the one at hand, and returns it to be thrown again. */
export function placed(thrown: unknown, span: Span): unknown {
  const problem = thrown instanceof Fatal ? thrown.problem : thrown;
  if (problem instanceof Problem) problem.span ??= span;
  return thrown;
}

export function isStackOverflow(thrown: unknown): boolean {
  return thrown instanceof RangeError && thrown.message.includes("call stack");
}

/** What was thrown, as a problem if it tells of a limit of the engine: its stack, or the size of a text, an array or a map. */
export function engineLimit(thrown: unknown): unknown {
  if (isStackOverflow(thrown)) return new Problem("limit", "this is nested too deeply, or has too many operands");
  const sizes =
    /maximum size|Invalid (typed array|array|string)( buffer)? length|allocation failed|string longer than/i;
  const isSize = thrown instanceof Error && !(thrown instanceof AnetError) && sizes.test(thrown.message);
  return isSize ? new Problem("limit", "this is too large") : thrown;
}

export function formatPlace({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

/** Bad input. Every function of the API reports its user's mistakes by throwing this. */
export class AnetError extends Error {
  override readonly name = "AnetError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(
      diagnostics
        .map(({ location, severity, code, message }) => {
          return `${location ? `${formatPlace(location)}: ` : ""}${severity}[${code}]: ${message}`;
        })
        .join("\n"),
    );
  }
}

/** What was thrown, as the API throws it: a problem becomes an `AnetError`. */
export function resolved(thrown: unknown, files: readonly SourceFile[]): unknown {
  const problem = thrown instanceof Fatal ? thrown.problem : thrown;
  return problem instanceof Problem ? new AnetError([problem.resolve(files)]) : thrown;
}

/** An error that has no place in a source file. */
export function plainError(code: DiagnosticCode, message: string, ...hints: (string | undefined)[]): AnetError {
  return new AnetError([new Problem(code, message, undefined, ...hints).resolve([])]);
}

/** Collects the problems of one phase, one per code and place however often a module is instantiated. */
export class ProblemList {
  private readonly problems: Problem[] = [];
  private readonly seen = new Set<string>();
  errorCount = 0;

  constructor(private readonly files: readonly SourceFile[]) {}

  add(problem: Problem): void {
    const key = `${problem.code} ${problem.span?.start ?? problem.message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.problems.push(problem);
    if (CATALOGUE[problem.code] !== "error") return;
    if (++this.errorCount === LIMITS.errors) {
      problem.remarks.push(`stopping after ${LIMITS.errors} errors`);
      this.throwIfFailed();
    }
  }

  /** The result of `action`, or undefined once the problem that it threw is reported. */
  attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (thrown) {
      if (!(thrown instanceof Problem)) throw thrown;
      this.add(thrown);
      return undefined;
    }
  }

  diagnostics(): Diagnostic[] {
    return this.problems
      .toSorted((a, b) => (a.span?.start ?? -1) - (b.span?.start ?? -1))
      .map((problem) => problem.resolve(this.files));
  }

  throwIfFailed(): void {
    if (this.errorCount > 0) throw new AnetError(this.diagnostics().filter(({ severity }) => severity === "error"));
  }
}
