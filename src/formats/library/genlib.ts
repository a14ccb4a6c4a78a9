import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import { suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import type { LibraryReader, ReadContext } from "../reader.js";
import { CellBody, cellSource, storageCall, warnOfRepeats } from "./cell-body.js";
import { type Precedence, parseFormula, type Text } from "./formula.js";
import { not, substitute, variable, variablesOf } from "./logic.js";

/** A GATE or LATCH statement, with those that follow it. */
interface Entry {
  readonly name: Text;
  readonly output: Text;
  readonly formula: Text;
  readonly pins: Text[];
  /** What the formula calls the present output. */
  state?: Text;
  type?: Text;
  control?: Text;
}

const PRECEDENCE: Precedence = ["|", "^", "&"];
const KEYWORDS = ["GATE", "LATCH", "PIN", "SEQ", "CONTROL", "CONSTRAINT"];
const LATCH_TYPES = ["ASYNCH", "ACTIVE_HIGH", "ACTIVE_LOW", "RISING_EDGE", "FALLING_EDGE"];
/** Loads and delays after a PIN or CONTROL. */
const PIN_FIGURES = 6;

const BLANK = /\s+|#.*/y;
const WORD = /"([^"\n]*)"|[^\s#=;"]+/y;
const NUMBER = /[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?(?![^\s#])/iy;
const FORMULA = /(?:[^;#=]|#.*){0,100000}/y;

class Parser {
  readonly entries: Entry[] = [];
  private at = 0;

  constructor(private readonly context: ReadContext) {}

  parse(): void {
    const { text } = this.context.source;
    const nextCell = /^[ \t]*(?:GATE|LATCH)\s/gm;
    while (this.skip() < text.length) {
      const start = this.at;
      if (this.context.problems.attempt(() => this.statement())) continue;
      nextCell.lastIndex = start + 1;
      this.at = nextCell.exec(text)?.index ?? text.length;
    }
  }

  private skip(): number {
    for (BLANK.lastIndex = this.at; BLANK.test(this.context.source.text); ) this.at = BLANK.lastIndex;
    return this.at;
  }

  private read(pattern: RegExp, what: string): Text {
    const { text, base } = this.context.source;
    pattern.lastIndex = this.skip();
    const start = base + this.at;
    watchMemory("the library", start);
    const match = pattern.exec(text);
    if (!match) throw new Problem("syntax", `expected ${what}`, { start, end: start + 1 });
    this.at = pattern.lastIndex;
    return { text: match[1] ?? match[0], start, end: base + this.at };
  }

  private choice(choices: readonly string[], what: string): Text {
    const word = this.read(WORD, what);
    const text = word.text.toUpperCase();
    if (choices.includes(text)) return { ...word, text };
    throw new Problem("syntax", `\`${word.text}\` is not ${what}`, word, suggestChoice(text, choices));
  }

  private figures(count: number): void {
    for (let done = 0; done < count; done++) this.read(NUMBER, "a number");
  }

  private statement(): Entry {
    const keyword = this.choice(KEYWORDS, "a statement of genlib");
    if (keyword.text === "GATE" || keyword.text === "LATCH") return this.cell();
    const entry = this.entries.at(-1);
    if (!entry) throw new Problem("misplaced", `${keyword.text} must follow a GATE or LATCH`, keyword);
    const pin = this.read(WORD, "a pin");
    if (keyword.text === "PIN") {
      if (pin.text !== "*") entry.pins.push(pin);
      this.choice(["INV", "NONINV", "UNKNOWN"], "a phase");
      this.figures(PIN_FIGURES);
    } else if (keyword.text === "SEQ") {
      entry.state = this.read(WORD, "the name of the state, or ANY");
      entry.type = this.choice(LATCH_TYPES, "a type of latch");
    } else if (keyword.text === "CONTROL") {
      entry.control = pin;
      this.figures(PIN_FIGURES);
    } else this.figures(2);
    return entry;
  }

  private cell(): Entry {
    const name = this.read(WORD, "the name of the cell");
    this.read(NUMBER, "the area of the cell");
    const output = this.read(WORD, "the name of the output");
    this.read(/=/y, "`=`");
    const entry = { name, output, formula: this.read(FORMULA, "a function"), pins: [] };
    this.read(/;/y, "`;` after the function");
    this.entries.push(entry);
    return entry;
  }
}

/** A cell with several outputs has an entry for each. */
function translate(name: string, entries: readonly Entry[], gateDelay: number | undefined): ast.Module {
  const ports = new Map(
    entries.map(({ output }) => [output.text, build.wire(output.text, output, { direction: "out" })]),
  );
  const body = new CellBody(
    gateDelay,
    (net) => build.name(net.name, net),
    () => true,
  );
  for (const { output, formula, pins, state, type, control } of entries) {
    const target = variable(output.text, output);
    const logic = substitute(parseFormula(formula, PRECEDENCE), (net) => (net.name === state?.text ? target : net));
    const others = [...pins, ...(control ? [control] : [])].filter(({ text }) => text !== state?.text);
    for (const input of [...variablesOf(logic), ...others.map((pin) => variable(pin.text, pin))]) {
      if (!ports.has(input.name)) ports.set(input.name, build.wire(input.name, input, { direction: "in" }));
    }
    if (!type || type.text === "ASYNCH") {
      body.drive(target, logic);
      continue;
    }
    if (!control) throw new Problem("syntax", `\`${name}\` is ${type.text}, but has no CONTROL pin`, type);
    const clock = variable(control.text, control);
    const active = type.text === "ACTIVE_LOW" || type.text === "FALLING_EDGE" ? not(clock) : clock;
    body.gate(target, storageCall(body, type.text.endsWith("EDGE") ? "dff" : "latch", [logic, active], output));
  }
  return build.cell(name, [...ports.values()], body.items, entries[0].name);
}

export const readGenlib: LibraryReader = (context) => {
  const parser = new Parser(context);
  parser.parse();
  const cells = new Map<string, Entry[]>();
  const repeats: Text[] = [];
  for (const entry of parser.entries) {
    watchMemory("the library", entry.name);
    const known = cells.get(entry.name.text);
    if (!known) cells.set(entry.name.text, [entry]);
    else if (known.some(({ output }) => output.text === entry.output.text)) repeats.push(entry.name);
    else known.push(entry);
  }
  warnOfRepeats(context, repeats);
  // SIS and Petrify append a class to the name, as in "nand2:combinational", which netlists may leave out.
  for (const [name, entries] of cells) {
    const [plain] = name.split(":");
    if (!cells.has(plain)) cells.set(plain, entries);
  }
  return cellSource(context, cells, (name, entries) => translate(name, entries, context.gateDelay));
};
