import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { plainError } from "../../diagnostics/diagnostic.js";
import { threadsOf } from "../flags.js";
import { catchInterruption } from "../interruption.js";
import { EXIT } from "../terminal.js";
import { type Crew, threadPool } from "./crew.js";
import type { WorkerFlags } from "./flags.js";
import type { Reply, Task } from "./prepared.js";
import { loadBullMq, QUEUE_NAME, RedisLink } from "./redis.js";
import { remark } from "./report.js";

const TASKS_IN_QUEUE = 64;
/** A worker that is silent for this long has died, and its tasks go to others. */
const LOCK_MS = 10_000;
const MOST_DEATHS_PER_TASK = 10;
const POLL_MS = 100;

/** The workers of a Redis server, with `tasks` tasks waiting or under way at a time. */
export async function queueCrew(url: string, tasks = TASKS_IN_QUEUE): Promise<Crew> {
  const link = new RedisLink(url);
  const { connection } = link;
  const { Queue, QueueEvents } = await loadBullMq();
  const queue = await link.open(new Queue<Task, Reply>(QUEUE_NAME, { connection }));
  // From the oldest event on, or a quick worker could answer before anyone listens.
  const events = await link.open(new QueueEvents(QUEUE_NAME, { connection, lastEventId: "0-0" }));
  const waiting = new Map<string, { resolve(reply: Reply): void; reject(error: unknown): void }>();
  events.on("completed", ({ jobId, returnvalue }) => waiting.get(jobId)?.resolve(returnvalue as unknown as Reply));
  events.on("failed", ({ jobId, failedReason }) =>
    waiting.get(jobId)?.reject(plainError("limit", `the workers could not do a task: ${failedReason}`)),
  );
  link.lost.catch((error) => {
    for (const { reject } of waiting.values()) reject(error);
  });
  // Some hosted servers will not list their clients.
  if ((await queue.getWorkersCount().catch(() => undefined)) === 0)
    remark(`waiting for an \`anet worker\` at ${link.host}`);

  const run = (task: Task): Promise<Reply> => {
    const jobId = randomUUID();
    return new Promise<Reply>((resolve, reject) => {
      waiting.set(jobId, { resolve, reject });
      link.ask(queue.add("runs", task, { jobId, removeOnComplete: true, removeOnFail: true })).catch(reject);
    }).finally(() => waiting.delete(jobId));
  };
  return {
    lanes: Array.from({ length: tasks }, () => Promise.resolve(run)),
    taskMilliseconds: 1000,
    close: () => link.close([...waiting.keys()].map((jobId) => queue.remove(jobId))),
  };
}

/** Does the runs of any campaign on the queue, until it is told to end. */
export async function worker(flags: WorkerFlags): Promise<number> {
  const link = new RedisLink(flags.queue);
  const { Queue, Worker } = await loadBullMq();
  // A worker of BullMQ cannot be closed quietly if it never connected, so a simpler client goes first.
  await link.open(new Queue(QUEUE_NAME, { connection: link.connection }));
  const threads = threadsOf(flags);
  // This thread does no runs, so that it is free to tell Redis that the worker is alive.
  const pool = await threadPool(threads);
  const interruption = catchInterruption();
  const consumer = new Worker<Task, Reply>(QUEUE_NAME, ({ data }) => pool.run(data), {
    connection: link.connection,
    concurrency: threads,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 2,
    maxStalledCount: MOST_DEATHS_PER_TASK,
    autorun: false,
  });
  try {
    await link.open(consumer);
    remark(`working for ${link.host}`);
    let failure: unknown;
    Promise.race([link.lost, link.ask(consumer.run())]).catch((error) => {
      failure = error;
    });
    while (!interruption.requested && !failure) await setTimeout(POLL_MS);
    await link.close(failure ? [] : [consumer.pause()]);
    if (failure) throw failure;
  } finally {
    await pool.destroy();
  }
  return EXIT.interrupted;
}
