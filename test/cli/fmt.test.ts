import { chmodSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { anet, scratchFolder } from "../support.js";

const UGLY = "const   A=1   ;";
const NEAT = "const A = 1;\n";
const read = (folder, name) => readFileSync(join(folder, name), "utf8");

test("--check names the files that would change, and writes nothing", () => {
  const folder = scratchFolder({ "a.anet": UGLY, "b.anet": NEAT });
  const { status, stdout } = anet(["fmt", "--check", "--json", "."], folder);
  expect([status, JSON.parse(stdout)]).toEqual([
    1,
    { status: "fail", changed: ["a.anet"], unchanged: 1, diagnostics: [] },
  ]);
  expect(read(folder, "a.anet")).toBe(UGLY);
  expect(anet(["fmt", "--check", "b.anet"], folder).status).toBe(0);
});

test("modes and links stay, and a formatted file is not touched", () => {
  const folder = scratchFolder({ target: UGLY, "hard.anet": UGLY, "neat.anet": NEAT });
  const at = (name) => join(folder, name);
  chmodSync(at("target"), 0o640);
  symlinkSync("target", at("soft.anet"));
  linkSync(at("hard.anet"), at("twin"));
  const { ino, mtimeMs } = statSync(at("neat.anet"));
  expect(anet(["fmt", "."], folder).status).toBe(0);
  expect([read(folder, "target"), read(folder, "twin")]).toEqual([NEAT, NEAT]);
  expect(statSync(at("target")).mode & 0o777).toBe(0o640);
  expect(lstatSync(at("soft.anet")).isSymbolicLink()).toBe(true);
  expect(statSync(at("neat.anet"))).toMatchObject({ ino, mtimeMs });
  expect(readdirSync(folder)).toHaveLength(5);
});

test("bad files are reported and left alone, and the rest are formatted", () => {
  const folder = scratchFolder({ "bad.anet": "const  = 1;", "c.v": UGLY, "good.anet": UGLY });
  const { status, stdout } = anet(["fmt", "--json", "bad.anet", "c.v", "none.anet", "good.anet"], folder);
  expect(status).toBe(2);
  expect(JSON.parse(stdout).diagnostics).toMatchObject([
    { code: "syntax", location: { file: "bad.anet", line: 1, column: 8 } },
    { code: "unsupported" },
    { code: "file" },
  ]);
  expect(["bad.anet", "c.v", "good.anet"].map((name) => read(folder, name))).toEqual(["const  = 1;", UGLY, NEAT]);
});

test("a folder without sources is an error", () => {
  expect(anet(["fmt", "--check", "."], scratchFolder()).status).toBe(2);
});
