import type { ParserMethod, TokenType } from "chevrotain";
import { Problem } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/wording.js";
import type * as ast from "./ast.js";
import { alternatives, ExpressionParser, NONE } from "./expression-parser.js";
import { adviceOnHabit } from "./habits.js";
import { RESERVED, SOFT, SYMBOL } from "./tokens.js";

type BlockRule<Entry> = ParserMethod<[], Entry[]>;

/** The statements of a process, and the forms that they share with the items of a module. */
export class StatementParser extends ExpressionParser {
  /** Finishes a node at its semicolon. */
  protected terminated<Node>(node: Node): Node {
    this.consume(20, SYMBOL[";"]);
    return node;
  }

  /** An optional `keyword expression`. */
  protected introduced(index: number, keyword: TokenType): ast.Expression | undefined {
    return this.optional(index, keyword, () => {
      this.consume(index, keyword);
      return this.expressionAt(index);
    });
  }

  protected block<Entry>(rule: ParserMethod<[], Entry | Entry[]>, ofFile = false): Entry[] {
    this.CONSUME(SYMBOL["{"]);
    const entries = this.entries(rule, SYMBOL["}"], ofFile);
    this.CONSUME(SYMBOL["}"]);
    return entries;
  }

  /** The body of an `if` or a loop. That of a module, a test or a process is not nested in anything. */
  private nested<Entry>(block: BlockRule<Entry>, index = 0): Entry[] {
    this.enter("blocks");
    return this.leave(this.subrule(index, block));
  }

  protected forOf<Entry>(block: BlockRule<Entry>): ast.For<Entry> {
    const iteration = this.SUBRULE(this.iteration);
    return { kind: "for", iteration, body: this.nested(block), start: iteration.start, end: iteration.end };
  }

  /** A whole chain of `else if`, without recursion. */
  protected ifOf<Entry>(block: BlockRule<Entry>): ast.If<Entry> {
    const arms: Pick<ast.If<Entry>, "start" | "condition" | "body">[] = [];
    let otherwise: readonly Entry[] = NONE;
    for (let hasArm = true; hasArm; ) {
      const { startOffset: start } = this.CONSUME(RESERVED.if);
      arms.push({ start, condition: this.SUBRULE(this.expression), body: this.nested(block) });
      hasArm = false;
      this.OPTION(() => {
        this.CONSUME(RESERVED.else);
        hasArm = !this.RECORDING_PHASE && this.sees(RESERVED.if);
        if (hasArm) return;
        if (!this.maySee(SYMBOL["{"])) this.expected("`{` or `if`");
        otherwise = this.nested(block, 1);
      });
    }
    for (const { start, condition, body } of arms.reverse())
      otherwise = [{ kind: "if", condition, body, otherwise, start, end: condition.end } as Entry];
    return otherwise[0] as ast.If<Entry>;
  }

  protected definition(kind: "const" | "var"): ast.Definition {
    const { startOffset: start } = this.CONSUME(RESERVED[kind]);
    const name = this.name();
    this.CONSUME(SYMBOL["="]);
    return this.terminated({ kind, name, value: this.SUBRULE(this.expression), start, end: this.end });
  }

  protected check<Kind extends "assert" | "always" | "require">(kind: Kind, index: number): ast.Check<Kind> {
    const { startOffset: start } = this.CONSUME(RESERVED[kind]);
    const condition = this.SUBRULE(this.expression);
    return this.terminated({ kind, condition, label: this.introduced(index, SYMBOL[","]), start, end: this.end });
  }

  protected inject(): ast.Inject {
    const { startOffset: start } = this.CONSUME(RESERVED.inject);
    return this.terminated({ kind: "inject", fault: this.SUBRULE(this.expression), start, end: this.end });
  }

  /** A line that starts with a name and goes on wrongly often starts with a misspelt keyword. */
  protected misspelt(first: ast.Expression, expected: string): never {
    const word = first.kind === "call" ? first.callee : first;
    const hint =
      word.kind === "name" ? (adviceOnHabit(word.name) ?? didYouMean(word.name, Object.keys(RESERVED))) : undefined;
    if (hint && word.kind === "name") throw new Problem("syntax", `unknown keyword \`${word.name}\``, word, hint);
    return this.expected(expected);
  }

  protected readonly statements: BlockRule<ast.Statement> = this.RULE("statements", () => this.block(this.statement));

  private readonly ifStatement = this.RULE("ifStatement", (): ast.Statement => this.ifOf(this.statements));

  private readonly statementForms = alternatives<ast.Statement>(
    "a statement",
    () => this.SUBRULE(this.action),
    () => this.SUBRULE(this.wait),
    () => this.SUBRULE(this.ifStatement),
    () => this.forOf(this.statements),
    () => this.definition("var"),
    () => this.definition("const"),
    () => this.check("assert", 1),
    () => this.inject(),
    () => {
      const { startOffset: start } = this.CONSUME(RESERVED.while);
      const condition = this.SUBRULE(this.expression);
      return { kind: "while", condition, body: this.nested(this.statements), start, end: condition.end };
    },
    () => {
      const { startOffset: start } = this.CONSUME(RESERVED.loop);
      const { end } = this;
      return { kind: "while", body: this.nested(this.statements), start, end };
    },
    () => this.terminated({ kind: "break", start: this.CONSUME(RESERVED.break).startOffset, end: this.end }),
    () => {
      const { startOffset: start } = this.CONSUME(RESERVED.report);
      const name = this.name();
      this.CONSUME(SYMBOL["="]);
      return this.terminated({ kind: "report", name, value: this.SUBRULE(this.expression), start, end: this.end });
    },
  );

  private readonly statement = this.RULE("statement", (): ast.Statement => this.OR(this.statementForms));

  /** `net <= value`, `variable = value`, or a call such as `print(…)`. */
  private readonly action = this.RULE("action", (): ast.Statement => {
    const target = this.SUBRULE(this.path);
    const assignment = this.OPTION((): ast.Assignment => {
      const { image } = this.OR([{ ALT: () => this.CONSUME(SYMBOL["<="]) }, { ALT: () => this.CONSUME(SYMBOL["="]) }]);
      const value = this.SUBRULE(this.expression);
      const delay = this.introduced(1, SOFT.after);
      return { kind: image === "=" ? "assign" : "drive", target, value, delay, start: target.start, end: this.end };
    });
    if (assignment) return this.terminated(assignment);
    return target.kind === "call" ? this.terminated(target) : this.misspelt(target, "`<=` or `=`");
  });

  private readonly wait = this.RULE("wait", (): ast.Statement => {
    const { startOffset: start } = this.CONSUME(RESERVED.wait);
    const until = this.OPTION({ GATE: () => !this.sees(SYMBOL[";"], 2), DEF: () => this.CONSUME(SOFT.until) });
    const subject = this.SUBRULE(this.expression);
    const within = this.introduced(1, SOFT.within);
    const label = within && this.introduced(2, SYMBOL[","]);
    return this.terminated({ kind: "wait", until: until !== undefined, subject, within, label, start, end: this.end });
  });
}
