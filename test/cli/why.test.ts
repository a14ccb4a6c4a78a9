import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { anet, BIN, PS, scratchFolder } from "../support.js";

const CHECKS = `
test "it's an assertion" #(D = 5ps) {
  wire a, idle;
  wire early = a after D, late = a after [20ps, 30ps];
  run { a <= 1; wait 50ps; idle <= 1; wait 1ps; assert early + late == 0; }
}
test "hazard" { wire a; wire y = a after 9ps; forbid hazard; run { a <= 1; wait 2ps; a <= 0; wait 1ns; } }
test "deadlock" { wire a; wire y = C(a, 0) after 9ps init 0; run { a <= 1; wait until a && y; } }
test "timeout" { wire a; wire y = a after 9ps; run { a <= 1; wait rise(y) within 4ps; } }
`;

function runPrinted(line, folder) {
  const script = `anet() { "$NODE" "$BIN" "$@"; }; ${line} --json`;
  const env = { ...process.env, NODE: process.execPath, BIN };
  return JSON.parse(spawnSync("sh", ["-c", script], { cwd: folder, env, encoding: "utf8" }).stdout);
}

const printed = ({ stdout }) => [...stdout.matchAll(/why: (.*)/g)].map(([, line]) => line);

test("each failed check prints a command that explains it", () => {
  const folder = scratchFolder({ "c.anet": CHECKS });
  const lines = printed(anet(["test", "c.anet", "--jobs", "1", "--delays", "max"], folder));
  const answers = lines.map((line) => runPrinted(line, folder));
  expect(answers.map(({ net, time, level }) => [net, time / PS, level])).toEqual([
    ["late", 51, "1"],
    ["y", 2, "0"],
    ["y", 0, "0"],
    ["y", 4, "0"],
  ]);
  expect(answers[1].cancelled).toEqual({
    time: 2 * PS,
    level: "1",
    due: 9 * PS,
    cause: { time: 0, net: "a", level: "1" },
  });
  expect(answers[0].steps).toEqual([
    { time: 0, net: "a", level: "1", kind: "process", source: "c.anet:5:9" },
    { time: 30 * PS, net: "late", level: "1", kind: "gate", source: expect.stringMatching(/^c.anet:4:/) },
  ]);
});

test("the command keeps parameters and faults, and can be left to find the net", () => {
  const folder = scratchFolder({ "c.anet": CHECKS });
  const flags = ["c.anet", "--test", "it's an assertion", "-P", "D=35ps", "--inject", "slow(early, 2ps)"];
  const answer = runPrinted(printed(anet(["sim", ...flags], folder))[0], folder);
  expect(answer.steps.at(-1)).toMatchObject({ net: "early", time: 37 * PS, slowed: 2 * PS });
  expect(JSON.parse(anet(["why", ...flags, "--json"], folder).stdout)).toEqual(answer);
});

test("the answer for a pattern names the net that it explains, and a slow fault on the way", () => {
  const flags = ["--test", "it's an assertion", "--inject", "slow(early, 35ps)"];
  const { stdout } = anet(["why", "c.anet", "*a*", ...flags], scratchFolder({ "c.anet": CHECKS }));
  expect(stdout).toMatch(/^early is 1 at 51ps/);
  expect(stdout).toMatch(/40ps +early rises .*slow.* 35ps/);
});

test("a second name for a net is tied to the one that the chain uses", () => {
  const source = `test "t" { wire a; wire first = a after 1ps; wire second = first; run { a <= 1; wait 5ps; } }`;
  const { stdout } = anet(["why", "c.anet", "second"], scratchFolder({ "c.anet": source }));
  expect(stdout).toMatch(/^second is 1 .*first/);
});

test("a bus of a foreign netlist leads back to its stimulus", () => {
  const folder = scratchFolder({
    "t.v": "module t(input a, output [1:0] y);\n  buf (y[0], a);\n  not (y[1], y[0]);\nendmodule\n",
    "t.vcd":
      "$timescale 1ps $end $scope module t $end $var wire 1 ! a $end $upscope $end $enddefinitions $end\n#0\n0!\n#10\n1!\n#50\n",
  });
  const { stdout } = anet(["why", "t.v", "y", "--stimulus", "t.vcd", "--gate-delay", "3ps", "--json"], folder);
  const { level, steps } = JSON.parse(stdout);
  expect(level).toBe("0b01");
  expect(steps.map(({ net, time, kind }) => `${net} ${time / PS} ${kind}`)).toEqual([
    "a 10 stimulus",
    "y[0] 13 gate",
    "y[1] 16 gate",
  ]);
});

test.each([
  [["z"], 2, "unknown-name"],
  [["y", "--at", "1ns"], 2, "usage"],
  [["--cycle"], 3, undefined],
])("%j has no answer", (args, status, code) => {
  const run = anet(["why", "c.anet", ...args, "--test", "timeout", "--json"], scratchFolder({ "c.anet": CHECKS }));
  expect([run.status, JSON.parse(run.stdout).diagnostics?.[0].code]).toEqual([status, code]);
});
