import { Chalk, type ChalkInstance } from "chalk";
import { formatPlace } from "../diagnostics/diagnostic.js";
import type { Diagnostic, Location } from "../index.js";
import { CHUNK_CHARACTERS, jsonChunks } from "./json.js";
import { tell } from "./supervisor/link.js";

export const EXIT = { held: 0, failed: 1, badInput: 2, limit: 3, ownFault: 70, interrupted: 130 } as const;

/** Whether a stream understands escape sequences. */
export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

function paintFor(stream: NodeJS.WriteStream): ChalkInstance {
  return new Chalk({ level: isTerminal(stream) && !process.env.NO_COLOR ? 1 : 0 });
}

/** Colours for results, and for diagnostics. */
export const paint = paintFor(process.stdout);
const paintError = paintFor(process.stderr);

/** A user's text must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, "\ufffd");
}

export function printLines(lines: readonly string[]): void {
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    process.stdout.write(text);
    text = "";
  }
  if (text !== "") process.stdout.write(text);
}

/** The object is printed when the command has ended. A later one, such as an error, takes its place. */
export function printJson(value: object): void {
  tell({ kind: "json", chunks: jsonChunks(value) });
}

const WIDEST_EXCERPT = 160;

/** The source line with the place marked under it. A long line is cut down to what is near the place. */
export function quoteSource({ line, column, length, sourceLine }: Location, colours = paint): string[] {
  const from = column > WIDEST_EXCERPT - 40 ? column - 40 : 0;
  const text = printable(sourceLine.slice(from, from + WIDEST_EXCERPT));
  const indent = text.slice(0, column - 1 - from).replace(/[^\t]/gu, " ");
  const marks = "^".repeat(Math.max(1, Math.min(length, WIDEST_EXCERPT - indent.length)));
  const gutter = (label: string): string => colours.dim(`${label.padStart(5)} |`);
  return [`${gutter(String(line))} ${text}`, `${gutter("")} ${indent}${colours.red(marks)}`];
}

function renderDiagnostic({ severity, code, message, location, notes }: Diagnostic): string {
  const colour = { error: paintError.red, warning: paintError.yellow, note: paintError.cyan }[severity];
  const place = (at: Location | undefined): string => (at ? `${printable(formatPlace(at))}: ` : "");
  const quote = (at: Location | undefined): string[] => (at ? quoteSource(at, paintError) : []);
  return [
    `${place(location) || "anet: "}${colour.bold(`${severity}[${code}]`)}: ${printable(message)}`,
    ...quote(location),
    ...notes.flatMap((note) =>
      note.location
        ? [`${place(note.location)}note: ${printable(note.message)}`, ...quote(note.location)]
        : [`  help: ${printable(note.message)}`],
    ),
  ].join("\n");
}

/** Prints each diagnostic once, however many tests or seeds bring it up. */
export class DiagnosticLog {
  readonly all: Diagnostic[] = [];
  private readonly seen = new Set<string>();

  /** `withNotes` also lets those of the lowest severity through. */
  constructor(private readonly withNotes: boolean) {}

  add(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      const { severity, code, location, message } = diagnostic;
      // Flags share their places, as two `--inject` do, and differ only in their text.
      const key = `${code} ${location ? `${formatPlace(location)} ${location.sourceLine.slice(0, WIDEST_EXCERPT)}` : message}`;
      if (this.seen.has(key) || (severity === "note" && !this.withNotes)) continue;
      this.seen.add(key);
      this.all.push(diagnostic);
      process.stderr.write(`${renderDiagnostic(diagnostic)}\n`);
    }
  }

  count(severity: Diagnostic["severity"]): number {
    return this.all.filter((diagnostic) => diagnostic.severity === severity).length;
  }
}
