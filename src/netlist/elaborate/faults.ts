import { CROSSTALK_NAMES } from "../../cells/crosstalk.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { fitToWidth } from "../../values/bitwise.js";
import { asChannel, asDuration, asInteger, asLevel, asString, type Value } from "../../values/value.js";
import { gateStruck } from "../chip.js";
import { withFaultSites } from "../edits.js";
import { findSignals, matchSignals, suggestPath } from "../glob.js";
import { netName, scopePrefix } from "../names.js";
import { branchOf, hasDelay, holdsState, isFlipFlop, type Netlist } from "../netlist.js";
import {
  actsInCell,
  type Code,
  constantCode,
  type Fault,
  type FaultKind,
  forEachSignal,
  isCaptureFault,
  type Place,
} from "../program.js";
import { bindArguments, signature } from "./arguments.js";
import { requireCodeWithinLimits } from "./code-limits.js";
import { BundleOf, type Meaning, Nets } from "./entities.js";
import { FAULTS } from "./functions.js";
import type { SizedPlace } from "./places.js";
import type { ProcessEvaluator } from "./process-evaluator.js";
import type { Environment } from "./scope.js";
import { widthProblem } from "./shapes.js";

const SIGNATURES = {
  set: signature("net, at?, width?, value?; when?"),
  seu: signature("net, at?; when?"),
  stuck: signature("net, value, at?, until?; when?"),
  drive: signature("net, expr, at?, until?; when?"),
  slow: signature("net, extra, at?, until?; when?"),
  bridge: signature("a, b, kind, at?, until?; when?"),
  setup: signature("net, at?, until?; width?, direction?, lost?, when?"),
  hold: signature("net, at?, until?; width?, direction?, when?"),
  crosstalk: signature("net, aggressors, effect, at?, until?; width?, window?, when?"),
} satisfies Record<FaultKind, unknown>;

const WIRED = ["and", "or"] as const;
/** The first two stand at the level that they end on. */
const DIRECTIONS = ["fall", "rise", "both"] as const;

/** The driver that a fault inside a gate or cell needs. */
function cellFor(kind: FaultKind): { name: string; fits: (netlist: Netlist, net: number) => boolean; hint: string } {
  if (kind === "seu") return { name: "cell that holds state", fits: holdsState, hint: "`set` strikes any net" };
  if (kind === "crosstalk")
    return {
      name: "gate with a delay",
      fits: hasDelay,
      hint: "name the far end of a wire, as in `far = near after 50ps`",
    };
  return { name: "flip-flop", fits: isFlipFlop, hint: "name the output of a `dff`" };
}

interface Target {
  readonly kind: FaultKind;
  readonly place: Place;
  readonly span: Span;
  /** A pattern is matched once every name exists; until then its place is empty. */
  readonly pattern?: { readonly text: string; readonly scope: number; readonly signals: number[] };
}

function requireOrder(at: Code | undefined, until: Code | undefined, node: ast.Expression | undefined): void {
  if (at?.op !== "constant" || until?.op !== "constant" || asDuration(until.value) >= asDuration(at.value)) return;
  throw new Problem("range", "the fault ends before it starts", node);
}

/** Elaborates the faults of `inject`, and prepares the netlist for them. */
export class Faults {
  private readonly targets: Target[] = [];

  constructor(private readonly evaluator: ProcessEvaluator) {}

  build(node: ast.Expression, environment: Environment): Fault {
    const { evaluator } = this;
    const kind = FAULTS.find((each) => node.kind === "call" && node.callee.name === each);
    if (!kind || node.kind !== "call") {
      const hint = suggestChoice(node.kind === "call" ? node.callee.name : "", FAULTS);
      throw new Problem("unknown-name", "expected a fault", node.kind === "call" ? node.callee : node, hint);
    }
    const { values } = bindArguments(node, SIGNATURES[kind], kind);
    const argument = (name: string): ast.Expression | undefined => values[SIGNATURES[kind].names.indexOf(name)];
    const code = (name: string, check: (value: Value) => unknown): Code | undefined => {
      const given = argument(name);
      return given && evaluator.checked(given, environment, check);
    };
    if ((kind === "set" || kind === "crosstalk") && !argument("width"))
      throw new Problem("argument", `\`${kind}\` needs the argument \`width\``, node);

    const { place: target, isPattern } = this.target(kind, values[0] as ast.Expression, environment);
    const [at, until, width] = ["at", "until", "width"].map((name) => code(name, asDuration));
    requireOrder(at, until, argument("until"));
    const value =
      code("value", (level) => (isPattern ? asLevel(level) : fitToWidth(level, target.width))) ??
      code("extra", asChannel);
    const fault = {
      kind,
      target,
      isPattern,
      at,
      until,
      width,
      value,
      when: this.condition(argument("when"), environment),
    };
    if (kind === "drive")
      return { ...fault, other: this.source(argument("expr") as ast.Expression, target, environment) };
    if (isCaptureFault(kind)) {
      const [direction, lost] = [argument("direction"), argument("lost")];
      const level = DIRECTIONS.indexOf(
        direction ? this.choice(direction, DIRECTIONS, "direction", environment) : "both",
      );
      const isLost = lost && evaluator.convert(lost, environment, (given) => fitToWidth(asInteger(given), 1) === 1);
      return { ...fault, value: DIRECTIONS[level] === "both" ? undefined : constantCode(level), isLost };
    }
    if (kind === "crosstalk") {
      const aggressors = this.target(kind, argument("aggressors") as ast.Expression, environment);
      const effect = this.choice(argument("effect") as ast.Expression, CROSSTALK_NAMES, "effect", environment);
      const window = argument("window");
      return {
        ...fault,
        other: aggressors.place,
        effect,
        window: window && evaluator.convert(window, environment, asDuration),
      };
    }
    if (kind !== "bridge") return fault;

    const other = this.target(kind, argument("b") as ast.Expression, environment);
    if (isPattern || other.isPattern)
      throw new Problem("argument", "a bridge joins two named nets or buses, not patterns", node);
    if (other.place.width !== target.width)
      throw widthProblem(target.width, other.place.width, argument("b"), "a bridge joins bit to bit");
    const wired = this.choice(argument("kind") as ast.Expression, WIRED, "kind of bridge", environment);
    return { ...fault, other: other.place, wired };
  }

