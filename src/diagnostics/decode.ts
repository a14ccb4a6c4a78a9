type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

/** Source text is mostly ASCII, so where there is no byte-order mark the zero bytes give a wide encoding away. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  if (bytes.length >= 4 && a === 0 && b === 0 && d !== 0) return "utf-32be";
  if (bytes.length >= 4 && a !== 0 && c === 0 && d === 0) return "utf-32le";
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return "utf-16be";
  return "utf-8";
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    const point = at + 4 <= bytes.length ? view.getUint32(at, littleEndian) : Number.POSITIVE_INFINITY;
    text += point <= 0x10ffff ? String.fromCodePoint(point) : "\ufffd";
  }
  return text;
}

/** Lines that are not UTF-8 are read as Latin-1, so a pasted comment does not spoil the rest of its file. */
function decodeEightBit(bytes: Uint8Array): string {
  const strict = new TextDecoder("utf-8", { fatal: true });
  const tryUtf8 = (part: Uint8Array): string | undefined => {
    try {
      return strict.decode(part);
    } catch {
      return undefined;
    }
  };
  const whole = tryUtf8(bytes);
  if (whole !== undefined) return whole;
  const legacy = new TextDecoder("windows-1252");
  let text = "";
  for (let start = 0; start < bytes.length; ) {
    let end = start + 1;
    while (end < bytes.length && bytes[end] !== 0x0a && bytes[end] !== 0x0d) end++;
    const line = bytes.subarray(start, end);
    text += tryUtf8(line) ?? legacy.decode(line);
    start = end;
  }
  return text;
}

/** Drops a byte-order mark and a DOS end-of-file mark, and makes line endings and non-breaking spaces plain ones. */
export function normalizeText(text: string): string {
  const body = text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
  return body.replace(/\r\r?\n|\r/g, "\n").replace(/[\u00a0\u2007\u202f]/g, " ");
}

/** The one place where the bytes of an input file become text. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-8") return normalizeText(decodeEightBit(bytes));
  if (encoding === "utf-32le" || encoding === "utf-32be") {
    return normalizeText(decodeUtf32(bytes, encoding === "utf-32le"));
  }
  return normalizeText(new TextDecoder(encoding).decode(bytes));
}
