import { engineLimit, Problem, placed } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { BlockParser } from "./block-parser.js";
import type { Scanner } from "./scanner.js";
import { Behavioural, type Connection, type Declaration, type Definition, type Expression } from "./syntax.js";

const words = (text: string): Set<string> => new Set(text.split(" "));
const DIRECTIONS = words("input output inout");
const TYPES = words("wire tri uwire reg logic bit supply0 supply1 wand wor triand trior tri0 tri1 trireg");
const PRIMITIVES = words(
  "and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 nmos pmos rnmos rpmos cmos rcmos pullup pulldown",
);
const SWITCHES = words("tran rtran tranif0 tranif1 rtranif0 rtranif1");
const BEHAVIOURAL = words(
  "function task generate genvar for if case integer int real realtime time event typedef enum struct import final assert begin",
);
const STRENGTH = /^(supply|strong|pull|weak|highz)[01]$|^(small|medium|large)$/;

export class Parser extends BlockParser {
  private moduleName = "";

  constructor(
    scanner: Scanner,
    private readonly file: string,
  ) {
    super(scanner);
  }

  protected behavioural(what: string, span: Span = this.scanner.span()): Problem {
    return new Behavioural(what, span, this.file, this.moduleName);
  }

  /** A mistake inside a definition stays with it; one outside is thrown. */
  *definitions(): Generator<Definition> {
    const { scanner } = this;
    for (scanner.next(); scanner.kind !== "end"; ) {
      if (this.accept(";")) continue;
      if (!/^((macro)?module|primitive)$/.test(scanner.text)) throw this.expected("`module` or `primitive`");
      const { timescale, allowsImplicitNets, inCell: isCell } = scanner;
      const closer = this.take() === "primitive" ? "endprimitive" : "endmodule";
      const lists = {
        ports: [],
        defparams: new Map(),
        parameters: [],
        declarations: [],
        items: [],
        paths: [],
        starts: [],
        ignored: [],
      };
      const definition: Definition = { name: this.name(), timescale, allowsImplicitNets, isCell, ...lists };
      this.moduleName = definition.name.name;
      try {
        this.header(definition);
        for (this.readStarts(definition); !this.at(closer); this.readStarts(definition)) this.item(definition, closer);
        if (closer === "endprimitive" && !definition.table) throw this.expected("`table`");
      } catch (thrown) {
        const problem = placed(engineLimit(thrown), scanner.span());
        if (!(problem instanceof Problem) || scanner.isBroken) throw problem;
        definition.problem = problem;
        while (!this.at(closer) && !this.at("")) scanner.next();
        if (!this.at(closer)) throw problem;
      }
      scanner.next();
      if (this.accept(":")) this.name();
      yield definition;
    }
  }

  private readStarts({ starts }: Definition): void {
    let isState = false;
    for (const { text, start, end } of this.scanner.comments) {
      for (const word of isState ? (text.match(/\S+/g) ?? []) : []) {
        starts.push({ net: word.replace(/^!?\\?/, ""), level: Number(!word.startsWith("!")), start, end });
      }
      isState = /signal values at the initial state/i.test(text);
    }
  }

  private header(definition: Definition): void {
    if (this.accept("#")) {
      this.expect("(");
      if (!this.at(")")) this.parameters(definition, "parameter");
      this.expect(")");
    }
    if (this.accept("(")) {
      let head: Omit<Declaration, "name"> | undefined;
      while (!this.accept(")")) {
        if (DIRECTIONS.has(this.scanner.text)) head = this.declarationHead(definition);
        if (this.at(".") || this.at("{"))
          throw new Problem("unsupported", "a port must be a plain name", this.scanner.span());
        definition.ports.push(head ? this.declare(definition, head).name : this.name());
        // Workcraft does without the comma.
        if (this.atName()) definition.ignored.push(["missing comma between ports", this.scanner.span()]);
        else if (!this.at(")")) this.expect(",");
      }
    }
    this.expect(";");
  }

  private item(definition: Definition, closer: string): void {
    const { text, comments } = this.scanner;
    const isShort = comments.some((comment) => /should have a short delay/i.test(comment.text));
    if (text.startsWith("always") && /^always(_ff|_latch|_comb)?$/.test(text)) definition.items.push(this.always());
    else if (text === "initial") this.initial(definition);
    else if (this.accept("specify")) this.specify(definition);
    else if (closer === "endprimitive" && this.accept("table"))
      definition.table = this.table(definition.ports.length - 1);
    else {
      if (DIRECTIONS.has(text) || TYPES.has(text)) {
        const head = this.declarationHead(definition);
        this.list(() => this.declare(definition, head));
      } else if (this.accept("assign")) this.assignments(definition, isShort);
      else if (text === "parameter" || text === "localparam" || text === "specparam") this.parameters(definition, text);
      else if (this.accept("defparam")) this.list(() => this.defparam(definition));
      else if (BEHAVIOURAL.has(text)) throw this.behavioural(`\`${text}\``);
      else if (SWITCHES.has(text))
        throw new Problem("unsupported", `\`${text}\` conducts both ways, and a gate cannot`, this.scanner.span());
      else if (this.atName()) this.instances(definition, isShort);
      else if (text !== ";") throw this.expected(`a declaration, an instance or \`${closer}\``);
      this.expect(";");
    }
  }

