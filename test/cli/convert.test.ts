import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { anet, scratchFolder } from "../support.js";

const RULES = "a -> y-\n~a -> y+\n";

function convertIn(folder: string, ...args: string[]) {
  const { status, stdout } = anet(["convert", "--json", ...args], folder);
  return [status, ...JSON.parse(stdout).diagnostics.map(({ code }) => code)];
}

test("an input is never overwritten, under whatever name, even if it is only imported", () => {
  const folder = scratchFolder({ "inv.prs": RULES, "top.anet": 'import "./inv.prs"; module T (in a) {}' });
  symlinkSync("inv.prs", join(folder, "soft.prs"));
  linkSync(join(folder, "inv.prs"), join(folder, "hard.prs"));
  for (const output of ["inv.prs", "soft.prs", "hard.prs"])
    expect(convertIn(folder, "inv.prs", "-o", output)).toEqual([2, "file"]);
  expect(convertIn(folder, "top.anet", "-o", "inv.prs")).toEqual([2, "file"]);
  expect(readFileSync(join(folder, "inv.prs"), "utf8")).toBe(RULES);
});

test("a bad output is reported before a bad input", () => {
  const folder = scratchFolder({ "bad.anet": "module" });
  mkdirSync(join(folder, "folder.v"));
  expect(convertIn(folder, "bad.anet", "-o", "missing/out.v")).toEqual([2, "file"]);
  expect(convertIn(folder, "bad.anet", "-o", "folder.v")).toEqual([2, "file"]);
  expect(convertIn(folder, "bad.anet", "-o", "out.txt")).toEqual([2, "usage"]);
});

test("a failed conversion leaves an old output whole, and a good one replaces it", () => {
  const folder = scratchFolder({
    "ff.anet": "module F (in d, c, out q) { q = dff(d, c); }",
    "inv.prs": RULES,
    "out.prs": "old",
  });
  expect(convertIn(folder, "ff.anet", "-o", "out.prs")).toEqual([2, "unsupported"]);
  expect(convertIn(folder, "ff.anet", "-o", "new.anet")).toEqual([2, "usage"]);
  expect(readFileSync(join(folder, "out.prs"), "utf8")).toBe("old");
  expect(convertIn(folder, "inv.prs", "-o", "out.prs")).toEqual([0]);
  expect(readFileSync(join(folder, "out.prs"), "utf8")).toBe('after 10 ~"a" -> "y"+\nafter 10 "a" -> "y"-\n');
  expect(readdirSync(folder).sort()).toEqual(["ff.anet", "inv.prs", "out.prs"]);
});
