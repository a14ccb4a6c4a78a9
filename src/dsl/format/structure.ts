import { PRECEDENCE } from "../precedence.js";
import type { Piece } from "./pieces.js";

/** `members` are the braces of a bundle or a `match`; `list` is any other pair whose entries commas divide. */
type GroupKind = "block" | "members" | "list" | "subscript";

/** What a pair of brackets holds. The file is a block without any. */
export interface Group {
  readonly kind: GroupKind;
  readonly depth: number;
  /** The indices of the brackets. */
  readonly open: number;
  close: number;
  /** The first token of each statement or element. */
  readonly entries: Atom[];
  /** Whether entries have the form `a = b` or `a: b`. */
  hasLabels: boolean;
  /** The indentation of the closing bracket, once the opening one is laid out. */
  indent: number;
}

/** Kinds of places to cut a line, the best first. Operators follow by precedence. */
export const CUT = { statement: 0, block: 1, comma: 2, clause: 3, choice: 4, operator: 5, list: 20, value: 21 };

/** A piece with its place in the structure. Brackets belong to the group around them. */
export interface Atom extends Piece {
  group: Group;
  opens?: Group;
  closes?: Group;
  isSpaced: boolean;
  /** Whether a line that starts here carries on an entry, and so is indented further. */
  continues: boolean;
  /** Set if a line may be cut before it. */
  cut?: number;
  /** Whether a comment before it starts its line, so that it needs no break of its own. */
  isLed: boolean;
}

type Role = "operand" | "prefix" | "sign" | "tight" | "other";

/** What the entry being read in a group still waits for. */
interface Frame {
  readonly group: Group;
  first?: string;
  choices: number;
  matches: number;
  awaitsSign: boolean;
}

const CLAUSES = ["after", "init", "within", "with", "fails", "->"];
const BEFORE_BLOCK = ["process", "loop", "else", "run"];
const HEADERS = ["module", "bundle", "test"];

function frameOf(kind: GroupKind, depth: number, open: number): Frame {
  const group = { kind, depth, open, close: -1, entries: [], hasLabels: false, indent: -1 };
  return { group, choices: 0, matches: 0, awaitsSign: false };
}

/** Reads tokens in order, and decides for each its group, the space before it and whether a line may be cut there. */
class Reader {
  private readonly frames = [frameOf("block", 0, -1)];
  private previous: Atom | undefined;
  private role: Role = "other";

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  read(atom: Atom, index: number): void {
    const role = atom.kind === "symbol" && ")]}".includes(atom.text) ? this.close(atom, index) : this.add(atom, index);
    this.role = role;
    this.previous = atom;
  }

  private close(atom: Atom, index: number): Role {
    const { group } = this.frames.pop() as Frame;
    group.close = index;
    atom.closes = group;
    atom.group = this.frame.group;
    atom.isSpaced = (group.kind === "block" || group.kind === "members") && group.entries.length > 0;
    const endsEntry = group.kind === "block" || (group.kind === "members" && this.frame.first === "bundle");
    if (endsEntry) this.frame.first = undefined;
    return endsEntry ? "other" : "operand";
  }

  private add(atom: Atom, index: number): Role {
    const { frame, previous } = this;
    const { group } = frame;
    const { text } = atom;
    const inBlock = group.kind === "block";
    const isAfterBracket = previous?.opens !== undefined;
    atom.isSpaced = isAfterBracket ? inBlock || group.kind === "members" : !["prefix", "tight"].includes(this.role);
    atom.continues = frame.first !== undefined;
    if (text === "else" && inBlock) {
      frame.first = text;
      this.join(atom);
    } else if (frame.first === undefined) {
      frame.first = text;
      group.entries.push(atom);
      if (!isAfterBracket) atom.cut = inBlock ? CUT.statement : CUT.comma;
    } else if (text === ";") {
      frame.first = undefined;
    } else if (previous?.text === ",") atom.cut = CUT.comma;
    else if (previous?.text === "=" || (previous?.text === ":" && previous.cut === undefined && atom.isSpaced)) {
      atom.cut = CUT.value;
    }
    if (atom.kind === "name" || atom.kind === "literal") return "operand";
    if (CLAUSES.includes(text)) atom.cut = CUT.clause;
    if (text === "match") frame.matches++;
    if (atom.kind === "keyword") return "other";
    return "([{".includes(text) ? this.open(atom, index) : this.symbol(atom);
  }