  private choice<Word extends string>(
    node: ast.Expression,
    words: readonly Word[],
    what: string,
    environment: Environment,
  ): Word {
    const text = this.evaluator.convert(node, environment, asString);
    const word = words.find((each) => each === text);
    if (!word) throw new Problem("argument", `unknown ${what} "${text}"`, node, suggestChoice(text, words));
    return word;
  }

  private condition(node: ast.Expression | undefined, environment: Environment): number | undefined {
    const { evaluator } = this;
    return (
      node &&
      evaluator.context.program.conditions.push({
        code: requireCodeWithinLimits(evaluator.condition(node, environment)),
        span: node,
      }) - 1
    );
  }

  /** A string that is the whole path of one net means that net alone, whatever characters its name has. */
  private exactNet(meaning: Meaning): Meaning {
    if (typeof meaning !== "string") return meaning;
    const { builder, site } = this.evaluator.context;
    const naming = builder.naming();
    const signals = findSignals(naming, scopePrefix(naming, site.scope) + meaning);
    return signals?.length === 1 ? new Nets(signals[0], []) : meaning;
  }

  private target(
    kind: FaultKind,
    node: ast.Expression,
    environment: Environment,
  ): { place: SizedPlace; isPattern: boolean } {
    const { evaluator } = this;
    const meaning = this.exactNet(evaluator.evaluate(node, environment));
    if (typeof meaning === "string") {
      const pattern = { text: meaning, scope: evaluator.context.site.scope, signals: [] };
      const place = { table: pattern.signals, indices: [], width: 1 };
      this.targets.push({ kind, place, span: node, pattern });
      return { place, isPattern: true };
    }
    const signalsOf = (option: Meaning): readonly number[] =>
      option instanceof BundleOf ? option.members.flatMap(signalsOf) : evaluator.gates.shapes.signals(option, node);
    const place = evaluator.places.place(meaning, node, signalsOf);
    this.targets.push({ kind, place, span: node });
    return { place, isPattern: false };
  }

  /** The nets that a `drive` follows. */
  private source(node: ast.Expression, target: SizedPlace, environment: Environment): Place {
    const { gates, context } = this.evaluator;
    const { site } = context;
    const { anchor } = site;
    if (typeof target.table[0] === "number") site.anchor = target.table[0];
    const bits = gates.shapes.fitOrRepeat(gates.evaluate(node, environment), [target.width], node);
    site.anchor = anchor;
    const table = bits.map((bit) => context.logic.signalOf(bit));
    context.builder.processReads.push({ table, scope: site.scope, span: node });
    return { table, indices: [] };
  }

  /** Matches the patterns, and sets apart the branches that faults aim at. */
  prepare(netlist: Netlist, report: (problem: Problem) => void): Netlist {
    const sites: number[] = [];
    for (const target of this.targets) {
      const problem = target.pattern ? matchPattern(netlist, target, target.pattern) : undefined;
      if (problem) report(problem);
      const { name, fits, hint } = cellFor(target.kind);
      forEachSignal(target.place.table, (signal) => {
        const net = netlist.signals.net[signal];
        if (!actsInCell(target.kind)) sites.push(signal);
        else if (!fits(netlist, gateStruck(netlist, target.kind, net)))
          report(new Problem("argument", `\`${netName(netlist, net)}\` is not driven by a ${name}`, target.span, hint));
      });
    }
    return withFaultSites(netlist, sites);
  }
}

function matchPattern(
  netlist: Netlist,
  { kind, span }: Target,
  pattern: NonNullable<Target["pattern"]>,
): Problem | undefined {
  const { signals } = netlist;
  const matched = matchSignals(netlist, pattern.text, pattern.scope);
  const siteOf = (signal: number): number => {
    const port = actsInCell(kind) ? -1 : branchOf(signals, signal);
    const net = signals.net[signal];
    const struck = gateStruck(netlist, kind, net);
    return port >= 0 ? port : ~(struck < 0 ? net : struck);
  };
  const bySite = new Map(matched.map((signal) => [siteOf(signal), signal]));
  // A fault on a net reaches its branches already; striking those too would undo an inversion.
  const isReached = (site: number): boolean => {
    for (let at = site; at >= 0; ) {
      at = siteOf(signals.upstream[at]);
      if (bySite.has(at)) return true;
    }
    return false;
  };
  for (const [site, signal] of bySite) {
    if (actsInCell(kind) ? cellFor(kind).fits(netlist, ~site) : !isReached(site)) pattern.signals.push(signal);
  }
  if (pattern.signals.length > 0) return undefined;
  const what = matched.length === 0 ? "net" : kind === "seu" ? "net that holds state" : cellFor(kind).name;
  return new Problem(
    "unknown-name",
    `no ${what} matches "${pattern.text}"`,
    span,
    suggestPath(netlist, pattern.text, pattern.scope),
  );
}
