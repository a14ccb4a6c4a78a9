import type * as ast from "../../dsl/ast.js";
import { elseIfOf } from "../../dsl/walk.js";

/** What can give a name a meaning in a body. */
export type Declarer = ast.Wire | ast.Instance | ast.Definition | ast.Parameter;

/** The arm of an `if` that a declaration stands in. */
export interface Guard {
  readonly item: ast.If<ast.Item>;
  readonly holds: boolean;
  readonly outer?: Guard;
}

/** One place that may declare a name. Whether it does depends on its guards. */
export interface Candidate {
  /** The declaration, or the loop that holds it. */
  readonly node: Declarer | ast.For<ast.Item>;
  readonly slot: number;
  readonly guard?: Guard;
  next?: Candidate;
}

/**
 * Which names a module, test, bundle or loop body may declare, and where. It is made once per body, so that any name
 * can be looked up before its item is reached: the order of items does not matter.
 */
export class Block {
  readonly candidates = new Map<string, Candidate>();
  /** The slots in which scopes remember the outcome of an `if` or the iterations of a `for`. */
  readonly slots = new Map<ast.Item, number>();
  readonly loops = new Map<ast.For<ast.Item>, Block>();
  /** Names with more than one declaration here or in a loop inside. Only these can clash. */
  readonly contested = new Set<string>();
  slotCount = 0;
  private readonly lastOfSeveral = new Map<string, Candidate>();

  constructor(header: readonly Declarer[], items: readonly ast.Item[]) {
    for (const node of header) this.add(node.name.name, node, this.slotCount++, undefined);
    this.scan(items, undefined);
  }

  private scan(items: readonly ast.Item[], guard: Guard | undefined): void {
    for (const item of items) {
      if (item.kind === "wire" || item.kind === "instance" || item.kind === "const" || item.kind === "var") {
        this.add(item.name.name, item, this.slotCount++, guard);
      } else if (item.kind === "if") {
        this.scanArms(item, guard);
      } else if (item.kind === "for") {
        const body = new Block([], item.body);
        const slot = this.slotCount++;
        this.loops.set(item, body);
        this.slots.set(item, slot);
        for (const name of body.candidates.keys()) this.add(name, item, slot, guard);
        for (const name of body.contested) this.contested.add(name);
      }
    }
  }

  private scanArms(first: ast.If<ast.Item>, guard: Guard | undefined): void {
    let outer = guard;
    for (let item: typeof first | undefined = first; item; item = elseIfOf(item)) {
      this.slots.set(item, this.slotCount++);
      this.scan(item.body, { item, holds: true, outer });
      outer = { item, holds: false, outer };
      if (!elseIfOf(item)) this.scan(item.otherwise, outer);
    }
  }

  private add(name: string, node: Candidate["node"], slot: number, guard: Guard | undefined): void {
    const candidate: Candidate = { node, slot, guard, next: undefined };
    const last = this.lastOfSeveral.get(name) ?? this.candidates.get(name);
    if (!last) {
      this.candidates.set(name, candidate);
      return;
    }
    last.next = candidate;
    this.lastOfSeveral.set(name, candidate);
    this.contested.add(name);
  }
}
