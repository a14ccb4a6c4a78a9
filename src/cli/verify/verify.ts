import { plainError } from "../../diagnostics/diagnostic.js";
import { groupDigits, plural } from "../../diagnostics/wording.js";
import { contentsOf, elaborate, load, verify as verifyNetlist, verifySpec } from "../../index.js";
import { onDisk } from "../../project/disk.js";
import { isSpecPath } from "../../project/spec.js";
import type { ExplorationOptions } from "../../states/verification.js";
import { OutputFile, replaceFile, requireReplaceable } from "../files.js";
import { loadOptionsOf } from "../flags.js";
import { Progress } from "../progress.js";
import { indent } from "../summary.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "../terminal.js";
import type { VerifyFlags } from "./flags.js";
import { reportJson, reportLines, type Verified } from "./report.js";

/** For foreign gates that state no delay. Any will do, as long as it is not zero. */
const SOME_DELAY = 10_000;
/** From the mildest on. */
const STATUSES = ["pass", "unknown", "fail"] as const;
const EXITS = { pass: EXIT.held, unknown: EXIT.limit, fail: EXIT.failed };

function withProgress<Result>({ maxStates }: VerifyFlags, explore: (options: ExplorationOptions) => Result): Result {
  const display = new Progress();
  const progress = (states: number, waiting: number): void =>
    display.update(() => [undefined, `${plural(states, "state")}, ${groupDigits(waiting)} to explore`]);
  try {
    return explore({ maxStates, progress });
  } finally {
    display.clear();
  }
}

/** Writes the files that show the first failure, and returns the lines that name them. */
function writeWitness({ witness }: Verified, vcd: OutputFile | undefined, replay: string | undefined): string[] {
  if (!witness) return vcd || replay !== undefined ? ["there is no trace to write"] : [];
  if (vcd) witness.writeVcd((bytes) => vcd.write(bytes));
  if (replay !== undefined) replaceFile(replay, witness.replay());
  return [...(vcd ? [`waveforms: ${vcd.path}`] : []), ...(replay === undefined ? [] : [`replay: ${replay}`])];
}

function verifyDesign(file: string, flags: VerifyFlags, log: DiagnosticLog): Verified[] {
  const { top, param: parameters, forks, upsets, slow, allow, start, reset, replay } = flags;
  const design = load(file, { ...loadOptionsOf(flags), fallbackGateDelay: SOME_DELAY });
  const all = flags.test === undefined && top === undefined ? contentsOf(design, parameters).tests : [];
  const tests = all.length > 1 ? all.map(({ name }) => name) : [flags.test];
  if (tests.length > 1 && (flags.vcd ?? replay) !== undefined)
    throw plainError("usage", `${file} has ${tests.length} tests, and a trace is of one`, "choose it with --test");
  const paths = design.sources.map(({ path }) => onDisk(path));
  const vcd = flags.vcd === undefined ? undefined : new OutputFile(flags.vcd, { paths });
  if (replay !== undefined) requireReplaceable(replay, vcd ? [...paths, vcd.path] : paths);
  return tests.map((test) => {
    const netlist = elaborate(design, { test, top, parameters });
    // After a reset, it does not matter where a loop would start without one.
    log.add(netlist.diagnostics.filter(({ code }) => !reset || code !== "unknown-start"));
    const result = withProgress(flags, (options) =>
      verifyNetlist(netlist, { ...options, forks, upsets, slow, allow, start, reset }),
    );
    const verified = { name: netlist.name, ...result };
    const written = writeWitness(verified, vcd, replay);
    if (!flags.json) printLines([...reportLines(verified), ...indent(written.map(printable))]);
    return verified;
  });
}

function verifyAlone(file: string, flags: VerifyFlags, log: DiagnosticLog): Verified {
  const { maxStates: _, json, ...others } = flags;
  const [idle] = Object.keys(others).map(
    (name) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
  );
  if (idle)
    throw plainError(
      "usage",
      `${idle} needs a circuit, and ${file} is a specification`,
      "give the circuit first, and this file with --spec",
    );
  const { diagnostics, ...result } = withProgress(flags, (options) => verifySpec(file, options));
  log.add(diagnostics);
  const verified = { name: file, ...result };
  if (!json) printLines(reportLines(verified));
  return verified;
}

export function verify(file: string, flags: VerifyFlags, log: DiagnosticLog): number {
  const results = isSpecPath(file) ? [verifyAlone(file, flags, log)] : verifyDesign(file, flags, log);
  const status = STATUSES.findLast((each) => results.some((result) => result.status === each)) ?? "pass";
  if (flags.json) printJson(results.length === 1 ? reportJson(results[0]) : { status, tests: results.map(reportJson) });
  return EXITS[status];
}
