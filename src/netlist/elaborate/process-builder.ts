import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { elseIfOf } from "../../dsl/walk.js";
import { doesNotFit, fitToWidth } from "../../values/bitwise.js";
import { OPERATIONS } from "../../values/operations.js";
import { nameKey } from "../../values/random.js";
import { asDuration, asInteger, asInterval, asList, asString, isInteger, time } from "../../values/value.js";
import { signalKey } from "../names.js";
import {
  type Action,
  applyCode,
  type Code,
  constantCode,
  type Deadline,
  EDGES,
  forEachSignal,
  type Instruction,
  type Process,
} from "../program.js";
import { bindArguments, signature } from "./arguments.js";
import { requireActionWithinLimits } from "./code-limits.js";
import { Choice, Computed, isConstant, type Meaning, mismatch, Nets, Variable } from "./entities.js";
import type { Faults } from "./faults.js";
import { duplicate } from "./file-scope.js";
import type { ProcessEvaluator } from "./process-evaluator.js";
import { Binding, type Environment, Locals, type Scope } from "./scope.js";
import { elementsOf } from "./selection.js";
import { integerFits, widthProblem } from "./shapes.js";

const VERILOG_EDGES = new Map([
  ["posedge", "rise"],
  ["negedge", "fall"],
]);

const EDGE = signature("x");
const PUSH = signature("list, value");
const PRINT = signature("...");

function isDefinition(statement: ast.Statement): statement is ast.Definition {
  return statement.kind === "var" || statement.kind === "const";
}

/** Compiles the statements of one process to a flat list of instructions, whose position is all the state it needs. */
export class ProcessBuilder {
  private readonly instructions: Instruction[] = [];
  /** For each enclosing loop, the jumps that leave it. */
  private readonly breaks: number[][] = [];
  private firstDriven?: number;
  private draws = false;

  constructor(
    private readonly evaluator: ProcessEvaluator,
    private readonly faults: Faults,
    private readonly kind: Process["kind"],
    private readonly scope: Scope,
  ) {}

  /** Adds the item to the program. */
  build(item: ast.Process | ast.Check<"always"> | ast.Inject): void {
    const { context, calls } = this.evaluator;
    const { drawSites } = calls;
    if (item.kind === "always") this.assert(item, this.scope);
    else if (item.kind === "inject") this.statement(item, this.scope);
    else if (!item.trigger) this.block(item.body, this.scope);
    else {
      this.emit(this.edge(item.trigger, this.scope) ?? this.notAnEdge(item.trigger), item);
      this.block(item.body, this.scope);
      this.emit({ op: "jump", to: 0 }, item);
    }
    this.draws ||= calls.drawSites > drawSites;
    const { instructions, kind, scope } = this;
    context.addStatement();
    context.program.processes.push({
      kind,
      instructions,
      scope: scope.owner.id,
      indices: scope.indices,
      key: this.key(),
      span: item,
    });
  }

  /** A process has no name. What it drives identifies it, so that a monitor put before it leaves its draws alone. */
  private key(): number {
    const { context } = this.evaluator;
    if (this.kind === "run") return nameKey(0, "run");
    if (this.firstDriven !== undefined)
      return nameKey(signalKey(context.builder.naming(), this.firstDriven), "process");
    return this.draws ? context.nextKey(nameKey(this.scope.key, this.kind)) : 0;
  }

  private emit(action: Action, span: Span): number {
    this.evaluator.context.addStatement();
    requireActionWithinLimits(action);
    return this.instructions.push({ ...action, span: { start: span.start, end: span.end } }) - 1;
  }

  /** Points a jump at the next instruction. */
  private land(jump: number): void {
    this.instructions[jump] = { ...this.instructions[jump], to: this.instructions.length } as Instruction;
  }

  private newVariable(value: Code, span: Span): number {
    const slot = this.evaluator.context.program.variables.push(0) - 1;
    this.emit({ op: "assign", slot, indices: [], value }, span);
    return slot;
  }

  private block(statements: readonly ast.Statement[], outer: Environment): void {
    const environment = new Locals(outer);
    for (const statement of statements) {
      if (!isDefinition(statement)) {
        this.attempt(statement, () => this.statement(statement, environment));
        continue;
      }
      const { name } = statement;
      const first = environment.bindings.get(name.name)?.name;
      const meaning = this.attempt(statement, () => {
        if (first) throw duplicate(name, first);
        return this.define(statement, environment);
      });
      environment.bindings.set(name.name, new Binding(first ?? name, meaning, outer));
    }
  }

  /** Reports a mistake, so that the statements after it are looked at too. */
  private attempt<Result>(span: Span, compile: () => Result): Result | undefined {
    try {
      return compile();
    } catch (thrown) {
      this.evaluator.context.report(thrown, span);
      return undefined;
    }
  }

