import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { contentsOf, elaborate, load, statsOf, verify } from "../../src/index.js";
import { netlistOf, ROOT } from "../support.js";

const STD = join(ROOT, "lib/cells/std");
const PROOFS = join(ROOT, "lib/cells/proofs");

const LIBRARY_FILES = [
  "arbiters.anet",
  "handshake.anet",
  ...readdirSync(join(STD, "handshake")).map((name) => `handshake/${name}`),
];

const NOT_SPEED_INDEPENDENT = {
  MousetrapStage: "its latch must close before the next request comes, and nothing acknowledges that it has",
};

const benches = readdirSync(PROOFS).flatMap((file) => {
  const design = load(join(PROOFS, file));
  return contentsOf(design).tests.map(({ name }) => ({ file, name, netlist: elaborate(design, { test: name }) }));
});
const proofs = benches.filter(({ netlist }) => netlist.expectedFailures.length === 0);
const controls = benches.filter((bench) => !proofs.includes(bench));

const titled = (some) => some.map(({ file, name, netlist }) => [`${file}: ${name}`, netlist]);
const failedChecks = ({ failures }) => failures.map(({ check }) => check);

describe("the benches of lib/cells/proofs", () => {
  test.each(titled(proofs))("%s", (_, netlist) => {
    expect(verify(netlist)).toMatchObject({ status: "pass", complete: true, failures: [] });
  });

  test.each(titled(controls))("%s", (_, netlist) => {
    expect(failedChecks(verify(netlist))).toEqual(expect.arrayContaining([...netlist.expectedFailures]));
  });

  test("cover every module that is not a stated exception", () => {
    const modulesIn = (some) => new Set(some.flatMap(({ netlist }) => statsOf(netlist).map(({ module }) => module)));
    const verified = modulesIn(proofs);
    const modules = LIBRARY_FILES.flatMap((file) => contentsOf(load(join(STD, file))).modules.map(({ name }) => name));
    const exceptions = Object.keys(NOT_SPEED_INDEPENDENT);
    expect(modules.filter((name) => !verified.has(name))).toEqual(exceptions);
    expect([...modulesIn(controls)]).toEqual(expect.arrayContaining(exceptions));
  });
});

describe("a fault in the library is found", () => {
  // The bench file, a word of the test's name, the text of the library and its replacement, and a check that must fail.
  test.each([
    ["arbiters", "an arbiter", "won[i] & !ack[1 - i]", "won[i]", "exclusion"],
    ["arbiters", "a tree", " & !any([for j in 0..N if j != i: ack[j]])", "", "exclusion"],
    ["arbiters", "a tree", "serverReq = any(turn)", "serverReq = turn[0]", "deadlock"],
    ["arbiters", "a priority", " & all(shut[i - 1:0])", "", "priority"],
    ["arbiters", "a priority", "rule any(admitted)", "rule admitted[0]", "deadlock"],
    ["control", "a Muller", "C(l.req, !r.ack)", "l.req", "hazard"],
    ["control", "a toggle", "rule !a & dot ->", "rule dot ->", "turn"],
    ["bundled2", "a micropipeline", "C(l.req, !r.ack)", "l.req", "hazard"],
    ["bundled2", "a merge", "C(l[i].req, parity(", "C(parity(", "order"],
    ["bundled2", "a mux", "unserved & (sel.data == i) & l[i].req", "unserved & l[i].req", "route"],
    ["bundled2", "a demux", "C(l.req, sel.req)", "sel.req", "order"],
    ["bundled4", "a mux", "(sel.data == i) & !r.ack", "sel.data == i", "route"],
    ["bundled4", "a join", "[for i in 0..N: l[i].req], r.req", "[for i in 0..N: l[0].req], r.req", "order"],
    ["dual-rail", "a half buffer", "r.f = C(l.f, !r.ack)", "r.f = l.f", "order"],
    ["dual-rail", "a 1-of-N", "any(r.rail[i])", "any(r.rail[i][N - 1:1])", "deadlock"],
    ["dual-rail", "a merge", "C(offered[i], r.ack)", "offered[i] & r.ack", "order"],
    ["dual-rail", "a mux", "sel.t[b] : sel.f[b]", "sel.f[b] : sel.t[b]", "route"],
    ["dual-rail", "a demux", "r[i].t = C(l.t, pick)", "r[i].t = l.t & pick", "hazard"],
    ["converters", "a bundled", "l.req & !r.ack & l.data[i]", "l.req & l.data[i]", "code"],
  ])("%s, %s: `%s` becomes `%s`", (file, start, text, replacement, check) => {
    const library = readFileSync(join(STD, file === "arbiters" ? "" : "handshake", `${file}.anet`), "utf8");
    expect(library).toContain(text);
    // A file's own modules shadow those that it imports.
    const broken = library.replaceAll(text, replacement).replace(/^import .*$/gm, "");
    const path = join(PROOFS, `${file}.anet`);
    const design = load(path, readFileSync(path, "utf8") + broken);
    const names = proofs.filter((bench) => bench.file === `${file}.anet` && bench.name.startsWith(start));
    const finds = ({ name }) => failedChecks(verify(elaborate(design, { test: name }), { maxStates: 5000 }));
    expect(names.some((bench) => finds(bench).includes(check))).toBe(true);
  });
});

// A fork is isochronic where an edge on one branch causes nothing, since then nothing acknowledges it. These benches
// have no monitors and partners of one gate, so that every fork belongs to the module.
describe("the forks that must be isochronic", () => {
  test.each([
    [
      "MullerStage",
      `wire l: Handshake, r: Handshake;
       l.req = !l.ack after 1ps init 0; dut: MullerStage(l, r); r.ack = r.req after 1ps;`,
      [],
    ],
    [
      "Bundled4Fork",
      `wire l: Bundled4, r[3]: Bundled4;
       l.req = !l.ack after 1ps init 0; l.data = 0; dut: Bundled4Fork#(N = 3)(l, r);
       for i in 0..3 { r[i].ack = r[i].req after 1ps; }`,
      [],
    ],
    [
      "DualRailHalfBuffer",
      `wire l: DualRail, r: DualRail;
       l.t = !l.ack after 1ps init 0; l.f = 0; dut: DualRailHalfBuffer(l, r); r.ack = r.t | r.f after 1ps;`,
      ["r.ack"],
    ],
    ["Toggle", "wire a, dot, blank; a = dot == blank after 1ps init 0; dut: Toggle(a, dot, blank);", ["a"]],
    [
      "Arbiter",
      `wire req[2], ack[2], serverReq, serverAck;
       req = ~ack after 1ps init 0; dut: Arbiter(req, ack, serverReq, serverAck); serverAck = serverReq after 1ps;`,
      ["ack[0]", "ack[1]", "serverAck"],
    ],
    [
      "PriorityMutex",
      "wire req[2], grant[2]; req = ~grant after 1ps init 0; dut: PriorityMutex#(2)(req, grant);",
      ["dut.admitted[0]", "dut.admitted[1]", "dut.busy", "dut.shut[0]", "grant[0]", "grant[1]"],
    ],
  ])("%s", (_, body, nets) => {
    const netlist = netlistOf(`import "std/handshake"; import "std/arbiters"; test "forks" { ${body} run 1ns; }`);
    const { forks } = verify(netlist, { forks: true });
    expect(forks.count).toBeGreaterThan(0);
    expect(forks.isochronic.map(({ net }) => net).sort()).toEqual(nets);
  });
});
