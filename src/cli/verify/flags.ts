import { type Command, InvalidArgumentError } from "commander";
import { MOST_STATES, MOST_UPSETS } from "../../states/verification.js";
import { addElaborationFlags, collect, countUpTo, type ElaborationFlags, outputPath } from "../flags.js";

export interface VerifyFlags extends ElaborationFlags {
  readonly test?: string;
  readonly top?: string;
  readonly forks?: boolean;
  readonly upsets?: number;
  readonly slow?: readonly string[];
  readonly allow?: readonly string[];
  readonly start?: Readonly<Record<string, 0 | 1>>;
  readonly reset?: Readonly<Record<string, 0 | 1>>;
  readonly maxStates?: number;
  readonly vcd?: string;
  readonly replay?: string;
}

function startLevel(text: string, earlier: Record<string, 0 | 1> = {}): Record<string, 0 | 1> {
  const [, pattern, level] = /^(.+?)\s*=\s*([01])$/s.exec(text) ?? [];
  if (!pattern) throw new InvalidArgumentError("Write NET=0 or NET=1.");
  return { ...earlier, [pattern]: level === "1" ? 1 : 0 };
}

function resetLevel(text: string, earlier: Record<string, 0 | 1> = {}): Record<string, 0 | 1> {
  const levels = startLevel(text, earlier);
  if (Object.keys(earlier).some((pattern) => earlier[pattern] !== levels[pattern]))
    throw new InvalidArgumentError("That reset is given with the other level too.");
  return levels;
}

export function addVerifyFlags(command: Command): Command {
  command
    .option("--test <name>", "the test to verify (default: each of the file's tests)")
    .option("--top <name>", "a module to verify instead")
    .option("--forks", "let the branches of forks differ, and list those that may not")
    .option("--upsets <n>", "add this many state flips, anywhere and at any moment", countUpTo(MOST_UPSETS))
    .option("--slow <glob>", "let these gates without a delay take any time too (repeatable)", collect)
    .option("--allow <glob>", "let these nets have hazards (repeatable)", collect)
    .option("--start <glob=level>", "start these nets at 0 or 1; an open input stays there (repeatable)", startLevel)
    .option(
      "--reset <glob=level>",
      "start from each state that this input, held at this level, can leave (repeatable)",
      resetLevel,
    )
    .option("--max-states <n>", "give up beyond this many states (default: 50 million)", countUpTo(MOST_STATES))
    .option("--vcd <file>", "write the trace of the first failure as waveforms", outputPath)
    .option("--replay <file>", "write a .anet test that fails in the same way", outputPath);
  addElaborationFlags(command);
  for (const option of command.options) option.hideHelp(option.long === "--stimulus");
  return command;
}
