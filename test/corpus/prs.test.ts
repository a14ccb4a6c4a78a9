import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { elaborate, load } from "../../src/index.js";
import { play } from "../script/support.js";
import { corpusPath } from "./corpus.js";

const read = (file: string) => readFileSync(corpusPath(`prs/${file}`), "utf8");

test("every rule file loads", () => {
  const files = readdirSync(corpusPath("prs"), { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".prs"),
  );
  expect(files.length).toBeGreaterThan(0);
  for (const file of files) expect(elaborate(load(corpusPath(`prs/${file}`))).gates.count).toBeGreaterThan(0);
});

test("logic-01 gives its published times, values and causes", () => {
  const { lines, result } = play(read("hackt/logic-01.prs"), read("hackt/logic-01.prsimrc"));
  const published = read("hackt/logic-01.prsimrc-expect").split("\n");
  const events = (all: string[]) =>
    all
      .map((line) => line.trim().replace(/\s+/g, " "))
      .filter((line) => /^(\d|WARNING)/.test(line))
      .sort();
  expect(events(lines)).toEqual(events(published));
  expect(result.status).toBe("pass");
});

test("wchb-01 passes a token of each value", () => {
  const token = (value: number) => `vset L ${value}; set R.e 1; cycle; vget R; get L.e
    vset L neutral; cycle; vget R; set R.e 0; cycle; vget R; get L.e`;
  const script = `mode reset; vector L :dualrail L.d[0] L.d[1]; vector R :dualrail R.d[0] R.d[1]
    vset L neutral; set R.e 0; cycle; mode run; ${token(0)}; ${token(1)}`;
  expect(play(read("hackt/wchb-01.prs"), script).lines).toEqual(
    [0, 1].flatMap((value) => [`R [${value}] ${value}`, "L.e: 0", `R [${value}] ${value}`, "R [n] neutral", "L.e: 1"]),
  );
});

test("interference-03 inverts, and its weak feedback holds what is set", () => {
  const script = `set wee.foo2 1; set wha.bar 0; set bukkit.foo 1; cycle; get wee.bar; get wha.foo; get bukkit.bar
    get bukkit.foo; initialize; set bukkit.foo 0; cycle; get bukkit.bar; get bukkit.foo`;
  const { lines } = play(read("hackt/interference-03.prs"), script);
  expect(lines).toEqual([
    "wee.bar: 0",
    "wha.foo: 1",
    "bukkit.bar: 0",
    "bukkit.foo: 1",
    "bukkit.bar: 1",
    "bukkit.foo: 0",
  ]);
});
