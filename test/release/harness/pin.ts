// Turns a table of cases into tests. The same table records from the release, and checks this checkout.
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { CORRECTIONS } from "../corrections.js";
import { differences } from "./compare.js";
import { IS_RECORDING, SUITE } from "./subject.js";

/** Does something in a folder that holds a copy of `inputs`, and gives what is to be pinned of it. */
export type Observe = () => unknown;

/** Several ways to one result, which the release gives by `reference`. */
export interface Ways {
  readonly reference: Observe;
  readonly ways: Record<string, Observe>;
}

const SHOWN_DIFFERENCES = 25;

export function expectedPath(group: string): string {
  return join(SUITE, "expected", `${group}.json`);
}

export function expectedOf(group: string) {
  return existsSync(expectedPath(group)) ? JSON.parse(readFileSync(expectedPath(group), "utf8")) : {};
}

/** The folder of a test that fails is kept, so that its commands can be run again. */
export async function inScratchFolder(observe: Observe) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "anet-release-")));
  cpSync(join(SUITE, "inputs"), folder, { recursive: true });
  onTestFinished(({ task }) => {
    process.chdir(SUITE);
    if (task.result?.state !== "fail") rmSync(folder, { recursive: true });
  });
  process.chdir(folder);
  return JSON.parse(JSON.stringify(await observe()));
}

function requireKept(name: string, released, today): void {
  if (released === undefined) throw new Error(`"${name}" is not recorded yet: see test/release/record.js`);
  const corrections = IS_RECORDING ? [] : CORRECTIONS.filter((each) => each.case === name);
  const lines = differences(released, today, corrections);
  if (lines.length === 0) return;
  const more = lines.length > SHOWN_DIFFERENCES ? [`and ${lines.length - SHOWN_DIFFERENCES} more`] : [];
  throw new Error(
    [
      `"${name}" differs from the release:`,
      ...[...lines.slice(0, SHOWN_DIFFERENCES), ...more].map((line) => `  ${line}`),
      `Its files are in ${process.cwd()}. If the release was wrong, add a row to test/release/corrections.ts.`,
    ].join("\n"),
  );
}

export function pin(group: string, cases: Record<string, Observe | Ways>): void {
  const expected = expectedOf(group);
  for (const [name, each] of Object.entries(cases)) {
    const { reference, ways } = typeof each === "function" ? { reference: each, ways: { "": each } } : each;
    if (IS_RECORDING)
      test(`${name} (recording)`, async () => {
        expected[name] = await inScratchFolder(reference);
      });
    for (const [way, observe] of Object.entries(ways)) {
      if (IS_RECORDING && observe === reference) continue;
      test(way ? `${name}, ${way}` : name, async () => {
        requireKept(`${group}: ${name}`, expected[name], await inScratchFolder(observe));
      });
    }
  }

  if (IS_RECORDING)
    afterAll(() => {
      const inOrder = Object.keys(cases).map((name) => [name, expected[name]]);
      writeFileSync(expectedPath(group), JSON.stringify(Object.fromEntries(inOrder)));
    });
  else
    test(`no recorded case of ${group} is left out`, () => {
      expect(Object.keys(expected).filter((name) => !(name in cases))).toEqual([]);
    });
}
