import { expect, test, vi } from "vitest";
import { check } from "../../src/cli/check.js";
import { DiagnosticLog } from "../../src/cli/terminal.js";
import { test as testCommand } from "../../src/cli/test.js";
import { Scanner } from "../../src/dsl/scanner.js";
import { contentsOf, elaborate, load, simulate } from "../../src/index.js";
import { Evaluator } from "../../src/netlist/elaborate/evaluator.js";
import { FileScope } from "../../src/netlist/elaborate/file-scope.js";
import { Resolver } from "../../src/netlist/elaborate/resolver.js";
import { netlistOf, scratchFolder } from "../support.js";
import { asFile } from "./support.js";

const lines = (count, line, between = "\n") => Array.from({ length: count }, (_, at) => line(at)).join(between);

function outcome(design, options) {
  const netlist = elaborate(design, options);
  const { reports } = simulate(netlist).run();
  return { reports, seed: netlist.drawnWithSeed, warnings: netlist.diagnostics, gates: netlist.gates.count };
}

test("a test is the same netlist whatever was elaborated from its design before", () => {
  const files = {
    "other.anet": "const R = random(1000000); fn other() = R;",
    "main.anet": `import "other";
      const K = 1; const ZERO = 1 / 8; const SUM = ZERO + K; const HALF = 3 / 2;
      const DRAWN = random(1000000); const LATER = DRAWN + 1; const R = random(1000000); const ON_R = R + 1;
      test "plain" { run { report k = K; } }
      test "warned" { run { report zero = ZERO; } }
      test "warned too" { run { report sum = SUM; } }
      test "divided" { wire y = clock(1ns, drift = HALF); run 1ps; }
      test "drawn" { run { report drawn = DRAWN; } }
      test "drawn too" { run { report later = LATER; } }
      test "theirs first" { run { report r = [other(), ON_R]; } }
      test "ours first" { run { report r = [ON_R, other()]; } }
      for i in 0..K { test "swept" { run { report i = i; } } }`,
  };
  const shared = load("main.anet", { files });
  const seen = new Set();
  for (const [seed, K] of [[1], [2], [1], [1, 2], [1, 3], [2]]) {
    const parameters = K ? { K } : {};
    for (const { name } of contentsOf(shared, parameters).tests) {
      const options = { test: name, seed, parameters };
      const alone = outcome(load("main.anet", { files }), options);
      expect(outcome(shared, options), name).toEqual(alone);
      seen.add(`${name} ${alone.warnings.length} ${alone.seed}`);
    }
  }
  for (const each of ["plain 0 undefined", "warned too 1 undefined", "divided 1 undefined", "drawn too 0 2"])
    expect(seen).toContain(each);
  expect(seen).toContain("swept [i=2] 0 undefined");
});

test("draws in a sweep's range are taken for every test, before those of its parameters", () => {
  const source = 'for i in [random(1)] { test "t" #(P) { run { report p = P; } } }';
  const options = { parameters: { P: "random(1000000)" } };
  const design = load("inline.anet", source);
  const first = outcome(design, options);
  expect(first.seed).toBe(1);
  expect(outcome(design, options)).toEqual(first);
});

test("`test` and `check` give each test's warnings, after the one of the design", async () => {
  for (const stream of [process.stdout, process.stderr]) vi.spyOn(stream, "write").mockReturnValue(true);
  const paths = [scratchFolder({ "a.anet": lines(3, (at) => `test "t${at}" { run 1ps * (1 / 2); }`) })];
  for (const command of [check, testCommand]) {
    const log = new DiagnosticLog(false);
    await command(paths, { jobs: 1, gateDelay: 1 }, log);
    expect(log.all.map(({ location }) => location?.line)).toEqual([undefined, 1, 2, 3]);
  }
});

/** How often the action scans a token, declares a name, evaluates an expression, tests a guard or looks in a loop. */
async function workOf(action: () => unknown) {
  const spies = [
    vi.spyOn(Scanner.prototype, "next"),
    vi.spyOn(FileScope.prototype, "declare"),
    vi.spyOn(Evaluator.prototype, "evaluate"),
    vi.spyOn(Resolver.prototype, "holds"),
    vi.spyOn(Resolver.prototype, "memberOf"),
  ];
  await action();
  const work = spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  for (const spy of spies) spy.mockRestore();
  return work;
}

async function expectLinear(actionOf: (size: number) => unknown) {
  const [small, large] = [await workOf(() => actionOf(40)), await workOf(() => actionOf(160))];
  expect(small).toBeGreaterThan(40);
  expect(large / small).toBeLessThanOrEqual(4.1);
}

test.each(
  Object.entries({
    "a sweep": (n) => `for i in 0..${n} { for j in 0..1 { test "t" { run 1ps; } } }`,
    "tests that are written out, and fail": (n) =>
      lines(n, (at) => `test "t${at}" { wire a = 0; run { wait 1ps; assert a; } }`),
    "a table of drawn vectors": (n) =>
      `const V = [for i in 0..${n}: random(9)]; for i in 0..${n} { test "t" with (seeds = 2) { run V[i] * 1ps; } }`,
    "modules and constants": (n) =>
      `${lines(n, (at) => `const D${at} = 1ps; module M${at}(in a, out y) { y = a after D${at}; }`)} test "t" { run 1ps; }`,
  }),
)("`test` and `check` do work in proportion to %s", async (_, sourceOf) => {
  vi.spyOn(process.stdout, "write").mockReturnValue(true);
  await expectLinear(async (size) => {
    const paths = [scratchFolder({ "a.anet": sourceOf(size) })];
    expect(check(paths, {}, new DiagnosticLog(true))).toBe(0);
    expect(await testCommand(paths, { jobs: 1 }, new DiagnosticLog(false))).toBeLessThan(2);
  });
});

test.each(
  Object.entries({
    "arms that declare one name": (n) => `${lines(n, (at) => `if ${at} == ${n - 1} { wire y = 0; }`, " else ")}`,
    "uses of a loop's length": (n) => `for i in 0..${n} { wire w = 0; } for i in 0..${n} { wire v = w[len(w) - 1]; }`,
  }),
)("elaboration does work in proportion to %s", (_, itemsOf) =>
  expectLinear((size) => netlistOf(asFile(itemsOf(size)))),
);
