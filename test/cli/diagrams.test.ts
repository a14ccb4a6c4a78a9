import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { anet, ROOT, scratchFolder } from "../support.js";

// An 80-column terminal leaves 68 columns, so over 67ns each is a nanosecond.
beforeEach(() => {
  vi.stubEnv("COLUMNS", "80");
});
const GLITCH = `test "a <b> & \\"c\\"" {
  wire a, y, n[8];
  y = a after 1ns;
  inject set(y, at = 40ns, width = 3ns);
  run {
    wait 10ns; a <= 1; wait 1fs; a <= 0; n <= 0x3a;
    wait 10ns; a <= 'm; wait 10ns; a <= 'x; wait 5ns; a <= 0; wait 32ns - 1fs;
    assert a, "</text><script>";
  }
}`;
const RING = `test "ring" { wire a; a = !a after [1ns, 2ns] init 0; run { wait 1us; assert 0, "late"; } }`;
const rowOf = (output: string, name: string) => new RegExp(`^${name} +(.*)$`, "m").exec(output)?.[1];

test("the terminal shows a femtosecond's glitch, unclean levels, a value and the marks where they are", () => {
  const { status, stdout } = anet(["sim", "t.anet", "--waves"], scratchFolder({ "t.anet": GLITCH }));
  expect(status).toBe(1);
  expect(rowOf(stdout, "a")).toBe(`${"▁".repeat(10)}│${"▁".repeat(9)}${"m".repeat(10)}xxxxx╲${"▁".repeat(33)}`);
  expect(rowOf(stdout, "n")).toBe(`00${"═".repeat(8)}╳3A${"═".repeat(56)}`);
  expect(stdout).toContain(`\n${" ".repeat(11 + 10)}H${" ".repeat(29)}F~~~\n`);
});

test("the SVG is well formed, keeps names as text, and explains what it uses", () => {
  const folder = scratchFolder({ "t.anet": GLITCH });
  anet(["test", "t.anet", "--svg", "t.svg"], folder);
  const svg = readFileSync(join(folder, "t.svg"), "utf8");
  const open: string[] = [];
  const texts = svg.replace(/<(\/?)(\w+)(?: [\w-]+="[^"<&]*")*(\/?)>/g, (_, closes, name, isEmpty) => {
    if (closes) expect(open.pop()).toBe(name);
    else if (!isEmpty) open.push(name);
    return "\n";
  });
  expect(open).toEqual([]);
  expect(texts).not.toMatch(/<|&(?!#\d+;)/);
  expect(texts.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)).split("\n")).toEqual(
    expect.arrayContaining(['a <b> & "c"', "“</text><script>” failed at 67ns", "3A", "hazard", "unknown ('x)"]),
  );
});

test("of several seeds it draws the reported one, up to its failure, and leaves JSON alone", () => {
  const folder = scratchFolder({ "t.anet": RING });
  const many = anet(["sim", "t.anet", "--waves", "--json", "--seed", "4", "--seeds", "2", "--jobs", "1"], folder);
  expect(JSON.parse(many.stdout).seed).toBe(4);
  expect(many.stderr).toMatch(/^9\d\dns to 1us of 1us/m);
  expect(rowOf(many.stderr, "a")).toMatch(/^[▁▔╱╲]{69}$/);
  expect(anet(["sim", "t.anet", "--waves", "--seed", "4"], folder).stdout).toContain(many.stderr);
});

test("it says what it leaves out", () => {
  const folder = scratchFolder({ "t.anet": `test "t" { wire m[40][2]; run 1ns; }` });
  const { stdout } = anet(["sim", "t.anet", "--waves", "--from", "2ns"], folder);
  expect(stdout).toContain("Rows left out: 8");
  expect(stdout).toContain("--from 2ns is too late");
});

test("a script is drawn too", () => {
  const folder = scratchFolder({
    "t.anet": "module M (in a, out y) { y = a after 10ps; }",
    "t.prsim": "set a 1\ncycle\nset a 0\ncycle\n",
  });
  expect(rowOf(anet(["sim", "t.anet", "--script", "t.prsim", "--waves"], folder).stdout, "y")).toMatch(/^▁+╱▔+╲▁$/);
});

test.each([
  [["sim", "t.anet", "--waves", "--from", "2ns", "--to", "1ns"], "error[usage]"],
  [["sim", "t.anet", "--svg", "out", "--vcd", "out"], "error[file]"],
  [["test", "t.anet", "u.anet", "--waves"], "error[usage]"],
  [["sim", "t.anet", "--to", "1ns"], "warning[unused]"],
])("%j gives %s", (args, code) => {
  expect(anet(args, scratchFolder({ "t.anet": RING, "u.anet": RING })).stderr).toContain(code);
});

test("the README's picture is what its command draws", () => {
  const readme = readFileSync(join(ROOT, "README.md"), "utf8");
  const command = /^anet (sim [^`]*?) --svg docs\/darts\.svg/m.exec(readme)?.[1] ?? "";
  const args = command.split(/[\s\\]+/).map((word) => word.replaceAll("'", ""));
  const drawn = join(scratchFolder(), "darts.svg");
  expect(anet([...args, "--svg", drawn]).status).toBe(0);
  expect(readFileSync(drawn, "utf8")).toBe(readFileSync(join(ROOT, "docs/darts.svg"), "utf8").replaceAll("\r\n", "\n"));
});
