import { spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { CHUNK_CHARACTERS, jsonChunks } from "../../src/cli/json.js";
import { BIN } from "../support.js";
import { OSCILLATOR, project } from "./designs.js";

const BUFFER = 'test "t" { wire q = !q after 10ps init 0, y = q after 1ps; run 100ps; }';

function expectAsStringified(value: object) {
  expect(Buffer.concat(jsonChunks(value)).toString()).toBe(`${JSON.stringify(value, undefined, 2)}\n`);
}

test("the chunks are the text of JSON.stringify", () => {
  fc.assert(
    fc.property(fc.object({ withTypedArray: true, withDate: true }), (value) => expectAsStringified(value)),
    { seed: 1 },
  );
  expectAsStringified({ absent: undefined, list: [undefined, Number.NaN, [], {}], inner: { absent: undefined } });
});

test("a long text is cut into chunks, but not inside a character", () => {
  const value = { text: `${'"'.repeat(CHUNK_CHARACTERS - 1)}${"😀".repeat(2 * CHUNK_CHARACTERS)}` };
  expectAsStringified(value);
  expect(jsonChunks(value).length).toBeGreaterThan(4);
});

test.runIf(existsSync("/dev/full")).each([
  ["sim", "--html"],
  ["windows", "--observe", "y", "--html"],
  ["campaign", "--runs", "2", "--csv"],
])("when a file of anet %s fails after the run, the error is the only object", (command, ...flags) => {
  expect(project({ "a.anet": BUFFER }).json(command, "a.anet", ...flags, "/dev/full")).toMatchObject({
    exit: 2,
    status: "error",
    diagnostics: [{ code: "file", message: "cannot write /dev/full: the disk is full" }],
  });
});

test.runIf(existsSync("/dev/full")).each([[[]], [["--json"]]])("results that are lost are an error %j", (flags) => {
  const full = openSync("/dev/full", "w");
  onTestFinished(() => closeSync(full));
  const { status, stderr } = spawnSync(process.execPath, [BIN, "check", "a.anet", ...flags], {
    cwd: project({ "a.anet": OSCILLATOR }).folder,
    stdio: ["ignore", full, "pipe"],
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([2, "anet: error[file]: cannot write to standard output: the disk is full\n"]);
});
