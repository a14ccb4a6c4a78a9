import { Problem, type ProblemList } from "../../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../../diagnostics/source.js";
import { didYouMean, groupDigits } from "../../diagnostics/wording.js";
import type { Role } from "./declarations.js";
import { type Line, splitLines, type Word } from "./lines.js";

const ROLES = new Map<string, Role>([
  [".inputs", "input"],
  [".outputs", "output"],
  [".internal", "internal"],
  [".dummy", "dummy"],
  [".silent", "dummy"],
]);
const TITLES = [".model", ".name", ".note"];
const TIMING = [".slow", ".slowenv", ".time"];
const OTHERS = [".graph", ".state", ".marking", ".capacity", ".initial", ".mode", ".end"];
const UNTIMED = "every transition may take any time";

/** The lines of a file, sorted by what they describe, so that their order in it does not matter. */
export class Sections {
  readonly declared = new Map<string, { readonly word: Word; readonly role: Role }>();
  readonly initialStates: Line[] = [];
  readonly initialVectors: Word[] = [];
  readonly arcs: Line[] = [];
  readonly capacities: Line[] = [];
  /** `.graph`, or the `.state` of `.state graph`. */
  graph?: Word;
  marking?: { readonly keyword: Word; readonly line: Line };
  private end?: Word;
  private readonly ignored = new Map<string, { span: Span; reason: string; count: number }>();

  constructor(
    source: SourceFile,
    private readonly problems: ProblemList,
  ) {
    const { lines, annotations } = splitLines(source);
    for (const line of lines) {
      if (this.end) this.ignore("text after `.end`", line.next ?? this.end, "a file holds one specification");
      else problems.attempt(() => this.sort(line));
    }
    for (const comment of annotations) {
      const keyword = /^#@\s*(\.\w+)/.exec(comment.text)?.[1];
      if (keyword === ".init_state") this.initialVectors.push(comment);
      else if (/^#@\s*\[/.test(comment.text)) this.ignore("an ATACS delay bound", comment, UNTIMED);
      else this.ignore(`ATACS's \`#@${keyword ?? ""}\``, comment, "only the arcs decide when a transition may fire");
    }
  }

  ignore(what: string, span: Span, reason: string): void {
    const entry = this.ignored.get(what) ?? { span, reason, count: 0 };
    entry.count++;
    this.ignored.set(what, entry);
  }

  reportIgnored(): void {
    for (const [what, { span, reason, count }] of this.ignored) {
      const times = count > 1 ? ` (${groupDigits(count)} times)` : "";
      this.problems.add(new Problem("ignored", `${what} is ignored${times}`, span, reason));
    }
  }

  private sort(line: Line): void {
    if (line.next?.text.startsWith(".")) this.directive(line.word("a keyword"), line);
    else if (this.graph) this.arcs.push(line);
    else throw line.expected("a keyword such as `.inputs` or `.graph`");
  }

  private directive(keyword: Word, line: Line): void {
    const { text } = keyword;
    const role = ROLES.get(text);
    if (role) {
      while (line.next) this.declare(line.name("a name"), role);
    } else if (text === ".graph" || text === ".state") {
      this.requireFirst("graph", keyword, this.graph);
      this.graph = keyword;
      if (text === ".state") line.require("graph");
      line.finish();
    } else if (text === ".marking") {
      this.requireFirst("marking", keyword, this.marking?.keyword);
      this.marking = { keyword, line };
    } else if (text === ".capacity") {
      this.capacities.push(line);
    } else if (text === ".initial") {
      line.require("state");
      this.initialStates.push(line);
    } else if (text === ".end") {
      this.end = keyword;
      line.finish();
    } else if (text === ".mode" || TIMING.includes(text)) {
      if (text === ".mode" && line.take("SELFTIMED")) line.finish();
      else this.ignore(`\`${text}\``, keyword, UNTIMED);
    } else if (!TITLES.includes(text)) {
      const hint = didYouMean(text, [...ROLES.keys(), ...TITLES, ...TIMING, ...OTHERS]);
      throw new Problem("unsupported", `\`${text}\` is not a supported keyword`, keyword, hint);
    }
  }

  private requireFirst(what: string, keyword: Word, span?: Span): void {
    if (span) throw new Problem("duplicate", `this is a second ${what}`, keyword, { message: "first here", span });
  }

  private declare(word: Word, role: Role): void {
    const first = this.declared.get(word.text);
    if (!first) this.declared.set(word.text, { word, role });
    else if (first.role !== role) {
      const remark = { message: "first here", span: first.word };
      this.problems.add(new Problem("duplicate", `\`${word.text}\` is declared twice`, word, remark));
    }
  }
}
