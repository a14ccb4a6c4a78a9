import type * as ast from "../../dsl/ast.js";
import type { Block } from "./block.js";
import type { Meaning } from "./entities.js";
import type { FileScope } from "./file-scope.js";

/** Where an expression looks up its names. */
export type Environment = Scope | Binding | Locals | FileScope;

/** One name more: the argument of a function, or the variable of a loop or a process. */
export class Binding {
  constructor(
    readonly name: ast.Name,
    /** Undefined if its definition has a mistake. */
    readonly meaning: Meaning | undefined,
    readonly parent: Environment,
  ) {}
}

/** The variables and constants that a block of a process has declared so far. */
export class Locals {
  readonly bindings = new Map<string, Binding>();

  constructor(readonly parent: Environment) {}
}

/** One instance of a module, which the iterations of its loops share. */
export interface Owner {
  /** The number of its scope in the netlist. */
  readonly id: number;
  readonly body: Block;
  readonly declaration: ast.Module | ast.Test | ast.Bundle;
  readonly outer?: Owner;
  readonly depth: number;
  /** The full names of contested wires and instances, with the loop indices cut off one by one. */
  claimed?: Map<string, { readonly name: ast.Name; readonly whole: boolean }>;
}

/** The names of one instance, or of one iteration of a loop. Each is worked out when it is first needed. */
export class Scope {
  readonly slots: unknown[];

  constructor(
    readonly block: Block,
    readonly parent: Environment,
    readonly owner: Owner,
    /** The loop indices that names declared here carry, as in `[2][0]`. */
    readonly indices: string,
    /** The hash of the path. */
    readonly key: number,
  ) {
    this.slots = new Array(block.slotCount);
  }
}
