import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError } from "commander";
import { plainError } from "../diagnostics/diagnostic.js";
import type { AnetError } from "../index.js";
import { packageRoot } from "../project/disk.js";
import {
  addCampaignFlags,
  addReportFlags,
  addWorkerFlags,
  type CampaignFlags,
  type ReportFlags,
  type WorkerFlags,
} from "./campaign/flags.js";
import { check } from "./check.js";
import { convert } from "./convert.js";
import { reportFailure } from "./failure.js";
import { addDesignFlags, addElaborationFlags, addRunFlags, addWhyFlags, outputPath } from "./flags.js";
import { mtbf, NOT_FOR_MTBF } from "./mtbf.js";
import { sim } from "./sim.js";
import { DiagnosticLog, EXIT } from "./terminal.js";
import { test } from "./test.js";
import { addVerifyFlags, type VerifyFlags } from "./verify/flags.js";
import { addWindowsCommand, windows } from "./windows.js";

function buildProgram(log: DiagnosticLog): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")) as { version: string };
  const program = new Command("anet")
    .description("A gate-level simulator for asynchronous circuits")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  const action =
    <Operand, Flags>(command: (operand: Operand, flags: Flags, log: DiagnosticLog) => number | Promise<number>) =>
    async (operand: Operand, flags: Flags): Promise<void> => {
      process.exitCode = await command(operand, flags, log);
    };

  const simCommand = program
    .command("sim")
    .description("run one test, or one module")
    .argument("<file>")
    .option("--test <name>", "the test to run, if the file has several")
    .option("--html <file>", "write a page with waveforms, causes and schematics", outputPath)
    .option("--script <file>", "drive the top module with prsim commands")
    .option("--top <name>", "a module to run instead; it needs --until");
  addRunFlags(simCommand).action(action(sim));

  const testCommand = program
    .command("test")
    .description("run every test in files and folders")
    .argument("[paths...]", "the present folder by default")
    .option("--filter <text>", "only the tests whose names contain this")
    .option("--junit <file>", "write a JUnit report", outputPath);
  addRunFlags(testCommand).action(action(test));

  const whyCommand = program
    .command("why")
    .description("trace a level back through its causes, or find the critical cycle")
    .argument("<file>")
    .argument("[net]", "a net or a bus; by default that of the first failed check")
    .option("--test <name>", "the test to run, if the file has several")
    .option("--top <name>", "a module to run instead; it needs --at");
  addWhyFlags(whyCommand).action(async (file, net, flags) => {
    process.exitCode = (await import("./why.js")).why(file, net, flags, log);
  });

  const checkCommand = program
    .command("check")
    .description("parse, elaborate and lint, without running")
    .argument("<paths...>")
    .option("--test <name>", "only this test")
    .option("--top <name>", "only this module")
    .option("--stats", "count nets, gates, cells and processes by instance");
  addElaborationFlags(checkCommand).action(action(check));

  const convertCommand = program
    .command("convert")
    .description("write a design in another format")
    .argument("<file>")
    .requiredOption("-o, --output <file>", "the file to write: .anet, .v, .prs, .json or .dot", outputPath)
    .option("--test <name>", "the test whose circuit to write")
    .option("--top <name>", "the module to write");
  addDesignFlags(convertCommand).action(action(convert));

  const mtbfCommand = program
    .command("mtbf")
    .description("find clock-domain crossings, and estimate how often they fail")
    .argument("<file>")
    .option("--test <name>", "the test to run, if the file has several")
    .option("--top <name>", "a module to run instead; it needs --until");
  addRunFlags(mtbfCommand).action(action(mtbf));
  for (const option of mtbfCommand.options) option.hideHelp(NOT_FOR_MTBF.includes(option.long ?? ""));
  addWindowsCommand(program).action(action(windows));

  // These are loaded when they are used, so that the other commands start sooner.
  addVerifyFlags(program.command("verify"))
    .description("explore every order of events, for any gate delays")
    .argument("<file>")
    .action(
      action(async (file: string, flags: VerifyFlags) => (await import("./verify/verify.js")).verify(file, flags, log)),
    );
  addCampaignFlags(program.command("campaign"))
    .description("inject many faults, and class each run against the fault-free one")
    .argument("<file>")
    .action(
      action(async (file: string, flags: CampaignFlags) =>
        (await import("./campaign/campaign.js")).campaign(file, flags, log),
      ),
    );
  addReportFlags(program.command("merge"))
    .description("report on the journals of a campaign's shards")
    .argument("<folders...>")
    .action(
      action(async (folders: string[], flags: ReportFlags) =>
        (await import("./campaign/merge.js")).merge(folders, flags),
      ),
    );
  addWorkerFlags(program.command("worker"))
    .description("do the runs of campaigns from a queue")
    .action(action(async (flags: WorkerFlags) => (await import("./campaign/queue.js")).worker(flags)));
  program
    .command("fmt")
    .description("lay out .anet files in the standard style")
    .argument("<paths...>")
    .option("--check", "write nothing, and fail if a file would change")
    .option("--json", "print the result as one JSON object")
    .action(action(async (paths: string[], flags: object) => (await import("./fmt.js")).fmt(paths, flags, log)));
  return program;
}

/** Commander's complaint as one of ours. Its suggestion stands on a line of its own, in parentheses. */
function usageError({ code, message }: CommanderError, [command]: readonly string[]): AnetError {
  const [, complaint, suggestion] = /^(?:error: )?(.*?)(?:\n\(D(id you mean .*)\))?$/s.exec(message) ?? [];
  if (suggestion) return plainError("usage", complaint, `d${suggestion}`);
  if (command.endsWith(".anet")) return plainError("usage", complaint, `did you mean \`anet sim ${command}\`?`);
  const hasCommand = code !== "commander.unknownCommand" && !command.startsWith("-");
  const hint = hasCommand ? `\`anet help ${command}\` lists the flags` : "`anet help` lists the commands";
  return plainError("usage", complaint, hint);
}

/** Runs a command, and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const log = new DiagnosticLog(args[0] === "check");
  try {
    await buildProgram(log).parseAsync(args, { from: "user" });
    return Number(process.exitCode ?? EXIT.held);
  } catch (thrown) {
    if (!(thrown instanceof CommanderError)) return reportFailure(thrown, args, log);
    if (thrown.exitCode === 0) return EXIT.held;
    return thrown.code === "commander.help" ? EXIT.badInput : reportFailure(usageError(thrown, args), args, log);
  }
}
