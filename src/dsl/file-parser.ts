import type { ParserMethod } from "chevrotain";
import { Problem } from "../diagnostics/diagnostic.js";
import { suggestChoice } from "../diagnostics/wording.js";
import type * as ast from "./ast.js";
import { alternatives, NONE } from "./expression-parser.js";
import { StatementParser } from "./statement-parser.js";
import { spanOf } from "./streaming-parser.js";
import { EndToken, NameToken, RESERVED, SOFT, StringToken, SYMBOL, type Token } from "./tokens.js";

type Direction = NonNullable<ast.Wire["direction"]>;

const DECLARATIONS = "`import`, `const`, `fn`, `bundle`, `module` or `test`";

/** The items of modules and tests, and the declarations of a file. */
export class FileParser extends StatementParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  /** `after` and `init`, in either order. */
  private clauses(): ast.Clauses {
    const delay = this.introduced(1, SOFT.after);
    const init = this.introduced(2, SOFT.init);
    // The grammar is learnt from one dry run, which must pass through every part.
    return { delay: delay && !this.RECORDING_PHASE ? delay : this.introduced(3, SOFT.after), init };
  }

  private readonly reference = this.RULE("reference", (): ast.Reference => {
    const name = this.name();
    const parameters = this.OPTION(() => {
      this.CONSUME(SYMBOL["#"]);
      return this.SUBRULE(this.argumentList);
    });
    const { positional, named } = parameters ?? { positional: NONE, named: NONE };
    return { name, positional, named, start: name.start, end: this.end };
  });

  private readonly sizes = this.RULE("sizes", (): ast.Expression[] => {
    const sizes: ast.Expression[] = [];
    this.MANY(() => {
      this.CONSUME(SYMBOL["["]);
      sizes.push(this.SUBRULE(this.expression));
      this.ACTION(() => this.sees(SYMBOL[":"]) && this.expected("`]`", "a bus is declared by its width: `d[8]`"));
      this.CONSUME(SYMBOL["]"]);
    });
    return sizes;
  });

  private readonly wire = this.RULE("wire", (direction?: Direction): ast.Wire => {
    const name = this.name();
    const sizes = this.maySee(SYMBOL["["]) ? this.SUBRULE(this.sizes) : NONE;
    const bundle = this.optional(0, SYMBOL[":"], this.bundleType);
    const value = this.introduced(4, SYMBOL["="]);
    const { delay, init } = this.clauses();
    return { kind: "wire", name, direction, sizes, bundle, value, delay, init, start: name.start, end: this.end };
  });

  private readonly bundleType = (): ast.Reference => {
    this.CONSUME(SYMBOL[":"]);
    return this.SUBRULE(this.reference);
  };

  private readonly wires = this.RULE("wires", (): ast.Item[] => {
    const wires: ast.Wire[] = [];
    this.CONSUME(RESERVED.wire);
    this.ACTION(() => {
      if (this.sees(SYMBOL["["])) this.expected("a name", "the width follows the name: `wire d[8];`");
    });
    wires.push(this.SUBRULE(this.wire));
    this.MANY(() => {
      this.CONSUME(SYMBOL[","]);
      this.OPTION(() => wires.push(this.SUBRULE1(this.wire)));
    });
    return this.terminated(wires);
  });

  /** A word that is a direction if a name follows it, and is the name otherwise. */
  private direction<Word extends Direction>(...words: Word[]): Word | undefined {
    const word = words.find((each) => this.sees(SOFT[each]));
    if (this.RECORDING_PHASE || !word || !(this.sees(NameToken, 2) || this.LA(2).image in RESERVED)) return undefined;
    this.consumeToken();
    return word;
  }

  private readonly rule = this.RULE("rule", (): ast.Item => {
    const { startOffset: start } = this.CONSUME(RESERVED.rule);
    const guard = this.SUBRULE(this.expression);
    this.CONSUME(SYMBOL["->"]);
    const target = this.SUBRULE(this.path);
    const signs = [() => this.CONSUME(SYMBOL["+"]), () => this.CONSUME(SYMBOL["-"])];
    const rising = this.OR(alternatives("`+` or `-`", ...signs)).image === "+";
    return this.terminated({ kind: "rule", guard, target, rising, ...this.clauses(), start, end: this.end });
  });

  private readonly gateOrInstance = this.RULE("gateOrInstance", (): ast.Item => {
    const target = this.SUBRULE(this.path);
    const { start } = target;
    const value = this.introduced(4, SYMBOL["="]);
    if (value) {
      const { delay, init } = this.clauses();
      if (!this.RECORDING_PHASE)
        return this.terminated({ kind: "gate", target, value, delay, init, start, end: this.end });
    }
    this.ACTION(() => this.requireInstanceName(target));
    this.CONSUME(SYMBOL[":"]);
    const module = this.SUBRULE(this.reference);
    const { positional, named } = this.SUBRULE(this.argumentList);
    const name = target as ast.Name;
    return this.terminated({ kind: "instance", name, module, positional, named, start, end: this.end });
  });

  private requireInstanceName(first: ast.Expression): void {
    if (this.sees(SYMBOL[":"])) {
      if (first.kind === "name") return;
      const hint = "inside a `for`, a plain name gets the loop's indices by itself";
      throw new Problem("syntax", "an instance takes a plain name", first, hint);
    }
    if (this.sees(SYMBOL["<="])) this.expected("`=`", "`<=` belongs in a process; a gate is written with `=`");
    if (first.kind === "call" || this.sees(SYMBOL["#"])) {
      this.expected("`=` or `:`", "an instance starts with its name: `name: Module(…);`");
    }
    this.misspelt(first, "`=` or `:`");
  }

  private process(kind: "process" | "on"): ast.Process {
    const { startOffset: start } = this.CONSUME(RESERVED[kind]);
    const trigger = kind === "on" ? this.SUBRULE(this.expression) : undefined;
    const { end } = this;
    return { kind, trigger, body: this.SUBRULE(this.statements), start, end };
  }

  private readonly run = this.RULE("run", (): ast.Item => {
    const span = spanOf(this.CONSUME(RESERVED.run));
    const body = this.OR(
      alternatives<ast.Statement[]>(
        "`{` or a time",
        () => this.SUBRULE(this.statements),
        () => {
          const subject = this.SUBRULE(this.expression);
          return this.terminated([{ kind: "wait", until: false, subject, start: span.start, end: this.end }]);
        },
      ),
    );
    return { kind: "run", body, ...span };
  });

  private policy(kind: "forbid" | "allow", index: number): ast.Policy {
    const { startOffset: start } = this.CONSUME(RESERVED[kind]);
    const observation = this.name();
    return this.terminated({ kind, observation, target: this.introduced(index, SOFT.in), start, end: this.end });
  }

  private readonly items: ParserMethod<[], ast.Item[]> = this.RULE("items", () => this.block(this.item));
  private readonly ifItem = this.RULE("ifItem", (): ast.Item => this.ifOf(this.items));

  private readonly itemForms = alternatives<ast.Item | ast.Item[]>(
    "a wire, a gate, an instance, a process or a check",
    () => this.SUBRULE(this.wires),
    () => this.SUBRULE(this.gateOrInstance),
    () => this.SUBRULE(this.rule),
    () => this.SUBRULE(this.ifItem),
    () => this.forOf(this.items),
    () => this.definition("const"),
    () => this.definition("var"),
    () => this.check("require", 1),
    () => this.check("always", 2),
    () => this.inject(),
    () => this.process("process"),
    () => this.process("on"),
    () => this.SUBRULE(this.run),
    () => this.policy("forbid", 3),
    () => this.policy("allow", 4),
  );

  private readonly item = this.RULE("item", (): ast.Item | ast.Item[] => this.OR(this.itemForms));

  private readonly parameterList = this.RULE("parameterList", (): ast.Parameter[] => {
    const parameters: ast.Parameter[] = [];
    this.CONSUME(SYMBOL["("]);
    this.commaList(1, SYMBOL[")"], () => {
      const name = this.name();
      const value = this.introduced(2, SYMBOL["="]);
      parameters.push({ kind: "parameter", name, value, start: name.start, end: this.end });
    });
    return parameters;
  });

  private parameters(): readonly ast.Parameter[] {
    const parameters = this.OPTION(() => {
      this.CONSUME(SYMBOL["#"]);
      return this.SUBRULE(this.parameterList);
    });
    return parameters ?? NONE;
  }

  private readonly bundle = this.RULE("bundle", (): ast.Declaration => {
    const { startOffset: start } = this.CONSUME(RESERVED.bundle);
    const name = this.name();
    const parameters = this.parameters();
    const members: ast.Wire[] = [];
    this.CONSUME(SYMBOL["{"]);
    this.commaList(1, SYMBOL["}"], () => members.push(this.SUBRULE(this.wire, { ARGS: [this.direction("back")] })));
    return { kind: "bundle", name, parameters, members, start, end: name.end };
  });

  private readonly module = this.RULE("module", (): ast.Declaration => {
    const { startOffset: start } = this.CONSUME(RESERVED.module);
    const name = this.name();
    const parameters = this.parameters();
    const ports: ast.Wire[] = [];
    this.OPTION1(() => {
      this.CONSUME1(SYMBOL["("]);
      this.commaList(1, SYMBOL[")"], () => {
        const direction = this.direction("in", "out");
        const continues =
          this.RECORDING_PHASE || (ports.length > 0 && (!this.sees(NameToken, 2) || this.sees(SOFT.init, 2)));
        if (!direction && !continues) this.expected("`in` or `out`");
        ports.push(this.SUBRULE(this.wire, { ARGS: [direction ?? ports.at(-1)?.direction] }));
      });
    });
    return { kind: "module", name, parameters, ports, body: this.SUBRULE(this.items), start, end: name.end };
  });

  private readonly test = this.RULE("test", (): ast.Declaration => {
    const { startOffset: start } = this.CONSUME(RESERVED.test);
    const title = this.CONSUME(StringToken) as Token;
    const name: ast.Name = { kind: "name", name: title.payload as string, ...spanOf(title) };
    const parameters = this.parameters();
    const earlyFails = this.introduced(2, SOFT.fails);
    const settings = this.OPTION1(() => {
      this.CONSUME(SOFT.with);
      const { positional, named } = this.SUBRULE(this.argumentList);
      if (!this.RECORDING_PHASE && positional.length > 0) {
        this.complain(new Problem("argument", "settings are named, as in `seeds = 10`", positional[0]));
      }
      return named;
    });
    const fails = earlyFails && !this.RECORDING_PHASE ? earlyFails : this.introduced(3, SOFT.fails);
    const body = this.SUBRULE(this.items);
    return { kind: "test", name, parameters, settings: settings ?? NONE, fails, body, start, end: name.end };
  });

  private readonly sweep: ParserMethod<[], ast.Declaration[]> = this.RULE("sweep", () =>
    this.block(this.declaration, true),
  );

  private readonly declarationForms = alternatives<ast.Declaration>(
    DECLARATIONS,
    () => {
      const { startOffset: start } = this.CONSUME(RESERVED.import);
      const path = this.CONSUME(StringToken).payload as string;
      return this.terminated({ kind: "import", path, start, end: this.end });
    },
    () => this.definition("const"),
    () => {
      const { startOffset: start } = this.CONSUME(RESERVED.fn);
      const name = this.name();
      const parameters = this.SUBRULE(this.parameterList);
      this.CONSUME(SYMBOL["="]);
      const body = this.SUBRULE(this.expression);
      return this.terminated({ kind: "fn", name, parameters, body, start, end: this.end });
    },
    () => this.SUBRULE(this.bundle),
    () => this.SUBRULE(this.module),
    () => this.SUBRULE(this.test),
    () => this.forOf(this.sweep),
    () => {
      const word = this.name();
      return this.ACTION(() => {
        const hint = suggestChoice(word.name, ["import", "const", "fn", "bundle", "module", "test"]);
        throw new Problem("syntax", `\`${word.name}\` does not start a declaration`, word, hint);
      });
    },
  );

  private readonly declaration = this.RULE("declaration", (): ast.Declaration => this.OR(this.declarationForms));

  readonly file = this.RULE("file", (): ast.Declaration[] => this.entries(this.declaration, EndToken, true));

  readonly loneExpression = this.RULE("loneExpression", (): ast.Expression => {
    const expression = this.SUBRULE(this.expression);
    this.ACTION(() => this.sees(EndToken) || this.expected("nothing more"));
    return expression;
  });
}
