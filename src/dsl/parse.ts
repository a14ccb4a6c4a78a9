import { isStackOverflow, Problem, type ProblemList } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../diagnostics/source.js";
import type { Expression, SyntaxTree } from "./ast.js";
import { FileParser } from "./file-parser.js";

let shared: FileParser | undefined;

function run<Result>(
  source: SourceFile,
  problems: ProblemList,
  rule: (parser: FileParser) => Result,
): Result | undefined {
  shared ??= new FileParser();
  const parser = shared;
  try {
    return parser.parse(source, problems, () => rule(parser));
  } catch (thrown) {
    const start = { start: source.base, end: source.base };
    const problem = isStackOverflow(thrown) ? new Problem("limit", "this file is nested too deeply", start) : thrown;
    if (!(problem instanceof Problem)) throw problem;
    if (problem.span) problems.add(problem);
    return undefined;
  }
}

/** Parses a file. Mistakes go to `problems`, and the tree then lacks the entries that held them. */
export function parse(source: SourceFile, problems: ProblemList): SyntaxTree {
  return { source, declarations: run(source, problems, (parser) => parser.file()) ?? [] };
}

/** Parses a source that is one expression, such as the value of a flag. */
export function parseExpression(source: SourceFile, problems: ProblemList): Expression {
  const expression = run(source, problems, (parser) => parser.loneExpression());
  problems.throwIfFailed();
  return expression as Expression;
}
