import { execFileSync } from "node:child_process";
import { scratchFolder } from "../support.js";

/** The lines that Icarus prints for these sources. */
export function icarus(text: string) {
  const cwd = scratchFolder({ "all.v": text });
  execFileSync("iverilog", ["-o", "all.vvp", "all.v"], { cwd, stdio: "pipe" });
  return execFileSync("vvp", ["-n", "all.vvp"], { cwd, encoding: "utf8" }).trim().split("\n");
}
