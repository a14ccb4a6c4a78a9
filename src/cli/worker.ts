import { deserialize } from "node:v8";
import { AnetError, type Design, load } from "../index.js";
import { type Batch, emptyBatch, runBatch } from "./batch.js";
import { type Job, PreparedJob, type Reading } from "./job.js";
import { dropSourceLines } from "./source-lines.js";

/** A job's `reading`, serialised once into shared memory, so that a task does not cost the length of its file. */
export interface SharedReading {
  /** Tells designs apart, so that a worker loads each once. */
  readonly id: number;
  readonly bytes: Uint8Array;
}

export interface Task {
  /** Tells jobs apart, so that a worker elaborates each once. */
  readonly id: number;
  readonly job: Omit<Job, "reading">;
  readonly reading: SharedReading;
  readonly firstSeed: number;
  readonly count: number;
}

let loaded: { id: number; reading: Reading; design: Design } | undefined;
let last: { id: number; prepared: PreparedJob } | undefined;

export default async function runTask({ id, job, reading: shared, firstSeed, count }: Task): Promise<Batch> {
  try {
    if (loaded?.id !== shared.id) {
      const reading: Reading = deserialize(shared.bytes);
      loaded = { id: shared.id, reading, design: load(job.file, reading) };
    }
    if (last?.id !== id) last = { id, prepared: new PreparedJob({ ...job, reading: loaded.reading }, loaded.design) };
  } catch (thrown) {
    // This thread may run out of memory where the main one did not.
    if (!(thrown instanceof AnetError)) throw thrown;
    return { ...emptyBatch(firstSeed), errors: thrown.diagnostics };
  }
  const batch = await runBatch(last.prepared, firstSeed, count, () => true);
  dropSourceLines(batch, loaded.reading.archive);
  return batch;
}
