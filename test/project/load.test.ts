import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { contentsOf, elaborate, load, simulate } from "../../src/index.js";
import { diagnosticsOf, scratchFolder } from "../support.js";

const REPORT = 'test "t" { run { report a = A; } }';
const loadMain = (files) => load(join(scratchFolder(files), "main.anet"));

test.each(
  Object.entries({
    "a path relative to the importer": { "main.anet": `import "./b.anet"; ${REPORT}`, "b.anet": "const A = 1;" },
    "a path without its extension": { "main.anet": `${REPORT} import "b";`, "b.anet": "const A = 1;" },
    "the imports of imports": {
      "main.anet": `import "b"; ${REPORT}`,
      "b.anet": 'import "c";',
      "c.anet": "const A = 1;",
    },
    "one file by two paths": { "main.anet": `import "b"; import "./b.anet"; ${REPORT}`, "b.anet": "const A = 1;" },
    "a cycle": { "main.anet": `import "b"; const B = 1; ${REPORT}`, "b.anet": 'import "main"; const A = B;' },
    "own names first": { "main.anet": `import "b"; const A = 1; ${REPORT}`, "b.anet": "const A = 2;" },
    "a function sees its own file": {
      "main.anet": `import "b"; const K = 2; const A = f(); ${REPORT}`,
      "b.anet": "const K = 1; fn f() = K;",
    },
    "a clash that is not used": {
      "main.anet": `import "b"; import "c"; ${REPORT}`,
      "b.anet": "const A = 1; const X = 1;",
      "c.anet": "const X = 2;",
    },
  }),
)("imports: %s", (_, files) => {
  expect(simulate(elaborate(loadMain(files))).run().reports).toEqual({ a: 1 });
});

test("the library is found, and the tests of imported files are left out", () => {
  const design = loadMain({ "main.anet": 'import "std/gates"; import "b"; test "t" {}', "b.anet": 'test "u" {}' });
  expect(design.sources.map(({ path }) => basename(path))).toContain("gates.anet");
  expect(contentsOf(design).tests.map(({ name }) => name)).toEqual(["t"]);
});

test.each([
  [{ "main.anet": '\nimport "std/gatse";' }, "import", "main.anet:2", "std/gates"],
  [{ "main.anet": '\nimport "./nodes.anet";', "node.anet": "" }, "file", "main.anet:2", "node.anet"],
  [{ "main.anet": '\nimport "./nod";', "node.anet": "" }, "file", "main.anet:2", "node.anet"],
  [{ "main.anet": 'import ".";' }, "file", "main.anet:1", ""],
  [{ "main.anet": 'import "b";', "b.anet": "\n\nconst = 1;" }, "syntax", "b.anet:3", ""],
  [{ "main.anet": `import "b"; ${REPORT}`, "b.anet": "\nconst A = B;" }, "unknown-name", "b.anet:2", ""],
  [
    { "main.anet": `import "b"; import "c";\n${REPORT}`, "b.anet": "const A = 1;", "c.anet": "const A = 2;" },
    "duplicate",
    "main.anet:2",
    "",
  ],
])("%j is refused", (files, code, place, suggestion) => {
  const found = diagnosticsOf(() => elaborate(loadMain(files)));
  expect(found.map((each) => `${each.code} ${basename(each.location.file)}:${each.location.line}`)).toEqual([
    `${code} ${place}`,
  ]);
  if (suggestion) expect(found[0].notes[0].message).toContain(suggestion);
});

test.each([
  [{}, "file"],
  [{ "main.anet": "" }, "usage"],
  [{ "main.anet": 'test "a" {} test "b" {}' }, "usage"],
])("%j has nothing to run", (files, code) => {
  expect(diagnosticsOf(() => elaborate(loadMain(files)))).toMatchObject([{ code }]);
});
