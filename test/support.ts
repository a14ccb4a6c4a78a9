import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { AnetError, type ElaborateOptions, elaborate, load, type SimulateOptions, simulate } from "../src/index.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const BIN = join(ROOT, "bin", "anet.js");

export const PS = 1_000;
export const NS = 1_000_000;

export function netlistOf(source: string, options: ElaborateOptions = {}) {
  return elaborate(load("inline.anet", source), options);
}

/** A simulation of the only test in `source`, not yet run. */
export function simulationOf(source: string, options: ElaborateOptions & SimulateOptions = {}) {
  const { test, top, parameters, inject, ...running } = options;
  return simulate(netlistOf(source, { test, top, parameters, inject, seed: options.seed }), running);
}

/** The diagnostics that `action` throws; none if it succeeds. */
export function diagnosticsOf(action: () => unknown) {
  try {
    action();
    return [];
  } catch (thrown) {
    if (thrown instanceof AnetError) return thrown.diagnostics;
    throw thrown;
  }
}

/** Runs the built command line. */
export function anet(args: string[], cwd = ROOT) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** A folder with these files in it, removed when the test ends. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "anet-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
