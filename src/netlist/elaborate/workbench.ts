import { ProblemList } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../diagnostics/source.js";
import { Context } from "./context.js";
import { DesignIndex, type Parameters } from "./design-index.js";
import type { Design, FileScope } from "./file-scope.js";
import { GateEvaluator } from "./gate-evaluator.js";
import { Resolver } from "./resolver.js";

/** The parts that evaluating anything in a design needs, joined up. */
export class Workbench {
  /** The design's files, and after them the text of flags. */
  readonly sources: SourceFile[];
  readonly problems: ProblemList;
  readonly context: Context;
  readonly resolver: Resolver;
  readonly evaluator: GateEvaluator;
  readonly index: DesignIndex;
  readonly file: FileScope;

  constructor(
    readonly design: Design,
    parameters: Parameters,
  ) {
    this.index = DesignIndex.of(design);
    this.sources = [...design.sources];
    this.problems = new ProblemList(this.sources);
    this.context = new Context(this.sources, this.problems, this.index.memoFor(parameters));
    this.resolver = new Resolver(this.context, this.index.namesakes);
    this.evaluator = new GateEvaluator(this.context, this.resolver);
    this.resolver.evaluator = this.evaluator;
    this.file = this.index.file;
    for (const problem of this.index.duplicates) this.problems.add(problem);
    this.problems.throwIfFailed();
  }

  /** Runs a step, and throws all errors so far if there are any. */
  step<Result>(span: { start: number; end: number }, run: () => Result): Result {
    let result: Result | undefined;
    try {
      result = run();
    } catch (thrown) {
      this.context.report(thrown, span);
    }
    this.problems.throwIfFailed();
    return result as Result;
  }
}
