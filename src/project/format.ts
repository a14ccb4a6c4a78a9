import { decodeText, detectEncoding, normalizeText } from "../diagnostics/decode.js";
import { plainError, resolved } from "../diagnostics/diagnostic.js";
import { formatSource } from "../dsl/format/format.js";
import { shortageForText } from "./bounded-read.js";

interface Codec {
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

const UTF8: Codec = { decode: (bytes) => bytes.toString("utf8"), encode: (text) => Buffer.from(text, "utf8") };
const UTF16: Codec = { decode: (bytes) => bytes.toString("utf16le"), encode: (text) => Buffer.from(text, "utf16le") };
/** Every byte is its own character, so the other eight-bit encodings survive too. */
const LATIN1: Codec = { decode: (bytes) => bytes.toString("latin1"), encode: (text) => Buffer.from(text, "latin1") };
const UTF32: Codec = {
  decode: (bytes) =>
    Array.from({ length: bytes.length >> 2 }, (_, index) =>
      String.fromCodePoint(Math.min(bytes.readUInt32LE(4 * index), 0x10ffff)),
    ).join(""),
  encode(text) {
    const points = [...text];
    const bytes = Buffer.alloc(4 * points.length);
    for (const [index, point] of points.entries()) bytes.writeUInt32LE(point.codePointAt(0) as number, 4 * index);
    return bytes;
  },
};

function bigEndian(codec: Codec, unit: 2 | 4): Codec {
  const swapped = (bytes: Buffer): Buffer => {
    const copy = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % unit)));
    return unit === 2 ? copy.swap16() : copy.swap32();
  };
  return { decode: (bytes) => codec.decode(swapped(bytes)), encode: (text) => swapped(codec.encode(text)) };
}

const CODECS = {
  "utf-8": [UTF8, LATIN1],
  "utf-16le": [UTF16],
  "utf-16be": [bigEndian(UTF16, 2)],
  "utf-32le": [UTF32],
  "utf-32be": [bigEndian(UTF32, 4)],
};

const LINE_END = /\r\r?\n|\r|\n/g;

function commonestLineEnd(text: string): string {
  const counts = new Map([["\n", 0]]);
  for (const [ending] of text.matchAll(LINE_END)) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0][0];
}

/** Formats the bytes of a file, keeping their encoding, byte-order mark, line ending and DOS end-of-file mark. */
export function formatStored(path: string, bytes: Buffer): Buffer {
  // The text as it is read, as it is stored, formatted, and read back.
  const shortage = shortageForText(path, bytes, 4);
  if (shortage) throw resolved(shortage, []);
  const asRead = decodeText(bytes);
  const expected = formatSource(path, asRead);
  for (const codec of CODECS[detectEncoding(bytes)]) {
    const stored = codec.decode(bytes);
    if (!codec.encode(stored).equals(bytes)) continue;
    const head = stored.startsWith("\ufeff") ? "\ufeff" : "";
    const tail = stored.endsWith("\x1a") ? "\x1a" : "";
    const body = stored.slice(head.length, stored.length - tail.length).replace(LINE_END, "\n");
    // What anet reads may differ from what is stored, as a non-breaking space in a comment does.
    if (normalizeText(body).length !== asRead.length) break;
    const formatted = body === asRead ? expected : formatSource(path, body);
    const result = codec.encode(head + formatted.replaceAll("\n", commonestLineEnd(stored)) + tail);
    if (decodeText(result) === expected) return result;
  }
  throw plainError("file", `will not format ${path}: its encoding is mixed or damaged`, "save it as UTF-8");
}
