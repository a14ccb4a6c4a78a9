import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { NS } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { OSCILLATOR, project } from "./designs.js";

const MIXED = `
  test "holds" { run 1ns; }
  test "breaks" { run { assert false, "oops"; } }
  test "should break" fails "oops" { run { assert false, "oops"; } }
  test "should have broken" fails "oops" { run 1ns; }`;

/** The elements of a well-formed document, in order. The parser throws on any other. */
function elementsOf(xml: string) {
  const elements: Record<string, string>[] = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ tag: name, text: "", ...attributes }));
  parser.on("text", (text) => {
    if (text.trim() !== "") elements[elements.length - 1].text += text;
  });
  parser.write(xml).close();
  return elements;
}

test("--json lists every test, and one that fails as it expects to passes", () => {
  expect(project({ "a.anet": MIXED }).json("test", "a.anet")).toMatchObject({
    exit: 1,
    status: "fail",
    passed: 2,
    failed: 2,
    tests: [
      { file: "a.anet", name: "holds", expectsFailure: false, status: "pass", seed: 1, endTime: NS, transitions: 0 },
      { name: "breaks", expectsFailure: false, status: "fail", failures: [{ check: "oops" }] },
      { name: "should break", expectsFailure: true, status: "pass" },
      { name: "should have broken", expectsFailure: true, status: "fail", failures: [{ check: "fails" }] },
    ],
  });
});

test("the text has a line per test, a way to replay each failure, and totals", () => {
  const { stdout } = project({ "a.anet": MIXED }).run("test");
  expect(stdout.match(/^ {2}(PASS|FAIL)/gm)?.join("")).toBe("  PASS  FAIL  PASS  FAIL");
  expect(stdout).toContain("anet sim a.anet --test 'should have broken' --seed 1");
  expect(stdout).toMatch(/\n2 passed, 2 failed\n$/);
});

test("folders are searched in order, each file once, without hidden folders and packages", () => {
  const one = 'test "t" { run 1ns; }';
  const { folder, json } = project({ "z.anet": one, "notes.txt": "no source" });
  for (const inner of ["sub", ".hidden", "node_modules"]) {
    mkdirSync(join(folder, inner));
    writeFileSync(join(folder, inner, "a.anet"), one);
  }
  const tests = [{ file: join("sub", "a.anet") }, { file: "z.anet" }];
  expect(json("test", ".", "z.anet")).toMatchObject({ exit: 0, status: "pass", tests });
});

test("-P reaches the tests that have that parameter", () => {
  const { json } = project({ "a.anet": OSCILLATOR, "b.anet": 'test "other" { run 1ns; }' });
  expect(json("test", "-P", "D=100ps")).toMatchObject({ exit: 0, tests: [{ reports: { edges: 10 } }, {}] });
});

test("--until before the end of a test is 3, unless another has failed", () => {
  const { run } = project({ "a.anet": MIXED });
  expect(run("test", "--until", "1ps", "--filter", "holds").status).toBe(3);
  expect(run("test", "--until", "1ps").status).toBe(1);
});

test("broken files and tests are reported, the others run, and the status is 2", () => {
  const { json } = project({
    "a.anet": "module {",
    "b.anet": 'test "bad" { wire a = nowhere; run 1ns; }\ntest "good" { run 1ns; }',
  });
  const result = json("test");
  expect(result).toMatchObject({ exit: 2, status: "error", passed: 1, tests: [{ name: "good" }] });
  expect(result.stderr).toMatch(/^a\.anet:1:8: error\[syntax\].*^b\.anet:1:23: error\[unknown-name\]/ms);
});

test("--vcd records the test that --filter leaves", () => {
  const { folder, run } = project({ "a.anet": OSCILLATOR + MIXED });
  const { status, stdout } = run("test", "--filter", "swing", "--vcd", "a.vcd");
  expect([status, stdout]).toEqual([0, expect.stringMatching(/PASS swings\n +plain\n.*a\.vcd\n\n1 passed/s)]);
  expect(readVcd(readFileSync(join(folder, "a.vcd"), "utf8")).changes("swings/q")).toHaveLength(101);
});

test("--junit is well-formed, counts as the run did, and keeps names as text", () => {
  const name = `</testcase><b a="1">&amp; ]]> 'é😀`;
  const quoted = JSON.stringify(name);
  const { folder, run } = project({
    "a&b.anet": `${MIXED}\ntest ${quoted} { run { print(${quoted}, "\u0001"); assert false, ${quoted}; } }`,
    "broken.anet": "<xml>",
  });
  expect(run("test", "--junit", "out.xml").status).toBe(2);
  const elements = elementsOf(readFileSync(join(folder, "out.xml"), "utf8"));
  const all = (tag: string) => elements.filter((element) => element.tag === tag);
  expect(elements[0]).toMatchObject({ tag: "testsuites", tests: "6", failures: "3", errors: "1" });
  expect(all("testsuite")).toMatchObject([
    { name: "a&b.anet", tests: "5", failures: "3" },
    { name: "broken.anet", errors: "1" },
  ]);
  expect(all("testcase")[4]).toMatchObject({ classname: "a&b.anet", name });
  expect(all("failure").map(({ type }) => type)).toEqual(["oops", "fails", name]);
  expect(all("failure")[0].text).toContain("a&b.anet:3:");
  expect(all("system-out")).toMatchObject([{ text: `${name} \ufffd` }]);
  expect(all("error")).toMatchObject([{ type: "syntax" }]);
});
