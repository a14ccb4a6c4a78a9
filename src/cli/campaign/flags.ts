import { Command, InvalidArgumentError, Option } from "commander";
import { CAMPAIGN_FAULTS, type CampaignFault } from "../../analysis/campaign/plan.js";
import { addRunFlags, collect, countUpTo, duration, durationRange, outputPath, type RunFlags, time } from "../flags.js";

export interface ReportFlags {
  readonly csv?: string;
  readonly html?: string;
  readonly json?: boolean;
}

export type Shard = readonly [number: number, count: number];

export interface CampaignFlags extends RunFlags, ReportFlags {
  readonly test?: string;
  readonly top?: string;
  readonly fault?: readonly CampaignFault[];
  readonly width?: readonly [number, number];
  readonly targets?: readonly string[];
  readonly exclude?: readonly string[];
  readonly branches?: boolean;
  readonly observe?: readonly string[];
  readonly from?: number;
  readonly to?: number;
  readonly step?: number;
  readonly runs?: number;
  readonly multiple?: number;
  readonly fork: boolean;
  readonly out?: string;
  readonly shard?: Shard;
  readonly queue?: string;
}

export interface WorkerFlags {
  readonly queue: string;
  readonly jobs?: number;
}

/** A campaign has one seed and no waveforms, so the other flags of `sim` are refused. */
const SHARED =
  "--param --lib --sdf --gate-delay --stimulus --spec --spec-delay --json --seed --delays --hazards --init --until --inject --jobs --max-rounds";
const MOST_RUNS = 2 ** 31 - 1;
const MOST_FAULTS = 100;

function addShared(command: Command, names: string): Command {
  const wanted = names.split(" ");
  for (const option of addRunFlags(new Command()).options)
    if (wanted.includes(option.long ?? "")) command.addOption(option);
  return command;
}

function fault(text: string, earlier: readonly CampaignFault[] = []): CampaignFault[] {
  const kind = CAMPAIGN_FAULTS.find((each) => each === text);
  if (!kind) throw new InvalidArgumentError(`Allowed choices are ${CAMPAIGN_FAULTS.join(", ")}.`);
  return [...earlier, kind];
}

function shard(text: string): Shard {
  const [number, count] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text) ?? []).slice(1).map(Number);
  if (!(number >= 1 && number <= count)) throw new InvalidArgumentError("Write K/N, with K from 1 to N.");
  return [number, count];
}

export function addReportFlags(command: Command): Command {
  return addShared(command, "--json")
    .option("--csv <file>", "write one row for each run", outputPath)
    .option("--html <file>", "write a page with a map of the outcomes", outputPath);
}

export function addCampaignFlags(command: Command): Command {
  command
    .option("--test <name>", "the test to run, if the file has several")
    .option("--top <name>", "a module to run instead; it needs --until")
    .option("--fault <kind>", `${CAMPAIGN_FAULTS.join(", ")} (repeatable; default: set)`, fault)
    .option(
      "--width <time>",
      "of a set, setup, hold or crosstalk, or the extra delay of a slow: 40ps, or a range as 20ps..80ps",
      durationRange,
    )
    .option("--targets <glob>", "strike only these nets (repeatable)", collect)
    .option("--exclude <glob>", "do not strike these nets, or those that these instances drive (repeatable)", collect)
    .option("--branches", "strike the branches of forks too")
    .option("--observe <glob>", "the nets that decide a run's class (repeatable)", collect)
    .option("--from <time>", "strike from this time on (default: 0)", time)
    .option("--to <time>", "strike before this time (default: the end of the test)", time)
    .addOption(new Option("--step <time>", "try every fault at every step").argParser(duration).conflicts("runs"))
    .option("--runs <n>", "draw this many runs (default: 1000)", countUpTo(MOST_RUNS))
    .option("--multiple <k>", "how many faults each run has (default: 1)", countUpTo(MOST_FAULTS))
    .option("--no-fork", "take every run from time 0 to its end")
    .option("--csv <file>", "write one row for each run", outputPath)
    .option("--html <file>", "write a page with a map of the outcomes", outputPath)
    .option("--out <folder>", "keep a journal there, and resume from it", outputPath)
    .option("--shard <k/n>", "do only part K of N, for `anet merge`", shard)
    .option("--queue <url>", "leave the runs to each `anet worker` of this Redis server");
  return addShared(command, SHARED);
}

export function addWorkerFlags(command: Command): Command {
  return addShared(command, "--jobs").requiredOption("--queue <url>", "the Redis server, as redis://HOST:PORT");
}
