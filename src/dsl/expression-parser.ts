import type { IOrAlt, OrMethodOpts, ParserMethod } from "chevrotain";
import { Problem } from "../diagnostics/diagnostic.js";
import type * as ast from "./ast.js";
import { BITWISE_LEVELS, COMPARISON_LEVEL, PRECEDENCE } from "./precedence.js";
import { StreamingParser, spanOf } from "./streaming-parser.js";
import {
  BinaryOperatorToken,
  LiteralToken,
  NameToken,
  RangeToken,
  RESERVED,
  SOFT,
  SYMBOL,
  type Token,
  UnaryOperatorToken,
} from "./tokens.js";

/** Shared by every node that has none, since a large netlist has millions of them. */
export const NONE: readonly never[] = Object.freeze([]);

/** Built once per rule: Chevrotain would otherwise allocate every alternative at each call. */
export function alternatives<Result>(expected: string, ...parsers: (() => Result)[]): OrMethodOpts<Result> {
  return { DEF: parsers.map((ALT): IOrAlt<Result> => ({ ALT })), ERR_MSG: expected };
}

/** Tokens that cannot carry an expression on. */
const ENDS_EXPRESSION: boolean[] = [];
for (const type of [SYMBOL[","], SYMBOL[")"], SYMBOL["]"], SYMBOL[";"], SOFT.after, SOFT.init]) {
  ENDS_EXPRESSION[type.tokenTypeIdx as number] = true;
}

export class ExpressionParser extends StreamingParser {
  /** An expression. Most are one name or one literal, which need not go down through the rules. */
  protected expressionAt(index: number): ast.Expression {
    if (!this.RECORDING_PHASE && ENDS_EXPRESSION[this.LA(2).tokenTypeIdx]) {
      const { tokenType } = this.LA(1);
      if (tokenType === NameToken) return this.name();
      if (tokenType === LiteralToken) return this.literal();
    }
    return this.subrule(index, this.expression);
  }

  private literal(): ast.Literal {
    const { payload, startOffset, endOffset } = this.CONSUME(LiteralToken) as Token;
    return { kind: "literal", value: payload, start: startOffset, end: endOffset };
  }

  readonly expression = this.RULE("expression", (): ast.Expression => {
    const { start } = this;
    const condition = this.SUBRULE(this.operation);
    return this.maySee(SYMBOL["?"]) ? this.choices(start, condition) : condition;
  });

  /** `a ? b : c ? d : …`, grouped to the right without recursion. */
  private choices(firstStart: number, first: ast.Expression): ast.Expression {
    const arms: Pick<ast.Conditional, "start" | "condition" | "whenTrue">[] = [];
    let [start, last] = [firstStart, first];
    this.MANY(() => {
      this.enter("operators");
      this.CONSUME(SYMBOL["?"]);
      arms.push({ start, condition: last, whenTrue: this.leave(this.SUBRULE(this.expression)) });
      this.CONSUME(SYMBOL[":"]);
      start = this.start;
      last = this.SUBRULE1(this.operation);
    });
    const { end } = this;
    return arms.reduceRight(
      (whenFalse, { start, condition, whenTrue }) => ({
        kind: "conditional",
        condition,
        whenTrue,
        whenFalse,
        start,
        end,
      }),
      last,
    );
  }

  /** Operands and binary operators in a row, grouped by precedence without recursion. */
  private readonly operation = this.RULE("operation", (): ast.Expression => {
    const first = this.SUBRULE(this.operand);
    if (!this.maySee(BinaryOperatorToken)) return first;
    return this.operators(first);
  });

