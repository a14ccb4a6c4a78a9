/** Long output is handed on in pieces of about this size. */
export const CHUNK_CHARACTERS = 1 << 16;

function isLeftOut(value: unknown): boolean {
  return value === undefined || typeof value === "function" || typeof value === "symbol";
}

/** The text of `JSON.stringify(value, undefined, 2)` and a line feed, as bytes: the whole may not fit in the heap. */
export function jsonChunks(root: object): Uint8Array[] {
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  let text = "";
  const add = (piece: string): void => {
    text += piece;
    if (text.length < CHUNK_CHARACTERS) return;
    chunks.push(encoder.encode(text));
    text = "";
  };
  const writeLongText = (whole: string): void => {
    add('"');
    for (let from = 0, to = 0; from < whole.length; from = to) {
      to = from + CHUNK_CHARACTERS;
      // The halves of a surrogate pair stay together.
      if ((whole.codePointAt(to - 1) ?? 0) > 0xffff) to++;
      add(JSON.stringify(whole.slice(from, to)).slice(1, -1));
    }
    add('"');
  };
  const write = (value: unknown, indent: string): void => {
    if (typeof value === "string" && value.length > CHUNK_CHARACTERS) {
      writeLongText(value);
      return;
    }
    if (typeof value !== "object" || value === null || ("toJSON" in value && typeof value.toJSON === "function")) {
      add(JSON.stringify(value) ?? "null");
      return;
    }
    const inner = `${indent}  `;
    let count = 0;
    const member = (label: string, each: unknown): void => {
      add(`${count++ > 0 ? "," : ""}${inner}${label}`);
      write(each, inner);
    };
    const isList = Array.isArray(value);
    add(isList ? "[" : "{");
    if (isList) for (const each of value) member("", each);
    else
      for (const [key, each] of Object.entries(value)) if (!isLeftOut(each)) member(`${JSON.stringify(key)}: `, each);
    add((count > 0 ? indent : "") + (isList ? "]" : "}"));
  };
  write(root, "\n");
  return [...chunks, encoder.encode(`${text}\n`)];
}
