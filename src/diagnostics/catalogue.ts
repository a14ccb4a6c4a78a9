export type Severity = "error" | "warning" | "note";

/** Every diagnostic code, with its severity. `docs/diagnostics.md` explains each. */
export const CATALOGUE = {
  usage: "error",
  file: "error",
  import: "error",
  syntax: "error",
  precedence: "error",
  "unknown-name": "error",
  duplicate: "error",
  circular: "error",
  argument: "error",
  type: "error",
  unit: "error",
  range: "error",
  width: "error",
  "not-constant": "error",
  misplaced: "error",
  delay: "error",
  "multiple-drivers": "error",
  "no-driver": "error",
  require: "error",
  limit: "error",
  unsupported: "error",
  ignored: "warning",
  "integer-division": "warning",
  "unknown-start": "warning",
  unused: "warning",
  "no-delay": "warning",
  "no-synchroniser": "warning",
  "synchroniser-logic": "warning",
  "synchroniser-fan-out": "warning",
  "no-reset": "note",
} as const satisfies Record<string, Severity>;

export type DiagnosticCode = keyof typeof CATALOGUE;
