import { describe, expect, test } from "vitest";
import { findWindows } from "../../../src/index.js";
import { anet, diagnosticsOf, NS, netlistOf, scratchFolder, simulationOf } from "../../support.js";

const testOf = (body: string, settings = "seed = 1") => `test "t" with (${settings}) { ${body} }`;
const analyse = (source: string, options = {}) =>
  findWindows(netlistOf(source), { observe: ["y"], targets: ["a"], ...options });
const windowsOf = (source: string, options = {}) =>
  analyse(source, options).nets[0].windows.map((ends) => ends.map((time) => time / NS));

/** Whether the simulator shows a change in `y` if this fault is injected. */
function harms(source: string, fault: string) {
  const [faultFree, struck] = [[], [fault]].map((inject) => {
    const simulation = simulationOf(source, { inject });
    simulation.run();
    return JSON.stringify(simulation.signal("y").trace);
  });
  return struck !== faultFree;
}

/** `y` shows `b` from 10ns to 12ns. */
const GATED = `wire open; wire y = b & open after 1ns;
  run { wait 10ns; open <= 1; wait 2ns; open <= 0; wait 8ns; }`;

describe("recovery takes", () => {
  test.each([
    ["the slowest rule", "wire b; rule !a -> b- after 1ns; rule !a & open -> b- after 4ns; rule a -> b+ after 6ns;", 6],
    ["the slowest path", "wire z = 0; wire b = a | z after paths(path(a, 2ns), path(z, risefall(5ns, 3ns)));", 7],
    ["the slower direction of a wire", "wire b = a after transport(risefall(3ns, 1ns));", 7],
    ["twice as long where a hazard is delivered", "wire b = a after inertial(3ns, hazard = 'm);", 4],
    ["no longer where it is allowed", "wire b = a after inertial(3ns, hazard = 'm); allow hazard;", 7],
  ])("%s", (_, path, from) => {
    expect(windowsOf(testOf(`wire a = 0 after 1ns; ${path} ${GATED}`))).toEqual([[from, 12]]);
  });
});

