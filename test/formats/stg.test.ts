import { expect, test } from "vitest";
import { load } from "../../src/project/load.js";
import { isSpecPath, verifySpec } from "../../src/project/spec.js";
import { lines, verified } from "../stg/support.js";
import { diagnosticsOf } from "../support.js";
import { crashesOf } from "./apply-vectors.js";

const HEAD = ".inputs a; .outputs b; ";
const CYCLE = ".graph; a+ b+; b+ a-; a- b-; b- a+; ";
const MARKING = ".marking {<b-,a+>}";

const placesOf = (diagnostics: ReturnType<typeof diagnosticsOf>) =>
  diagnostics.map(({ code, location }) => {
    const start = (location?.column ?? 1) - 1;
    return `${code} ${location?.line} ${location?.sourceLine.slice(start, start + location.length)}`.trim();
  });

test.each([
  ["implicit places", `.model m; ${HEAD}${CYCLE}${MARKING}; .end`],
  ["an explicit place", `${HEAD}.graph; p@1 a+; a+ b+; b+ a-; a- b-; b- p@1; .marking {p@1=1}`],
  ["instance 0", `${HEAD}.graph; a+/0 b+/1; b+/1 a-; a-/0 b-; b- a+; .marking { <b-/0 , a+ > }`],
  ["a marking over several lines", `${HEAD}${CYCLE}.marking; {; <b-,a+> # start; }; .end`],
  ["a continued line", `.inputs \\; a; .outputs b; .mode SELFTIMED; ${CYCLE}${MARKING}`],
  ["declarations last", `${MARKING}; ${CYCLE}${HEAD}`],
  ["toggles", `${HEAD}.initial state !a !b; .graph; a~ b; b~ a/0; .marking {<b,a~>}`],
  ["toggles among edges", `${HEAD}.graph; a b; b a-; a- b-; b- a; .marking {<b-,a>}`],
  ["a state graph", `${HEAD}.state graph; s1 b+ s2; s0 a+ s1; s2 a- s3 b- s0; s0 a+ s1; .marking {s0}`],
  ["files from Windows", `\ufeff${lines(HEAD + CYCLE + MARKING).replaceAll("\n", "\r\n")}\x1a`],
])("a handshake can be written with %s", (_, text) => {
  expect(verified(text)).toMatchObject({
    status: "pass",
    states: 4,
    arcs: 4,
    initial: { a: 0, b: 0 },
    diagnostics: [],
  });
});

test("names may have dots and indices, and a place may be named like the start of one", () => {
  const text = ".inputs u.in; .outputs d[0]; .graph; u u.in; u.in d[0]~; d[0] u; .marking {u}";
  expect(verified(text)).toMatchObject({ status: "pass", states: 4 });
});

test("ATACS's initial state lists inputs, outputs and internal signals, and X leaves one open", () => {
  const text = ".internal c; .outputs b d; .inputs a; #@.init_state [10X1]; .graph; a b; b a; .marking {<b,a>}";
  expect(verified(text).initial).toEqual({ a: 1, b: 0, c: 1 });
});

test("what has no effect is named and counted", () => {
  const graph = ".graph; a+ b+ #@[3,5]; b+ a- #@ [0,inf]; a- b- b-; b- a+; ";
  const { diagnostics, status } = verified(`${HEAD}.slowenv; #@.enablings {<a+=[b]>}; ${graph}${MARKING}; .end; x; y`);
  expect(status).toBe("pass");
  expect(diagnostics.map(({ code, message, location }) => `${code} ${location?.line} ${message}`)).toEqual([
    "ignored 3 `.slowenv` is ignored",
    "ignored 4 ATACS's `#@.enablings` is ignored",
    "ignored 6 an ATACS delay bound is ignored (2 times)",
    "ignored 8 a repeated arc is ignored",
    "ignored 12 text after `.end` is ignored (2 times)",
  ]);
});

