import { type Batch, runBatch } from "./batch.js";
import { type Job, PreparedJob } from "./job.js";

export interface Task {
  /** Tells jobs apart, so that a worker elaborates each once. */
  readonly id: number;
  readonly job: Job;
  readonly firstSeed: number;
  readonly count: number;
}

let last: { id: number; prepared: PreparedJob } | undefined;

export default function runTask({ id, job, firstSeed, count }: Task): Promise<Batch> {
  if (last?.id !== id) last = { id, prepared: new PreparedJob(job) };
  return runBatch(last.prepared, firstSeed, count, () => true);
}
