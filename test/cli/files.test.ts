import { spawnSync } from "node:child_process";
import { closeSync, existsSync, linkSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BIN, NS } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { OSCILLATOR, project } from "./designs.js";

/** The oscillator prints when it has run, so an empty standard output shows that it has not. */
const REFUSED = { status: 2, stdout: "", stderr: expect.stringMatching(/^anet: error\[file\]: /m) };

test.each(["sim a.anet --vcd absent/out.vcd", "sim a.anet --seeds 100000000 --vcd .", "test --junit a.anet/out.xml"])(
  "an output that cannot be written is reported before the run: %s",
  (command) => expect(project({ "a.anet": OSCILLATOR }).run(...command.split(" "))).toEqual(REFUSED),
);

describe("an input is never overwritten", () => {
  const FILES = {
    "a.anet": OSCILLATOR,
    "b.anet": 'import "./part.inc"; test "importer" { run T; }',
    "broken.anet": 'import "./part.inc"; module {',
    "part.inc": "const T = 1ns;",
    "plain.txt": OSCILLATOR,
  };

  test.each([
    ["by its own name", "sim plain.txt --vcd ./plain.txt"],
    ["through a symbolic link", "sim plain.txt --vcd soft.vcd"],
    ["through a hard link", "sim plain.txt --vcd hard.vcd"],
    ["as an import", "sim b.anet --vcd part.inc"],
    ["as an import of a test that is filtered out", "test a.anet b.anet --filter swings --junit part.inc"],
    ["as an import of a broken file", "test a.anet broken.anet --junit part.inc"],
    ["nor any other source, even through a link", "sim a.anet --vcd source.vcd"],
  ])("%s", (_, command) => {
    const { folder, run } = project(FILES);
    symlinkSync("plain.txt", join(folder, "soft.vcd"));
    symlinkSync("b.anet", join(folder, "source.vcd"));
    linkSync(join(folder, "plain.txt"), join(folder, "hard.vcd"));
    expect(run(...command.split(" "))).toEqual(REFUSED);
    for (const [name, content] of Object.entries(FILES)) expect(readFileSync(join(folder, name), "utf8")).toBe(content);
  });
});

test("a command that is refused leaves old outputs as they were, and no new ones", () => {
  const { folder, run } = project({ "a.anet": OSCILLATOR, "old.xml": "<old/>" });
  expect(run("test", "--junit", "old.xml", "--vcd", "absent/out.vcd")).toEqual(REFUSED);
  expect(run("test", "--junit", "both", "--vcd", "both")).toEqual(REFUSED);
  expect(readdirSync(folder)).toEqual(["a.anet", "old.xml"]);
  expect(readFileSync(join(folder, "old.xml"), "utf8")).toBe("<old/>");
});

test("the VCD is complete after a failed check, and replaces a longer file", () => {
  const { folder, run } = project({ "a.anet": OSCILLATOR, "out.vcd": "old ".repeat(10_000) });
  expect(run("sim", "a.anet", "-P", "LEAST=101", "--vcd", "out.vcd").status).toBe(1);
  const vcd = readVcd(readFileSync(join(folder, "out.vcd"), "utf8"));
  expect([vcd.changes("swings/q").length, vcd.endTime]).toEqual([101, NS]);
});

describe.runIf(existsSync("/dev/full"))("a full disk", () => {
  test("is reported for the VCD before the run", () => {
    expect(project({ "a.anet": OSCILLATOR }).run("sim", "a.anet", "--vcd", "/dev/full")).toEqual(REFUSED);
  });

  test("is reported for the JUnit report", () => {
    const result = project({ "a.anet": OSCILLATOR }).json("test", "--junit", "/dev/full");
    expect(result).toMatchObject({ exit: 2, status: "error", diagnostics: [{ code: "file" }] });
  });

  test("is reported for standard output", () => {
    const full = openSync("/dev/full", "w");
    const { status, stderr } = spawnSync(process.execPath, [BIN, "sim", "a.anet"], {
      cwd: project({ "a.anet": OSCILLATOR }).folder,
      stdio: ["ignore", full, "pipe"],
      encoding: "utf8",
    });
    closeSync(full);
    expect({ status, stdout: "", stderr }).toEqual(REFUSED);
  });
});
