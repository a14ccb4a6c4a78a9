import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { convert, elaborate, load } from "../../src/index.js";
import { archiveOf } from "../../src/project/archive.js";
import { diagnosticsOf, scratchFolder } from "../support.js";

const INVERTER = "module Inv(in a, out y) { y = !a after 10ps; }";
const FILES = {
  "proj/inv.anet": INVERTER,
  "proj/sub/two.anet":
    'import "../inv"; import "../link.anet"; module Two(in a, out y) { wire m; p: Inv(a, m); q: Inv(m, y); }',
  "proj/marks": "\ufeff\ufeff\ufeffconst D = 1ns;",
  "proj/main.anet": `import "../proj/inv.anet"; import "./sub/two"; import "./folder/two.anet"; import "./marks";
    import "std/testing"; import "./main.anet"; test "t" { wire y, a = clock(D); d: Two(a, y); run 5ns; }`,
  "proj/top.v":
    '`include "../proj/sub/head.vh"\nmodule top(input a, output y); wire n; g u(a, n); Inv v(n, y); endmodule',
  "proj/sub/head.vh": '`include "../../proj/scale.vh"\n',
  "proj/scale.vh": "`timescale 1ps/1ps\n",
  "proj/cells.lib": "library(l) { include_file(sub/g.lib); }",
  "proj/sub/g.lib": 'cell(g) { pin(A) { direction: input; } pin(Y) { direction: output; function: "!A"; } }',
  "proj/top.sdf": '(DELAYFILE (TIMESCALE 1ps) (CELL (CELLTYPE "g") (INSTANCE u) (DELAY (ABSOLUTE (IOPATH A Y (7))))))',
  "proj/top.vcd":
    "$timescale 1ps $end $scope module top $end $var wire 1 ! a $end $upscope $end $enddefinitions $end #0 0! #9 1!",
  "proj/top.g": ".inputs a\n.outputs y\n.graph\na+ y+\ny+ a-\na- y-\ny- a+\n.marking {<y-,a+>}\n.end\n",
};
const FOREIGN = { libraries: ["cells.lib", "link.anet", "inv.anet"], sdf: ["top.sdf"] };

function write(folder: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

function inFolder<Result>(folder: string, action: () => Result) {
  const before = process.cwd();
  process.chdir(folder);
  try {
    return action();
  } finally {
    process.chdir(before);
  }
}

test.each([
  ["imports by several paths and through links", "main.anet", {}],
  ["includes, libraries, SDF and a stimulus", "top.v", { ...FOREIGN, stimulus: "top.vcd" }],
  ["a specification", "top.v", { ...FOREIGN, spec: "top.g" }],
])("a design with %s loads from its archive alone", (_, file, options) => {
  const home = scratchFolder();
  write(home, FILES);
  symlinkSync("inv.anet", join(home, "proj/link.anet"));
  symlinkSync("sub", join(home, "proj/folder"));
  const design = inFolder(join(home, "proj"), () => load(file, options));
  const archive = JSON.parse(JSON.stringify(archiveOf(design)));
  rmSync(join(home, "proj"), { recursive: true });

  // Elsewhere the names are missing, or those of other files, or all lead to one file.
  const elsewhere = scratchFolder();
  write(elsewhere, { "work/marks.anet": "wrong", "work/inv.anet": "wrong", "proj/inv.anet": "wrong" });
  symlinkSync("inv.anet", join(elsewhere, "work/main.anet"));
  for (const folder of [home, join(elsewhere, "work")]) {
    const again = inFolder(folder, () => load(file, { ...options, archive }));
    expect(again.sources).toEqual(design.sources);
    expect(convert(again, "out.json").text).toBe(convert(design, "out.json").text);
  }
  expect(design.sources.filter(({ text }) => text === INVERTER)).toHaveLength(1);
});

test("a file that an archive lacks is not looked for on the disk", () => {
  const folder = scratchFolder({ "inv.anet": INVERTER });
  const main = join(folder, "main.anet");
  const archive = { texts: { [main]: 'import "./inv.anet";' }, aliases: {} };
  expect(diagnosticsOf(() => load(main, { archive }))).toMatchObject([{ code: "file", location: { line: 1 } }]);
});

test("sources stand in the order in which imports are met, depth first, since journals hash them", () => {
  const files = {
    "a.anet": 'import "b"; import "c";',
    "b.anet": 'import "d"; import "c";',
    "c.anet": "",
    "d.anet": "",
  };
  expect(load("a.anet", { files }).sources.map(({ path }) => path)).toEqual(["a.anet", "b.anet", "d.anet", "c.anet"]);
});

test("a chain of imports may be deeper than the stack", () => {
  const links = Array.from({ length: 12_000 }, (_, at) => [`f${at}.anet`, `import "f${at + 1}";`]);
  const files = { ...Object.fromEntries(links), "f12000.anet": INVERTER };
  expect(elaborate(load("f0.anet", { files }), { top: "Inv" }).name).toBe("Inv");
});
