import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { anet, ROOT } from "../support.js";
import { OSCILLATOR, project } from "./designs.js";

const FILES = {
  "a.anet": OSCILLATOR,
  "two.anet": 'test "one" { run 1ns; } test "two" { run 1ns; }',
  "noise.bin": Uint8Array.from({ length: 256 }, (_, at) => (at * 37) % 256),
};

test.each([
  ["a.anet", "usage", "anet sim a.anet"],
  ["sim", "usage", "anet help sim"],
  ["sim a.anet --sed 3", "usage", "--seed?"],
  ["sim a.anet --seeds 0", "usage", "--seeds"],
  ["sim a.anet --pass 2", "usage", "--pass"],
  ["sim a.anet --delays fast", "usage", "unbounded"],
  ["sim a.anet --until 5", "usage", "5ps"],
  ["sim a.anet --vcd --seed", "usage", "--vcd"],
  ["sim a.anet -P D", "usage", "NAME=VALUE"],
  ["sim a.anet -P D=1ps -P D=2ps", "usage", "D"],
  ["sim a.anet -P D=(", "syntax", "-P D:1:2"],
  ["sim a.anet -P LEST=1", "unknown-name", "LEAST"],
  ["sim a.anet --inject stuck(nowhere,0)", "unknown-name", "--inject:1:7"],
  ["sim a.anet --watch osc.r --vcd out.vcd", "unknown-name", "osc.q"],
  ["sim a.anet --top Oscillator", "usage", "--until"],
  ["sim two.anet", "usage", '"one" and "two"'],
  ["sim tow.anet", "file", "two.anet"],
  ["sim noise.bin", "syntax", "noise.bin:1:"],
  ["test --filter absent", "usage", "absent"],
  ["test -P LEST=1", "unknown-name", "LEAST"],
  ["test --vcd out.vcd", "usage", "--filter"],
])("anet %s is an error[%s] that mentions %s", (command, code, mention) => {
  const { status, stdout, stderr } = project(FILES).run(...command.split(" "));
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(`error[${code}]`);
  expect(stderr).toContain(mention);
  expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
});

test("a mistake in the flags is one JSON object too", () => {
  const result = project(FILES).json("sim", "a.anet", "--jobs", "0");
  expect(result).toMatchObject({ exit: 2, status: "error", diagnostics: [{ code: "usage" }] });
});

test("two bad faults are both reported", () => {
  const { diagnostics } = project(FILES).json("sim", "a.anet", "--inject", "stuck(x, 0)", "--inject", "stuck(y, 0)");
  expect(diagnostics.map(({ location }) => location.sourceLine)).toEqual(["stuck(x, 0)", "stuck(y, 0)"]);
});

test("help and the version are results, but no command is a mistake", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(anet(["--version"])).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  expect(anet(["help", "sim"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--inject") });
  expect(anet([])).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining("Usage: anet") });
});
