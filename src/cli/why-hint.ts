import { findSuspects } from "../analysis/causes/suspect.js";
import { formatTime } from "../index.js";
import { PreparedJob } from "./job.js";
import type { Outcome } from "./outcome.js";
import { replayCommand } from "./summary.js";

/** Finding the net takes the run again. After a longer run that is left to `anet why` itself. */
const MOST_TRANSITIONS = 2_000_000;

/** The `why` command for each check that has failed against expectation. */
export function whyLines(outcome: Outcome, prepared?: PreparedJob): string[] {
  const { job, run, verdict, expectedFailures } = outcome;
  const failures = run.failures.filter(({ check }) => check !== "fails" && !expectedFailures.includes(check));
  if (verdict !== "fail" || failures.length === 0) return [];
  if (run.transitions > MOST_TRANSITIONS) return [`why: ${replayCommand(outcome, "why")}`];
  const again = prepared ?? new PreparedJob(job);
  return findSuspects(again.start(run.seed, undefined), run.endTime)
    .filter(({ check }) => !expectedFailures.includes(check))
    .map(({ net, time }) => `why: ${replayCommand(outcome, "why", [net, "--at", formatTime(time)])}`);
}
