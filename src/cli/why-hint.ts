import { findSuspects } from "../analysis/causes/suspect.js";
import type { Design } from "../index.js";
import { PreparedJob } from "./job.js";
import type { Outcome } from "./outcome.js";
import { replayCommand } from "./summary.js";

/** Finding the net takes the run again. After a longer run that is left to `anet why` itself. */
const MOST_TRANSITIONS = 2_000_000;

/** The `why` command for each check that has failed against expectation. */
export function whyLines(outcome: Outcome, source: PreparedJob | Design): string[] {
  const { job, run, verdict, expectedFailures } = outcome;
  const failures = run.failures.filter(({ check }) => check !== "fails" && !expectedFailures.includes(check));
  if (verdict !== "fail" || failures.length === 0) return [];
  if (run.transitions > MOST_TRANSITIONS) return [`why: ${replayCommand(outcome, "why")}`];
  const again = source instanceof PreparedJob ? source : new PreparedJob(job, source);
  return findSuspects(again.start(run.seed, undefined), run.endTime)
    .filter(({ check }) => !expectedFailures.includes(check))
    .map(({ net, time }) => `why: ${replayCommand(outcome, "why", { net, time })}`);
}
