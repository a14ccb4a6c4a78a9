import { expect, test } from "vitest";
import { formatStored } from "../../src/project/format.js";
import { diagnosticsOf } from "../support.js";

const UGLY = "const  A=1µs;\n\n\n/* é\u00a0a\n b */";
const NEAT = "const A = 1µs;\n\n/* é\u00a0a\n b */\n";
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["a byte-order mark and CR LF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["CR and an end-of-file mark", (text) => Buffer.from(`${text.replaceAll("\n", "\r")}\x1a`)],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
  ["UTF-16LE", (text) => utf16(`\ufeff${text}`)],
  ["UTF-16BE without a mark", (text) => utf16(text).swap16()],
  ["UTF-32LE", (text) => utf32(`\ufeff${text}`)],
  ["UTF-32BE", (text) => utf32(`\ufeff${text}`).swap32()],
])("%s is kept", (_, encode) => {
  expect(formatStored("a.anet", encode(UGLY))).toEqual(encode(NEAT));
  expect(formatStored("a.anet", encode(NEAT))).toEqual(encode(NEAT));
});

test("mixed line endings become the commonest", () => {
  expect(formatStored("a.anet", Buffer.from("// a\n// b\r\n// c\r\n")).toString()).toBe("// a\r\n// b\r\n// c\r\n");
});

test("mixed encodings are refused", () => {
  const bytes = Buffer.concat([Buffer.from("const  A = 1µs;\n"), Buffer.from("// é\n", "latin1")]);
  expect(diagnosticsOf(() => formatStored("a.anet", bytes))).toMatchObject([{ code: "file" }]);
});
