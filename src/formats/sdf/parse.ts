import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { watchMemory } from "../../diagnostics/memory.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import { suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { parseCondition } from "./condition.js";
import type { Bounds, Cell, Change, Edge, Entry, Path } from "./entries.js";
import { Scanner } from "./scanner.js";
import type { Tally } from "./tally.js";

const NUMBER = /[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const PATH = /(?:[^\s()"\\]|\\.){1,10000}/y;
const EDGE = /posedge|negedge|01|10|0z|z1|1z|z0/iy;
const UNIT = /[munpf]?s/iy;
const DIVIDER = /[./]/y;
const UNITS = ["fs", "ps", "ns", "us", "ms", "s"];
const RISING = ["posedge", "01", "0z", "z1"];
const REMARKS = "SDFVERSION DATE VENDOR PROGRAM VERSION VOLTAGE PROCESS TEMPERATURE".split(" ");
const OTHER_CHECKS = [
  ..."RECOVERY REMOVAL RECREM SKEW BIDIRECTSKEW WIDTH PERIOD NOCHANGE".split(" "),
  ..."PATHCONSTRAINT PERIODCONSTRAINT SUM DIFF SKEWCONSTRAINT".split(" "),
];

/** Reads the rest of a list, given where it began. */
type Readers = Readonly<Record<string, (start: number) => void>>;

class Parser {
  private readonly scanner: Scanner;
  private design: string | undefined;
  private divider = ".";
  private scale = 1e6;
  private entries: Entry[] = [];
  private isIncrement = false;
  private hasCells = false;

  constructor(
    source: SourceFile,
    private readonly tally: Tally,
    private readonly onCell: (cell: Cell) => void,
  ) {
    this.scanner = new Scanner(source);
  }

  private list(readers: Readers): void {
    const { scanner } = this;
    const start = scanner.position;
    watchMemory("the annotated design", start);
    const keyword = scanner.open();
    if (!Object.hasOwn(readers, keyword)) {
      const hint = suggestChoice(keyword, Object.keys(readers));
      throw new Problem("syntax", `SDF has no \`${keyword}\` here`, scanner.since(start + 1), hint);
    }
    readers[keyword](start);
    scanner.expect(")");
  }

  private lists(readers: Readers): void {
    while (this.scanner.next === "(") this.list(readers);
  }

  private ignoring(keywords: readonly string[]): Readers {
    const reader = (keyword: string) => (start: number) => {
      this.tally.note(`${keyword} is ignored`, this.scanner.since(start));
      this.scanner.skipRest();
    };
    return Object.fromEntries(keywords.map((keyword) => [keyword, reader(keyword)]));
  }

  file(): void {
    const { scanner } = this;
    const contents: Readers = {
      CELL: () => this.cell(),
      DESIGN: () => {
        this.design = scanner.string();
      },
      DIVIDER: () => {
        this.divider = scanner.need(DIVIDER, "`.` or `/`");
      },
      TIMESCALE: (start) => this.timescale(start),
      ...Object.fromEntries(REMARKS.map((keyword) => [keyword, () => scanner.skipRest()])),
    };
    if (scanner.next !== "(") throw scanner.expected("`(DELAYFILE`");
    this.list({ DELAYFILE: () => this.lists(contents) });
    if (scanner.peek(/./y)) throw scanner.expected("the end of the file");
  }

  private timescale(start: number): void {
    const { scanner } = this;
    const amount = Number(scanner.need(NUMBER, "a time such as `1ns`"));
    this.scale = amount * 1000 ** UNITS.indexOf(scanner.need(UNIT, "a unit such as `ns`").toLowerCase());
    if (!(this.scale > 0)) throw new Problem("range", "the TIMESCALE must be positive", scanner.since(start));
    if (this.hasCells) throw new Problem("syntax", "the TIMESCALE must come before the cells", scanner.since(start));
  }

  private cell(): void {
    const { scanner } = this;
    let type = "";
    this.list({
      CELLTYPE: () => {
        type = (scanner.string() ?? scanner.need(PATH, "the name of a cell")).replace(/\\(.)/g, "$1").trim();
      },
    });
    const start = scanner.position;
    const parts: string[] = [];
    // Version 2.1 may give a path as one INSTANCE per level.
    do this.list({ INSTANCE: () => scanner.next !== ")" && parts.push(...this.path().parts) });
    while (scanner.keywordAhead() === "INSTANCE");
    const isWildcard = parts.at(-1) === "*";
    const instance = { parts: isWildcard ? parts.slice(0, -1) : parts, ...scanner.since(start) };
    this.entries = [];
    this.hasCells = true;
    this.lists(this.timing);
    this.onCell({ design: this.design, divider: this.divider, type, instance, isWildcard, entries: this.entries });
  }

  private readonly timing: Readers = {
    DELAY: () => this.lists(this.delayKinds),
    TIMINGCHECK: () => this.lists(this.checks),
    ...this.ignoring(["TIMINGENV", "LABEL", "CORRELATION"]),
  };

  private readonly delayKinds: Readers = {
    ABSOLUTE: () => this.delayList(false),
    INCREMENT: () => this.delayList(true),
    ...this.ignoring(["PATHPULSE", "PATHPULSEPERCENT", "GLOBALPATHPULSE"]),
  };

  private readonly delays: Readers = {
    IOPATH: (start) => this.ioPath(start),
    COND: () => {
      this.scanner.string();
      const condition = parseCondition(this.scanner);
      this.list({ IOPATH: (start) => this.ioPath(start, condition) });
    },
    CONDELSE: () => this.list({ IOPATH: (start) => this.ioPath(start) }),
    DEVICE: (start) => {
      const output = this.scanner.next === "(" ? undefined : this.path();
      this.entries.push({ kind: "path", output, ...this.change(start) });
    },
    INTERCONNECT: (start) =>
      this.entries.push({ kind: "pin", source: this.path(), load: this.path(), ...this.change(start) }),
    PORT: (start) => this.entries.push({ kind: "pin", load: this.path(), ...this.change(start) }),
    NETDELAY: (start) => this.entries.push({ kind: "net", load: this.path(), ...this.change(start) }),
  };

  private readonly checks: Readers = {
    SETUP: (start) => this.check(start, true, false),
    HOLD: (start) => this.check(start, false, true),
    SETUPHOLD: (start) => this.check(start, true, true),
    ...this.ignoring(OTHER_CHECKS),
  };

  private delayList(isIncrement: boolean): void {
    this.isIncrement = isIncrement;
    this.lists(this.delays);
  }

  private path(): Path {
    const { scanner, divider } = this;
    const start = scanner.position;
    const text = scanner.need(PATH, "a name");
    if (!text.includes("\\")) return { parts: text.split(divider), start, end: start + text.length };
    const parts = [""];
    for (let at = 0; at < text.length; at++) {
      if (text[at] === divider) parts.push("");
      else parts[parts.length - 1] += text[text[at] === "\\" ? ++at : at];
    }
    return { parts, start, end: start + text.length };
  }

  private pin(): { path: Path; edge?: Edge } {
    const { scanner } = this;
    if (!scanner.accept("(")) return { path: this.path() };
    const edge = RISING.includes(scanner.need(EDGE, "`posedge` or `negedge`").toLowerCase()) ? "rise" : "fall";
    const path = this.path();
    scanner.expect(")");
    return { path, edge };
  }

  private ioPath(start: number, condition?: ast.Expression): void {
    const { path: input, edge } = this.pin();
    const output = this.path();
    while (this.scanner.keywordAhead() === "RETAIN") this.list(this.ignoring(["RETAIN"]));
    this.entries.push({ kind: "path", input, output, edge, condition, ...this.change(start) });
  }

  private check(start: number, hasSetup: boolean, hasHold: boolean): void {
    const { scanner } = this;
    const noteCondition = (at: number): void =>
      this.tally.note("the condition of a setup or hold check is taken as always met", scanner.since(at));
    const pin = (): Path => {
      if (scanner.keywordAhead() !== "COND") return this.pin().path;
      const at = scanner.position;
      scanner.open();
      noteCondition(at);
      scanner.string();
      parseCondition(scanner);
      const { path } = this.pin();
      scanner.expect(")");
      return path;
    };
    const pinsStart = scanner.position;
    const [data, clock] = [pin(), pin()];
    const variant = scanner.textOf(scanner.since(pinsStart)).replace(/\s+/g, "");
    const [setup, hold] = [hasSetup, hasHold].map((has) => (has ? this.value(true)?.max : undefined));
    const condition = (at: number): void => {
      noteCondition(at);
      scanner.skipRest();
    };
    this.lists({ SCOND: condition, CCOND: condition });
    this.entries.push({ kind: "check", data, clock, variant, setup, hold, ...scanner.since(start) });
  }

  /** The values go by transition: 01, 10, 0z, z1, 1z, z0, then six to and from x. */
  private change(start: number): Change {
    const { scanner } = this;
    const first = scanner.position;
    const values = [this.delayValue()];
    while (scanner.next === "(") values.push(this.delayValue());
    if (values.length > 12) throw new Problem("syntax", "a delay has at most 12 values", scanner.since(first));
    if (values.slice(2).some(Boolean)) {
      const message = "delays to and from z and x are ignored, except from z where rise or fall is empty";
      this.tally.note(message, scanner.since(first));
    }
    const rise = values[0] ?? values[3];
    const fall = values.length === 1 ? rise : (values[1] ?? values[5]);
    return { rise, fall, isIncrement: this.isIncrement, start, end: scanner.since(start).end };
  }

  private delayValue(): Bounds | undefined {
    const { scanner } = this;
    const start = scanner.position;
    scanner.expect("(");
    if (scanner.next !== "(") return this.members(start, false);
    const delay = this.value(false);
    scanner.skipRest();
    scanner.expect(")");
    this.tally.note("pulse limits are ignored", scanner.since(start));
    return delay;
  }

  private value(isCheck: boolean): Bounds | undefined {
    const start = this.scanner.position;
    this.scanner.expect("(");
    return this.members(start, isCheck);
  }

  private time(): number | undefined {
    const start = this.scanner.position;
    const text = this.scanner.take(NUMBER);
    if (text === undefined) return undefined;
    const time = Math.round(Number(text) * this.scale) + 0;
    if (Math.abs(time) < LIMITS.time) return time;
    throw new Problem("limit", "a time can be at most 9s", this.scanner.since(start));
  }

  private members(start: number, isCheck: boolean): Bounds | undefined {
    const { scanner } = this;
    const members = [this.time()];
    if (scanner.accept(":")) {
      members.push(this.time());
      scanner.expect(":");
      members.push(this.time());
    }
    scanner.expect(")");
    const given = members.filter((member) => member !== undefined);
    if (given.length === 0) return undefined;
    const bounds = { min: Math.min(...given), max: Math.max(...given) };
    if (members.length === 3 && !isCheck) this.review(members, given, bounds, scanner.since(start));
    return bounds;
  }

  private review([low, typical, high]: (number | undefined)[], given: number[], bounds: Bounds, span: Span): void {
    const { tally } = this;
    if (low === undefined || high === undefined)
      tally.note("a min or max is missing, so the values that are given bound the delay", span);
    if (given.some((member, at) => member < given[at - 1]))
      tally.note("min:typ:max is out of order, so its least and greatest bound the delay", span);
    if (typical !== undefined && Math.abs(2 * typical - bounds.min - bounds.max) > 2)
      tally.note("a typical value is ignored: `--delays typ` takes the middle of min and max", span);
  }
}

/** Hands over the cells one by one, so that the file is never held as a tree. Throws at the first mistake. */
export function parseSdf(source: SourceFile, tally: Tally, onCell: (cell: Cell) => void): void {
  new Parser(source, tally, onCell).file();
}
