// What is pinned of a result: all but its prose.
import { createHash } from "node:crypto";
import { atLeast } from "./compare.js";

/** Fields that must stay text, in any words. */
const PROSE = ["message", "cause", "unmeasured"];
const LIBRARY = "anet:std";
const LISTED_OBSERVATIONS = 3;

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

function fieldWithoutProse(key: string, value) {
  if (PROSE.includes(key) && typeof value === "string") return "<text>";
  // The library's lines move as it grows.
  if (key === "source" && String(value).startsWith(LIBRARY)) return `<in ${LIBRARY}>`;
  if (key === "location" && value?.file?.startsWith(LIBRARY)) return `<in ${LIBRARY}>`;
  if (!Array.isArray(value)) return withoutProse(value);
  if (key === "notes") return "<list>";
  // A later release may warn of more, and verify more.
  if (key === "diagnostics" || (key === "checks" && typeof value[0] === "string")) return atLeast(withoutProse(value));
  if (key === "observations" && value.length > LISTED_OBSERVATIONS) {
    const all = digest(value.map(({ kind, time, net }) => `${kind} ${time} ${net}`).join("\n"));
    return { first: withoutProse(value[0]), count: value.length, all };
  }
  return withoutProse(value);
}

export function withoutProse(value) {
  if (Array.isArray(value)) return value.map(withoutProse);
  if (typeof value === "function") return "<function>";
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, fieldWithoutProse(key, field)]));
}

/** The exit status and the JSON of a command. What it printed instead of JSON is kept, for the failure to show. */
export function jsonResult({ exit, stdout, stderr }) {
  try {
    return { exit, json: withoutProse(JSON.parse(stdout)) };
  } catch {
    return { exit, json: `no JSON: ${stdout}${stderr}` };
  }
}