  private operators(first: ast.Expression): ast.Expression {
    const operands = [first];
    const operators: Token[] = [];
    /** The precedence that made each operand, or -1 for one that stands alone or in parentheses. */
    const madeBy = [-1];
    const reduceDownTo = (floor: number): void => {
      while (operators.length > 0) {
        const level = PRECEDENCE.get((operators.at(-1) as Token).image) as number;
        if (level < floor) return;
        const token = operators.pop() as Token;
        const right = operands.pop() as ast.Expression;
        const left = operands.pop() as ast.Expression;
        const inner = [madeBy.pop(), madeBy.pop()] as number[];
        if (level === COMPARISON_LEVEL) this.checkComparison(token, inner);
        const operator = token.image as ast.BinaryOperator;
        operands.push({ kind: "binary", operator, left, right, start: left.start, end: right.end });
        madeBy.push(level);
      }
    };
    this.MANY(() => {
      const operator = this.CONSUME(BinaryOperatorToken) as Token;
      this.ACTION(() => reduceDownTo(PRECEDENCE.get(operator.image) as number));
      operators.push(operator);
      operands.push(this.SUBRULE1(this.operand));
      madeBy.push(-1);
    });
    this.ACTION(() => reduceDownTo(0));
    return operands[0];
  }

  private checkComparison(operator: Token, operandLevels: number[]): void {
    if (operandLevels.includes(COMPARISON_LEVEL)) {
      this.complain(new Problem("precedence", "comparisons do not chain", spanOf(operator), "join them with `&&`"));
    } else if (operandLevels.some((level) => BITWISE_LEVELS.includes(level))) {
      const message = "a comparison beside a bitwise operator needs parentheses";
      this.complain(new Problem("precedence", message, spanOf(operator), "write `(a == b) & c` or `a == (b & c)`"));
    }
  }

  private readonly operandForms = alternatives<ast.Expression>(
    "an expression",
    () => {
      this.enter("operators");
      const { image, startOffset: start } = this.CONSUME(UnaryOperatorToken);
      const operand = this.SUBRULE(this.operand);
      return this.leave({ kind: "unary", operator: image as ast.UnaryOperator, operand, start, end: this.end });
    },
    () => {
      const base = this.SUBRULE(this.path);
      return this.optional(0, SYMBOL["**"], () => this.power(base)) ?? base;
    },
  );

  private readonly operand = this.RULE("operand", (): ast.Expression => this.OR(this.operandForms));

  private power(left: ast.Expression): ast.Binary {
    this.enter("operators");
    this.CONSUME(SYMBOL["**"]);
    const right = this.SUBRULE1(this.operand);
    return this.leave({ kind: "binary", operator: "**", left, right, start: left.start, end: this.end });
  }

  /** An operand with its indices, slices and members. */
  protected readonly path = this.RULE("path", (): ast.Expression => {
    let base = this.OR(this.primaryForms);
    if (!this.maySee(SYMBOL["["]) && !this.maySee(SYMBOL["."])) return base;
    this.MANY(() => {
      base = this.OR1([{ ALT: () => this.subscript(base) }, { ALT: () => this.member(base) }]);
    });
    return base;
  });

  private subscript(base: ast.Expression): ast.Index | ast.Slice {
    this.enter("brackets");
    this.CONSUME1(SYMBOL["["]);
    const index = this.expressionAt(1);
    const low = this.OPTION1(() => {
      this.CONSUME(SYMBOL[":"]);
      return this.SUBRULE2(this.expression);
    });
    this.leave(this.CONSUME(SYMBOL["]"]));
    const { start } = base;
    if (low) return { kind: "slice", base, high: index, low, start, end: this.end };
    return { kind: "index", base, index, start, end: this.end };
  }

  private member(base: ast.Expression): ast.Member {
    this.CONSUME(SYMBOL["."]);
    return { kind: "member", base, member: this.name(1), start: base.start, end: this.end };
  }

  protected name(index = 0): ast.Name {
    const { image, startOffset, endOffset } = this.consume(index, NameToken) as Token;
    return { kind: "name", name: image, start: startOffset, end: endOffset };
  }

  private readonly primaryForms = alternatives<ast.Expression>(
    "an expression",
    () => {
      const callee = this.name();
      return this.optional(0, SYMBOL["("], () => this.call(callee)) ?? callee;
    },
    () => this.literal(),
    () => {
      this.enter("brackets");
      const { startOffset: start } = this.CONSUME(SYMBOL["("]);
      const inner = this.leave(this.SUBRULE(this.expression));
      this.CONSUME(SYMBOL[")"]);
      // The parentheses belong to the span, so that an excerpt of a larger expression stays balanced.
      return inner.kind === "name" ? inner : { ...inner, start, end: this.end };
    },
    () => this.inBrackets(this.bracketed),
    () => this.inBrackets(this.concatenation),
    () => this.inBrackets(this.match),
  );

