import type { Span } from "../../diagnostics/source.js";
import { type Bit, resize } from "./bits.js";
import type { Word } from "./numbers.js";

export interface Shape {
  readonly width: number;
  readonly isSigned: boolean;
}

/** An expression whose own width is known, and that gives its bits once its context has settled width and sign. */
export interface Sized extends Shape {
  at(width: number, isSigned: boolean): readonly Bit[];
}

export function fixed({ bits, isSigned, fills }: Word, span: Span): Sized {
  return { width: bits.length, isSigned, at: (width, signed) => resize(bits, width, signed || fills === true, span) };
}

export function own(sized: Sized): readonly Bit[] {
  return sized.at(sized.width, sized.isSigned);
}

export function joint(a: Shape, b: Shape): Shape {
  return { width: Math.max(a.width, b.width), isSigned: a.isSigned && b.isSigned };
}

/** Called before the rest of the chain has its bits. What it returns is called with them. */
type Step = (width: number, isSigned: boolean) => (rest: readonly Bit[]) => readonly Bit[];

/** An operation on the rest of a chain, such as `… ^ c` or `s ? a : …`. The chain is walked in a loop. */
export class Link implements Sized {
  readonly width: number;
  readonly isSigned: boolean;

  constructor(
    { width, isSigned }: Shape,
    private readonly rest: Sized,
    private readonly step: Step,
  ) {
    this.width = width;
    this.isSigned = isSigned;
  }

  at(width: number, isSigned: boolean): readonly Bit[] {
    const steps: ReturnType<Step>[] = [];
    let link: Sized = this;
    for (; link instanceof Link; link = link.rest) steps.push(link.step(width, isSigned));
    return steps.reduceRight((bits, step) => step(bits), link.at(width, isSigned));
  }
}
