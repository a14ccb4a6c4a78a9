import { AnetError } from "../index.js";
import { type Batch, emptyBatch, runBatch } from "./batch.js";
import { type Job, PreparedJob } from "./job.js";

export interface Task {
  /** Tells jobs apart, so that a worker elaborates each once. */
  readonly id: number;
  readonly job: Job;
  readonly firstSeed: number;
  readonly count: number;
}

let last: { id: number; prepared: PreparedJob } | undefined;

export default async function runTask({ id, job, firstSeed, count }: Task): Promise<Batch> {
  try {
    if (last?.id !== id) last = { id, prepared: new PreparedJob(job) };
  } catch (thrown) {
    // An imported file has gone or changed since the main thread read it.
    if (!(thrown instanceof AnetError)) throw thrown;
    return { ...emptyBatch(firstSeed), errors: thrown.diagnostics };
  }
  return runBatch(last.prepared, firstSeed, count, () => true);
}
