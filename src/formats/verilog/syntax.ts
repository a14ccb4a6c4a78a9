import { Problem } from "../../diagnostics/diagnostic.js";
import { shellWord } from "../../diagnostics/shell.js";
import type { Span } from "../../diagnostics/source.js";
import type * as ast from "../../dsl/ast.js";

// The part of Verilog that is read, as it is written.

/** In femtoseconds. */
export interface Timescale {
  readonly unit: number;
  readonly precision: number;
}

export type Expression =
  | ast.Name
  | (Span &
      (
        | { readonly kind: "number"; readonly text: string }
        | {
            readonly kind: "select";
            readonly base: ast.Name;
            readonly left: Expression;
            readonly mode?: string;
            readonly right?: Expression;
          }
        | { readonly kind: "operation"; readonly operator: string; readonly operands: readonly Expression[] }
        | { readonly kind: "concatenation"; readonly count?: Expression; readonly parts: readonly Expression[] }
      ));

export type Range = readonly [left: Expression, right: Expression];

/** Rise, fall and so on; each is one value, or min, typ and max. */
export type Delays = readonly (readonly Expression[])[];

export interface Declaration {
  readonly name: ast.Name;
  readonly direction?: string;
  readonly type?: string;
  readonly range?: Range;
  readonly isSigned: boolean;
  readonly delays?: Delays;
}

export interface Parameter extends Declaration {
  readonly value: Expression;
}

export interface Connection {
  readonly port?: ast.Name;
  readonly value?: Expression;
}

export interface Instance extends Span {
  readonly kind: "instance";
  readonly type: ast.Name;
  readonly isPrimitive: boolean;
  readonly name?: ast.Name;
  readonly range?: Range;
  /** What follows `#`: delays or parameters, depending on the type. */
  readonly delays?: Delays;
  readonly parameters?: readonly Connection[];
  readonly connections: readonly Connection[];
  /** Workcraft asks for a short delay. */
  readonly isShort: boolean;
}

export interface Assignment extends Span {
  readonly kind: "assign" | "initial" | "blocking" | "nonblocking";
  readonly target: Expression;
  readonly value: Expression;
  readonly delays?: Delays;
  readonly isShort?: boolean;
}

export interface Branch {
  readonly kind: "if";
  readonly condition: Expression;
  readonly body: readonly Statement[];
  readonly otherwise: readonly Statement[];
}

export type Statement = Assignment | Branch;

/** The `if` statements of a chain of `else if`, which may be longer than the stack is deep, and its last `else`. */
export function armsOf(first: Branch): { arms: Branch[]; otherwise: readonly Statement[] } {
  const arms: Branch[] = [];
  let otherwise: readonly Statement[] = [first];
  while (otherwise.length === 1 && otherwise[0].kind === "if") {
    arms.push(otherwise[0]);
    otherwise = otherwise[0].otherwise;
  }
  return { arms, otherwise };
}

export interface Edge {
  readonly signal: Expression;
  readonly rising: boolean;
}

export interface Always extends Span {
  readonly kind: "always";
  /** A latch has none. */
  readonly edges: readonly Edge[];
  readonly body: readonly Statement[];
}

export interface Path extends Span {
  readonly sources: readonly Expression[];
  readonly targets: readonly Expression[];
  readonly isParallel: boolean;
  readonly edge?: "rise" | "fall";
  readonly condition?: Expression;
  readonly delays: Delays;
}

export interface Row extends Span {
  /** One symbol for each input; an edge has two. */
  readonly inputs: readonly string[];
  readonly state?: string;
  readonly output: string;
}

/** A module, or with `table` a user-defined primitive. */
export interface Definition {
  readonly name: ast.Name;
  readonly timescale: Timescale;
  readonly allowsImplicitNets: boolean;
  readonly ports: ast.Name[];
  /** What `defparam` sets, by the name of the instance. */
  readonly defparams: Map<string, { readonly instance: ast.Name; readonly values: Connection[] }>;
  readonly parameters: Parameter[];
  readonly declarations: Declaration[];
  readonly items: (Instance | Assignment | Always)[];
  readonly paths: Path[];
  /** Workcraft's initial state. */
  readonly starts: (Span & { readonly net: string; readonly level: number })[];
  readonly ignored: [what: string, span: Span][];
  isCell: boolean;
  /** It is a cell by `celldefine` or `specify`, or is built in, and not merely for standing in a library. */
  isDeclaredCell?: boolean;
  table?: Row[];
  /** Why it could not be read. */
  problem?: Problem;
}

export class Behavioural extends Problem {
  constructor(what: string, span: Span, file: string, module: string) {
    // Yosys splits its commands at blanks and semicolons, and takes a leading dash for an option.
    const path = file.startsWith("-") ? `./${file}` : file;
    const source = /[\s;#]/.test(path) ? `"${path}"` : path;
    const script = `read_verilog -sv ${source}; synth -top ${module}; write_verilog -noattr netlist.v`;
    const hint = `make it structural with: yosys -p ${shellWord(script)}`;
    super("unsupported", `${what} is behavioural Verilog, and only netlists are read`, span, hint);
  }
}