test.each([
  ["", ["syntax 1"]],
  [HEAD + CYCLE, ["syntax 3 .graph"]],
  [`${HEAD}a+ b+`, ["syntax 3 a+"]],
  [`${HEAD}.dummy a; .output c`, ["duplicate 3 a", "unsupported 4 .output"]],
  [
    `${HEAD}.dummy t; .graph; a+ c+; p q; t+ a-; a* b+; a+b+; a+ b+(2); p b+(0); u/1 p; ${MARKING}`,
    [
      "unknown-name 5 c+",
      "type 6 q",
      "type 7 t+",
      "unsupported 8 a*",
      "syntax 9 a+b+",
      "unsupported 10 b+",
      "range 11 0",
      "unknown-name 12 u/1",
    ],
  ],
  [`${HEAD}.graph; p a+ a+(2); .marking {p}`, ["duplicate 4 a+"]],
  [`${HEAD}${CYCLE}.marking {<a+,b->}`, ["unknown-name 8 a+,b-"]],
  [`${HEAD}${CYCLE}.marking {a+}`, ["unknown-name 8 a+"]],
  [`${HEAD}${CYCLE}.marking {<b-,a+> <b-,a+/0>}`, ["duplicate 8 b-,a+/0"]],
  [`${HEAD}${CYCLE}.marking {<b-,a+>; .end`, ["syntax 8"]],
  [`${HEAD}${CYCLE}.marking {<b-,a+>=65536}`, ["range 8 65536"]],
  [`${HEAD}${CYCLE}.capacity <b-,a+>=2; .marking {<b-,a+>=3}`, ["range 8 b-,a+"]],
  [`${HEAD}${CYCLE}${MARKING}; .marking {}; .graph`, ["duplicate 9 .marking", "duplicate 10 .graph"]],
  [`${HEAD}.initial state a !a; .initial state c; ${CYCLE}${MARKING}`, ["duplicate 3 !a", "unknown-name 4 c"]],
  [`${HEAD}#@.init_state [0]; ${CYCLE}${MARKING}`, ["width 3 #@.init_state [0]"]],
  [`${HEAD}.state graph; s0 a+; s0 go s1; .marking {s0}`, ["syntax 4", "unknown-name 5 go"]],
  [`${HEAD}.state graph; s0 a+ s1; .marking {s0 s1}`, ["syntax 5 s1"]],
  [`${HEAD}.state graph; s0 a+ s1; .marking {s2}; .capacity s0=2`, ["unknown-name 5 s2", "misplaced 6 s0"]],
])("refuses %j", (text, expected) => {
  expect(placesOf(diagnosticsOf(() => verified(text)))).toEqual(expected);
});

test("a file of another kind is refused once, and a graph is read under any name", () => {
  const files = {
    "join.anet": "module Join (in a, in b, out y) {\n  y = C(a, b) after 1ps;\n}\n",
    "spec.txt": lines(HEAD + CYCLE + MARKING),
  };
  expect(diagnosticsOf(() => load("join.anet", { files, spec: "join.anet" }))).toMatchObject([
    { code: "usage", message: "join.anet is no specification" },
  ]);
  expect(verifySpec("spec.txt", { files }).states).toBe(4);
});

test("a specification is told by its extension, and is no netlist", () => {
  expect(["a.g", "a.ASTG", "a.sg", "a.v", "g"].map(isSpecPath)).toEqual([true, true, true, false, false]);
  expect(diagnosticsOf(() => load("a.g", ""))).toMatchObject([
    { notes: [{ message: "give it with --spec, or check it alone with `anet verify a.g`" }] },
  ]);
  expect(diagnosticsOf(() => verifySpec("absent.g"))).toMatchObject([{ code: "file" }]);
});

test.each([
  `.dummy t; #@.init_state [00]; .graph; p t(2); t a+/1; a+/1 b~; b a-; a- p(2) #@[1,2]; .capacity p=2; .marking {p=2}`,
  ".initial state !a; .state graph; s0 a+ s1; s1 b+ s2 a- s3; s3 b- s0; .marking {s0}; .end",
])("survives mutation of %j", (body) => {
  expect(verified(HEAD + body).status).toBe("pass");
  expect(crashesOf(lines(HEAD + body), (text) => verified(text, { maxStates: 200 }))).toEqual([]);
});