  private define({ kind, value, start, end }: ast.Definition, environment: Environment): Meaning {
    const meaning = this.evaluator.evaluate(value, environment);
    if (kind === "const" && isConstant(meaning)) return meaning;
    return new Variable(
      this.newVariable(this.evaluator.places.computed(meaning, value).code, { start, end }),
      kind === "const",
    );
  }

  private statement(node: Exclude<ast.Statement, ast.Definition>, environment: Environment): void {
    if (node.kind === "if") {
      this.branch(node, environment);
    } else if (node.kind === "while") {
      const condition = this.attempt(
        node,
        () => node.condition && this.evaluator.condition(node.condition, environment),
      );
      this.loop(condition ?? constantCode(1), node, () => this.block(node.body, environment));
    } else if (node.kind === "for") {
      this.countedLoop(node, environment);
    } else if (node.kind === "break") {
      if (this.breaks.length === 0) throw new Problem("misplaced", "`break` stands outside any loop", node);
      this.breaks[this.breaks.length - 1].push(this.emit({ op: "jump", to: 0 }, node));
    } else if (node.kind === "assert") {
      this.assert(node, environment);
    } else {
      this.emit(this.action(node, environment), node);
    }
  }

  private action(
    node: ast.Wait | ast.Assignment | ast.Report | ast.Inject | ast.Call,
    environment: Environment,
  ): Action {
    const { evaluator } = this;
    switch (node.kind) {
      case "wait":
        return this.wait(node, environment);
      case "drive":
        return this.drive(node, environment);
      case "assign": {
        const path = evaluator.calls.variablePath(node.target, environment);
        if (node.delay)
          throw new Problem("misplaced", "a variable changes at once; only `<=` takes `after`", node.delay);
        return { op: "assign", ...path, value: evaluator.value(node.value, environment).code };
      }
      case "report":
        return { op: "report", name: node.name.name, value: evaluator.value(node.value, environment).code };
      case "inject":
        return { op: "inject", fault: this.faults.build(node.fault, environment) };
      case "call":
        return this.call(node, environment);
    }
  }

  /** Goes along a chain of `else if` in a loop, since it may be longer than the stack is deep. */
  private branch(first: ast.If<ast.Statement>, environment: Environment): void {
    const skipsToEnd: number[] = [];
    for (let node: typeof first | undefined = first; node; node = elseIfOf(node)) {
      const arm = node.condition;
      const condition = this.attempt(node, () => this.evaluator.condition(arm, environment));
      if (!condition) break;
      if (condition.op !== "constant") {
        const skipBody = this.emit({ op: "unless", condition, to: 0 }, node);
        this.block(node.body, environment);
        if (node.otherwise.length > 0) skipsToEnd.push(this.emit({ op: "jump", to: 0 }, node));
        this.land(skipBody);
      } else if (condition.value === 1) {
        this.block(node.body, environment);
        break;
      }
      if (!elseIfOf(node)) this.block(node.otherwise, environment);
    }
    for (const jump of skipsToEnd) this.land(jump);
  }

  private loop(condition: Code, span: Span, body: () => void): void {
    const top = this.emit({ op: "unless", condition, to: 0 }, span);
    const exits = [top];
    this.breaks.push(exits);
    try {
      body();
    } finally {
      this.breaks.pop();
    }
    this.emit({ op: "jump", to: top }, span);
    for (const exit of exits) this.land(exit);
  }

  private countedLoop(node: ast.For<ast.Statement>, environment: Environment): void {
    const { evaluator } = this;
    const { variable, from, to, inclusive } = node.iteration;
    const hold = (value: Code): Code =>
      value.op === "constant" ? value : { op: "variable", slot: this.newVariable(value, node) };
    const slot = this.newVariable(to ? evaluator.checked(from, environment, asInteger) : constantCode(0), node);
    const counter: Code = { op: "variable", slot };
    let end: Code;
    let current: Meaning = new Variable(slot, true);
    if (to) {
      end = hold(evaluator.checked(to, environment, asInteger));
    } else {
      const meaning = evaluator.evaluate(from, environment);
      const elements = isConstant(meaning) ? undefined : elementsOf(meaning, evaluator.resolver);
      if (elements && !elements.some((element) => element instanceof Computed || element instanceof Variable)) {
        [end, current] = [constantCode(elements.length), new Choice(counter, elements)];
      } else {
        const list = hold(evaluator.checked(from, environment, asList));
        [end, current] = [applyCode("len", list), new Computed(applyCode("element", list, counter))];
      }
    }
    this.loop(applyCode(inclusive ? "atMost" : "less", counter, end), node, () => {
      this.block(node.body, new Binding(variable, current, environment));
      this.emit({ op: "assign", slot, indices: [], value: applyCode("add", counter, constantCode(1)) }, node);
    });
  }

  private checkName(label: ast.Expression | undefined, unnamed: string, environment: Environment): Code {
    return label ? this.evaluator.checked(label, environment, asString) : constantCode(unnamed);
  }

