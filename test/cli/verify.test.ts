import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mullerRing } from "../../bench/verify.js";
import { readVcd } from "../trace/vcd-reader.js";
import { project } from "./designs.js";

const ONCE = 'test "once" { wire `a b` = 1 after 1ps init 0; }';

test("a failure is 1, with its trace as JSON, as waveforms and as a test", () => {
  const { folder, run } = project({ "a.anet": ONCE });
  const { status, stdout } = run("verify", "a.anet", "--json", "--vcd", "out.vcd", "--replay", "out.anet");
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    status: "fail",
    states: 2,
    failures: [{ check: "deadlock", trace: ["a b+"] }],
  });
  expect(readVcd(readFileSync(join(folder, "out.vcd"), "utf8")).changes("once/a_b")).toHaveLength(2);
  expect(JSON.parse(run("sim", "out.anet", "--json").stdout).failures).toMatchObject([{ check: "deadlock" }]);
});

test("at --max-states it exits with 3, says so, and writes nothing", () => {
  const { folder, run } = project({ "a.anet": mullerRing(8, 4) });
  const { status, stdout } = run("verify", "a.anet", "--max-states", "100", "--vcd", "out.vcd");
  expect([status, existsSync(join(folder, "out.vcd"))]).toEqual([3, false]);
  expect(stdout).toMatch(/^STOP ring\n {2}100 states.*nothing was proved/s);
});

test("each test of a file is verified, and the worst decides", () => {
  const { status, stdout } = project({ "a.anet": mullerRing(3, 2) + ONCE }).run("verify", "a.anet", "--json");
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { status: "fail", tests: [{ status: "pass" }, { status: "fail" }] },
  ]);
});

test.for([
  [["a.anet", "--replay", "a.anet"], "this command reads it"],
  [["a.anet", "--reset", "r=0", "--reset", "r=1"], "with the other level too"],
  [["a.anet", "--reset", "r=0", "--start", "r=1"], "both as a reset and"],
  [["a.g", "--forks"], "--forks needs a circuit"],
] as const)("%j is refused", ([args, complaint]) => {
  const { status, stderr } = project({ "a.anet": ONCE, "a.g": "" }).run("verify", ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(complaint)]);
});

test("what a reset leaves open is named in the text and in JSON, with the start that a failure needs", () => {
  const { run } = project({
    "a.anet":
      "module M (in rst) { wire tick = !tick after 1ps, q = C(rst, 0) after 1ps, k = C(0, 1) after 1ps; always !k | !tick | !q; }",
  });
  const args = ["verify", "a.anet", "--reset", "rst=1"];
  const { stdout, stderr } = run(...args);
  expect(stderr).toBe("");
  expect(stdout).toMatch(
    /any of 8 states; undetermined: tick, q and k\n {2}still switching under reset: tick\n.*when the reset leaves tick = 1, q = 1 and k = 1\n/s,
  );
  expect(JSON.parse(run(...args, "--json").stdout)).toMatchObject({
    ...{ starts: 8, undetermined: ["tick", "q", "k"], unsettled: ["tick"] },
    failures: [{ check: "always", start: { tick: 1, q: 1, k: 1 } }],
  });
});
