// Runs command lines, and reads what they print and write.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { extname } from "node:path";
import { atLeast } from "./compare.js";
import { jsonResult, withoutProse } from "./results.js";
import { anet, wordsOf } from "./subject.js";

export interface CommandCase {
  readonly line: string;
  /** Files to write first, beside those of `inputs`. */
  readonly files?: Record<string, string>;
  /** Pins which of these occur in what is printed for people, and in pictures and pages. */
  readonly words?: readonly string[];
  /** Pins only these fields of the JSON. */
  readonly only?: readonly string[];
  /** A second command, which reads what the first wrote. */
  readonly readBack?: string;
}

/** The columns up to `inject`, which is the last that the release wrote. */
export function csvOf(text: string) {
  const [columns, ...rows] = text
    .trimEnd()
    .split("\n")
    .map((line) => [...`${line},`.matchAll(/("(?:[^"]|"")*"|[^,]*),/g)].map(([, cell]) => cell));
  const released = columns.slice(0, columns.indexOf("inject") + 1).length;
  return { columns: columns.slice(0, released), rows: rows.map((row) => row.slice(0, released).join()) };
}

function junitOf(text: string) {
  return [...text.matchAll(/<(\w+)([^>]*)>/g)].map(([, element, rest]) => ({
    element,
    ...withoutProse(Object.fromEntries([...rest.matchAll(/(\w+)="([^"]*)"/g)].map((match) => match.slice(1)))),
  }));
}

function wordsIn(text: string, words: readonly string[]) {
  return Object.fromEntries(words.map((word) => [word, new RegExp(`(?<![A-Za-z0-9])${word}\\b`).test(text)]));
}

function contentOf(name: string, words: readonly string[]) {
  const text = readFileSync(name, "utf8");
  const linesOf = (kept: string) => kept.trim().split("\n");
  switch (extname(name)) {
    case ".vcd":
      return linesOf(text.replace(/^\$(version|comment)[\s\S]*?\$end\n/gm, ""))
        .join(" ")
        .split(/ (?=#\d|\$scope)/);
    case ".csv":
      return csvOf(text);
    case ".xml":
      return junitOf(text);
    case ".json":
      return JSON.parse(text);
    case ".prs":
      return linesOf(text);
    case ".svg":
      return { isSvg: text.includes("<svg "), words: wordsIn(text.replace(/<[^>]*>/g, " "), words) };
    case ".html":
      return { isPage: /^<!doctype html>/i.test(text), words: wordsIn(/<title>.*<\/title>/.exec(text)?.[0], words) };
    case ".dot":
      return { isGraph: /^digraph /m.test(text), words: wordsIn(text, words) };
    default:
      return name.startsWith("untidy") ? linesOf(text) : "<written>";
  }
}

/** A place in a generated file depends on its layout. */
function withoutSources(result) {
  return JSON.parse(JSON.stringify(result, (key, value) => (key === "source" ? undefined : value)));
}

function filesHere() {
  const files = readdirSync(".", { withFileTypes: true }).filter((entry) => entry.isFile());
  return new Map(files.map(({ name }) => [name, readFileSync(name, "latin1")]));
}

export async function observeCommand(
  { line, files = {}, words = [], only, readBack }: CommandCase,
  args = wordsOf(line),
) {
  for (const [name, text] of Object.entries(files)) writeFileSync(name, text);
  const before = filesHere();
  const ended = await anet(args);
  const result = args.includes("--json") ? jsonResult(ended) : { exit: ended.exit, json: undefined };
  if (only) result.json = Object.fromEntries(only.map((field) => [field, result.json?.[field]]));
  const written = [...filesHere()].filter(([name, text]) => before.get(name) !== text).map(([name]) => name);
  const printed = args.includes("--json") ? ended.stderr : ended.stdout + ended.stderr;
  const codes = ended.stderr.match(/\b(error|warning|note)\[[\w-]+\]/g);
  return {
    ...result,
    printed: words.length > 0 && !/-(svg|html|output|o) /.test(line) ? wordsIn(printed, words) : undefined,
    diagnosed: codes ? atLeast(new Set(codes)) : undefined,
    written,
    ...Object.fromEntries(written.map((name) => [name, contentOf(name, words)])),
    readBack: readBack && withoutSources(jsonResult(await anet(readBack))),
  };
}

/** The flags that a help text lists, each with its short form, how many values it takes, and its choices. */
export function flagsIn(help: string) {
  const entries = help.split(/^(?= {2}-)/m).slice(1);
  return Object.fromEntries(
    entries.map((entry) => {
      const [, short, long, value] = /^ {2}(?:(-\w), )?(--[\w-]+)(?: ([<[]\S+))?/.exec(entry);
      const choices = /choices:([^)]*)/.exec(entry)?.[1].match(/\w+/g);
      const takes = value === undefined ? "nothing" : value.includes("...") ? "values" : "a value";
      return [long, { short, takes, choices: choices && atLeast(choices) }];
    }),
  );
}
