// The package under test, reached only as its users reach it: by the `bin` and `exports` of its package.json.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";

const RELEASE = "bd059ae";

export const SUITE = fileURLToPath(new URL("..", import.meta.url));
export const IS_RECORDING = process.env.ANET_RECORD_FROM !== undefined;
export const PACKAGE = process.env.ANET_RECORD_FROM ?? join(SUITE, "../..");

if (IS_RECORDING) {
  const git = (...args: string[]) => execFileSync("git", ["-C", PACKAGE, ...args], { encoding: "utf8" });
  if (!git("rev-parse", "HEAD").startsWith(RELEASE) || git("status", "--porcelain", "--untracked-files=no") !== "")
    throw new Error(`${PACKAGE} is not an unchanged checkout of ${RELEASE}, so nothing is recorded from it`);
}

export const manifest = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8"));

const entry = createRequire(join(PACKAGE, "package.json")).resolve("anet-sim");
export const api = await import(pathToFileURL(entry).href);

/** The arguments of a command line, in which only single quotes are special. */
export function wordsOf(line: string): string[] {
  return [...line.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
}

/** Starts `anet` in the present folder. */
export function start(command: string | string[], env = {}) {
  const args = typeof command === "string" ? wordsOf(command) : command;
  const child = spawn(process.execPath, [join(PACKAGE, manifest.bin.anet), ...args], {
    env: { ...process.env, NO_COLOR: "1", COLUMNS: "100", ...env },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const)
    child[stream].setEncoding("utf8").on("data", (text) => {
      printed[stream] += text;
    });
  const ended = once(child, "close").then(([status, signal]) => ({ exit: status ?? signal, ...printed }));
  return { child, ended };
}

export function anet(command: string | string[], env = {}) {
  return start(command, env).ended;
}