  /** Takes a token up to the line before, unless a comment stands between them. */
  private join(atom: Atom): void {
    if (!atom.isLed) atom.breaks = 0;
  }

  private get isInHeader(): boolean {
    return HEADERS.includes(this.frame.first ?? "");
  }

  private open(atom: Atom, index: number): Role {
    const { frame } = this;
    const followsOperand = this.role === "operand";
    let kind: GroupKind = "list";
    if (atom.text !== "{") {
      const isPortList = frame.first === "module" && atom.text === "(";
      if (followsOperand && !isPortList) atom.isSpaced = false;
      if (followsOperand && atom.text === "[") kind = "subscript";
    } else if (followsOperand || BEFORE_BLOCK.includes(this.previous?.text ?? "")) {
      kind = frame.matches > 0 || frame.first === "bundle" ? "members" : "block";
      if (frame.matches > 0) frame.matches--;
      atom.continues = false;
      this.join(atom);
    }
    this.frames.push(frameOf(kind, this.frames.length, index));
    atom.opens = this.frame.group;
    return "other";
  }

  private symbol(atom: Atom): Role {
    const { frame } = this;
    const { text } = atom;
    if (text === "," || text === ";") {
      if (frame.group.kind !== "block") frame.first = undefined;
      atom.isSpaced = false;
      atom.cut = undefined;
      this.join(atom);
    } else if (text === "." || text === ".." || text === "..=" || text === "#") {
      atom.isSpaced = text === "#" && this.isInHeader;
      return "tight";
    } else if (text === "->") frame.awaitsSign = true;
    else if (frame.awaitsSign) {
      frame.awaitsSign = false;
      atom.isSpaced = false;
      return "sign";
    } else if (text === "?" || (text === ":" && frame.choices > 0)) {
      frame.choices += text === "?" ? 1 : -1;
      atom.cut = CUT.choice;
    } else if (text === ":" || text === "=") {
      frame.group.hasLabels = true;
      atom.isSpaced = text === "=";
      if (frame.group.kind === "subscript") return "tight";
    } else if (this.role !== "operand") return "prefix";
    else if (PRECEDENCE.has(text) && !this.isDrive(text)) atom.cut = CUT.operator + (PRECEDENCE.get(text) as number);
    return "other";
  }

  /** In a statement that starts with no keyword, `<=` is mostly the assignment. */
  private isDrive(text: string): boolean {
    const { group } = this.frame;
    return text === "<=" && group.kind === "block" && group.entries.at(-1)?.kind !== "keyword";
  }
}

export function atomsOf(pieces: readonly Piece[]): Atom[] {
  const reader = new Reader();
  const atoms: Atom[] = [];
  let comments: Atom[] = [];
  for (const { text, kind, breaks } of pieces) {
    const { group } = reader.frame;
    const atom: Atom = { text, kind, breaks, group, isSpaced: true, continues: false, isLed: comments.length > 0 };
    if (kind === "comment") comments.push(atom);
    else {
      reader.read(atom, atoms.length);
      atom.isLed = comments.some((comment) => comment.breaks > 0);
      for (const comment of comments) comment.continues = atom.continues;
      if (comments.length > 0) {
        atom.isSpaced ||= !atom.closes && text !== "," && text !== ";";
        comments = [];
      }
    }
    const before = atoms.at(-1);
    if (kind === "comment" && before?.opens && before.text !== "{") atom.isSpaced = false;
    atoms.push(atom);
  }
  return atoms;
}