  private inBrackets<Result>(rule: ParserMethod<[], Result>): Result {
    this.enter("brackets");
    return this.leave(this.SUBRULE(rule));
  }

  private call(callee: ast.Name): ast.Call {
    const { positional, named } = this.inBrackets(this.argumentList);
    return { kind: "call", callee, positional, named, start: callee.start, end: this.end };
  }

  protected readonly argumentList = this.RULE("argumentList", (): ast.Arguments => {
    const positional: ast.Expression[] = [];
    const named: ast.NamedArgument[] = [];
    this.CONSUME(SYMBOL["("]);
    this.commaList(1, SYMBOL[")"], () => {
      const name = this.maySee(NameToken) ? this.optional(0, SYMBOL["="], () => this.label(), 2) : undefined;
      const value = this.expressionAt(0);
      if (name) named.push({ name, value });
      else if (named.length === 0) positional.push(value);
      else this.complain(new Problem("argument", "positional arguments come before named ones", value));
    });
    // A copy has no spare capacity.
    return { positional: positional.slice(), named: named.length > 0 ? named : NONE };
  });

  private label(): ast.Name {
    const name = this.name();
    this.CONSUME(SYMBOL["="]);
    return name;
  }

  private elements(closing: "]" | "}"): ast.Expression[] {
    const elements: ast.Expression[] = [];
    this.commaList(2, SYMBOL[closing], () => elements.push(this.expressionAt(2)));
    return elements;
  }

  private readonly bracketed = this.RULE("bracketed", (): ast.Expression => {
    const { startOffset: start } = this.CONSUME(SYMBOL["["]);
    return this.OR<ast.Expression>([
      { ALT: () => this.comprehension(start) },
      { ALT: () => ({ kind: "list", elements: this.elements("]"), start, end: this.end }) },
    ]);
  });

  private comprehension(start: number): ast.Comprehension {
    const iteration = this.SUBRULE(this.iteration);
    const filter = this.OPTION(() => {
      this.CONSUME(RESERVED.if);
      return this.SUBRULE(this.expression);
    });
    this.CONSUME(SYMBOL[":"]);
    const element = this.SUBRULE1(this.expression);
    this.CONSUME(SYMBOL["]"]);
    return { kind: "comprehension", iteration, filter, element, start, end: this.end };
  }

  protected readonly iteration = this.RULE("iteration", (): ast.Iteration => {
    const { startOffset: start } = this.CONSUME(RESERVED.for);
    const variable = this.name();
    this.CONSUME(SOFT.in);
    const from = this.SUBRULE(this.expression);
    let inclusive = false;
    const to = this.OPTION(() => {
      inclusive = this.CONSUME(RangeToken).image === "..=";
      return this.SUBRULE1(this.expression);
    });
    return { variable, from, to, inclusive, start, end: this.end };
  });

  private readonly concatenation = this.RULE("concatenation", (): ast.Expression => {
    const { startOffset: start } = this.CONSUME(SYMBOL["{"]);
    return { kind: "concatenation", elements: this.elements("}"), start, end: this.end };
  });

  private readonly match = this.RULE("match", (): ast.Expression => {
    const { startOffset: start } = this.CONSUME(RESERVED.match);
    const subject = this.SUBRULE(this.expression);
    const arms: { pattern?: ast.Expression; value: ast.Expression }[] = [];
    this.CONSUME(SYMBOL["{"]);
    this.commaList(1, SYMBOL["}"], () => {
      const armStart = spanOf(this.LA(1));
      const pattern = this.OR<ast.Expression | undefined>([
        { ALT: () => this.SUBRULE1(this.expression) },
        { ALT: () => void this.CONSUME(RESERVED.else) },
      ]);
      if (arms.length > 0 && !arms[arms.length - 1].pattern)
        this.complain(new Problem("syntax", "no arm can follow `else`", armStart));
      this.CONSUME(SYMBOL[":"]);
      arms.push({ pattern, value: this.SUBRULE2(this.expression) });
    });
    return { kind: "match", subject, arms, start, end: this.end };
  });
}
