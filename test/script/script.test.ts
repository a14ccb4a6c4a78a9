import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { anet, diagnosticsOf, PS, scratchFolder } from "../support.js";
import { play } from "./support.js";

const CHAIN = "a -> b-\n~a -> b+\nb -> c-\n~b -> c+\n";
const RING = "go & y -> y-\n~go | ~y -> y+\n";

test("`set` waits for time to run, and `initialize` starts again", () => {
  const script = "set a 0; get a; cycle; get c; status 0; status 0 ^c; initialize; status X; watch a; set a 1; cycle";
  expect(play(CHAIN, script).lines).toEqual(["a: X", "c: 0", "a c", "c", "a b c", "0 a : 1"]);
});

test("`step` counts moves of time, and `advance` stops short of its end", () => {
  expect(play(CHAIN, "set a 0; step; get b; get c; advance 10; get c; advance; get c").lines).toEqual([
    "b: 1",
    "c: X",
    "c: X",
    "c: 0",
  ]);
});

test("a net that is set against its rules switches back", () => {
  expect(play(CHAIN, "set a 0; cycle; watch c; set c 1; cycle").lines).toEqual(["20 c : 1", "30 c : 0"]);
});

test("a loop that is unknown keeps what is set in it", () => {
  const { lines } = play("a -> b-\n~a -> b+\nb -> a-\n~b -> a+", "watchall; set a 1; cycle");
  expect(lines).toEqual(["0 a : 1", "10 b : 0 [by a:=1]"]);
});

test("`seu` holds a net for a time", () => {
  expect(play(CHAIN, "set a 0; cycle; watch b; watch c; seu b 0 5 30; cycle").lines).toEqual([
    "25 b : 0",
    "35 c : 1 [by b:=0]",
    "55 b : 1",
    "65 c : 0 [by b:=1]",
  ]);
});

test("`mode reset` hides weak interference only", () => {
  const warnings = (script: string) =>
    play("u -> y+\nd -> y-", `set u 0; set d 0; cycle; ${script}`).lines.filter((line) => line.startsWith("WARNING"));
  expect(warnings("set u 1; set d X; cycle")).toEqual(["WARNING: weak-interference `y'"]);
  expect(warnings("mode reset; set u 1; set d X; cycle; set d 1; cycle")).toEqual(["WARNING: interference `y'"]);
});

test("random delays keep to their range and follow the seed", () => {
  const periods = (setup: string) => {
    const { lines } = play(RING, `set go 0; cycle; ${setup}; watch y; set go 1; advance 2000`);
    const times = lines.map((line) => Number.parseInt(line, 10));
    return times.slice(1).map((time, at) => time - times[at]);
  };
  expect(new Set(periods("random 3 5"))).toEqual(new Set([3, 4, 5]));
  expect(new Set(periods("random; norandom"))).toEqual(new Set([10]));
  expect(periods("random_seed 7; random 3 5")).toEqual(periods("random 3 5; random_seed 7"));
  expect(periods("random_seed 7; random 3 5")).not.toEqual(periods("random_seed 8; random 3 5"));
});

test("vectors are binary, dual-rail or 1-of-N, highest digit first", () => {
  const script = `vector w a b c d; vector r :dualrail a b c d; vector h :1ofN 4 a b c d; vget w
    vset r 2; cycle; vget w; vget r; vget h; vset h 3; cycle; vget h; vget r; vset r neutral; cycle; vget r`;
  expect(play("a & b & c & d -> y+", script).lines).toEqual([
    "w [XXXX] -undefined-",
    "w [0110] 6",
    "r [10] 2",
    "h [E]",
    "h [3]",
    "r [n1] intermediate state",
    "r [nn] neutral",
  ]);
});

test("a script drives any module", () => {
  const design = "module M(in a[2], out y) { wire both = a[0] & a[1]; y = both after 5ps; }";
  expect(play(design, "watchall; set a[0] 1; set a[1] 1; cycle", { file: "m.anet" }).lines).toEqual([
    "0 a[0] : 1",
    "0 a[1] : 1",
    "0 both : 1 [by a[1]:=1]",
    "5 y : 1 [by both:=1]",
  ]);
});

test("mistakes are located before anything runs", () => {
  const script = "cycle; cylce; set q 1; set a 2; cycle 3; vget v; random 5 4; get";
  const places = diagnosticsOf(() => play(CHAIN, script)).map(
    ({ code, location }) => `${code} ${location?.line}:${location?.column}`,
  );
  expect(places).toEqual([
    "unsupported 2:1",
    "unknown-name 3:5",
    "syntax 4:7",
    "syntax 5:7",
    "unknown-name 6:6",
    "range 7:10",
    "syntax 8:4",
  ]);
});

test("the command line tells a failed assertion from a run that --until stopped", () => {
  const folder = scratchFolder({
    "ring.prs": RING,
    wrong: "set go 0\ncycle\nassert y 0\necho on",
    endless: "set go 0\ncycle\nset go 1\ncycle\necho never",
  });
  const wrong = anet(["sim", "ring.prs", "--script", "wrong", "--json", "--vcd", "w.vcd"], folder);
  expect(wrong.status).toBe(1);
  expect(wrong.stderr).toBe('WRONG ASSERT:\t"y" has value 1 and not 0.\non\n');
  expect(JSON.parse(wrong.stdout).failures).toMatchObject([{ check: "assert", time: 10 * PS, source: "wrong:3:1" }]);
  expect(readFileSync(join(folder, "w.vcd"), "utf8")).toMatch(/^#10(000)?\n1/m);
  const endless = anet(["sim", "ring.prs", "--script", "endless", "--until", "1ns"], folder);
  expect(endless.status).toBe(3);
  expect(endless.stdout).not.toContain("never");
});
