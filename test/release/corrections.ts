import type { Correction } from "./harness/compare.js";

/**
 * Results that the release got wrong. The files in `expected` stay as recorded, and a row here pins the right value of
 * one field in place of theirs. A failure prints the case and the field to copy:
 *
 *   { case: "commands: mtbf of a test", field: "json.crossings[0].kind", value: "quiet", reason: "…" }
 */
export const CORRECTIONS: readonly Correction[] = [];
