import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { shellWord } from "../../src/diagnostics/shell.js";
import { load } from "../../src/index.js";
import { BIN, diagnosticsOf } from "../support.js";
import { project } from "./designs.js";

function inShell(command: string, cwd?: string) {
  const script = `anet() { ${shellWord(process.execPath)} ${shellWord(BIN)} "$@"; }; ${command}`;
  return spawnSync("sh", ["-c", script], { cwd, encoding: "utf8" });
}

test("a word reaches a command unchanged through the shell, and holds no control character", () => {
  const words = ["", "a b", "it's", "$HOME `x` \\ *", "~", "#", "\x1b[31m", "a\x07'\u0085b", "tab\tand\nline", "é"];
  const command = `printf '%s|' ${words.map(shellWord).join(" ")}`;
  expect(command).not.toMatch(/[^\P{Cc}\t\n]/u);
  expect(inShell(command).stdout).toBe(`${words.join("|")}|`);
});

test.each([
  { file: "-a.anet", name: "--version", net: "-x", parameter: "-V" },
  { file: "it's a.anet", name: "\x1b $x", net: "a *\x07", parameter: "p q" },
])("replays and hints run, whatever things are called (%#)", ({ file, name, net, parameter }) => {
  const source = `test "${name}" #(\`${parameter}\` = 1) { wire \`${net}\` = 1 after \`${parameter}\` * 1ps init 0;
    run { wait 1ns; assert !\`${net}\`; } }`;
  const { folder, run } = project({ [file]: source });
  const { stdout } = run("test", `--param=${parameter}=7`, "--", file);
  const [replay, why] = ["replay", "why"].map((label) =>
    inShell(new RegExp(`${label}: (anet .*)`).exec(stdout)[1], folder),
  );
  expect(replay).toMatchObject({ status: 1, stdout: expect.stringContaining("assert at 1ns") });
  expect(why).toMatchObject({ status: 0, stdout: expect.stringContaining("7ps") });
});

test("so do the commands that readers suggest", () => {
  const [{ notes }] = diagnosticsOf(() => load("-it's.g", ""));
  expect(notes[0].message).toContain("`anet verify './-it'\\''s.g'`");
  const [behavioural] = diagnosticsOf(() => load("my top.v", "module m(input a); always #1 a = a; endmodule"));
  expect(behavioural.notes[0].message).toContain(`yosys -p 'read_verilog -sv "my top.v"; synth -top m;`);
});

test.each([
  ["", "1:1"],
  ["# nothing\nset a 1\nget y\nexit\ncycle\nassert y 0", "1:1"],
  ["get y\nset a 1\nassert y X", "2:1"],
  ["assert y X", undefined],
  ["set a 1\nstep", undefined],
])("a script that runs nothing gets a warning, unless it only checks the start: %j", (script, place) => {
  const { run } = project({ "inv.prs": "a -> y-\n~a -> y+", "a.cmd": script });
  const { status, stderr } = run("sim", "inv.prs", "--script", "a.cmd");
  expect([status, /^a\.cmd:(\d+:\d+): warning\[unused\]/.exec(stderr)?.[1]]).toEqual([0, place]);
});
