import { formatPlace } from "../diagnostics/diagnostic.js";
import { joined, watchMemory } from "../diagnostics/memory.js";
import { type Diagnostic, formatTime } from "../index.js";
import { failuresOf, type Outcome } from "./outcome.js";

/** A file or a test that could not be run. */
export interface Broken {
  readonly file: string;
  readonly name?: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** Escapes markup, and replaces what XML 1.0 cannot hold at all. */
function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function testCase(file: string, name: string, content: readonly string[]): string {
  watchMemory("the JUnit report");
  return `    <testcase classname="${escapeXml(file)}" name="${escapeXml(name)}">${content.join("")}</testcase>`;
}

function problem(element: "failure" | "error", type: string, lines: readonly string[]): string {
  return `<${element} type="${escapeXml(type)}" message="${escapeXml(lines[0])}">${escapeXml(lines.join("\n"))}</${element}>`;
}

function ranCase(outcome: Outcome): string {
  const { job, name, verdict, run } = outcome;
  const failures = failuresOf(outcome);
  const lines = failures.flatMap(({ check, time, message, location, notes }) => [
    `${check} at ${formatTime(time)}, seed ${run.seed}: ${message}`,
    ...(location ? [`  ${formatPlace(location)}`] : []),
    ...notes.map((note) => `  ${note.location ? `${formatPlace(note.location)}: ` : ""}${note.message}`),
  ]);
  return testCase(job.file, name, [
    verdict === "pass" ? "" : problem("failure", failures[0].check, lines),
    run.printed.length > 0 ? `<system-out>${escapeXml(run.printed.join("\n"))}</system-out>` : "",
  ]);
}

function brokenCase({ file, name, diagnostics }: Broken): string {
  const lines = diagnostics.map(({ location, message }) => `${location ? `${formatPlace(location)}: ` : ""}${message}`);
  return testCase(file, name ?? file, [problem("error", diagnostics[0].code, lines)]);
}

export function junitReport(outcomes: readonly Outcome[], broken: readonly Broken[]): string {
  const counts = (ran: readonly Outcome[], errors: readonly Broken[]): string =>
    `tests="${ran.length + errors.length}" failures="${ran.filter(({ verdict }) => verdict !== "pass").length}" errors="${errors.length}"`;
  const files = new Set([...outcomes.map(({ job }) => job.file), ...broken.map(({ file }) => file)]);
  const suites = [...files].flatMap((file) => {
    const ran = outcomes.filter(({ job }) => job.file === file);
    const errors = broken.filter((each) => each.file === file);
    return [
      `  <testsuite name="${escapeXml(file)}" ${counts(ran, errors)}>`,
      ...ran.map(ranCase),
      ...errors.map(brokenCase),
      "  </testsuite>",
    ];
  });
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts(outcomes, broken)}>`,
    ...suites,
    "</testsuites>",
    "",
  ];
  return joined(lines, "\n", "the JUnit report");
}
