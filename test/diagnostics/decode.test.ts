import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { elaborate, load, simulate } from "../../src/index.js";
import { diagnosticsOf, scratchFolder } from "../support.js";

const CLEAN =
  '// Müller, 5 °C\ntest "größe" {\n  wire y = 1 after 2 µs init 0; // ±1\n  run {\n    wait rise(y);\n    report at = now();\n  }\n}\n';

const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);

const SAVED_AS = {
  "UTF-8": (text) => text,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "CRLF converted twice": (text) => text.replaceAll("\n", "\r\r\n"),
  "UTF-8 with a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 with a byte-order mark and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "big-endian UTF-16 with a byte-order mark": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16": utf16,
  "big-endian UTF-16": (text) => utf16(text).swap16(),
  "UTF-32": (text) => utf32(`\ufeff${text}`),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "UTF-8 with one comment in Latin-1": (text) =>
    Buffer.concat([Buffer.from(text.slice(0, 16), "latin1"), Buffer.from(text.slice(16))]),
  "the same with CR": (text) =>
    Buffer.concat([
      Buffer.from(`${text.slice(0, 15)}\r`, "latin1"),
      Buffer.from(text.slice(16).replaceAll("\n", "\r")),
    ]),
  "non-breaking spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "non-breaking spaces in Latin-1": (text) => Buffer.from(text.replaceAll(" ", "\u00a0"), "latin1"),
  "narrow spaces": (text) => text.replaceAll(" ", "\u202f"),
  "a DOS end-of-file mark": (text) => `${text}\x1a`,
};

const loadBytes = (content) => load(join(scratchFolder({ "a.anet": content }), "a.anet"));

describe.each(Object.entries(SAVED_AS))("a file saved as %s", (_, save) => {
  test("runs like a clean one", () => {
    const netlist = elaborate(loadBytes(save(CLEAN)));
    expect(netlist.name).toBe("größe");
    expect(simulate(netlist).run().reports).toEqual({ at: 2e9 });
  });

  test("has its mistakes in the same place", () => {
    const found = diagnosticsOf(() => elaborate(loadBytes(save(CLEAN.replace("rise(y)", "rise(z)")))));
    expect(found).toMatchObject([{ code: "unknown-name", location: { line: 5, column: 15 } }]);
  });
});

test("a non-breaking space in a name is a space", () => {
  const source = 'test "a\u00a0b" fails "too\u00a0late" { run { assert 0, "too late"; } }';
  expect(simulate(elaborate(loadBytes(source), { test: "a b" })).run().status).toBe("pass");
});

test("a file that is not text gets located errors", () => {
  const found = diagnosticsOf(() => loadBytes(Uint8Array.from({ length: 999 }, (_, at) => (at * 37 + 127) % 256)));
  expect(found[0]).toMatchObject({ code: "syntax", location: { line: 1, column: 1 } });
});
