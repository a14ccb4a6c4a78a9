import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { plainError } from "../../diagnostics/diagnostic.js";
import { createTemporary } from "../supervisor/link.js";

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === "EPERM";
  }
}

/**
 * Takes a folder until this process ends. Each process leaves its own mark before it looks for others, so of two that
 * start together at least one sees the other.
 */
export function lockFolder(folder: string): void {
  const host = encodeURIComponent(hostname());
  const own = `lock.${process.pid}.${host}`;
  createTemporary(join(folder, own), () => writeFileSync(join(folder, own), ""));
  for (const name of readdirSync(folder)) {
    const [, pid, where] = /^lock\.(\d+)\.(.*)$/.exec(name) ?? [];
    if (pid === undefined || name === own) continue;
    if (where !== host || isAlive(Number(pid))) {
      const hint = `if that process has ended, remove ${join(folder, name)}`;
      throw plainError("file", `${folder} is in use by process ${pid} on ${where}`, hint);
    }
    rmSync(join(folder, name), { force: true });
  }
}
