import { setTimeout } from "node:timers/promises";
import { serialize } from "node:v8";
import type { Tinypool } from "tinypool";
import { type Batch, BatchMerger, runBatch } from "./batch.js";
import type { Interruption } from "./interruption.js";
import type { PreparedJob, Reading } from "./job.js";
import { restoreSourceLines } from "./source-lines.js";
import type { SharedReading, Task } from "./worker.js";

/** Workers take a while to start, so short commands do without. */
const SOLO_MS = 150;
/** How long a batch should take: long enough to hide the messages, short enough to share the work evenly. */
const BATCH_MS = 100;

interface Entry {
  readonly id: number;
  /** Let go once all its seeds are handed out, since a netlist can be large. */
  prepared?: PreparedJob;
  seedCount: number;
  readonly batches: BatchMerger;
  handedOut: number;
  done: number;
  batchSize: number;
  readonly finish: (total: Batch) => void;
}

type Seeds = Pick<Task, "id" | "firstSeed" | "count">;

export interface Work {
  /** Work without a job has nothing to run, but keeps its turn. */
  readonly prepared?: PreparedJob;
  /** Called with all seeds merged, in the order of the work. */
  readonly finish: (total: Batch) => void;
}

/** Runs the seeds of jobs on this thread and on `threads - 1` workers. The results do not depend on who ran what. */
export class Scheduler {
  private readonly entries: Entry[] = [];
  private finished = 0;
  private pool?: Promise<Tinypool>;
  private shared?: SharedReading & { readonly of: Reading };
  private isDrained = false;
  seedsDone = 0;

  constructor(
    private readonly work: Iterator<Work>,
    private readonly threads: number,
    private readonly interruption: Interruption,
    private readonly onProgress: () => void,
  ) {}

  async run(): Promise<void> {
    const stop = new AbortController();
    const proceed = (): boolean => {
      this.onProgress();
      return !this.interruption.requested;
    };
    const areWorkersNeeded = setTimeout(SOLO_MS, true, { signal: stop.signal }).catch(() => false);
    const lanes = Array.from({ length: this.threads - 1 }, async () => {
      if (await areWorkersNeeded) await this.serve((seeds, prepared) => this.runElsewhere(seeds, prepared));
    });
    // A worker's failure is thrown below. Those that the end of the pool causes do not matter.
    const all = Promise.all(lanes).then(() => true);
    all.catch(() => {
      this.isDrained = true;
    });
    try {
      await this.serve(({ firstSeed, count }, prepared) => runBatch(prepared, firstSeed, count, proceed));
      stop.abort();
      while (proceed() && !(await Promise.race([all, setTimeout(BATCH_MS, false, { ref: false })])));
    } finally {
      this.isDrained = true;
      await (await this.pool)?.destroy();
    }
    this.report(true);
  }

  private async runElsewhere(seeds: Seeds, prepared: PreparedJob): Promise<Batch> {
    const { reading, ...job } = prepared.job;
    // The jobs of one file come in a row.
    if (this.shared?.of !== reading) {
      const serialised = serialize(reading);
      const bytes = new Uint8Array(new SharedArrayBuffer(serialised.length));
      bytes.set(serialised);
      this.shared = { id: seeds.id, bytes, of: reading };
    }
    const task: Task = { ...seeds, job, reading: { id: this.shared.id, bytes: this.shared.bytes } };
    const batch: Batch = await (await this.workers()).run(task);
    restoreSourceLines(batch, reading.archive);
    return batch;
  }

  private workers(): Promise<Tinypool> {
    this.pool ??= import("tinypool").then(({ Tinypool }) => {
      const filename = new URL("./worker.js", import.meta.url).href;
      return new Tinypool({ filename, minThreads: 0, maxThreads: this.threads - 1, idleTimeout: 60_000 });
    });
    return this.pool;
  }

  /** The entry that has seeds to hand out, if any is left. */
  private nextEntry(): Entry | undefined {
    const { entries } = this;
    while (!this.isDrained && !this.interruption.requested) {
      if (entries.at(-1)?.prepared) return entries.at(-1);
      const next = this.work.next();
      if (next.done) break;
      const seedCount = next.value.prepared?.seedCount ?? 0;
      const batches = new BatchMerger(next.value.prepared);
      entries.push({ ...next.value, id: entries.length, seedCount, batches, handedOut: 0, done: 0, batchSize: 1 });
    }
    return undefined;
  }

  private async serve(run: (seeds: Seeds, prepared: PreparedJob) => Promise<Batch>): Promise<void> {
    for (let entry = this.nextEntry(); entry?.prepared; entry = this.nextEntry()) {
      const { id, prepared } = entry;
      const count = Math.min(entry.batchSize, entry.seedCount - entry.handedOut);
      const task = { id, firstSeed: prepared.firstSeed + entry.handedOut, count };
      entry.handedOut += count;
      if (entry.handedOut === entry.seedCount) entry.prepared = undefined;
      const before = performance.now();
      const batch = await run(task, prepared);
      entry.batches.add(batch);
      // Seeds go out in order, so the first that meets bad input is out already and the rest can be spared.
      if (batch.errors) [entry.seedCount, entry.prepared] = [entry.handedOut, undefined];
      entry.batchSize = Math.max(1, Math.min(4 * count, Math.floor((count * BATCH_MS) / (performance.now() - before))));
      entry.done += count;
      this.seedsDone += count;
      this.report(false);
    }
  }

  /** Hands over finished jobs in order. After an interruption, each is handed over with the seeds that it has. */
  private report(isOver: boolean): void {
    for (; this.finished < this.entries.length; this.finished++) {
      const entry = this.entries[this.finished];
      if (entry.done < entry.seedCount && !isOver) return;
      entry.finish(entry.batches.finish());
    }
  }
}