describe("a pulse that harms in the simulator lies in a window", () => {
  const REST = `wire low = 0 after 1ns; wire high = 1 after 1ns;`;
  const RISE = "wire x; process { wait 10ns; x <= 1; } run 20ns;";

  test.each([
    {
      name: "a hazard that is delivered late",
      source: testOf(`wire a = 0 after 1ns; wire b = a after 3ns; ${GATED}`, 'hazards = "meta"'),
      pulse: "at = 5ns, width = 1fs",
      windows: [[4, 12]],
    },
    {
      name: "a hazard of a C-element that is struck itself",
      source: testOf(
        `${REST} wire a = C(low, high, tau = 1us) after 1ns init 0; wire b = a; ${GATED}`,
        'hazards = "meta"',
      ),
      pulse: "at = 2ns, width = 1fs",
      windows: [[0, 12]],
    },
    {
      name: "a C-element that rises without delay",
      source: testOf(`${REST} wire a = C(low, high) after risefall(0ns, 1ns) init 0; wire b = a; ${GATED}`),
      pulse: "at = 2ns, width = 1fs",
      windows: [[0, 12]],
    },
    {
      name: "the condition of a path",
      source: testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns);
        wire y = x after paths(path(x, 5ns), path(x, 1ns, when = c)); ${RISE}`),
      pulse: "at = 7ns, width = 1fs",
      windows: [[7, 10]],
    },
    {
      name: "the condition of a slower path, to which the plain one yields",
      source: testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns);
        wire y = x after paths(path(x, 1ns), path(x, 5ns, when = c)); ${RISE}`),
      pulse: "at = 7ns, width = 1fs",
      windows: [[7, 10]],
    },
    {
      name: "a guard, as a gate starts anew after delivering a hazard",
      source: testOf(
        `wire a = 0 after 1ns; wire c = a after transport(1ns); wire x, y;
        rule x -> y+ after 3ns; rule !x -> y- after 3ns; rule !x & c -> y- after 1ns;
        run { wait 5ns; x <= 1; wait 1ns; x <= 0; wait 9ns; }`,
        'hazards = "meta"',
      ),
      pulse: "at = 7ns, width = 1fs",
      windows: [
        [5, 6],
        [7, 8],
      ],
    },
    {
      name: "a pending event that is taken back for one round",
      source: testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns); wire next = C(x, x);
        wire early = 1 after 8ns init 0; wire y = early & !(x & !next & c) after 5ns; ${RISE}`),
      pulse: "at = 7ns, width = 1fs",
      windows: [[7, 10]],
    },
    {
      name: "the guard of a faster rule",
      source: testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns);
        wire y; rule x -> y+ after 5ns; rule x & c -> y+ after 1ns; ${RISE}`),
      pulse: "at = 7ns, width = 1fs",
      windows: [[7, 10]],
    },
    {
      name: "a zero-delay loop that fails to let go",
      source: testOf(
        `wire a = 0 after 1ns; wire keep = a after transport(3ns); wire y = !x | (y & keep) init 1; ${RISE}`,
      ),
      pulse: "at = 7ns, width = 1ns",
      windows: [[7, 10]],
    },
    {
      name: "a net that is high for one round",
      source:
        testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns); wire next = C(x, x); wire blink = x & !next;
        wire y; rule blink & c -> y+; ${RISE}`),
      pulse: "at = 7ns, width = 1fs",
      windows: [[7, 10]],
    },
    {
      name: "one of two detectors of 'm",
      source: testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns); wire d = a after 3ns;
        wire y = metastable(c) ^ metastable(d) after transport(1ns); run 20ns;`),
      pulse: "at = 7ns, width = 1fs, value = 'm",
      windows: [[0, 20]],
    },
  ])("$name", ({ source, pulse, windows }) => {
    expect(harms(source, `set(a, ${pulse})`)).toBe(true);
    expect(windowsOf(source)).toEqual(windows);
  });

  test("an input that leaves 'm as another switches may offer the faster path", () => {
    const source = testOf(`wire a = 0 after 1ns; wire c = a | (c & !x) init 0;
      wire y = x | (c & 0 & x) after paths(path(x, 5ns), path(c, 1ns)); ${RISE}`);
    expect(harms(source, "set(a, at = 2ns, width = 1fs)")).toBe(true);
    expect(windowsOf(source)).toEqual([[0, 10]]);
  });

  test("a gate whose delay was in doubt starts to recover at once", () => {
    const source = testOf(`wire a = 0 after 1ns; wire c = a after 3ns; wire open; wire y = b & open after 1ns;
      wire b = x after paths(path(x, 1ns), path(x, 2ns, when = c)); wire x;
      process { wait 5ns; x <= 1; wait 2.5ns; open <= 1; } run 14ns;`);
    expect(windowsOf(source)).toEqual([]);
  });

  test("but the guard of a slower rule does none, and has none", () => {
    const source = testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns);
      wire y; rule x -> y+ after 1ns; rule x & c -> y+ after 5ns; ${RISE}`);
    expect([harms(source, "set(a, at = 7ns, width = 1fs)"), windowsOf(source)]).toEqual([false, []]);
  });

  test("nor does a doubt that is over within the instant, at an inertial gate", () => {
    const source =
      testOf(`wire a = 0 after 1ns; wire c = a after transport(3ns); wire next = C(x, x); wire blink = x & !next;
      wire y = blink & c after 1ns; ${RISE}`);
    expect([harms(source, "set(a, at = 7ns, width = 1fs)"), windowsOf(source)]).toEqual([false, []]);
  });
});

test.each([
  ["with a spacing", "wire b = a after transport(1ns, spacing = 9ns);", "a"],
  ["a state-holding gate with a transport delay", "wire b = C(a, 1) after transport(1ns) init 0;", "b"],
  ["a metastability window", "wire b = C(a, 1, window = 2ns) after 1ns init 0;", "b"],
  ["no open path", "wire b = a ^ z ^ open after paths(path(a, 1ns), path(z, 2ns));", "a"],
])("a strike that a gate would remember is refused at that gate: %s", (words, line, target) => {
  const source = testOf(`wire a = 0 after 1ns; wire z = 0 after 1ns;\n${line}\n${GATED}`);
  const [{ code, message, location }] = diagnosticsOf(() => analyse(source, { targets: [target], until: 15 * NS }));
  expect([code, message, location?.line]).toEqual(["unsupported", expect.stringContaining(words), 2]);
});

describe("a net that the test bench answers", () => {
  const bench = (processes: string) =>
    testOf(`wire a = 0 after 1ns; wire b; wire y = b after 1ns; var seen = 0;\n${processes}\nrun 20ns;`);

  test.each([
    "on rise(a) { b <= 1; }",
    "process { wait until a == 1; b <= 1; }",
    "on rise(a) { seen = 1; }\nprocess { wait until seen == 1; b <= 1; }",
  ])("makes the windows incomplete: %s", (processes) => {
    expect(harms(bench(processes), "set(a, at = 2ns, width = 1fs)")).toBe(true);
    expect(analyse(bench(processes))).toMatchObject({
      complete: false,
      diagnostics: [{ severity: "warning", message: expect.stringContaining("`a`"), location: { line: 2 } }],
    });
  });

  test("does not if it is only checked or counted", () => {
    const source = bench("on rise(a) { seen = seen + 1; } process { b <= 1; wait 1ns; assert a == 0; }");
    expect(analyse(source)).toMatchObject({ complete: true, diagnostics: [] });
  });

  test("does not if it is observed", () => {
    const source = bench("wire c = a after 1ns; on rise(c) { b <= 1; }");
    expect(analyse(source, { observe: ["y", "c"] })).toMatchObject({ probability: 1, complete: true });
  });

  test("may be an output that a specification waits for", () => {
    const folder = scratchFolder({
      "m.anet": "module M(in r, out a) { wire y = r after 1ns; a = r after 1ns; }",
      "m.g": ".inputs r\n.outputs a\n.graph\nr+ a+\na+ r-\nr- a-\na- r+\n.marking {<a-,r+>}\n.end\n",
    });
    const flags = "m.anet --top M --spec m.g --until 20ns --observe y --targets a";
    const { status, stdout, stderr } = anet(`windows ${flags}`.split(" "), folder);
    expect([status, stdout, stderr]).toEqual([
      0,
      expect.stringContaining("probability at least 0 "),
      expect.stringContaining("warning[ignored]: transients reach `a`"),
    ]);
  });
});

test("a strike on a gate that holds an 'm of its own leaves open when that resolves", () => {
  const source = testOf(`wire i; wire a = C(i, 1, tau = 500ps) after 1ns init 0; wire b = a; ${GATED}
    process { wait 1ns; i <= 'm; wait 3ns; i <= 0; }`);
  const simulation = simulationOf(source);
  simulation.run();
  const [held, resolved] = simulation.signal("a").trace.map(({ time }) => time / NS);
  expect(windowsOf(source)).toEqual([
    [held, resolved],
    [10, 12],
  ]);
});

test("two strikes that leave the same gate at 'm, but not for as long, end differently", () => {
  const source = testOf(`wire first, second, open; wire tick = clock(1ns); wire low = 0 after 1ns;
    wire c = c & !first init 0; wire d = d & !second init 0;
    wire b = c | d | (tick & low) after 10ns; wire y = b & open after 1ns;
    process { wait 2ns; first <= 1; wait 4ns; second <= 1; wait 8ns; open <= 1; } run 20ns;`);
  const { nets } = analyse(source, { targets: ["c", "d"], until: 2 * NS, grace: 18 * NS });
  expect(nets.map(({ probability }) => probability)).toEqual([0, 1]);
});

test("a check that fails in the grace period holds up no other process", () => {
  const source = testOf(`wire a = 0 after 1ns; wire b, open; rule a -> b+ after 1ns; wire y = b & open after 1ns;
    process { wait 15ns; assert 0; } process { wait 15ns; open <= 1; } run 10ns;`);
  expect(windowsOf(source)).toEqual([[0, 10]]);
});
