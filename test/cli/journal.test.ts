import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { BIN, ROOT } from "../support.js";
import { project } from "./designs.js";

const FIXTURE = join(ROOT, "test/cli/journal-v1");
const SOURCE = readFileSync(join(FIXTURE, "pair.anet"), "utf8");
const REFUSED = { exit: 2, status: "error" };
const campaign = (runs: number, file = "pair.anet") => ["campaign", file, "--jobs", "1", "--runs", String(runs)];
const read = (...path: string[]) => readFileSync(join(...path), "utf8");

function runsIn(journal: string) {
  const entries = read(journal)
    .trim()
    .split("\n")
    .slice(2)
    .map((line) => JSON.parse(line.slice(9)));
  return entries.flatMap(({ first, runs }) => runs.map((_, at) => first + at)).sort((a, b) => a - b);
}

// Never write these files anew: they are what users of version 1 have on their disks.
test("a journal of version 1 opens without its design", () => {
  const { json, folder } = project({});
  expect(json("merge", FIXTURE, "--csv", "runs.csv")).toMatchObject({ exit: 0, name: "pair", runs: 24 });
  expect(read(folder, "runs.csv")).toBe(read(FIXTURE, "runs.csv"));
});

test("a campaign resumes after a full disk, a kill and a torn record, and lets no second process in", async () => {
  const { run, json, folder } = project({ "pair.anet": SOURCE });
  const command = [...campaign(12_000), "--out", "out"];
  const journal = join(folder, "out/journal");
  const limited = ["-c", 'ulimit -f 20; exec "$@"', "sh", process.execPath, BIN, ...command];
  expect(spawnSync("sh", limited, { cwd: folder }).status).toBe(2);

  const full = statSync(journal).size;
  const child = spawn(process.execPath, [BIN, ...command], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  while (statSync(journal).size <= full) await setTimeout(2);
  child.kill("SIGSTOP");
  expect(json(...command)).toMatchObject({ exit: 2, diagnostics: [{ code: "file" }] });
  child.kill("SIGKILL");
  await once(child, "close");
  truncateSync(journal, statSync(journal).size - 5);

  const resumed = run(...command);
  expect(resumed).toMatchObject({ status: 0, stdout: run(...campaign(12_000)).stdout });
  expect(resumed.stderr).toContain("already");
  expect(runsIn(journal)).toEqual([...Array(12_000).keys()]);
});

test("a journal knows its design by content, and refuses others", () => {
  const files = { "pair.anet": SOURCE, "copy.anet": SOURCE, "other.anet": SOURCE.replace("22ps", "23ps") };
  const { json, folder } = project(files);
  const journal = join(folder, "out/journal");
  const { outcomes } = json(...campaign(50), "--out", "out");
  writeFileSync(journal, read(journal).replace('"first":1,', '"first":2,'));
  const mended = json(...campaign(50, "copy.anet"), "--out", "out");
  expect(mended).toMatchObject({ exit: 0, outcomes, stderr: expect.stringContaining("line 4") });

  const before = read(journal);
  expect(json(...campaign(50, "other.anet"), "--out", "out")).toMatchObject(REFUSED);
  expect(json(...campaign(50), "--width", "1ps", "--out", "out")).toMatchObject(REFUSED);
  expect(json(...campaign(50), "--shard", "1/2", "--out", "out")).toMatchObject(REFUSED);
  expect(read(journal)).toBe(before);
  writeFileSync(journal, before.replace("journal 1", "journal 2"));
  expect(json(...campaign(50), "--out", "out")).toMatchObject(REFUSED);
});

test("shards merge into the whole; missing, overlapping and foreign ones are noticed", () => {
  const { run, json, folder } = project({ "pair.anet": SOURCE });
  const whole = run(...campaign(101), "--csv", "whole.csv");
  for (const shard of ["1/2", "2/2", "2/3"]) run(...campaign(101), "--shard", shard, "--out", shard.replace("/", "of"));
  const merged = run("merge", "2of2", "2of3", "1of2", "--csv", "merged.csv");
  expect(merged).toMatchObject({ status: 0, stdout: whole.stdout, stderr: expect.stringContaining("34 runs") });
  expect(read(folder, "merged.csv")).toBe(read(folder, "whole.csv"));

  const lacking = { exit: 3, runs: 50, missing: [[50, 101]], stderr: expect.stringContaining("--shard 2/2") };
  expect(json("merge", "1of2")).toMatchObject(lacking);
  expect(json("merge", "1of2", FIXTURE)).toMatchObject(REFUSED);
});
