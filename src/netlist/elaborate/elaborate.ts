import { type Problem, plainError } from "../../diagnostics/diagnostic.js";
import { type OptionNames, requireKnownOptions } from "../../diagnostics/options.js";
import { didYouMean, listWords, suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { topModules } from "../../dsl/walk.js";
import { lint } from "../lint.js";
import type { Netlist } from "../netlist.js";
import { forEachSignal } from "../program.js";
import { DEFAULT_SEED, type Settings } from "../settings.js";
import { warnOfIdleInputs, warnOfNoDelay, withSpec } from "../spec.js";
import { declaredStart } from "../start.js";
import { withStimulus } from "../stimulus.js";
import { BodyBuilder, FAILED_AS_EXPECTED } from "./body.js";
import { Builder } from "./builder.js";
import type { Parameters } from "./design-index.js";
import { Drivers } from "./drivers.js";
import type { Design } from "./file-scope.js";
import { Mentions } from "./mentions.js";
import { overrideConstants, overrideOf, parseFlag } from "./overrides.js";
import type { Environment, Scope } from "./scope.js";
import { collectTests, expectedFailuresOf, settingsOf } from "./tests.js";
import { Workbench } from "./workbench.js";

export interface ElaborateOptions {
  /** The test to build. It may be left out if the file has only one. */
  readonly test?: string;
  /** A module to build instead of a test. */
  readonly top?: string;
  /** Replaces parameters of the test or module, and constants of the file. */
  readonly parameters?: Parameters;
  /** Further faults, each written as after `inject`. */
  readonly inject?: readonly string[];
  /** For constants that are drawn at random. */
  readonly seed?: number;
}

const ELABORATE_OPTIONS: OptionNames<ElaborateOptions> = {
  test: true,
  top: true,
  parameters: true,
  inject: true,
  seed: true,
};

interface Root {
  readonly name: string;
  readonly node: ast.Test | ast.Module;
  readonly environment: Environment;
}

function selectTop(bench: Workbench, name: string): Root {
  const found = bench.step({ start: 0, end: 0 }, () =>
    bench.file.find("type", { kind: "name", name, start: 0, end: 0 }),
  );
  if (found?.node.kind === "module") return { name, node: found.node, environment: found.file };
  throw plainError(
    "unknown-name",
    `${bench.design.root.tree.source.path} has no module \`${name}\``,
    didYouMean(name, bench.file.names("type")),
  );
}

function selectRoot(bench: Workbench, { test, top }: ElaborateOptions): Root {
  if (test !== undefined && top !== undefined) throw plainError("usage", "choose either a test or a top module");
  if (top !== undefined) return selectTop(bench, top);
  const { source, declarations } = bench.design.root.tree;
  const tests = collectTests(bench);
  const chosen = test === undefined ? (tests.size === 1 ? [...tests.values()][0] : undefined) : tests.get(test);
  if (chosen) return chosen;
  const names = [...tests.keys()];
  const available = names.length > 0 ? `its tests are ${listWords(names.map((name) => `"${name}"`))}` : undefined;
  if (test !== undefined)
    throw plainError("unknown-name", `${source.path} has no test "${test}"`, didYouMean(test, names) ?? available);
  if (tests.size > 1)
    throw plainError("usage", `${source.path} has ${tests.size} tests; choose one with --test`, available);
  const modules = topModules(declarations.filter((node) => node.kind === "module"));
  if (modules.length === 1) return selectTop(bench, modules[0].name.name);
  const hint =
    modules.length > 0
      ? `choose a module with --top: ${listWords(
          modules.map(({ name }) => name.name),
          "or",
        )}`
      : undefined;
  throw plainError("usage", `${source.path} has no test`, hint);
}

function openRoot(bench: Workbench, { name, node, environment }: Root, parameters: Parameters): Scope {
  const names = node.parameters.map((parameter) => parameter.name.name);
  for (const given of Object.keys(parameters)) {
    if (names.includes(given) || bench.file.ownConstant(given)) continue;
    const hint = didYouMean(given, [...names, ...bench.file.names("const")]) ?? suggestChoice(given, names);
    throw plainError("unknown-name", `"${name}" has no parameter \`${given}\``, hint);
  }
  const given = node.parameters.map((parameter) => overrideOf(bench, parameters, parameter));
  return bench.resolver.openRoot(node, name, environment, given);
}

/** Builds the flat netlist of one test or module. */
export function elaborate(design: Design, options: ElaborateOptions = {}): Netlist {
  requireKnownOptions(options, ELABORATE_OPTIONS);
  const parameters = options.parameters ?? {};
  const bench = new Workbench(design, parameters);
  const { context, evaluator, problems, index } = bench;
  context.seed = options.seed ?? DEFAULT_SEED;
  overrideConstants(bench, parameters);
  const root = selectRoot(bench, options);
  const { node } = root;
  const scope = openRoot(bench, root, parameters);
  const settings: Settings = node.kind === "test" ? bench.step(node, () => settingsOf(node, scope, evaluator)) : {};
  if (options.seed === undefined && settings.seed !== undefined)
    return elaborate(design, { ...options, seed: settings.seed });
  const expectedFailures =
    node.kind === "test" ? bench.step(node, () => expectedFailuresOf(node, scope, evaluator)) : [];
  const injected = (options.inject ?? []).map((text): ast.Inject => {
    const fault = parseFlag(bench, "--inject", text.replace(/;\s*$/, ""));
    return { kind: "inject", fault, start: fault.start, end: fault.end };
  });

  const body = new BodyBuilder(evaluator, expectedFailures, new Mentions((name) => index.hasMember(name), injected));
  let { builder, program } = context;
  try {
    bench.step(node, () => {
      body.buildTemplate(node, scope, () => node.kind === "module" && body.wiring.markInputs(node, scope));
      if (body.brokenRequirements.length === 0) body.build(injected, scope);
      body.rules.buildGates();
      for (const problem of body.brokenRequirements) problems.add(problem);
    });
  } catch (thrown) {
    if (thrown !== FAILED_AS_EXPECTED) throw thrown;
    problems.throwIfFailed();
    builder = new Builder();
    builder.addScope(root.name, undefined);
    program = { processes: [], conditions: [], functions: [], variables: [] };
  }

  const report = (problem: Problem): void => problems.add(problem);
  const circuit = {
    ...bench.step(node, () => new Drivers(builder, report).resolve()),
    tables: context.logic.tables.entries,
    thresholds: builder.thresholds.entries,
    cells: builder.cells.entries,
  };
  let netlist: Netlist = {
    ...circuit,
    ...builder.naming(),
    name: root.name,
    diagnostics: [],
    settings,
    drawnWithSeed: context.effects.usesSeed ? context.seed : undefined,
    isTest: node.kind === "test",
    outputs: builder.topOutputs,
    span: { start: node.start, end: node.end },
    expectedFailures,
    failedRequirements: body.failedRequirements,
    sources: bench.sources,
    start: declaredStart(circuit),
    channels: builder.channels.entries,
    arcs: builder.arcs,
    metastability: builder.metastability,
    inlineKeys: builder.inlineKeys,
    policies: builder.policies,
    program,
  };
  const { stimulus, spec } = design;
  // A test that has failed a `require`, as it expects to, has no circuit.
  if (spec && builder === context.builder) {
    problems.throwIfFailed();
    const wires = [...(node.kind === "module" ? node.ports : []), ...node.body.filter((item) => item.kind === "wire")];
    netlist = bench.step(node, () => withSpec(netlist, wires, spec, report));
    if (!stimulus) warnOfIdleInputs(netlist, report);
    warnOfNoDelay(netlist, node.kind === "module" && node.isForeign === true, report);
  }
  if (stimulus) {
    problems.throwIfFailed();
    const inputs = new Set<number>();
    for (const { table } of builder.topInputs) forEachSignal(table, (signal) => void inputs.add(signal));
    const ports = node.kind === "module" ? node.ports : [];
    netlist = bench.step(node, () => withStimulus(netlist, ports, inputs, stimulus, report));
  }
  lint(netlist, builder.unreset.view(), report);
  if (builder === context.builder) netlist = body.faults.prepare(netlist, report);
  problems.throwIfFailed();
  return { ...netlist, diagnostics: design.diagnostics.concat(problems.diagnostics()) };
}

/** What a file offers to run. */
export interface Contents {
  readonly tests: readonly { readonly name: string; readonly parameters: readonly string[] }[];
  /** The file's own modules. `required` are the parameters without a default. */
  readonly modules: readonly {
    readonly name: string;
    readonly parameters: readonly string[];
    readonly required: readonly string[];
  }[];
  readonly constants: readonly string[];
}

/** Lists a file's tests, sweeps expanded, and its modules. `parameters` may replace constants that sweeps depend on. */
export function contentsOf(design: Design, parameters: Parameters = {}): Contents {
  const bench = new Workbench(design, parameters);
  overrideConstants(bench, parameters);
  const { declarations } = design.root.tree;
  const constants = declarations.filter((node): node is ast.Definition => node.kind === "const");
  for (const node of constants) {
    try {
      bench.resolver.fileConstant({ node, file: bench.file });
    } catch (thrown) {
      bench.context.report(thrown, node);
    }
  }
  const namesOf = (node: ast.Test | ast.Module): string[] => node.parameters.map(({ name }) => name.name);
  return {
    tests: Array.from(collectTests(bench).values(), ({ name, node }) => ({ name, parameters: namesOf(node) })),
    modules: declarations
      .filter((node) => node.kind === "module")
      .map((node) => ({
        name: node.name.name,
        parameters: namesOf(node),
        required: namesOf(node).filter((_, at) => !node.parameters[at].value),
      })),
    constants: constants.map(({ name }) => name.name),
  };
}
