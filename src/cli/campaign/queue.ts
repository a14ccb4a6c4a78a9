import { setTimeout } from "node:timers/promises";
import { threadsOf } from "../flags.js";
import { catchInterruption } from "../interruption.js";
import { EXIT } from "../terminal.js";
import { type Crew, threadPool } from "./crew.js";
import type { WorkerFlags } from "./flags.js";
import type { Reply, Task } from "./prepared.js";
import { loadBullMq, QUEUE_NAME, RedisLink } from "./redis.js";
import { remark } from "./report.js";
import { SentTasks } from "./sent-tasks.js";
import { TICK_MS, Watchdog } from "./watchdog.js";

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
  const sent = new SentTasks(link, queue, events);
  // Some hosted servers will not list their clients.
  const countWorkers = (): Promise<number | undefined> => queue.getWorkersCount().catch(() => undefined);
  if ((await countWorkers()) === 0) remark(`waiting for an \`anet worker\` at ${link.host}`);
  const watchdog = new Watchdog({
    host: link.host,
    answered: () => sent.answered,
    resendLost: () => sent.resendLost(),
    countWorkers,
    remark,
    giveUp: link.giveUp,
  });
  const timer = setInterval(() => watchdog.tick(), TICK_MS);
  return {
    lanes: Array.from({ length: tasks }, () => Promise.resolve((task) => sent.run(task))),
    taskMilliseconds: 1000,
    close: () => {
      clearInterval(timer);
      return link.close(sent.withdraw());
    },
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
