import { describe, expect, test } from "vitest";
import { NS, PS } from "../support.js";
import { AWKWARD, AWKWARD_NAMES, EXACT_TIMES, LONG, MANY, MANY_NETS, SHAPES, vcdTextOf } from "./samples.js";
import { readVcd } from "./vcd-reader.js";

describe("the structure", () => {
  const vcd = readVcd(vcdTextOf(SHAPES));
  const variable = (path: string) => vcd.variable(`all_shapes/${path}`);
  const changes = (path: string) => vcd.changes(`all_shapes/${path}`).join(" ");

  test("has a legal timescale and no date", () => {
    expect(vcd.header).toEqual({ version: "anet", timescale: "1fs" });
  });

  test("has one scope for the test and one per instance", () => {
    const inner = ["pair", "pair/first", "pair/second", "s[0]", "s[1]"];
    expect(vcd.scopes.toSorted()).toEqual(["all_shapes", ...inner.map((path) => `all_shapes/${path}`)]);
  });

  test("starts from the settled levels and has each edge at its time", () => {
    expect(changes("a")).toBe("0,0 100000,1");
    expect(changes("pair/mid")).toBe("0,1 110000,0");
    expect(changes("y")).toBe("0,0 120000,1");
  });

  test("writes a bus as one vector, highest bit first, once per change", () => {
    expect(variable("d")).toMatchObject({ width: 4, range: "[3:0]" });
    expect(changes("d")).toBe("0,0000 100000,0011 200000,xx11");
    expect(variable("one")).toMatchObject({ width: 1, range: "[0:0]" });
  });

  test("writes an array row by row", () => {
    expect(variable("m[1]")).toMatchObject({ width: 3, range: "[2:0]" });
    expect([changes("m[0]"), changes("m[1]")]).toEqual(["0,000 100000,001", "0,000 100000,110"]);
  });

  test("writes the members of bundles and of arrays of bundles", () => {
    expect(changes("ch.t")).toBe("0,00 100000,10");
    expect(changes("link[1].ack")).toBe("0,0 100000,1");
  });

  test("gives aliases one code, and other nets another", () => {
    const codes = (...paths: string[]) => new Set(paths.map((path) => variable(path).code)).size;
    expect(codes("y", "same", "pair/y", "pair/second/y")).toBe(1);
    expect(codes("a", "one", "pair/a", "pair/first/a")).toBe(1);
    expect(codes("ch.t", "link[0].t", "link[1].t")).toBe(1);
    expect(codes("a", "y", "pair/mid", "m[0]", "m[1]", "s[0]/y", "s[1]/y")).toBe(7);
  });

  test("ends when the run does, though nothing changes then", () => {
    expect(vcd.endTime).toBe(300 * PS);
  });
});

test("'m can be written as z, and 'x stays x", () => {
  const vcd = readVcd(vcdTextOf(SHAPES, { meta: "z" }));
  expect(vcd.changes("all_shapes/d").at(-1)).toEqual([200 * PS, "zx11"]);
});

test("patterns choose nets, whole buses and the scopes that lead to them", () => {
  const vcd = readVcd(vcdTextOf(SHAPES, { watch: ["pair.s*.y", "d[1]", "m[1]"] }));
  expect(vcd.paths).toEqual(["all_shapes/d", "all_shapes/m[1]", "all_shapes/pair/second/y"]);
  expect(vcd.scopes).toEqual(["all_shapes", "all_shapes/pair", "all_shapes/pair/second"]);
  expect(vcd.changes("all_shapes/d")[1]).toEqual([100 * PS, "0011"]);
});

test("awkward names become distinct ASCII words, and plain ones keep their spelling", () => {
  const text = vcdTextOf(AWKWARD);
  const vcd = readVcd(text);
  expect(text).toMatch(/^[ -~\n]*$/);
  expect(vcd.scopes).toEqual(["end_of_a_test", "end_of_a_test/my_leaf"]);
  expect(new Set(vcd.paths).size).toBe(vcd.paths.length);
  const own = vcd.paths.filter((path) => !path.includes("my_leaf"));
  const rises = own.flatMap((path) => vcd.changes(path).filter(([, value]) => value === "1"));
  expect(rises).toEqual(AWKWARD_NAMES.map((_, at) => [(at + 1) * PS, "1"]));
  expect(vcd.changes("end_of_a_test/a_b").at(-1)).toEqual([2 * PS, "1"]);
});

test("times are exact up to 2^53 fs", () => {
  const [, ...changes] = readVcd(vcdTextOf(LONG)).changes("long/a");
  expect(changes.map(([time]) => time)).toEqual(EXACT_TIMES);
});

test("thousands of nets keep their own codes, in a file of several pieces", () => {
  const vcd = readVcd(vcdTextOf(MANY));
  expect(new Set(vcd.variables.map(({ code }) => code)).size).toBe(MANY_NETS + 1);
  for (let net = 0; net < MANY_NETS; net += 89)
    expect(vcd.changes(`many/n[${net}]`).join(" ")).toBe(`0,0 ${(net + 1) * PS},1`);
  expect(vcd.endTime).toBe(10 * NS);
});

test("a pulse within one instant is written, but not the passing values of zero-delay logic", () => {
  const vcd = readVcd(
    vcdTextOf(`test "t" {
      wire a, b = !a, steady = a ^ b;
      run { wait 1ps; a <= 1; wait 0ps; a <= 0; wait 1ps; }
    }`),
  );
  expect(vcd.changes("t/a").join(" ")).toBe("0,0 1000,1 1000,0");
  expect(vcd.changes("t/steady")).toEqual([[0, "1"]]);
});

test("a fault on an input port shows in that scope alone", () => {
  const vcd = readVcd(
    vcdTextOf(`module Leaf (in a) {}
    test "t" {
      wire a = 0;
      hit: Leaf(a); spared: Leaf(a);
      inject set(hit.a, at = 5ps, width = 2ps);
      run 10ps;
    }`),
  );
  expect(vcd.changes("t/hit/a").join(" ")).toBe("0,0 5000,1 7000,0");
  expect(vcd.changes("t/spared/a")).toEqual([[0, "0"]]);
});