  protected parameters({ parameters, ignored }: Definition, firstType: string): void {
    let head: Omit<Declaration, "name"> | undefined;
    this.list(() => {
      const type = /^(parameter|localparam|specparam)$/.test(this.scanner.text) ? this.take() : undefined;
      if (type || !head) {
        if (/^(integer|int|real|realtime|time|logic|bit|string)$/.test(this.scanner.text)) this.take();
        head = { type: type ?? firstType, isSigned: this.accept("signed"), range: this.range() };
      }
      const name = this.name();
      this.expect("=");
      if (name.name.startsWith("PATHPULSE$")) {
        this.delayValues();
        ignored.push(["PATHPULSE limit", name]);
        return;
      }
      const values = this.minTypMax();
      parameters.push({ ...head, name, value: values.length === 1 ? values[0] : this.operation(":", values) });
    });
  }

  private defparam({ defparams }: Definition): void {
    const instance = this.name();
    const port = this.accept(".") ? this.name() : undefined;
    if (!port || !this.accept("="))
      throw new Problem("unsupported", "`defparam` can only set a parameter of an instance in this module", instance);
    const entry = defparams.get(instance.name) ?? { instance, values: [] };
    defparams.set(instance.name, entry);
    entry.values.push({ port, value: this.argument() });
  }

  /** To be called after the opening parenthesis. */
  private strength({ ignored }: Definition): void {
    if (!STRENGTH.test(this.scanner.text)) throw this.expected("a strength");
    const span = this.scanner.span();
    if (this.list(() => this.name()).some(({ name }) => !name.startsWith("strong")))
      ignored.push(["drive strength", span]);
    this.expect(")");
  }

  private declarationHead(definition: Definition): Omit<Declaration, "name"> {
    const direction = DIRECTIONS.has(this.scanner.text) ? this.take() : undefined;
    const type = TYPES.has(this.scanner.text) ? this.take() : undefined;
    if (BEHAVIOURAL.has(this.scanner.text)) throw this.behavioural(`\`${this.scanner.text}\``);
    if (this.accept("(")) this.strength(definition);
    while (this.accept("logic") || this.accept("scalared") || this.accept("vectored") || this.accept("unsigned"));
    return { direction, type, isSigned: this.accept("signed"), range: this.range(), delays: this.delays() };
  }

  private declare({ declarations, items }: Definition, head: Omit<Declaration, "name">): Declaration {
    const name = this.name();
    const { direction, type, isSigned, range, delays } = head;
    const declaration = { name, direction, type, isSigned, range, delays };
    declarations.push(declaration);
    if (this.at("[")) throw this.behavioural("an array");
    if (this.accept("=")) {
      const kind = type === "reg" || type === "logic" || type === "bit" ? "initial" : "assign";
      items.push({ kind, target: name, value: this.value(), start: name.start, end: this.endFrom(name.start) });
    }
    return declaration;
  }

  private value(): Expression {
    const value = this.expression();
    if (this.at("(")) throw this.behavioural("a function call", value);
    return value;
  }

  private assignments(definition: Definition, isShort: boolean): void {
    if (this.accept("(")) this.strength(definition);
    const delays = this.delays();
    this.list(() => {
      const target = this.primary();
      this.expect("=");
      const { start } = target;
      definition.items.push({
        kind: "assign",
        target,
        value: this.value(),
        delays,
        isShort,
        start,
        end: this.endFrom(start),
      });
    });
  }

  /** To be called after the opening parenthesis. */
  private connections(): Connection[] {
    if (this.accept(")")) return [];
    const connections = this.list((): Connection => {
      if (!this.accept(".")) return this.at(",") || this.at(")") ? {} : { value: this.argument() };
      if (this.at("*"))
        throw new Problem("unsupported", "`.*` is not supported", this.scanner.span(), "name each port");
      const port = this.name();
      if (!this.accept("(")) return { port, value: port };
      const value = this.at(")") ? undefined : this.argument();
      this.expect(")");
      return { port, value };
    });
    this.expect(")");
    return connections;
  }

  private argument(): Expression {
    const values = this.minTypMax();
    return values.length === 1 ? values[0] : this.operation(":", values);
  }

  private instances(definition: Definition, isShort: boolean): void {
    const isPrimitive = PRIMITIVES.has(this.scanner.text);
    const type = this.name();
    let isOpen = this.accept("(");
    if (isOpen && STRENGTH.test(this.scanner.text)) {
      this.strength(definition);
      isOpen = false;
    }
    let parameters: Connection[] | undefined;
    if (!isOpen && this.accept("#"))
      parameters = this.accept("(") ? this.connections() : [{ value: this.delayValues()[0][0] }];
    const delays = parameters?.flatMap(({ value }) => (value ? [[value]] : []));
    let { start } = type;
    do {
      const name = isOpen || this.at("(") ? undefined : this.name();
      const range = name && this.range();
      if (!isOpen) this.expect("(");
      isOpen = false;
      const connections = this.connections();
      const end = this.endFrom(start);
      definition.items.push({
        kind: "instance",
        type,
        isPrimitive,
        name,
        range,
        delays,
        parameters,
        connections,
        isShort,
        start,
        end,
      });
      start = this.scanner.end;
    } while (this.accept(","));
  }
}
