import { formatPlace } from "../../diagnostics/diagnostic.js";
import { groupDigits, listWords, plural } from "../../diagnostics/wording.js";
import type { CircuitVerification, Counterexample, Verification } from "../../index.js";
import { explanationJson } from "../outcome.js";
import { indent } from "../summary.js";
import { paint, printable, quoteSource } from "../terminal.js";

/** Of a circuit, or of a specification alone. */
export type Verified = Verification & Partial<CircuitVerification> & { readonly name: string };

const LABELS = { pass: paint.green.bold("PASS"), fail: paint.red.bold("FAIL"), unknown: paint.yellow.bold("STOP") };

function traceLines({ trace }: Counterexample): string[] {
  const width = trace.reduce((most, { event }) => Math.max(most, event.length), 0);
  return trace.map(({ event, location }, at) => {
    const step = String(at + 1).padStart(String(trace.length).length);
    return `${step}  ${printable(event.padEnd(width))}  ${paint.dim(printable(location ? formatPlace(location) : ""))}`;
  });
}

function failureLines(failure: Counterexample): string[] {
  const { check, message, location, notes, trace } = failure;
  const when = check === "fails" ? "" : trace.length === 0 ? " at the start" : ` after ${plural(trace.length, "step")}`;
  return [
    `${paint.red.bold(printable(check))}${when}: ${printable(message)}`,
    ...indent([
      ...(location ? [printable(formatPlace(location)), ...quoteSource(location)] : []),
      ...notes.map((note) => printable(`${note.message}${note.location ? `  ${formatPlace(note.location)}` : ""}`)),
      ...traceLines(failure),
    ]),
  ];
}

function forkLines({ count, isochronic }: NonNullable<Verified["forks"]>, isComplete: boolean): string[] {
  if (isochronic.length === 0) return isComplete ? [`no fork needs to be isochronic, of ${groupDigits(count)}`] : [];
  const width = isochronic.reduce((most, { net }) => Math.max(most, net.length), 0);
  return [
    `${isComplete ? "" : "at least "}${groupDigits(isochronic.length)} of ${plural(count, "fork")} must be isochronic:`,
    ...indent(
      isochronic.map(({ net, failure }) => printable(`${net.padEnd(width)}  ${failure.check}: ${failure.message}`)),
    ),
  ];
}

function resetLines({ starts = 1, undetermined = [], unsettled = [] }: Verified): string[] {
  return [
    ...(starts > 1
      ? [`the reset leaves any of ${plural(starts, "state")}; undetermined: ${listWords(undetermined)}`]
      : []),
    ...(unsettled.length > 0 ? [`still switching under reset: ${listWords(unsettled)}`] : []),
  ].map((line) => paint.yellow(printable(line)));
}

export function reportLines(verified: Verified): string[] {
  const { name, status, states, arcs, complete, checks, failures, hazards = [], still = [], flipped, forks } = verified;
  const held = checks.filter((check) => !failures.some((failure) => failure.check === check));
  const extent = `${plural(states, "state")}, ${plural(arcs, "arc")}`;
  const remedy = verified.outOfMemory ? "memory ran out" : "--max-states raises the limit";
  const isExpected = status === "pass" && failures.length > 0;
  const expectation = isExpected ? ` (fails ${listWords(failures.map(({ check }) => check))}, as expected)` : "";
  return [
    `${LABELS[status]} ${printable(name + expectation)}`,
    ...indent([
      complete ? extent : `${extent}, and more that were not explored`,
      ...(status === "unknown" ? [`nothing was proved; ${remedy}`] : []),
      ...(complete && verified.states > 0 && held.length > 0 ? [printable(`no failure of: ${held.join(", ")}`)] : []),
      ...resetLines(verified),
      ...(flipped ? [printable(`upsets in ${listWords(flipped)}`)] : []),
      ...(still.length > 0 ? [paint.yellow(printable(`never changing: ${listWords(still)}`))] : []),
      ...(forks ? forkLines(forks, complete) : []),
      ...(isExpected ? [] : failures.flatMap(failureLines)),
      ...(hazards.length > 1 && !isExpected ? [printable(`hazards on ${listWords(hazards)}`)] : []),
    ]),
  ];
}

function failureJson(failure: Counterexample): object {
  const { check, start, trace } = failure;
  return { check, ...explanationJson(failure), start, trace: trace.map(({ event }) => event) };
}

export function reportJson({ failures, forks, witness: _witness, ...plain }: Verified): object {
  return {
    ...plain,
    failures: failures.map(failureJson),
    forks: forks?.count,
    isochronic: forks?.isochronic.map(({ net, readers, location, failure }) => ({
      net,
      readers,
      source: formatPlace(location),
      failure: failureJson(failure),
    })),
  };
}
