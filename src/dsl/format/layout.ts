import { type Atom, CUT, type Group } from "./structure.js";

export const LINE_WIDTH = 120;
export const INDENT = 2;
/** A cut before this column is worth making only if the rest then fits. */
const SHORTEST_HEAD = 40;

/** The atoms from `start` up to, but without, `end`. */
export interface Line {
  readonly start: number;
  readonly end: number;
  readonly indent: number;
}

interface Cut {
  readonly depth: number;
  readonly rank: number;
  /** Decides between cuts of one depth and rank. */
  readonly merit: number;
  readonly make: () => void;
}

export function widthOf(text: string): number {
  return /[\ud800-\udbff]/.test(text) ? [...text].length : text.length;
}

/**
 * Decides where lines end. It only ever adds breaks, and stops when no rule asks for another, so its own output is
 * left as it is.
 */
class Layout {
  private hasChanged = false;
  /** The column at which each atom would end if the file were one line. */
  private readonly ends: Float64Array;

  constructor(private readonly atoms: readonly Atom[]) {
    let column = 0;
    this.ends = Float64Array.from(atoms, ({ text, isSpaced }) => {
      column += widthOf(text) + Number(isSpaced);
      return column;
    });
  }

  lines(): Line[] {
    for (;;) {
      this.hasChanged = false;
      this.balanceBrackets();
      const lines: Line[] = [];
      for (let start = 0; start < this.atoms.length; start = lines[lines.length - 1].end) lines.push(this.fit(start));
      if (!this.hasChanged) return lines;
    }
  }

  private breakBefore(atom: Atom): void {
    if (atom.breaks > 0 || (atom.isLed && !atom.closes)) return;
    atom.breaks = 1;
    this.hasChanged = true;
  }

  private isOpen({ entries: [first] }: Group): boolean {
    return first !== undefined && (first.breaks > 0 || first.isLed);
  }

  private open(group: Group): void {
    if (group.entries.length > 0) this.breakBefore(group.entries[0]);
    this.breakBefore(this.atoms[group.close]);
  }

  /** Brackets stand apart from their content at both ends or at neither; those of a block of several lines always do. */
  private balanceBrackets(): void {
    const { atoms } = this;
    let lastBreak = -1;
    for (const [index, atom] of atoms.entries()) {
      const group = atom.closes;
      if (group && group.open === index - 1) atom.breaks = 0;
      if (atom.breaks > 0 || (atom.kind === "comment" && atom.text.includes("\n"))) lastBreak = index;
      if (!group) continue;
      const isBody = group.kind === "block" || group.kind === "members";
      if (lastBreak > group.open && (isBody || atom.breaks > 0 || this.isOpen(group))) this.open(group);
      if (!isBody || (atom.group.depth > 0 && !this.isOpen(atom.group))) continue;
      // The statement behind a body starts a line, except within a one-line block.
      let next = index + 1;
      while (atoms[next]?.kind === "comment") next++;
      if (atoms[next]?.cut === CUT.statement) this.breakBefore(atoms[next]);
    }
  }

  private indentAt({ closes, group, continues }: Atom): number {
    if (closes) return closes.indent;
    return group.indent + 1 + Number(continues && (group.kind === "block" || (this.isOpen(group) && isList(group))));
  }

  /** The line that starts here, cut short if it is too long and can be. */
  private fit(start: number): Line {
    const { atoms, ends } = this;
    const indent = this.indentAt(atoms[start]);
    const limit = ends[start] - widthOf(atoms[start].text) - indent * INDENT + LINE_WIDTH;
    let end = start + 1;
    for (; end < atoms.length && atoms[end].breaks === 0; end++) {
      if (ends[end] <= limit || atoms[end].kind === "comment") continue;
      const cut = this.bestCut(start, end, limit);
      if (!cut) continue;
      cut.make();
      end = start;
    }
    let level = indent;
    for (let index = start; index < end; index++) {
      const { opens, closes, group } = atoms[index];
      if (closes) level = closes.indent;
      if (opens) opens.indent = opens.kind === "block" ? group.indent + 1 : level;
    }
    return { start, end, indent };
  }

  private restFits(from: number): boolean {
    const { atoms, ends } = this;
    const room = LINE_WIDTH - (atoms[from].group.depth + 1) * INDENT;
    for (let index = from + 1; index < atoms.length && atoms[index].breaks === 0; index++) {
      if (atoms[index].kind !== "comment" && ends[index] - ends[from - 1] > room) return false;
    }
    return true;
  }

  /** The outermost place to cut, up to the first atom that does not fit. */
  private bestCut(start: number, overflow: number, limit: number): Cut | undefined {
    const { atoms, ends } = this;
    let best: Cut | undefined;
    const offer = (cut: Cut): void => {
      if (!best || (cut.depth - best.depth || cut.rank - best.rank || best.merit - cut.merit) < 0) best = cut;
    };
    // Behind a name or a string that is too long by itself, the first chance will do.
    const first = ends[overflow - 1] > limit ? Math.max(start, overflow - 1) : start;
    for (let index = first; index <= overflow; index++) {
      const atom = atoms[index];
      const { cut: rank, opens, group } = atom;
      const { depth } = group;
      if (rank !== undefined && index > start && !atom.isLed) {
        const isEarly = rank > CUT.comma && ends[index - 1] - limit + LINE_WIDTH < SHORTEST_HEAD;
        const fits = this.restFits(index);
        const make = (): void => this.cutBefore(atom);
        if (fits || (!isEarly && rank !== CUT.value)) offer({ depth, rank, merit: index, make });
        else if (rank !== CUT.value) offer({ depth: depth + 1, rank: CUT.value, merit: index, make });
      }
      if (!opens || index === overflow || opens.entries.length === 0 || this.isOpen(opens)) continue;
      const width = ends[opens.close] - ends[index];
      const reachesOver = opens.close >= overflow;
      if (opens.kind === "block") {
        offer({ depth, rank: CUT.block, merit: index, make: () => this.spread(opens) });
      } else if (width >= SHORTEST_HEAD || (opens.kind !== "subscript" && (reachesOver || group.depth === 0))) {
        const merit = reachesOver && group.depth === 0 ? Number.MAX_SAFE_INTEGER : width;
        offer({ depth, rank: CUT.list, merit, make: () => this.open(opens) });
      }
    }
    return best;
  }

  /** Plain values fill their lines; entries with labels get one each. */
  private cutBefore(atom: Atom): void {
    const { group } = atom;
    this.breakBefore(atom);
    if (atom.cut === CUT.comma && group.kind !== "block" && group.hasLabels && this.isOpen(group)) this.spread(group);
  }

  private spread(group: Group): void {
    this.open(group);
    for (const entry of group.entries) this.breakBefore(entry);
  }
}

/** One expression in parentheses has no entries to tell its further lines from. */
function isList({ entries, hasLabels }: Group): boolean {
  return entries.length > 1 || hasLabels;
}

export function linesOf(atoms: readonly Atom[]): Line[] {
  return new Layout(atoms).lines();
}
