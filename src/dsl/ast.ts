import type { SourceFile, Span } from "../diagnostics/source.js";
import type { Value } from "../values/value.js";

// Expressions

export interface Name extends Span {
  readonly kind: "name";
  readonly name: string;
}

export interface Literal extends Span {
  readonly kind: "literal";
  readonly value: Value;
}

export type UnaryOperator = "!" | "~" | "-";
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type BinaryOperator =
  Comparison | "||" | "&&" | "|" | "^" | "&" | "<<" | ">>" | "+" | "-" | "*" | "/" | "%" | "**";

export interface Unary extends Span {
  readonly kind: "unary";
  readonly operator: UnaryOperator;
  readonly operand: Expression;
}

export interface Binary extends Span {
  readonly kind: "binary";
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Conditional extends Span {
  readonly kind: "conditional";
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
}

export interface Match extends Span {
  readonly kind: "match";
  readonly subject: Expression;
  /** The `else` arm has no pattern. */
  readonly arms: readonly { readonly pattern?: Expression; readonly value: Expression }[];
}

export interface Index extends Span {
  readonly kind: "index";
  readonly base: Expression;
  readonly index: Expression;
}

export interface Slice extends Span {
  readonly kind: "slice";
  readonly base: Expression;
  readonly high: Expression;
  readonly low: Expression;
}

export interface Member extends Span {
  readonly kind: "member";
  readonly base: Expression;
  readonly member: Name;
}

export interface NamedArgument {
  readonly name: Name;
  readonly value: Expression;
}

export interface Arguments {
  readonly positional: readonly Expression[];
  readonly named: readonly NamedArgument[];
}

export interface Call extends Span, Arguments {
  readonly kind: "call";
  readonly callee: Name;
}

export interface Sequence extends Span {
  /** `[a, b]` starts with element 0, `{a, b}` with the highest bits. */
  readonly kind: "list" | "concatenation";
  readonly elements: readonly Expression[];
}

/** `for variable in from..to`, or `for variable in from` over a list. */
export interface Iteration extends Span {
  readonly variable: Name;
  readonly from: Expression;
  readonly to?: Expression;
  readonly inclusive: boolean;
}

export interface Comprehension extends Span {
  readonly kind: "comprehension";
  readonly iteration: Iteration;
  readonly filter?: Expression;
  readonly element: Expression;
}

export type Expression =
  Name | Literal | Unary | Binary | Conditional | Match | Index | Slice | Member | Call | Sequence | Comprehension;

// What may stand among both items and statements

export interface Definition extends Span {
  readonly kind: "const" | "var";
  readonly name: Name;
  readonly value: Expression;
}

export interface For<Body> extends Span {
  readonly kind: "for";
  readonly iteration: Iteration;
  readonly body: readonly Body[];
}

export interface If<Body> extends Span {
  readonly kind: "if";
  readonly condition: Expression;
  readonly body: readonly Body[];
  readonly otherwise: readonly Body[];
}

export interface Check<Kind> extends Span {
  readonly kind: Kind;
  readonly condition: Expression;
  readonly label?: Expression;
}

export interface Inject extends Span {
  readonly kind: "inject";
  readonly fault: Expression;
}

// Statements of a process

export interface Wait extends Span {
  readonly kind: "wait";
  readonly until: boolean;
  readonly subject: Expression;
  readonly within?: Expression;
  readonly label?: Expression;
}

export interface Assignment extends Span {
  /** `net <= value` drives, `variable = value` assigns. */
  readonly kind: "drive" | "assign";
  readonly target: Expression;
  readonly value: Expression;
  readonly delay?: Expression;
}

export interface While extends Span {
  readonly kind: "while";
  /** `loop` has none. */
  readonly condition?: Expression;
  readonly body: readonly Statement[];
}

export interface Report extends Span {
  readonly kind: "report";
  readonly name: Name;
  readonly value: Expression;
}

export interface Break extends Span {
  readonly kind: "break";
}

export type Statement =
  | Definition
  | For<Statement>
  | If<Statement>
  | Check<"assert">
  | Inject
  | Wait
  | Assignment
  | While
  | Report
  | Break
  | Call;

// Items of a module or test

/** A module or bundle with its parameters: `Buffer#(W = 8)`. */
export interface Reference extends Span, Arguments {
  readonly name: Name;
}

export interface Clauses {
  readonly delay?: Expression;
  readonly init?: Expression;
}

/** A wire, a port or a member of a bundle. */
export interface Wire extends Span, Clauses {
  readonly kind: "wire";
  readonly name: Name;
  readonly direction?: "in" | "out" | "back";
  readonly sizes: readonly Expression[];
  readonly bundle?: Reference;
  readonly value?: Expression;
  /** How a foreign netlist numbers the bits, as in `[8:1]` or `[0:7]`. The right end is bit 0 here. */
  readonly range?: readonly [left: number, right: number];
  /** An input that has no effect, and may be left unconnected. */
  readonly isOptional?: boolean;
  /** What a reader knows of a wire beyond its logic. `WireRole` in the netlist explains each. */
  readonly role?: "Supply" | "Helper" | "Core" | "TriState";
}

export interface Gate extends Span, Clauses {
  readonly kind: "gate";
  readonly target: Expression;
  readonly value: Expression;
}

export interface Rule extends Span, Clauses {
  readonly kind: "rule";
  readonly guard: Expression;
  readonly target: Expression;
  readonly rising: boolean;
}

export interface Instance extends Span, Arguments {
  readonly kind: "instance";
  readonly name: Name;
  readonly module: Reference;
}

export interface Process extends Span {
  readonly kind: "process" | "run" | "on";
  /** The edge that an `on` block answers. */
  readonly trigger?: Expression;
  readonly body: readonly Statement[];
}

export interface Policy extends Span {
  readonly kind: "forbid" | "allow";
  readonly observation: Name;
  readonly target?: Expression;
}

export type Item =
  | Definition
  | For<Item>
  | If<Item>
  | Check<"require">
  | Check<"always">
  | Inject
  | Wire
  | Gate
  | Rule
  | Instance
  | Process
  | Policy;

// Declarations of a file

export interface Parameter extends Span {
  readonly kind: "parameter";
  readonly name: Name;
  readonly value?: Expression;
}

export interface Import extends Span {
  readonly kind: "import";
  readonly path: string;
}

export interface Fn extends Span {
  readonly kind: "fn";
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly body: Expression;
}

export interface Bundle extends Span {
  readonly kind: "bundle";
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly members: readonly Wire[];
}

export interface Module extends Span {
  readonly kind: "module";
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly ports: readonly Wire[];
  /** Translated from another format, where outputs may be left unconnected. */
  readonly isForeign?: boolean;
  /** A library cell. Its body is a model of what the cell does, and not of what is in it. */
  readonly isCell?: boolean;
  /** A foreign module with default parameters that its own file never uses. It counts only where it is named. */
  readonly isSpare?: boolean;
  readonly body: readonly Item[];
}

export interface Test extends Span {
  readonly kind: "test";
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly settings: readonly NamedArgument[];
  readonly fails?: Expression;
  readonly body: readonly Item[];
}

export type Declaration = Import | Definition | Fn | Bundle | Module | Test | For<Declaration>;

export interface SyntaxTree {
  readonly source: SourceFile;
  readonly declarations: readonly Declaration[];
}
