import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { AnetError, type LoadOptions, parseTime, type Settings } from "../index.js";
import { DELAY_MODES, HAZARD_MODES, INIT_MODES, settingComplaint } from "../netlist/settings.js";
import type { Job } from "./job.js";

export interface ElaborationFlags {
  readonly lib?: readonly string[];
  readonly sdf?: readonly string[];
  readonly gateDelay?: number;
  readonly stimulus?: string;
  readonly spec?: string;
  readonly specDelay?: readonly [number, number];
  readonly param?: Readonly<Record<string, string>>;
  readonly json?: boolean;
}

export interface RunFlags extends ElaborationFlags, Settings {
  readonly until?: number;
  readonly inject?: readonly string[];
  readonly watch?: readonly string[];
  readonly vcd?: string;
  readonly html?: string;
  readonly vcdMeta?: "x" | "z";
  readonly svg?: string;
  readonly waves?: boolean;
  readonly from?: number;
  readonly to?: number;
  readonly jobs?: number;
  readonly maxRounds?: number;
}

const MOST_THREADS = 1024;

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function parameter(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=]+?)\s*=\s*(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Write NAME=VALUE.");
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} is given twice.`);
  return { ...earlier, [name]: value };
}

function toNumber(text: string): number {
  return text.trim() === "" ? Number.NaN : Number(text.replaceAll("_", ""));
}

function setting(name: keyof Settings): (text: string) => number {
  return (text) => {
    const value = name === "pass" && text.endsWith("%") ? toNumber(text.slice(0, -1)) / 100 : toNumber(text);
    const complaint = settingComplaint(name, value);
    if (complaint) throw new InvalidArgumentError(`${complaint}.`);
    return value;
  };
}

export function countUpTo(most: number): (text: string) => number {
  return (text) => {
    const value = toNumber(text);
    if (!Number.isInteger(value) || value < 1 || value > most)
      throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
    return value;
  };
}

export function time(text: string): number {
  try {
    return parseTime(text);
  } catch (thrown) {
    if (!(thrown instanceof AnetError)) throw thrown;
    const [{ message, notes }] = thrown.diagnostics;
    throw new InvalidArgumentError([message, ...notes.map((note) => note.message)].join("; "));
  }
}

export function duration(text: string): number {
  const value = time(text.trim());
  if (value <= 0) throw new InvalidArgumentError("Give a time above 0.");
  return value;
}

export function durationRange(text: string): [number, number] {
  const [, least = text, greatest = text] = /^\s*\[(.*),(.*)\]\s*$/.exec(text) ?? /^(.*?)\.\.(.*)$/.exec(text) ?? [];
  const range: [number, number] = [duration(least), duration(greatest)];
  if (range[0] > range[1]) throw new InvalidArgumentError("Give the shorter time first.");
  return range;
}

export function outputPath(text: string): string {
  // The next flag would otherwise become the name of a file.
  if (text === "" || text.startsWith("-")) throw new InvalidArgumentError("Give the name of a file.");
  return text;
}

export function addDesignFlags(command: Command): Command {
  return command
    .option("-P, --param <name=value>", "set a parameter, or a constant of the file (repeatable)", parameter)
    .option("--lib <file>", "a cell library: genlib, Liberty, Verilog or .anet (repeatable)", collect)
    .option("--sdf <file>", "delays for a foreign netlist (repeatable)", collect)
    .option("--gate-delay <time>", "the delay of foreign gates that have none", time)
    .option("--json", "print the result as one JSON object");
}

export function addElaborationFlags(command: Command): Command {
  return addDesignFlags(command)
    .option("--stimulus <file>", "a VCD file that drives the top module's inputs")
    .option("--spec <file>", "a .g or .sg file that drives the top module's inputs and checks its outputs");
}

export function addRunFlags(command: Command): Command {
  return addElaborationFlags(command)
    .option("--seed <n>", "run this seed (default: 1)", setting("seed"))
    .option("--seeds <n>", "run this many seeds, counting up from --seed", setting("seeds"))
    .option("--pass <share>", "the share of the seeds that must pass (default: 1)", setting("pass"))
    .addOption(new Option("--delays <mode>", "how bounded delays are chosen").choices(DELAY_MODES))
    .addOption(new Option("--hazards <mode>", "what a cancelled event does").choices(HAZARD_MODES))
    .addOption(new Option("--init <mode>", "how state starts").choices(INIT_MODES))
    .option("--spec-delay <time>", "how long an input of --spec takes: 50ps, or a range as 10ps..1ns", durationRange)
    .option("--until <time>", "stop after this time, such as 100ns", time)
    .option("--inject <fault>", "add a fault, such as 'set(q[2], at = 5ns, width = 40ps)' (repeatable)", collect)
    .option("--vcd <file>", "write the waveforms", outputPath)
    .option("--watch <glob>", "write only these nets (repeatable)", collect)
    .addOption(new Option("--vcd-meta <level>", "how the VCD shows 'm (default: x)").choices(["x", "z"]))
    .option("--svg <file>", "draw a timing diagram", outputPath)
    .option("--waves", "draw a timing diagram in the terminal")
    .option("--from <time>", "where the diagram starts", time)
    .option("--to <time>", "where the diagram ends", time)
    .option("--jobs <n>", "how many threads to use (default: all cores)", countUpTo(MOST_THREADS))
    .option("--max-rounds <n>", "how many rounds an instant may take (default: 100000)", countUpTo(1e12));
}

/** The flags that decide how one run goes, and those of `why` itself. */
export function addWhyFlags(command: Command): Command {
  const shared = ["seed", "delays", "hazards", "init", "spec-delay", "until", "inject", "max-rounds"];
  addElaborationFlags(command)
    .option("--at <time>", "the time to explain (default: the end of the run)", time)
    .option("--cycle", "find the critical cycle instead, with each gate's share of the period")
    .addOption(new Option("--all", "show every step of a long chain").conflicts("cycle"));
  for (const option of addRunFlags(new Command()).options)
    if (shared.includes(option.name())) command.addOption(option);
  return command;
}

export function threadsOf(flags: RunFlags): number {
  return flags.jobs ?? availableParallelism();
}

export function loadOptionsOf({ lib, sdf, gateDelay, stimulus, spec, specDelay }: ElaborationFlags): LoadOptions {
  return { libraries: lib, sdf, gateDelay, stimulus, spec, specDelay };
}

/** The part of a job that the flags fix. */
export function jobFields(flags: RunFlags): Omit<Job, "file" | "reading"> {
  const { seed, seeds, pass, delays, hazards, init, until, inject, maxRounds, param } = flags;
  return { settings: { seed, seeds, pass, delays, hazards, init }, until, inject, maxRounds, parameters: param };
}
