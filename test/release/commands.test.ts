// Every command and flag, with the JSON, the files and the exit status that it gives.
import { expect, test } from "vitest";
import { COMMAND_CASES } from "./command-cases.js";
import { flagsIn, observeCommand } from "./harness/commands.js";
import { differences } from "./harness/compare.js";
import { expectedOf, inScratchFolder, pin } from "./harness/pin.js";
import { anet, IS_RECORDING, wordsOf } from "./harness/subject.js";

const COMMANDS = "sim test why check convert mtbf windows verify campaign merge worker fmt".split(" ");
/** journals.test.ts and exits.test.ts use these. */
const USED_ELSEWHERE = /^(merge|worker) |^campaign --queue$|^mtbf --(svg|waves|from|to|jobs)$| --help$/;
/** By design these leave the result alone. */
const WITHOUT_EFFECT = / --jobs$|^campaign --no-fork$/;

async function helpOf(line: string) {
  const { exit, stdout } = await anet(line);
  return { exit, flags: flagsIn(stdout) };
}

pin("flags", {
  anet: () => helpOf("-h"),
  "anet help": () => helpOf("help sim").then(({ exit, flags }) => ({ exit, isOfSim: "--script" in flags })),
  ...Object.fromEntries(COMMANDS.map((command) => [command, () => helpOf(`${command} --help`)])),
});

pin(
  "commands",
  Object.fromEntries(Object.entries(COMMAND_CASES).map(([name, each]) => [name, () => observeCommand(each)])),
);

/** Each flag of the release, with the cases that use it and their arguments without it. */
const uses = COMMANDS.flatMap((command) =>
  Object.entries(expectedOf("flags")[command]?.flags ?? {}).map(([long, { short, takes }]) => {
    const cases = Object.values(COMMAND_CASES).flatMap((each) => {
      const args = wordsOf(each.line);
      const at = args.findIndex((word) => word === long || word === short);
      if (args[0] !== command || at < 0) return [];
      const next = args.findIndex((word, place) => place > at && word.startsWith("-"));
      const length = { nothing: 1, "a value": 2, values: next - at }[takes];
      return [{ each, without: args.toSpliced(at, length) }];
    });
    return { flag: `${command} ${long}`, cases };
  }),
).filter(({ flag }) => !USED_ELSEWHERE.test(flag));

test("each flag of the release is used in a case", () => {
  expect(uses.length).toBeGreaterThan(COMMANDS.length);
  expect(uses.filter(({ cases }) => cases.length === 0).map(({ flag }) => flag)).toEqual([]);
});

if (IS_RECORDING)
  test.each(uses.filter(({ flag }) => !WITHOUT_EFFECT.test(flag)))("$flag has an effect", async ({ cases }) => {
    for (const { each, without } of cases) {
      const whole = await inScratchFolder(() => observeCommand(each));
      if (differences(whole, await inScratchFolder(() => observeCommand(each, without))).length > 0) return;
    }
    throw new Error("every case that uses this flag gives the same without it");
  });
