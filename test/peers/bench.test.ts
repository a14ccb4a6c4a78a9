import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../support.js";

test("in short runs of the benchmark, anet and Icarus do the same work", () => {
  const workloads = ["small", "vcd", "clocked", "processes"];
  const args = ["bench/run.js", "--runs", "1", "--scale", "0.01", ...workloads];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
  for (const name of workloads) expect(stdout).toMatch(new RegExp(`^\\| ${name} .*× \\|$`, "m"));
});
