import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { suggestChoice } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { asString, formatValue, isQuantity, type Value } from "../../values/value.js";
import { SETTING_NAMES, type Settings, settingComplaint } from "../settings.js";
import { beyondLimit } from "./builder.js";
import type { Evaluator } from "./evaluator.js";
import { duplicate } from "./file-scope.js";
import { Binding, type Environment, type Scope } from "./scope.js";
import type { Workbench } from "./workbench.js";

/** A test, or one value of a sweep. */
export interface TestCase {
  readonly name: string;
  readonly node: ast.Test;
  /** Holds the variables of the sweeps around it. */
  readonly environment: Environment;
}

/** The file's tests by name, in order. */
/** The file's tests by name, in order. */
export function collectTests(bench: Workbench): ReadonlyMap<string, TestCase> {
  const { context } = bench;
  const collect = () => ({ tests: expandSweeps(bench), keysTaken: context.keysTaken });
  const { tests, keysTaken } = context.use(context.memoize(bench.design.root, collect));
  context.keysTaken = keysTaken;
  return tests;
}

function expandSweeps(bench: Workbench): Map<string, TestCase> {
  const { context, evaluator, problems } = bench;
  const tests = new Map<string, TestCase>();
  let iterations = 0;
  const add = (node: ast.Test, environment: Environment, labels: readonly string[]): void => {
    const name = labels.length > 0 ? `${node.name.name} [${labels.join(", ")}]` : node.name.name;
    const first = tests.get(name);
    if (first) problems.add(duplicate({ ...node.name, name }, { ...first.node.name, name }));
    tests.set(name, { name, node, environment });
    if (tests.size > LIMITS.tests) context.report(beyondLimit(LIMITS.tests, "tests in one file"), node);
  };
  const visit = (
    declarations: readonly ast.Declaration[],
    environment: Environment,
    labels: readonly string[],
  ): void => {
    for (const node of declarations) {
      if (node.kind === "test") {
        add(node, environment, labels);
      } else if (node.kind === "for") {
        const { variable } = node.iteration;
        context.begin(context.site);
        const steps = bench.step(node, () => {
          const values = evaluator.steps(node.iteration, environment);
          iterations += values.count;
          if (iterations > LIMITS.iterations) throw beyondLimit(LIMITS.iterations, "loop iterations");
          return values;
        });
        for (let at = 0; at < steps.count && node.body.length > 0; at++) {
          const value = bench.step(node, () => evaluator.requireConstant(steps.valueAt(at), node.iteration.from));
          visit(node.body, new Binding(variable, value, environment), [
            ...labels,
            `${variable.name}=${formatValue(value)}`,
          ]);
        }
      } else if (labels.length > 0) {
        problems.add(new Problem("misplaced", "a sweep holds only tests and other sweeps", node));
      }
    }
  };
  visit(bench.design.root.tree.declarations, bench.file, []);
  problems.throwIfFailed();
  return tests;
}

export function settingsOf(test: ast.Test, scope: Scope, evaluator: Evaluator): Settings {
  const settings: Record<string, unknown> = {};
  for (const { name, value: node } of test.settings) {
    const setting = SETTING_NAMES.find((each) => each === name.name);
    if (!setting)
      throw new Problem("argument", `unknown setting \`${name.name}\``, name, suggestChoice(name.name, SETTING_NAMES));
    if (setting in settings) throw new Problem("argument", `the setting \`${setting}\` is given twice`, name);
    const value = settingValue(setting, node, scope, evaluator);
    if (setting === "pass") evaluator.real(node, scope);
    settings[setting] = isQuantity(value) && value.dimension === 0 ? value.amount : value;
    const complaint = settingComplaint(setting, settings[setting]);
    if (complaint) throw new Problem("argument", complaint, node);
  }
  return settings;
}

/** A mode has no quotes on the command line, so they are easily left off here. */
function settingValue(setting: keyof Settings, node: ast.Expression, scope: Scope, evaluator: Evaluator): Value {
  try {
    return evaluator.constant(node, scope);
  } catch (thrown) {
    if (thrown instanceof Problem && node.kind === "name" && !settingComplaint(setting, node.name))
      thrown.remarks.unshift(`a mode is a string: write \`"${node.name}"\``);
    throw thrown;
  }
}

export function expectedFailuresOf({ fails }: ast.Test, scope: Scope, evaluator: Evaluator): string[] {
  return fails
    ? evaluator.convert(fails, scope, (value) => (Array.isArray(value) ? value : [value]).map(asString))
    : [];
}