  private assert(node: ast.Check<"assert" | "always">, environment: Environment): void {
    const shown: Span[] = [];
    const condition = this.evaluator.condition(node.condition, environment, shown);
    const check = this.checkName(node.label, node.kind, environment);
    this.emit(
      { op: "assert", condition, check, shown: shown.map(({ start, end }) => ({ start, end })) },
      node.condition,
    );
  }

  private edge(node: ast.Expression, environment: Environment, deadline?: Deadline): Action | undefined {
    const edge = EDGES.find((each) => node.kind === "call" && node.callee.name === each);
    if (!edge || node.kind !== "call") return undefined;
    const [subject] = bindArguments(node, EDGE, edge).values as ast.Expression[];
    const place = this.evaluator.calls.nets(subject, environment);
    if (edge !== "change" && place.width !== 1) throw widthProblem(1, place.width, subject, "`change` takes a bus");
    return { op: "awaitEdge", edge, place, deadline };
  }

  private notAnEdge(node: ast.Expression): never {
    const name = node.kind === "call" ? node.callee.name : undefined;
    const hint = name && (VERILOG_EDGES.has(name) ? `write \`${VERILOG_EDGES.get(name)}\`` : didYouMean(name, EDGES));
    throw new Problem("type", "expected `rise(x)`, `fall(x)` or `change(x)`", node, hint);
  }

  private wait(node: ast.Wait, environment: Environment): Action {
    const { evaluator } = this;
    if (this.kind === "on")
      throw new Problem("misplaced", "an `on` block may not wait", node, "use a `process` with a `loop`");
    const deadline = node.within && {
      within: evaluator.checked(node.within, environment, asDuration),
      check: this.checkName(node.label, "timeout", environment),
    };
    if (node.until)
      return { op: "awaitCondition", condition: evaluator.condition(node.subject, environment), deadline };
    const edge = this.edge(node.subject, environment, deadline);
    if (edge) return edge;
    const duration = evaluator.value(node.subject, environment);
    if (duration.width !== undefined)
      throw new Problem(
        "type",
        "expected a time or an edge",
        node.subject,
        "to wait for a condition, write `wait until`",
      );
    if (node.within) throw new Problem("misplaced", "`within` limits a wait for an edge or a condition", node.within);
    this.draws ||= duration.sample === undefined || Array.isArray(duration.sample);
    return { op: "sleep", duration: evaluator.trial(duration, node.subject, asInterval) };
  }

  private drive(node: ast.Assignment, environment: Environment): Action {
    const { evaluator } = this;
    const { builder, program, site } = evaluator.context;
    const target = evaluator.evaluate(node.target, environment);
    if (target instanceof Variable) throw mismatch("a net", target, node.target, "a variable is assigned with `=`");
    const place = evaluator.places.place(target, node.target, (option) => {
      if (option instanceof Nets && option.sizes.length > 1)
        throw mismatch("a net or a bus", option, node.target, "drive one row at a time");
      return evaluator.gates.shapes.signals(option, node.target);
    });
    builder.processDrives.push({
      table: place.table,
      process: program.processes.length,
      scope: site.scope,
      span: node,
    });
    forEachSignal(place.table, (signal) => {
      this.firstDriven ??= signal;
    });

    const value = evaluator.value(node.value, environment);
    const { code } = value;
    if (code.op === "read" && value.width !== place.width)
      throw widthProblem(place.width, value.width as number, node.value);
    const delay =
      node.delay && evaluator.checked(node.delay, environment, (given) => OPERATIONS.transport(given, time(1)));
    if (code.op === "constant" && isInteger(code.value)) {
      if (!integerFits(code.value, place.width, node.value))
        throw new Problem("width", doesNotFit(code.value, place.width), node.value);
      return { op: "drive", place, value: constantCode(OPERATIONS.truncate(code.value, place.width)), delay };
    }
    evaluator.trial(value, node.value, (sample) => Array.isArray(sample) || fitToWidth(sample, place.width));
    return { op: "drive", place, value: code, delay };
  }

  private call(node: ast.Call, environment: Environment): Action {
    const { evaluator } = this;
    const { name } = node.callee;
    if (name === "print") {
      return {
        op: "print",
        values: bindArguments(node, PRINT, name).rest.map((value) => evaluator.value(value, environment).code),
      };
    }
    if (name === "push") {
      const [list, value] = bindArguments(node, PUSH, name).values as ast.Expression[];
      return {
        op: "push",
        ...evaluator.calls.variablePath(list, environment),
        value: evaluator.value(value, environment).code,
      };
    }
    if (name === "pop") return { op: "evaluate", value: evaluator.value(node, environment).code };
    const hint = didYouMean(name, ["print", "push", "assert", "wait", "while"]);
    if (!hint) evaluator.evaluate(node, environment);
    throw new Problem("misplaced", `\`${name}(…)\` is not a statement`, node.callee, hint);
  }
}
